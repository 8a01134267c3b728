"""The compiled engine against jMetal and against its Platypus twin."""

import pytest
from scipy import stats

import semirep
from semirep.solvers.evolutionary.operators import SBX, PolynomialMutation
from tests.solvers.quality import OURS, holds_against_jmetal, measured
from tests.support import CASE_NAMES, plans_case, square


@pytest.mark.parametrize("algorithm", OURS)
@pytest.mark.slow
def test_quality_holds_against_jmetal(algorithm):
    assert sum(holds_against_jmetal(name, algorithm, "compiled", 11) for name in CASE_NAMES) >= 10


@pytest.mark.parametrize("algorithm", OURS)
@pytest.mark.slow
def test_the_engines_agree_in_distribution(algorithm):
    one, other = (
        measured("r025-1", algorithm, 30, engine=engine, evaluations=2500) for engine in ("platypus", "compiled")
    )
    for measure in ("hv", "spread"):
        assert stats.mannwhitneyu(one[measure], other[measure]).pvalue > 0.002


def test_on_plans_the_engines_nsga2_agree_in_distribution():
    instance, known = plans_case("r100-1.p5")
    reference = semirep.Front(known[:, :-2], known[:, -2:])
    one, other = (
        [
            semirep.measure(semirep.solve(instance, engine=engine, evaluations=3000, seed=seed).front, reference)["hv"]
            for seed in range(30)
        ]
        for engine in ("platypus", "compiled")
    )
    assert stats.mannwhitneyu(one, other).pvalue > 0.002


@pytest.mark.parametrize("engine", ["platypus", "compiled"])
def test_without_mutation_breeding_no_copies_still_ends(engine):
    options = {"crossover": SBX(0), "mutation": PolynomialMutation(0), "evaluations": 500}
    assert semirep.solve(square(facilities=2), engine=engine, **options).evaluations == 500
