"""A user's own algorithm is measured fairly, and its faults are named."""

import contextlib
import copy
import random

import numpy as np
import platypus
import pytest

import semirep
from semirep import SemirepError
from semirep.model.instance import Instance
from tests.support import assert_sound, case


@pytest.fixture
def instance():
    return case("r010-1")


@pytest.fixture
def evaluated(monkeypatch):
    """The size of each batch that the model really values."""
    sizes, scored = [], Instance.scored

    def counted(*arguments):
        sizes.append(len(rows := scored(*arguments)))
        return rows

    monkeypatch.setattr(Instance, "scored", counted)
    return sizes


class LocalSearch(platypus.Mutation):
    def mutate(self, parent):
        best = copy.deepcopy(parent)
        best.evaluate()
        for _ in range(10):
            trial = copy.deepcopy(best)
            trial.variables[0] += random.gauss(0, 0.1)
            trial.evaluate()
            best = trial if platypus.ParetoDominance().compare(trial, best) < 0 else best
        return best


class Forgetful(platypus.Mutation):
    def mutate(self, parent):
        child = copy.deepcopy(parent)
        child.variables[0] += random.gauss(0, 0.05)
        return child


class DrawsFromNumpy(platypus.Mutation):
    def mutate(self, parent):
        child = copy.deepcopy(parent)
        child.variables[0], child.evaluated = np.random.uniform(0, 10), False  # noqa: NPY002
        return child


class Buggy(platypus.NSGAII):
    def iterate(self):
        return self.population[1000]


def sampling(problem, rng, batch=64):
    kept = []
    while problem.remaining:
        plans = rng.uniform(problem.lower, problem.upper, (batch, len(problem.lower)))
        kept.append(plans[problem.evaluate(plans)[1] == 0])
    return np.vstack(kept)


@pytest.mark.parametrize("algorithm", ["nsga2", "abyss", platypus.NSGAII])
def test_the_evaluations_of_a_local_search_count(instance, evaluated, algorithm):
    result = semirep.solve(instance, algorithm, evaluations=1000, mutation=LocalSearch())
    assert result.evaluations == 1000
    assert 1000 <= sum(evaluated[:-1]) <= 1001  # the last batch checks the front, and one plan warms up
    assert_sound(instance, result.front)


def test_false_values_and_an_early_stop_are_reported(instance):
    with pytest.warns(UserWarning, match="false values|stopped early") as caught:
        result = semirep.solve(instance, platypus.NSGAII, population_size=50, variator=Forgetful())
    assert "stopped early, after 50 evaluations" in str(caught[0].message)
    assert "evaluated = False" in str(caught[1].message)
    assert_sound(instance, result.front)
    assert len(result.history) == 1


def test_numpys_global_generator_is_seeded_and_restored(instance):
    fronts = []
    for seed in (1, 1, 2**40):
        before = np.random.get_state()[1].copy()  # noqa: NPY002
        fronts.append(
            semirep.solve(instance, evaluations=400, seed=seed, mutation=DrawsFromNumpy()).front.sites.tolist()
        )
        assert np.array_equal(before, np.random.get_state()[1])  # noqa: NPY002
        np.random.random(1000)  # noqa: NPY002
    assert fronts[0] == fronts[1] != fronts[2]


@pytest.mark.parametrize("algorithm", [Buggy, lambda problem, rng: [][0]])
def test_a_bug_is_named_with_its_file_and_line(instance, algorithm):
    with pytest.raises(SemirepError, match=r"test_users_algorithms\.py, line \d+, in \S+: IndexError"):
        semirep.solve(instance, algorithm)


@pytest.mark.parametrize("facilities", [1, 3])
def test_a_function_gets_exactly_its_budget_and_its_seed(instance, facilities):
    instance = instance.with_facilities(facilities)
    first, again, other = (
        semirep.solve(instance, sampling, evaluations=1000, seed=seed, batch=300) for seed in (1, 1, 2)
    )
    assert (first.evaluations, first.warnings) == (1000, ())
    assert_sound(instance, first.front)
    assert first.front.sites.tolist() == again.front.sites.tolist() != other.front.sites.tolist()
    assert [snapshot.evaluations for snapshot in first.history] == [300, 600, 900, 1000]


def test_a_function_is_stopped_by_the_clock_and_by_a_callback(instance):
    assert semirep.solve(instance, sampling, seconds=0.01).evaluations > 0
    assert semirep.solve(instance, sampling, callback=lambda step: step.evaluations > 100).evaluations == 128


def test_plans_that_were_never_evaluated_are_not_free(instance):
    def cheat(problem, rng):
        return rng.uniform(problem.lower, problem.upper, (5000, 2))

    with pytest.warns(UserWarning, match="left out 4,900 plans"):
        assert semirep.solve(instance, cheat, evaluations=100).evaluations == 100
    with pytest.warns(UserWarning, match="stopped early, after 5,000 evaluations"):
        semirep.solve(instance, cheat)


def endless(problem, rng):
    while True:
        problem.evaluate(problem.lower)


@pytest.mark.parametrize(
    ("function", "settings", "message"),
    [
        (lambda problem, rng: None, {}, "must return rows of 2 finite numbers"),
        (lambda problem, rng: np.ones((5, 3)), {}, r"shape \(5, 3\)"),
        (lambda problem, rng: problem.evaluate([[1, np.nan]]), {}, "problem.evaluate takes rows of 2 finite"),
        (lambda problem, rng: [], {}, "no feasible site"),
        (sampling, {"btach": 3}, "unexpected keyword argument 'btach'"),
        (sampling, {"engine": "compiled"}, "cannot run a function"),
        (endless, {"evaluations": 5}, "stop when problem.remaining is 0"),
    ],
)
def test_a_function_that_breaks_the_contract_is_told_how(instance, function, settings, message):
    with pytest.raises(SemirepError, match=message):
        semirep.solve(instance, function, **settings)


def test_a_function_that_ignores_the_clock_is_stopped_and_told(instance):
    def heedless(problem, rng):
        while True:
            with contextlib.suppress(Exception):
                problem.evaluate(rng.uniform(problem.lower, problem.upper, (50, 2)))

    with pytest.warns(UserWarning, match="went on after its time was up"):
        result = semirep.solve(instance, heedless, callback=lambda step: step.evaluations >= 200)
    assert result.evaluations == 200
    assert_sound(instance, result.front)


def test_a_function_may_finish_its_generation_when_the_time_is_up(instance, monkeypatch):
    def one_by_one(problem, rng):
        while problem.remaining:
            for plan in (plans := rng.uniform(problem.lower, problem.upper, (40, 2))):
                problem.evaluate(plan)
        return plans[:10]

    monkeypatch.setattr("semirep.solvers.function._GRACE_SECONDS", np.inf)  # so that a slow machine passes too
    result = semirep.solve(instance, one_by_one, callback=lambda step: step.evaluations >= 100)
    assert (result.evaluations, result.warnings) == (100, ())


def test_a_function_may_give_its_settings_any_name(instance):
    def search(problem, rng, delta, k):
        assert (delta, k) == (2.0, 0.5)
        return sampling(problem, rng)

    assert semirep.solve(instance, search, evaluations=200, delta=2.0, k=0.5).evaluations == 200


def test_a_class_with_no_result_is_told_so(instance):
    class Forgetful(platypus.Algorithm):
        def step(self):
            self.evaluate_all([platypus.RandomGenerator().generate(self.problem)])

    with pytest.raises(SemirepError, match=r"Forgetful must set self\.result"):
        semirep.solve(instance, Forgetful, evaluations=200)
