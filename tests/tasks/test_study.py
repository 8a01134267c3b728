"""The first week of a study: an algorithm of one's own, another tool's results, and the figures."""

import platform
import shutil

import numpy as np
import pytest

import semirep
from tests.support import SMALL, cli, client_for, complete_folders, load, rows_of, tracked_runs

pytestmark = pytest.mark.slow
QUIET = (*SMALL, "tracking=none")
SEARCH = """
def search(problem, rng):
    from helper import SHARE
    plans = rng.uniform(problem.lower, problem.lower + SHARE * (problem.upper - problem.lower), (problem.remaining, 2))
    problem.evaluate(plans)
    return plans
"""


def test_edited_code_is_a_new_setting(tmp_path):
    (tmp_path / "mine.py").write_text(SEARCH)
    job = [*QUIET, "algorithm=function", "algorithm._target_=mine.search", "resume=true"]
    for share, is_new in (("1", True), ("1", False), ("0.75", True)):
        (tmp_path / "helper.py").write_text(f"SHARE = {share}\n")
        assert ("already done" not in cli(tmp_path, *job).stdout) == is_new
    hashes = {load(folder / "environment.json")["own_code"] for folder in complete_folders(tmp_path)}
    cli(tmp_path, "task=compare", "tracking=none")
    (row,) = rows_of(tmp_path / "runs" / "semirep" / "comparison" / "hv.csv")
    assert {key for key in row if key.endswith("mean")} == {f"mine.search code={each} mean" for each in hashes}
    assert len(hashes) == 2

    (tmp_path / "mine.py").write_text("def search(problem, rng)\n")
    assert "mine.py, line 1: SyntaxError" in cli(tmp_path, *job, code=1).stderr


def test_a_key_of_the_swept_algorithms_can_be_set(tmp_path):
    cli(tmp_path, "-m", *QUIET, "algorithm=spea2,abyss", "algorithm.archive_size=50")
    assert semirep.read_runs(tmp_path / "runs")["algorithm.archive_size"].tolist() == [50, 50]
    refusal = cli(tmp_path, "-m", *QUIET, "algorithm=spea2,nsga2", "algorithm.archive_size=50", code=1).stderr
    assert "algorithm.archive_size is not a setting" in refusal


def test_experiments_with_sweeps_of_their_own_are_not_swept_in_silence(tmp_path):
    (tmp_path / "mine" / "experiment").mkdir(parents=True)
    for name in "ab":
        text = "# @package _global_\nhydra:\n  sweeper:\n    params:\n      seed: 1,2,3\n"
        (tmp_path / "mine" / "experiment" / f"{name}.yaml").write_text(text)
    refusal = cli(tmp_path, "-m", "--config-dir", "mine", *QUIET, "experiment=a,b", code=1).stderr
    assert "experiment=a sweeps seed itself" in refusal
    assert not complete_folders(tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [("kind: lakes\n", "unknown kind 'lakes'"), ("cities: 3\n", "has no kind"), ("kind: random\n", "lacks name")],
)
def test_a_problem_of_an_unknown_kind_gets_a_line(tmp_path, text, message):
    (tmp_path / "mine" / "problem").mkdir(parents=True)
    (tmp_path / "mine" / "problem" / "odd.yaml").write_text(text)
    assert message in cli(tmp_path, "--config-dir", "mine", "problem=odd", code=1).stderr


def test_a_swept_number_gets_curves_and_several_names_one_table(tmp_path):
    common = ["budget.evaluations=600", "repeats=8", "tracking=none", "problem.cities=10,25"]
    cli(tmp_path, "-m", *common, "name=a", "algorithm=nsga2,spea2", "algorithm.population_size=30", "engine=compiled")
    cli(tmp_path, "-m", *common, "name=b", "algorithm=random", "algorithm.points=2")
    said = cli(tmp_path, "task=compare", "name=a,b", "tracking=none").stdout
    assert "Clearly worst: random engine=platypus on 2 of 2 instances" in said.splitlines()[2]
    assert "the fronts differ much in size" in said.splitlines()[1]
    assert "IGD+:" in said

    folder, runs = (
        tmp_path / "runs" / "a+b" / "comparison",
        semirep.read_runs(tmp_path / "runs" / "a", tmp_path / "runs" / "b"),
    )
    assert len(runs) == len(rows_of(folder / "runs.csv")) == 48
    assert list(runs) == list(rows_of(folder / "runs.csv")[0])
    types = {
        "problem.cities": "int64",
        "algorithm.population_size": "Int64",
        "algorithm.normalise": "boolean",
        "hv": "float64",
    }
    assert {key: str(runs[key].dtype) for key in types} == types
    means = runs.groupby(["algorithm", "problem.cities"])["igd_plus"].mean()
    curves = rows_of(folder / "curves.csv")
    assert {row["key"] for row in curves} == {"problem.cities"}
    found = {
        (row["setting"].split()[0], int(float(row["value"]))): float(row["mean"])
        for row in curves
        if row["measure"] == "igd_plus"
    }
    assert found == pytest.approx(means.to_dict())
    assert float(rows_of(folder / "igd_plus.csv")[0]["random engine=platypus mean"]) == pytest.approx(
        means["random", 10]
    )
    assert {row["measure"] for row in rows_of(folder / "tests.csv")} >= {"igd_plus", "epsilon"}


