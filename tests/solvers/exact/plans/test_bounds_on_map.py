"""The parts of the proof for several facilities, each against a plain version or a case worked by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from semirep import Facility
from semirep.model.evaluation import REPULSION, VIOLATION, X
from semirep.solvers.exact.boxes import bounded
from semirep.solvers.exact.plans import lower_bounds, map_proof
from semirep.solvers.exact.plans.lines import Line, shifts_to_cover, supporting_lines
from semirep.solvers.exact.plans.lower_bounds import WeightedSum, lower_bound_of
from semirep.solvers.exact.plans.multipliers import Multipliers
from semirep.solvers.exact.plans.proof import Proof
from semirep.solvers.exact.staircase import Staircase
from semirep.solvers.meter import UNLIMITED, Budget, Meter
from tests.solvers.exact.plans.small_cases import proof_of, small_case
from tests.solvers.exact.plans.test_plans import lattice
from tests.solvers.exact.test_exact import BASE
from tests.support import plain_allowed, plain_objectives, square

INF = math.inf


def test_the_shift_of_each_corner_by_hand():
    corners, ranges = np.array([[3, 7, 11, INF], [INF, 9, 6, 2]]), np.array([8.0, 5.0])
    sloped, capped = Line(WeightedSum(3, 7), 40), Line(WeightedSum(1, 0), 6.5, cap=7)
    assert shifts_to_cover(corners, ranges, [sloped]).tolist() == [INF, 44 / 59, 35 / 59, INF]
    assert shifts_to_cover(corners, ranges, [capped]).tolist() == [INF, 2 / 5, 4.5 / 8, INF]
    ends = [Line(WeightedSum(1, 0), 2), Line(WeightedSum(0, 1), 0.5)]
    assert shifts_to_cover(corners, ranges, [sloped, capped, *ends]).tolist() == [1 / 8, 2 / 5, 4.5 / 8, 1.5 / 5]
    assert shifts_to_cover(np.array([[INF], [-INF]]), ranges, ends).tolist() == [0]  # no plan can lie below it


@pytest.mark.parametrize("seed", range(5))
def test_the_supporting_lines_are_those_through_two_plans_with_none_below(seed):
    rng = np.random.default_rng(seed)
    values = np.column_stack([np.sort(rng.uniform(5, 9, 12)), np.sort(rng.uniform(1, 2, 12) ** 4)[::-1]])
    expected = []
    for left, right in zip(*np.triu_indices(12, 1), strict=True):
        price = -np.divide(*(values[right] - values[left]))
        if (values @ (1, price) >= values[left] @ (1, price) - 1e-12).all():
            expected.append((1, price, values[left] @ (1, price)))
    found = [(*line.weights, line.bound) for line in supporting_lines(values)]
    assert np.array(found) == pytest.approx(np.array(expected))


class ScriptedProof(Proof):
    """A proof whose lines are the best possible for some plans, lowered by `shortfall`. It records what is asked."""

    def __init__(self, front, others=(), shortfall=0.0, budget=UNLIMITED):
        instance, self.values = square(facilities=2), np.array([*front, *others], dtype=float)
        staircase = Staircase(instance)
        staircase.add(np.column_stack([np.zeros(len(front)), front, np.zeros((len(front), 4))]))
        self.asked, self.shortfall, self.shares_done = [], shortfall, []
        super().__init__(instance, staircase, Meter(budget, self.shares_done.append))

    def least_repulsion_of_a_plan(self):
        return self.values[:, 1].min()

    def tune_line(self, price, cap, accuracy):
        self.asked.append((price, cap, accuracy))
        self.meter.evaluations += 1
        least = (self.values[self.values[:, 1] <= cap] @ (1, price)).min()
        self.add(Line(WeightedSum(1.0, price), least - self.shortfall, cap))


def assert_asked(proof, *expected):
    assert np.array(proof.asked) == pytest.approx(np.array(expected), rel=1e-6)


TWO_PLANS = [(30, 7), (50, 3)]


def test_the_proof_bounds_the_ends_then_the_hull_and_then_reaches_into_the_gap_with_caps():
    proof = ScriptedProof(TWO_PLANS)
    # The corner (50, 7) is half the ranges from the hull. Each cap lies 0.6 of the corner's ε below it.
    assert proof.prove(0.2) == pytest.approx(0.5)
    assert_asked(proof, (0, INF, 1e-3), (5, INF, 0.051), (5, 7 - 0.6 * 0.5 * 4, 0.05))
    assert proof.shares_done == pytest.approx([0.6, 0.6 + 0.4 / 24])


def test_a_cap_that_helps_is_followed_by_another():
    proof = ScriptedProof(TWO_PLANS)
    proof.tune_line = lambda price, cap, accuracy: ScriptedProof.tune_line(proof, price * (cap == INF), cap, accuracy)
    assert proof.prove(0.2) == pytest.approx(0.5 * 0.6 * 0.6)
    assert [cap for _, cap, _ in proof.asked] == pytest.approx([INF, INF, 7 - 0.3 * 4, 7 - 0.18 * 4])
    assert proof.prove(0.0) == pytest.approx(0.5 * 0.6**12, rel=1e-4)  # the first below 0.0015


def test_the_price_is_that_of_the_nearest_edge_of_the_hull():
    proof = ScriptedProof([(30, 9), (33, 4), (50, 3)])
    proof.prove(0.16)
    # The corners (33, 9) and (50, 4) need shifts of 3 / 20 and 1 / 6. The second is 17 / 122 from its edge.
    assert_asked(proof, (0, INF, 1e-3), (17, 3.4, 0.1 * (0.01 + 17 / 122)))


def test_a_cheaper_plan_beyond_the_end_is_bounded_once_more_and_then_owned_up_to():
    proof = ScriptedProof(TWO_PLANS, others=[(6, 20)])
    assert proof.prove(0.01) == pytest.approx(24 / 20)
    assert_asked(proof, (0, INF, 1e-3), (0, INF, 3e-4))


def test_a_quieter_plan_beyond_the_end_is_owned_up_to_at_once():
    proof = ScriptedProof([(30, 17), (50, 13)], others=[(90, 7)])
    assert proof.prove(0.01) == pytest.approx(6 / 4)
    assert_asked(proof, (0, INF, 1e-3))


def test_weak_lines_are_tried_twice_at_most():
    proof = ScriptedProof(TWO_PLANS, shortfall=8)
    assert proof.prove(0.01) == pytest.approx(0.5 + 8 / 40)
    assert_asked(proof, (0, INF, 1e-3), (5, INF, 0.051), (5, INF, 0.051), (5, 7 - 0.6 * 0.7 * 4, 0.051))


def test_a_spent_budget_ends_the_proof():
    proof = ScriptedProof(TWO_PLANS, budget=Budget(1))
    assert proof.prove(0.01) == pytest.approx(1)
    proof = ScriptedProof(TWO_PLANS, budget=Budget(1))
    proof.meter.evaluations = 1
    assert (proof.prove(0.01), proof.asked) == (None, [])


def test_a_front_that_is_proved_whole_has_an_epsilon_of_zero():
    assert ScriptedProof([(30, 7)]).prove(0.01) == 0


@pytest.mark.parametrize(("facilities", "most", "others"), [(2, 87, 45), (3, 84, 43.5), (6, 75, 39)])
def test_the_caps_on_single_sites_by_hand(facilities, most, others):
    case = small_case(0, "roads", facilities)
    proof = proof_of(case, case.best)
    proof.least_repulsion = 3.0
    (one, first), (rest, second) = proof.site_caps(90.0)
    assert (one, rest) == (1, facilities - 1)
    assert (first - most, second - others) == pytest.approx((90e-12, 45e-12), rel=0.01, abs=0)
    assert proof.site_caps(INF) == [(facilities, INF)]


@pytest.mark.parametrize("kind", ["roads", "islands"])
@pytest.mark.parametrize("cap", [INF, 30.0])
def test_the_line_of_given_multipliers_is_the_plain_one(kind, cap):
    case, price = small_case(4, kind, 4, existing=1), 6.0
    proof, demand, today = proof_of(case, case.best), case.instance.cities.demand, case.journeys[-1]
    assert proof.least_repulsion_of_a_plan() == pytest.approx(4 * case.impact.min(), rel=3e-3)
    radii = np.random.default_rng(0).uniform(0.5, 6, len(proof.table.groups.x))
    radii[0] = 0.9995 * today[0]  # this near, a radius counts as the ceiling itself
    line, _ = proof.proved_line(Multipliers(radii, price), proof.site_caps(cap), cap, slack=1e-3)

    radii = np.append(today[0], np.minimum(radii[1:7], today[1:]))
    reduced_costs = price * case.impact + np.minimum(case.journeys[:-1] - radii, 0) @ demand
    least = [count * reduced_costs[case.impact <= most].min() for count, most in proof.site_caps(cap)]
    assert (line.weights, line.cap) == ((1, price), cap)
    assert line.bound == pytest.approx(demand @ radii + sum(least), rel=1e-6 if kind == "roads" else 3e-3)


def test_half_the_slack_of_a_line_is_shared_among_the_bounds_of_its_sites(monkeypatch):
    case, tolerances = small_case(4, "roads", 3), []
    proof = proof_of(case, case.best)
    monkeypatch.setattr(
        map_proof, "lower_bound_of", lambda *given: tolerances.append(given[3]) or lower_bound_of(*given)
    )
    proof.least_repulsion_of_a_plan()
    proof.proved_line(Multipliers(np.ones(16), 1.0), proof.site_caps(INF), INF, slack=4.2)
    assert tolerances == pytest.approx([1e-6 * proof.ranges[1] / 3, 0.7])


def test_the_first_radii_lie_a_little_beyond_the_best_plan():
    case = small_case(4, "roads", 3)
    plan = case.plans[(case.values @ (1, 9)).argmin()]
    nearest, second = np.sort(case.journeys[plan], axis=0)[:2]
    padding = len(radii := proof_of(case, case.best).first_radii(9.0)) - 7
    expected = nearest + np.minimum(second - nearest, nearest.sum() / (7 + padding)) / 2
    assert radii == pytest.approx(np.append(expected, np.zeros(padding)), rel=1e-5)


@pytest.mark.parametrize("cap", [INF, 6.0])
def test_a_table_that_lacks_the_best_sites_gains_them_and_says_by_how_much_it_was_wrong(cap):
    case, price = small_case(4, "roads", 3), 6.0
    proof, radii = proof_of(case, case.best), np.full(16, 3.0)
    sums = price * case.impact + np.minimum(case.journeys, 3.0) @ case.instance.cities.demand
    order = [site for site in np.argsort(sums) if case.impact[site] <= cap]
    empty = replace(proof.table, sites=np.empty((0, 2)), repulsion=np.empty(0), cost=proof.table.cost[:0])
    proof.table = empty.extended(case.instance.scored(case.sites[[order[-1], case.impact.argmax()]], 1))
    known = sums[order[-1]] if cap < INF else min(sums[order[-1]], sums[case.impact.argmax()])
    _, error = proof.proved_line(Multipliers(radii, price), [(3, cap)], cap, slack=1e-3)
    assert error == pytest.approx(3 * (known - sums[order[0]]), rel=1e-4)
    assert proof.table.sites[2:].tolist() == case.sites[order].tolist()


@pytest.mark.parametrize(("errors", "rounds"), [([0.9], 1), ([1.1, 0.9], 2), ([5, 5, 5, 5], 3)])
def test_a_line_is_tuned_again_while_the_table_misleads_by_more_than_the_slack(monkeypatch, errors, rounds):
    case, smoothings, errors = small_case(4, "roads", 3), [], iter(errors)
    proof = proof_of(case, case.best)
    slack = 0.01 * np.ptp(case.values[case.best], axis=0) @ (1, 7)
    monkeypatch.setattr(
        map_proof, "optimise_multipliers", lambda table, start, *rest: smoothings.append(rest[-1]) or start
    )
    proof.proved_line = lambda *_: (Line(WeightedSum(1.0, 7.0), 0.0), next(errors) * slack)
    proof.tune_line(7.0, INF, 0.01)
    assert len(proof.lines) == rounds
    assert np.concatenate(smoothings) / slack == pytest.approx([3, 1, *[1 / 3] * rounds], rel=1e-5)


BESIDE_EXISTING = replace(BASE, existing=[Facility(2, 2), Facility(8, 7)])


@pytest.mark.parametrize("cap", [INF, 0.05])
@pytest.mark.parametrize("price", [0.0, 30.0])
def test_a_lower_bound_is_under_every_site_and_near_the_lowest(price, cap):
    instance, meter = BESIDE_EXISTING, Meter(UNLIMITED)
    bound = lower_bound_of(instance.arrays, WeightedSum(3.0, price), cap, 1e-3, meter)
    found = plain_objectives(instance, bound.best_sites[:, X:])
    values = np.vstack([plain_objectives(instance, lattice(instance, 150)), found])
    lowest = (values[values[:, 1] <= cap] @ (3, price)).min()
    assert lowest - 1.1e-3 < bound.value <= lowest
    assert plain_allowed(instance, bound.best_sites[:, X:]).all()
    assert (found[:, 1] <= cap * (1 + 1e-9)).all()
    assert (np.diff(found @ (3, price)) > -1e-9).all()
    assert len(found) < meter.evaluations < 20_000


def test_a_coarser_tolerance_or_a_smaller_budget_gives_a_weaker_bound_for_less_work():
    def bound_and_work(tolerance, evaluations=None):
        meter = Meter(Budget(evaluations))
        bound = lower_bound_of(BESIDE_EXISTING.arrays, WeightedSum(1.0, 30.0), INF, tolerance, meter)
        assert (bound.best_sites[:, VIOLATION] == 0).all()
        return bound.value, meter.evaluations

    (exact, most), (coarse, less) = bound_and_work(0.0), bound_and_work(0.5)
    assert exact - 0.5 <= coarse < exact - 0.01
    assert less < most / 2
    assert bound_and_work(0.0, 153) == (0, 0)  # the first level takes 4 boxes, and up to 150 sites
    assert 0 < bound_and_work(0.0, 154)[1] <= 8
    for evaluations in (200, 300, 450):
        value, work = bound_and_work(0.0, evaluations)
        assert 0 < value < exact
        assert work <= evaluations


def test_a_cap_under_every_site_gives_an_infinite_bound():
    assert lower_bound_of(square().arrays, WeightedSum(1.0, 0.0), 1e-12, 1e-3, Meter(UNLIMITED)).value == INF


@pytest.mark.parametrize("cap", [INF, 0.3, 0.05])
def test_the_bound_of_a_box_is_the_least_sum_on_its_chain_under_the_cap(cap):
    rng, weights = np.random.default_rng(0), WeightedSum(3.0, 7.0)
    shapes = np.column_stack([rng.uniform(0, 10, (300, 2)), rng.uniform(0.02, 0.3, (300, 2))])
    boxes, expected = bounded(BASE.arrays, shapes), np.full(len(shapes), INF)
    for box in np.flatnonzero(boxes.links):
        chain = boxes.chain[box, : boxes.links[box]]
        at_the_cap = [(np.interp(cap, chain[::-1, 1], chain[::-1, 0]), cap)] if chain[-1, 1] <= cap < INF else []
        sums = np.array([*chain[chain[:, 1] <= cap], *at_the_cap]).reshape(-1, 2) @ weights
        expected[box] = max(sums.min(initial=INF), 0)
    kept, bounds = lower_bounds._bounded_sums(BASE.arrays, shapes, weights, cap)
    assert kept.tolist() == shapes[expected < INF].tolist()
    assert bounds == pytest.approx(expected[expected < INF])


def test_on_a_lattice_the_bound_is_the_least_sum_under_the_cap():
    case, weights = small_case(4, "roads", 1), WeightedSum(3.0, 7.0)
    arrays, cap = case.instance.arrays, np.sort(case.instance.repulsion_at(case.sites))[4]
    sums = np.sort((case.values @ weights)[np.argsort(case.impact)[:5]])
    bound = lower_bound_of(arrays, weights, cap, 0.0, meter := Meter(Budget(5)))
    assert weights.of(bound.best_sites) == pytest.approx(sums)
    assert 1 - bound.value / weights.of(bound.best_sites)[0] == pytest.approx(1e-12, rel=0.01, abs=0)
    assert (meter.evaluations, bound.best_sites[:, REPULSION].max()) == (5, cap)
    unpaid = lower_bound_of(arrays, weights, cap, 0.0, Meter(Budget(4)))
    assert (unpaid.value, len(unpaid.best_sites)) == (0, 0)
