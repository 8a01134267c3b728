"""From the coordinate system that a file declares, or the user names, to WGS84."""

import re
from contextlib import suppress
from typing import Any

import numpy as np

from semirep.errors import SemirepError, brief, first_line
from semirep.inputs.files.source import Source
from semirep.jit import Floats
from semirep.notices import Notice

_WGS84 = re.compile(r"(urn:ogc:def:crs:)?(EPSG::?4326|OGC:(1\.3)?:?CRS84)", re.IGNORECASE)
_CODE = re.compile(r"(urn:ogc:def:crs:)?[A-Z]+:[0-9.]*:?\w+", re.IGNORECASE)
# An address that only spells out a code.
_ADDRESS = re.compile(r"https?://www\.opengis\.net/(?:def/crs/(\w+)/[0-9.]+/|gml/srs/(epsg)\.xml#)(\w+)")
# WKT and PROJ strings can name grid files, on disk or at an address.
_NAMES_A_FILE = re.compile(r"PARAMETERFILE|PROJ4_GRIDS|grids\s*=|init\s*=|file\s*=|PROJ-based", re.IGNORECASE)
# Points this many degrees of longitude and latitude beyond a system's area get a warning, or an error.
# The tolerance is needed because a country often uses one zone for all of its land.
_STRETCHED, _FAR_OUTSIDE = (1, 1), (12, 5)


