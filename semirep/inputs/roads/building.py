"""Tidy a file's roads into one network that a lorry can use."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import reading, under_file
from semirep.inputs.files.source import Source
from semirep.inputs.maps.lines import Lines, Road, road_table
from semirep.inputs.osm.cut_outs import surroundings_in
from semirep.inputs.osm.extract import Extract, is_extract
from semirep.inputs.osm.lorry import Lorry
from semirep.inputs.osm.roads import read_osm
from semirep.inputs.roads.connecting import connected
from semirep.inputs.roads.line_layers import read_line_layer
from semirep.inputs.roads.network_notes import notes_on_roads, notes_on_towns
from semirep.jit import Floats, Ints
from semirep.model.cities import Cities
from semirep.model.projection import Projection
from semirep.model.roads.network import RoadDetails, Roads, lengths_of
from semirep.model.sites.lattice import FINEST_USUAL_KM, usual_spacing
from semirep.plural import count


@dataclass(frozen=True)
class RoadSettings:
    lorry: Lorry
    by_time: bool
    access_km: float
    spacing_km: float | None


def read_roads(
    source: Source,
    window: shapely.Geometry,
    settings: RoadSettings,
    projection: Projection,
    region: shapely.Geometry,
    cities: Cities,
    all_notes: list[str],
) -> Roads:
    """`window` is the range of longitudes and latitudes that is needed of a large extract."""
    served = np.flatnonzero(cities.demand)
    towns, path, lorry = cities.points[served], source.path, settings.lorry
    with reading(path):
        if is_extract(source):
            lines = read_osm(surroundings_in(Extract(source), window), lorry, by_time=settings.by_time)
        else:
            lines = read_line_layer(source, lorry, by_time=settings.by_time)
        nodes = projection.to_km(lines.lonlat).round(6)  # millimetres keep the instance file short
        segments, table = _without_twins(*_near_the_map(nodes, lines, region, towns))
        found = connected(nodes, segments, table, towns)
        numbers, ends = np.unique(np.concatenate([segments[found.kept], found.links]), return_inverse=True)
        link = Road(joinable=False, speeds=(lorry.speed_on("ferry"),) * 2)
        used = np.append(table[found.kept], road_table([link] * len(found.links)))
        out_of_use = nodes[segments[found.out_of_use & table["joinable"]]]
        roads = Roads(
            nodes=nodes[numbers],
            segments=ends.reshape(-1, 2),
            joinable=used["joinable"].copy(),
            access=settings.access_km,
            spacing=settings.spacing_km or usual_spacing(region, len(towns), FINEST_USUAL_KM),
            credit=lines.credit,
            speeds=_open_speeds(used) if settings.by_time else None,
            details=RoadDetails(lines.classes, used["kind"].copy(), used["in_tunnel"].copy(), out_of_use),
        )

    lengths, names = lengths_of(nodes, segments), [cities.names[town] for town in served]
    notes = lines.notes + notes_on_roads(lengths, table, found, lorry)
    notes += notes_on_towns(roads, towns, names, nodes[found.links])
    headline = f"{path.name}: {lengths[~table['is_ferry']].sum():,.1f} km of road in {count(found.pieces, 'piece')}"
    all_notes += [f"{headline}, {lines.credit}".removesuffix(", "), *under_file(path, notes)]
    return roads


def _near_the_map(nodes: Floats, lines: Lines, region: shapely.Geometry, towns: Floats) -> tuple[Ints, Any]:
    """Return the segments near the map, with their entries of `lines.roads`."""
    corners = np.vstack([np.reshape(region.bounds, (2, 2)), towns])
    lower, upper = corners.min(axis=0), corners.max(axis=0)
    margin = max(math.dist(lower, upper), 30)
    near = ((nodes >= lower - margin) & (nodes <= upper + margin)).all(axis=1)
    wanted = near[lines.segments].all(axis=1) & (lines.segments[:, 0] != lines.segments[:, 1])
    ends = nodes[lines.segments[wanted]]
    if not shapely.intersects_xy(region, np.concatenate([ends[:, 0], ends[:, 1], ends.mean(axis=1)])).any():
        raise SemirepError("none of its roads is in the region: check that it covers this area, and its CRS")
    return lines.segments[wanted], lines.roads[wanted]


def _without_twins(segments: Ints, table: Any) -> tuple[Ints, Any]:
    """Return one segment for each pair of nodes, from the lower number to the higher. It is as quick as any twin."""
    is_turned, table = segments[:, 0] > segments[:, 1], table.copy()
    for field in ("speeds", "limited"):
        table[field][is_turned] = table[field][is_turned, ::-1]
    segments, speeds = np.sort(segments, axis=1), _open_speeds(table)
    keys = segments @ [segments.max() + 1, 1]
    order = np.lexsort((~table["joinable"], ~speeds.any(axis=1), keys))  # An open twin that can be joined comes first.
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    kept, quickest = table[order[starts]], np.maximum.reduceat(speeds[order], starts)
    kept["speeds"][quickest > 0], kept["limited"][quickest > 0] = quickest[quickest > 0], False
    return segments[order[starts]], kept


def _open_speeds(table: Any) -> Floats:
    return np.where(table["limited"], 0, table["speeds"])
