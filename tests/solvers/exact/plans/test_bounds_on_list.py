"""The Lagrangian bound over a list, against a plain version and against the linear programme that it should reach."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

from semirep.model.front import Front
from semirep.solvers.exact.plans import list_proof
from semirep.solvers.exact.plans.list_proof import prove_line
from semirep.solvers.exact.plans.relaxation import Goal, maximise_bound
from semirep.solvers.meter import UNLIMITED, Budget, Meter
from tests.solvers.exact.plans.small_cases import capacities_of, proof_of, small_case

CASES = [(1, 3, 1, ("capacities", "costs")), (2, 2, 0, ()), (3, 4, 2, ("capacities", "costs", "gaps"))]


@pytest.fixture(scope="module", params=CASES, ids=str)
def case(request):
    seed, facilities, existing, features = request.param
    return small_case(seed, "list", facilities, existing=existing, features=features)


def plain_relaxation(case, radii, price, cap):
    """Return the bound for these radii, its plan, and the share of each town's demand that it serves."""
    instance, sites = case.instance, len(case.sites)
    demand, rate = instance.cities.demand, instance.sites.haul_rate or 1
    amounts = np.zeros(case.journeys.shape)
    for facility, room in enumerate(capacities_of(instance)):
        for town in np.argsort(case.journeys[facility] - radii):
            if case.journeys[facility, town] < radii[town]:
                amounts[facility, town] = min(demand[town], room - amounts[facility].sum())
    savings = rate * (amounts * np.maximum(radii - case.journeys, 0)).sum(axis=1)
    reduced_costs = instance.sites.cost + price * case.impact - savings[:sites]
    plans = map(list, itertools.combinations(range(sites), instance.facilities))
    fitting = [plan for plan in plans if np.floor(1000 * case.impact[plan] / cap).sum() <= 1000]
    plan = min(fitting, key=lambda plan: reduced_costs[plan].sum())
    served = (amounts[plan].sum(axis=0) + amounts[sites:].sum(axis=0)) / demand
    return rate * demand @ radii - savings[sites:].sum() + reduced_costs[plan].sum(), plan, served


def plain_ascent(case, radii, price, best_known):
    """Return the best bound, and the plan of each step."""
    demand, rate = case.instance.cities.demand, case.instance.sites.haul_rate or 1
    best, direction, step, failures, plans = -math.inf, 0, 1, 0, []
    for _ in range(120):
        bound, plan, served = plain_relaxation(case, radii, price, math.inf)
        plans.append(plan)
        if bound > best:
            best, failures = bound, 0
        elif (failures := failures + 1) == 20:
            step, failures = step / 2, 0
        direction = 1 - served + 0.8 * direction
        radii = np.maximum(radii + step * (best_known - best) / rate / (demand @ direction**2) * direction, 0)
    return best, plans


def ascent(case, radii, price, cap, best_known, steps):
    instance, radii = case.instance, radii.copy()
    plans = np.zeros((steps, instance.facilities), np.int64)
    goal = Goal(instance.facilities, price, cap, best_known, best_known * (1 - 1e-7))
    bound, made = maximise_bound(instance.problem, goal, radii, np.ones(len(radii)), plans)
    return bound, radii, plans[:made].tolist()


def linear_relaxation(case, price):
    """The least weighted sum if sites may open in part. No radii give a higher bound, and the best give this one."""
    instance, (facilities, towns), sites = case.instance, case.journeys.shape, len(case.sites)
    demand, usable = instance.cities.demand, np.isfinite(case.journeys)
    hauling = (instance.sites.haul_rate or 1) * demand * np.where(usable, case.journeys, 0)
    opening = np.append(instance.sites.cost + price * case.impact, np.zeros(facilities - sites))
    capacity = np.minimum(capacities_of(instance), demand.sum())
    within_capacity = np.hstack([np.kron(np.eye(facilities), demand), -np.diag(capacity)])
    only_if_open = np.hstack([np.eye(facilities * towns), -np.repeat(np.eye(facilities), towns, axis=0)])
    all_served = np.hstack([np.tile(np.eye(towns), facilities), np.zeros((towns, facilities))])
    so_many_open = np.append(np.zeros(facilities * towns), np.ones(facilities))
    return linprog(
        np.append(hauling, opening),
        np.vstack([within_capacity, only_if_open]),
        np.zeros(facilities * (towns + 1)),
        np.vstack([all_served, so_many_open]),
        np.append(np.ones(towns), instance.facilities + facilities - sites),
        [(0, int(each)) for each in usable.ravel()] + [(0, 1)] * sites + [(1, 1)] * (facilities - sites),
    ).fun


def front_of(case):
    return Front(case.sites[case.plans[case.best]].reshape(len(case.best), -1), case.values[case.best])


def test_the_bound_of_given_radii_is_the_plain_one(case):
    rng = np.random.default_rng(0)
    for cap in [math.inf, *np.sort(case.values[:, 1])[[0, 1, 3, 8]], *rng.choice(case.values[:, 1], 10)]:
        radii, price = rng.uniform(0, 12, 7), rng.uniform(0, 30)
        bound, _, (plan,) = ascent(case, radii, price, cap, 1e9, steps=1)
        expected, expected_plan, _ = plain_relaxation(case, radii, price, cap)
        assert (bound, plan) == (pytest.approx(expected), expected_plan)


def test_no_plan_fits_under_a_cap_below_the_quietest(case):
    least = np.sort(case.impact)[: case.instance.facilities].sum()
    bound, _, (plan,) = ascent(case, np.full(7, 3.0), 0.0, 0.99 * least, 1e9, steps=1)
    assert (bound, plan) == (math.inf, list(range(case.instance.facilities)))


