"""The continuous map: a facility may stand on any allowed point, and a norm measures the journeys."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from semirep.jit import Flags, Floats, inline, leaf
from semirep.model.city_arrays import CityArrays
from semirep.model.constraints import Constraints, total_excess
from semirep.model.nearest_allowed import push_out
from semirep.model.residents.base import Residents
from semirep.model.residents.kinds import ResidentArrays, open_on_map, values_on_map
from semirep.model.sites.base import SiteSpace
from semirep.model.travel import StraightLines
from semirep.model.zones import Zones, violation_at


class MapArrays(NamedTuple):
    zones: Zones
    residents: ResidentArrays


@dataclass(frozen=True, eq=False)
class ContinuousMap(SiteSpace):
    """The land and its residents. Every instance has one, even if its sites are a finite set."""

    land: shapely.Geometry
    zones: Zones
    constraints: Constraints
    cities: CityArrays
    """The cities as if there were no existing facility, so that none has a ceiling."""
    residents: Residents
    towns: Floats
    """The cities' points."""

    @property
    def arrays(self) -> MapArrays:
        return MapArrays(self.zones, self.residents.arrays)

    def journeys(self, points: Floats) -> Floats:
        table: Floats = StraightLines(self.residents.norm).between(points, self.towns)
        return table

    def allows(self, points: Floats) -> Flags:
        """Return whether each point is on allowed land and meets the analytic constraints."""
        allowed = np.empty(len(points), dtype=bool)
        _fill_allowed(self.zones, np.array(points, dtype=float, order="C"), allowed)
        if self.constraints:
            allowed[allowed] = total_excess(self.constraints, points[allowed]) == 0
        return allowed

    def repulsion_at(self, points: Floats) -> Floats:
        repulsion = np.empty(len(points))
        _fill_repulsion(self.residents.arrays, self.cities, np.array(points, dtype=float, order="C"), repulsion)
        return repulsion


@leaf
def _fill_allowed(zones: Zones, points: Floats, allowed: Flags) -> None:
    for point in range(len(points)):
        allowed[point] = violation_at(zones, points[point, 0], points[point, 1]) == 0


@leaf
def _fill_repulsion(residents: ResidentArrays, cities: CityArrays, points: Floats, repulsion: Floats) -> None:
    for point in range(len(points)):
        repulsion[point] = values_on_map(residents, cities, cities.ceiling, points[point, 0], points[point, 1])[1]


@inline
def map_violation(space: MapArrays, x: float, y: float) -> float:
    return violation_at(space.zones, x, y)


@inline
def map_feasible_site(space: MapArrays, x: float, y: float) -> tuple[float, float]:
    return push_out(space.zones, x, y)


@inline
def map_values(space: MapArrays, cities: CityArrays, ceiling: Floats, x: float, y: float) -> tuple[float, float]:
    return values_on_map(space.residents, cities, ceiling, x, y)


@inline
def map_opening(space: MapArrays, cities: CityArrays, ceiling: Floats, x: float, y: float, lowered: Floats) -> float:
    return open_on_map(space.residents, cities, ceiling, x, y, lowered)
