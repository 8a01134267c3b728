import inspect
import re

import pytest
from hydra.errors import HydraException
from hydra.utils import get_object

from semirep.config.messages import explain
from semirep.config.setup import CONF
from semirep.runner.failures import EXPECTED
from tests.jobs import job
from tests.support import CASES, PLANS, assert_sound

OPTIONS = sorted(
    f"{group}={path.stem}"
    for group in ("algorithm", "crossover", "mutation", "selection", "norm", "tracking")
    for path in (CONF / group).glob("*.yaml")
    if path.stem not in ("function", "import")  # they need the user's files, and tests/tasks/test_study.py gives them
)


@pytest.mark.slow
@pytest.mark.parametrize("option", [*OPTIONS, "problem=murcia", f"problem=file problem.path={CASES}/r010-1.json"])
def test_every_option_solves(option):
    made = job(*option.split(), "budget.evaluations=1e3")
    result = made.solver.solve(made.instance, made.budget, 0)
    assert_sound(made.instance, result.front)
    assert 900 < result.evaluations <= 1000 or option == "algorithm=exact"


def test_operators_have_each_algorithms_defaults_and_obey_overrides():
    def probability(*overrides):
        return job(*overrides).solver.configured.crossover.probability

    assert [
        probability("algorithm=nsga2"),
        probability("algorithm=abyss"),
        probability("algorithm=abyss", "crossover=sbx"),
    ] == [0.9, 1, 1]
    assert probability("algorithm=abyss", "crossover.probability=0.3") == 0.3
    assert job("algorithm=smpso", "mutation.probability=1").solver.configured.mutate.probability == 1.0
    assert job("algorithm=spea2").solver.configured.k == 14


def test_the_thesis_runs_its_own_spea2():
    made = job("experiment=thesis", "algorithm=spea2", "problem.cities=10", "problem.seed=3")
    algorithm = made.solver.algorithm
    assert (made.instance.name, len(made.seeds)) == ("LP03_10", 100)
    assert (algorithm.k, algorithm.normalise, algorithm.selection.by) == (1, False, "dominance")
    assert made.instance_hash == job("problem.cities=10", "problem.seed=3").instance_hash


@pytest.mark.parametrize("name", ["nsga2", "spea2", "abyss", "exact", "random", "grid"])
def test_the_api_and_the_config_have_the_same_defaults(name):
    settings = job(f"algorithm={name}").settings
    for key, value in settings.items():
        group, _, keyword = key.partition(".")
        if (
            f"{group}._target_" in settings
            and keyword not in ("", "_target_")
            and (name, key) != ("abyss", "crossover.probability")
        ):
            target = get_object(settings[f"{group}._target_"])
            if key == "mutation.probability":
                assert target().probability_for(2) == value
            else:
                assert inspect.signature(target).parameters[keyword].default == value


@pytest.mark.parametrize("mutation", ["polynomial", "uniform"])
def test_the_mutation_follows_the_number_of_variables(mutation):
    made = job(f"mutation={mutation}", "problem=file", f"problem.path={PLANS}/three-more-beside-neighbours.json")
    assert made.solver.configured.mutation.probability == made.settings["mutation.probability"] == 1 / 6
    assert job("problem.facilities=3", "mutation.probability=0.5").solver.configured.mutation.probability == 0.5
    assert len({job(f"problem.facilities={number}", "algorithm=exact").key for number in ("null", 1, 2, 3)}) == 3


def test_each_key_has_a_comment():
    for path in CONF.rglob("*.yaml"):
        if path.parent.name in ("algorithm", "crossover", "mutation", "selection", "budget", "norm", "curve", "conf"):
            for line in path.read_text("utf-8").partition("\nhydra:")[0].splitlines():
                assert "#" in line or not re.match(r"\s*(?!_target_|kind)\w+: \S", line), f"{path}: {line}"


