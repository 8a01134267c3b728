"""The choice of sites as a mixed-integer programme. docs/model.md has the formulations.

Whatever is left out or rounded here only admits more plans, or makes them cheaper. So a bound on the programme is a
bound on the problem, and each plan that the programme gives must be valued again.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from semirep.jit import Flags, Floats, Ints
from semirep.model.sites.problem import FiniteProblem
from semirep.solvers.programmes.highs import Programme

# A limit that is no whole number is loosened by this share, so that rounding cannot exclude a plan that meets it.
_LOOSENING = 1e-8
# A town of the median demand gets this many evenly spread cuts, and no town more than this many.
_USUAL_CUTS, _MOST_CUTS = 3, 10
# HiGHS cannot be stopped while it solves its first LP. With more rows or entries than this, that takes too long.
_MOST_ROWS, _MOST_ENTRIES = 30_000, 1_000_000


class Formulation:
    """It starts with a variable for each site, and rows that let the open sites reach and take all the demand."""

    def __init__(self, problem: FiniteProblem, site_costs: Floats) -> None:
        self._problem, self._sites = problem, np.arange(len(site_costs))
        self._costs = [site_costs]
        self._entries: list[tuple[Any, ...]] = []
        self._limits: list[Floats] = []
        towns = np.flatnonzero(problem.demand > 0)
        self._demand, self._journeys = problem.demand[towns], problem.journeys[:, towns]
        self._existing_journeys = problem.existing_journeys[:, towns]

        reach = needs_of(problem)
        town, site = np.nonzero(reach)
        self._add_entries(self._add_rows(len(reach), 1, math.inf)[town], site, 1)
        if (lacking := self._demand.sum() - problem.existing_capacity.sum()) > 0:
            row = self._add_rows(1, 1 - _LOOSENING * (len(site_costs) + self._demand.sum() / lacking), math.inf)
            self._add_entries(row, self._sites, np.minimum(problem.capacity / lacking, 1))

    def open_exactly(self, count: int) -> None:
        self._add_entries(self._add_rows(1, count, count), self._sites, 1)

    def exclude(self, plan: Ints) -> None:
        self._add_entries(self._add_rows(1, -math.inf, len(plan) - 1), plan, 1)

    def limit(self, amounts: Floats, most: float) -> None:
        """Let the open sites' amounts, of which none is negative, add up to `most` or less."""
        shares = np.minimum(amounts, 2 * most) / most if most > 0 else (amounts > 0) * 2.0
        self._add_entries(self._add_rows(1, -math.inf, 1 + _LOOSENING), self._sites, shares)

    def add_hauling(self, rate: float, horizons: Floats, marks: Floats) -> None:
        """Add the journeys. One that goes beyond its town's horizon may count as shorter than it is.

        Without capacities, so may a shorter one, unless it is one of the town's marks. Each town has a column of those.
        """
        has_demand = self._problem.demand > 0
        if self._problem.has_capacities:
            self._add_flows(rate, horizons[has_demand])
        else:
            self._add_cuts(rate, horizons[has_demand], marks[:, has_demand])

    def _add_flows(self, rate: float, horizons: Floats) -> None:
        """Give each journey a variable: the share of the town's demand that makes it."""
        problem, demand = self._problem, self._demand
        is_near = (self._journeys <= horizons) & np.isfinite(self._journeys)
        beyond = np.where(is_near, math.inf, self._journeys).min(axis=0)
        is_served = self._add_rows(len(demand), 1, 1)
        far = np.flatnonzero(np.isfinite(beyond))
        self._add_entries(is_served[far], self._add_variables(rate * demand[far] * beyond[far]), 1)

        journeys = np.vstack([self._journeys, self._existing_journeys])
        capacity = np.append(problem.capacity, problem.existing_capacity)
        is_usable = np.vstack([is_near, np.isfinite(self._existing_journeys)]) & (capacity > 0)[:, None]
        facility, town = np.nonzero(is_usable)
        shares = self._add_variables(rate * demand[town] * journeys[facility, town])
        self._add_entries(is_served[town], shares, 1)
        is_new = facility < len(self._sites)
        only_if_open = self._add_rows(int(is_new.sum()), -math.inf, 0)
        self._add_entries(only_if_open, shares[is_new], 1)
        self._add_entries(only_if_open, facility[is_new], -1)

        for each in np.flatnonzero(is_usable @ demand > capacity).tolist():
            most, own = 1 + _LOOSENING * demand.sum() / capacity[each], facility == each
            row = self._add_rows(1, -math.inf, 0 if each < len(self._sites) else most)
            self._add_entries(row, shares[own], np.minimum(demand[town[own]] / capacity[each], 1 / _LOOSENING))
            if each < len(self._sites):
                self._add_entries(row, each, -most)

    def _add_cuts(self, rate: float, horizons: Floats, marks: Floats) -> None:
        """Give each town a variable for its journey, and bound that from below by a few of Benders's cuts.

        For any length D, the journey is at least D less what each open site that is nearer than D saves on it.
        """
        journeys, demand = self._journeys, self._demand
        to_existing = self._existing_journeys.min(axis=0, initial=math.inf)
        longest = journeys.max(axis=0, where=np.isfinite(journeys), initial=0)
        longest = np.where(np.isfinite(to_existing), to_existing, longest)
        nearest, horizons = np.minimum(journeys.min(axis=0), longest), np.minimum(horizons, longest)
        # More cuts are spread evenly up to the horizon. An error matters more for a large town, so it gets more.
        number = np.clip(np.floor(_USUAL_CUTS * np.sqrt(demand / np.median(demand))), 2, _MOST_CUTS)
        spread = nearest + (horizons - nearest) * np.minimum(np.arange(1, _MOST_CUTS + 1)[:, None] / number, 1)
        lengths = np.sort(np.minimum(np.vstack([spread, marks]), longest), axis=0)
        units = lengths[-1]
        variables = self._add_variables(rate * demand * units)
        is_wanted = (np.diff(lengths, axis=0, prepend=0) > 0) & (lengths > 1e-6 * units)
        for own_lengths, towns in zip(lengths, map(np.flatnonzero, is_wanted), strict=True):
            rows, length = self._add_rows(len(towns), 1, math.inf), own_lengths[towns]
            self._add_entries(rows, variables[towns], units[towns] / length)
            site, town = np.nonzero(journeys[:, towns] < length)
            self._add_entries(rows[town], site, 1 - journeys[site, towns[town]] / length[town])

    def _add_variables(self, costs: Floats) -> Ints:
        self._costs.append(costs)
        return sum(map(len, self._costs[:-1])) + np.arange(len(costs))

    def _add_rows(self, count: int, lower: ArrayLike, upper: ArrayLike) -> Ints:
        self._limits.append(np.array([np.broadcast_to(each, count) for each in (lower, upper)], dtype=float))
        return sum(each.shape[1] for each in self._limits[:-1]) + np.arange(count)

    def _add_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        self._entries.append(tuple(np.broadcast_arrays(rows, columns, values)))

    def programme(self) -> Programme:
        from scipy.sparse import coo_array

        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        costs, (lower, upper) = np.concatenate(self._costs), np.hstack(self._limits)
        matrix = coo_array((values.astype(float), (rows, columns)), shape=(len(lower), len(costs)))
        return Programme(len(self._sites), costs, matrix, lower, upper)


