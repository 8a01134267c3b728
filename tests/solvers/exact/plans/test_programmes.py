"""The bounds that rest on HiGHS, on poor fronts of lists whose every plan is known."""

import math
from contextlib import nullcontext
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from semirep.solvers.exact.plans.line_programmes import BY_TRANSPORT, LineProgrammes
from semirep.solvers.exact.plans.list_proof import first_radii
from semirep.solvers.exact.plans.lower_bounds import WeightedSum
from semirep.solvers.exact.plans.narrowing import Narrowing, Wanted
from semirep.solvers.exact.plans.tight_proof import cover_the_corners, end_gaps, prove_the_cheapest, prove_the_quietest
from semirep.solvers.programmes.formulation import Formulation, serving_everyone
from semirep.solvers.programmes.highs import TOLERANCE, Effort, Outcome, solve_programme
from tests.solvers.exact.plans.small_cases import IMPACTS, proof_of, small_case, true_epsilon
from tests.solvers.exact.plans.test_poor_fronts import EXISTING, FACILITIES, FLAWS, SEEDS, poor_front

FEATURES = ["", "gaps", "costs gaps", "capacities", "capacities costs gaps"]


def programmes_for(case, plans, *, keeps_the_front=False):
    proof = proof_of(case, plans)

    def offer(found):
        if not keeps_the_front:
            proof.staircase.add(case.instance.scored(case.sites[found]))

    return LineProgrammes(proof, offer)


def assert_lines_hold(proof, case):
    """The margin is for the plain version's own rounding, and is far below the solver's tolerance."""
    values = case.values + 1e-11 * np.abs(case.values)
    for weights, bound, cap in proof.lines:
        assert (values[values[:, 1] <= cap] @ weights >= bound).all()


def without_narrowing(is_off):
    """On so small a list the narrowing settles nearly everything, and a fault in a programme would not show."""
    return patch.object(Narrowing, "narrow", lambda *_: None) if is_off else nullcontext()


def assert_made_exact(case, flaw, seed, only_programmes):
    assume(len(case.plans))
    programmes, effort = programmes_for(case, poor_front(case, flaw, seed)), Effort(math.inf)
    proof = programmes.proof
    with without_narrowing(only_programmes):
        prove_the_cheapest(programmes, effort)
        prove_the_quietest(programmes, effort)
        assert end_gaps(proof) == (0, 0)
        assert proof.front.values[[0, -1]] == pytest.approx(case.values[case.best[[0, -1]]], rel=1e-6, abs=1e-9)
        assert cover_the_corners(programmes, 1e-3, effort)
    assert true_epsilon(proof.front.values, case.values) <= proof.epsilon() <= 1e-3
    assert_lines_hold(proof, case)


@pytest.mark.parametrize("only_programmes", [False, True])
@pytest.mark.parametrize("features", FEATURES)
@settings(max_examples=4)
@given(SEEDS, FACILITIES, EXISTING, FLAWS, st.sampled_from(["objections", "mixed", "negative"]))
def test_a_poor_front_is_made_exact(features, only_programmes, seed, facilities, existing, flaw, impact):
    case = small_case(seed, "list", facilities, existing=existing, features=features.split(), impact=impact)
    assert_made_exact(case, flaw, seed, only_programmes)


@pytest.mark.parametrize("only_programmes", [False, True])
@pytest.mark.parametrize("features", ["gaps idle", "capacities gaps idle", "tiny"])
@settings(max_examples=3)
@given(SEEDS, FLAWS)
def test_idle_towns_and_the_unit_of_demand_do_not_mislead_the_proof(features, only_programmes, seed, flaw):
    assert_made_exact(small_case(seed, "list", 2, features=features.split()), flaw, seed, only_programmes)


def test_a_programme_need_not_reach_a_town_without_demand():
    case = small_case(0, "list", 1, features=["idle"])
    journeys = case.instance.problem.journeys.copy()
    journeys[:, 0] = math.inf
    formulation = serving_everyone(case.instance.problem._replace(journeys=journeys), case.impact)
    formulation.open_exactly(1)
    assert solve_programme(formulation.programme(), Effort(math.inf)).plans[-1].tolist() == [case.impact.argmin()]


