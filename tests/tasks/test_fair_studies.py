"""What could make a study mislead: plans and seeds that count twice, failed runs, and fronts of unlike sizes."""

import json
import math
import shutil
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import platypus
import pytest

import semirep
from semirep import Front, SemirepError
from semirep.analysis.repeats import Repeat
from semirep.analysis.study.findings import evidence
from semirep.analysis.study.grouping import study_of
from semirep.analysis.study.pitfalls import on_sizes
from semirep.analysis.study.swept_numbers import swept_numbers
from semirep.analysis.study.table import places_in
from semirep.config.named_algorithms import algorithm_names
from semirep.outputs.palette import SETTINGS
from semirep.outputs.records.run_folder import read_run
from semirep.outputs.tracking.run_data import run_data
from semirep.outputs.tracking.tracker import _colour_of
from tests.analysis.study.test_study import job as finished
from tests.examples import TUTORIALS, steps_of
from tests.jobs import job
from tests.solvers.test_listed import listed
from tests.support import ROOT, cli, client_for, complete_folders, load, rows_of, square, tracked_runs

QUIET = ["tracking=none", "problem.cities=10", "budget.evaluations=300"]
OWN = """
import numpy as np

def search(problem, rng, fails=0.0, points=None):
    with open("calls", "a") as calls:
        calls.write("x")
    is_lost = rng.random() < fails
    plans = rng.uniform(problem.lower, problem.upper, (problem.remaining, 2))
    values, violation = problem.evaluate(plans)
    assert problem.instance.allows(plans).tolist() == (violation == 0).tolist()
    return [] if is_lost else plans[violation == 0][:points]

def share(distance, reach):
    return max(1 - distance / reach, 0)
"""
MINE = [*QUIET, "algorithm=function", "algorithm._target_=own.search"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr("semirep.outputs.pictures.files.pictures", lambda *_: {})
    (tmp_path / "own.py").write_text(OWN)
    return tmp_path


def on_a_list(folder, **sites):
    """Write an instance of one town with these sites, and return the overrides that read it."""
    instance = replace(square(x=[5], y=[5], weight=[1], alpha=-1, beta=1), sites=semirep.SiteList(**sites))
    semirep.write_instance(instance, folder / "listed.json")
    return ["tracking=none", "problem=file", "problem.path=listed.json", "budget.evaluations=300"]


@pytest.mark.parametrize("engine", ["platypus", pytest.param("compiled", marks=pytest.mark.slow)])
def test_a_front_holds_no_plan_twice_in_another_order(engine):
    instance = listed("capacity cost gaps", sites=9).with_facilities(4)
    found = semirep.solve(instance, "nsga2", evaluations=5000, engine=engine).front
    true = semirep.solve(instance, "exact", points=None).front
    assert sorted(map(sorted, found.names.tolist())) == sorted(map(sorted, true.names.tolist()))


def test_only_the_same_sites_are_a_reordering():
    sites = np.array([[1.0, 2, 3, 4], [3, 4, 1, 2], [1, 4, 3, 2], [2, 1, 4, 3]])
    assert Front(sites, sites[:, :2]).without_reorderings().sites.tolist() == sites[[0, 2, 3]].tolist()


def test_the_union_of_runs_holds_no_plan_twice_in_another_order():
    one = finished("a", [0.1, 0.1])
    for number, (sites, values) in enumerate([([1.0, 2, 3, 4], [1, 2 + 1e-15]), ([3.0, 4, 1, 2], [1 + 1e-15, 2])]):
        one.repeats[number] = replace(one.repeats[number], front=Front(np.array([sites]), np.array([values])))
    assert len(study_of([one]).rows[0].union()) == 1


def test_an_hv_curve_counts_no_more_plans_than_the_run_returns(folder):
    cli(folder, *QUIET, "algorithm=random", "algorithm.points=4", "budget.evaluations=5000", "hydra.run.dir=out")
    *_, before, last = (float(row["hv"]) for row in rows_of(folder / "out" / "history.csv"))
    assert before == pytest.approx(last, abs=0.02)
    assert last < load(folder / "out" / "run.json")["reference"]["hv"] - 0.05


LOST = [seed for seed in range(1, 13) if np.random.default_rng(seed).random() < 0.5]


def test_failed_repeats_are_kept(folder):
    done = cli(folder, *MINE, "+algorithm.fails=0.5", "repeats=12", "hydra.run.dir=runs/semirep/often")
    assert f"of which {len(LOST)} found no feasible site" in done.stdout
    assert f"seed {', '.join(map(str, LOST))}: it found no feasible plan" in done.stderr
    runs, run = semirep.read_runs(folder / "runs"), read_run(folder / "runs/semirep/often")
    failed = runs[runs.points == 0]
    assert (failed.seed.tolist(), failed.hv.max(), failed.gd.isna().all()) == (LOST, 0, True)
    assert run.metrics["success_rate"] == (12 - len(LOST)) / 12
    assert (run.metrics["hv"], run.metrics["gd"]) == pytest.approx((runs.hv.mean(), runs.gd.mean()))
    assert len(rows_of(run.folder / "front.csv")) in set(runs.points) - {0}
    assert run.metrics["points"] == pytest.approx(runs.points[runs.points > 0].mean())
    assert load(run.folder / "run.json")["format"] == 4


def test_a_job_that_finds_no_plan_fails_and_leaves_a_record_that_the_next_job_may_replace(folder):
    given = [*MINE, "seed=3", "repeats=2", "hydra.run.dir=runs/semirep/job"]
    assert "found no feasible site" in cli(folder, *given, "+algorithm.fails=1", code=1).stderr
    assert [file.name for file in (folder / "runs/semirep/job").iterdir()] == ["failure.json"]
    runs = semirep.read_runs(folder / "runs")[["seed", "algorithm.fails", "evaluations", "points", "hv"]]
    assert runs.to_numpy().tolist() == [[3, 1, 300, 0, 0], [4, 1, 300, 0, 0]]
    cli(folder, *given)
    assert semirep.read_runs(folder / "runs").points.astype(bool).tolist() == [True, True]


def test_a_damaged_record_of_a_failure_is_skipped_with_a_warning(folder):
    shutil.copytree(ROOT / "tests/stored/format-4/failure", folder / "runs/stored")
    text = (folder / "runs/stored/failure.json").read_text()
    (folder / "runs/cut").mkdir()
    for damaged in (text[:-50], "[]", text.replace('"hash"', '"x"'), text.replace('"format": 4', '"format": 5')):
        (folder / "runs/cut/failure.json").write_text(damaged)
        with pytest.warns(UserWarning, match="cut (is damaged: failure.json|has format 5)"):
            assert semirep.read_runs(folder / "runs").seed.tolist() == [1, 2]


def test_an_imported_file_with_no_feasible_plan_is_a_failed_repeat(folder):
    (folder / "VAR.1").write_text("-5 -5\n")
    (folder / "VAR.2").write_text("4.5 5.1\n1 2\n")
    done = cli(folder, *QUIET, "algorithm=import", "algorithm.path=VAR.*")
    assert "VAR.1: left out 1 infeasible plan" in done.stderr
    alone = cli(folder, *QUIET, "algorithm=import", "algorithm.path=VAR.1", code=1)
    assert "VAR.1: none of its plans is feasible: check that they are for this instance" in alone.stderr
    assert semirep.read_runs(folder / "runs").points.astype(bool).tolist() == [False, True]


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr("semirep.outputs.comparison.page.instance_figures", lambda *_: ())
    monkeypatch.setattr("semirep.outputs.comparison.page.rendered", lambda *_, **__: b"")


def test_a_comparison_counts_jobs_that_found_no_plan_and_names_every_pitfall(folder, no_figures):
    # The folders are named, as those of jobs that start in the same second have no fixed order.
    cli(folder, *MINE, "+algorithm.fails=0.5", "repeats=12", "hydra.run.dir=runs/semirep/1")
    cli(folder, *MINE, "+algorithm.points=5", "repeats=12", "hydra.run.dir=runs/semirep/2")
    cli(folder, *MINE, "+algorithm.fails=1", "repeats=12", code=1)
    cli(folder, *MINE, "+algorithm.fails=1", "problem.seed=2", code=1)
    said = cli(folder, "task=compare", "tracking=none").stdout
    assert "36 runs of 3 settings on 1 instance" in said
    assert f"fails=0.5 in {12 - len(LOST)} of 12 runs and own.search fails=1 in 0 of 12 runs, and the other" in said
    assert "points=5 succeeds clearly more often than own.search fails=0.5 and own.search fails=1." in said
    assert "Warning: the fronts differ much in size" in said
    often, _, never = rows_of(folder / "runs/semirep/comparison/points.csv")
    runs = semirep.read_runs(folder / "runs")
    assert float(often["points"]) == pytest.approx(runs.points[runs["algorithm.fails"] == 0.5].sum() / (12 - len(LOST)))
    assert (never["points"], never["runs"], never["success_rate"]) == ("", "12", "0.0")
    assert len(rows_of(folder / "runs/semirep/comparison/runs.csv")) == 36
    for name in ("index.html", "gd.tex"):
        assert "The rate of success counts first" in (folder / "runs/semirep/comparison" / name).read_text("utf-8")


@pytest.mark.slow
def test_a_sweep_with_failures_is_drawn_and_tracked(folder):
    cli(folder, "-m", *MINE, "+algorithm.fails=0,0.5,1", "problem.seed=1,2", "repeats=12", code=1)
    for reference in ("union", "certified"):
        done = cli(folder, "task=compare", "tracking=none", f"reference={reference}")
        assert ("72 runs of 3 settings on 2 instances" in done.stdout, done.stderr) == (True, "")
    cli(folder, "task=sync")
    assert len(tracked_runs(folder)) == 4 + 2


def test_a_setting_that_fails_wholly_on_some_instances_is_ranked_on_all():
    """Were the instances on which it fails left out, "lucky" would rank first."""
    jobs = []
    for name in "abcdef":
        lucky = finished(name, [0.1] * 5, algorithm="lucky")
        if name != "a":
            lucky.repeats[:] = [Repeat.failed(seed, 100, 0.001, 2) for seed in range(1, 6)]
        jobs += [lucky, finished(name, [0.2] * 5, algorithm="steady")]
    study = study_of(jobs)
    for measure in ("gd", "seconds"):
        assert evidence(study, measure).ranking.mean_ranks == pytest.approx([11 / 6, 7 / 6])
        assert "y their rates of success and then their means, steady ranks best" in evidence(study, measure).sentence
        lines = study.table(measure)
        assert [list(line.cells) for line in lines] == [["lucky", "steady"], *[["steady"]] * 6]


def test_a_curve_over_a_swept_number_gives_no_time_where_a_run_failed():
    jobs = [finished("a", [0.5, 0.5], algorithm__population_size=size) for size in (10, 20)]
    jobs[0].repeats[0] = Repeat.failed(1, 100, 0.001, 2)
    [swept] = swept_numbers(jobs, study_of(jobs))
    assert swept.summary("nsga2", "seconds")[:, :2].tolist() == [[20, 0.5]]
    assert swept.summary("nsga2", "hv")[:, :2].tolist() == [[10, 0.25], [20, 0.5]]


@pytest.mark.parametrize(("larger", "warns"), [(14, False), (15, True)])
def test_fronts_differ_much_in_size_from_one_and_a_half_times(larger, warns):
    jobs = [finished("a", [0.1], algorithm=name) for name in ("few", "many")]
    for each, size in zip(jobs, (10, larger), strict=True):
        each.repeats[0] = replace(each.repeats[0], front=Front(np.zeros((size, 2)), np.ones((size, 2))))
    expected = "On a, many returns 15 plans on average, and few returns 10."
    assert [expected in sentence for sentence in on_sizes(study_of(jobs))] == [True] * warns


def test_a_start_file_that_was_edited_is_another_setting():
    def columns(*hashes):
        return study_of([finished(name, [0.1], start="front.csv", start__plans=own) for name, own in hashes]).columns

    assert columns(("a", "1"), ("b", "2")) == ["nsga2"]
    assert columns(("a", "1"), ("a", "2")) == ["nsga2 start.plans=1", "nsga2 start.plans=2"]


@pytest.mark.parametrize("measure", ["gd", "seconds", "hv"])
def test_failing_is_never_an_advantage(measure):
    """When it finds a plan at all, "lucky" is better on every measure. It fails in seven runs of ten."""
    good, poor = (0.9, 0.2) if measure == "hv" else (0.1, 0.2)
    jobs = []
    for name in "abcdef":
        lucky, nothing = finished(name, [good] * 10, algorithm="lucky"), Front(np.empty((0, 2)), np.empty((0, 2)))
        measures = dict.fromkeys(lucky.repeats[0].measures, math.nan) | {"hv": 0, "seconds": 0.001}
        lucky.repeats[3:] = [Repeat(seed, nothing, measures, np.zeros((1, 2))) for seed in range(4, 11)]
        jobs += [lucky, finished(name, [poor] * 10, algorithm="steady")]
    study = study_of(jobs)
    found = evidence(study, measure)
    assert found.pairwise_tests["a"][0].a12 == pytest.approx(0.3)
    assert found.ranking.mean_ranks == [2, 1]
    assert all(places_in(line, measure) == {"steady": 1, "lucky": 2} for line in study.table(measure))
    assert "steady has the best mean of those that fail least" in evidence(study_of(jobs[:2]), measure).sentence


def test_the_tutorials_algorithms_survive_an_instance_with_hardly_any_land(tmp_path):
    list(steps_of(TUTORIALS[-1], tmp_path))
    instance = square(x=[5], y=[5], weight=[1], alpha=-1, beta=1, radius=[6.7])
    for module, name in (("walk", "search"), ("immigrants", "Immigrants")):
        exec((tmp_path / f"{module}.py").read_text(), names := {})
        assert len(semirep.solve(instance, names[name], evaluations=3005).front)
        with pytest.raises(SemirepError, match="found no feasible site in 5 evaluations"):
            semirep.solve(instance, names[name], evaluations=5)


def test_resume_runs_only_the_missing_seeds_and_each_seed_has_one_row(folder):
    cli(folder, *MINE, "seed=2", "repeats=2")
    cli(folder, *MINE, "seed=1", "repeats=2", "+algorithm.points=9")
    (folder / "calls").unlink()
    said = cli(folder, *MINE, "repeats=5", "resume=true", "hydra.run.dir=runs/semirep/resumed").stdout
    assert "2 of the 5 seeds are taken from earlier runs" in said
    assert (folder / "calls").read_text() == "xxx"
    cli(folder, *MINE, "repeats=5", "hydra.run.dir=fresh")
    for name in ("fronts.csv", "front.csv", "history.csv"):
        assert (folder / "runs/semirep/resumed" / name).read_text() == (folder / "fresh" / name).read_text()
    runs = semirep.read_runs(folder / "runs")
    assert sorted(runs.seed[runs["algorithm.points"].isna()]) == [1, 2, 3, 4, 5]
    assert len(runs) == 7


def test_only_resume_takes_earlier_seeds_and_only_those_of_the_job(folder):
    cli(folder, *MINE, "repeats=3")
    assert "resumed" not in cli(folder, *MINE, "seed=2", "repeats=2").stdout
    cli(folder, *MINE, "seed=3", "repeats=2", "resume=true", "hydra.run.dir=out")
    assert [repeat.seed for repeat in read_run(folder / "out").repeats] == [3, 4]


def test_resuming_only_a_seed_that_failed_gives_its_error(folder):
    cli(folder, *MINE, "+algorithm.fails=0.5", "repeats=12")
    done = cli(folder, *MINE, "+algorithm.fails=0.5", f"seed={LOST[0]}", "resume=true", code=1)
    assert "the search found no feasible site" in done.stderr


def test_resumed_seeds_keep_the_names_of_their_sites_and_get_the_reference_of_the_new_job(folder):
    given = [*on_a_list(folder, x=[5, 7, 9], y=[6, 7, 9], names=["Pit", "Heath", "Quarry"]), "algorithm=random"]
    cli(folder, *given, "hydra.run.dir=runs/semirep/first")
    first = folder / "runs/semirep/first"
    described, [measured] = load(first / "run.json"), rows_of(first / "repeats.csv")
    described["reference"]["hv"] = 0.99  # as if an earlier release had found another reference
    (first / "run.json").write_text(json.dumps(described))
    (first / "repeats.csv").write_text((first / "repeats.csv").read_text().replace(measured["hv"], "0.5"))
    assert "resumed" in cli(folder, *given, "repeats=2", "resume=true", "hydra.run.dir=out").stdout
    assert [row["site"] for row in rows_of(folder / "out/fronts.csv")] == ["Pit", "Heath", "Quarry"] * 2
    assert [row["hv"] for row in rows_of(folder / "out/repeats.csv")] == [measured["hv"]] * 2


def test_a_job_says_which_limit_ended_it(folder):
    done = cli(folder, "tracking=none", "problem.cities=10", "algorithm=random", "budget.seconds=900")
    assert "budget.evaluations ended the run" in done.stdout
    assert "budget.seconds=900 was not used up" in done.stderr
    assert "add budget.evaluations=null" in done.stderr
    done = cli(folder, *QUIET, "budget.evaluations=1e8", "budget.seconds=1e-9")
    assert ("budget.seconds ended the run" in done.stdout, done.stderr) == (True, "")
    done = cli(folder, *QUIET, "budget.seconds=900")  # This limit is the user's own, so it needs no warning.
    assert ("budget.evaluations ended the run" in done.stdout, done.stderr) == (True, "")


def test_a_true_front_of_two_points_is_a_warning_about_hv(folder, no_figures):
    for algorithm in ("exact", "random"):
        assert "HV cannot tell" in cli(folder, *on_a_list(folder, x=[5, 9], y=[6, 9]), f"algorithm={algorithm}").stderr
    assert "Warning: HV cannot tell" in cli(folder, "task=compare", "tracking=none").stdout
    assert cli(folder, *QUIET).stderr == ""


def test_a_comparison_warns_of_jobs_that_ended_with_an_error(folder, no_figures):
    cli(folder, "-m", *MINE, "+algorithm.points=5,6,many", code=1)
    assert "some jobs failed for another reason" in cli(folder, "task=compare", "tracking=none").stdout


def test_two_imports_under_one_name_are_one_column_with_all_their_files(folder):
    jobs = []
    for name, plans in (("a", "4.5 5.1\n1 2\n"), ("b", "9 9\n3 3\n"), ("a", "4.5 5.1\n1 2\n")):
        (folder / name).write_text(plans)
        cli(folder, *QUIET, "algorithm=import", f"algorithm.path={name}", "algorithm.name=jMetal")
    for run in map(read_run, complete_folders(folder)):
        jobs.append(finished("x", [])._replace(settings=run.description.settings, repeats=run.repeats))
    assert (study_of(jobs).columns, study_of(jobs).runs, len(semirep.read_runs(folder / "runs"))) == (["jMetal"], 2, 2)


def test_too_little_capacity_names_the_sites_that_a_rule_removed():
    sites = semirep.SiteList(x=[5, 9], y=[5.5, 9], capacity=[9, 2], names=["Near", "Far"])
    instance = replace(square(x=[5], y=[5], weight=[3], alpha=-1, beta=1, radius=[1]), sites=sites)
    with pytest.raises(SemirepError, match=r"too little capacity.* have removed 1 site: Near"):
        semirep.solve(instance, "exact")


def test_a_failed_job_of_a_sweep_shows_while_the_others_run(folder):
    (folder / "slow.py").write_text(
        "import sys, own\nfrom tests.support import wait_for\n"
        "def search(problem, rng, fails):\n"
        "    if not fails:\n        wait_for(lambda: 'job 0 has failed' in sys.stderr.getvalue(), 60)\n"
        "    return own.search(problem, rng, fails)\n"
    )
    done = cli(folder, "-m", *MINE, "algorithm._target_=slow.search", "+algorithm.fails=1,0", code=1)
    assert "2 jobs: 1 failed, 1 done" in done.stdout
    assert "job 0 has failed, and the others go on: the search found no feasible site" in done.stderr


@pytest.mark.slow
def test_mlflow_has_one_colour_for_each_setting(folder):
    cli(
        folder,
        "-m",
        *QUIET[1:],
        "algorithm=nsga2,random,exact",
        "problem.seed=1,2",
        "budget.evaluations=null",
        "budget.seconds=0.5",
    )
    runs = tracked_runs(folder)
    colours = {(run.data.params["algorithm"], run.data.tags["mlflow.runColor"]) for run in runs}
    assert len(runs) == 6
    assert len(colours) == len({colour for _, colour in colours}) == 3
    assert all(client_for(folder).get_metric_history(run.info.run_id, "front_scaled") for run in runs)


def test_the_scaled_front_runs_from_0_to_1000_on_both_axes(folder):
    cli(folder, *QUIET[:2], "algorithm=exact", "hydra.run.dir=out")
    run = read_run(folder / "out")
    line, plain = (
        [(each.step, each.value) for each in run_data(run, "name").metrics if each.name == key]
        for key in ("front_scaled", "front")
    )
    assert (line[0][0], line[-1][0], line[-1][1]) == (0, 1000, pytest.approx(0, abs=0.5))
    ends = [run.description.reference[end][1] for end in ("ideal", "nadir")]
    assert [value for _, value in line] == pytest.approx(np.interp([value for _, value in plain], ends, [0, 1000]))


def test_a_setting_keeps_its_colour_whatever_the_instance_and_the_number_of_facilities(folder):
    tags = {}
    client = SimpleNamespace(
        get_experiment=lambda _: SimpleNamespace(tags=tags),
        set_experiment_tag=lambda _, key, value: tags.update({key: value}),
    )
    colours = []
    for number, override in enumerate(["seed=1", "mutation.probability=0.1", "problem.seed=2", "problem.facilities=2"]):
        cli(folder, *QUIET, override, f"hydra.run.dir={number}")
        colours.append(_colour_of(client, "0", run_data(read_run(folder / str(number)), "name").setting))
    assert colours == [SETTINGS[0], SETTINGS[1], SETTINGS[0], SETTINGS[0]]


@pytest.mark.parametrize("engine", ["platypus", pytest.param("compiled", marks=pytest.mark.slow)])
def test_a_start_is_the_first_population_and_a_setting(folder, engine):
    cli(folder, *QUIET[:2], "algorithm=exact", "hydra.run.dir=best")
    warm = [*QUIET, "budget.evaluations=100", f"engine={engine}", "start=best/front.csv", "resume=true"]
    cli(folder, *warm, "hydra.run.dir=runs/semirep/warm")
    assert (folder / "runs/semirep/warm/front.csv").read_text() == (folder / "best/front.csv").read_text()
    assert semirep.read_runs(folder / "runs")["start"].tolist() == ["best/front.csv"]
    assert "already done" in cli(folder, *warm).stdout
    (folder / "best/front.csv").write_text("x,y\n1,1\n")
    assert "already done" not in cli(folder, *warm).stdout
    assert "cannot use a start" in cli(folder, *QUIET, "algorithm=random", "start=best/front.csv", code=1).stderr
    assert "none.csv" in cli(folder, *QUIET, "start=none.csv", code=1).stderr


def test_a_curve_function_takes_settings(folder):
    given = [*QUIET, "curve=function", "curve.name=own.share"]
    cli(folder, *given, "+curve.reach=4", "hydra.run.dir=out")
    distances, shares = np.array(semirep.read_instance(folder / "out" / "instance.json").curve.points).T
    assert np.interp([1, 3, 5], distances, shares) == pytest.approx([0.75, 0.25, 0], abs=1e-4)
    assert "unexpected keyword argument 'far'" in cli(folder, *given, "+curve.reach=4", "+curve.far=4", code=1).stderr


@pytest.mark.parametrize("name", sorted(set(algorithm_names()) - {"function", "import", "exact", "grid"}))
def test_every_algorithm_by_its_name_is_that_of_the_command(name):
    composed = job(f"algorithm={name}", "problem.cities=10", "problem.facilities=2", "budget.evaluations=350")
    expected = composed.solver.solve(composed.instance, composed.budget, 1).front
    assert semirep.solve(composed.instance, name, evaluations=350).front.sites.tolist() == expected.sites.tolist()


def test_an_algorithm_that_is_named_in_python_takes_settings_and_operators():
    composed = job("algorithm=gde3", "algorithm.population_size=7", "problem.cities=10", "budget.evaluations=350")
    expected = composed.solver.solve(composed.instance, composed.budget, 1).front
    found = semirep.solve(composed.instance, "gde3", evaluations=350, population_size=7).front
    assert (found.sites.tolist(), len(found) <= 7) == (expected.sites.tolist(), True)
    usual, mutated = (
        semirep.solve(composed.instance, "moead", evaluations=350, **own).front.sites.tolist()
        for own in ({}, {"mutation": platypus.UM(1.0)})
    )
    assert usual != mutated


@pytest.mark.parametrize(("name", "base"), [("nsga2", "NSGAII"), ("spea2", "SPEA2"), ("abyss", "AbYSS")])
def test_an_empty_subclass_of_an_exported_class_is_our_baseline(name, base):
    instance, own = semirep.random_instance(10), type("Own", (getattr(semirep, base),), {})
    ours, theirs = (semirep.solve(instance, each, evaluations=1500).front.sites.tolist() for each in (name, own))
    assert ours == theirs
