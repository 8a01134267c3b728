"""What was released keeps working: names, arguments, config keys, and stored files."""

import dataclasses
import importlib
import inspect
import re
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from omegaconf import OmegaConf

import semirep
from semirep.config.setup import CONF
from semirep.outputs.records.run_folder import read_run
from tests.jobs import job
from tests.support import ROOT, cli, client_for, complete_folders, load, rows_of, tracked_runs

STORED = ROOT / "tests" / "stored"


def public_names():
    for name in semirep.__all__:
        yield f"python {name}"
        if callable(member := getattr(semirep, name)) and member is not semirep.SemirepError:
            for place, parameter in enumerate(inspect.signature(member).parameters.values()):
                yield f"python {name}({parameter.name})" + f" at {place}" * (
                    parameter.kind is parameter.POSITIONAL_OR_KEYWORD
                )
        if dataclasses.is_dataclass(member):
            yield from (f"python {name}.{key}" for key in vars(member) if not key.startswith("_"))

    def keys(node, prefix):
        for key, value in node.items():
            yield from keys(value, f"{prefix}{key}.") if isinstance(value, dict) and value else [f"{prefix}{key}"]

    for path in CONF.rglob("*.yaml"):
        option = path.relative_to(CONF).with_suffix("").as_posix()
        yield f"option {option}"
        content = OmegaConf.to_container(OmegaConf.load(path))
        yield from (f"key {option}: {key}" for key in keys(content, "") if not key.startswith(("defaults", "hydra.")))


def test_no_public_name_is_lost():
    released = set((STORED / "public-names.txt").read_text("utf-8").splitlines())
    assert len(released) > 200
    assert released - set(public_names()) == set()


def test_every_released_target_imports_and_every_target_is_listed():
    """Users copy `_target_` names into their own files, and run folders store them."""
    released = set((STORED / "targets.txt").read_text("utf-8").split())
    for target in released:
        module, _, name = target.rpartition(".")
        assert inspect.isclass(getattr(importlib.import_module(module), name))
    configs = "".join(path.read_text("utf-8") for path in CONF.rglob("*.yaml"))
    assert set(re.findall(r"_target_: (semirep\S+)", configs)) <= released


@pytest.mark.slow
def test_sweeps_of_the_first_release_are_resumed_and_share_their_columns(tmp_path):
    shutil.copytree(STORED / "format-1" / "sweeps", tmp_path / "runs" / "released")
    for name in ("instance.json", "sites.csv"):
        shutil.copy(STORED / "format-1" / name, tmp_path)
    sweep = ["-m", "name=released", "problem=file", "problem.path=instance.json", "budget.evaluations=150"]
    sweep += ["tracking=none", "resume=true"]
    algorithms = ["nsga2", "spea2", "abyss", "exact", "random", "grid", "gde3"]
    reported = ["candidates.path=sites.csv", "shortlist.max_repulsion=1", "mutation=uniform"]
    assert "14 jobs: 7 skipped, 7 done" in cli(tmp_path, *sweep, "seed=1,2", f"algorithm={','.join(algorithms)}").stdout
    assert "2 jobs: 1 skipped, 1 done" in cli(tmp_path, *sweep, "seed=1,2", *reported).stdout
    assert len(complete_folders(tmp_path)) == 16

    assert cli(tmp_path, "task=compare", "name=released", "tracking=none").stderr == ""
    (row,) = rows_of(tmp_path / "runs" / "released" / "comparison" / "hv.csv")
    columns = ["nsga2 mutation=polynomial", "nsga2 mutation=uniform", *algorithms[1:]]
    assert {key: runs for key, runs in row.items() if key.endswith(" runs")} == {f"{c} runs": "2" for c in columns}


def test_the_stored_instance_opens():
    instance = semirep.read_instance(STORED / "format-1" / "instance.json")
    assert (instance.name, instance.cities.names, instance.protected[1].name) == ("demo", ("c1", "c2"), "marsh")
    assert instance.evaluate([2, 4])[0, 0] == pytest.approx(1.5 * 2.2**0.5 + 4 * 1.7**0.5)


