"""The choice of sites as a mixed-integer programme. docs/model.md has the formulations.

Whatever is left out or rounded here only admits more plans, or makes them cheaper. So a bound on the programme is a
bound on the problem, and each plan that the programme gives must be valued again.
"""

import math

import numpy as np

from semirep.jit import Flags, Floats, Ints
from semirep.model.sites.problem import FiniteProblem
from semirep.solvers.programmes.builder import LOOSENING, Builder
from semirep.solvers.programmes.hauling import USUAL_CUTS, hauling_of

# HiGHS cannot be stopped while it solves its first LP. With more rows or entries than this, that takes too long.
_MOST_ROWS, _MOST_ENTRIES = 30_000, 1_000_000


class Formulation(Builder):
    """It starts with a variable for each site, and rows that let the open sites reach and take all the demand."""

    def __init__(self, problem: FiniteProblem, site_costs: Floats) -> None:
        super().__init__(site_costs)
        self._problem, demand = problem, problem.demand.sum()
        reach = needs_of(problem)
        town, site = np.nonzero(reach)
        self.add_entries(self.add_rows(len(reach), 1, math.inf)[town], site, 1)
        if (lacking := demand - problem.existing_capacity.sum()) > 0:
            row = self.add_rows(1, 1 - LOOSENING * (len(site_costs) + demand / lacking), math.inf)
            self.add_entries(row, self.sites, np.minimum(problem.capacity / lacking, 1))

    def open_exactly(self, count: int) -> None:
        self.add_entries(self.add_rows(1, count, count), self.sites, 1)

    def exclude(self, plan: Ints) -> None:
        self.add_entries(self.add_rows(1, -math.inf, len(plan) - 1), plan, 1)

    def limit(self, amounts: Floats, most: float) -> None:
        """Let the open sites' amounts, of which none is negative, add up to `most` or less."""
        shares = np.minimum(amounts, 2 * most) / most if most > 0 else (amounts > 0) * 2.0
        self.add_entries(self.add_rows(1, -math.inf, 1 + LOOSENING), self.sites, shares)

    def add_hauling(self, rate: float, horizons: Floats, marks: Floats) -> None:
        hauling_of(self._problem).add_to(self, rate, horizons, marks)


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


def _reach_is_not_enough(problem: FiniteProblem) -> bool:
    """Whether a plan can reach every town, have enough capacity in all, and still leave some demand over."""
    return hauling_of(problem).splits_demand and has_gaps(problem)


def is_too_large(problem: FiniteProblem, horizons: Floats | None = None) -> bool:
    """Estimate that for a programme with journeys up to these horizons, or else for that of `serving_everyone`."""
    is_usable = np.isfinite(problem.journeys)
    entries = int(is_usable[:, towns_at_risk(problem)].sum())
    if horizons is None and not _reach_is_not_enough(problem):
        return entries > _MOST_ENTRIES
    pairs = int((is_usable if horizons is None else is_usable & (problem.journeys <= horizons)).sum())
    return hauling_of(problem).rows_for(pairs) > _MOST_ROWS or entries + USUAL_CUTS * pairs > _MOST_ENTRIES


def serving_everyone(problem: FiniteProblem, site_costs: Floats) -> Formulation:
    """Return a formulation in which journeys cost nothing. It has them only if both gaps and capacities matter."""
    formulation = Formulation(problem, site_costs)
    if _reach_is_not_enough(problem):
        no_horizons = np.full(len(problem.demand), math.inf)
        formulation.add_hauling(0.0, no_horizons, no_horizons[None])
    return formulation
