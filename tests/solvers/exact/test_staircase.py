"""The staircase of the best sites, and what the search for one facility claims of a poor one."""

import math

import numpy as np
import pytest

from semirep import TableCurve
from semirep.model.evaluation import X
from semirep.model.front import nondominated
from semirep.solvers.exact import branch_and_bound
from semirep.solvers.exact.boxes import bounded, promising, split, whole_map
from semirep.solvers.exact.branch_and_bound import BranchAndBound
from semirep.solvers.exact.staircase import Staircase
from semirep.solvers.meter import UNLIMITED, Budget, Meter
from tests.solvers.exact.plans.small_cases import true_epsilon
from tests.solvers.exact.plans.test_plans import lattice
from tests.solvers.exact.test_exact import BASE
from tests.support import plain_objectives, square

INF = math.inf
TOWNS = square(weight=[30, 40], demand=[5, 6], beta=3)


def staircase_of(values, instance=TOWNS):
    """Plan number n stands at (n, 3n), and again at that point for each further facility."""
    staircase, sites = Staircase(instance), np.arange(len(values))[:, None] * (1, 3)
    staircase.add(np.column_stack([np.zeros(len(values)), values, np.tile(sites, instance.facilities)]))
    return staircase


def test_the_staircase_keeps_the_feasible_plans_that_nothing_beats():
    rng, staircase, offered = np.random.default_rng(0), Staircase(TOWNS), np.empty((0, 5))
    for size in (1, 3, 20, 20, 0, 60):
        transport = rng.integers(1, 40, size)
        values = np.column_stack([transport, 50 - transport + rng.integers(0, 9, size)])
        rows = np.column_stack([rng.random(size) < 0.2, values, rng.random((size, 2))])
        rows[:1, 1:3] = INF, 0.5  # a plan whose flow was given up
        before, kept = {row.tobytes() for row in staircase.rows}, staircase.add(rows)
        offered = np.vstack([offered, rows[(rows[:, 0] == 0) & (rows[:, 1] < INF)]])
        assert staircase.rows[:, 1:3].tolist() == offered[nondominated(offered[:, 1:3]), 1:3].tolist()
        assert {row.tobytes() for row in staircase.rows} <= {row.tobytes() for row in offered}
        assert len({row.tobytes() for row in staircase.rows} - before) <= kept <= size
    assert staircase.add(staircase.rows) == 0


def test_the_staircase_ends_at_the_first_plan_with_the_least_possible_repulsion():
    assert len(staircase_of([(1, 7.1e-17), (2, 6.9e-17), (3, 0)]).rows) == 2  # 1e-18 of 70 people
    floored = TOWNS.changed(curve=TableCurve([(0, 1), (1, 0.1)]), facilities=3)
    staircase = staircase_of([(1, 21 * (1 + 2e-10)), (2, 21 * (1 + 5e-11)), (3, 21)], floored)
    assert len(staircase.rows) == 2
    assert staircase.corners(0.0, fine=False)[1, -1] == -INF


def test_plans_that_are_cheaper_only_by_rounding_are_dropped():
    staircase = staircase_of([(700, 9), (700 + 6e-10, 8), (700 + 14e-10, 7), (800, 6)])
    staircase.drop_ties()
    assert staircase.rows[:, 2].tolist() == [8, 7, 6]


def test_the_corners_by_hand():
    staircase = staircase_of([(100, 900), (110, 700), (300, 100), (600, 50)])
    assert staircase.tolerance(0.002) == pytest.approx((1, 1.7))
    coarse, fine = (staircase.corners(0.002, fine=fine) for fine in (False, True))
    assert coarse == pytest.approx(np.array([[99, 109, 299, 599, INF], [INF, 898.3, 698.3, 98.3, 48.3]]))
    assert fine == pytest.approx(np.array([[100, 109.7, 299, 599, INF], [INF, 898.3, 698.3, 99.7, 50]]))
    assert staircase.corners(0.06, fine=False)[1, -2:].tolist() == [49, -INF]  # no repulsion is negative
    assert staircase_of([(1, 900), (2, 100.1), (3, 100)]).corners(0.1, fine=True)[1, 2:] == pytest.approx([100, 100])
    assert Staircase(TOWNS).corners(0.1, fine=True).tolist() == [[INF], [INF]]
    assert Staircase(TOWNS).tolerance(0.1) == (0, 0)


@pytest.mark.parametrize("beta", [3, 1e9])
def test_with_no_tolerance_the_corners_still_allow_for_rounding(beta):
    instance = TOWNS.changed(cities=TOWNS.cities.changed(beta=beta))
    step = 128 * 2**0.5 * instance.map.zones.rounding
    corners = staircase_of([(7, 9), (13, 5)], instance).corners(0.0, fine=False)
    assert (7, 13) - corners[0, :2] == pytest.approx(7e-10 + 11 * step, rel=1e-4, abs=0)
    assert 1 - corners[1, 1:] / (9, 5) == pytest.approx(1e-10 + min(beta * step, 1e-7), rel=1e-4, abs=0)