def test_the_stored_run_opens_whole():
    folder = STORED / "format-1" / "run"
    run = read_run(folder)
    assert run.metrics == load(folder / "metrics.json")
    assert [repeat.seed for repeat in run.repeats] == [1, 2]
    instance = semirep.read_instance(folder / "instance.json")
    for repeat in run.repeats:
        assert instance.evaluate(repeat.front.sites) == pytest.approx(repeat.front.values)


@pytest.mark.slow
def test_the_stored_run_and_store_serve_every_task_and_no_file_or_column_is_lost(tmp_path):
    old = shutil.copytree(STORED / "format-1" / "run", tmp_path / "runs" / "stored" / "run")
    with closing(sqlite3.connect(tmp_path / "runs" / "mlflow.db")) as database:
        database.executescript((STORED / "format-1" / "mlflow.sql").read_text("utf-8"))
    cli(tmp_path, "task=sync")
    (run,) = tracked_runs(tmp_path)
    assert run.data.metrics.items() >= load(old / "metrics.json").items()
    assert run.data.metrics["hv_gap"] == load(old / "run.json")["reference"]["hv"] - run.data.metrics["hv"]
    assert len(client_for(tmp_path).list_artifacts(run.info.run_id)) >= 5
    assert "2 runs" in cli(tmp_path, "task=compare", "name=stored").stdout

    for name in ("towns.csv", "proposed.csv"):
        shutil.copy(STORED / "format-1" / name, tmp_path)
    overrides = load(old / "run.json")["overrides"]
    cli(tmp_path, *overrides, "hydra.run.dir=new")
    for path in old.iterdir():
        new = tmp_path / "new" / path.name
        assert new.exists()
        if path.suffix == ".csv":
            assert list(rows_of(new)[0])[: len(rows_of(path)[0])] == list(rows_of(path)[0])
        elif path.suffix == ".json":
            assert load(new).keys() >= load(path).keys()


def test_the_stored_plans_open_whole_and_are_compared(tmp_path):
    folder = shutil.copytree(STORED / "format-2" / "run", tmp_path / "runs" / "stored" / "run")
    run, instance = read_run(folder), semirep.read_instance(folder / "instance.json")
    assert (instance.facilities, instance.existing[0].name, instance.cities.demand.sum()) == (2, "=Old <b>tip", 14000.5)
    assert run.metrics == load(folder / "metrics.json")
    for repeat in run.repeats:
        assert instance.evaluate(repeat.front.plans) == pytest.approx(repeat.front.values)
    assert "2 runs" in cli(tmp_path, "task=compare", "name=stored", "tracking=none").stdout


def test_the_stored_job_by_road_opens_whole_and_runs_again_without_its_files(tmp_path):
    folder = shutil.copytree(STORED / "format-2" / "by-road", tmp_path / "saved")
    (repeat,), instance = read_run(folder).repeats, semirep.read_instance(folder / "instance.json")
    assert (instance.cities.names[-1], instance.cities.demand[-1], instance.roads.spacing) == ("Abroad", 0, 0.25)
    assert instance.evaluate(repeat.front.sites) == pytest.approx(repeat.front.values)
    assert repeat.history_seconds[-1] == repeat.measures["seconds"]
    cli(tmp_path, "--config-path", "saved/.hydra", "hydra.run.dir=again")
    assert read_run(tmp_path / "again").repeats[0].front.values == pytest.approx(repeat.front.values)
    for name in ("stability.csv", "timing.csv"):
        assert rows_of(tmp_path / "again" / name)[0].keys() >= rows_of(folder / name)[0].keys()


