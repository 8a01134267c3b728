"""A plan described for a reader: which towns each facility serves, and whether each facility is needed."""

import math
from dataclasses import dataclass, replace

import numpy as np

from semirep.analysis.decision.shortlist import Reason, Reasons, landmarks
from semirep.analysis.decision.sites import Site, describe
from semirep.jit import Flags, Floats, Ints
from semirep.model.allocation import Allocation, allocation_of, cannot_be_spared, nearest_service
from semirep.model.front import Front
from semirep.model.instance import Instance

# To count as needed, a new facility must serve at least this fraction of an equal share of the demand.
_MIN_FRACTION_OF_EQUAL_SHARE = 0.1
# It must also shorten the journeys of that demand by this fraction, compared with the second-nearest facility.
# Otherwise two facilities side by side would both count as needed, because each serves its own side.
_MIN_JOURNEY_SAVING = 0.05
# Two facilities count as being on the same spot if they are within this share of the map's diagonal.
_SAME_SPOT_SHARE = 1e-3
# Up to this many existing facilities are all shown, even those that serve no town.
_MAX_EXISTING_ALWAYS_SHOWN = 10


@dataclass(frozen=True)
class PlannedFacility:
    label: str
    """The facility's name. A new facility that is not on a listed site has its number instead."""
    existing: bool
    site: Site
    towns: int
    share: float
    """The share of the total demand that the facility serves."""
    repulsion: float
    needed: bool
    same_spot_as: str | None
    load: float
    """The amount of demand that the facility serves."""
    capacity: float | None
    building_cost: float


@dataclass(frozen=True, eq=False)
class Plan:
    sites: Floats
    transport: float
    repulsion: float
    facilities: list[PlannedFacility]
    """The new facilities, followed by the existing ones."""
    mean_journey: float
    longest_journey: float
    farthest_town: str
    """The town that makes the longest journey."""
    left_over: float
    """The demand that the plan cannot serve. It is zero except in a plan that the user proposed."""

    @property
    def cost_parts(self) -> dict[str, float]:
        building = sum(facility.building_cost for facility in self.facilities)
        return {"building": building, "hauling": self.transport - building}

    @property
    def new(self) -> list[PlannedFacility]:
        return self.facilities[: len(self.sites)]

    @property
    def existing(self) -> list[PlannedFacility]:
        return self.facilities[len(self.sites) :]

    def only(self, facility: int) -> "Plan":
        """Return the plan with only this new facility in its lists, to say what is near it. The values stay."""
        return replace(self, sites=self.sites[[facility]], facilities=[self.facilities[facility]])

    @property
    def shown(self) -> list[PlannedFacility]:
        """The facilities to show. If there are many existing ones, those that serve no town are left out."""
        few = len(self.existing) <= _MAX_EXISTING_ALWAYS_SHOWN
        return [facility for facility in self.facilities if few or facility.towns or not facility.existing]


def plan_of(instance: Instance, sites: Floats) -> Plan:
    """Evaluate new facilities at these sites, and describe them together with the existing facilities."""
    sites = np.array(sites, dtype=float).reshape(-1, 2)
    count, demand = len(sites), float(instance.cities.demand.sum())
    transport, repulsion, left_over = instance.outcome_of(sites)
    allocation, repulsions = allocation_of(instance, sites), instance.repulsion_at(sites)
    all_sites = np.vstack([sites, instance.existing_sites])
    names = instance.possible_sites.names_of(sites) or [""] * count
    labels = [name or str(number) for number, name in enumerate(names, 1)] + instance.existing_names
    towns = np.bincount(allocation.facility, minlength=len(labels))
    loads = np.bincount(allocation.facility, allocation.amount, len(labels))
    capacities, costs = _capacities_and_costs(instance, sites)
    if left_over:  # The flow then leaves the surplus at the full facilities, but they do not serve it.
        loads = np.minimum(loads, [math.inf if capacity is None else capacity for capacity in capacities])
    needed, same_spot = _needed(instance, sites, allocation), _same_spot_indices(instance, sites)
    facilities = [
        PlannedFacility(
            label=label,
            existing=place >= count,
            site=describe(instance, all_sites[place, 0], all_sites[place, 1], names[place] if place < count else ""),
            towns=int(towns[place]),
            share=float(loads[place] / demand),
            repulsion=float(repulsions[place]) if place < count else 0.0,
            needed=place >= count or needed[place],
            same_spot_as=labels[same_spot[place]] if place in same_spot else None,
            load=float(loads[place]),
            capacity=capacities[place],
            building_cost=costs[place],
        )
        for place, label in enumerate(labels)
    ]
    mean_journey = float(allocation.amount @ allocation.journey) / demand
    longest, farthest = _longest_journey(instance, allocation)
    return Plan(sites, transport, repulsion, facilities, mean_journey, longest, farthest, left_over)


