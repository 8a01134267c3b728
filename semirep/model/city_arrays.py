"""The cities and the norm, laid out as the kernels read them."""

from typing import NamedTuple

import numpy as np

from semirep.jit import Floats

# Cities are padded with weightless ones to whole vectors, so that no loop ends in a slow scalar tail.
_LANES = 16


class CityArrays(NamedTuple):
    """The cities and the packed norm, as kernels read them."""

    x: Floats
    y: Floats
    weight: Floats
    alpha: Floats
    beta: Floats
    kind: int
    a: float
    b: float


def city_arrays(columns: tuple[Floats, ...], norm: tuple[int, float, float]) -> CityArrays:
    """From x, y, weight, alpha and beta. Each column starts on a cache line, which saves a tenth of the time."""
    count = len(columns[0])
    padded = count + -count % _LANES
    memory = np.empty(5 * padded + 8)
    start = -memory.ctypes.data % 64 // 8
    table = memory[start : start + 5 * padded].reshape(5, padded)
    table[:, :count] = columns
    table[:, count:] = table[:, :1]
    x, y, weight, alpha, beta = table
    weight[count:] = 0
    return CityArrays(x, y, weight, alpha, beta, *norm)
