"""A road network without its bends. Most nodes only shape a road, and no search needs to visit them."""

from typing import NamedTuple

import numpy as np

from semirep.jit import Flags, Floats, Ints, leaf


class Chains(NamedTuple):
    """A chain is a run of segments from a junction or a dead end to the next."""

    junctions: int
    ends: Ints  # for each chain, the numbers of the junctions at its start and at its end
    lengths: Floats
    chain_of: Ints  # for each segment
    positions: Floats  # for each segment, how far along its chain its two nodes lie


def chains_of(nodes: int, segments: Ints, lengths: Floats) -> Chains:
    by_node = np.argsort(segments.ravel(), kind="stable")  # entry e is the end e % 2 of the segment e // 2
    start = np.searchsorted(segments.ravel()[by_node], np.arange(nodes + 1))
    is_junction, count = np.diff(start) != 2, len(segments)
    chains = Chains(0, np.full((count, 2), -1), np.zeros(count), np.full(count, -1), np.zeros((count, 2)))
    made = _walk_all(np.ascontiguousarray(segments), lengths, by_node, start, is_junction, chains)
    number = np.cumsum(is_junction) - 1
    return chains._replace(
        junctions=int(is_junction.sum()), ends=number[chains.ends[:made]], lengths=chains.lengths[:made]
    )


@leaf
def _walk_all(segments: Ints, lengths: Floats, by_node: Ints, start: Ints, is_junction: Flags, chains: Chains) -> int:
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
                    chains.chain_of[segment], chains.positions[segment, near] = made, chains.lengths[made]
                    chains.lengths[made] += lengths[segment]
                    chains.positions[segment, far], reached = chains.lengths[made], segments[segment, far]
                    if is_junction[reached]:
                        chains.ends[made, 1] = reached
                    else:  # go on by the bend's other entry
                        entry = by_node[start[reached]] + by_node[start[reached] + 1] - (2 * segment + far)
                made += 1
    return made