def _longest_journey(instance: Instance, allocation: Allocation) -> tuple[float, str]:
    """Return the longest journey on which anything is sent, and the town that makes it."""
    if not allocation.amount.any():  # a proposal that no town can reach
        return 0.0, "nowhere"
    longest = int(np.argmax(np.where(allocation.amount > 0, allocation.journey, -1)))
    return float(allocation.journey[longest]), instance.cities.names[allocation.city[longest]]


def _capacities_and_costs(instance: Instance, sites: Floats) -> tuple[list[float | None], list[float]]:
    """Return the capacities and building costs of the new facilities, followed by those of the existing ones."""
    limits, costs = (column.tolist() for column in instance.possible_sites.capacities_and_costs(sites))
    capacities = [limit if math.isfinite(limit) else None for limit in limits]
    return capacities + [each.capacity for each in instance.existing], costs + [0.0] * len(instance.existing)


def main_facilities(instance: Instance, plan: Plan) -> Ints:
    """Return for each city the index of the facility that gets most of its demand, or −1 for a neighbour."""
    return allocation_of(instance, plan.sites).main_facility(len(instance.cities))


def landmarks_of(instance: Instance, front: Front) -> tuple[Front, Flags, dict[int, Reasons]]:
    """Return the two results of `flag_plans_needing_all_sites`, and the landmarks of the front by their index in it.

    The landmarks are the two ends and the knee among the plans that need all their facilities. If there is no such
    plan, the only landmark is the cheapest plan.
    """
    front, needs_all = flag_plans_needing_all_sites(instance, front)
    useful = np.flatnonzero(needs_all)
    if not len(useful):
        return front, needs_all, {0: (Reason.CHEAPEST,)}
    return front, needs_all, {int(useful[index]): why for index, why in landmarks(front.values[useful]).items()}


def flag_plans_needing_all_sites(instance: Instance, front: Front) -> tuple[Front, Flags]:
    """Return the front, and for each of its plans whether it needs all its facilities.

    The check takes time in proportion to plans × facilities × cities, so a very large front is thinned first.
    """
    if not instance.shares_demand:
        return front, np.ones(len(front), dtype=bool)
    front = front.thinned(max(1_000_000_000 // (instance.facilities * (len(instance.cities) + 5000)), 100))
    return front, np.array([needs_all_sites(instance, sites) for sites in front.plans])


def needs_all_sites(instance: Instance, sites: Floats) -> bool:
    return not instance.shares_demand or all(_needed(instance, sites))


def _needed(instance: Instance, sites: Floats, allocation: Allocation | None = None) -> list[bool]:
    """Return for each new facility whether the plan needs it."""
    demand, count = instance.cities.demand, len(sites)
    min_load = _MIN_FRACTION_OF_EQUAL_SHARE * demand.sum() / (count + len(instance.existing))
    if instance.problem and instance.problem.has_capacities:
        # The saving in journeys is not tested here, because two full facilities side by side are both needed.
        allocation = allocation or allocation_of(instance, sites)
        serves_enough = np.bincount(allocation.facility, allocation.amount, count)[:count] >= min_load
    else:
        service = nearest_service(instance, sites)
        facility = service.nearest + 1
        served, travelled, travelled_without_it = (
            np.bincount(facility, amounts, count + 1)[1:]
            for amounts in (demand, demand * service.distance, demand * service.second_distance)
        )
        serves_enough = (served >= min_load) & (travelled <= (1 - _MIN_JOURNEY_SAVING) * travelled_without_it)
    # However little it serves, a facility is needed if some demand has nowhere else to go.
    return [enough or cannot_be_spared(instance, sites, site) for site, enough in enumerate(serves_enough.tolist())]


def _same_spot_indices(instance: Instance, sites: Floats) -> dict[int, int]:
    """Map each new facility that is on the spot of a preceding or an existing facility to that facility's index."""
    reach = _SAME_SPOT_SHARE * math.dist(instance.arrays.lower, instance.arrays.upper)
    all_sites, same_spot = np.vstack([sites, instance.existing_sites]), {}
    for place, site in enumerate(sites):
        near = np.hypot(*(all_sites - site).T) <= reach
        near[place : len(sites)] = False
        if near.any():
            same_spot[place] = int(np.argmax(near))
    return same_spot