def test_jobs_of_format_2_keep_their_keys_and_their_instance_files(monkeypatch, tmp_path):
    """`resume` finds a finished job by its key, and a comparison finds its row by the instance's hash."""
    for name, stored in (("plans.json", "run/instance.json"), ("roads.json", "by-road/instance.json")):
        shutil.copy(STORED / "format-2" / stored, tmp_path / name)
    shutil.copy(STORED / "format-2" / "proposed.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    folders = complete_folders(STORED / "format-2" / "sweeps")
    from_files = [folder for folder in folders if load(folder / "run.json")["settings"]["problem"] == "file"]
    assert len(from_files) == 5
    for folder in from_files:
        described = read_run(folder).description
        again = job(*described.overrides)
        assert (again.key, again.instance_hash) == (described.key, described.instance["hash"])
        assert again.instance_text == (folder / "instance.json").read_text("utf-8")


def test_a_served_town_with_no_demand_is_no_neighbour_and_keeps_its_job_key(tmp_path):
    """Format 2 could not tell the two apart. Its folders are read as they were written."""
    (old,) = (
        path
        for path in complete_folders(STORED / "format-2" / "sweeps")
        if load(path / "run.json")["settings"]["problem"] == "places"
    )
    stored = semirep.read_instance(old / "instance.json")
    assert stored.cities.served.tolist() == [True, False, True]
    semirep.write_instance(replace(stored, cities=stored.cities.changed(served=True)), tmp_path / "marked.json")
    assert load(tmp_path / "marked.json")["format"] == 3
    marked = job("problem=file", f"problem.path={tmp_path}/marked.json", "budget.evaluations=150")
    assert marked.instance.cities.served.all()
    assert marked.key == load(old / "run.json")["key"]

    shutil.copy(STORED / "format-2" / "idle.csv", tmp_path)
    (tmp_path / "tip.csv").write_text("lon,lat\n-1.35,38.3\n")
    keys = ["problem=places", "problem.towns=idle.csv", "problem.columns.demand=tonnes", "problem.existing=tip.csv"]
    said = cli(tmp_path, *keys, "algorithm=exact", "stability.scales=[]", "tracking=none", "hydra.run.dir=new").stdout
    assert "idle: 3 towns, 0 protected zones" in said
    assert "Northam" in {row["town"] for row in rows_of(tmp_path / "new" / "assignments.csv")}
    assert "among the neighbours" not in (tmp_path / "new" / "report.html").read_text("utf-8")


def test_the_stored_job_of_format_3_opens_whole_and_runs_again_without_its_files(tmp_path):
    folder = shutil.copytree(STORED / "format-3" / "run", tmp_path / "saved")
    (repeat,), instance = read_run(folder).repeats, semirep.read_instance(folder / "instance.json")
    assert (instance.sites.names, instance.sites.unit) == (("North", "=West", "East"), "minutes")
    assert (instance.existing[0].capacity, len(instance.population), instance.curve.kind) == (30, 3, "table")
    assert repeat.front.transport[0] == pytest.approx(1000 + 2 * (60 * 5 + 50 * 6.5 + 10 * 25 + 30 * 9))
    assert instance.evaluate(repeat.front.plans) == pytest.approx(repeat.front.values)
    cli(tmp_path, "--config-path", "saved/.hydra", "hydra.run.dir=again")
    assert load(tmp_path / "again" / "run.json")["instance"]["hash"] == load(folder / "run.json")["instance"]["hash"]
    for path in folder.glob("*.csv"):
        assert list(rows_of(tmp_path / "again" / path.name)[0])[: len(rows_of(path)[0])] == list(rows_of(path)[0])


def test_the_stored_job_of_format_4_opens_whole_and_runs_again_without_its_files(tmp_path):
    """It has minutes by road, a bridge that is too weak for the lorry, heights, a longest journey, and wind."""
    folder = shutil.copytree(STORED / "format-4" / "run", tmp_path / "saved")
    (repeat,), instance = read_run(folder).repeats, semirep.read_instance(folder / "instance.json")
    assert load(folder / "instance.json")["format"] == load(folder / "run.json")["format"] == 4
    assert (instance.sites.names, instance.sites.max_journey, instance.impact.kind) == (
        ("Pit", "Heath", "Quarry"),
        30,
        "wind",
    )
    assert instance.evaluate(repeat.front.sites) == pytest.approx(repeat.front.values)
    cli(tmp_path, "--config-path", "saved/.hydra", "hydra.run.dir=again", "stability.scales=[]")
    assert load(tmp_path / "again" / "run.json")["instance"]["hash"] == load(folder / "run.json")["instance"]["hash"]
    for name in ("front.csv", "repeats.csv", "fallbacks.csv"):
        assert list(rows_of(tmp_path / "again" / name)[0])[: len(rows_of(folder / name)[0])] == list(
            rows_of(folder / name)[0]
        )
