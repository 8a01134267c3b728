"""A road network, and the distances along it between points beside it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.jit import Flags, Floats, Ints, Singles
from semirep.model.roads.chains import Chains, chains_of
from semirep.model.roads.nearest import Nearest, SegmentIndex, index_segments, nearest_segments
from semirep.model.travel import Access, Length, Travel

_SEARCHES_AT_ONCE = 16


@dataclass(frozen=True, eq=False)
class Roads(Travel, Access):
    """Straight two-way segments that are all connected."""

    nodes: Floats
    segments: Ints
    """A row for each segment, with the indices of its two ends in `nodes`."""
    joinable: Flags
    """Whether a town or a site can join a segment, which it cannot on a motorway, a bridge or in a tunnel."""
    access: float
    """How far from a joinable road a site may lie."""
    spacing: float
    """The step of the lattice of sites."""
    credit: str = ""

    in_short = "by road"

    def __post_init__(self) -> None:
        check_number("the number of road nodes", len(self.nodes), 2, limits.ROAD_NODES)
        check_number("problem.access_km", self.access, 0, limits.MAGNITUDE, above=True)
        check_number("problem.spacing_km", self.spacing, 0, limits.MAGNITUDE, above=True)
        if not (np.abs(self.nodes) <= limits.MAGNITUDE).all():
            raise SemirepError("each road node must have finite coordinates")
        if not ((self.segments >= 0) & (self.segments < len(self.nodes))).all():
            raise SemirepError("each road segment must join two of the nodes")
        if len(self.joinable) != len(self.segments) or not self.lengths[self.joinable].any():
            raise SemirepError("no road can be joined: all are motorways, bridges or tunnels")

    @cached_property
    def lengths(self) -> Floats:
        return lengths_of(self.nodes, self.segments)

    @cached_property
    def _index(self) -> tuple[SegmentIndex, Ints]:
        joinable = np.flatnonzero(self.joinable)
        return index_segments(self.nodes[self.segments[joinable]].reshape(-1, 4)), joinable

    @cached_property
    def _chains(self) -> Chains:
        return chains_of(len(self.nodes), self.segments, self.lengths)

    def joins(self, points: Floats, reach: float = np.inf) -> Nearest:
        """Return where each point joins the network: at the nearest point of a joinable road."""
        index, joinable = self._index
        found = nearest_segments(index, points, reach)
        return found._replace(segment=np.where(found.segment >= 0, joinable[found.segment], -1))

    def reaches(self, points: Floats) -> Flags:
        """Return whether each point is near enough to a road to be a site."""
        return self.joins(points, self.access).segment >= 0

    def distances_around(self, x: float, y: float) -> dict[str, float]:
        return {"road": float(self.joins(np.array([[x, y]])).distance[0])}

    def why_out_of_reach(self, x: float, y: float) -> list[str]:
        away = self.distances_around(x, y)["road"]
        return [f"{away:.1f} km from a road, where {self.access:g} km is allowed"] if away > self.access else []

    @property
    def lines(self) -> Floats:
        return self.nodes[self.segments]

    def described(self, length: Length) -> list[str]:
        return [
            "Transport follows the roads, in both directions and whatever their speed or slope; objections go by "
            "straight distance. Towns and sites join the nearest road in a straight line. "
            f"Sites lie within {length(self.access)} of a road."
        ]

    def between(self, sites: Floats, towns: Floats, precision: type = np.float64) -> Any:
        at_sites, at_towns = self.joins(sites), self.joins(towns)
        if len(sites) < len(towns):  # There is a search for each origin, so start from the smaller set.
            return np.ascontiguousarray(self.distances(at_sites, at_towns).T, precision)
        return np.asarray(self.distances(at_towns, at_sites), precision)

    def distances(self, origins: Nearest, targets: Nearest) -> Singles:
        """Return road distances, with a row for each target and a column for each origin.

        Each is the shortest route plus the straight legs onto and off the network.
        """
        from scipy.sparse.csgraph import dijkstra

        chains, count = self._chains, len(origins.segment)
        (origin_chain, origin_along), (target_chain, target_along) = self._on_chains(origins), self._on_chains(targets)
        # Each origin is a node of its own, with a way out to both ends of its chain.
        own = np.arange(chains.junctions, chains.junctions + count)
        exits = np.column_stack([np.repeat(own, 2), chains.ends[origin_chain].ravel()])
        graph = graph_of(
            chains.junctions + count, chains.ends, chains.lengths, exits, self._to_both_ends(origins).ravel()
        )
        ends, to_ends = chains.ends[target_chain].T.copy(), self._to_both_ends(targets).T.copy()
        table = np.empty((len(target_chain), count), np.float32)
        for start in range(0, count, _SEARCHES_AT_ONCE):
            batch = range(start, min(start + _SEARCHES_AT_ONCE, count))
            found = np.empty((len(batch), len(table)), np.float32)
            for origin, row, to_junctions in zip(batch, found, dijkstra(graph, indices=own[batch]), strict=True):
                row[:] = np.minimum(to_junctions[ends[0]] + to_ends[0], to_junctions[ends[1]] + to_ends[1])
                beside = np.flatnonzero(target_chain == origin_chain[origin])
                along = np.abs(target_along[beside] - origin_along[origin])
                row[beside] = np.minimum(row[beside], origins.distance[origin] + along + targets.distance[beside])
            if not np.isfinite(found).all():
                raise SemirepError("the roads are not all connected")
            table[:, batch.start : batch.stop] = found.T
        return table

    def _on_chains(self, joins: Nearest) -> tuple[Ints, Floats]:
        """Return the chain that each point joins, and how far along it."""
        first, second = self._chains.positions[joins.segment].T
        return self._chains.chain_of[joins.segment], first + joins.share * (second - first)

    def _to_both_ends(self, joins: Nearest) -> Floats:
        chain, along = self._on_chains(joins)
        ways: Floats = np.column_stack([along, np.maximum(self._chains.lengths[chain] - along, 0)])
        return ways + joins.distance[:, None]


def lengths_of(nodes: Floats, segments: Ints) -> Floats:
    lengths: Floats = np.hypot(*(nodes[segments[:, 1]] - nodes[segments[:, 0]]).T)
    return lengths


def graph_of(count: int, segments: Ints, lengths: Floats, one_way: Ints, one_way_lengths: Floats) -> Any:
    """Return the graph as a CSR array. It is built directly, as SciPy would add up the lengths of repeated segments."""
    from scipy.sparse import csr_array

    starts, ends = np.concatenate([segments, segments[:, ::-1], one_way]).astype(np.int32).T
    order = np.argsort(starts, kind="stable")
    offsets = np.searchsorted(starts[order], np.arange(count + 1)).astype(np.int32)
    return csr_array((np.concatenate([lengths, lengths, one_way_lengths])[order], ends[order], offsets), (count, count))
