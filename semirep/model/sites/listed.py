"""The user's listed sites: a finite site space in which each site opens once, and may have a cost and a capacity."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from semirep.errors import SemirepError
from semirep.jit import Flags, Floats, Ints, kernel, leaf
from semirep.model.city_arrays import NO_CEILING, CityArrays
from semirep.model.flows import Flow, cheapest_flow
from semirep.model.site_list import SiteList
from semirep.model.sites.finite import FiniteSites
from semirep.model.sites.nearest_site import SiteIndex, index_sites, nearest_site, nearest_sites


class ListedArrays(NamedTuple):
    lookup: SiteIndex
    journeys: Floats  # infinite where a city cannot use a site
    repulsion: Floats
    cost: Floats
    capacity: Floats
    haul_rate: float
    has_capacities: bool
    existing_journeys: Floats
    existing_capacity: Floats
    opens_once: bool


@dataclass(frozen=True, eq=False)
class ListedSites(FiniteSites):
    listed: SiteList
    """The listed sites that are allowed."""
    existing_journeys: Floats
    existing_capacity: Floats
    opens_once: bool = True
    """If true, a solver's point stands for the nearest site that the plan's earlier points have not taken."""

    @property
    def has_capacities(self) -> bool:
        return bool(np.isfinite(self.listed.capacity).any() or np.isfinite(self.existing_capacity).any())

    @cached_property
    def arrays(self) -> Any:
        listed = self.listed
        return ListedArrays(
            lookup=self.index,
            journeys=self.table.astype(float, copy=False),
            repulsion=self.map.repulsion_at(self.index.sites),
            cost=listed.cost,
            capacity=listed.capacity,
            haul_rate=listed.haul_rate or 1.0,
            has_capacities=self.has_capacities,
            existing_journeys=self.existing_journeys,
            existing_capacity=self.existing_capacity,
            opens_once=self.opens_once,
        )

    def snapped(self, points: Floats) -> Floats:
        """Return the sites that the points stand for. `points` has a row for each plan."""
        plans = np.array(points, dtype=float, order="C").reshape(
            len(points) if points.ndim > 1 else 1, -1 if points.size else 0
        )
        chosen = np.empty((len(plans), plans.shape[1] // 2), np.int64)
        for plan, sites in zip(plans, chosen, strict=True):
            choose_sites(self.index, self.opens_once, plan, sites)
        return self.index.sites[chosen].reshape(points.shape)

    def including(self, points: Floats) -> "ListedSites":
        if self.reaches(points).all():
            return self._as_given
        if not self.values_other_sites:
            x, y = points[np.argmin(self.reaches(points))]
            raise SemirepError(f"({x:g}, {y:g}) is no listed site, so its journeys, capacity or cost are not known")
        sites = np.unique(points, axis=0)
        unlisted = SiteList(x=sites[:, 0], y=sites[:, 1], haul_rate=self.listed.haul_rate)
        return replace(self._as_given, index=index_sites(sites), table=self.journeys(sites), listed=unlisted)

    @cached_property
    def _as_given(self) -> "ListedSites":
        """The same space, in which a plan that names a site twice is valued as it is."""
        twin = replace(self, opens_once=False)
        vars(twin)["arrays"] = self.arrays._replace(opens_once=False)
        return twin

    def journeys_to_existing(self, points: Floats, first: int) -> Floats:
        return self.existing_journeys[first : first + len(points)]

    def reaches(self, points: Floats) -> Flags:
        is_listed: Flags = (self.index.sites[nearest_sites(self.index, points)] == points).all(axis=1)
        return is_listed

    def why_out_of_reach(self, x: float, y: float) -> list[str]:
        return [] if self.reaches(np.array([[x, y]]))[0] else ["not one of the listed sites"]

    def names_of(self, points: Floats) -> list[str]:
        """Return the sites' names. A point that is not listed gets an empty name."""
        nearest = nearest_sites(self.index, points).tolist()
        return [
            self.listed.names[site] * is_listed
            for site, is_listed in zip(nearest, self.reaches(points).tolist(), strict=True)
        ]

    def cannot_be_spared(self, points: Floats, demand: float) -> Flags:
        """Return for each site of a plan whether the other facilities together are too small for the demand."""
        capacities, existing = self.listed.capacity[nearest_sites(self.index, points)], self.existing_capacity.sum()
        return np.array([np.delete(capacities, site).sum() + existing < demand for site in range(len(points))])

    @property
    def values_other_sites(self) -> bool:
        """Whether a site that is not listed can be valued, as nothing but its place matters."""
        return self.listed.matrix is None and not self.has_capacities and not self.listed.cost.any()

    def flow_to(self, points: Floats) -> Flow:
        """Return the cheapest flow to these listed sites, and after them to the existing facilities."""
        return flow_of(self.arrays, self.map.cities, nearest_sites(self.index, points), math.inf)


@leaf
def choose_sites(lookup: SiteIndex, opens_once: bool, coordinates: Floats, plan: Ints) -> None:
    """Fill `plan` with the site that each pair of coordinates stands for."""
    for place in range(len(plan)):
        x, y = coordinates[2 * place], coordinates[2 * place + 1]
        plan[place] = nearest_site(lookup, x, y)
        if opens_once and _is_among(plan[place], plan[:place]):
            least = math.inf
            for site in range(len(lookup.sites)):
                square = (x - lookup.sites[site, 0]) ** 2 + (y - lookup.sites[site, 1]) ** 2
                if square < least and not _is_among(site, plan[:place]):
                    plan[place], least = site, square


@leaf
def _is_among(site: int, sites: Ints) -> bool:
    found = False
    for other in sites:
        found |= other == site
    return found


@kernel
def value_of_plan(space: ListedArrays, cities: CityArrays, plan: Ints, cutoff: float) -> tuple[float, float, float]:
    """Return the demand that is left over, the transport and the repulsion.

    A transport above `cutoff` may be returned as infinite, which saves solving the flow to its end.
    """
    building = repulsion = 0.0
    for site in plan:
        building += space.cost[site]
        repulsion += space.repulsion[site]
    if space.has_capacities:
        flow = flow_of(space, cities, plan, (cutoff - building) / space.haul_rate)
        return flow.left_over, building + space.haul_rate * flow.haul, repulsion
    nearest = cities.ceiling[: space.journeys.shape[1]].copy()
    for site in plan:
        journeys = space.journeys[site]
        for city in range(len(nearest)):
            nearest[city] = journeys[city] if journeys[city] < nearest[city] else nearest[city]
    haul = left_over = 0.0
    for city in range(len(nearest)):
        if nearest[city] < NO_CEILING:
            haul += cities.demand[city] * nearest[city]
        else:
            left_over += cities.demand[city]
    return left_over, building + space.haul_rate * haul, repulsion


@kernel
def flow_of(space: ListedArrays, cities: CityArrays, plan: Ints, cutoff: float) -> Flow:
    towns, facilities = space.journeys.shape[1], len(plan) + len(space.existing_capacity)
    journeys, capacity = np.empty((towns, facilities)), np.empty(facilities)
    for facility in range(facilities):
        is_new = facility < len(plan)
        own = space.journeys[plan[facility]] if is_new else space.existing_journeys[facility - len(plan)]
        capacity[facility] = space.capacity[plan[facility]] if is_new else space.existing_capacity[facility - len(plan)]
        for town in range(towns):
            journeys[town, facility] = own[town]
    return cheapest_flow(journeys, cities.demand, capacity, cutoff)
