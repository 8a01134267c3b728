"""The cities and the norm, laid out as the kernels read them."""

from typing import NamedTuple

import numpy as np

from semirep.jit import Floats

# Cities are padded with weightless ones to whole vectors, so that no loop ends in a slow scalar tail.
_LANES = 16
# The ceiling of a city that has no facility yet: beyond any distance, and still safe to compute with.
NO_CEILING = 1e100


class CityArrays(NamedTuple):
    x: Floats
    y: Floats
    weight: Floats
    alpha: Floats
    beta: Floats
    demand: Floats
    ceiling: Floats  # no city travels farther than this: the distance to its nearest existing facility
    kind: int  # with a and b, the packed norm
    a: float
    b: float


def city_arrays(columns: tuple[Floats, ...], norm: tuple[int, float, float]) -> CityArrays:
    """From the columns in the order of the fields. Each starts on a cache line, which saves a tenth of the time."""
    count = len(columns[0])
    padded = count + -count % _LANES
    size = len(columns) * padded
    memory = np.empty(size + 8)
    start = -memory.ctypes.data % 64 // 8
    table = memory[start : start + size].reshape(-1, padded)
    table[:, :count] = columns
    table[:, count:] = table[:, :1]
    x, y, weight, alpha, beta, demand, ceiling = table
    weight[count:] = demand[count:] = 0
    return CityArrays(x, y, weight, alpha, beta, demand, ceiling, *norm)
