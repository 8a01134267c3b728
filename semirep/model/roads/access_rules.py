"""What a site's access road must obey: a greatest gradient, and obstacles that it may not cross."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from semirep.jit import Flags, Floats
from semirep.model.roads.gradient import USUAL_GRADIENT, check_gradient


class Heights(ABC):
    """The heights of the ground. Points are rows of x and y, and what is not known is NaN."""

    @abstractmethod
    def rises(self, sites: Floats, on_the_road: Floats) -> Floats:
        """Return how many metres each site lies above the point where it joins the road."""

    def slope_at(self, x: float, y: float) -> float:
        """Return the slope of the ground in degrees."""
        return math.nan


@dataclass(frozen=True, eq=False)
class KnownRises(Heights):
    """What an instance file keeps of the heights: the rises of some sites, and of no other point."""

    sites: Floats
    metres: Floats

    @cached_property
    def _sorted(self) -> tuple[np.ndarray, Floats]:
        """The sites as complex numbers, which can be sorted and searched, and their rises. Both end with a stop."""
        keys, first = np.unique(_as_keys(self.sites), return_index=True)
        return np.append(keys, np.inf), np.append(self.metres[first], np.nan)

    def rises(self, sites: Floats, on_the_road: Floats) -> Floats:
        (keys, metres), wanted = self._sorted, _as_keys(sites)
        place = np.searchsorted(keys, wanted)
        return np.where(keys[place] == wanted, metres[place], np.nan)


def _as_keys(points: Floats) -> np.ndarray:
    return np.ascontiguousarray(points, dtype=float).view(complex).ravel()


@dataclass(frozen=True, eq=False)
class AccessRules:
    """Distances are in km, and heights in metres."""

    heights: Heights | None = None
    gradient: float | None = USUAL_GRADIENT
    """The steepest access road, as its rise for each unit of length. None drops the rule."""
    obstacles: Mapping[str, shapely.Geometry] = field(default_factory=dict)
    """The lines that it may not cross, under names such as "a river"."""

    def __post_init__(self) -> None:
        check_gradient(self.gradient)

    @property
    def limits_the_gradient(self) -> bool:
        return self.heights is not None and self.gradient is not None

    def rises(self, sites: Floats, on_the_road: Floats) -> Floats:
        return self.heights.rises(sites, on_the_road) if self.heights else np.full(len(sites), np.nan)

    def lengths(self, straight: Floats, rises: Floats) -> Floats:
        """An access road winds if it would otherwise be too steep. Where the rise is not known, it is straight."""
        return np.fmax(straight, np.abs(rises) / 1000 / self.gradient) if self.gradient else straight

    @cached_property
    def _all_obstacles(self) -> shapely.Geometry:
        lines = shapely.multilinestrings(shapely.get_parts(list(self.obstacles.values())))
        shapely.prepare(lines)
        return lines

    def cross_an_obstacle(self, sites: Floats, on_the_road: Floats) -> Flags:
        if not self.obstacles:
            return np.zeros(len(sites), dtype=bool)
        crosses: Flags = shapely.intersects(self._all_obstacles, shapely.linestrings(np.stack([sites, on_the_road], 1)))
        return crosses

    def obstacles_between(self, site: Floats, on_the_road: Floats) -> list[str]:
        way = shapely.LineString([site, on_the_road])
        return [name for name, lines in self.obstacles.items() if lines.intersects(way)]
