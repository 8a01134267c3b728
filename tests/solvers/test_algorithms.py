import random
from dataclasses import replace

import numpy as np
import platypus
import pytest
import shapely
from scipy import stats

import semirep
from semirep import SemirepError
from semirep.solvers.evolutionary.archives import CrowdingArchive, Member
from semirep.solvers.evolutionary.operators import Tournament
from semirep.solvers.evolutionary.reference_set import ReferenceSet
from semirep.solvers.reference import reference_for
from tests.solvers.quality import holds_against_jmetal, measured
from tests.support import CASE_NAMES, assert_sound, case, square

OURS = ["nsga2", "spea2", "abyss"]
SOLVERS = [(name, engine) for name in OURS for engine in ("platypus", "compiled")] + [
    (other, "platypus") for other in ("random", "grid", platypus.GDE3, platypus.MOEAD, platypus.SMPSO)
]


@pytest.mark.parametrize(("algorithm", "engine"), SOLVERS)
@pytest.mark.parametrize("evaluations", [9, 101, 1234])
def test_fronts_are_sound_and_budgets_exact(algorithm, engine, evaluations, monkeypatch):
    instance, counted, scored = case("r025-1"), [], semirep.Instance.scored
    monkeypatch.setattr(semirep.Instance, "scored", lambda *given: counted.append(rows := scored(*given)) or rows)
    result = semirep.solve(instance, algorithm, engine=engine, evaluations=evaluations, seed=0)
    assert_sound(instance, result.front)
    assert len(result.front) <= 100
    assert result.evaluations == evaluations or (
        algorithm == "grid" and 0.9 * evaluations < result.evaluations < evaluations
    )
    assert engine == "compiled" or sum(map(len, counted)) == result.evaluations
    steps = [snapshot.evaluations for snapshot in result.history]
    assert steps == sorted(set(steps))
    assert steps[-1] == result.evaluations


@pytest.mark.parametrize(("algorithm", "engine"), SOLVERS[:7])
def test_a_seed_decides_the_front_and_zero_is_one(algorithm, engine):
    state = random.getstate()
    fronts = [semirep.solve(square(), algorithm, engine=engine, evaluations=600, seed=seed).front for seed in (0, 0, 1)]
    assert fronts[0].sites.tobytes() == fronts[1].sites.tobytes() != fronts[2].sites.tobytes()
    assert random.getstate() == state


@pytest.mark.parametrize(("algorithm", "engine"), SOLVERS[:7])
def test_seconds_alone_end_a_run(algorithm, engine):
    assert semirep.solve(square(), algorithm, engine=engine, seconds=0.02).seconds >= 0.02


@pytest.mark.parametrize("engine", ["platypus", "compiled"])
@pytest.mark.parametrize(
    ("algorithm", "settings", "size"),
    [
        ("nsga2", {"population_size": 7, "selection": Tournament(3, "dominance")}, 7),
        ("spea2", {"population_size": 31, "archive_size": 5, "k": 1, "normalise": False}, 5),
        ("spea2", {"population_size": 2, "archive_size": 13, "k": 500}, 13),
        (
            "abyss",
            {"population_size": 30, "refset1_size": 2, "refset2_size": 3, "archive_size": 9, "improvement_rounds": 3},
            9,
        ),
        ("abyss", {"improvement_rounds": 0, "subranges": 1, "restart_after": 1, "archive_size": 2}, 2),
    ],
)
def test_sizes_are_honoured(algorithm, settings, size, engine):
    result = semirep.solve(square(), algorithm, engine=engine, evaluations=1500, **settings)
    assert_sound(square(), result.front)
    assert (len(result.front), result.evaluations) == (size, 1500)


@pytest.mark.parametrize("algorithm", OURS)
def test_quality_holds_against_jmetal(algorithm):
    assert sum(holds_against_jmetal(name, algorithm, "compiled", 11) for name in CASE_NAMES) >= 10


@pytest.mark.parametrize("algorithm", OURS)
def test_the_engines_agree_in_distribution(algorithm):
    one, other = (
        measured("r025-1", algorithm, 30, engine=engine, evaluations=2500) for engine in ("platypus", "compiled")
    )
    for measure in ("hv", "spread"):
        assert stats.mannwhitneyu(one[measure], other[measure]).pvalue > 0.002


def abyss_values(problem, evaluations, seed=1):
    random.seed(seed)
    algorithm = semirep.AbYSS(problem)
    algorithm.run(evaluations)
    assert algorithm.nfe == evaluations
    assert all(solution.feasible for solution in algorithm.result)
    return np.array([solution.objectives[:] for solution in algorithm.result])


def test_abyss_converges_on_zdt1():
    first, second = abyss_values(platypus.ZDT1(), 60_000).T
    assert np.median(second - (1 - np.sqrt(first))) < 0.005
    assert np.diff(np.sort([0, 1, *first])).max() < 0.03


def test_abyss_converges_on_zdt3_and_mostly_keeps_all_five_pieces():
    pieces = []
    for seed in range(5):
        first, second = abyss_values(platypus.ZDT3(), 60_000, seed).T
        assert np.median(second - (1 - np.sqrt(first) - first * np.sin(10 * np.pi * first))) < 0.005
        pieces.append((np.histogram(first, [0, 0.1, 0.3, 0.5, 0.7, 0.9])[0] > 5).sum())
    assert np.median(pieces) == 5


