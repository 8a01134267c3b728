"""A plan as a person sees it: which towns each facility serves, and whether each is needed."""

import math
from dataclasses import dataclass

import numpy as np

from semirep.analysis.decision.shortlist import Reason, Reasons, landmarks
from semirep.analysis.decision.sites import Site, describe
from semirep.jit import Flags, Floats, Ints
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.model.service import Service, service_of

# A new facility is needed if it serves this part of an equal share of the demand, and spares that demand the second
# part of its way. Without the second, two facilities side by side would both count, each serving its own side.
_FAIR_SHARE, _LEAST_SAVING = 0.1, 0.05
# Facilities nearer to each other than this share of the map's diagonal are on one spot.
_SAME_SPOT = 1e-3


@dataclass(frozen=True)
class PlannedFacility:
    label: str
    """A new one's number, or an existing one's name."""
    existing: bool
    site: Site
    towns: int
    share: float
    """Of the demand."""
    repulsion: float
    needed: bool
    same_spot_as: str | None


@dataclass(frozen=True, eq=False)
class Plan:
    sites: Floats
    transport: float
    repulsion: float
    facilities: list[PlannedFacility]
    """The new ones, and then the existing."""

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
    count, demand = len(sites), instance.cities.demand
    service, repulsions = _service(instance, sites), instance.repulsion_at(sites)
    served_by = _served_by(instance, service, count)
    everywhere = np.vstack([sites, instance.existing_sites])
    labels = [str(number) for number in range(1, count + 1)] + instance.existing_names
    towns = np.bincount(served_by + 1, minlength=len(labels) + 1)[1:]
    shares = np.bincount(served_by + 1, demand, len(labels) + 1)[1:] / demand.sum()
    needed, twins = _needed(instance, service, count), _twins(instance, sites)
    facilities = [
        PlannedFacility(
            label=label,
            existing=place >= count,
            site=describe(instance, *everywhere[place]),
            towns=int(towns[place]),
            share=float(shares[place]),
            repulsion=float(repulsions[place]) if place < count else 0.0,
            needed=place >= count or bool(needed[place]),
            same_spot_as=labels[twins[place]] if place in twins else None,
        )
        for place, label in enumerate(labels)
    ]
    transport, repulsion = instance.evaluate(sites[None])[0].tolist()
    return Plan(sites, transport, repulsion, facilities)


def assignment(instance: Instance, plan: Plan) -> tuple[Ints, Floats]:
    """For each city, its index into the plan's facilities, or −1 if it is a neighbour; and its distance."""
    service = _service(instance, plan.sites)
    return _served_by(instance, service, len(plan.sites)), service.distance


def _service(instance: Instance, sites: Floats) -> Service:
    return service_of(instance.journeys(sites), instance.arrays.cities.ceiling)


def _served_by(instance: Instance, service: Service, count: int) -> Ints:
    served_by = np.where(service.nearest >= 0, service.nearest, count + instance.nearest_existing)
    served_by[~instance.cities.served] = -1
    return served_by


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
    return front, np.array([_needed(instance, _service(instance, sites), len(sites)).all() for sites in front.plans])


def _needed(instance: Instance, service: Service, count: int) -> Flags:
    demand = instance.cities.demand
    served, travelled, without = (
        np.bincount(service.nearest + 1, amounts, count + 1)[1:]
        for amounts in (demand, demand * service.distance, demand * service.second_distance)
    )
    equal_share = demand.sum() / (count + len(instance.existing))
    needed: Flags = (served >= _FAIR_SHARE * equal_share) & (travelled <= (1 - _LEAST_SAVING) * without)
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
