"""Facts about real places beyond the model. They inform the report, change no result, and are not saved."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from semirep.jit import Flags, Floats
from semirep.model.population import Population

_THINGS = {
    "homes": "a home",
    "water": "water",
    "airports": "an airport",
    "cemeteries": "a cemetery",
    "reserves": "a nature reserve",
    "military": "military land",
}


@dataclass(frozen=True, eq=False)
class LandRule:
    key: str
    """The rule's key under `problem.setbacks_km`."""
    setback_km: float | None
    """None if the user dropped the rule."""
    features: Any
    """An array of geometries."""

    @property
    def thing(self) -> str:
        return _THINGS[self.key]

    @property
    def broken(self) -> str:
        """Where a site is that breaks this rule, in words. It is also the name of the rule's zone."""
        return f"within {self.setback_km:g} km of {self.thing}" if self.setback_km else self.inside

    @property
    def inside(self) -> str:
        return {"homes": "among homes", "military": "on military land"}.get(self.key, f"in {self.thing}")

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.features)

    def distance(self, x: float, y: float) -> float:
        """Return the distance from a point to the nearest feature, which is 0 inside one."""
        distances = self._tree.query_nearest(shapely.Point(x, y), return_distance=True, all_matches=False)[1]
        return float(distances.min(initial=math.inf))

    def has_feature_within(self, points: Floats, distance: float) -> Flags:
        near = self._tree.query_nearest(shapely.points(points), max_distance=distance, all_matches=False)[0]
        return np.isin(np.arange(len(points)), near)


@dataclass(frozen=True, eq=False)
class MappedLand:
    """The homes, the water and the other features that an OpenStreetMap extract shows within a box."""

    path: Path
    box: shapely.Geometry
    rules: Mapping[str, LandRule]
    sea: shapely.Geometry
    dwellings: Floats
    """The middle of each building in which people may live."""
    places: list[tuple[str, float, float]]
    """The name, x and y of each town, village and hamlet."""
    is_applied: bool = True
    """Whether the rules are among the instance's zones. If not, the extract was given only for its roads."""
    has_given_region: bool = True
    """Whether the user gave a region. If not, `problem.osm` would ask for one."""


@dataclass(frozen=True, eq=False)
class Context:
    protected_land_given: bool = False
    """The user named protected land, whether or not any of it lies on the map."""
    uncounted_border: shapely.Geometry | None = None
    """The part of the region's border that is not coast and beyond which nobody is counted, or None if unknown."""
    mapped_land: MappedLand | None = None
    fine_population: Population | None = None
    """The population grid, before small cells were merged."""
    buffer_km: float | None = None
    """`problem.buffer_km`, if the instance was read with it."""