def test_abyss_converges_on_constr_with_a_maximised_objective():
    """Deb's CONSTR: the front is (7 − 9f) / f up to f = 2/3, and 1 / f beyond."""
    problem = platypus.Problem(
        2, 2, 2, lambda v: ([v[0], -(1 + v[1]) / v[0]], [v[1] + 9 * v[0] - 6, 9 * v[0] - v[1] - 1])
    )
    problem.types[:] = [platypus.Real(0.1, 1), platypus.Real(0, 5)]
    problem.constraints[:] = ">=0"
    problem.directions[1] = platypus.Direction.MAXIMIZE
    first, second = abyss_values(problem, 10_000).T
    assert np.median(-second - np.maximum(7 - 9 * first, 1) / first) < 0.05
    assert (first.min(), first.max()) == pytest.approx((7 / 18, 1), abs=0.02)


def test_abyss_takes_three_objectives():
    assert np.median(np.linalg.norm(abyss_values(platypus.DTLZ2(3, 5), 2000), axis=1)) < 1.05


def test_reference_set_pairs_once_and_prefers_the_distant():
    def member(first, second, x):
        return Member(0.0, (first, second), (x,), None)

    population = [member(i, 9 - i, i / 10) for i in range(10)] + [member(20 + i, 20, 2 + i) for i in range(10)]
    reference_set = ReferenceSet(population, (10, 10), archive := CrowdingArchive(100))
    assert len(archive.members) == 10
    assert [len(reference_set.new_pairs()) for _ in range(2)] == [90, 0]
    reference_set.update(member(50, 50, 5.5))
    assert not reference_set.new_pairs()
    reference_set.update(far := member(50, 50, 99))
    reference_set.update(better := member(2.5, 5, 0))
    assert far in reference_set.diverse
    assert better in reference_set.best
    assert len(reference_set.new_pairs()) == 9 + 8  # it displaced (3, 6) and (4, 5)


def test_diversification_remembers_the_subranges():
    random.seed(0)
    algorithm = semirep.AbYSS(platypus.ZDT1())
    algorithm.frequency[0] = [10**6, 10**6, 0, 10**6]
    assert all(0.5 <= algorithm.diversify().variables[0] <= 0.75 for _ in range(20))


@pytest.mark.parametrize("algorithm", [*OURS, "random"])
def test_analytic_constraints_are_honoured(algorithm):
    instance = replace(square(), constraints={"north": lambda x, y: 7 - y})
    assert semirep.solve(instance, algorithm, evaluations=1000).front.sites[:, 1].min() >= 7


def test_the_sampled_reference_is_near_the_certified_one():
    sampled = reference_for(replace(square(), constraints={"north": lambda x, y: 7 - y}))
    certified = reference_for(replace(square(), region=shapely.box(0, 7, 10, 10)))
    assert "uncertified" in sampled.label
    assert abs(semirep.measure(sampled.front, certified.front)["epsilon"]) < 1e-3


@pytest.mark.parametrize(
    ("algorithm", "keys", "cause"),
    [
        ("nsga2", {"archive_size": 5}, "NSGAII cannot use algorithm.archive_size"),
        (platypus.GDE3, {"colour": 1}, "GDE3 cannot use algorithm.colour"),
        ("abyss", {"selection": Tournament()}, "AbYSS cannot use a selection"),
        ("exact", {"mutation": platypus.PM()}, "Exact cannot use a mutation"),
        (platypus.GDE3, {"engine": "compiled"}, "compiled has no GDE3"),
        ("nsga2", {"engine": "compiled", "mutation": platypus.UM()}, "compiled has no mutation UM"),
        ("abyss", {"population_size": 10}, "at least refset1_size"),
        ("nsga2", {"evaluations": 0}, "budget.evaluations must be at least 1"),
        ("nsga2", {"seed": -1}, "seed must be at least 0"),
        ("simplex", {}, "algorithm must be one of"),
    ],
)
def test_what_cannot_be_used_is_refused(algorithm, keys, cause):
    with pytest.raises(SemirepError, match=cause):
        semirep.solve(square(), algorithm, **keys)


@pytest.mark.parametrize(
    ("constraint", "cause"), [(lambda x, y: x > 1, "returned (True|False)"), (lambda x, y: 1 / 0, "division")]
)
def test_a_faulty_constraint_is_named(constraint, cause):
    with pytest.raises(SemirepError, match=f"constraint mine failed.*{cause}"):
        semirep.solve(replace(square(), constraints={"mine": constraint}))


@pytest.mark.parametrize(("algorithm", "engine"), SOLVERS[:8])
def test_a_search_that_finds_nothing_does_not_claim_that_there_is_nothing(algorithm, engine):
    pocket = square(x=[0, 10, 0, 10], y=[0, 0, 10, 10], radius=50**0.5 - 1e-9)
    with pytest.raises(SemirepError, match="though some may exist"):
        semirep.solve(pocket, algorithm, engine=engine, evaluations=100)
