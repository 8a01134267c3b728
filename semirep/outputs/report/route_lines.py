"""The routes of the shortlisted plans as lines, for `routes.geojson` and for the report's map."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from semirep.analysis.decision.decision import Offer
from semirep.jit import Flags, Floats
from semirep.model.instance import Instance
from semirep.model.projection import Projection
from semirep.model.roads.routes import Routes
from semirep.outputs.records.writing import geojson_text

# The map draws the routes in so many widths, and all of them together with at most so many points.
_WIDTHS, _MOST_VERTICES = 12, 40_000


def routes_geojson(offers: list[Offer], projection: Projection) -> str | None:
    """Return a line for each stretch of road along which a plan's demand stays the same, or None without roads."""
    features = [
        feature
        for offer in offers
        if offer.haulage
        for feature in _features(offer.letter, offer.haulage.routes, projection)
    ]
    return geojson_text(features) if any(offer.haulage for offer in offers) else None


def _features(letter: str, routes: Routes, projection: Projection) -> Iterator[str]:
    for kind, is_of_kind in (("road", ~routes.is_access), ("access", routes.is_access)):
        lines, demands = _merged(routes, is_of_kind, routes.demand)
        in_degrees = shapely.transform(lines, lambda points: projection.to_degrees(points).round(6))
        for line, km, demand in zip(in_degrees, shapely.length(lines).tolist(), demands.tolist(), strict=True):
            properties = {"site": letter, "kind": kind, "demand": float(f"{demand:.12g}"), "km": round(km, 6)}
            geometry = {"type": "LineString", "coordinates": shapely.get_coordinates(line).tolist()}
            yield json.dumps({"type": "Feature", "properties": properties, "geometry": geometry})


def _merged(routes: Routes, wanted: Flags, values: Floats) -> tuple[Any, Floats]:
    """Join the wanted stretches that follow each other and have the same value. Return the lines and their values."""
    stretches = np.flatnonzero(wanted & (routes.ends[:, 0] != routes.ends[:, 1]).any(axis=1))
    if not len(stretches):
        return np.empty(0, dtype=object), np.empty(0)
    stretches = stretches[np.argsort(values[stretches], kind="stable")]
    distinct, group = np.unique(values[stretches], return_inverse=True)
    groups = shapely.multilinestrings(shapely.linestrings(routes.ends[stretches]), indices=group)
    lines, group = shapely.get_parts(shapely.line_merge(groups), return_index=True)
    return lines, distinct[group]


def routes_on_the_map(instance: Instance, offer: Offer, offers: int) -> list[dict[str, Any]]:
    """Return an offer's lines in groups, each with a width from 0 to 1. A line is a flat list of x and y in turn."""
    if not offer.haulage:
        return []
    routes, size = offer.haulage.routes, math.dist(*np.reshape(instance.region.bounds, (2, 2)))
    widths = np.ceil(_WIDTHS * np.sqrt(routes.demand / instance.cities.demand.sum()) - 1e-9) / _WIDTHS
    lines, widths = _merged(routes, routes.demand > 0, widths)
    most, tolerance = _MOST_VERTICES // offers, size / 20_000
    # If even the bare ends of the lines are too many, those that carry the least are left out.
    lines, widths = lines[-(most // 4) :], widths[-(most // 4) :]
    while (
        shapely.get_num_coordinates(simple := shapely.simplify(lines, tolerance, preserve_topology=False)).sum() > most
    ):
        tolerance *= 2
    digits = 5 - math.floor(math.log10(size))
    return [
        {
            "width": round(width, 3),
            "lines": [shapely.get_coordinates(line).round(digits).ravel().tolist() for line in simple[widths == width]],
        }
        for width in np.unique(widths).tolist()
    ]
