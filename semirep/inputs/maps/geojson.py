"""GeoJSON geometries as Shapely's, with errors that name what is wrong."""

from typing import Any

import numpy as np
import shapely

from semirep.errors import SemirepError, brief
from semirep.jit import Floats

_PARTS = {"MultiPoint": "Point", "MultiLineString": "LineString", "MultiPolygon": "Polygon"}
_EMPTY: tuple[Any, ...] = ([], [[]])


def geometry_of(geojson: Any) -> shapely.Geometry:
    """Heights are dropped. The geometry is not checked for validity."""
    if not isinstance(geojson, dict) or not isinstance(kind := geojson.get("type"), str):
        raise SemirepError(f"expected a GeoJSON geometry, not {brief(geojson)}")
    if kind == "GeometryCollection":
        return shapely.GeometryCollection([geometry_of(part) for part in _listed(geojson.get("geometries"))])
    coordinates = _listed(geojson.get("coordinates"))
    if kind in _PARTS:
        return getattr(shapely, kind)([_simple(_PARTS[kind], part) for part in coordinates if part not in _EMPTY])
    return shapely.GeometryCollection() if coordinates in _EMPTY else _simple(kind, coordinates)


def _simple(kind: str, coordinates: Any) -> shapely.Geometry:
    if kind not in _PARTS.values():
        raise SemirepError(f"{brief(kind)} is not a type of GeoJSON geometry")
    if not _listed(coordinates):
        raise SemirepError(f"a {kind} has no coordinates")
    if kind == "Point":
        return shapely.Point(_positions([coordinates], 1)[0])
    if kind == "LineString":
        return shapely.LineString(_positions(coordinates, 2))
    shell, *holes = (_positions(ring, 3) for ring in coordinates)
    return shapely.Polygon(shell, holes)


def _positions(positions: Any, fewest: int) -> Floats:
    try:
        pairs = [position[:2] for position in _listed(positions)]
        if {type(value) for pair in pairs for value in pair} <= {int, float}:
            points = np.array(pairs, dtype=float)
            if points.shape[1:] == (2,) and len(points) >= fewest and np.isfinite(points).all():
                return points
    except (TypeError, ValueError, KeyError, OverflowError):
        pass
    raise SemirepError(f"expected {fewest} or more positions [x, y] of finite numbers, not {brief(positions)}")


def _listed(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise SemirepError(f"a GeoJSON geometry needs a list here, not {brief(value)}")
    return value
