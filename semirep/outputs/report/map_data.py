"""The layers of the report's map, simplified until a browser draws them without lag."""

import math
from typing import Any

import numpy as np
import shapely

from semirep.jit import Floats
from semirep.model.features import Area, Disc
from semirep.model.instance import Instance
from semirep.outputs.backdrop import people_on_squares, road_lines, sea_of, town_radii

MOST_TOWNS = 8000
_MOST_VERTICES = 120_000
# The zones of so many different names get a layer each. More share one layer.
_MOST_NAMED_LAYERS = 8


def towns_drawn(instance: Instance) -> Any:
    """Return the indices of the towns on the map, the largest first."""
    return np.argsort(-np.maximum(instance.cities.weight, 0), kind="stable")[:MOST_TOWNS]


def map_data(instance: Instance) -> dict[str, Any]:
    """A line or a ring is a flat list of x and y in turn."""
    cities, size = instance.cities, math.dist(*np.reshape(instance.region.bounds, (2, 2)))
    digits, towns, people = 6 - math.floor(math.log10(size)), towns_drawn(instance), people_on_squares(instance)
    layers = _zones_by_name(instance)
    roads = road_lines(instance)
    return {
        "isReal": instance.crs is not None,
        "bounds": instance.bounds,
        "region": _rings([instance.region], size, _MOST_VERTICES // 4, digits),
        "sea": _rings([sea_of(instance)], size, _MOST_VERTICES // 4, digits),
        "forbidden": [
            {
                "name": name,
                "rings": _rings(
                    [zone.geometry for zone in zones if isinstance(zone, Area)],
                    size,
                    _MOST_VERTICES // len(layers),
                    digits,
                ),
                "discs": [[zone.x, zone.y, zone.radius] for zone in zones if isinstance(zone, Disc)][:MOST_TOWNS],
            }
            for name, zones in layers.items()
        ],
        "roads": [
            _flat(line[~np.isnan(line[:, 0])], digits - 1)
            for line in np.split(roads, np.flatnonzero(np.isnan(roads[:, 0])))[:-1]
        ],
        "people": {
            "points": _flat(people.points, digits),
            "side": people.side,
            "opacity": people.opacity.round(2).tolist(),
        },
        "towns": {
            "points": cities.points[towns].round(digits).tolist(),
            "names": [cities.names[town][:30] for town in towns],
            "sizes": town_radii(instance)[towns].round(1).tolist(),
            "buffers": cities.radius[towns].round(digits).tolist(),
            "served": cities.served[towns].astype(int).tolist(),
        },
        "existing": {"points": instance.existing_sites.tolist(), "names": instance.existing_names},
        "listed": {"points": instance.sites.points.tolist(), "names": instance.sites.names} if instance.sites else None,
    }


def _zones_by_name(instance: Instance) -> dict[str, list[Area | Disc]]:
    """Each rule of an extract or a raster is one zone, and so one layer. The parks of a file are too many for that."""
    land = instance.context.mapped_land
    own_layer = {rule.broken for rule in land.rules.values()} if land else set()
    if instance.crs and len(names := {zone.name for zone in instance.protected}) <= _MOST_NAMED_LAYERS:
        own_layer = names - {""}
    layers: dict[str, list[Area | Disc]] = {}
    for zone in instance.protected:
        layers.setdefault(zone.name if zone.name in own_layer else "protected land", []).append(zone)
    return layers


def _flat(points: Floats, digits: int) -> list[float]:
    flat: list[float] = points.round(digits).ravel().tolist()
    return flat


def _rings(geometries: list[shapely.Geometry], size: float, most: int, digits: int) -> list[list[float]]:
    """Outer rings and holes turn opposite ways, so overlapping polygons can be filled as one path."""
    parts, tolerance = shapely.get_parts(geometries), size / 100_000
    outlines = shapely.simplify(parts, tolerance, preserve_topology=False)
    while shapely.get_num_coordinates(outlines).sum() > most and tolerance < size:
        outlines = shapely.simplify(parts, tolerance := tolerance * 2, preserve_topology=False)
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(outlines)))
    return [_flat(shapely.get_coordinates(ring), digits) for ring in rings]
