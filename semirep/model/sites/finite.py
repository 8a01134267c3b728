"""A finite problem, built from three independent choices: the sites, the journeys and the impact."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from semirep.errors import SemirepError
from semirep.jit import Floats, Ints, Singles, inline, summation
from semirep.model.cities import Cities
from semirep.model.city_arrays import CityArrays
from semirep.model.features import Facility
from semirep.model.impacts.valuation import Valuation
from semirep.model.sites.base import SiteSpace
from semirep.model.sites.nearest_site import SiteIndex, index_sites, nearest_site, nearest_sites
from semirep.model.sites.possible import SiteSet
from semirep.model.sites.problem import FiniteProblem, choose_sites
from semirep.model.travel import Travel


class FiniteArrays(NamedTuple):
    """The part of a finite problem that is needed if its sites can repeat. They are then valued one by one."""

    lookup: SiteIndex
    journeys: Singles
    impact: Floats


@dataclass(frozen=True, eq=False)
class FiniteSites(SiteSpace):
    """A finite problem, with the choices that built it. They value the points that lie between its sites."""

    problem: FiniteProblem
    sites: SiteSet
    travel: Travel
    valuation: Valuation
    towns: Floats
    """The cities up to the last that is served. Neighbours come after them, and make no journey."""

    @classmethod
    def of(
        cls,
        sites: SiteSet,
        travel: Travel,
        valuation: Valuation,
        cities: Cities,
        existing: Sequence[Facility],
        haul_rate: float,
    ) -> "FiniteSites":
        points, towns = sites.index.sites, cities.up_to_the_last_served
        precision = np.float64 if sites.opens_once else np.float32  # a lattice has far more sites than any list
        capacity, cost = sites.capacities_and_costs(points)
        existing_sites = np.array([(each.x, each.y) for each in existing], dtype=float).reshape(-1, 2)
        problem = FiniteProblem(
            lookup=sites.index,
            journeys=_within(sites.max_journey, travel.between(points, towns, precision)),
            demand=cities.demand[: len(towns)].copy(),
            impact=valuation.of_sites,
            least_impact=valuation.least,
            haul_rate=haul_rate,
            cost=cost,
            capacity=capacity,
            has_capacities="capacity" in sites.columns,
            existing_journeys=_within(sites.max_journey, travel.to_existing(existing_sites, towns, precision)),
            existing_capacity=np.array(
                [np.inf if each.capacity is None else each.capacity for each in existing], float
            ),
            opens_once=sites.opens_once,
        )
        return cls(problem, sites, travel, valuation, towns)

    def with_impact(self, valuation: Valuation) -> "FiniteSites":
        """Return the same sites and journeys with another impact."""
        problem = self.problem._replace(impact=valuation.of_sites, least_impact=valuation.least)
        return replace(self, problem=problem, valuation=valuation)

    @property
    def arrays(self) -> FiniteProblem | FiniteArrays:
        return self._arrays_of(self.problem)

    def arrays_for(self, points: Floats) -> FiniteProblem | FiniteArrays:
        problem = self.problem._replace(opens_once=False)
        if len(self._located(points)[1]):
            if not (known := self.sites.can_value(points)).all():
                x, y = points[np.argmin(known)]
                raise SemirepError(f"({x:g}, {y:g}) is no listed site, so its journeys, capacity or cost are not known")
            sites = np.unique(points, axis=0)
            capacity, cost = self.sites.capacities_and_costs(sites)
            journeys = self.journeys(sites).astype(problem.journeys.dtype)
            problem = problem._replace(lookup=index_sites(sites), journeys=journeys, impact=self.repulsion_at(sites))
            problem = problem._replace(capacity=capacity, cost=cost)
        return self._arrays_of(problem)

    def _arrays_of(self, problem: FiniteProblem) -> FiniteProblem | FiniteArrays:
        if self.sites.opens_once:
            return problem
        return FiniteArrays(problem.lookup, np.asarray(problem.journeys, np.float32), problem.impact)

    def snapped(self, points: Floats) -> Floats:
        index = self.sites.index
        if not self.sites.opens_once or not points.size:
            return index.sites[nearest_sites(index, points)].reshape(points.shape)
        plans = np.array(points, dtype=float, order="C").reshape(len(points) if points.ndim > 1 else 1, -1)
        chosen = np.empty((len(plans), plans.shape[1] // 2), np.int64)
        for plan, sites in zip(plans, chosen, strict=True):
            choose_sites(index, True, plan, sites)
        return index.sites[chosen].reshape(points.shape)

    def journeys(self, points: Floats) -> Floats:
        nearest, between = self._located(points)
        table = self.problem.journeys[nearest].astype(float)
        if len(between):
            table[between] = _within(self.sites.max_journey, self.travel.between(points[between], self.towns))
        return table

    def journeys_to_existing(self, points: Floats) -> Iterable[Floats]:
        return iter(self.problem.existing_journeys)

    def repulsion_at(self, points: Floats) -> Floats:
        nearest, between = self._located(points)
        impact = self.problem.impact[nearest]
        if len(between):
            impact[between] = self.valuation.at(points[between])
        return impact

    def _located(self, points: Floats) -> tuple[Ints, Ints]:
        """Return each point's nearest site, and the indices of the points that are no site themselves."""
        nearest = nearest_sites(self.sites.index, points)
        return nearest, np.flatnonzero((self.sites.index.sites[nearest] != points).any(axis=1))


def _within(longest: float, journeys: Floats) -> Floats:
    """A journey that is too long cannot be made."""
    return np.where(journeys <= longest, journeys, np.inf) if longest < np.inf else journeys


@inline
def finite_violation(space: FiniteArrays, x: float, y: float) -> float:
    return 0.0


@inline
def finite_feasible_site(space: FiniteArrays, x: float, y: float) -> tuple[float, float]:
    site = nearest_site(space.lookup, x, y)
    return space.lookup.sites[site, 0], space.lookup.sites[site, 1]


@summation
def finite_values(space: FiniteArrays, cities: CityArrays, ceiling: Floats, x: float, y: float) -> tuple[float, float]:
    site = nearest_site(space.lookup, x, y)
    journeys, transport = space.journeys[site], 0.0
    for city in range(len(journeys)):
        transport += cities.demand[city] * (journeys[city] if journeys[city] < ceiling[city] else ceiling[city])
    return transport, space.impact[site]


@inline
def finite_opening(
    space: FiniteArrays, cities: CityArrays, ceiling: Floats, x: float, y: float, lowered: Floats
) -> float:
    site = nearest_site(space.lookup, x, y)
    journeys = space.journeys[site]
    for city in range(len(journeys)):
        lowered[city] = journeys[city] if journeys[city] < ceiling[city] else ceiling[city]
    return float(space.impact[site])
