"""Geometries in degrees, cut to a window and laid onto the plane."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
import shapely.affinity

from semirep.inputs.maps.layers import STEP_DEGREES, in_steps
from semirep.jit import Floats, Ints
from semirep.model.features import Area, Disc
from semirep.model.projection import Projection


def window_around(box: shapely.Geometry, projection: Projection) -> shapely.Geometry:
    """Return the range of longitudes and latitudes around a box of the map, to clip a national layer to."""
    lon, lat = projection.to_degrees(shapely.get_coordinates(box.segmentize(box.length / 400))).T
    lon = (lon - projection.lon + 180) % 360 - 180
    if np.ptp(lon) > 300:  # it holds a pole
        south, north = (lat.min(), 90) if lat[0] > 0 else (-90, lat.max())
        return shapely.box(projection.lon - 360, south, projection.lon + 360, north)
    return shapely.box(projection.lon + lon.min(), lat.min(), projection.lon + lon.max(), lat.max())


def on_the_globe(lonlat: Floats) -> Floats:
    """Return points in space, in km. The distance between two that are near each other is that on the ground."""
    lon, lat = np.radians(np.nan_to_num(lonlat, posinf=0, neginf=0)).reshape(-1, 2).T
    points: Floats = 6371 * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return points


def parts_of(geometries: Sequence[shapely.Geometry]) -> list[shapely.Geometry]:
    return list(parts_with_owners(geometries)[0])


def parts_with_owners(geometries: Sequence[shapely.Geometry]) -> tuple[Any, Ints]:
    """Return the points, lines and polygons that the geometries are made of, and the index of each one's geometry."""
    parts, owners = shapely.get_parts(np.array(geometries, dtype=object), return_index=True)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, outer = shapely.get_parts(parts, return_index=True)
        owners = owners[outer]
    is_present = ~shapely.is_empty(parts)
    return parts[is_present], owners[is_present]


def polygons_in(geometries: Sequence[shapely.Geometry]) -> list[shapely.Geometry]:
    return [part for part in parts_of(geometries) if part.geom_type == "Polygon"]


def beside(longitude: float, geometry: shapely.Geometry) -> shapely.Geometry:
    """Shift a geometry by multiples of 360° to lie near a longitude, so that halves cut at 180° meet again."""
    west, _, east, _ = geometry.bounds
    turns = round((longitude - (west + east) / 2) / 360)
    return shapely.transform(geometry, lambda points: points + np.array([360.0 * turns, 0])) if turns else geometry


def on_every_turn(geometry: shapely.Geometry) -> shapely.Geometry:
    """Return a geometry with its copies 360° to the west and the east, so that it meets one that runs past 180°."""
    return shapely.union_all([shapely.affinity.translate(geometry, turn) for turn in (-360, 0, 360)])


def projected(geometry: shapely.Geometry, projection: Projection) -> shapely.Geometry:
    flat = shapely.transform(in_steps(geometry, STEP_DEGREES), projection.to_km)
    return flat if flat.is_valid else shapely.make_valid(flat, method="structure", keep_collapsed=False)


# Borders move this far towards the allowed side, so that a site on one is allowed in the user's own GIS too.
MARGIN_KM = 2e-5


def widened(geometry: shapely.Geometry, km: float, arc_steps: int = 16) -> shapely.Geometry:
    """Buffer a geometry by a little more than `km`, so that no chord of a rounded corner comes nearer than that.

    A chord can span up to one and a half steps of the arc.
    """
    return geometry.buffer(km / math.cos(1.5 * math.pi / (4 * arc_steps)) + MARGIN_KM, quad_segs=arc_steps)


def taken(zones: Sequence[Disc | Area], land: shapely.Geometry) -> str:
    """Say how much of the land the zones cover."""
    return area_in_words(area_taken(zones, land), land)


def area_taken(zones: Sequence[Disc | Area], land: shapely.Geometry) -> float:
    shapes = [
        each.geometry if isinstance(each, Area) else shapely.Point(each.x, each.y).buffer(each.radius) for each in zones
    ]
    parts = shapely.get_parts(shapes[0] if len(shapes) == 1 else shapely.union_all(shapes))
    shapely.prepare(land)
    inside = shapely.contains(land, parts)  # land cover has thousands of parts, and few of them need cutting
    return float(shapely.area(parts[inside]).sum() + shapely.area(shapely.intersection(parts[~inside], land)).sum())


def area_in_words(area: float, land: shapely.Geometry) -> str:
    removed = f"which removes {area:,.1f} km² ({area / land.area:.1%} of the region)"
    return removed if area else f"{removed}, so it has no effect"
