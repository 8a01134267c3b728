"""The roads of an OpenStreetMap extract that a lorry may take."""

from array import array
from dataclasses import replace
from typing import Any

import numpy as np

from semirep import limits
from semirep.errors import SemirepError
from semirep.inputs.maps.lines import Lines, Road, road_table
from semirep.inputs.maps.shapes import on_the_globe
from semirep.inputs.osm.extract import CREDIT, Extract, tags_as_dict
from semirep.inputs.osm.lorry import CLASSES, Lorry
from semirep.inputs.osm.road_tags import LIMIT_KEYS, TagReader, barrier_stops_a_lorry, class_of, is_closed, is_driveway
from semirep.jit import Floats, Ints
from semirep.model.site_list import some_of
from semirep.plural import count

_TERMINAL_KM = 0.3


def read_osm(extract: Extract, lorry: Lorry | None = None, *, by_time: bool = False) -> Lines:
    """A road whose limit the lorry exceeds is kept, and marked as limited."""
    reader = TagReader(lorry or Lorry(), by_time=by_time)
    ids, lonlat, line, roads = array("q"), array("d"), array("q"), list[Road]()
    driveways: list[int] = []
    closed = cut = 0
    with extract.objects("way", "highway", "route") as ways:
        for way in ways:
            if way.tags.get("highway") not in CLASSES and way.tags.get("route") != "ferry":
                continue
            tags = tags_as_dict(way.tags)
            if not (road_class := class_of(tags, by_time=by_time)):
                continue
            if is_closed(tags):
                closed += not is_driveway(tags)
                continue
            lines_before = len(roads)
            roads.append(reader.road(tags, road_class, _whole_km(way) if road_class == "ferry" else None))
            for node in way.nodes:
                if (location := node.location).valid():
                    ids.append(node.ref)
                    lonlat.extend((location.lon, location.lat))
                    line.append(len(roads) - 1)
                else:  # the extract's edge cut it off: what follows is another line, with no road across the gap
                    roads.append(roads[-1])
            if is_driveway(tags):
                driveways += range(lines_before, len(roads))
            else:
                cut += len(roads) > lines_before + 1
            if len(ids) > 2 * limits.ROAD_NODES:
                raise SemirepError(
                    f"it has more road nodes than the limit of {limits.ROAD_NODES:,}: use a smaller extract"
                )
    points, owner, table = np.array(lonlat).reshape(-1, 2), np.array(line), road_table(roads)
    is_used = ~np.isin(owner, np.setdiff1d(driveways, _lines_by_a_ferry(points, owner, table)))
    if not is_used.any():
        raise SemirepError(
            "it holds no road that a lorry may take: use an extract with its highways and their nodes, "
            "or set problem.roads=none for straight lines"
        )
    notes = [f"ignored {count(closed, 'road')} closed to vehicles"] if closed else []
    notes += [f"cut {count(cut, 'road')} where points are missing from the extract"] if cut else []
    keys = np.array(ids)[is_used]
    lines = Lines.of_vertices(points[is_used], keys, owner[is_used], table, CLASSES)
    lines = _with_barriers(lines, np.unique(keys), extract, reader, notes)
    if reader.unreadable:
        notes.append(f"ignored these limits, which give no usable number: {some_of(list(reader.unreadable), 3)}")
    return replace(lines, notes=notes, credit=CREDIT)


def _lines_by_a_ferry(lonlat: Floats, line: Ints, roads: Any) -> Ints:
    """Return the lines that come near the end of a ferry's route. Its ramp and its queues are often driveways."""
    from scipy.spatial import KDTree

    is_an_end = (np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0)
    if not len(terminals := lonlat[is_an_end & roads["is_ferry"][line]]):
        return np.empty(0, np.int64)
    away = KDTree(on_the_globe(terminals)).query(on_the_globe(lonlat), distance_upper_bound=_TERMINAL_KM)[0]
    return np.unique(line[np.isfinite(away)])


def _whole_km(way: Any) -> float | None:
    """Return a way's length, or None if the extract has only a part of it."""
    if not all(node.location.valid() for node in way.nodes):
        return None
    points = on_the_globe(np.array([(node.lon, node.lat) for node in way.nodes]))
    return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


def _with_barriers(lines: Lines, ids: Ints, extract: Extract, reader: TagReader, notes: list[str]) -> Lines:
    """Apply the barriers and the limits that stand on nodes. `ids` are those of the lines' nodes."""
    barriers, limited = [], []
    with extract.objects("node", "barrier", *LIMIT_KEYS) as nodes:
        for node in nodes:
            if ids[np.searchsorted(ids, node.id) % len(ids)] != node.id:
                continue
            tags = tags_as_dict(node.tags)
            if "barrier" in tags and barrier_stops_a_lorry(tags):
                barriers.append(node.id)
            elif reader.exceeds_a_limit(tags):
                limited.append(node.id)
    if barriers:
        notes.append(f"treated {count(len(barriers), 'barrier')}, such as bollards and closed gates, as impassable")
    lines = lines.cut_at(np.isin(ids, barriers))
    return lines.limited_at(np.isin(np.arange(len(lines.lonlat)), np.searchsorted(ids, limited)))
