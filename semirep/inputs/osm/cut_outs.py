"""The parts of a large extract that a job needs: its boundaries, the places in reach, and all around the region."""

import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import reading
from semirep.inputs.maps.shapes import on_every_turn
from semirep.inputs.osm.batches import Batches, Unsorted
from semirep.inputs.osm.cut_cache import cached
from semirep.inputs.osm.extract import Extract, damage_explained, lines_of, outline_ways
from semirep.inputs.osm.land import too_many_features
from semirep.inputs.osm.land_tags import KEYS, WIDE_TAGS, rules_of
from semirep.inputs.osm.settlements import KINDS, PARTS
from semirep.jit import Ints
from semirep.version import __version__

# A smaller file is quicker to read as it is.
_LARGE_BYTES = 20_000_000
# Windows are widened to multiples of this many degrees, so that jobs with slightly different ones share a cut-out.
_STEP = 0.02
# osmium keeps a set of ids in pages of 2**25 ids, at 4 MB each. This many pages are held at once.
_PAGE_BITS, _MOST_PAGES = 25, 200
# The window is wider than the land whose features count, so only this many times their limit is refused at once.
_WINDOW_FACTOR = 3
_PLACE_TAGS = [("place", kind) for kind in (*KINDS, *PARTS)]
_OVERVIEW_TAGS = [("boundary", "administrative"), *_PLACE_TAGS, *WIDE_TAGS]

Lines = dict[bytes, None]
"""Objects as lines of osmium's text format OPL, each once."""


def overview_of(extract: Extract) -> Extract:
    """Return an extract with all the boundaries, the places and the wide areas of this one."""
    return _cut(extract, "overview", _write_overview)


def places_in(extract: Extract, window: shapely.Geometry) -> Extract:
    """Return an extract with at least the places in a range of longitudes and latitudes."""
    box = _widened(window)

    def write(_: Path, target: Path) -> None:
        from osmium.filter import TagFilter

        batches, doing = Batches(overview_of(extract).content, target.parent), "finding the places in reach"
        ways, relations = (_all_of(batches.lines(kind, doing, TagFilter(*_PLACE_TAGS))) for kind in ("way", "relation"))
        _write_whole(batches, target, _nodes_in(batches, box), ways, relations, doing)

    return _cut(extract, f"places {box.bounds}", write)


def surroundings_in(extract: Extract, window: shapely.Geometry) -> Extract:
    """Return an extract with all that reaches into a range of longitudes and latitudes. Ways and areas stay whole."""
    box = _widened(window)

    def write(file: Path, target: Path) -> None:
        _write_surroundings(Batches(file, target.parent), target, box, overview_of(extract))

    return _cut(extract, f"surroundings {box.bounds}", write)


def _widened(window: shapely.Geometry) -> shapely.Geometry:
    west, south, east, north = (np.array(window.bounds) / _STEP).tolist()
    steps = math.floor(west), math.floor(south), math.ceil(east), math.ceil(north)
    return shapely.box(*(_STEP * step for step in steps))


def _cut(extract: Extract, what: str, write: Callable[[Path, Path], None]) -> Extract:
    """Return a small extract as it is. For a large one, `write` takes its file and the file to write."""
    if not extract.is_pbf or extract.size < _LARGE_BYTES:
        return extract
    recipe = f"{what} {__version__} {_OVERVIEW_TAGS} {KEYS}"
    with reading(extract.path), damage_explained():
        try:
            file = cached(extract.path, recipe, lambda target: write(extract.path, target))
        except Unsorted:
            if extract.size <= limits.FILE_BYTES:
                return extract
            raise SemirepError("a file of this size must be in order: sort it with the program `osmium sort`") from None
    return extract.with_content_of(file)


def _write_overview(file: Path, target: Path) -> None:
    from osmium.filter import TagFilter

    batches, doing = Batches(file, target.parent), "finding its boundaries and places"
    relations = _all_of(batches.lines("relation", doing, TagFilter(*_OVERVIEW_TAGS)))
    ways = _all_of(batches.lines("way", doing, TagFilter(*_OVERVIEW_TAGS)))
    places = _all_of(batches.lines("node", doing, TagFilter(*_PLACE_TAGS)))
    _write_whole(batches, target, _ids(places), ways, relations, "copying its boundaries and places")


def _write_surroundings(batches: Batches, target: Path, window: shapely.Geometry, overview: Extract) -> None:
    from osmium.filter import KeyFilter

    nodes = _nodes_in(batches, window)
    ways = _ways_through(batches, nodes)
    wide_ways, wide_relations = _areas_around(overview, window)
    near = set(_ids(ways).tolist())
    relations = {
        line: None
        for lines in batches.lines("relation", "finding the region's areas", KeyFilter(*KEYS))
        for line in lines
        if (_id(line) in wide_relations or not near.isdisjoint(_member_ways(line))) and _is_land(line)
    }
    _write_whole(batches, target, nodes, ways, relations, "cutting out the region", wide_ways)