def towns_at_risk(problem: FiniteProblem) -> Ints:
    """Return the towns that have a demand, no existing facility in reach, and some site out of reach."""
    depends_on_new = (problem.demand > 0) & ~np.isfinite(problem.existing_journeys).any(axis=0)
    return np.flatnonzero(depends_on_new & ~np.isfinite(problem.journeys).all(axis=0))


def needs_of(problem: FiniteProblem) -> Flags:
    """Return a row for each of those towns, with the sites that it can reach."""
    reach: Flags = np.isfinite(problem.journeys[:, towns_at_risk(problem)]).T
    return reach


def has_gaps(problem: FiniteProblem) -> bool:
    has_demand = problem.demand > 0
    return not all(np.isfinite(each[:, has_demand]).all() for each in (problem.journeys, problem.existing_journeys))


def is_too_large(problem: FiniteProblem, horizons: Floats | None = None) -> bool:
    """Estimate that for a programme with journeys up to these horizons, or else for that of `serving_everyone`."""
    is_usable = np.isfinite(problem.journeys)
    entries = int(is_usable[:, towns_at_risk(problem)].sum())
    if horizons is None and not (problem.has_capacities and has_gaps(problem)):
        return entries > _MOST_ENTRIES
    pairs = int((is_usable if horizons is None else is_usable & (problem.journeys <= horizons)).sum())
    rows = pairs if problem.has_capacities else 2 * _USUAL_CUTS * len(problem.demand)
    return rows > _MOST_ROWS or entries + _USUAL_CUTS * pairs > _MOST_ENTRIES


def serving_everyone(problem: FiniteProblem, site_costs: Floats) -> Formulation:
    """Return a formulation in which journeys cost nothing. It has them only if both gaps and capacities matter."""
    formulation = Formulation(problem, site_costs)
    if problem.has_capacities and has_gaps(problem):
        no_horizons = np.full(len(problem.demand), math.inf)
        formulation.add_hauling(0.0, no_horizons, no_horizons[None])
    return formulation