def test_the_key_follows_settings_and_content_but_not_paths(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("lon,lat,pop\n1,2,3\n")

    def key(name, *more):
        return job("problem=places", f"problem.towns={tmp_path / name}.csv", *more).key

    first = key("a")
    assert first == key("b", "tracking=none", "resume=true")
    changed = [
        key("a", each)
        for each in ("seed=2", "repeats=2", "mutation.probability=0.4", "problem.buffer_km=1", "shortlist.sites=4")
    ]
    (tmp_path / "a.csv").write_text("lon,lat,pop\n1,2,4\n")
    assert len({first, key("a"), *changed}) == 7


@pytest.mark.slow
@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ("algoritm=abyss", "did you mean algorithm"),
        ("algorithm=tabu", "no option 'tabu'; choose from abyss"),
        ("problem.citys=3", "did you mean cities"),
        ("problem.cities=0", "problem.cities must be at least 1"),
        ("problem.cities=2.5", "problem.cities must be a whole number"),
        ("problem.cities=1000001", "at most 1,000,000"),
        ("repeats=many", "repeats=many"),
        ("repeats=10001", "at most 10,000"),
        ("algorithm.population_size=10001", "at most 10,000"),
        ("algorithm.k=1", "algorithm.k is not a setting of the chosen algorithm"),
        ("+algorithm.k=1", "cannot use algorithm.k"),
        ("+colour=red", "colour is not a setting"),
        ("+problem.repulsion=3", "problem.repulsion is not a setting"),
        ("+mutation.colour=3", "cannot use mutation.colour"),
        ("norm.p=3", "norm.p is not a setting"),
        ("norm=lp norm.p=0.5", "norm.p must be at least 1"),
        ("algorithm=exact crossover.probability=1", "crossover.probability is not a setting"),
        ("algorithm=exact crossover=sbx", "Exact cannot use a crossover"),
        ("algorithm=exact algorithm.epsilon=1e-7", "at least 1e-06"),
        ("algorithm=exact engine=compiled", "compiled has no Exact"),
        ("algorithm=abyss selection=random", "AbYSS cannot use a selection"),
        ("algorithm=smpso crossover=sbx", "SMPSO cannot use a crossover"),
        ("engine=compiled crossover=pcx", "compiled has no crossover PCX"),
        ("algorithm=gde3 crossover=sbx", "only crossover=differential"),
        ("algorithm=gde3 algorithm.population_size=3", "at least 4"),
        ("~budget", "budget cannot be left out"),
        ("~seed", "seed cannot be left out"),
        ("engine=fast", "engine must be"),
        ("mutation.probability=2", "mutation.probability must be at most 1"),
        ("mutation.probability=nan", "finite"),
        ("budget=unlimited", "never ends by itself"),
        ("problem=file", "problem.path must be given"),
        ("problem=file problem.path=nowhere.json", "nowhere.json: no such file"),
        ("problem=places problem.towns=Cádiz.csv", "inner quotes"),
        ("problem=murcia problem.where.a=1", r"needs a plus before it: \+problem.where.a"),
        ("problem=murcia problem.repulsion.fade_km=0", "fade_km must be at least"),
        ("algorithm=nsga2,abyss", "add -m"),
        ("algorithm._target_=nowhere.Thing", "cannot load nowhere.Thing"),
        ("+constraints.c._target_=operator.sub algorithm=exact", "can prove nothing"),
        ("+constraints.c._target_=operator.sub engine=compiled", "use engine=platypus"),
        ("+constraints.c._target_=math.sqrt", "callable with x and y"),
        ("problem.facilities=0", "problem.facilities must be at least 1"),
        ("problem.facilities=1.5", "problem.facilities must be a whole number"),
        ("problem=murcia problem.facilities=51", "problem.facilities must be at most 50"),
        ("problem.facilities=2 algorithm=grid", "algorithm=grid places one facility"),
        ("curve=table", "curve.points must be given"),
        ("curve=table curve.points=[[0,0.5],[1,0.6]]", "the curve rises from 0.5 at the distance 0 to 0.6 at 1"),
        ("curve=table curve.points=[[0,100],[1,60]]", r"leaves \[0, 1\].*write 60 % as 0.6"),
        ("curve=table curve.points=[[1,1],[1,0]]", "must increase.*For a sudden drop, use the distances 1 and 1.001"),
        ("curve=table curve.points=[1,0]", "pairs of a distance and a share"),
        ("curve=table curve.points=[[-1,1]]", "a distance in curve.points must be at least 0"),
        ("curve=power curve.within=0", "curve.within must be above 0"),
        ("curve=power curve.exponent=-1", "curve.exponent must be above 0"),
        ("curve=power +curve.colour=1", "has no key 'colour'"),
        ("curve.within=1", "curve.within is not a setting of this job"),
        ("curve=function curve.name=nowhere.share", "cannot load nowhere.share"),
        ("curve=function curve.name=share", "as in my_module.share"),
        ("curve=function curve.name=math.pi", "is no function"),
        ("curve=function curve.name=math.log", "math.log failed at the distance 0: ValueError"),
        ("problem=places", "problem.towns must be given"),
        ("reference=union", "task=compare"),
    ],
)
def test_refusals_name_the_cause_in_one_line(overrides, cause):
    with pytest.raises((HydraException, *EXPECTED)) as raised:
        job(*overrides.split())
    assert re.search(cause, message := explain(raised.value)), message
    assert "\n" not in message


@pytest.mark.slow
@pytest.mark.parametrize(
    "override", ["algoritm=abyss", "problem.citys=3", "repeats=many", "norm.p=3", "problem=file", "seed=${nowhere}"]
)
def test_a_refusal_is_the_same_under_a_debugger(override, monkeypatch):
    messages = set()
    for chains_errors in "01":  # OmegaConf chains its errors when it sees a debugger, or when OC_CAUSE is 1
        monkeypatch.setenv("OC_CAUSE", chains_errors)
        with pytest.raises((HydraException, *EXPECTED)) as raised:
            job(override)
        messages.add(explain(raised.value))
    assert len(messages) == 1, messages
