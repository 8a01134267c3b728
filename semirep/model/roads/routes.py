"""The roads that the demand takes from the towns to their facilities, and how much of it each road carries."""

from typing import Any, NamedTuple

import numpy as np

from semirep.jit import Flags, Floats, Ints, leaf
from semirep.model.roads.nearest import index_segments, nearest_segments
from semirep.model.roads.network import Roads, lengths_of
from semirep.model.roads.searches import NO_COST, graph_of


class Routes(NamedTuple):
    """The stretches that carry some demand. Every array has an entry for each."""

    ends: Floats
    demand: Floats
    is_access: Flags  # whether it is the straight way between a town or a facility and its road
    in_tunnel: Flags
    homes: Floats  # how many homes stand beside it


class RoutePlanner:
    """The roads, cut at the points where some stops join them, so that every route is made of whole stretches."""

    def __init__(self, roads: Roads, stops: Floats, homes: Floats, beside: float) -> None:
        """A home belongs to the nearest road above the ground, if that is no farther away than `beside`."""
        joins, count = roads.joins(stops), len(roads.segments)
        self._stops, self._first_stop = stops, len(roads.nodes)
        self._nodes = np.vstack([roads.nodes, roads.points_of(joins)])

        # A stretch begins at the first node of each segment, and at each stop's node.
        segment, share = np.append(np.arange(count), joins.segment), np.append(np.zeros(count), joins.share)
        order = np.lexsort((share, segment))
        segment, share = segment[order], share[order]
        starts = np.append(roads.segments[:, 0], self._first_stop + np.arange(len(stops)))[order]
        is_last = np.diff(segment, append=-1) != 0
        ends = np.where(is_last, roads.segments[segment, 1], np.roll(starts, -1))
        self._stretches = np.column_stack([starts, ends])

        part = np.where(is_last, 1, np.roll(share, -1)) - share
        is_a_point = lengths_of(self._nodes, self._stretches) <= NO_COST
        costs = np.where(is_a_point[:, None], 0, roads.costs[segment]) * part[:, None]
        self._set_graph(costs)

        in_tunnel = roads.details.in_tunnel if roads.details else np.zeros(count, dtype=bool)
        self._in_tunnel, self._homes = in_tunnel[segment], np.zeros(len(segment))
        if len(homes):
            candidates = np.flatnonzero(~self._in_tunnel & ~is_a_point)
            index = index_segments(self._nodes[self._stretches[candidates]].reshape(-1, 4))
            nearest = nearest_segments(index, homes, beside).segment
            np.add.at(self._homes, candidates[nearest[nearest >= 0]], 1)

    def _set_graph(self, costs: Floats) -> None:
        """Build the graph with its edges turned round, so that one search from a facility finds all the ways to it."""
        edges, costs = np.concatenate([self._stretches[:, ::-1], self._stretches]), costs.T.ravel()
        keys = edges @ [len(self._nodes), 1]
        order = np.lexsort((costs, keys))  # Of parallel edges, the cheapest comes first.
        self._graph: Any = graph_of(len(self._nodes), edges, costs)
        self._edge_keys, self._stretch_of_edge = keys[order], order % len(self._stretches)

    def routes(self, origins: Ints, destinations: Ints, amounts: Floats, journeys: Floats) -> Routes:
        """Send each amount from one stop to another. `journeys` are their means there and back."""
        from scipy.sparse.csgraph import dijkstra

        carried = np.zeros(len(self._stretches))
        for destination in np.unique(destinations).tolist():
            own = destinations == destination
            farthest = 2.001 * journeys[own].max() + NO_COST  # no way there is over twice the mean
            _, next_node = dijkstra(
                self._graph, indices=self._first_stop + destination, return_predecessors=True, limit=farthest
            )
            leaving = np.zeros(len(self._nodes))
            _send_along(next_node, self._first_stop + origins[own], amounts[own], leaving)
            used = np.flatnonzero(leaving)
            edges = np.searchsorted(self._edge_keys, next_node[used].astype(np.int64) * len(self._nodes) + used)
            np.add.at(carried, self._stretch_of_edge[edges], leaving[used])

        on_legs = np.bincount(np.append(origins, destinations), np.tile(amounts, 2), len(self._stops))
        stretches, legs = np.flatnonzero(carried), np.flatnonzero(on_legs)
        ends_of_legs = np.stack([self._stops[legs], self._nodes[self._first_stop + legs]], axis=1)
        return Routes(
            ends=np.concatenate([self._nodes[self._stretches[stretches]], ends_of_legs]),
            demand=np.append(carried[stretches], on_legs[legs]),
            is_access=np.arange(len(stretches) + len(legs)) >= len(stretches),
            in_tunnel=np.append(self._in_tunnel[stretches], np.zeros(len(legs), dtype=bool)),
            homes=np.append(self._homes[stretches], np.zeros(len(legs))),
        )


@leaf
def _send_along(next_node: Ints, starts: Ints, amounts: Floats, leaving: Floats) -> None:
    """Add each amount to every node that it leaves on its way. The destination has a negative `next_node`."""
    for load in range(len(starts)):
        node = starts[load]
        while next_node[node] >= 0:
            leaving[node] += amounts[load]
            node = next_node[node]
