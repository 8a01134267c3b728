"""What each city sends to each facility of a plan."""

from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, Ints
from semirep.model.city_arrays import NO_CEILING
from semirep.model.flows import ROUNDING, cheapest_flow
from semirep.model.instance import Instance
from semirep.model.service import Service, service_of


class Allocation(NamedTuple):
    """The flows of demand: an entry for each served city and each facility that it uses, in the cities' order."""

    city: Ints
    facility: Ints  # the plan's sites come first, and then the existing facilities
    amount: Floats
    journey: Floats

    def main_facility(self, cities: int) -> Ints:
        """Return for each city the facility that gets most of its demand, or −1 for a neighbour."""
        main, order = np.full(cities, -1), np.argsort(self.amount, kind="stable")
        main[self.city[order]] = self.facility[order]
        return main


def nearest_service(instance: Instance, sites: Floats) -> Service:
    return service_of(instance.journeys(sites), instance.arrays.cities.ceiling)


def allocation_of(instance: Instance, sites: Floats) -> Allocation:
    """Each city uses its nearest facility, unless capacities make it send some or all of its demand farther."""
    cities, service = instance.cities, nearest_service(instance, sites)
    nearest = np.where(service.nearest >= 0, service.nearest, len(sites) + instance.nearest_existing)
    uses_nearest, problem = cities.served & (service.distance < NO_CEILING), instance.problem
    if not (problem and problem.has_capacities):
        city = np.flatnonzero(uses_nearest)
        return Allocation(city, nearest[city], cities.demand[city], service.distance[city])
    amounts = problem.flow_to(sites).amounts
    journeys = np.vstack([instance.site_space.journeys(sites), problem.existing_journeys])
    is_used = amounts > ROUNDING * cities.demand[: len(amounts), None]
    idle = np.flatnonzero(uses_nearest & (cities.demand == 0))
    is_used[idle, nearest[idle]] = True
    city, facility = np.nonzero(is_used)
    return Allocation(city, facility, amounts[city, facility], journeys[facility, city])


def cannot_be_spared(instance: Instance, sites: Floats, site: int) -> bool:
    """Return whether some demand could not be served without this site of a plan."""
    problem = instance.problem
    if not (problem and problem.opens_once):
        return False
    others = np.delete(sites, site, axis=0)
    room = instance.possible_sites.capacities_and_costs(others)[0].sum() + problem.existing_capacity.sum()
    if room < problem.demand.sum():
        return True
    journeys = np.vstack([instance.site_space.journeys(others), problem.existing_journeys])
    if np.isfinite(journeys).all():
        return False
    capacity = np.append(instance.possible_sites.capacities_and_costs(others)[0], problem.existing_capacity)
    return cheapest_flow(np.ascontiguousarray(journeys.T), problem.demand, capacity, np.inf).left_over > 0
