"""Plans as rows of an array, the form in which all solvers pass them around."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from semirep.jit import Floats, inline, kernel, leaf
from semirep.model.city_arrays import CityArrays
from semirep.model.objectives import objectives_at, open_site
from semirep.model.zones import Zones, violation_at

# The scores come first, in the order in which rows are sorted, so ranking also works on three columns alone.
# X and Y are the first site's; each further site has two more columns.
VIOLATION, TRANSPORT, REPULSION, X, Y = range(5)


class InstanceArrays(NamedTuple):
    """An instance as kernels read it."""

    cities: CityArrays
    zones: Zones
    lower: tuple[float, float]  # the corners of the box around the land
    upper: tuple[float, float]


def row_width(facilities: int) -> int:
    return X + 2 * facilities


def rows_at(plans: ArrayLike, facilities: int) -> Floats:
    """Rows for plans that are yet to be evaluated."""
    coordinates = np.asarray(plans, dtype=float).reshape(-1, 2 * facilities)
    rows = np.empty((len(coordinates), row_width(facilities)))
    rows[:, X:] = coordinates
    return rows


@kernel
def evaluate_rows(arrays: InstanceArrays, rows: Floats) -> None:
    _fill_violations(arrays.zones, rows)
    # In a loop of their own, no mispredicted branch of the first test stalls the long sums.
    _fill_objectives(arrays.cities, rows, np.empty((2, len(arrays.cities.x))))


@leaf
def _fill_violations(zones: Zones, rows: Floats) -> None:
    for row in range(len(rows)):
        violation = 0.0
        for column in range(X, rows.shape[1], 2):
            violation += violation_at(zones, rows[row, column], rows[row, column + 1])
        rows[row, VIOLATION] = violation


@leaf
def _fill_objectives(cities: CityArrays, rows: Floats, spare: Floats) -> None:
    """Each site but the last acts like an existing facility: it lowers the cities' ceilings."""
    last = rows.shape[1] - 2
    for row in range(len(rows)):
        ceiling, earlier_repulsion = cities.ceiling, 0.0
        for column in range(X, last, 2):
            lowered = spare[column // 2 % 2]  # in turns: a loop that wrote what it reads would not be vectorised
            earlier_repulsion += open_site(cities, ceiling, rows[row, column], rows[row, column + 1], lowered)
            ceiling = lowered
        transport, repulsion = objectives_at(cities, ceiling, rows[row, last], rows[row, last + 1])
        rows[row, TRANSPORT], rows[row, REPULSION] = transport, earlier_repulsion + repulsion


@inline
def copy_row(source: Floats, origin: int, target: Floats, place: int) -> None:
    # Every row has the first five columns, and a loop of a known length is unrolled.
    for column in range(Y + 1):
        target[place, column] = source[origin, column]
    for column in range(Y + 1, target.shape[1], 2):
        target[place, column], target[place, column + 1] = source[origin, column], source[origin, column + 1]
