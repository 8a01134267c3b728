"""Whatever happens to the tracker, the folders are safe and task=sync repairs the index."""

import http.client
import http.server
import shutil
import socket
import sqlite3
import sys
import threading
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pytest

from tests.support import SMALL, cli, client_for, complete_folders, free_port, started, tracked_runs, wait_for

pytestmark = pytest.mark.slow


def assert_warned(root, cause, *arguments, **options):
    before = len(complete_folders(root))
    (warning,) = cli(root, *SMALL, *arguments, **options).stderr.splitlines()
    assert cause in warning
    assert "task=sync" in warning
    assert len(complete_folders(root)) == before + 1
    return warning


def assert_repaired(root, where=None, *arguments):
    cli(root, "task=sync", *arguments)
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
        assert "locked" in cli(root, "task=sync", code=1).stderr
    assert_repaired(root)
    assert not list(root.glob("runs/*corrupt*"))


def test_a_deleted_experiment(root):
    client_for(root).delete_experiment("1")
    assert_warned(root, "was deleted")
    assert_repaired(root)


def test_a_moved_folder_that_lost_its_artifacts(root, original):
    shutil.rmtree(root / "runs" / ".artifacts")
    before = sorted(original.rglob("*"))
    cli(root, "task=compare", "tracking=none")
    shutil.rmtree(root / "runs" / "semirep" / "comparison")
    assert_repaired(root)
    assert all(run.info.artifact_uri.startswith(root.as_uri()) for run in tracked_runs(root))
    assert sorted(original.rglob("*")) == before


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
        done = cli(tmp_path, "-m", "seed=2", *SMALL, env=secret)
        assert done.stderr == ""
        assert_repaired(tmp_path, address, f"tracking.uri={address}")
        assert "s3cr" not in done.stdout + str(tracked_runs(address)) + cli(tmp_path, "task=ui", env=secret).stdout
    assert not (tmp_path / "runs" / "mlflow.db").exists()
    assert not [path for path in tmp_path.rglob("*") if path.is_file() and b"s3cr" in path.read_bytes()]


def test_a_server_that_dies_in_the_middle_of_a_run(tmp_path, tmp_path_factory):
    """A relay of our own passes requests on to a real server, and hangs up at the first metrics."""
    port = free_port()

    class Relay(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            if "log-batch" not in self.path:
                with closing(http.client.HTTPConnection("127.0.0.1", port)) as link:
                    body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                    link.request(self.command, self.path, body, {"Content-Type": "application/json"})
                    self.send_response((answer := link.getresponse()).status)
                    self.end_headers()
                    self.wfile.write(answer.read())

        do_POST = do_GET

    with (
        mlflow_server(tmp_path_factory.mktemp("server"), port),
        http.server.HTTPServer(("127.0.0.1", 0), Relay) as relay,
    ):
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{port}"
        assert tracked_runs(address) == []
        assert_warned(tmp_path, "aborted", f"tracking.uri=http://127.0.0.1:{relay.server_port}")
        relay.shutdown()
        assert [run.info.status for run in tracked_runs(address)] == ["RUNNING"]
        # To someone who lacks its folder, the run may still be under way; one from long ago is not.
        (stranger := tmp_path_factory.mktemp("stranger") / "runs").mkdir()
        old = client_for(address).create_run("0", tags={"semirep.id": "gone", "semirep.logging_began": "1"})
        cli(stranger.parent, "task=sync", f"tracking.uri={address}")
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
    assert cli(work, name, "problem=places", "problem.towns='Cádiz 50%?.csv'", SMALL[0]).stderr == ""
    assert cli(work, name, "task=compare").stderr == ""
    assert "logged 0 folders; 2 were" in cli(work, "task=sync").stdout
    assert list(tmp_path.iterdir()) == [work]
    assert len(list(work.glob("runs/.artifacts/*/artifacts/map.png"))) == 1
    assert (work / "runs" / "mi año %41 ¿qué?" / "comparison" / "index.html").exists()
