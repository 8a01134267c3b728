"""Times and routes on networks with one-way streets, against a plain search."""

import heapq
import math
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

from semirep import SemirepError
from semirep.model.roads.network import Roads
from semirep.model.roads.routes import RoutePlanner
from tests.inputs.roads.networks import plain_join


def network(seed):
    """A one-way ring, with winding roads from it back to it. Some are one-way, and each stretch has its own speeds."""
    rng = np.random.default_rng(seed)
    segments, nodes = [(node, (node + 1) % 12) for node in range(12)], 12
    for _ in range(seed):
        way = [rng.integers(nodes), *range(nodes, nodes + 4), rng.integers(nodes)]
        segments, nodes = [*segments, *pairwise(way)], nodes + 4
    segments, speeds = np.array(segments), rng.uniform(10, 90, (len(segments), 2))
    speeds[rng.random(len(segments)) < 0.5, 1] = 0
    is_turned = rng.random(len(segments)) < 0.5
    segments[is_turned], speeds[is_turned] = segments[is_turned, ::-1], speeds[is_turned, ::-1]
    roads = Roads(rng.uniform(0, 9, (nodes, 2)), segments, np.ones(len(segments), dtype=bool), 1, 1, speeds=speeds)
    return roads, np.vstack([rng.uniform(-1, 10, (25, 2)), roads.nodes[::3]])


def plain_way(roads, origin, target):
    """Return the minutes of the quickest way, and its kilometres. Both are from road to road."""
    stops, edges = {"origin": plain_join(roads, origin), "target": plain_join(roads, target)}, {}
    for segment, (one, other) in enumerate(roads.segments.tolist()):
        on_it = sorted((along, name) for name, (own, along, _) in stops.items() if own == segment)
        for (start, near), (end, far) in pairwise([(0, one), *on_it, (math.dist(*roads.nodes[[one, other]]), other)]):
            for speed, first, second in zip(roads.speeds[segment], (near, far), (far, near), strict=True):
                if speed or end - start < 1e-9:
                    edges.setdefault(str(first), []).append(
                        (60 * (end - start) / (speed or 1), end - start, str(second))
                    )
    heap, done = [(0, 0, "origin")], set()
    while (best := heapq.heappop(heap))[2] != "target":
        if best[2] not in done:
            done.add(best[2])
            for minutes, km, node in edges[best[2]]:
                heapq.heappush(heap, (best[0] + minutes, best[1] + km, node))
    return best[:2]


def leg(roads, point):
    return plain_join(roads, point)[2]


@pytest.mark.parametrize("seed", range(5))
def test_a_journey_is_the_mean_of_the_quickest_ways_there_and_back(seed):
    roads, points = network(seed)
    few = points[[0, 1, -1]]
    expected = [
        [
            (plain_way(roads, site, town)[0] + plain_way(roads, town, site)[0]) / 2
            + 3 * (leg(roads, site) + leg(roads, town))
            for town in points
        ]
        for site in few
    ]
    assert roads.between(few, points) == pytest.approx(np.array(expected), rel=1e-6, abs=1e-6)
    assert pytest.approx(np.array(expected), rel=1e-6, abs=1e-6) == roads.between(points, few).T


@pytest.mark.parametrize("seed", range(5))
def test_the_routes_are_the_quickest_ways_to_the_facilities(seed):
    roads, points = network(seed)
    towns, facilities = np.arange(2, len(points)), np.arange(2, len(points)) % 2
    amounts, journeys = 1.0 + towns**2, roads.between(points[:2], points)[facilities, towns]
    routes = RoutePlanner(roads, points, np.empty((0, 2)), 0.05).routes(towns, facilities, amounts, journeys)
    carried = routes.demand * np.linalg.norm(routes.ends[:, 1] - routes.ends[:, 0], axis=1)
    pairs = list(zip(points[towns], points[facilities], strict=True))
    assert carried[~routes.is_access].sum() == pytest.approx(amounts @ [plain_way(roads, *pair)[1] for pair in pairs])
    assert carried[routes.is_access].sum() == pytest.approx(amounts @ [leg(roads, a) + leg(roads, b) for a, b in pairs])


@pytest.mark.parametrize(
    ("speeds", "cause"),
    [
        ([[0, 0]], "two speeds"),
        ([[-5, 5]], "two speeds"),
        ([[np.nan, 5]], "two speeds"),
        ([[5, 0]], "not all connected"),
    ],
)
def test_speeds_that_cannot_be_driven_are_refused(speeds, cause):
    roads = Roads(np.array([[0.0, 0], [4, 0]]), np.array([[0, 1]]), np.array([True]), 1, 1)
    with pytest.raises(SemirepError, match=cause):
        replace(roads, speeds=np.array(speeds, dtype=float)).between(np.array([[1.0, 0]]), np.array([[3.0, 0]]))


def test_every_mix_of_directions_along_a_ring():
    nodes, segments = np.array([(0.0, 0), (4, 0), (4, 3), (0, 3)]), np.array([(0, 1), (1, 2), (2, 3), (3, 0)])
    for is_two_way in product([0, 1], repeat=4):
        for ring in (segments, segments[:, ::-1]):
            roads = Roads(
                nodes,
                ring,
                np.ones(4, dtype=bool),
                1,
                1,
                speeds=np.column_stack([np.full(4, 60), 60.0 * np.array(is_two_way)]),
            )
            middles = nodes[ring].mean(axis=1)
            there = np.array([[plain_way(roads, start, end)[0] for end in middles] for start in middles])
            assert roads.between(middles, middles) == pytest.approx((there + there.T) / 2)