def test_the_steps_are_those_of_a_plain_subgradient_method(case):
    radii, out_of_reach = np.linspace(0.3, 9, 7), 1.3 * (case.values @ (1, 7)).min()
    bound, best_radii, plans = ascent(case, radii, 7.0, math.inf, out_of_reach, steps=120)
    expected, expected_plans = plain_ascent(case, radii, 7.0, out_of_reach)
    assert plans == expected_plans
    assert bound == pytest.approx(expected)
    assert plain_relaxation(case, best_radii, 7.0, math.inf)[0] == pytest.approx(bound)


def test_an_ascent_that_cannot_gain_halves_its_step_nine_times_after_twenty_failures_each():
    case = small_case(1, "list", 3)
    assert len(ascent(case, np.full(7, 3.0), 0.0, math.inf, math.inf, steps=999)[2]) == 1 + 9 * 20


def test_the_ascent_stops_as_soon_as_it_reaches_the_best_known_plan(case):
    radii = np.linspace(3, 9, 7)
    first = plain_relaxation(case, radii, 70.0, math.inf)[0]
    assert len(ascent(case, radii, 70.0, math.inf, first * (1 + 5e-8), steps=2)[2]) == 1
    assert len(ascent(case, radii, 70.0, math.inf, first * (1 + 5e-7), steps=2)[2]) == 2


@pytest.mark.parametrize("price", [0.0, 40.0])
def test_the_tuned_bound_comes_close_to_the_linear_relaxation(case, price):
    line, _ = prove_line(case.instance.problem, front_of(case), price, math.inf, Meter(UNLIMITED))
    highest = linear_relaxation(case, price)
    assert line.weights == (1, price)
    assert 0.997 * highest < line.bound < highest


@pytest.mark.parametrize("place", [0, -1])
def test_a_line_starts_from_the_best_plan_under_its_cap_and_allows_for_rounding(case, place):
    front, price, meter = front_of(case), 3.0, Meter(Budget(5))
    cap = front.repulsion[place]
    sums = np.where(front.repulsion <= cap, front.values @ (1, price), math.inf)
    journeys = np.vstack([case.journeys[case.plans[case.best][sums.argmin()]], case.journeys[len(case.sites) :]])
    nearest, second = np.sort(np.minimum(journeys, journeys[np.isfinite(journeys)].max()), axis=0)[:2]
    radii = nearest + np.minimum(second - nearest, nearest.mean()) / 2
    bound, radii, plans = ascent(case, radii, price, cap * (1 + 1e-9), sums.min(), steps=5)
    margin = 1e-9 * ((case.instance.sites.haul_rate or 1) * case.instance.cities.demand @ radii + sums.min())

    line, later_plans = prove_line(case.instance.problem, front, price, cap, meter)
    assert (line.cap, meter.evaluations) == (cap, len(plans))
    assert bound - line.bound == pytest.approx(margin, rel=1e-3)
    assert later_plans.tolist() == np.unique(plans[len(plans) // 2 :], axis=0).tolist()


@pytest.mark.parametrize(("steps", "journeys", "made"), [(3, 10**6, 3), (600, 2 * 56 + 55, 2), (600, 1, 1)])
def test_a_large_list_gets_fewer_steps(monkeypatch, steps, journeys, made):
    monkeypatch.setattr(list_proof, "_MOST_STEPS", steps)
    monkeypatch.setattr(list_proof, "_MOST_JOURNEYS", journeys)
    case, meter = small_case(1, "list", 3), Meter(UNLIMITED)
    prove_line(case.instance.problem, front_of(case).take([-1]), 0.0, math.inf, meter)
    assert meter.evaluations == made


def test_the_least_repulsion_is_that_of_the_quietest_different_sites(case):
    least = np.sort(case.impact)[: case.instance.facilities].sum()
    assert 1 - proof_of(case, case.best).least_repulsion_of_a_plan() / least == pytest.approx(1e-12, rel=0.05, abs=0)


@pytest.mark.parametrize(("most_pairs", "weights"), [(24, [(1, 5), (1, 0)]), (23, [(1, 5)])])
def test_lines_under_a_cap_have_no_price_and_are_left_out_on_a_long_list(monkeypatch, most_pairs, weights):
    monkeypatch.setattr(list_proof, "_MOST_PAIRS_UNDER_A_CAP", most_pairs)
    case = small_case(1, "list", 3)
    proof = proof_of(case, case.best)
    for cap in (math.inf, case.values[:, 1].max(), 0.0, -1.0):
        proof.tune_line(5.0, cap, 0.01)
    assert [line.weights for line in proof.lines] == weights


@pytest.mark.parametrize("cap", [math.inf, 9.0])
def test_a_constant_added_to_every_score_moves_the_line_by_as_much(cap):
    case = small_case(1, "list", 3, impact="mixed")
    problem, front = case.instance.problem, front_of(case)
    moved = problem._replace(impact=problem.impact - 700, least_impact=problem.least_impact - 700)
    line, _ = prove_line(problem, front, 3.0, cap, Meter(Budget(5)))
    lower, _ = prove_line(moved, Front(front.sites, front.values - (0, 2100)), 3.0, cap - 2100, Meter(Budget(5)))
    assert lower.bound == pytest.approx(line.bound - 3 * 2100, abs=1e-7)
    assert lower.bound < line.bound - 3 * 2100  # larger numbers need a larger margin
