"""Plans as rows of an array, the form in which all solvers pass them around."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from semirep.jit import Floats, inline, kernel, leaf
from semirep.model.city_arrays import CityArrays
from semirep.model.objectives import objectives_at, open_site
from semirep.model.roads.lattice import Lattice, lower_by_road, site_near, transport_by_road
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
    lattice: Lattice  # empty, unless transport goes by road

    @property
    def by_road(self) -> bool:
        return len(self.lattice.sites) > 0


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
    _fill_violations(arrays, rows)
    # In a loop of their own, no mispredicted branch of the first test stalls the long sums.
    _fill_objectives(arrays, rows, np.empty((2, len(arrays.cities.x))))


@leaf
def _fill_violations(arrays: InstanceArrays, rows: Floats) -> None:
    """By road there are none: a point stands for the nearest site of the lattice."""
    end = X if len(arrays.lattice.sites) else rows.shape[1]
    for row in range(len(rows)):
        violation = 0.0
        for column in range(X, end, 2):
            violation += violation_at(arrays.zones, rows[row, column], rows[row, column + 1])
        rows[row, VIOLATION] = violation


@leaf
def _fill_objectives(arrays: InstanceArrays, rows: Floats, spare: Floats) -> None:
    """Each site but the last acts like an existing facility: it lowers the cities' ceilings."""
    last = rows.shape[1] - 2
    for row in range(len(rows)):
        ceiling, earlier_repulsion = arrays.cities.ceiling, 0.0
        for column in range(X, last, 2):
            lowered = spare[column // 2 % 2]  # in turns: a loop that wrote what it reads would not be vectorised
            earlier_repulsion += open_at(arrays, ceiling, rows[row, column], rows[row, column + 1], lowered)
            ceiling = lowered
        transport, repulsion = values_at(arrays, ceiling, rows[row, last], rows[row, last + 1])
        rows[row, TRANSPORT], rows[row, REPULSION] = transport, earlier_repulsion + repulsion


@inline
def values_at(arrays: InstanceArrays, ceiling: Floats, x: float, y: float) -> tuple[float, float]:
    """As `objectives_at`, by road if there are roads."""
    if not len(arrays.lattice.sites):
        return objectives_at(arrays.cities, ceiling, x, y)
    site = site_near(arrays.lattice, x, y)
    return transport_by_road(arrays.lattice.distances[site], arrays.cities.demand, ceiling), arrays.lattice.repulsion[
        site
    ]


@inline
def open_at(arrays: InstanceArrays, ceiling: Floats, x: float, y: float, lowered: Floats) -> float:
    """As `open_site`, by road if there are roads."""
    if not len(arrays.lattice.sites):
        return open_site(arrays.cities, ceiling, x, y, lowered)
    site = site_near(arrays.lattice, x, y)
    lower_by_road(arrays.lattice.distances[site], ceiling, lowered)
    return float(arrays.lattice.repulsion[site])


@inline
def copy_row(source: Floats, origin: int, target: Floats, place: int) -> None:
    # Every row has the first five columns, and a loop of a known length is unrolled.
    for column in range(Y + 1):
        target[place, column] = source[origin, column]
    for column in range(Y + 1, target.shape[1], 2):
        target[place, column], target[place, column + 1] = source[origin, column], source[origin, column + 1]