def _nodes_in(batches: Batches, window: shapely.Geometry) -> Ints:
    west, south, east, north = window.bounds
    found = [np.empty(0, np.int64)]
    for ids, lon, lat in batches.locations("finding the region's nodes"):
        in_band = (south <= lat) & (lat <= north)
        found.append(ids[in_band][(lon[in_band] - west) % 360 <= east - west])
        if sum(map(len, found)) > limits.OSM_NODES:
            raise SemirepError(
                f"it has more nodes in and around the region than the limit of {limits.OSM_NODES:,}: "
                "choose a smaller region"
            )
    return np.concatenate(found)


def _ways_through(batches: Batches, nodes: Ints) -> Lines:
    """Return the ways that have one of the nodes."""
    import osmium

    ways: Lines = {}
    buildings, page = 0, np.unique(nodes >> _PAGE_BITS, return_inverse=True)[1]
    for group in range(page.max(initial=-1) // _MOST_PAGES + 1):
        tracker = osmium.IdTracker()
        for node in nodes[page // _MOST_PAGES == group].tolist():
            tracker.add_node(node)
        for lines in batches.lines("way", "finding the region's ways", tracker.contains_filter()):
            buildings += sum(b"building=" in line and line not in ways for line in lines)
            if buildings > _WINDOW_FACTOR * limits.OSM_FEATURES:
                raise too_many_features()
            ways |= dict.fromkeys(lines)
        del tracker
    return ways


def _areas_around(overview: Extract, window: shapely.Geometry) -> tuple[list[int], set[int]]:
    """Return the ways and the relations of wide areas whose boxes meet the window, as one may surround all of it."""

    def is_wide(tags: Any) -> bool:
        return any(tags.get(key) == value for key, value in WIDE_TAGS)

    keys = {key for key, _ in WIDE_TAGS}
    with overview.objects("relation", *keys) as found:
        relations = {each.id: [way for way, _ in outline_ways(each)] for each in found if is_wide(each.tags)}
    with overview.objects("way", *keys) as found:
        ways = [each.id for each in found if is_wide(each.tags)]
    with overview.objects("way", ids={*ways, *(way for members in relations.values() for way in members)}) as found:
        boxes = {each.id: _box_of(each) for each in found}
    windows = on_every_turn(window)

    def is_around(members: list[int]) -> bool:
        return bool(
            shapely.GeometryCollection([boxes[way] for way in members if way in boxes]).envelope.intersects(windows)
        )

    return [way for way in ways if is_around([way])], {
        each for each, members in relations.items() if is_around(members)
    }


def _box_of(way: Any) -> shapely.Geometry:
    import osmium

    try:
        return shapely.from_wkb(osmium.geom.WKBFactory().create_linestring(way)).envelope
    except (osmium.InvalidLocationError, RuntimeError):
        return shapely.MultiLineString(lines_of(way)[0]).envelope


def _write_whole(
    batches: Batches,
    target: Path,
    nodes: Ints,
    ways: Lines,
    relations: Lines,
    doing: str,
    more_ways: Iterable[int] = (),
) -> None:
    """Write these objects, with all the ways of the relations and all the nodes of the ways."""
    import osmium

    members = np.array([*more_ways, *(way for line in relations for way in _member_ways(line))], dtype=np.int64)
    ways = ways | _all_of(batches.lines("way", doing, np.setdiff1d(members, _ids(ways))))
    # The last field of a way lists its nodes, as in Nn1,n2,n3.
    lists = b",".join(own for line in ways if (own := line.rpartition(b" N")[2]))
    of_ways = np.fromstring(lists.replace(b"n", b""), np.int64, sep=",")
    with osmium.SimpleWriter(str(target)) as writer:
        batches.copy_nodes(np.concatenate([nodes, np.setdiff1d(of_ways, nodes)]), writer, doing)
        text = b"\n".join([*sorted(ways, key=_id), *relations, b""])
        osmium.apply(osmium.io.FileBuffer(text + b"\n", "opl"), writer)


def _all_of(batches: Iterable[list[bytes]]) -> Lines:
    return {line: None for lines in batches for line in lines}


def _id(line: bytes) -> int:
    return int(line[1 : line.index(b" ")])


def _ids(lines: Lines) -> Ints:
    return np.array(list(map(_id, lines)), dtype=np.int64)


def _is_land(relation: bytes) -> bool:
    """Return whether a relation falls under a land rule. One field lists its tags, as in Tnatural=water,name=A."""
    tags = re.findall("([^,=]+)=([^,]*)", relation.partition(b" T")[2].partition(b" ")[0].decode())
    return bool(rules_of(tags))


def _member_ways(relation: bytes) -> list[int]:
    """The last field of a relation lists its members, as in Mw1@outer,n2@label."""
    return list(map(int, re.findall(rb"w(\d+)@", relation.rpartition(b" M")[2])))
