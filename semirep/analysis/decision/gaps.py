"""What the map was not given, and which shortlisted sites that puts in doubt."""

from dataclasses import dataclass

import numpy as np
import shapely

from semirep.analysis.decision.plans import Plan
from semirep.model.cities import BETA_TIMES_FADE
from semirep.model.instance import Instance


@dataclass(frozen=True)
class Gaps:
    """Whether each is missing."""

    neighbours: bool = False
    protected: bool = False

    @classmethod
    def of(cls, instance: Instance) -> "Gaps":
        """As far as the instance alone shows it."""
        is_real = instance.crs is not None
        return cls(is_real and bool(instance.cities.demand.all()), is_real and not instance.protected)


def near_the_border(instance: Instance, plan: Plan) -> dict[str, float]:
    """By label, the distance of each new facility to which a tenth of a town on the border would object."""
    reach = float(np.median((BETA_TIMES_FADE / 2 - instance.cities.alpha) / instance.cities.beta))
    distances = shapely.distance(instance.region.boundary, shapely.points(plan.sites)).tolist()
    return {each.label: distance for each, distance in zip(plan.new, distances, strict=True) if distance < reach}
