"""Callbacks, starts, and every algorithm that Platypus ships."""

import inspect
from dataclasses import replace

import numpy as np
import platypus
import pytest

import semirep
from semirep import SemirepError
from tests.support import assert_sound, case

ON_BOTH = [(name, engine) for name in ("nsga2", "spea2", "abyss") for engine in ("platypus", "compiled")]
OTHERS = [(name, "platypus") for name in ("random", "grid", "exact", platypus.GDE3)]
INSTANCE = case("r025-1")


@pytest.mark.slow
@pytest.mark.parametrize(("algorithm", "engine"), ON_BOTH + OTHERS)
def test_a_callback_sees_true_fronts_and_changes_nothing(algorithm, engine):
    steps = []
    watched = semirep.solve(INSTANCE, algorithm, evaluations=1500, engine=engine, callback=steps.append)
    plain = semirep.solve(INSTANCE, algorithm, evaluations=1500, engine=engine)
    assert np.array_equal(watched.front.sites, plain.front.sites)
    assert len(steps) > 2
    assert np.diff([(step.evaluations, step.seconds) for step in steps], axis=0).min() >= 0
    for step in steps[1:]:
        assert_sound(INSTANCE, step.front)


@pytest.mark.parametrize(("algorithm", "engine"), [*ON_BOTH, ("random", "platypus"), ("exact", "platypus")])
def test_with_several_facilities_only_whole_plans_are_shown(algorithm, engine):
    instance, steps = INSTANCE.with_facilities(3), []
    budget = 20_000 if algorithm == "exact" else 1500
    result = semirep.solve(instance, algorithm, evaluations=budget, engine=engine, callback=steps.append)
    assert {step.front.plans.shape[1] for step in steps} == {3}
    shown = [step.front for step in steps if len(step.front)]
    for front in shown[:: len(shown) // 10 + 1]:
        assert_sound(instance, front)
    # Three sites draw at least three times the objections of the quietest one.
    quietest = semirep.solve(INSTANCE, "exact").front.repulsion.min()
    assert np.concatenate([values[:, 1] for _, values in result.history]).min() > 2.9 * quietest


@pytest.mark.parametrize("facilities", [1, 3])
@pytest.mark.parametrize(("algorithm", "engine"), [*ON_BOTH, ("random", "platypus"), ("exact", "platypus")])
def test_a_true_answer_stops_the_run(algorithm, engine, facilities):
    instance, seen = INSTANCE.with_facilities(facilities), []

    def enough(step):
        seen.append(step.evaluations)
        return step.evaluations >= 500 and len(step.front) > 0

    result = semirep.solve(instance, algorithm, evaluations=10**7, engine=engine, callback=enough)
    assert_sound(instance, result.front)
    assert 500 <= seen[-1] <= result.evaluations < 10**6
    assert result.stopped if algorithm == "exact" else result.evaluations == seen[-1]


@pytest.mark.parametrize("engine", ["platypus", "compiled"])
def test_a_callbacks_own_error_comes_through(engine):
    with pytest.raises(ZeroDivisionError):
        semirep.solve(INSTANCE, engine=engine, callback=lambda step: 1 / 0)


@pytest.mark.parametrize("facilities", [1, 2])
@pytest.mark.parametrize(("algorithm", "engine"), [*ON_BOTH, (platypus.GDE3, "platypus")])
def test_a_run_from_a_good_front_keeps_it(algorithm, engine, facilities):
    instance = INSTANCE.with_facilities(facilities)
    good = semirep.solve(instance, evaluations=5000, engine="compiled").front.thinned(20)
    result = semirep.solve(instance, algorithm, evaluations=200, engine=engine, start=good, seed=9)
    assert result.evaluations == 200
    assert_sound(instance, result.front)
    assert all((result.front.values <= values * (1 + 1e-12)).all(axis=1).any() for values in good.values)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"start": [1, 2, 3]}, "rows of 2 numbers"),
        ({"start": [[1, np.nan]]}, "rows of 2 numbers"),
        ({"start": "here"}, "rows of 2 numbers"),
        ({"start": [1, 2], "algorithm": "exact"}, "cannot use a start"),
        ({"callback": 5}, "callback must be a function"),
    ],
)
def test_bad_arguments_are_named(keywords, cause):
    with pytest.raises(SemirepError, match=cause):
        semirep.solve(INSTANCE, **keywords)


