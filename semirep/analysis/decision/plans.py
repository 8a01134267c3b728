"""A plan as a person sees it: which towns each facility serves, and whether each is needed."""

import math
from dataclasses import dataclass

import numpy as np

from semirep.analysis.decision.shortlist import Reason, Reasons, landmarks
from semirep.analysis.decision.sites import Site, describe
from semirep.jit import Flags, Floats, Ints
from semirep.model.allocation import Allocation, allocation_of, nearest_service
from semirep.model.city_arrays import NO_CEILING
from semirep.model.front import Front
from semirep.model.instance import Instance

# A new facility is needed if it serves this part of an equal share of the demand, and spares that demand the second
# part of its way. Without the second, two facilities side by side would both count, each serving its own side.
_FAIR_SHARE, _LEAST_SAVING = 0.1, 0.05
# Facilities nearer to each other than this share of the map's diagonal are on one spot.
_SAME_SPOT = 1e-3


@dataclass(frozen=True)
class PlannedFacility:
    label: str
    """Its name; or for a new one that is not on a listed site, its number."""
    existing: bool
    site: Site
    towns: int
    share: float
    """Of the demand."""
    repulsion: float
    needed: bool
    same_spot_as: str | None
    load: float
    """The demand that it takes."""
    capacity: float | None
    building_cost: float


@dataclass(frozen=True, eq=False)
class Plan:
    sites: Floats
    transport: float
    repulsion: float
    facilities: list[PlannedFacility]
    """The new ones, and then the existing."""
    mean_journey: float
    left_over: float
    """The demand that it cannot take. Only a user's proposal can have any."""

    @property
    def building_cost(self) -> float:
        return sum(facility.building_cost for facility in self.facilities)

    @property
    def hauling_cost(self) -> float:
        return self.transport - self.building_cost

    @property
    def new(self) -> list[PlannedFacility]:
        return self.facilities[: len(self.sites)]

    @property
    def shown(self) -> list[PlannedFacility]:
        """Of many existing ones, only those that serve somebody."""
        few = len(self.facilities) - len(self.sites) <= 10
        return [facility for facility in self.facilities if few or facility.towns or not facility.existing]


def plan_of(instance: Instance, sites: Floats) -> Plan:
    sites = np.array(sites, dtype=float).reshape(-1, 2)
    count, demand = len(sites), float(instance.cities.demand.sum())
    transport, repulsion = instance.evaluate(sites[None])[0].tolist()
    allocation, repulsions = allocation_of(instance, sites), instance.repulsion_at(sites)
    everywhere = np.vstack([sites, instance.existing_sites])
    names = instance.site_space.names_of(sites) or [""] * count
    labels = [name or str(number) for number, name in enumerate(names, 1)] + instance.existing_names
    towns = np.bincount(allocation.facility, minlength=len(labels))
    loads = np.bincount(allocation.facility, allocation.amount, len(labels))
    capacities, costs = _capacities_and_costs(instance, names)
    needed, twins = _needed(instance, sites, allocation), _twins(instance, sites)
    facilities = [
        PlannedFacility(
            label=label,
            existing=place >= count,
            site=describe(instance, everywhere[place, 0], everywhere[place, 1], names[place] if place < count else ""),
            towns=int(towns[place]),
            share=float(loads[place] / demand),
            repulsion=float(repulsions[place]) if place < count else 0.0,
            needed=place >= count or bool(needed[place]),
            same_spot_as=labels[twins[place]] if place in twins else None,
            load=float(loads[place]),
            capacity=capacities[place],
            building_cost=costs[place],
        )
        for place, label in enumerate(labels)
    ]
    mean_journey = float(allocation.amount @ allocation.journey) / demand
    return Plan(sites, transport, repulsion, facilities, mean_journey, instance.left_over(sites))


def _capacities_and_costs(instance: Instance, names: list[str]) -> tuple[list[float | None], list[float]]:
    """Return them for the new facilities of these names, and then for the existing ones."""
    listed, capacities, costs = instance.sites, list[float | None](), []
    for name in names:
        site = listed.names.index(name) if listed and name else None
        capacity, cost = (listed.capacity[site], listed.cost[site]) if listed and site is not None else (math.inf, 0)
        capacities.append(float(capacity) if math.isfinite(capacity) else None)
        costs.append(float(cost))
    return capacities + [each.capacity for each in instance.existing], costs + [0.0] * len(instance.existing)


def main_facilities(instance: Instance, plan: Plan) -> Ints:
    """Return for each city the index of the facility that gets most of its demand, or −1 for a neighbour."""
    return allocation_of(instance, plan.sites).main_facility(len(instance.cities))


def landmarks_of(instance: Instance, front: Front) -> tuple[Front, Flags, dict[int, Reasons]]:
    """As `sifted`, with the ends and the knee of the plans that need all their facilities; or else the cheapest."""
    front, needs_all = sifted(instance, front)
    useful = np.flatnonzero(needs_all)
    if not len(useful):
        return front, needs_all, {0: (Reason.CHEAPEST,)}
    return front, needs_all, {int(useful[index]): why for index, why in landmarks(front.values[useful]).items()}


def sifted(instance: Instance, front: Front) -> tuple[Front, Flags]:
    """The front, thinned if it is very large for its map; and for each plan, whether it needs all its facilities."""
    if not instance.shares_demand:
        return front, np.ones(len(front), dtype=bool)
    front = front.thinned(max(1_000_000_000 // (instance.facilities * (len(instance.cities) + 5000)), 100))
    return front, np.array([_needed(instance, sites).all() for sites in front.plans])


def _needed(instance: Instance, sites: Floats, allocation: Allocation | None = None) -> Flags:
    demand, count = instance.cities.demand, len(sites)
    fair_share = _FAIR_SHARE * demand.sum() / (count + len(instance.existing))
    if instance.listed_sites and instance.listed_sites.has_capacities:  # two full facilities side by side both count
        allocation = allocation or allocation_of(instance, sites)
        loads = np.bincount(allocation.facility, allocation.amount, count)[:count]
        takes_enough: Flags = (loads >= fair_share) | instance.listed_sites.cannot_be_spared(sites, demand.sum())
        return takes_enough
    service = nearest_service(instance, sites)
    served, travelled, without = (
        np.bincount(service.nearest + 1, amounts, count + 1)[1:]
        for amounts in (demand, demand * service.distance, demand * service.second_distance)
    )
    needed: Flags = (served >= fair_share) & (travelled <= (1 - _LEAST_SAVING) * without)
    if instance.sites and instance.sites.matrix is not None:  # it may be the only site that a small town can use
        needed[service.nearest[(service.second_distance >= NO_CEILING) & (demand > 0) & (service.nearest >= 0)]] = True
    return needed


def _twins(instance: Instance, sites: Floats) -> dict[int, int]:
    """For each new facility on the spot of an earlier or an existing one, that one's index."""
    reach = _SAME_SPOT * math.dist(instance.arrays.lower, instance.arrays.upper)
    everywhere, twins = np.vstack([sites, instance.existing_sites]), {}
    for place, site in enumerate(sites):
        near = np.hypot(*(everywhere - site).T) <= reach
        near[place : len(sites)] = False
        if near.any():
            twins[place] = int(np.argmax(near))
    return twins
