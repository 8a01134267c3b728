"""Each impact with each kind of sites and each algorithm, against every possible plan."""

import numpy as np
import platypus
import pytest

import semirep
from tests.solvers.exact.plans.small_cases import IMPACTS, small_case, true_epsilon
from tests.solvers.test_algorithms import SOLVERS

KINDS = [("lattice", ()), ("roads", ()), ("list", ()), ("list", ("capacities", "costs", "roads"))]


def assert_plans_have_their_plain_values(case, front):
    value_of = {tuple(plan): values for plan, values in zip(case.plans.tolist(), case.values, strict=True)}
    sites = [tuple(site) for site in case.sites.tolist()]
    plans = [tuple(sorted(sites.index(tuple(site)) for site in plan)) for plan in front.plans.tolist()]
    assert front.values == pytest.approx(np.array([value_of[plan] for plan in plans]), rel=1e-6)


@pytest.mark.parametrize("impact", [name for name in IMPACTS if name != "objections"])
@pytest.mark.parametrize(("kind", "features"), KINDS, ids=str)
@pytest.mark.parametrize("facilities", [1, pytest.param(3, marks=pytest.mark.slow)])
def test_exact_finds_the_front_of_every_plan(impact, kind, features, facilities):
    case = small_case(5, kind, facilities, existing=1, features=features, impact=impact)
    result = semirep.solve(case.instance, "exact", points=None)
    assert_plans_have_their_plain_values(case, result.front)
    assert true_epsilon(result.front.values, case.values) <= min(result.proved_epsilon, 0.002)


def test_the_search_for_plans_is_not_misled_by_negative_scores():
    case = small_case(5, "lattice", 3, impact="negative")
    result = semirep.solve(case.instance, "exact", points=None)
    assert true_epsilon(result.front.values, case.values) <= 0.002
    assert result.proved_epsilon < 0.25


@pytest.mark.slow
@pytest.mark.parametrize(("algorithm", "engine"), SOLVERS)
@pytest.mark.parametrize("impact", ["wind", "mixed"])
def test_every_algorithm_takes_every_impact(algorithm, engine, impact):
    for kind, features in KINDS:
        case = small_case(5, kind, 1 if algorithm == "grid" else 2, existing=1, features=features, impact=impact)
        front = semirep.solve(case.instance, algorithm, evaluations=1500, engine=engine).front
        assert_plans_have_their_plain_values(case, front)
        if algorithm is platypus.MOEAD:  # It does not scale the objectives, so it misses plans between the two ends.
            behind = (front.values.min(axis=0) - case.values.min(axis=0)) / np.ptp(case.values, axis=0)
            assert behind.max() < 0.2
        else:
            assert true_epsilon(front.values, case.values) < 0.2
