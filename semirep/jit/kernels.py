"""Proxies that stand in for Numba functions and compile them on first use."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, update_wrapper
from typing import Any

from semirep.jit.cache import enable_cache
from semirep.jit.clock import compiler


class _Callee(ABC):
    """Numba takes this for one of its own dispatchers, and asks it for the code to call with given types."""

    is_compiling = False  # no kernel calls itself

    @abstractmethod
    def dispatcher_for(self, types: Sequence[Any]) -> Any: ...

    @cached_property
    def _numba_type_(self) -> Any:
        import numba

        return numba.types.Dispatcher(self)

    def get_call_template(self, types: Sequence[Any], keywords: Any) -> Any:
        """Treat a literal argument as its plain type, or Numba would compile the callee again for each value."""
        import numba

        plain = tuple(map(numba.types.unliteral, types))
        return self.dispatcher_for(plain).get_call_template(plain, keywords)

    def get_overload(self, types: Sequence[Any]) -> Any:
        return self.dispatcher_for(types).get_overload(types)


class Kernel(_Callee):
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self.function = function
        self.options = {"fastmath": {"contract"}, "error_model": "numpy", "nogil": True} | options

    def __call__(self, *arguments: Any) -> Any:
        return self._for_python(*arguments)

    def dispatcher_for(self, types: Sequence[Any]) -> Any:
        return self._for_kernels

    @cached_property
    def _for_python(self) -> Any:
        return self._dispatcher(called_from_python=True)

    @cached_property
    def _for_kernels(self) -> Any:
        """The dispatcher for other kernels. It omits the Python wrapper, which takes a third of the compile time."""
        return self._dispatcher(called_from_python=False)

    def _dispatcher(self, *, called_from_python: bool) -> Any:
        import numba

        with compiler.working():
            wrappers = {"no_cfunc_wrapper": True, "no_cpython_wrapper": not called_from_python}
            dispatcher = numba.njit(**wrappers, **self.options)(self.function)
            enable_cache(dispatcher, self.function.__module__, "python" if called_from_python else "kernels")
        return dispatcher


class KernelByType(_Callee):
    def __init__(self, kernels: Mapping[type, Kernel]) -> None:
        self.kernels = kernels

    def __call__(self, first: Any, *others: Any) -> Any:
        return self.kernels[type(first)](first, *others)

    def dispatcher_for(self, types: Sequence[Any]) -> Any:
        return self.kernels[types[0].instance_class].dispatcher_for(types)
