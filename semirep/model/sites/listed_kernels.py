"""The compiled code that chooses listed sites for a solver's points, and evaluates a plan of them."""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, Ints, kernel, leaf
from semirep.model.city_arrays import NO_CEILING, CityArrays
from semirep.model.flows import Flow, cheapest_flow
from semirep.model.sites.nearest_site import SiteIndex, nearest_site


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
