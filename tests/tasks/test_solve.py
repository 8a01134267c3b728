import numpy as np
import pytest
from PIL import Image

import semirep
from tests.support import SMALL, cli, client_for, complete_folders, load, rows_of, square, tracked_runs

MEASURES = ["gd", "spread", "hv", "igd_plus", "epsilon", "evaluations", "seconds"]


def test_a_job_writes_its_folder_and_one_mlflow_run(tmp_path):
    done = cli(tmp_path, "algorithm=abyss", "problem.cities=12", "budget.evaluations=2000", "seed=0", "repeats=3")
    (folder,) = complete_folders(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["runs"]
    assert done.stderr == ""
    assert len(done.stdout.splitlines()) == 9
    assert all(
        word in done.stdout
        for word in ("random-12-1", "GD", "Δ", "HV", "cheapest", "best compromise", "least opposed", folder.name)
    )

    repeats, metrics = rows_of(folder / "repeats.csv"), load(folder / "metrics.json")
    assert list(repeats[0]) == ["seed", *MEASURES, "points"]
    assert [row["seed"] for row in repeats] == ["0", "1", "2"]
    hv = [float(row["hv"]) for row in repeats]
    assert (metrics["hv"], metrics["hv_std"]) == pytest.approx((np.mean(hv), np.std(hv, ddof=1)))
    # Another process, from the stored instance, gives the median repeat's bytes.
    instance, median = semirep.read_instance(folder / "instance.json"), int(np.argsort(hv)[1])
    front = semirep.solve(instance, "abyss", evaluations=2000, seed=median).front
    assert list(rows_of(folder / "front.csv")[0]) == ["x", "y", "transport", "repulsion"]
    assert (
        np.loadtxt(folder / "front.csv", delimiter=",", skiprows=1).tobytes()
        == np.hstack([front.sites, front.values]).tobytes()
    )
    expected = semirep.measure(front, semirep.solve(instance, "exact", points=None).front)
    assert {key: float(repeats[median][key]) for key in expected} == expected
    assert all(len(Image.open(folder / name).getcolors(10**6)) > 200 for name in ("map.png", "front.png"))

    (run,), client = tracked_runs(tmp_path), client_for(tmp_path)
    assert (run.info.status, run.info.run_name) == (
        "FINISHED",
        "abyss on random-12-1, budget.evaluations=2000, seeds 0–2",
    )
    assert (
        run.data.params.items()
        >= {"algorithm": "abyss", "problem.cities": "12", "crossover.probability": "1.0", "seed": "0"}.items()
    )
    assert run.data.metrics.items() >= metrics.items()
    assert run.data.tags.keys() >= {"sweep", "version", "instance_hash"}
    history = client.get_metric_history(run.info.run_id, "hv_history")
    assert len(history) > 3
    assert (history[-1].step, history[-1].value) == (2000, pytest.approx(metrics["hv"]))
    assert {each.path for each in client.list_artifacts(run.info.run_id)} >= {
        "front.csv",
        "instance.json",
        "map.png",
        "front.png",
    }


@pytest.mark.slow
def test_a_users_own_algorithm_and_constraint(tmp_path):
    (tmp_path / "mine" / "algorithm").mkdir(parents=True)
    (tmp_path / "mine" / "algorithm" / "eps.yaml").write_text(
        "_target_: platypus.EpsMOEA\npopulation_size: 20\nepsilons: [0.1, 0.001]\nvariator: {_target_: platypus.SBX}\n"
    )
    (tmp_path / "rules.py").write_text("def north(x, y, of):\n    return of - y\n")
    arguments = [
        "--config-dir",
        "mine",
        "algorithm=eps",
        "+constraints.n={_target_:rules.north,of:7}",
        "report=true",
        "resume=true",
    ]
    assert "uncertified" in cli(tmp_path, *arguments, *SMALL, "tracking=none").stdout
    (folder,) = complete_folders(tmp_path)
    assert min(float(row["y"]) for row in rows_of(folder / "front.csv")) >= 7
    assert load(folder / "run.json")["reference"]["certified"] is False
    assert "the result is uncertified" in (folder / "report.html").read_text("utf-8")
    assert "already done" in cli(tmp_path, *arguments, *SMALL, "tracking=none").stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["colour=red"], "colour is not a setting"),
        (["-m", "algorithm=nsga2,spea2", "algorithm.k=1"], "algorithm.k is not a setting"),
        (["problem=file", "problem.path=covered.json"], "has no feasible site"),
        (["name=../x"], "plain folder name"),
        (["-m", "name=../x", "seed=1,2"], "plain folder name"),
        (["task=compare", "name=nothing"], "nothing has been run"),
        (["tracking.uri=http://me:secret@127.0.0.1:1"], "set MLFLOW_TRACKING_URI"),
    ],
)
def test_a_refusal_is_one_line_and_leaves_no_file(tmp_path, arguments, cause):
    (work := tmp_path / "work").mkdir()
    semirep.write_instance(square(radius=30), work / "covered.json")
    done = cli(work, *arguments, *SMALL[:1], code=1)
    assert cause in done.stderr
    assert len(done.stderr.splitlines()) == 1
    assert "secret" not in done.stderr
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["covered.json"]
