"""The roads in an instance file. Of the heights, it keeps only how far each possible site lies above its road."""

from typing import Any

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, check_type
from semirep.inputs.documents import check_keys, checked_text, list_in
from semirep.inputs.stored_values import VALUE_KEYS, stored_values, values_document
from semirep.jit import Floats
from semirep.model.instance import Instance
from semirep.model.roads.access_rules import AccessRules, KnownRises
from semirep.model.roads.network import Roads
from semirep.model.sites.possible import SiteSet

LATER_ROAD_KEYS = ("speeds", "obstacles", "gradient", "rises")
"""These need format 4."""


def oldest_format_for(roads: Roads | None) -> int:
    if roads is None:
        return 1
    return 4 if roads.speeds is not None or roads.rules.obstacles or roads.rules.limits_the_gradient else 2


def roads_document(roads: Roads, instance: Instance) -> dict[str, Any]:
    document = {
        "access": roads.access,
        "spacing": roads.spacing,
        "credit": roads.credit,
        "nodes": roads.nodes.ravel().tolist(),
        "segments": roads.segments.ravel().tolist(),
        "not_joinable": np.flatnonzero(~roads.joinable).tolist(),
    }
    if roads.speeds is not None:
        document["speeds"] = [int(speed) if speed.is_integer() else speed for speed in roads.speeds.ravel().tolist()]
    if roads.rules.obstacles:
        document["obstacles"] = {
            name: [shapely.get_coordinates(line).ravel().tolist() for line in shapely.get_parts(lines)]
            for name, lines in roads.rules.obstacles.items()
        }
    if roads.rules.limits_the_gradient:
        sites = instance.possible_sites
        assert isinstance(sites, SiteSet)
        examined = sites.examined[np.lexsort(sites.examined.T)]
        document["gradient"] = roads.rules.gradient
        document["rises"] = values_document(_known_rises(roads, examined), sites.spacing)
    return document


def proposed_rises(roads: Roads | None, proposed: Floats) -> list[list[float]]:
    """Return x, y and the rise of each proposed site, if the rises matter."""
    rises: list[list[float]] = (
        _known_rises(roads, proposed).tolist() if roads and roads.rules.limits_the_gradient else []
    )
    return rises


def _known_rises(roads: Roads, sites: Floats) -> Floats:
    rises = roads.rules.rises(sites, roads.points_of(roads.joins(sites)))
    return np.column_stack([sites, rises + 0.0])[~np.isnan(rises)]  # Adding 0 turns −0 into 0.


def stored_roads(roads: Any, proposed: list[Any]) -> Roads:
    check_keys("roads", roads, ("access", "spacing", "nodes", "segments"), ("credit", "not_joinable", *LATER_ROAD_KEYS))
    nodes = _pairs(list_in(roads, "nodes"), float, "nodes must be x and y in turn")
    segments = _pairs(list_in(roads, "segments"), int, "segments must be pairs of indices")
    barred = list_in(roads, "not_joinable")
    if not set(map(type, barred)) <= {int}:
        raise SemirepError("the roads' not_joinable must be a list of indices")
    joinable = np.ones(len(segments), dtype=bool)
    joinable[[index for index in barred if 0 <= index < len(segments)]] = False
    speeds = None
    if "speeds" in roads:
        speeds = _pairs(list_in(roads, "speeds"), float, "speeds must be two numbers for each segment")
    credit = checked_text("a credit", roads.get("credit", ""))
    return Roads(nodes, segments, joinable, roads["access"], roads["spacing"], credit, speeds, _rules(roads, proposed))


def _rules(roads: dict[str, Any], proposed: list[Any]) -> AccessRules:
    obstacles = roads.get("obstacles", {})
    check_type("the roads' obstacles", obstacles, dict)
    lines = {name: shapely.MultiLineString(list(map(_line, list_in(obstacles, name)))) for name in obstacles}
    if ("rises" in roads) != ("gradient" in roads):
        raise SemirepError("the roads' rises and gradient go together")
    if "rises" not in roads:
        return AccessRules(obstacles=lines)
    check_keys("rises", roads["rises"], (), VALUE_KEYS)
    table = stored_values("the rises'", roads["rises"], proposed)
    if not (np.abs(table) <= limits.MAGNITUDE).all():
        raise SemirepError("the roads' rises must be finite numbers")
    return AccessRules(KnownRises(table[:, :2], table[:, 2]), roads["gradient"], lines)


def _line(coordinates: Any) -> Floats:
    rule = "obstacles must be lines of two or more points, with x and y in turn"
    points: Floats = _pairs(coordinates, float, rule)
    if len(points) < 2 or not (np.abs(points) <= limits.MAGNITUDE).all():
        raise SemirepError(f"the roads' {rule}")
    return points


def _pairs(numbers: Any, kind: type, rule: str) -> Any:
    if not isinstance(numbers, list) or len(numbers) % 2 or not set(map(type, numbers)) <= {int, kind}:
        raise SemirepError(f"the roads' {rule}")
    try:
        return np.array(numbers, dtype=np.int64 if kind is int else float).reshape(-1, 2)
    except OverflowError:
        raise SemirepError("the roads hold a number that is too large") from None
