import math
from itertools import pairwise

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from semirep.analysis.indicators import Indicators
from semirep.analysis.study.attainment import surfaces
from semirep.model.front import nondominated


def test_hand_worked_example():
    """Normalised, the reference is (0, 1), (½, ½), (1, 0), and the front (0.1, 1), (0.5, 0.7), (1.1, −0.1)."""
    measures = Indicators(np.array([[10.0, 6], [15, 4], [20, 2]])).measure(np.array([[15, 4.8], [11, 6], [21, 1.6]]))
    ends = 0.1 + math.sqrt(0.02)
    assert measures == pytest.approx(
        {
            "gd": math.sqrt(0.01 + 0.04 + 0.02) / 3,
            "spread": (ends + 0.25 + 0.25) / (ends + 0.5 + 1),
            "hv": 0.5 * 0.3,
            "igd_plus": (0.1 + 0.2 + 0.1) / 3,
            "epsilon": 0.2,
        }
    )


def test_one_point_and_zero_ranges():
    measures = Indicators(np.array([[5.0, 2]])).measure(np.array([[5.5, 2]]))
    assert measures == {"gd": 0.5, "spread": 1, "hv": 0.5, "igd_plus": 0.5, "epsilon": 0.5}


def fronts(seed):
    rng = np.random.default_rng(seed)
    first = rng.random(6000)
    reference = np.column_stack([first, (1 - first) ** 3])
    front = reference[: rng.integers(1, 80)] + rng.normal(0.01, 0.03, 2)
    front += rng.normal(0, 0.02, front.shape)
    return rng, front[nondominated(front)], reference


@given(st.integers(0, 10**6))
def test_fast_indicators_agree_with_all_pairs(seed):
    _, front, reference = fronts(seed)
    indicators = Indicators(reference)
    ours, theirs, measures = indicators.normalised(front), indicators.reference, indicators.measure(front)
    nearest = np.linalg.norm(ours[:, None] - theirs, axis=2).min(axis=1)
    assert measures["gd"] == pytest.approx(np.sqrt((nearest**2).sum()) / len(front))
    assert measures["igd_plus"] == pytest.approx(moocore.igd_plus(ours, ref=theirs))
    assert measures["epsilon"] == pytest.approx(moocore.epsilon_additive(ours, ref=theirs))


@given(st.integers(0, 10**6), st.floats(1e-6, 1e9), st.floats(1e-6, 1e9))
def test_units_and_row_order_change_nothing(seed, one, other):
    rng, front, reference = fronts(seed)
    before = front.copy()
    changed = Indicators(rng.permutation(reference) * (one, other)).measure(rng.permutation(front) * (one, other))
    assert changed == pytest.approx(Indicators(reference).measure(front), abs=1e-9)
    np.testing.assert_array_equal(front, before)


def plain_measures(front, reference):
    """Straight from the definitions, over all pairs of points."""
    low, high = reference.min(axis=0), reference.max(axis=0)
    front, reference = (
        (np.array(sorted(each.tolist())) - low) / np.where(high > low, high - low, 1) for each in (front, reference)
    )
    worse_by = front[:, None] - reference
    gaps = [math.dist(*pair) for pair in pairwise(front)]
    ends = math.dist(front[0], reference[0]) + math.dist(front[-1], reference[-1])
    x, y = np.clip(front, 0, 1).T
    return {
        "gd": math.sqrt((worse_by**2).sum(axis=2).min(axis=1).sum()) / len(front),
        "spread": (ends + np.abs(gaps - np.mean(gaps)).sum()) / (ends + sum(gaps)) if gaps else 1,
        "hv": np.diff(x, append=1) @ (1 - y),
        "igd_plus": np.linalg.norm(np.maximum(worse_by, 0), axis=2).min(axis=0).mean(),
        "epsilon": worse_by.max(axis=2).min(axis=0).max(),
    }


def staircase(rng, points):
    """A front from about (0, 1) to (1, 0), with steps of very different lengths and directions."""
    steps = rng.random((points, 2)) ** 6 + 1e-6
    return (0, 1) + steps.cumsum(axis=0) / steps.sum(axis=0) * (1, -1)


@pytest.mark.parametrize("points", [1, 2, 3, 8, 40])
def test_small_fronts_on_any_side_of_the_reference_agree_with_the_definitions(points):
    rng = np.random.default_rng(points)
    for _ in range(60):
        front = staircase(rng, rng.integers(1, 12)) * rng.uniform(0.1, 2, 2) + rng.uniform(-1, 1, 2)
        reference = staircase(rng, points)
        assert Indicators(reference).measure(front) == pytest.approx(plain_measures(front, reference))


@pytest.mark.parametrize("shift", [(0, 0), (0.2, 0.2), (-0.2, -0.2), (0.3, 0), (0, 0.3), (2, -2), (-2, 2)])
@pytest.mark.parametrize(("points", "in_reference"), [(1, 1500), (5, 1499), (4, 4501), (60, 3001)])
def test_a_long_reference_is_measured_in_stretches_that_miss_no_site(points, in_reference, shift):
    rng = np.random.default_rng(points)
    front, reference = staircase(rng, points) + shift, staircase(rng, in_reference)
    assert Indicators(reference).measure(front) == pytest.approx(plain_measures(front, reference), rel=1e-9)


def test_the_reference_itself_is_at_no_distance():
    reference = np.array([[10.0, 6], [15, 4], [20, 2]])
    assert Indicators(reference).measure(reference) == {"gd": 0, "spread": 0, "hv": 0.25, "igd_plus": 0, "epsilon": 0}


def test_a_front_that_beats_the_reference_has_a_negative_epsilon():
    measures = Indicators(np.array([[0.0, 1], [1, 0]])).measure(np.array([[-2.0, -3]]))
    assert (measures["epsilon"], measures["igd_plus"], measures["hv"]) == (-2, 0, 1)


def test_the_hypervolume_of_a_snapshot_ignores_copies_and_dominated_or_distant_points():
    indicators = Indicators(np.array([[10.0, 6], [20, 2]]))
    snapshot = np.array([[18.0, 5], [15, 3], [25, 0], [15, 3], [0, 7], [12, 5]])
    assert indicators.hypervolume(snapshot) == pytest.approx(0.3 * 0.25 + 0.5 * 0.75)
    assert indicators.hypervolume(snapshot[:0]) == 0


def test_points_of_equal_transport_are_ordered_as_along_a_front():
    indicators = Indicators(np.array([[0.0, 1], [1, 0]]))
    assert indicators.normalised(np.array([[1.0, 0], [0, 1], [0, 3], [0, 2]]))[:, 1].tolist() == [3, 2, 1, 0]


def test_copies_of_one_point_have_the_spread_of_one_point():
    assert Indicators(np.array([[5.0, 2]])).measure(np.array([[5.0, 2], [5, 2]]))["spread"] == 1


def test_attainment_of_two_runs():
    found = surfaces([np.array([[1.0, 4], [3, 2]]), np.array([[2.0, 3]])])
    assert found[25].tolist() == [[1, 4], [2, 3], [3, 2]]
    assert found[75].tolist() == [[2, 4], [3, 3]]
