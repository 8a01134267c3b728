"""How the towns' demand gets to the open sites in a programme: whole to the nearest, or split to fit capacities."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from semirep.jit import Floats
from semirep.model.sites.problem import FiniteProblem
from semirep.solvers.programmes.builder import LOOSENING, Builder

# A town of the median demand gets this many evenly spread cuts, and no town more than this many.
USUAL_CUTS, _MOST_CUTS = 3, 10


class Hauling(ABC):
    splits_demand: ClassVar[bool]
    """Whether a town may send a part of its demand to one site and the rest to others."""
    reads_per_plan: ClassVar[float]
    """Valuing a plan reads each of its journeys about this many times."""
    reads_per_step: ClassVar[float]
    """A step of the Lagrangian relaxation reads each journey of the problem about this many times."""

    def __init__(self, problem: FiniteProblem) -> None:
        self._problem = problem

    def add_to(self, builder: Builder, rate: float, horizons: Floats, marks: Floats) -> None:
        """Add the journeys. One that goes beyond its town's horizon may count as shorter than it is.

        Without capacities, so may a shorter one, unless it is one of the town's marks. Each town has a column of those.
        """
        problem, has_demand = self._problem, self._problem.demand > 0
        columns = ("demand", "journeys", "existing_journeys")
        served = problem._replace(**{name: getattr(problem, name)[..., has_demand] for name in columns})
        self._add(builder, served, rate, horizons[has_demand], marks[:, has_demand])

    @staticmethod
    @abstractmethod
    def _add(builder: Builder, problem: FiniteProblem, rate: float, horizons: Floats, marks: Floats) -> None:
        """Every town of this problem has a demand."""

    @abstractmethod
    def rows_for(self, journeys: int) -> int:
        """Estimate how many rows this many journeys add."""


class Flows(Hauling):
    splits_demand, reads_per_plan, reads_per_step = True, 10, 3

    def rows_for(self, journeys: int) -> int:
        return journeys

    @staticmethod
    def _add(builder: Builder, problem: FiniteProblem, rate: float, horizons: Floats, marks: Floats) -> None:
        """Give each journey a variable: the share of the town's demand that makes it."""
        demand = problem.demand
        is_near = (problem.journeys <= horizons) & np.isfinite(problem.journeys)
        beyond = np.where(is_near, math.inf, problem.journeys).min(axis=0)
        is_served = builder.add_rows(len(demand), 1, 1)
        far = np.flatnonzero(np.isfinite(beyond))
        builder.add_entries(is_served[far], builder.add_variables(rate * demand[far] * beyond[far]), 1)

        journeys = np.vstack([problem.journeys, problem.existing_journeys])
        capacity = np.append(problem.capacity, problem.existing_capacity)
        is_usable = np.vstack([is_near, np.isfinite(problem.existing_journeys)]) & (capacity > 0)[:, None]
        facility, town = np.nonzero(is_usable)
        shares = builder.add_variables(rate * demand[town] * journeys[facility, town])
        builder.add_entries(is_served[town], shares, 1)
        is_new = facility < len(builder.sites)
        only_if_open = builder.add_rows(int(is_new.sum()), -math.inf, 0)
        builder.add_entries(only_if_open, shares[is_new], 1)
        builder.add_entries(only_if_open, facility[is_new], -1)

        for each in np.flatnonzero(is_usable @ demand > capacity).tolist():
            most, own = 1 + LOOSENING * demand.sum() / capacity[each], facility == each
            row = builder.add_rows(1, -math.inf, 0 if each < len(builder.sites) else most)
            builder.add_entries(row, shares[own], np.minimum(demand[town[own]] / capacity[each], 1 / LOOSENING))
            if each < len(builder.sites):
                builder.add_entries(row, each, -most)


class Cuts(Hauling):
    splits_demand, reads_per_plan, reads_per_step = False, 1, 0.3

    def rows_for(self, journeys: int) -> int:
        return 2 * USUAL_CUTS * len(self._problem.demand)

    @staticmethod
    def _add(builder: Builder, problem: FiniteProblem, rate: float, horizons: Floats, marks: Floats) -> None:
        """Give each town a variable for its journey, and bound that from below by a few of Benders's cuts.

        For any length D, the journey is at least D less what each open site that is nearer than D saves on it.
        """
        journeys, demand = problem.journeys, problem.demand
        to_existing = problem.existing_journeys.min(axis=0, initial=math.inf)
        longest = journeys.max(axis=0, where=np.isfinite(journeys), initial=0)
        longest = np.where(np.isfinite(to_existing), to_existing, longest)
        nearest, horizons = np.minimum(journeys.min(axis=0), longest), np.minimum(horizons, longest)
        # More cuts are spread evenly up to the horizon. An error matters more for a large town, so it gets more.
        number = np.clip(np.floor(USUAL_CUTS * np.sqrt(demand / np.median(demand))), 2, _MOST_CUTS)
        spread = nearest + (horizons - nearest) * np.minimum(np.arange(1, _MOST_CUTS + 1)[:, None] / number, 1)
        lengths = np.sort(np.minimum(np.vstack([spread, marks]), longest), axis=0)
        units = lengths[-1]
        variables = builder.add_variables(rate * demand * units)
        is_wanted = (np.diff(lengths, axis=0, prepend=0) > 0) & (lengths > 1e-6 * units)
        for own_lengths, towns in zip(lengths, map(np.flatnonzero, is_wanted), strict=True):
            rows, length = builder.add_rows(len(towns), 1, math.inf), own_lengths[towns]
            builder.add_entries(rows, variables[towns], units[towns] / length)
            site, town = np.nonzero(journeys[:, towns] < length)
            builder.add_entries(rows[town], site, 1 - journeys[site, towns[town]] / length[town])


def hauling_of(problem: FiniteProblem) -> Hauling:
    return Flows(problem) if problem.has_capacities else Cuts(problem)
