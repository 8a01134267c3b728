"""Which land a lorry can reach from the roads."""

import math
from dataclasses import dataclass

import numpy as np

from semirep.jit import Flags, Floats
from semirep.model.access import Access, AccessRoad, Fault
from semirep.model.roads.nearest import index_segments, nearest_segments
from semirep.model.roads.network import Roads
from semirep.model.travel import Length

_CROSSING = Fault("across water, a cliff, a railway or a motorway from the road", "set problem.check_crossings=false")
_STEEP = Fault("too far above or below the road", "raise problem.access_gradient or problem.access_km")
_NO_HEIGHTS = Fault("at an unknown height above the road", "give heights that cover them, as problem.heights")
_OUT_OF_USE = Fault(
    "only near roads that limits or one-way streets close to the lorry",
    "lower problem.lorry.tonnes or problem.lorry.height_m",
)


@dataclass(frozen=True, eq=False)
class RoadAccess(Access):
    roads: Roads

    @property
    def credit(self) -> str:
        return self.roads.credit

    @property
    def lines(self) -> Floats:
        return self.roads.nodes[self.roads.segments]

    @property
    def columns(self) -> set[str]:
        rules = self.roads.rules
        columns = {"access_rise", "slope"} if rules.heights else set()
        return columns | {"access_warning"} if rules.limits_the_gradient or rules.obstacles else columns

    @property
    def lacks_heights(self) -> bool:
        return self.roads.rules.gradient is not None and self.roads.rules.heights is None

    def reaches(self, points: Floats) -> Flags:
        return self.roads.joins(points, self.roads.access).segment >= 0

    def distances_around(self, x: float, y: float) -> dict[str, float]:
        return {"road": float(self.roads.joins(np.array([[x, y]])).distance[0])}

    def why_out_of_reach(self, x: float, y: float) -> list[str]:
        away, allowed = self.distances_around(x, y)["road"], self.roads.access
        if away <= allowed:
            return []
        road = "a road that the lorry can use" if self._lie_by_unused_roads(np.array([[x, y]]))[0] else "a road"
        return [f"{away:.1f} km from {road}, where {allowed:g} km is allowed"]

    def faults_of_far(self, points: Floats) -> dict[Fault, Flags]:
        too_far = Fault(
            f"over {self.roads.access:g} km from a road", "raise problem.access_km, or lower problem.spacing_km"
        )
        is_by_unused_road = self._lie_by_unused_roads(points)
        return {too_far: ~is_by_unused_road, _OUT_OF_USE: is_by_unused_road}

    def _lie_by_unused_roads(self, points: Floats) -> Flags:
        details = self.roads.details
        if not details or not len(details.out_of_use):
            return np.zeros(len(points), dtype=bool)
        index = index_segments(details.out_of_use.reshape(-1, 4))
        return nearest_segments(index, points, self.roads.access).segment >= 0

    def faults_of_near(self, points: Floats) -> dict[Fault, Flags]:
        rules = self.roads.rules
        if not (rules.obstacles or rules.limits_the_gradient):
            return {}
        on_the_road = self.roads.points_of(self.roads.joins(points))
        faults = {_CROSSING: rules.cross_an_obstacle(points, on_the_road)}
        if rules.limits_the_gradient:
            rises = rules.rises(points, on_the_road)
            faults[_STEEP] = rules.lengths(np.zeros(len(points)), rises) > self.roads.access
            faults[_NO_HEIGHTS] = np.isnan(rises)
        return faults

    def road_to(self, x: float, y: float) -> AccessRoad:
        site, rules, details = np.array([[x, y]]), self.roads.rules, self.roads.details
        joins = self.roads.joins(site)
        on_the_road = self.roads.points_of(joins)
        rises = rules.rises(site, on_the_road)
        length, rise = float(rules.lengths(joins.distance, rises)[0]), float(rises[0])
        faults, words = [fault for fault, flags in self.faults_of_near(site).items() if flags[0]], []
        if _CROSSING in faults:
            words.append(
                f"its way to the road crosses {' and '.join(rules.obstacles_between(site[0], on_the_road[0]))}"
            )
        if _STEEP in faults:
            words.append(
                f"it lies {abs(rise):,.0f} m {'above' if rise > 0 else 'below'} its road, so its access road would be "
                f"{length:.2f} km long, where {self.roads.access:g} km is allowed"
            )
        if _NO_HEIGHTS in faults:
            words.append("its height above the road is not known")
        slope = rules.heights.slope_at(x, y) if rules.heights else math.nan
        road_class = details.classes[details.class_of[joins.segment[0]]] if details else ""
        return AccessRoad(length, rise, slope, road_class, words)

    def described(self, length: Length) -> list[str]:
        rules, longest = self.roads.rules, length(self.roads.access)
        lines = [f"Sites lie within {longest} of a road."]
        if rules.heights and rules.gradient:
            lines.append(
                f"A site's access road may be no steeper than {100 * rules.gradient:g}%, so it winds where the "
                f"straight way is steeper. That longer way counts in the journeys, and may not exceed {longest}."
            )
        else:
            lines.append("The terrain between a site and its road was not checked.")
        if rules.obstacles:
            lines.append(
                "The straight way from a site to its road may not cross water, a cliff, a railway or a motorway. "
                "A stream can be bridged."
            )
        return [" ".join(lines)]
