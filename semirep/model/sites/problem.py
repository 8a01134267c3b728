"""The finite problem as plain numbers, and the compiled code that evaluates a plan of different sites in it."""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, Ints, kernel, leaf
from semirep.model.city_arrays import NO_CEILING, CityArrays
from semirep.model.flows import Flow, cheapest_flow
from semirep.model.sites.nearest_site import SiteIndex, nearest_site, nearest_sites


class FiniteProblem(NamedTuple):
    """All that a solver needs of finitely many sites. It does not show how the numbers were obtained."""

    lookup: SiteIndex
    journeys: Floats  # a row for each site and a column for each town; infinite where there is no way
    demand: Floats
    impact: Floats  # what each site adds to the second objective
    least_impact: float  # no site adds less. It is 0 for objections, and may be negative for a score
    haul_rate: float
    cost: Floats
    capacity: Floats
    has_capacities: bool
    existing_journeys: Floats
    existing_capacity: Floats
    opens_once: bool  # if so, a solver's point stands for the nearest site that the plan's earlier points left

    def flow_to(self, points: Floats) -> Flow:
        """Return the cheapest flow to the sites at these points, and after them to the existing facilities."""
        return flow_of(self, nearest_sites(self.lookup, points), math.inf)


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
def value_of_plan(problem: FiniteProblem, cities: CityArrays, plan: Ints, cutoff: float) -> tuple[float, float, float]:
    """Return the demand that is left over, the transport and the repulsion.

    A transport above `cutoff` may be returned as infinite, which saves solving the flow to its end.
    """
    building = repulsion = 0.0
    for site in plan:
        building += problem.cost[site]
        repulsion += problem.impact[site]
    if problem.has_capacities:
        flow = flow_of(problem, plan, (cutoff - building) / problem.haul_rate)
        return flow.left_over, building + problem.haul_rate * flow.haul, repulsion
    nearest = cities.ceiling[: problem.journeys.shape[1]].copy()
    for site in plan:
        journeys = problem.journeys[site]
        for city in range(len(nearest)):
            nearest[city] = journeys[city] if journeys[city] < nearest[city] else nearest[city]
    haul = left_over = 0.0
    for city in range(len(nearest)):
        if nearest[city] < NO_CEILING:
            haul += cities.demand[city] * nearest[city]
        else:
            left_over += cities.demand[city]
    return left_over, building + problem.haul_rate * haul, repulsion


@kernel
def flow_of(problem: FiniteProblem, plan: Ints, cutoff: float) -> Flow:
    towns, facilities = problem.journeys.shape[1], len(plan) + len(problem.existing_capacity)
    journeys, capacity = np.empty((towns, facilities)), np.empty(facilities)
    for facility in range(facilities):
        is_new = facility < len(plan)
        own = problem.journeys[plan[facility]] if is_new else problem.existing_journeys[facility - len(plan)]
        capacity[facility] = (
            problem.capacity[plan[facility]] if is_new else problem.existing_capacity[facility - len(plan)]
        )
        for town in range(towns):
            journeys[town, facility] = own[town]
    return cheapest_flow(journeys, problem.demand, capacity, cutoff)
