"""Decorators for Numba kernels that cost nothing until they are called.

Importing Numba takes a third of a second, so `--help` and a refused config must not import it. A `Kernel` stands in
for the compiled function, both for Python and for other kernels.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from semirep.jit.clock import solver_clock
from semirep.jit.kernels import Kernel, KernelByType

__all__ = ["Flags", "Floats", "Ints", "Singles", "by_type", "inline", "kernel", "leaf", "solver_clock", "summation"]

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return cast(Function, Kernel(function, _nrt=True, forceinline=False))


def leaf(function: Function) -> Function:
    """Compile a function that allocates nothing, so that Numba can skip reference counting for its arrays."""
    return cast(Function, Kernel(function, _nrt=False, forceinline=False))


def inline(function: Function) -> Function:
    """Compile a leaf into its callers, so that their loops can be vectorised."""
    return cast(Function, Kernel(function, _nrt=False, forceinline=True))


def summation(function: Function) -> Function:
    """Compile like `inline`, and let the function's sums be reordered. The functions that it calls are not affected."""
    reordered = {"contract", "reassoc", "nsz"}
    return cast(Function, Kernel(function, _nrt=False, forceinline=True, fastmath=reordered))


def by_type(kernels: Mapping[type, Any]) -> Callable[..., Any]:
    """Return a kernel that calls one of these, chosen by the class of its first argument, a named tuple.

    Numba chooses while it compiles. So the choice costs nothing in a loop, and a job compiles only the kinds it uses.
    """
    return KernelByType(kernels)
