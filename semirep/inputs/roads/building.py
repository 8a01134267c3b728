"""Tidy a file's roads into one connected network, and say what was done."""

import math

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import reading, under_file
from semirep.inputs.files.source import Source
from semirep.inputs.maps.lines import Lines
from semirep.inputs.osm.cut_outs import surroundings_in
from semirep.inputs.osm.extract import Extract, is_extract
from semirep.inputs.osm.roads import read_osm
from semirep.inputs.roads.line_layers import read_line_layer
from semirep.jit import Flags, Floats, Ints
from semirep.model.cities import Cities
from semirep.model.projection import Projection
from semirep.model.roads.nearest import index_segments, nearest_segments
from semirep.model.roads.network import Roads, lengths_of
from semirep.model.site_list import some_of
from semirep.model.sites.lattice import FINEST_USUAL_KM, usual_spacing
from semirep.notices import Notice
from semirep.plural import count

_SHORTEST_PIECE_KM, _FAR_FROM_A_ROAD_KM = 5, 2
# A wider gap is more likely water or a missing road than a slip in the map.
_WIDE_GAP_KM = 2


def read_roads(
    source: Source,
    window: shapely.Geometry,
    access_km: float,
    spacing_km: float | None,
    projection: Projection,
    region: shapely.Geometry,
    cities: Cities,
    all_notes: list[str],
) -> Roads:
    """`window` is the range of longitudes and latitudes that is needed of a large extract."""
    served = np.flatnonzero(cities.demand)
    towns, path = np.column_stack([cities.x, cities.y])[served], source.path
    with reading(path):
        lines = read_osm(surroundings_in(Extract(source), window)) if is_extract(source) else read_line_layer(source)
        nodes = projection.to_km(lines.lonlat).round(6)  # millimetres keep the instance file short
        segments, joinable = _near_the_map(nodes, lines, region, towns)
        piece, length_of = _pieces(nodes, segments)
        used = _pieces_in_use(nodes, segments, joinable, piece, length_of, towns)
        links = _links(nodes, piece, used[np.argsort(-length_of[used])])
        kept = np.isin(piece[segments[:, 0]], used)
        numbers, ends = np.unique(np.concatenate([segments[kept], links]), return_inverse=True)
        joinable = np.concatenate([joinable[kept], np.zeros(len(links), dtype=bool)])
        spacing = spacing_km or usual_spacing(region, len(towns), FINEST_USUAL_KM)
        roads = Roads(nodes[numbers], ends.reshape(-1, 2), joinable, access_km, spacing, lines.credit)

    pieces = int(np.count_nonzero(length_of))
    notes = list(lines.notes)
    if pieces > len(used):
        notes.append(
            f"ignored {count(pieces - len(used), 'disconnected road fragment')} "
            f"({length_of.sum() - length_of[used].sum():,.1f} km in total)"
        )
    near = [cities.names[served[np.argmin(np.hypot(*(towns - end).T))]] for end in nodes[links[:, 1]]]
    notes += _gaps(lengths_of(nodes, links).tolist(), near)
    away = roads.joins(towns).distance
    if far := [town for town in np.argsort(-away).tolist() if away[town] > _FAR_FROM_A_ROAD_KM]:
        some = ", ".join(f"{cities.names[served[town]]} ({away[town]:.1f} km)" for town in far[:5])
        notes.append(
            Notice.doubt(
                f"assumed a straight access road for {count(len(far), 'town')} far from any road, such as {some}",
                "Check that no road is missing there",
            )
        )
    headline = f"{path.name}: {length_of.sum():,.1f} km of road in {count(pieces, 'piece')}"
    all_notes += [f"{headline}, {lines.credit}".removesuffix(", "), *under_file(path, notes)]
    return roads


