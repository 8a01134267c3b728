"""Whatever happens to the tracker, the folders are safe and task=sync repairs the index."""

import http.client
import http.server
import shutil
import socket
import sqlite3
import sys
import threading
from collections import Counter
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pytest

from tests.support import (
    SMALL,
    client_for,
    complete_folders,
    free_port,
    load,
    rows_of,
    spawned,
    started,
    tracked_runs,
    wait_for,
)

pytestmark = pytest.mark.slow


def assert_warned(root, cause, *arguments, **options):
    before = len(complete_folders(root))
    (warning,) = spawned(root, *SMALL, *arguments, **options).stderr.splitlines()
    assert cause in warning
    assert "task=sync" in warning
    assert len(complete_folders(root)) == before + 1
    return warning


def assert_repaired(root, where=None, *arguments):
    spawned(root, "task=sync", *arguments)
    runs = tracked_runs(where or root)
    assert [run.info.status for run in runs] == ["FINISHED"] * len(complete_folders(root))
    for run in runs:
        picture = client_for(where or root).download_artifacts(run.info.run_id, "map.png", str(root))
        assert Path(picture).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("kept", [0, 8192])
def test_a_corrupt_store(root, kept):
    store = root / "runs" / "mlflow.db"
    store.write_bytes(broken := store.read_bytes()[:kept] + b"junk" * 50_000)
    assert_warned(root, "corrupt")
    assert_repaired(root)
    assert [path.read_bytes() for path in root.glob("runs/mlflow.db.corrupt-*")] == [broken]


def test_a_locked_store(root):
    with closing(sqlite3.connect(root / "runs" / "mlflow.db")) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        assert_warned(root, "locked")
        assert "locked" in spawned(root, "task=sync", code=1).stderr
    assert_repaired(root)
    assert not list(root.glob("runs/*corrupt*"))


def test_a_deleted_experiment(root):
    client_for(root).delete_experiment("1")
    assert_warned(root, "was deleted")
    assert_repaired(root)


def test_a_moved_folder_that_lost_its_artifacts(root, original):
    shutil.rmtree(root / "runs" / ".artifacts")
    before = sorted(original.rglob("*"))
    spawned(root, "task=compare", "tracking=none")
    shutil.rmtree(root / "runs" / "semirep" / "comparison")
    assert_repaired(root)
    assert all(run.info.artifact_uri.startswith(root.as_uri()) for run in tracked_runs(root))
    assert sorted(original.rglob("*")) == before


def test_the_default_experiment_follows_a_move(tmp_path):
    (old := tmp_path / "old").mkdir()
    spawned(old, *SMALL, "name=Default")
    new = old.rename(tmp_path / "new")
    spawned(new, *SMALL, "name=Default", "seed=2", "tracking=none")
    assert_repaired(new)
    assert not old.exists()


def test_mlflows_variable_names_the_experiment_unless_name_does(tmp_path):
    variable = {"MLFLOW_EXPERIMENT_NAME": "team/sites"}
    for arguments in (["-m", "seed=1"], ["name=own"], ["task=compare"]):
        spawned(tmp_path, *arguments, *SMALL, env=variable)
    assert "logged 0 folders; 3 were" in spawned(tmp_path, "task=sync").stdout
    names = {each.experiment_id: each.name for each in client_for(tmp_path).search_experiments()}
    assert sorted(names[run.info.experiment_id] for run in tracked_runs(tmp_path)) == ["own", *["team/sites"] * 2]
    assert "MLFLOW_EXPERIMENT_NAME" in spawned(tmp_path, env={"MLFLOW_EXPERIMENT_NAME": ".."}, code=1).stderr


def test_the_gap_and_the_times_of_the_history(tmp_path):
    spawned(tmp_path, "budget.evaluations=5000")
    (run,), (folder,) = tracked_runs(tmp_path), complete_folders(tmp_path)
    about, metrics = load(folder / "run.json"), load(folder / "metrics.json")
    assert run.data.metrics["hv_gap"] == metrics["hv_gap"] == about["reference"]["hv"] - metrics["hv"] > 0
    history = sorted(client_for(tmp_path).get_metric_history(run.info.run_id, "hv_history"), key=lambda m: m.step)
    seconds = [float(row["seconds"]) for row in rows_of(folder / "timing.csv")]
    assert seconds == sorted(set(seconds))
    assert seconds[-1] == metrics["seconds"]
    assert [point.timestamp / 1000 - about["started"] for point in history] == pytest.approx(seconds, abs=0.002)


@contextmanager
def mlflow_server(folder, port):
    """With no PATH, as in task=ui: a server that finds `docker` connects to the daemon."""
    options = ["--host", "127.0.0.1", "--port", port, "--workers", 1, "--backend-store-uri", "sqlite:///server.db"]
    quiet = {"PATH": "", "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_MODEL_CATALOG_URI": ""}

    def listening():
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    with started(folder, "-m", "mlflow", "server", *options, command=[sys.executable], env=quiet):
        wait_for(listening)
        yield


