"""Who bears a plan: the towns that object most, set against what they send."""

from dataclasses import dataclass

from semirep.analysis.decision.plans import Plan
from semirep.analysis.decision.sites import most_affected, seen_by_cities
from semirep.jit import Floats
from semirep.model.instance import Instance


@dataclass(frozen=True)
class AffectedTown:
    index: int
    name: str
    distance: float
    """The straight distance to the nearest new facility."""
    objections: float
    share_of_objections: float
    share_of_demand: float
    is_neighbour: bool


@dataclass(frozen=True, eq=False)
class Fairness:
    most_affected: list[AffectedTown]
    """The towns with the most objections come first."""
    objections_by_town: Floats


def fairness_of(instance: Instance, plan: Plan) -> Fairness:
    cities = instance.cities
    distances, objections = seen_by_cities(instance, plan.sites)
    affected = [
        AffectedTown(
            index=city,
            name=cities.names[city],
            distance=distance,
            objections=own,
            share_of_objections=min(own / plan.repulsion, 1.0),
            share_of_demand=float(cities.demand[city] / cities.demand.sum()),
            is_neighbour=not cities.served[city],
        )
        for city, distance, own in most_affected(distances, objections)
        if own > 0 and plan.repulsion > 0
    ]
    return Fairness(affected, objections)