def _gaps(lengths: list[float], near: list[str]) -> list[str]:
    """Return one line for all the gaps that were bridged, each of which is near a town."""
    if not lengths:
        return []
    gaps = [f"{length:.2f} km near {town}" for length, town in sorted(zip(lengths, near, strict=True), reverse=True)]
    which = "a straight road across a gap of" if len(gaps) == 1 else f"straight roads across {len(gaps):,} gaps, of"
    line = f"assumed {which} {some_of(gaps, 3)}, to connect the network"
    remedy = "If no lorry can cross there, solve each side by itself"
    return [Notice.doubt(line, remedy) if max(lengths) > _WIDE_GAP_KM else line]


def _near_the_map(nodes: Floats, lines: Lines, region: shapely.Geometry, towns: Floats) -> tuple[Ints, Flags]:
    """Return the segments near the map, without duplicates, and whether each can be joined."""
    corners = np.vstack([np.reshape(region.bounds, (2, 2)), towns])
    lower, upper = corners.min(axis=0), corners.max(axis=0)
    margin = max(math.dist(lower, upper), 30)
    near = ((nodes >= lower - margin) & (nodes <= upper + margin)).all(axis=1)
    segments = np.sort(lines.segments, axis=1)
    wanted = np.flatnonzero(near[segments].all(axis=1) & (segments[:, 0] != segments[:, 1]))
    wanted = wanted[np.argsort(~lines.joinable[wanted], kind="stable")]  # of twins, one that can be joined stays
    wanted = wanted[np.unique(segments[wanted] @ [len(nodes), 1], return_index=True)[1]]
    ends = nodes[segments[wanted]]
    if not shapely.intersects_xy(region, np.concatenate([ends[:, 0], ends.mean(axis=1)])).any():
        raise SemirepError("none of its roads is in the region: check that it covers this area, and its CRS")
    return segments[wanted], lines.joinable[wanted]


def _pieces(nodes: Floats, segments: Ints) -> tuple[Ints, Floats]:
    """Return the connected piece that each node belongs to, and the length of each piece."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(segments), dtype=bool), tuple(segments.T)), shape=(len(nodes), len(nodes)))
    pieces, piece = connected_components(graph, directed=False)
    return piece, np.bincount(piece[segments[:, 0]], lengths_of(nodes, segments), pieces).astype(float)


def _pieces_in_use(
    nodes: Floats, segments: Ints, joinable: Flags, piece: Ints, length_of: Floats, towns: Floats
) -> Ints:
    """Return the pieces that are nearest to some town. Short fragments count only if there is nothing longer."""
    candidates = joinable & (length_of[piece[segments[:, 0]]] >= _SHORTEST_PIECE_KM)
    candidates = candidates if candidates.any() else joinable
    if not candidates.any():
        raise SemirepError("none of its roads gives access to a town or site: all are motorways, bridges or tunnels")
    pieces = piece[segments[candidates, 0]]
    if not np.ptp(pieces):
        return pieces[:1]
    nearest = nearest_segments(index_segments(nodes[segments[candidates]].reshape(-1, 4)), towns)
    return np.unique(pieces[nearest.segment])


def _links(nodes: Floats, piece: Ints, used: Ints) -> Ints:
    """From the first piece on, link the nearest other across the shortest gap, until all are one (Prim's method)."""
    from scipy.spatial import KDTree

    waiting, newest, links = np.flatnonzero(np.isin(piece, used[1:])), used[0], []
    gap, partner = np.full(len(waiting), math.inf), np.zeros(len(waiting), np.int64)
    while len(waiting):
        members = np.flatnonzero(piece == newest)
        distance, member = KDTree(nodes[members]).query(nodes[waiting])
        partner, gap = np.where(distance < gap, members[member], partner), np.minimum(distance, gap)
        closest = int(np.argmin(gap))
        links.append((partner[closest], waiting[closest]))
        newest = piece[waiting[closest]]
        left = piece[waiting] != newest
        waiting, gap, partner = waiting[left], gap[left], partner[left]
    return np.array(links, dtype=np.int64).reshape(-1, 2)
