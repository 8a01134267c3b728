import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import semirep
from semirep import Norm, SemirepError
from semirep.model.elementary import exp_fraction, log
from semirep.model.front import Front, nondominated
from tests.support import plain_objectives, square

NORMS = [Norm("l2b", 1.7, 2.2), Norm("euclidean"), Norm("rectangular"), Norm("lp", k=1.3, p=1.6), Norm("lp", p=1)]


@pytest.mark.parametrize(
    ("norm", "d"),
    [
        (Norm("euclidean"), 5),
        (Norm("rectangular"), 7),
        (Norm("l2b", 4, 4), 10),
        (Norm("lp", k=2, p=3), 2 * 91 ** (1 / 3)),
    ],
)
def test_hand_worked_values(norm, d):
    instance = square(x=[1], y=[1], weight=6, alpha=math.log(2) - d, beta=1, norm=norm)
    assert instance.evaluate([4, 5])[0] == pytest.approx([6 * d, 2], rel=1e-14)


@pytest.mark.parametrize("norm", NORMS, ids=str)
@pytest.mark.parametrize("cities", [1, 15, 16, 17, 500])
def test_kernel_agrees_with_numpy(norm, cities):
    instance = replace(semirep.random_instance(cities), norm=norm)
    sites = np.vstack([np.random.default_rng(0).uniform(-2, 12, (200, 2)), instance.city_discs[:, :2]])
    np.testing.assert_allclose(instance.evaluate(sites), plain_objectives(instance, sites), rtol=1e-12, atol=1e-200)


@given(st.floats(-600, 600), st.floats(1e-300, 1e300))
def test_exp_and_log_keep_full_precision(z, x):
    above, below = exp_fraction(z)
    assert above / below == pytest.approx(math.exp(z), rel=2e-15, abs=0)
    assert log(x) == pytest.approx(math.log(x), rel=1e-15, abs=1e-16)


def test_huge_alpha_and_beta_give_the_limits():
    instance = square(x=[0, 0, 0], y=[0, 0, 0], weight=[1, 2, 4], alpha=[-1e30, 1e30, -2e12], beta=[1, 1, 1e12])
    assert instance.evaluate([[1, 0], [3, 0]])[:, 1].tolist() == pytest.approx([5, 1])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"beta": [1, 0]}, "'c2': beta must be above 0"),
        ({"weight": -1}, "weight must be at least 0"),
        ({"weight": 0}, "every city has weight 0"),
        ({"x": [1, math.nan]}, "x must be a number"),
        ({"y": [1, 2, 3]}, "one for each of the 2 cities"),
        ({"region": shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])}, "Self-intersection"),
        ({"region": shapely.Point(0, 1)}, "must be a Polygon"),
    ],
)
def test_bad_instances_are_refused(keys, cause):
    with pytest.raises(SemirepError, match=cause):
        square(**keys)


@pytest.mark.parametrize(
    "keys", [{"kind": "lp", "p": 0.5}, {"kind": "rectangular", "b1": 2}, {"b1": 0}, {"kind": "l3"}]
)
def test_bad_norms_are_refused(keys):
    with pytest.raises(SemirepError, match="norm"):
        Norm(**keys)


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), max_size=30))
def test_nondominated_agrees_with_all_pairs(points):
    values = np.array(points, dtype=float).reshape(-1, 2)
    best = {p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)}
    assert list(map(tuple, values[nondominated(values)])) == sorted(best)


def test_thinning_keeps_the_ends_and_spaces_evenly_across_a_jump():
    along = np.concatenate([np.linspace(0, 0.2, 500) ** 2 * 5, np.linspace(0.8, 1, 3000)])
    front = Front(np.zeros((len(along), 2)), np.column_stack([along, 1 - along]))
    assert front.thinned(10).transport == pytest.approx([0, 0.05, 0.1, 0.15, 0.2, 0.8, 0.85, 0.9, 0.95, 1], abs=2e-3)
    for points in (2, 3, 3400, 3499):
        kept = front.thinned(points).transport
        assert (len(set(kept)), kept[0], kept[-1]) == (points, 0, 1)