@pytest.mark.slow
@settings(max_examples=300)
@example(0, 5, 1, "one plan", "", "objections", False)  # Its one plan ties for the cheapest with quieter ones.
@given(SEEDS, FACILITIES, EXISTING, FLAWS, st.sampled_from(FEATURES), st.sampled_from(list(IMPACTS)), st.booleans())
def test_any_poor_front_is_made_exact(seed, facilities, existing, flaw, features, impact, only_programmes):
    case = small_case(seed, "list", facilities, existing=existing, features=features.split(), impact=impact)
    assert_made_exact(case, flaw, seed, only_programmes)


@settings(max_examples=25)
@given(SEEDS, FACILITIES, FLAWS, st.sampled_from(FEATURES), st.sampled_from([1, 3e6, 1e7, math.inf]), st.booleans())
def test_a_front_that_stays_poor_or_a_spent_effort_claims_no_more_than_is_true(
    seed, facilities, flaw, features, work, only_programmes
):
    case = small_case(seed, "list", facilities, features=features.split())
    assume(len(case.plans))
    programmes = programmes_for(case, poor_front(case, flaw, seed), keeps_the_front=True)
    proof = programmes.proof
    with without_narrowing(only_programmes):
        prove_the_cheapest(programmes, Effort(work))
        prove_the_quietest(programmes, Effort(work))
        cover_the_corners(programmes, 0.01, Effort(work))
    assert proof.epsilon() >= true_epsilon(proof.front.values, case.values)
    ends = proof.front.values[[0, -1], [0, 1]]
    assert (np.array(end_gaps(proof)) >= 1 - case.values.min(axis=0) / ends - 1e-6).all()
    assert_lines_hold(proof, case)


@pytest.mark.parametrize("features", FEATURES)
@settings(max_examples=6)
@given(SEEDS, st.integers(2, 4), EXISTING, st.integers(0, 5), st.booleans())
def test_narrowing_keeps_every_wanted_plan_at_its_value(features, seed, facilities, existing, rank, has_cap):
    case = small_case(seed, "list", facilities, existing=existing, features=features.split())
    assume(len(case.plans) > 12)
    problem, price = case.instance.problem, np.ptp(case.values[:, 0]) / np.ptp(case.values[:, 1])
    cap = np.median(case.values[:, 1]) + 1e-9 if has_cap else math.inf
    sums = np.where(case.values[:, 1] <= cap, case.values @ (1, price), math.inf)
    wanted = Wanted(price, np.sort(sums)[rank] * (1 + 1e-10), cap)
    narrowing = Narrowing(problem, facilities, first_radii(problem, case.plans[0]), Effort(math.inf))
    narrowing.keep_within(cap)
    narrowing.narrow(wanted)
    narrowing.drop_journeys(wanted)
    for plan in case.plans[sums <= wanted.limit]:
        assert set(plan) <= set(narrowing.sites)
        kept = np.vstack(
            [narrowing.problem.journeys[np.searchsorted(narrowing.sites, plan)], problem.existing_journeys]
        )
        assert np.array_equal(
            kept.min(axis=0), np.vstack([problem.journeys[plan], problem.existing_journeys]).min(axis=0)
        )


@pytest.mark.parametrize(
    ("seed", "features", "slack"), [(1, "", 1e-4), (3, "gaps", 0.05), (4, "costs gaps", 0.05), (4, "capacities", 0.05)]
)
def test_narrowing_leaves_only_the_sites_of_the_wanted_plans(seed, features, slack):
    """With a wide slack, that takes a bound of its own for each site."""
    case = small_case(seed, "list", 3, features=features.split())
    problem, limit = case.instance.problem, case.values[:, 0].min() * (1 + slack)
    narrowing = Narrowing(problem, 3, first_radii(problem, case.plans[0]), Effort(math.inf))
    narrowing.narrow(Wanted(0.0, limit, math.inf))
    assert narrowing.sites.tolist() == np.unique(case.plans[case.values[:, 0] <= limit]).tolist()


def test_a_sloping_line_covers_several_corners():
    case = small_case(3, "list", 3)
    programmes = programmes_for(case, case.best)
    assert cover_the_corners(programmes, 0.05, Effort(math.inf))
    assert sum(line.weights.repulsion > 0 for line in programmes.proof.lines) >= 4
    assert len(programmes.proof.lines) < len(case.best)