def test_a_real_server_that_is_down_and_then_up(tmp_path, tmp_path_factory):
    address = f"http://127.0.0.1:{(port := free_port())}"
    secret = {"MLFLOW_TRACKING_URI": address.replace("//", "//me:s3cr%40et@")}
    assert "s3cr" not in assert_warned(tmp_path, "refused", env=secret)
    with mlflow_server(tmp_path_factory.mktemp("server"), port):
        done = spawned(tmp_path, "-m", "seed=2", *SMALL, env=secret)
        assert done.stderr == ""
        assert_repaired(tmp_path, address, f"tracking.uri={address}")
        assert "s3cr" not in done.stdout + str(tracked_runs(address)) + spawned(tmp_path, "task=ui", env=secret).stdout
    assert not (tmp_path / "runs" / "mlflow.db").exists()
    assert not [path for path in tmp_path.rglob("*") if path.is_file() and b"s3cr" in path.read_bytes()]


@contextmanager
def relay_to(port, answers):
    """A relay of our own to a real server. `answers(request)` may deal with a request itself, and then says so."""

    class Relay(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            if not answers(self):
                with closing(http.client.HTTPConnection("127.0.0.1", port)) as link:
                    link.request(self.command, self.path, body, {"Content-Type": "application/json"})
                    self.send_response((answer := link.getresponse()).status)
                    self.end_headers()
                    self.wfile.write(answer.read())

        do_POST = do_PUT = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Relay) as relay:
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        yield relay
        relay.shutdown()


def test_sync_waits_for_a_busy_server(tmp_path, tmp_path_factory):
    spawned(tmp_path, *SMALL, "tracking=none")
    port, asked = free_port(), Counter()

    def too_many(request):
        asked[request.path] += 1
        if busy := asked[request.path] <= (2 if "search" in request.path else 1):
            request.send_response(429)
            request.send_header("Retry-After", "0")
            request.end_headers()
        return busy

    with mlflow_server(tmp_path_factory.mktemp("server"), port), relay_to(port, too_many) as relay:
        assert_repaired(tmp_path, f"http://127.0.0.1:{port}", f"tracking.uri=http://127.0.0.1:{relay.server_port}")
    assert any(path.endswith("map.png") and times == 2 for path, times in asked.items())


def test_a_server_that_dies_in_the_middle_of_a_run(tmp_path, tmp_path_factory):
    """The relay hangs up at the first metrics."""
    port = free_port()
    with (
        mlflow_server(tmp_path_factory.mktemp("server"), port),
        relay_to(port, lambda request: "log-batch" in request.path) as relay,
    ):
        address = f"http://127.0.0.1:{port}"
        assert tracked_runs(address) == []
        assert_warned(tmp_path, "aborted", f"tracking.uri=http://127.0.0.1:{relay.server_port}")
        assert [run.info.status for run in tracked_runs(address)] == ["RUNNING"]
        # To someone who lacks its folder, the run may still be under way; one from long ago is not.
        (stranger := tmp_path_factory.mktemp("stranger") / "runs").mkdir()
        old = client_for(address).create_run("0", tags={"semirep.id": "gone", "semirep.logging_began": "1"})
        spawned(stranger.parent, "task=sync", f"tracking.uri={address}")
        assert client_for(address).get_run(old.info.run_id).info.status == "KILLED"
        client_for(address).delete_run(old.info.run_id)
        assert [run.info.status for run in tracked_runs(address)] == ["RUNNING"]
        assert_repaired(tmp_path, address, f"tracking.uri={address}")


def test_a_server_that_never_answers(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert_warned(tmp_path, "timed out", f"tracking.uri=http://127.0.0.1:{silent.getsockname()[1]}")


def test_awkward_paths_and_names(tmp_path):
    (work := tmp_path / "año 100%25 sí? #1").mkdir()
    (work / "Cádiz 50%?.csv").write_text("lon,lat,pop\n-6.3,36.5,100\n-6.1,36.6,50\n")
    name = "name='mi año %41 ¿qué?'"
    assert spawned(work, name, "problem=places", "problem.towns='Cádiz 50%?.csv'", SMALL[0]).stderr == ""
    assert spawned(work, name, "task=compare").stderr == ""
    assert "logged 0 folders; 2 were" in spawned(work, "task=sync").stdout
    assert list(tmp_path.iterdir()) == [work]
    assert len(list(work.glob("runs/.artifacts/*/artifacts/map.png"))) == 1
    assert (work / "runs" / "mi año %41 ¿qué?" / "comparison" / "index.html").exists()
