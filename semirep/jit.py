"""Numba kernels that cost nothing until they are called.

Importing Numba takes a third of a second, so `--help` and a refused config must not. A `Kernel` stands in for
the compiled function: Python calls it, and other kernels see through it by `_numba_type_`.
"""

import hashlib
import logging
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)


class Kernel:
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self.function = function
        self.options = {"fastmath": {"contract"}, "error_model": "numpy", "nogil": True} | options

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_

    @cached_property
    def dispatcher(self) -> Any:
        _compiler.watch()
        _compiler.start()
        try:
            return self._cached_dispatcher()
        finally:
            _compiler.stop()

    def _cached_dispatcher(self) -> Any:
        import numba

        dispatcher = numba.njit(no_cfunc_wrapper=True, **self.options)(self.function)
        # Numba reads its cache folder once, here, so other users of Numba keep their own.
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _cache_folder(self.function.__module__)
        try:
            dispatcher.enable_caching()
        except RuntimeError:
            log.debug("no folder can be written, so %s is compiled in every process", self.function)
        else:
            _save_safely(dispatcher._cache)
            _load_safely(dispatcher._cache)
        finally:
            numba.config.CACHE_DIR = theirs
        return dispatcher


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return cast(Function, Kernel(function, _nrt=True, forceinline=False))


def leaf(function: Function) -> Function:
    """Compile a function that allocates nothing. It then counts no references to its arrays."""
    return cast(Function, Kernel(function, _nrt=False, forceinline=False))


def inline(function: Function) -> Function:
    """Compile a leaf into its callers, so that their loops can be vectorised."""
    return cast(Function, Kernel(function, _nrt=False, forceinline=True))


def summation(function: Function) -> Function:
    """Like `inline`, for a loop whose sums may be taken in any order. What it calls keeps its own order."""
    reordered = {"contract", "reassoc", "nsz"}
    return cast(Function, Kernel(function, _nrt=False, forceinline=True, fastmath=reordered))


def solver_clock() -> float:
    """Seconds on a clock that stands still while kernels are compiled or loaded."""
    _compiler.watch()
    return time.perf_counter() - _compiler.seconds


def _save_safely(store: Any) -> None:
    """A full disk must not stop a job, and two first jobs must not give one file name to different code."""
    save = store.save_overload

    def save_if_possible(signature: Any, result: Any) -> None:
        from filelock import FileLock

        try:
            with FileLock(Path(store.cache_path, "saving.lock"), timeout=10):
                save(signature, result)
        except Exception as error:  # also a damaged index that cannot be replaced
            log.debug("compiled code was not cached: %s", error)

    store.save_overload = save_if_possible


def _load_safely(store: Any) -> None:
    """Code whose file was cut short, by a full disk or a power cut, is compiled again."""
    load = store.load_overload

    def load_if_whole(signature: Any, context: Any) -> Any:
        try:
            return load(signature, context)
        except Exception as error:  # a damaged pickle can raise anything
            log.debug("cached code was not read: %s", error)
            with suppress(OSError):
                store.flush()  # saving reads the index first
            return None

    store.load_overload = load_if_whole


def _cache_folder(module: str) -> str:
    from platformdirs import user_cache_dir

    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("semirep")
    return str(Path(root, _digest(module)))


@cache
def _digest(module: str) -> str:
    """A hash of a module and of all whose kernels it uses: Numba alone misses a change in a callee's file."""
    members = vars(sys.modules[module]).values()
    used = {member.__module__ for member in members if isinstance(member, Kernel | type)} | {__name__}
    digest = hashlib.sha256(Path(str(sys.modules[module].__file__)).read_bytes())
    for other in sorted(used - {module}):
        if other.startswith("semirep."):
            digest.update(_digest(other).encode())
    return digest.hexdigest()[:16]


class _Compiler:
    """Times Numba's work, and says once that it is compiling."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._watching = self._announced = False
        self._starts: list[float] = []

    def watch(self) -> None:
        if self._watching:
            return
        self._watching = True
        from numba.core import event

        def listen(kind: str, start: Callable[[], None], end: Callable[[], None]) -> None:
            methods = {"on_start": lambda *_: start(), "on_end": lambda *_: end()}
            event.register(kind, type("Listener", (event.Listener,), methods)())

        listen("numba:compiler_lock", self.start, self.stop)
        listen("numba:compile", self._announce, lambda: None)

    def start(self) -> None:
        self._starts.append(time.perf_counter())

    def stop(self) -> None:
        started = self._starts.pop()
        if not self._starts:
            self.seconds += time.perf_counter() - started

    def _announce(self) -> None:
        if not self._announced:
            self._announced = True
            log.info("Compiling for this machine; later runs reuse the result.")


_compiler = _Compiler()