@pytest.mark.parametrize("features", FEATURES)
@pytest.mark.parametrize("existing", [0, 1])
def test_a_programme_with_all_its_journeys_has_the_true_optimum_and_with_fewer_no_more(features, existing):
    case = small_case(4, "list", 3, existing=existing, features=features.split())
    problem, cap = case.instance.problem, np.median(case.values[:, 1]) + 1e-9
    least = np.sort(case.values[case.values[:, 1] <= cap, 0])
    bounds, towns = [], len(problem.demand)
    for horizons, marks in ((np.full(towns, math.inf), case.journeys), (np.full(towns, 2.0), np.ones((1, towns)))):
        formulation = Formulation(problem, problem.cost)
        formulation.add_hauling(problem.haul_rate, horizons, marks)
        formulation.open_exactly(3)
        formulation.limit(problem.impact, cap)
        bounds.append(solve_programme(formulation.programme(), Effort(math.inf), 2 * least[0]).bound)
        if len(bounds) == 1:
            below = solve_programme(formulation.programme(), Effort(math.inf), 0.99 * least[0])
            assert (below.plans, below.bound) == ([], pytest.approx(0.99 * least[0] * (1 - TOLERANCE), rel=1e-9))
    assert least[0] * (1 - 1e-6) < bounds[0] < least[0] * (1 - TOLERANCE)
    assert bounds[1] < bounds[0] * (1 + 1e-9)


def test_a_plan_that_is_better_by_less_than_the_solvers_tolerance_is_not_denied():
    case = small_case(2, "list", 3)
    programmes = programmes_for(case, case.best[1:], keeps_the_front=True)
    with without_narrowing(True):
        assert programmes.prove(
            BY_TRANSPORT, math.inf, 0.0, Effort(math.inf), most=case.values[:, 0].min() * (1 + 1e-9)
        )
        assert programmes.prove(WeightedSum(1.0, 3.0), math.inf, 0.0, Effort(math.inf))
    assert_lines_hold(programmes.proof, case)


def test_with_capacities_no_journey_is_ruled_out_as_a_town_may_send_a_little_that_way():
    case = small_case(4, "list", 3, features=["capacities"])
    problem, wanted = case.instance.problem, Wanted(0.0, case.values[:, 0].min() * 1.0001, math.inf)
    narrowing = Narrowing(problem, 3, first_radii(problem, case.plans[0]), Effort(math.inf))
    narrowing.narrow(wanted)
    narrowing.drop_journeys(wanted)
    assert np.array_equal(narrowing.problem.journeys, problem.journeys[narrowing.sites])


@pytest.mark.parametrize("impact", ["objections", "negative"])
def test_a_programme_that_was_stopped_at_once_proves_nothing_false(impact):
    case, weights = small_case(2, "list", 3, impact=impact), WeightedSum(1.0, 3.0)
    programmes = programmes_for(case, [np.argmax(case.values @ weights)], keeps_the_front=True)
    stopped = patch(f"{LineProgrammes.__module__}.solve_programme", lambda *_: Outcome(0.0, [], is_finished=False))
    with without_narrowing(True), stopped:
        assert not programmes.prove(weights, math.inf, 0.0, Effort(math.inf))
    assert programmes.proof.lines
    assert_lines_hold(programmes.proof, case)


def test_the_quietest_plan_is_alone_only_under_a_cap_below_the_second_quietest():
    case = small_case(2, "list", 3)
    programmes, (first, second) = programmes_for(case, case.best), np.sort(case.values[:, 1])[:2]
    assert programmes.only_the_quietest_is_under((first + second) / 2, Effort(math.inf))
    assert not programmes.only_the_quietest_is_under(second * (1 + 1e-9), Effort(math.inf))


@pytest.mark.parametrize(("share", "is_enough"), [(0.27, True), (0.26, False)])
def test_a_programme_counts_the_capacity_that_exists(share, is_enough):
    """The existing facility takes a fifth of the demand, and each of the three new ones this share."""
    problem = small_case(2, "list", 3, existing=1, features=["capacities"]).instance.problem
    formulation = serving_everyone(problem._replace(capacity=np.full(8, share * problem.demand.sum())), problem.impact)
    formulation.open_exactly(3)
    assert bool(solve_programme(formulation.programme(), Effort(math.inf)).plans) == is_enough


def test_ctrl_c_inside_highs_comes_out_as_it_is():
    def interrupt():
        raise KeyboardInterrupt

    problem = small_case(2, "list", 3).instance.problem
    formulation = Formulation(problem, problem.impact)
    formulation.add_hauling(1.0, problem.journeys.max(axis=0), problem.journeys)
    formulation.open_exactly(3)
    with pytest.raises(KeyboardInterrupt):
        solve_programme(formulation.programme(), Effort(math.inf, is_stopped=interrupt))
