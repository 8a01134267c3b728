import random
from dataclasses import replace

import platypus
import pytest
import shapely

import semirep
from semirep import SemirepError
from semirep.solvers.evolutionary.operators import PolynomialMutation, Tournament
from semirep.solvers.reference import reference_for
from tests.solvers.quality import OURS
from tests.support import assert_sound, case, plans_case, square

SOLVERS = [(name, engine) for name in OURS for engine in ("platypus", "compiled")] + [
    (other, "platypus") for other in ("random", "grid", platypus.GDE3, platypus.MOEAD, platypus.SMPSO)
]


@pytest.mark.parametrize(("algorithm", "engine"), SOLVERS)
@pytest.mark.parametrize("evaluations", [9, 101, 1234])
def test_fronts_are_sound_and_budgets_exact(algorithm, engine, evaluations, monkeypatch):
    instance, counted, scored = case("r025-1"), [], semirep.Instance.scored
    semirep.solve(instance, algorithm, engine=engine, evaluations=9, seed=0)  # the process's warm-up is over after this
    monkeypatch.setattr(semirep.Instance, "scored", lambda *given: counted.append(rows := scored(*given)) or rows)
    result = semirep.solve(instance, algorithm, engine=engine, evaluations=evaluations, seed=0)
    assert_sound(instance, result.front)
    assert len(result.front) <= 100
    assert result.evaluations == evaluations or (
        algorithm == "grid" and 0.9 * evaluations < result.evaluations < evaluations
    )
    searched = counted if algorithm in ("random", "grid") else counted[:-1]  # the last batch checks the front
    assert engine == "compiled" or sum(map(len, searched)) == result.evaluations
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


@pytest.mark.parametrize(("algorithm", "engine"), [each for each in SOLVERS if each[0] != "grid"])
def test_every_algorithm_searches_plans(algorithm, engine):
    instance = replace(case("r025-1"), facilities=3, existing=[semirep.Facility(1, 9)])
    result = semirep.solve(instance, algorithm, engine=engine, evaluations=1234)
    assert_sound(instance, result.front)
    assert result.evaluations == 1234


@pytest.mark.parametrize(("algorithm", "engine"), SOLVERS[:6])
def test_on_plans_ours_beat_chance_with_a_mutation_of_one_in_n(algorithm, engine):
    instance, known = plans_case("r100-1.p5")
    reference = semirep.Front(known[:, :-2], known[:, -2:])

    def front(algorithm, **options):
        return semirep.solve(instance, algorithm, evaluations=6000, **options).front

    usual = front(algorithm, engine=engine)
    assert usual.sites.tobytes() == front(algorithm, engine=engine, mutation=PolynomialMutation(0.1)).sites.tobytes()
    assert semirep.measure(usual, reference)["hv"] > semirep.measure(front("random"), reference)["hv"] + 0.03