def built(**changes):
    return replace(INSTANCE, **changes)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: semirep.solve("x.json"), "instance must be an Instance, as read_instance"),
        (lambda: built(norm="euclidean"), r'norm must be a Norm, as in Norm\("euclidean"\)'),
        (lambda: built(cities=[(1, 2)]), "cities must be a Cities"),
        (lambda: built(protected=semirep.Disc(1, 1, 1)), "protected must be a list"),
        (lambda: built(existing=[(1, 2)]), "must be a Facility"),
        (lambda: built(constraints=[abs]), "constraints must be a Mapping"),
        (lambda: built(constraints={"a": 5}), "must be a function"),
        (lambda: built(roads="roads.gpkg"), "roads must be a Roads"),
        (lambda: built(curve="power"), "curve must be a PowerCurve"),
        (lambda: built(cities=semirep.Cities(x=1, y=1, weight=1)), "nothing says who objects"),
        (lambda: semirep.Cities(x=1, y=1, weight=1, names=5), "names must be a list"),
        (lambda: semirep.Cities(x=[[1], [2, 3]], y=1, weight=1), "x must be a list of numbers"),
        (lambda: semirep.Cities(x=[1, 2], y=1, weight=1, served=["yes", "no"]), "served must be true or false"),
        (lambda: semirep.SiteList(x=1, y=1, names=5), "names must be a list"),
        (lambda: INSTANCE.evaluate("here"), "pairs of finite coordinates"),
        (lambda: INSTANCE.allows([[1, 2], [3]]), "pairs of finite coordinates"),
        (lambda: INSTANCE.evaluate([[10**400, 1]]), "pairs of finite coordinates"),
        (lambda: semirep.solve(INSTANCE, start=[[10**400, 1]]), "start must be a Front"),
        (lambda: semirep.measure([[1, 2]], [[1, 2]]), "must be a result or a front"),
        (lambda: semirep.plot_map("x.json", None), "must be an Instance"),
        (lambda: semirep.plot_front(INSTANCE, None), "must be a result or a front"),
        (lambda: semirep.shortlist(None, None), "must be an Instance"),
        (lambda: semirep.write_report("report.html", INSTANCE), "must be an Instance"),
        (lambda: semirep.write_report(INSTANCE, "report.html", scales=2), "must be a list"),
        (lambda: semirep.write_instance("x.json", INSTANCE), "must be an Instance"),
        (lambda: semirep.read_instance(None), "path must be the name of a file"),
    ],
)
def test_wrong_types_are_named(call, cause):
    with pytest.raises(SemirepError, match=cause):
        call()


def test_results_are_measured_like_their_fronts():
    result, exact = semirep.solve(INSTANCE, evaluations=300), semirep.solve(INSTANCE, "exact")
    assert semirep.measure(result, exact) == semirep.measure(result.front, exact.whole_front)
    assert semirep.measure(exact, result) == semirep.measure(exact.front, result.front)
    table = result.front.to_frame()[["transport", "repulsion"]]
    assert semirep.measure(table, exact) == pytest.approx(semirep.measure(result, exact))


def test_no_constraints_may_be_an_empty_list():
    assert built(constraints=[]).constraints == {}


SHIPPED = {
    name: kind
    for name, kind in vars(platypus).items()
    if inspect.isclass(kind) and issubclass(kind, platypus.Algorithm)
}
NEEDS = {"EpsMOEA": "epsilons", "EpsNSGAII": "epsilons", "OMOPSO": "epsilons", "NSGAIII": "divisions_outer"}
REFUSED = {
    "IBEA": "cannot handle constraints",
    **dict.fromkeys(["GeneticAlgorithm", "EvolutionaryStrategy", "SingleObjectiveAlgorithm"], "takes one objective"),
    **dict.fromkeys(["Algorithm", "AbstractGeneticAlgorithm", "ParticleSwarm"], "is a base"),
    **dict.fromkeys(["PeriodicAction", "AdaptiveTimeContinuation", "EpsilonProgressContinuation"], "none itself"),
}


@pytest.mark.parametrize("name", SHIPPED)
def test_each_of_platypus_runs_or_is_refused_for_its_reason(name):
    if cause := REFUSED.get(name) or NEEDS.get(name):
        with pytest.raises(SemirepError, match=cause):
            semirep.solve(INSTANCE, SHIPPED[name], evaluations=400)
    if name not in REFUSED:
        settings = {NEEDS[name]: 12 if name == "NSGAIII" else [0.1, 0.1]} if name in NEEDS else {}
        assert_sound(INSTANCE, semirep.solve(INSTANCE, SHIPPED[name], evaluations=400, **settings).front)
