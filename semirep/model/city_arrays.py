"""The cities as customers, laid out as the kernels read them."""

from typing import NamedTuple

import numpy as np

from semirep.jit import Floats

# Columns are padded to a multiple of this length, so that no vectorised loop ends in a slow scalar tail.
_LANES = 16
# The ceiling of a city that has no facility yet: beyond any distance, and still safe to compute with.
NO_CEILING = 1e100


class CityArrays(NamedTuple):
    """The cities' columns, padded with cities that have no demand.

    A city's *ceiling* is its distance to the nearest existing facility, and so the most that it ever travels: it uses a
    new site only if that is nearer. Without an existing facility it is `NO_CEILING`.
    """

    x: Floats
    y: Floats
    demand: Floats
    ceiling: Floats


def city_arrays(x: Floats, y: Floats, demand: Floats, ceiling: Floats) -> CityArrays:
    cities = CityArrays(*padded_columns(x, y, demand, ceiling))
    cities.demand[len(x) :] = 0
    return cities


def padded_columns(*columns: Floats) -> Floats:
    """Return a row for each column, padded with its first value.

    Each row starts on a cache line, which saves a tenth of the time.
    """
    count = len(columns[0])
    padded = count + -count % _LANES
    size = len(columns) * padded
    memory = np.empty(size + 8)
    start = -memory.ctypes.data % 64 // 8
    table = memory[start : start + size].reshape(-1, padded)
    table[:, :count] = columns
    table[:, count:] = table[:, :1]
    return table
