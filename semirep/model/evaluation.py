"""Plans as rows of an array, the form in which all solvers pass them around."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from semirep.jit import Floats, by_type, inline, kernel, leaf
from semirep.model.city_arrays import CityArrays
from semirep.model.sites.continuous import MapArrays
from semirep.model.sites.finite import FiniteArrays
from semirep.model.sites.kinds import SiteArrays, open_at, values_at, violation_of
from semirep.model.sites.problem import FiniteProblem, choose_sites, value_of_plan

# The columns of a row. The scores come first, in sorting order, so ranking also works on those three alone. X and Y
# belong to the first site, and each further site has two more columns.
VIOLATION, TRANSPORT, REPULSION, X, Y = range(5)


class SearchBox(NamedTuple):
    """The corners of the box around the land."""

    lower: tuple[float, float]
    upper: tuple[float, float]


class InstanceArrays(NamedTuple):
    """An instance as kernels read it."""

    cities: CityArrays
    sites: Any  # the `arrays` of the site space
    box: SearchBox
    effort: int  # about how many distances it takes to value one site
    least_impact: float  # no site adds less to the second objective. It is 0 for objections, and any number for a score

    @property
    def lower(self) -> tuple[float, float]:
        return self.box.lower

    @property
    def upper(self) -> tuple[float, float]:
        return self.box.upper


def row_width(facilities: int) -> int:
    return X + 2 * facilities


def rows_at(plans: ArrayLike, facilities: int) -> Floats:
    """Return rows for these plans, with their scores not yet filled in."""
    coordinates = np.asarray(plans, dtype=float).reshape(-1, 2 * facilities)
    rows = np.empty((len(coordinates), row_width(facilities)))
    rows[:, X:] = coordinates
    return rows


@kernel
def evaluate_rows(arrays: InstanceArrays, rows: Floats) -> None:
    """Fill in each row's scores. Every solver, and `Instance.evaluate`, evaluates plans here."""
    _score_rows(arrays.sites, arrays.cities, rows)


@kernel
def _score_site_by_site(space: SiteArrays, cities: CityArrays, rows: Floats) -> None:
    _fill_violations(space, rows)  # in a loop of its own, so that no mispredicted branch stalls the long sums
    _fill_objectives(space, cities, rows, np.empty((2, len(cities.x))))


@leaf
def _fill_violations(space: SiteArrays, rows: Floats) -> None:
    for row in range(len(rows)):
        violation = 0.0
        for column in range(X, rows.shape[1], 2):
            violation += violation_of(space, rows[row, column], rows[row, column + 1])
        rows[row, VIOLATION] = violation


@leaf
def _fill_objectives(space: SiteArrays, cities: CityArrays, rows: Floats, spare: Floats) -> None:
    """Fill in both objectives. Each site but the last acts like an existing facility and lowers the ceilings."""
    last = rows.shape[1] - 2
    for row in range(len(rows)):
        ceiling, earlier_repulsion = cities.ceiling, 0.0
        for column in range(X, last, 2):
            lowered = spare[column // 2 % 2]  # two buffers alternate, as a loop in place would not be vectorised
            earlier_repulsion += open_at(space, cities, ceiling, rows[row, column], rows[row, column + 1], lowered)
            ceiling = lowered
        transport, repulsion = values_at(space, cities, ceiling, rows[row, last], rows[row, last + 1])
        rows[row, TRANSPORT], rows[row, REPULSION] = transport, earlier_repulsion + repulsion


@kernel
def _score_whole_plans(space: FiniteProblem, cities: CityArrays, rows: Floats) -> None:
    """Listed sites depend on each other: each opens once, and with capacities they share out the demand."""
    plan = np.empty((rows.shape[1] - X) // 2, np.int64)
    for row in range(len(rows)):
        choose_sites(space.lookup, space.opens_once, rows[row, X:], plan)
        rows[row, VIOLATION], rows[row, TRANSPORT], rows[row, REPULSION] = value_of_plan(space, cities, plan, math.inf)


_score_rows: Callable[..., None] = by_type(
    {MapArrays: _score_site_by_site, FiniteArrays: _score_site_by_site, FiniteProblem: _score_whole_plans}
)


@inline
def copy_row(source: Floats, origin: int, target: Floats, place: int) -> None:
    # Every row has the first five columns, and a loop of a known length is unrolled.
    for column in range(Y + 1):
        target[place, column] = source[origin, column]
    for column in range(Y + 1, target.shape[1], 2):
        target[place, column], target[place, column + 1] = source[origin, column], source[origin, column + 1]
