"""What the map was not given, and which shortlisted sites that puts in doubt."""

from dataclasses import dataclass

import numpy as np
import shapely

from semirep.analysis.decision.plans import Plan
from semirep.model.features import Margin
from semirep.model.instance import Instance


@dataclass(frozen=True)
class Gaps:
    lacks_neighbours: bool = False
    lacks_protected_land: bool = False

    @classmethod
    def of(cls, instance: Instance) -> "Gaps":
        if instance.crs is None:  # only real places have a world around them
            return cls()
        has_neighbours = instance.context.neighbours_given or not instance.cities.served.all()
        has_protected_land = instance.context.protected_land_given or not all(
            isinstance(zone, Margin) for zone in instance.protected
        )
        return cls(lacks_neighbours=not has_neighbours, lacks_protected_land=not has_protected_land)


def near_the_border(instance: Instance, plan: Plan) -> dict[str, float]:
    """By label, the distance of each new facility to which a tenth of a town on the border would object."""
    reach = float(np.median(instance.residents.curve.distance_at(0.1)))
    distances = shapely.distance(instance.region.boundary, shapely.points(plan.sites)).tolist()
    return {each.label: distance for each, distance in zip(plan.new, distances, strict=True) if distance < reach}
