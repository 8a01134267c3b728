"""The data or the land that an instance lacks, and the shortlisted sites that are in doubt as a result."""

from dataclasses import dataclass

import numpy as np
import shapely

from semirep.analysis.decision.plans import Plan
from semirep.analysis.decision.scarcity import Scarcity, scarcity_of
from semirep.model.features import Margin, Unscored
from semirep.model.instance import Instance


@dataclass(frozen=True)
class Gaps:
    uncounted_border: shapely.Geometry | None = None
    """The part of the border beyond which nobody is counted, if there is any."""
    lacks_protected_land: bool = False
    has_towns_beyond: bool = False
    """Whether some of the served towns lie outside the region, and object from there."""
    scarcity: Scarcity | None = None
    """It is set if the rules leave almost no land."""

    @classmethod
    def of(cls, instance: Instance) -> "Gaps":
        if instance.crs is None:  # Only real places can have neighbours or protected land that the data omit.
            return cls()
        border = instance.context.uncounted_border
        if border is None and instance.cities.served.all() and not instance.residents.is_fine_grained:
            border = instance.region.boundary
        if not instance.site_impact.counts_objections:
            border = None
        has_protected_land = instance.context.protected_land_given or not all(
            isinstance(zone, Margin | Unscored) for zone in instance.protected
        )
        served = instance.cities.points[instance.cities.served]
        return cls(
            None if border is None or border.is_empty else border,
            lacks_protected_land=not has_protected_land,
            has_towns_beyond=not (
                instance.residents.is_fine_grained or shapely.intersects_xy(instance.region, served).all()
            ),
            scarcity=scarcity_of(instance),
        )

    def near_the_border(self, instance: Instance, plan: Plan) -> dict[str, float]:
        """Return the distance to the uncounted border of each new facility that is near it, by label.

        A facility is near if more than a tenth of a typical town on that border would object to it.
        """
        if self.uncounted_border is None:
            return {}
        reach = float(np.median(instance.residents.curve.distance_at(0.1)))
        distances = shapely.distance(self.uncounted_border, shapely.points(plan.sites)).tolist()
        return {each.label: distance for each, distance in zip(plan.new, distances, strict=True) if distance < reach}