def test_imported_plans_are_ordinary_runs_without_times(tmp_path):
    for seed in (1, 2):
        cli(tmp_path, *SMALL, f"problem.seed={seed}", "repeats=2", f"hydra.run.dir=runs/semirep/ours{seed}")
        ours = tmp_path / "runs" / "semirep" / f"ours{seed}"
        sites = np.loadtxt(ours / "front.csv", delimiter=",", skiprows=1)[:, :2]
        np.savetxt(tmp_path / f"VAR{seed}.10", np.vstack([sites, [-5, -5]]))
        shutil.copy(ours / "front.csv", tmp_path / f"VAR{seed}.2")
        job = [
            "problem.cities=10",
            f"problem.seed={seed}",
            "algorithm=import",
            f"algorithm.path=VAR{seed}.*",
            "algorithm.name=jMetal",
        ]
        done = cli(tmp_path, *job, f"hydra.run.dir=runs/semirep/theirs{seed}")
        assert f"seed 2: VAR{seed}.10: left out 1 infeasible plan, in line {len(sites) + 1}" in done.stderr
        theirs = rows_of(tmp_path / "runs" / "semirep" / f"theirs{seed}" / "repeats.csv")
        assert [(row["seconds"], row["evaluations"]) for row in theirs] == [("", "")] * 2
        assert {row["hv"] for row in theirs} < {row["hv"] for row in rows_of(ours / "repeats.csv")}
    assert "already done" in cli(tmp_path, *job, "resume=true").stdout
    assert "8 runs of 2 settings on 2 instances" in cli(tmp_path, "task=compare").stdout
    assert rows_of(tmp_path / "runs" / "semirep" / "comparison" / "time.csv")[0]["jMetal mean"] == ""
    assert semirep.read_runs(tmp_path / "runs" / "semirep")["seconds"].isna().sum() == 4
    assert "0 folders" in cli(tmp_path, "task=sync").stdout

    runs = tracked_runs(tmp_path)
    assert sorted(run.data.tags["kind"] for run in runs) == ["comparison", *["job"] * 4]
    (run,) = (run for run in runs if run.data.tags["folder"].endswith("ours2"))
    assert run.data.tags["environment.python"] == platform.python_version()
    assert load(ours / "environment.json")["numpy"] == run.data.tags["environment.numpy"] == np.__version__
    assert "fronts.csv" in {each.path for each in client_for(tmp_path).list_artifacts(run.info.run_id)}
    line = sorted((each.step, each.value) for each in client_for(tmp_path).get_metric_history(run.info.run_id, "front"))
    reference, last = load(ours / "run.json")["reference"], rows_of(ours / "front.csv")[-1]
    position = (float(last["transport"]) - reference["ideal"][0]) / (reference["nadir"][0] - reference["ideal"][0])
    assert line[-1] == (round(1000 * position), float(last["repulsion"]))


def test_a_file_that_is_saved_during_a_sweep_keeps_the_hash_of_the_code_that_ran(tmp_path):
    saving = (
        "    import pathlib; pathlib.Path(__file__).with_name('helper.py').write_text('SHARE = 0.75')\n    problem.e"
    )
    (tmp_path / "mine.py").write_text(SEARCH.replace("    problem.e", saving))
    (tmp_path / "helper.py").write_text("SHARE = 1")
    job = [*QUIET, "algorithm=function", "algorithm._target_=mine.search", "resume=true"]
    cli(tmp_path, "-m", *job, "problem.seed=1,2")
    assert semirep.read_runs(tmp_path / "runs")["code"].nunique() == 1
    assert "already done" not in cli(tmp_path, *job, "problem.seed=2").stdout


def test_an_edit_to_a_module_that_a_constraint_imports_is_a_new_problem(tmp_path):
    (tmp_path / "rules.py").write_text("from lines import LINE\ndef north(x, y):\n    return LINE - y\n")
    for line, is_new in (("2", True), ("2", False), ("3.5", True)):
        (tmp_path / "lines.py").write_text(f"LINE = {line}\n")
        said = cli(tmp_path, *QUIET, "+constraints.n={_target_:rules.north}", "resume=true").stdout
        assert ("already done" not in said) == is_new


def test_curves_use_the_same_instances_at_every_value_and_one_folder_has_one_reference(tmp_path):
    cli(tmp_path, "-m", *QUIET, "algorithm.population_size=20,40")
    cli(tmp_path, *QUIET, "algorithm.population_size=40", "problem.seed=2")
    cli(tmp_path, "task=compare", "tracking=none", "reference=union")
    folder = tmp_path / "runs" / "semirep" / "comparison-union"
    table = [float(value) for key, value in rows_of(folder / "gd.csv")[0].items() if key.endswith("mean")]
    curve = [float(row["mean"]) for row in rows_of(folder / "curves.csv") if row["measure"] == "gd"]
    runs = [float(row["gd"]) for row in rows_of(folder / "runs.csv") if row["problem.seed"] == "1"]
    assert curve == pytest.approx(table)
    assert runs == pytest.approx(table)


def test_a_tool_keeps_its_column_when_one_more_repeat_is_imported(tmp_path):
    job = ["-m", "tracking=none", "problem.cities=10", "problem.seed=1,2", "algorithm=import", "resume=true"]
    job += ["algorithm.name=jMetal", 'algorithm.path="VAR${problem.seed}.*"']
    for files in (["VAR1.1", "VAR2.1"], ["VAR1.2"]):
        for name in files:
            (tmp_path / name).write_text("4.5 5.1\n1 2\n9 9\n3 3\n")
        cli(tmp_path, *job)
    done = cli(tmp_path, "task=compare", "tracking=none")
    assert "3 runs of 1 setting on 2 instances" in done.stdout
    assert "missing" not in done.stderr
