"""The features of an extract that a site must keep away from: homes, water, airports and so on."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, compress, islice
from typing import Any, NamedTuple

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError
from semirep.inputs.maps.layers import STEP_DEGREES, in_steps
from semirep.inputs.maps.shapes import window_around
from semirep.inputs.osm.extract import Extract, lines_of, outline_ways
from semirep.model.projection import Projection

COAST, BUILDINGS = "coast", "buildings"
_RULE_OF_TAG = {
    ("landuse", "residential"): "homes",
    ("natural", "water"): "water",
    ("natural", "wetland"): "water",
    ("landuse", "reservoir"): "water",
    ("waterway", "river"): "water",
    ("waterway", "stream"): "water",
    ("waterway", "canal"): "water",
    ("aeroway", "aerodrome"): "airports",
    ("aeroway", "runway"): "airports",
    ("landuse", "cemetery"): "cemeteries",
    ("amenity", "grave_yard"): "cemeteries",
    ("leisure", "nature_reserve"): "reserves",
    ("boundary", "protected_area"): "reserves",
    ("boundary", "national_park"): "reserves",
    ("landuse", "military"): "military",
    ("natural", "coastline"): COAST,
}
_KEYS = sorted({key for key, _ in _RULE_OF_TAG})
# Most buildings are only `building=yes`, so each counts as a home unless it is of a kind that nobody lives or stays in.
_NO_HOMES = frozenset(
    "no shed barn stable cowshed sty farm_auxiliary silo garage garages carport parking greenhouse glasshouse "
    "ruins collapsed industrial manufacture warehouse hangar storage_tank transformer_tower water_tower roof".split()
)
_FEATURES_AT_ONCE = 100_000


@dataclass(frozen=True)
class Land:
    """Arrays of geometries, in kilometres on the map."""

    features: dict[str, Any]
    """The features, keyed by the name of each rule and by COAST and BUILDINGS."""
    cut: dict[str, Any]
    """For each rule, what is left of the areas that the extract's edge cuts. Their insides are unknown."""


class _Found(NamedTuple):
    shape: Any  # a geometry, or the WKB of a way, in longitude and latitude
    rules: list[str]
    is_ring: bool = False
    is_cut: bool = False


def read_land(extract: Extract, box: shapely.Geometry, projection: Projection) -> Land:
    """Return the features that reach into a box of the map."""
    west, south, east, north = window_around(box.buffer(1, join_style="mitre"), projection).bounds

    def is_near(location: Any) -> bool:
        return not location.valid() or (south <= location.lat <= north and (location.lon - west) % 360 <= east - west)

    everything = chain(_nodes(extract, is_near), _ways(extract, is_near), _relations(extract))
    shapely.prepare(box)
    found, parts = list[_Found](), [np.empty(0, dtype=object)]
    while batch := list(islice(everything, _FEATURES_AT_ONCE)):
        on_the_map = _on_the_map(batch, projection)
        reaches_in = shapely.intersects(box, on_the_map)
        found += compress(batch, reaches_in)
        parts.append(on_the_map[reaches_in])
        if len(found) > limits.OSM_FEATURES:
            raise SemirepError(
                f"it has more buildings and other features in and around the region than the limit of "
                f"{limits.OSM_FEATURES:,}: choose a smaller region"
            )
    shapes, kept = np.concatenate(parts), range(len(found))
    features = {rule: [row for row in kept if rule in found[row].rules] for rule in {*_RULE_OF_TAG.values(), BUILDINGS}}
    cut = {rule: shapes[[row for row in rows if found[row].is_cut]] for rule, rows in features.items()}
    return Land({rule: shapes[rows] for rule, rows in features.items()}, cut)


def _nodes(extract: Extract, is_near: Callable[[Any], bool]) -> Iterator[_Found]:
    with extract.objects("node", "building", *_KEYS) as nodes:
        for node in nodes:
            if (
                node.location.valid()
                and is_near(node.location)
                and (rules := _rules_of(node.tags)) not in ([], [COAST])
            ):
                yield _Found(shapely.Point(node.location.lon, node.location.lat), rules)


def _ways(extract: Extract, is_near: Callable[[Any], bool]) -> Iterator[_Found]:
    import osmium

    factory = osmium.geom.WKBFactory()
    with extract.objects("way", "building", *_KEYS) as ways:
        for way in ways:
            # Only a building is small enough to be judged by its first node.
            if len(way.nodes) < 2 or ("building" in way.tags and not is_near(way.nodes[0].location)):
                continue
            if rules := _rules_of(way.tags):
                try:
                    yield _Found(factory.create_linestring(way), rules, is_ring=_is_area(way, rules))
                except (osmium.InvalidLocationError, RuntimeError):
                    yield _Found(shapely.MultiLineString(lines_of(way)[0]), rules, is_cut=_is_area(way, rules))


def _relations(extract: Extract) -> Iterator[_Found]:
    with extract.objects("relation", "building", *_KEYS) as relations:
        areas = [
            (rules, outline_ways(relation))
            for relation in relations
            if relation.tags.get("type") in ("multipolygon", "boundary")
            and (rules := [rule for rule in _rules_of(relation.tags) if rule != COAST])
        ]
    for (rules, _), outline in zip(areas, extract.outlines([ways for _, ways in areas]), strict=True):
        yield _Found(outline.area, rules)
        if outline.loose:
            yield _Found(shapely.MultiLineString(outline.loose), rules, is_cut=True)


def _on_the_map(found: list[_Found], projection: Projection) -> Any:
    shapes = np.array([each.shape for each in found], dtype=object)
    is_wkb = np.array([isinstance(each.shape, str) for each in found], dtype=bool)
    shapes[is_wkb] = shapely.from_wkb(shapes[is_wkb])
    rings = np.array([each.is_ring for each in found], dtype=bool) & (shapely.get_num_coordinates(shapes) > 3)
    points, ring = shapely.get_coordinates(shapes[rings], return_index=True)
    if rings.any():
        shapes[rings] = shapely.polygons(shapely.linearrings(points, indices=ring))
    long = shapely.length(shapes) > 2 * STEP_DEGREES
    shapes[long] = in_steps(shapely.make_valid(shapes[long], method="structure"), STEP_DEGREES)
    shapes = shapely.transform(shapes, projection.to_km)
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure")
    return shapes


def _rules_of(tags: Any) -> list[str]:
    rules = [rule for key in _KEYS if (rule := _RULE_OF_TAG.get((key, tags.get(key))))]
    if (building := tags.get("building", "no")) != "no":
        rules += [BUILDINGS] if building in _NO_HOMES else [BUILDINGS, "homes"]
    return sorted(set(rules))


def _is_area(way: Any, rules: list[str]) -> bool:
    """A closed way is an area, except for what is drawn as a line even where it makes a loop."""
    is_line = COAST in rules or way.tags.get("area") == "no" or ("waterway" in way.tags and "natural" not in way.tags)
    return len(way.nodes) > 3 and way.is_closed() and not is_line
