"""The cost of the best way between each of some points beside the roads and each of many others."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from semirep.errors import SemirepError
from semirep.jit import Floats, Ints, Singles
from semirep.model.roads.chains import Chains

_SEARCHES_AT_ONCE = 16
# A point that is no farther than this from another, or from a junction, is at it. No one-way street lies between them.
NO_COST = 1e-9


class Stops(NamedTuple):
    """Points beside the roads."""

    segment: Ints  # the segment that each point joins
    share: Floats  # how far along the segment it does, from 0 to 1
    leg: Floats  # the cost of the way from the point to there


def mean_costs(chains: Chains, origins: Stops, targets: Stops) -> Singles:
    """Return the mean of the best ways there and back, with a row for each target and a column for each origin."""
    is_symmetric = chains.is_open.all() and np.array_equal(*chains.costs.T) and np.array_equal(*chains.positions.T)
    directions = [chains] if is_symmetric else [chains, chains.reversed()]
    table, done = np.empty((len(targets.segment), len(origins.segment)), np.float32), 0
    for ways in zip(*(_costs_from(each, origins, targets) for each in directions), strict=True):
        mean = ways[0] if is_symmetric else (ways[0] + ways[1]) / 2
        if not np.isfinite(mean).all():
            raise SemirepError("the roads are not all connected")
        table[:, done : done + len(mean)] = mean.T
        done += len(mean)
    return table


def _costs_from(chains: Chains, origins: Stops, targets: Stops) -> Iterator[Singles]:
    """Yield the costs from a few origins at a time, with a row for each origin and a column for each target."""
    from scipy.sparse.csgraph import dijkstra

    origin_chain, origin_position = _on_chains(chains, origins)
    target_chain, target_position = _on_chains(chains, targets)
    # Each origin is a node of its own, with a way out to both ends of its chain.
    own = chains.junctions + np.arange(len(origin_chain))
    exits = np.column_stack([np.repeat(own, 2), chains.ends[origin_chain].ravel()])
    graph = graph_of(
        chains.junctions + len(own),
        np.concatenate([chains.ends, chains.ends[:, ::-1], exits]),
        np.append(np.where(chains.is_open, chains.costs, np.inf).T, _to_both_ends(chains, origins)),
    )
    ends, from_ends = chains.ends[target_chain].T.copy(), _to_both_ends(chains.reversed(), targets).T.copy()
    for start in range(0, len(own), _SEARCHES_AT_ONCE):
        batch = range(start, min(start + _SEARCHES_AT_ONCE, len(own)))
        found = np.empty((len(batch), len(target_chain)), np.float32)
        for origin, row, to_junctions in zip(batch, found, dijkstra(graph, indices=own[batch]), strict=True):
            row[:] = np.minimum(to_junctions[ends[0]] + from_ends[0], to_junctions[ends[1]] + from_ends[1])
            # A target on the origin's own chain may be reached without passing a junction.
            beside = np.flatnonzero(target_chain == origin_chain[origin])
            ahead, behind = (target_position[beside] - origin_position[origin]).T
            can_go_on, can_go_back = chains.is_open[origin_chain[origin]]
            along = np.where(ahead >= 0, _if_open(ahead, can_go_on), _if_open(np.abs(behind), can_go_back))
            row[beside] = np.minimum(row[beside], origins.leg[origin] + along + targets.leg[beside])
        yield found


def _on_chains(chains: Chains, stops: Stops) -> tuple[Ints, Floats]:
    """Return the chain that each point joins, and its position on it in both directions."""
    first, second = chains.positions[stops.segment].transpose(1, 0, 2)
    return chains.chain_of[stops.segment], first + stops.share[:, None] * (second - first)


def _to_both_ends(chains: Chains, stops: Stops) -> Floats:
    """Return the costs from each point to the start of its chain, and to the end."""
    chain, position = _on_chains(chains, stops)
    costs = np.column_stack([position[:, 1], np.maximum(chains.costs[chain, 0] - position[:, 0], 0)])
    return _if_open(costs, chains.is_open[chain, ::-1]) + stops.leg[:, None]


def _if_open(costs: Floats, is_open: Any) -> Floats:
    return np.where(is_open | (costs <= NO_COST), costs, np.inf)


def graph_of(count: int, edges: Ints, costs: Floats) -> Any:
    """Return the directed edges that have a finite cost, as a CSR array.

    It is built directly, as SciPy would add up the costs of repeated edges.
    """
    from scipy.sparse import csr_array

    is_open = np.isfinite(costs)
    starts, ends = edges[is_open].astype(np.int32).T
    order = np.argsort(starts, kind="stable")
    offsets = np.searchsorted(starts[order], np.arange(count + 1)).astype(np.int32)
    return csr_array((costs[is_open][order], ends[order], offsets), (count, count))