class System:
    """A coordinate system. The first coordinate is always the longitude or easting."""

    def __init__(self, definition: str | None, *, from_file: bool = False) -> None:
        self.name, self.projected, self.from_file = "WGS84", False, from_file
        self._crs: Any = None
        if definition and (address := _ADDRESS.fullmatch(definition)):
            definition = f"{address[1] or address[2]}:{address[3]}"
        if definition is None or _WGS84.fullmatch(definition):
            return
        import pyproj

        # Web Mercator's usual WKT has nadgrids=@null, which is no file.
        plain_wkt = definition.endswith("]") and not _NAMES_A_FILE.search(definition.replace("nadgrids=@null", ""))
        if from_file and not (plain_wkt or _CODE.fullmatch(definition)):
            raise SemirepError("its CRS is unknown or refers to other files: save it with an EPSG code")
        pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
        try:
            self._crs = pyproj.CRS(definition)
            self._transformer = pyproj.Transformer.from_crs(self._crs, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError as error:
            raise SemirepError(f"the CRS {brief(definition)} cannot be used: {first_line(error)[:100]}") from None
        self.name, self.projected = self._crs.name, self._crs.is_projected
        self.metres_per_unit = self._crs.axis_info[0].unit_conversion_factor

    def is_same(self, other: "System") -> bool:
        if self._crs is None or other._crs is None:
            return self._crs is other._crs
        return self.name == other.name or bool(self._crs.equals(other._crs, ignore_axis_order=True))

    @property
    def may_call_the_northing_x(self) -> bool:
        """Whether the system puts the northing first, and does not itself call that axis Y."""
        first = self._crs.axis_info[0] if self.projected else None
        return first is not None and first.direction == "north" and first.abbrev != "Y"

    @property
    def vertical_unit(self) -> str:
        """The unit of heights, if the system has a vertical part."""
        return next((axis.unit_name for axis in self._crs.axis_info if axis.direction == "up"), "") if self._crs else ""

    def ground_steps(self, points: Floats, step: Floats) -> tuple[Floats, Floats]:
        """Return the metres east and north on the ground that a step in this system makes at each point."""
        import pyproj

        start, end = (self.unchecked_wgs84(points + half) for half in (-step / 2, step / 2))
        bearing, _, length = pyproj.Geod(ellps="WGS84").inv(*start.T.copy(), *end.T.copy())
        return length * np.sin(np.radians(bearing)), length * np.cos(np.radians(bearing))

    def unchecked_wgs84(self, points: Floats) -> Floats:
        return points if self._crs is None else np.column_stack(self._transformer.transform(*points.T.copy()))

    def from_wgs84(self, lonlat: Floats) -> Floats:
        if self._crs is None:
            return lonlat
        return np.column_stack(
            self._transformer.transform(lonlat[:, 0].copy(), lonlat[:, 1].copy(), direction="INVERSE")
        )

    def to_wgs84(self, points: Floats, key: str) -> Floats:
        """Convert points to WGS84 and check them. `key` is the setting by which the user can name the system."""
        if self.projected and len(points) and np.abs(points).max() <= 180:
            raise SemirepError(f"its coordinates look like degrees, not like {self.name}: check {key}")
        points = self.unchecked_wgs84(points)
        outside = ~(np.abs(points) <= (360, 90)).all(axis=1)
        if not outside.any():
            return points
        x, y = points[np.argmax(outside)]
        if self._crs is not None:
            raise SemirepError(f"some coordinates lie outside {self.name}: check {key}")
        if (np.abs(points) <= (90, 360)).all():
            raise SemirepError(f"latitude {y:g} is beyond 90°: longitude and latitude seem to be swapped")
        if outside.mean() < 0.5:
            raise SemirepError(f"({x:.10g}, {y:.10g}) is not a longitude and latitude, unlike the other points")
        raise SemirepError(
            f"({x:.10g}, {y:.10g}) is not a longitude and latitude. If the coordinates are projected, "
            f"set {key} to the EPSG code that their publisher states"
        )

    def doubts(self, points: Floats, key: str) -> list[str]:
        """Return notes on using this system for these points. Raise an error if the user named one that cannot fit."""
        if self._crs is None or not len(points):
            return []
        lonlat, notes = self.to_wgs84(points[:: len(points) // 2000 + 1], key), list[str]()
        if self.share_outside(lonlat, _STRETCHED) > 0.5:
            lon, lat = np.median(lonlat, axis=0)
            fault = (
                f"in {self.name} it lies around longitude {lon:.1f}, latitude {lat:.1f}, outside that system's "
                f"area ({self._crs.area_of_use.name[:60].rstrip('.')}): check {key}"
            )
            if self.share_outside(lonlat, _FAR_OUTSIDE) > 0.5 and not self.from_file:
                raise SemirepError(fault)
            notes.append(Notice.doubt(fault))
        self._transformer.transform(*points[len(points) // 2])
        operation = self._transformer
        with suppress(RuntimeError):  # there is no choice between operations
            operation = self._transformer.get_last_used_operation()
        if "ballpark" in operation.description.lower():
            notes.append(
                Notice.doubt(
                    f"no exact conversion (datum shift) from {self.name} is known for this area, "
                    "so locations may be a few hundred metres off"
                )
            )
        elif operation.accuracy > 1:
            notes.append(f"the conversion (datum shift) from {self.name} is accurate to about {operation.accuracy:g} m")
        return notes

    def share_outside(self, lonlat: Floats, margin: tuple[float, float] = _FAR_OUTSIDE) -> float:
        """Return the share of the points that lie beyond the area for which the system is meant."""
        if self._crs is None or (area := self._crs.area_of_use) is None:
            return 0.0
        width = (area.east - area.west) % 360 or 360
        with np.errstate(invalid="ignore"):
            inside = (lonlat[:, 0] - area.west + margin[0]) % 360 <= width + 2 * margin[0]
        inside &= (lonlat[:, 1] >= area.south - margin[1]) & (lonlat[:, 1] <= area.north + margin[1])
        return float(1 - inside.mean())


def system_for(source: Source, declared: str | None, *, in_degrees: bool) -> tuple[System, list[str]]:
    """Return a file's system and notes on that choice. `in_degrees` says whether its numbers could be degrees."""
    shared = source.shared_crs
    if source.crs:
        system = System(source.crs)
        try:
            own = System(declared, from_file=True) if declared else system
        except SemirepError:
            return system, [f"the CRS that it declares cannot be used, and it is read in {system.name} as you said"]
        if not system.is_same(own):
            return system, [Notice.warning(f"it declares {own.name}, and is read in {system.name} as you said")]
        return system, []
    if declared:
        system = System(declared, from_file=True)
        if shared and system.is_same(System(shared.definition)):
            shared.used = True
        return system, []
    if shared:
        system = System(shared.definition)
        if system.projected != in_degrees:
            shared.used = True
            return system, [f"it declares no CRS and is taken to be in {system.name}"]
        if in_degrees:
            return System(None), [f"it is in degrees, so it is taken to be in WGS84 and not in {system.name}"]
    return System(None), []
