"""Sites as rows of an array, the form in which all solvers pass them around."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from semirep.jit import Floats, inline, leaf
from semirep.model.city_arrays import CityArrays
from semirep.model.objectives import objectives_at
from semirep.model.zones import Zones, violation_at

# The scores come first, in the order in which rows are sorted, so ranking also works on three columns alone.
VIOLATION, TRANSPORT, REPULSION, X, Y = range(5)
COLUMNS = 5


class InstanceArrays(NamedTuple):
    """An instance as kernels read it."""

    cities: CityArrays
    zones: Zones
    lower: tuple[float, float]  # the corners of the box around the land
    upper: tuple[float, float]


def rows_at(sites: ArrayLike) -> Floats:
    """Rows for sites that are yet to be evaluated."""
    points = np.asarray(sites, dtype=float).reshape(-1, 2)
    rows = np.empty((len(points), COLUMNS))
    rows[:, X:] = points
    return rows


@leaf
def evaluate_rows(arrays: InstanceArrays, rows: Floats) -> None:
    for row in range(len(rows)):
        rows[row, VIOLATION] = violation_at(arrays.zones, rows[row, X], rows[row, Y])
    # In a loop of their own, no mispredicted branch of the first test stalls the long sums.
    for row in range(len(rows)):
        rows[row, TRANSPORT], rows[row, REPULSION] = objectives_at(arrays.cities, rows[row, X], rows[row, Y])


@inline
def copy_row(source: Floats, origin: int, target: Floats, place: int) -> None:
    for column in range(COLUMNS):
        target[place, column] = source[origin, column]
