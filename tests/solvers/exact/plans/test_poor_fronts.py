"""Each proof is given fronts that are poor on purpose. With a good front, a false bound would never show."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from semirep.solvers.meter import Budget
from tests.solvers.exact.plans.small_cases import CURVES, IMPACTS, assert_lines_hold, proof_of, small_case, true_epsilon

SEEDS, FACILITIES, EXISTING = st.integers(0, 10**6), st.integers(2, 6), st.integers(0, 2)
FLAWS = st.sampled_from(["random", "one plan", "a hole", "no cheap end", "no quiet end", "second best"])


def poor_front(case, flaw, seed):
    """Return the indices of some plans, which lack a part of the true front."""
    best, rng = case.best, np.random.default_rng(seed)
    others = np.setdiff1d(np.arange(len(case.plans)), best)
    chosen = {
        "random": rng.integers(len(case.plans), size=6),
        "one plan": rng.integers(len(case.plans), size=1),
        "a hole": best[[0, -1]],
        "no cheap end": best[len(best) // 2 :],
        "no quiet end": best[: len(best) // 2 + 1],
        "second best": others,
    }[flaw]
    assume(len(chosen))
    return chosen


def assert_honest(case, flaw, seed, evaluations=None):
    assume(len(case.plans))
    proof = proof_of(case, poor_front(case, flaw, seed), Budget(evaluations))
    claimed = proof.prove(1e-4)
    assert claimed is not None or evaluations
    assert claimed is None or claimed >= true_epsilon(proof.front.values, case.values)
    # The proof chooses few caps by itself. A cap at a plan's own repulsion is the hardest to get right.
    price = proof.ranges[0] / proof.ranges[1]
    for plan in case.best[[0, len(case.best) // 2, -1]]:
        proof.add_line(price, case.values[plan, 1] + 1e-9, 0.01)
    assert_lines_hold(proof.lines, case.values)


@pytest.mark.parametrize("features", ["", "capacities", "capacities costs gaps", "costs roads"])
@settings(max_examples=8)
@given(SEEDS, FACILITIES, st.sampled_from(list(CURVES)), EXISTING, FLAWS)
def test_on_a_list_no_less_is_claimed_than_is_true(features, seed, facilities, curve, existing, flaw):
    assert_honest(small_case(seed, "list", facilities, curve, existing, features.split()), flaw, seed)


@pytest.mark.parametrize("kind", ["roads", "islands"])
@pytest.mark.parametrize("curve", CURVES)
@settings(max_examples=4)
@given(SEEDS, FACILITIES, EXISTING, FLAWS)
def test_where_sites_can_repeat_no_less_is_claimed_than_is_true(kind, curve, seed, facilities, existing, flaw):
    assert_honest(small_case(seed, kind, facilities, curve, existing), flaw, seed)


@pytest.mark.parametrize("impact", [name for name in IMPACTS if name != "objections"])
@pytest.mark.parametrize("kind", ["lattice", "list"])
@settings(max_examples=6)
@given(SEEDS, FACILITIES, EXISTING, FLAWS, st.sampled_from([None, None, 12, 25]))
def test_with_any_impact_no_less_is_claimed_than_is_true(impact, kind, seed, facilities, existing, flaw, evaluations):
    assert_honest(small_case(seed, kind, facilities, existing=existing, impact=impact), flaw, seed, evaluations)


@settings(max_examples=20)
@given(SEEDS, st.sampled_from(["list", "roads", "islands"]), FACILITIES, FLAWS, st.sampled_from([1, 12, 60, 400, 3000]))
def test_a_proof_that_runs_out_of_budget_claims_no_less_than_is_true(seed, kind, facilities, flaw, evaluations):
    assert_honest(small_case(seed, kind, facilities), flaw, seed, evaluations)


@pytest.mark.slow
@settings(max_examples=300)
@given(
    SEEDS,
    st.sampled_from(["list", "list", "roads", "islands"]),
    FACILITIES,
    st.sampled_from(list(CURVES)),
    EXISTING,
    st.sets(st.sampled_from(["capacities", "costs", "gaps", "roads"])),
    FLAWS,
    st.sampled_from(list(IMPACTS)),
)
def test_with_any_mix_no_less_is_claimed_than_is_true(seed, kind, facilities, curve, existing, features, flaw, impact):
    features, impact = features if kind == "list" else (), "objections" if kind == "islands" else impact
    assert_honest(small_case(seed, kind, facilities, curve, existing, features, impact), flaw, seed)
