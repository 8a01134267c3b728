"""From the coordinate system that a file declares, or the user names, to WGS84."""

import re
from typing import Any

import numpy as np

from semirep.errors import SemirepError, brief, first_line
from semirep.jit import Floats

_WGS84 = re.compile(r"(urn:ogc:def:crs:)?(EPSG::?4326|OGC:(1\.3)?:?CRS84)", re.IGNORECASE)
_CODE = re.compile(r"(urn:ogc:def:crs:)?[A-Z]+:[0-9.]*:?\w+", re.IGNORECASE)
# WKT and PROJ strings can name grid files, on disk or at an address.
_NAMES_A_FILE = re.compile(r"PARAMETERFILE|PROJ4_GRIDS|grids\s*=|init\s*=|file\s*=|PROJ-based", re.IGNORECASE)


class System:
    """A coordinate system. The first coordinate is always the longitude or easting."""

    def __init__(self, definition: str | None, *, from_file: bool = False) -> None:
        self.name, self.projected, self.known = "WGS84", False, definition is not None
        self._transformer: Any = None
        if definition is None or _WGS84.fullmatch(definition):
            return
        import pyproj

        # Web Mercator's usual WKT has nadgrids=@null, which is no file.
        plain_wkt = definition.endswith("]") and not _NAMES_A_FILE.search(definition.replace("nadgrids=@null", ""))
        if from_file and not (plain_wkt or _CODE.fullmatch(definition)):
            raise SemirepError("its CRS is unknown or refers to other files: save it with an EPSG code")
        pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
        try:
            crs = pyproj.CRS(definition)
            self._transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError as error:
            raise SemirepError(f"the CRS {brief(definition)} cannot be used: {first_line(error)[:100]}") from None
        self.name, self.projected = crs.name, crs.is_projected
        self.metres_per_unit = crs.axis_info[0].unit_conversion_factor

    def to_wgs84(self, points: Floats, key: str) -> Floats:
        """`key` is the setting by which the user can name the system."""
        if self._transformer is not None:
            if self.projected and len(points) and np.abs(points).max() <= 180:
                raise SemirepError(f"its coordinates look like degrees, not like {self.name}: check {key}")
            points = np.column_stack(self._transformer.transform(*points.T.copy()))
        outside = ~(np.abs(points) <= (360, 90)).all(axis=1)
        if not outside.any():
            return points
        x, y = points[np.argmax(outside)]
        if self._transformer is not None:
            raise SemirepError(f"some coordinates lie outside {self.name}: check {key}")
        if (np.abs(points) <= (90, 360)).all():
            raise SemirepError(f"latitude {y:g} is beyond 90°: longitude and latitude seem to be swapped")
        if outside.mean() < 0.5:
            raise SemirepError(f"({x:.10g}, {y:.10g}) is not a longitude and latitude, as the others are")
        raise SemirepError(
            f"({x:.10g}, {y:.10g}) is not a longitude and latitude. If the coordinates are projected, "
            f"name their system, as in {key}=EPSG:25830"
        )
