"""The report's map: outlines and towns, few enough for a browser to draw without lag."""

import math
from typing import Any

import numpy as np
import shapely

from semirep.analysis.decision.sites import largest_towns
from semirep.jit import Floats
from semirep.model.instance import Instance
from semirep.outputs.road_drawing import road_lines

MOST_DISCS, _CENTRES, _VERTICES = 6000, 1000, 60_000


def map_data(instance: Instance) -> dict[str, Any]:
    cities, size = instance.cities, math.dist(*np.reshape(instance.region.bounds, (2, 2)))
    largest = np.argsort(-cities.weight)
    discs = instance.protected_discs[np.argsort(-instance.protected_discs[:, 2])[:MOST_DISCS]]
    return {
        "region": _rings([instance.region], size),
        "protected": _rings([*instance.areas, *_circles(discs)], size),
        "discs": _rings(_circles(instance.city_discs[largest[:MOST_DISCS]]), size),
        "roads": _with_gaps(road_lines(instance), size),
        "crowded": len(cities) > _CENTRES,
        "centres": {"x": cities.x[largest[:_CENTRES]].tolist(), "y": cities.y[largest[:_CENTRES]].tolist()},
        "labels": [
            {"name": cities.names[city][:30], "x": cities.x[city], "y": cities.y[city]}
            for city in (largest_towns(instance, 12, size / 12) if instance.crs else [])
        ],
    }


def _with_gaps(points: Floats, size: float) -> dict[str, list[float | None]]:
    columns = points.round(5 - math.floor(math.log10(size))).T.tolist()
    return {
        name: [None if math.isnan(value) else value for value in column]
        for name, column in zip("xy", columns, strict=True)
    }


def _circles(discs: Floats) -> list[shapely.Geometry]:
    return list(shapely.buffer(shapely.points(discs[:, :2]), discs[:, 2], quad_segs=16 if len(discs) < _CENTRES else 5))


def _rings(geometries: list[shapely.Geometry], size: float) -> dict[str, list[float | None]]:
    """The outline of their union, as Plotly draws it: one list of points, with a gap after each ring."""
    union, tolerance = shapely.union_all(geometries), size / 50_000
    outline = union.simplify(tolerance)
    while shapely.get_num_coordinates(outline) > _VERTICES and tolerance < size:
        outline = union.simplify(tolerance := tolerance * 3, preserve_topology=False)
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(outline)))
    digits = 6 - math.floor(math.log10(size))
    columns = [shapely.get_coordinates(ring).round(digits).T.tolist() for ring in rings]
    return {name: [value for ring in columns for value in (*ring[axis], None)] for axis, name in enumerate("xy")}
