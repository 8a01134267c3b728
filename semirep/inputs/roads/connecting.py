"""Choose the segments on which a lorry can get everywhere and back, and link their pieces across the gaps."""

import math
from typing import Any, NamedTuple

import numpy as np

from semirep.errors import SemirepError
from semirep.jit import Flags, Floats, Ints
from semirep.model.roads.nearest import index_segments, nearest_segments
from semirep.model.roads.network import lengths_of

_SHORTEST_PIECE_KM = 5


class Connected(NamedTuple):
    """A piece is what the roads connect, whatever their limits and directions. An open ferry joins no pieces."""

    kept: Flags
    """For each segment, whether the lorry uses it."""
    out_of_use: Flags
    """For each segment, whether it is in a piece that is used, but closed or cut off by limits or one-way streets."""
    links: Ints
    """The pairs of nodes that are assumed to be connected."""
    pieces: int
    unused_pieces: int


def connected(nodes: Floats, segments: Ints, roads: Any, towns: Floats) -> Connected:
    """Keep the largest part of each piece in which a lorry can get everywhere and back.

    Gaps are linked only between pieces. So no link ever leads round a limit.
    """
    is_open, lengths = (roads["speeds"] > 0) & ~roads["limited"], lengths_of(nodes, segments)
    on_land = ~(roads["is_ferry"] & is_open.any(axis=1))
    piece, length_of = pieces_of(nodes, segments[on_land])
    piece_of = np.where(on_land, piece[segments[:, 0]], -1)
    used = _pieces_in_use(nodes[segments], roads["joinable"], piece_of, length_of, towns)

    part = _components(len(nodes), np.vstack([segments[is_open[:, 0]], segments[is_open[:, 1], ::-1]]), "strong")
    part_of = np.where(is_open.any(axis=1) & (part[segments[:, 0]] == part[segments[:, 1]]), part[segments[:, 0]], -1)
    largest = []
    for each in used[np.argsort(-length_of[used])]:
        own = (piece_of == each) & (part_of >= 0) & roads["joinable"]
        largest += [np.bincount(part_of[own], lengths[own]).argmax()] if own.any() else []
    if not largest:
        raise SemirepError(
            "limits or one-way streets leave no road on which the lorry can get to a town and back: "
            "lower problem.lorry.tonnes or problem.lorry.height_m, or set problem.travel=length"
        )
    kept = np.isin(part_of, largest)
    # A link must end on land, and not in the middle of a ferry's route.
    ashore = np.isin(np.arange(len(nodes)), segments[kept & on_land])
    links = _links(nodes, np.where(ashore, part, -1), np.array(list(dict.fromkeys(largest))))
    used = np.union1d(used, piece_of[kept & on_land])
    pieces = int(np.count_nonzero(length_of))
    return Connected(
        kept, np.isin(piece_of, used) & ~kept, links, pieces, pieces - int(np.count_nonzero(length_of[used]))
    )


def pieces_of(nodes: Floats, segments: Ints) -> tuple[Ints, Floats]:
    """Return the connected piece that each node belongs to, and the length of each piece."""
    piece = _components(len(nodes), segments, "weak")
    return piece, np.bincount(piece[segments[:, 0]], lengths_of(nodes, segments), piece.max() + 1).astype(float)


def _components(nodes: int, edges: Ints, connection: str) -> Ints:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(edges), dtype=bool), tuple(edges.T)), shape=(nodes, nodes))
    component: Ints = connected_components(graph, connection=connection)[1]
    return component


def _pieces_in_use(ends: Floats, joinable: Flags, piece_of: Ints, length_of: Floats, towns: Floats) -> Ints:
    """Return the pieces that are nearest to some town. Short fragments count only if there is nothing longer."""
    candidates = joinable & (length_of[piece_of] >= _SHORTEST_PIECE_KM)
    candidates = candidates if candidates.any() else joinable
    if not candidates.any():
        raise SemirepError("none of its roads gives access to a town or site: all are motorways, bridges or tunnels")
    pieces = piece_of[candidates]
    if not np.ptp(pieces):
        return pieces[:1]
    return np.unique(pieces[nearest_segments(index_segments(ends[candidates].reshape(-1, 4)), towns).segment])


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