def test_midpoints_are_tried_where_neighbours_lie_far_apart():
    gaps = np.array([(2.1, 0.1), (1.9, 0.1), (0.1, 2.1), (0.1, 1.9), (1.1, 1.05), (0.9, 1.05), (3.8, 3.7)])
    values = (50, 80) + np.vstack([(0, 0), gaps.cumsum(axis=0)]) * (3, -7)
    assert staircase_of(values).midpoints(0.1).tolist() == [[n + 0.5, 3 * n + 1.5] for n in (0, 2, 4, 6)]
    assert not len(staircase_of([(7, 9), (7 + 1e-10, 9 - 1e-10)]).midpoints(0.1))
    assert Staircase(TOWNS).midpoints(0.1).shape == (0, 2)


def small_boxes(levels):
    shapes = whole_map(BASE.arrays)
    for _ in range(levels):
        shapes = split(shapes)
    return bounded(BASE.arrays, shapes)


@pytest.mark.parametrize("seed", range(8))
def test_what_is_claimed_of_a_poor_front_is_true_and_the_least_that_its_boxes_prove(seed):
    sites, search, boxes = lattice(BASE, 60), BranchAndBound(BASE, Meter(UNLIMITED), 1e-4), small_boxes(6)
    search.try_sites(np.random.default_rng(seed).choice(sites, 1 + 6 * seed))
    assert search.meter.evaluations == 1 + 6 * seed
    claimed, front = search.proved_epsilon(boxes), search.staircase.rows[:, 1:3]
    if len(front) == 1:  # it has no range, so no ε can move it
        assert claimed is None
    else:
        assert claimed >= true_epsilon(front, plain_objectives(BASE, sites))
        assert not promising(boxes, search.staircase.corners(claimed, fine=False)).any()
        assert promising(boxes, search.staircase.corners(claimed / 1.02, fine=False)).any()


def test_a_dropped_box_is_opened_again_when_the_ranges_shrink():
    search, boxes, none = BranchAndBound(BASE, Meter(UNLIMITED), 0.1), small_boxes(5), small_boxes(0).take(slice(0))
    search.fine, site = False, BASE.scored([(5.0, 5.0)])[0]
    cheaper, quieter = site * (0, 0.99, 1e3, 1, 1), site * (0, 1e3, 0.99, 1, 1)
    for far_end, near_end in [(cheaper, site * (0, 0.99, 1.1, 1, 1)), (quieter, site * (0, 1.1, 0.99, 1, 1))]:
        search.staircase, search.dropped = Staircase(BASE), []
        search.staircase.add(np.array([site, far_end]))
        kept = search.prune(boxes)
        assert len(kept.links) == promising(boxes, search.staircase.corners(0.097, fine=False)).sum()
        assert len(search.reopen(none).links) == 0
        search.staircase.add(near_end[None])
        open_now = promising(boxes, search.staircase.corners(0.097, fine=False)).sum()
        assert len(search.reopen(kept).links) == open_now > len(kept.links)


def test_branching_keeps_the_promising_children_slice_by_slice_until_the_budget_is_spent():
    parents, children = small_boxes(2), small_boxes(3)
    search = BranchAndBound(BASE, Meter(UNLIMITED), 1e-4)
    search.slice = 12
    assert search.branch(parents).shape.tolist() == children.shape[children.links > 0].tolist()
    assert search.meter.evaluations == (children.links > 0).sum()
    search.meter = Meter(Budget(1))
    assert search.branch(parents).shape[-13:].tolist() == parents.shape[3:].tolist()


def test_sites_are_tried_slice_by_slice_as_far_as_the_budget_pays():
    search, sites = BranchAndBound(BASE, Meter(Budget(50)), 1e-4), lattice(BASE, 9)[:60]
    search.slice = 16
    search.try_sites(sites)
    expected = sites[nondominated(plain_objectives(BASE, sites[:50]))]
    assert search.staircase.rows[:, X:] == pytest.approx(expected)
    assert (search.meter.evaluations, search.try_sites(sites)) == (50, 0)


def test_with_too_many_open_boxes_the_search_first_stops_polishing_and_then_stops(monkeypatch):
    def search_and_boxes_left():
        search = BranchAndBound(BASE, Meter(UNLIMITED), 1e-3)
        return search, len(search.run().links)

    usual, left = search_and_boxes_left()
    assert (usual.fine, left) == (True, 0)
    assert usual.meter.evaluations < 20_000
    monkeypatch.setattr(branch_and_bound, "_POLISH_BOXES", 10)
    coarse, left = search_and_boxes_left()
    assert (coarse.fine, left) == (False, 0)
    assert coarse.meter.evaluations < usual.meter.evaluations
    monkeypatch.setattr(branch_and_bound, "_MOST_BOXES", 10)
    assert 10 < search_and_boxes_left()[1] <= 40
