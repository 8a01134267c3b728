"""The local map on which places are solved: azimuthal equidistant, in kilometres."""

import re
import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from semirep.errors import SemirepError, brief
from semirep.jit import Floats

_DEFINITION = "+proj=aeqd +lat_0={} +lon_0={} +datum=WGS84 +units=km"


@dataclass(frozen=True)
class Projection:
    lon: float
    lat: float

    @classmethod
    def around(cls, points: Floats) -> "Projection":
        """Return a projection centred on rows of longitude and latitude. It uses 3D vectors, so it can span 180°."""
        directions = _directions(points)
        x, y, z = (directions.min(axis=0) + directions.max(axis=0)) / 2
        lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        return cls(round(float(lon), 4), round(float(lat), 4))

    @classmethod
    def parse(cls, definition: object) -> "Projection":
        """Parse a definition in semirep's own form only: a general PROJ string could make a data file name files."""
        pattern = re.escape(_DEFINITION).replace(r"\{\}", r"(-?[0-9]{1,3}(?:\.[0-9]+)?)")
        found = re.fullmatch(pattern, definition) if isinstance(definition, str) else None
        if not found or abs(float(found[1])) > 90 or abs(float(found[2])) > 180:
            raise SemirepError(f"crs must read '{_DEFINITION.format('LAT', 'LON')}', not {brief(definition)}")
        return cls(float(found[2]), float(found[1]))

    @property
    def definition(self) -> str:
        return _DEFINITION.format(
            np.format_float_positional(self.lat, trim="0"), np.format_float_positional(self.lon, trim="0")
        )

    @cached_property
    def _proj(self) -> Any:
        import pyproj

        return pyproj.Proj(self.definition)

    def to_km(self, points: Floats) -> Floats:
        return np.column_stack(self._proj(*points.T.copy()))

    def to_degrees(self, points: Floats) -> Floats:
        return np.column_stack(self._proj(*points.T.copy(), inverse=True))

    def distortion(self, points: Floats) -> float:
        """Return a bound on the stretch of distances among the points: c / sin c − 1 at the largest angle c."""
        cosines = _directions(points) @ _directions(np.array([[self.lon, self.lat]]))[0]
        angle = np.arccos(np.clip(cosines.min(), -1, 1))
        return float(1 / max(np.sinc(angle / np.pi), 1e-9) - 1)


def own_crs(crs: object) -> str | None:
    """Return the crs if it has semirep's own form. Drop another projected one with a warning; refuse the rest."""
    if not crs:
        return None
    with suppress(SemirepError):
        return Projection.parse(crs).definition
    import pyproj

    with suppress(pyproj.exceptions.CRSError):
        if pyproj.CRS(crs).is_projected:
            remedy = "for longitudes and latitudes in the results, use read_places"
            warnings.warn(f"crs {brief(crs)} is dropped, and the coordinates are a plane: {remedy}", stacklevel=4)
            return None
    raise SemirepError(f"an Instance is planar, and crs {brief(crs)} is no plane: for real places use read_places")


def _directions(points: Floats) -> Floats:
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
