"""What stands on the map beside the cities: protected zones, and the facilities that are there already."""

from dataclasses import dataclass

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, check_number


@dataclass(frozen=True)
class Disc:
    """A protected disc, in the instance's units. It is Euclidean whatever the norm."""

    x: float
    y: float
    radius: float
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", _text(self.name))
        for name, low in (("x", -limits.MAGNITUDE), ("y", -limits.MAGNITUDE), ("radius", 0)):
            check_number(f"a protected disc's {name}", getattr(self, name), low, limits.MAGNITUDE)


@dataclass(frozen=True)
class Area:
    """A protected Shapely polygon or multipolygon."""

    geometry: shapely.Geometry
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", _text(self.name))
        check_polygon(self.geometry, f"protected area {self.name}".strip())


class Margin(Area):
    """A strip along the borders that is too narrow for the facility. It is forbidden, but is no protected land."""


class Unscored(Area):
    """The land on which the instance's impact has no value. It is forbidden, but is no protected land."""


@dataclass(frozen=True)
class Facility:
    """A facility that is there already, in the instance's units. It may stand near the map, and meets no objections."""

    x: float
    y: float
    name: str = ""
    capacity: float | None = None
    """The most demand that it can take. None is no limit. A capacity needs listed sites."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", _text(self.name))
        if self.capacity is not None:
            check_number("an existing facility's capacity", self.capacity, 0, limits.MAGNITUDE)
        for name in ("x", "y"):
            check_number(f"an existing facility's {name}", getattr(self, name), -limits.MAGNITUDE, limits.MAGNITUDE)


def _text(name: object) -> str:
    return "" if name is None else str(name)


def check_polygon(geometry: object, what: str) -> None:
    if not isinstance(geometry, shapely.Polygon | shapely.MultiPolygon) or geometry.is_empty:
        raise SemirepError(f"{what} must be a Polygon or a MultiPolygon, and not an empty one")
    if not np.abs(geometry.bounds).max() <= limits.MAGNITUDE:
        raise SemirepError(f"{what} must have coordinates within ±{limits.MAGNITUDE:g}")
    if not geometry.is_valid:
        raise SemirepError(f"{what} is not a valid polygon: {shapely.is_valid_reason(geometry)}")
    if geometry.area < limits.MAGNITUDE**-2:
        raise SemirepError(f"{what} is too small to compute with: its area is {geometry.area:g}")
