import math

import numpy as np
import pytest

from semirep import SemirepError
from semirep.analysis.calibration import euclidean_fit, fit_norm, fit_repulsion


def test_two_distances_are_fitted_exactly():
    """90 % at 0 km and 10 % at 20 km. Each log-odds has variance 1 / (100 · 0.9 · 0.1)."""
    fit = fit_repulsion(np.repeat([0.0, 20], 100), np.repeat([True, False, True, False], [90, 10, 10, 90]))
    assert (fit.half_km.value, fit.fade_km.value) == pytest.approx((10, 20), rel=1e-4)
    assert fit.alpha == pytest.approx(-math.log(9) + np.array([0, -1.96, 1.96]) / 3, rel=1e-3)


def test_intervals_cover_the_truth_as_often_as_they_say():
    rng, truth, covered = (
        np.random.default_rng(0),
        {"alpha": -2, "beta": 0.25, "half_km": 8, "fade_km": 8 * math.log(9)},
        [],
    )
    for _ in range(200):
        distance = rng.uniform(0, 25, 400)
        fit = fit_repulsion(distance, rng.random(400) < 1 / (1 + np.exp(-2 + 0.25 * distance)))
        covered.append([getattr(fit, name).low < value < getattr(fit, name).high for name, value in truth.items()])
    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=0.04)


ALONG = np.arange(40.0)


@pytest.mark.parametrize(
    ("distance", "objects", "cause"),
    [
        (ALONG[:5], ALONG[:5] % 2 == 0, "too few"),
        (ALONG, ALONG >= 0, "same answer"),
        (ALONG * 0, ALONG % 2 == 0, "one distance"),
        (ALONG, ALONG < 20, "how fast"),
        (ALONG, ALONG > 20, "do not show"),
        (ALONG, ALONG % 2 == 0, "do not show"),
    ],
)
def test_answers_that_settle_nothing_are_refused(distance, objects, cause):
    with pytest.raises(SemirepError, match=cause):
        fit_repulsion(distance, objects)


@pytest.mark.parametrize(("kind", "truth"), [("l2b", {"b1": 1.3, "b2": 2.1}), ("lp", {"k": 1.15, "p": 1.4})])
def test_norms_are_recovered(kind, truth):
    rng = np.random.default_rng(1)
    legs = rng.normal(0, 30, (300, 2))
    exact = np.sqrt(legs**2 @ [1.3, 2.1]) if kind == "l2b" else 1.15 * np.linalg.norm(legs, 1.4, axis=1)
    road = exact * rng.normal(1, 0.02, 300)
    fit = fit_norm(kind, legs, road)
    assert fit.norm.parameters == pytest.approx(truth, rel=0.02)
    assert fit.mean_error < 0.02 < 0.15 < euclidean_fit(legs, road).mean_error


@pytest.mark.parametrize("kind", ["l2b", "lp"])
@pytest.mark.parametrize("direction", [(1, 0), (1, 1)])
def test_roads_in_one_direction_are_refused(kind, direction):
    with pytest.raises(SemirepError, match="cannot settle"):
        fit_norm(kind, np.outer(ALONG + 1, direction), 1.7 * (ALONG + 1))


def test_roads_in_metres_are_refused():
    with pytest.raises(SemirepError, match="kilometres"):
        euclidean_fit(np.outer(ALONG + 1, (1, 0)), 1200 * (ALONG + 1))
