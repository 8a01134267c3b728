import math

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


def test_attainment_of_two_runs():
    found = surfaces([np.array([[1.0, 4], [3, 2]]), np.array([[2.0, 3]])])
    assert found[25].tolist() == [[1, 4], [2, 3], [3, 2]]
    assert found[75].tolist() == [[2, 4], [3, 3]]
