"""Real processes, killed and interrupted."""

import os
import signal
import time
from contextlib import ExitStack

import pytest

from semirep.outputs.records.run_folder import read_run
from tests.support import SMALL, cli, client_for, complete_folders, kill, started, tracked_runs, wait_for

pytestmark = pytest.mark.slow
SWEEP = ("-m", "seed=1,2,3", "repeats=2", *SMALL)


def fronts(root):
    return sorted((folder / "fronts.csv").read_bytes() for folder in complete_folders(root))


def kill_when(root, pattern, *arguments, delay=0.0):
    """Kill the command once a new file matches the pattern."""
    before = set(root.glob(pattern))
    with started(root, *arguments) as process:
        wait_for(lambda: set(root.glob(pattern)) - before or process.poll() is not None)
        time.sleep(delay)
        kill(process)
    for folder in complete_folders(root):
        assert all((folder / name).stat().st_size for name in ("map.png", "front.png", "front.csv"))
        read_run(folder)


def assert_indexed(root):
    cli(root, "task=sync")
    runs, client = tracked_runs(root), client_for(root)
    assert [run.info.status for run in runs] == ["FINISHED"] * len(complete_folders(root))
    assert all(len(client.list_artifacts(run.info.run_id)) == 7 for run in runs)


def test_a_job_killed_at_many_moments(tmp_path):
    moments = [("runs/semirep/*", 0), ("runs/semirep/*/instance.json", 0), ("runs/semirep/*/run.json", 0)]
    moments += [
        ("runs/mlflow.db.new-*", 0),
        ("runs/mlflow.db.new-*", 0.5),
        ("runs/mlflow.db", 0),
        ("runs/.artifacts/*", 0),
    ]
    for pattern, delay in moments:
        kill_when(tmp_path, pattern, *SMALL, delay=delay)
    assert cli(tmp_path, *SMALL).stderr == ""
    assert_indexed(tmp_path)
    assert not list(tmp_path.glob("runs/*.new-*"))


@pytest.mark.parametrize("launcher", ["basic", "joblib"])
def test_a_killed_sweep_resumes_to_the_same_fronts(tmp_path, launcher):
    for name in ("whole", "broken"):
        (tmp_path / name).mkdir()
    cli(tmp_path / "whole", *SWEEP, "tracking=none")
    arguments = (*SWEEP, "resume=true", f"hydra/launcher={launcher}")
    for pattern in ("*/sweep.json", "*/*/front.csv", "*/*/metrics.json", "../.artifacts/*"):
        kill_when(tmp_path / "broken", f"runs/semirep/{pattern}", *arguments)
    cli(tmp_path / "broken", *arguments)
    assert fronts(tmp_path / "broken") == fronts(tmp_path / "whole")
    assert_indexed(tmp_path / "broken")


def test_sync_ends_a_run_whose_folder_is_gone(tmp_path):
    cli(tmp_path, *SMALL)
    client, (run,) = client_for(tmp_path), tracked_runs(tmp_path)
    client.create_run(run.info.experiment_id, tags={"semirep.id": "gone"})
    client.update_run(run.info.run_id, "RUNNING")
    cli(tmp_path, "task=sync")
    assert sorted(run.info.status for run in tracked_runs(tmp_path)) == ["FINISHED", "KILLED"]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        # One generation of this is a single call of compiled code, minutes long.
        (
            "engine=compiled problem.cities=200000 norm=lp algorithm.population_size=10000",
            "Nothing of this job was kept",
        ),
        ("budget.evaluations=1e9", "Nothing of this job was kept"),
        ("-m budget.evaluations=200,1e9,2e9 hydra/launcher=joblib hydra.launcher.n_jobs=2", "1 of 3 jobs are complete"),
    ],
)
def test_ctrl_c_stops_and_says_what_was_kept(tmp_path, arguments, said):
    """How soon is measured by `make bench`; here the jobs would otherwise run for hours."""
    with started(
        tmp_path, *arguments.split(), "repeats=100" if "-m" not in arguments else "repeats=1", "tracking=none"
    ) as process:
        wait_for(lambda: list(tmp_path.glob("runs/*/*")) and ("-m" not in arguments or complete_folders(tmp_path)))
        time.sleep(10 if "compiled" in arguments else 3)
        os.killpg(process.pid, signal.SIGINT)
        output = process.communicate(timeout=60)[0]
    assert process.returncode == 130
    assert said in output
    assert "Traceback" not in output


def test_first_runs_at_once(tmp_path):
    with ExitStack() as stack:
        processes = [stack.enter_context(started(tmp_path, *SMALL)) for _ in range(4)]
        assert all("warning" not in process.communicate()[0] and process.returncode == 0 for process in processes)
    assert len(complete_folders(tmp_path)) == len({run.data.tags["folder"] for run in tracked_runs(tmp_path)}) == 4


def test_ctrl_c_keeps_the_plans_that_were_found(tmp_path):
    """Left alone, it would take minutes."""
    cli(tmp_path, "algorithm=exact", "problem.facilities=2", "tracking=none", "hydra.run.dir=compiled")
    job = ["algorithm=exact", "problem.facilities=50", "problem.cities=20000", "tracking=none", "repeats=3"]
    with started(tmp_path, *job) as process:
        wait_for(lambda: list(tmp_path.glob("runs/*/*")))
        time.sleep(10)
        os.killpg(process.pid, signal.SIGINT)
        output = process.communicate(timeout=120)[0]
    assert (process.returncode, "What was found so far is in" in output) == (130, True), output
    run = read_run(complete_folders(tmp_path / "runs")[0])
    assert (len(run.repeats), run.repeats[0].front.plans.shape[1], run.description.settings["interrupted"]) == (
        1,
        50,
        True,
    )
    assert "ended before anything was proved" in output
