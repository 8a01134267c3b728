"""A road network without its bends. Most nodes only shape a road, and no search needs to visit them."""

from typing import NamedTuple

import numpy as np

from semirep.jit import Flags, Floats, Ints, leaf


class Chains(NamedTuple):
    """A chain is a run of segments from a junction or a dead end to the next. It is one-way as a whole, or not at all.

    A cost is a length or a time. The last axis of an array of costs is the direction: along the chain, and against it.
    """

    junctions: int
    ends: Ints  # for each chain, the numbers of the junctions at its start and at its end
    costs: Floats
    is_open: Flags  # for each chain and direction
    chain_of: Ints  # for each segment
    positions: Floats  # for each segment and each of its two nodes, the costs between the chain's start and that node

    def reversed(self) -> "Chains":
        """Return the network with every direction turned round. A way from A in it is a way to A in this one."""
        return self._replace(
            costs=self.costs[:, ::-1], is_open=self.is_open[:, ::-1], positions=self.positions[..., ::-1]
        )


def chains_of(nodes: int, segments: Ints, costs: Floats) -> Chains:
    """`costs` has each segment's cost forwards and backwards. Against a one-way street it is infinite."""
    by_node = np.argsort(segments.ravel(), kind="stable")  # entry e is the end e % 2 of the segment e // 2
    start = np.searchsorted(segments.ravel()[by_node], np.arange(nodes + 1))
    is_junction, is_open, count = np.diff(start) != 2, np.isfinite(costs), len(segments)
    # Where a one-way street begins or ends, so does a chain.
    bends = np.flatnonzero(~is_junction)
    one, other, can_leave = by_node[start[bends]], by_node[start[bends] + 1], is_open.ravel()
    is_junction[bends] = (can_leave[one] != can_leave[other ^ 1]) | (can_leave[other] != can_leave[one ^ 1])

    pairs = (count, 2)
    chains = Chains(
        0, np.full(pairs, -1), np.zeros(pairs), np.zeros(pairs, bool), np.full(count, -1), np.zeros((*pairs, 2))
    )
    finite_costs = np.where(is_open, costs, costs[:, ::-1])  # so that positions can be subtracted
    made = _walk_all(np.ascontiguousarray(segments), finite_costs, is_open, by_node, start, is_junction, chains)
    number = np.cumsum(is_junction) - 1
    return chains._replace(
        junctions=int(is_junction.sum()),
        ends=number[chains.ends[:made]],
        costs=chains.costs[:made],
        is_open=chains.is_open[:made],
    )


@leaf
def _walk_all(
    segments: Ints, costs: Floats, is_open: Flags, by_node: Ints, start: Ints, is_junction: Flags, chains: Chains
) -> int:
    """Trace the chains from each junction, then give each remaining ring a junction. Return the number of chains."""
    made = 0
    for rings_too in (False, True):
        for node in range(len(is_junction)):
            for entry in by_node[start[node] : start[node + 1]]:
                if chains.chain_of[entry // 2] >= 0 or not (is_junction[node] or rings_too):
                    continue
                is_junction[node] = True
                chains.ends[made, 0] = node
                while chains.ends[made, 1] < 0:
                    segment, near, far = entry // 2, entry % 2, 1 - entry % 2
                    chains.chain_of[segment], reached = made, segments[segment, far]
                    for direction in range(2):
                        chains.is_open[made, direction] = is_open[segment, near ^ direction]
                        chains.positions[segment, near, direction] = chains.costs[made, direction]
                        chains.costs[made, direction] += costs[segment, near ^ direction]
                        chains.positions[segment, far, direction] = chains.costs[made, direction]
                    if is_junction[reached]:
                        chains.ends[made, 1] = reached
                    else:  # go on by the bend's other entry
                        entry = by_node[start[reached]] + by_node[start[reached] + 1] - (2 * segment + far)
                made += 1
    return made
