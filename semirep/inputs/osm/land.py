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
from semirep.inputs.osm.land_tags import COAST, DWELLINGS, KEYS, OBSTACLE_KEYS, OBSTACLES, RULES, obstacle_of, rules_of
from semirep.inputs.osm.settlements import KINDS
from semirep.jit import Floats
from semirep.model.projection import Projection

_FEATURES_AT_ONCE = 100_000


class CutArea(NamedTuple):
    """What is left of an area that the extract's edge cuts. Its inside is unknown."""

    lines: shapely.Geometry
    rules: list[str]
    name: str
    has_only_holes: bool


@dataclass(frozen=True)
class Land:
    """Geometries in kilometres on the map."""

    features: dict[str, Any]
    """An array of features for each of `RULES`."""
    cut: list[CutArea]
    obstacles: dict[str, Any]
    """An array of lines and areas for each of `OBSTACLES`."""
    dwellings: Floats
    """The middle of each building in which people may live."""
    places: list[tuple[str, float, float]]
    """The name, x and y of each town, village and hamlet."""


class _Found(NamedTuple):
    shape: Any  # a geometry, or the WKB of a way, in longitude and latitude
    rules: list[str]
    is_ring: bool = False
    is_cut: bool = False
    name: str = ""
    has_only_holes: bool = False
    obstacle: str = ""
    is_place: bool = False


def too_many_features() -> SemirepError:
    return SemirepError(
        f"it has more buildings and other features in and around the region than the limit of "
        f"{limits.OSM_FEATURES:,}: choose a smaller region"
    )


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
            raise too_many_features()
    shapes = np.concatenate(parts)
    pairs = list(zip(found, shapes, strict=True))

    def under(rule: str) -> Any:
        return shapes[[row for row, each in enumerate(found) if rule in each.rules]]

    obstacles = np.array([each.obstacle for each in found], dtype=object)
    return Land(
        features={rule: under(rule) for rule in RULES},
        cut=[CutArea(shape, each.rules, each.name, each.has_only_holes) for each, shape in pairs if each.is_cut],
        obstacles={name: shapes[obstacles == name] for name in OBSTACLES},
        dwellings=shapely.get_coordinates(shapely.centroid(under(DWELLINGS))),
        places=[(each.name, shape.x, shape.y) for each, shape in pairs if each.is_place and each.name],
    )


def _nodes(extract: Extract, is_near: Callable[[Any], bool]) -> Iterator[_Found]:
    with extract.objects("node", *KEYS) as nodes:
        for node in nodes:
            place = node.location
            if not (place.valid() and is_near(place)):
                continue
            rules, is_place = _without_coast(rules_of(node.tags, is_node=True)), node.tags.get("place") in KINDS
            if rules or is_place:
                name = " ".join(node.tags.get("name", "").split())
                yield _Found(shapely.Point(place.lon, place.lat), rules, name=name, is_place=is_place)


def _ways(extract: Extract, is_near: Callable[[Any], bool]) -> Iterator[_Found]:
    import osmium

    factory = osmium.geom.WKBFactory()
    with extract.objects("way", *KEYS, *OBSTACLE_KEYS) as ways:
        for way in ways:
            # Only a building is small enough to be judged by its first node.
            is_building = "building" in way.tags
            if len(way.nodes) < 2 or (is_building and not is_near(way.nodes[0].location)):
                continue
            obstacle = "" if is_building else obstacle_of(way.tags)
            for rules, is_area in _lines_and_areas(way) or ([([], False)] if obstacle else []):
                try:
                    yield _Found(factory.create_linestring(way), rules, is_ring=is_area, obstacle=obstacle)
                except (osmium.InvalidLocationError, RuntimeError):
                    lines = shapely.MultiLineString(lines_of(way)[0])
                    yield _Found(lines, rules, is_cut=is_area, name=way.tags.get("name", ""), obstacle=obstacle)


def _relations(extract: Extract) -> Iterator[_Found]:
    with extract.objects("relation", *KEYS) as relations:
        areas = [
            (rules, relation.tags.get("name", ""), obstacle_of(relation.tags), outline_ways(relation))
            for relation in relations
            if relation.tags.get("type") in ("multipolygon", "boundary")
            and (rules := _without_coast(rules_of(relation.tags)))
        ]
    for (rules, name, obstacle, _), outline in zip(areas, extract.outlines([ways for *_, ways in areas]), strict=True):
        yield _Found(outline.area, rules, obstacle=obstacle)
        if outline.loose:
            lines = shapely.MultiLineString(outline.loose)
            yield _Found(lines, rules, is_cut=True, name=name, has_only_holes=outline.has_only_holes, obstacle=obstacle)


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


def _without_coast(rules: list[str]) -> list[str]:
    return [rule for rule in rules if rule != COAST]


def _lines_and_areas(way: Any) -> list[tuple[list[str], bool]]:
    """Return a way's rules in groups, each with whether the way is an area for them.

    A closed way is an area, but a coast and a river are lines even where they make a loop around one.
    """
    tags = way.tags
    if not (rules := rules_of(tags)):
        return []
    if len(way.nodes) <= 3 or not way.is_closed() or tags.get("area") == "no":
        return [(rules, False)]
    is_river = "water" in rules and "waterway" in tags and "natural" not in tags
    lines = [rule for rule in rules if rule == COAST or (rule == "water" and is_river)]
    groups = ((lines, False), ([rule for rule in rules if rule not in lines], True))
    return [(own, is_area) for own, is_area in groups if own]
