"""Plain, slow versions of the model to test against, and a way to run the command."""

import csv
import importlib
import io
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import shapely

import semirep
from semirep import Cities, Disc, Instance
from semirep.__main__ import main

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
CASE_NAMES = sorted(path.stem for path in CASES.glob("*.json"))
PLANS = CASES / "plans"
PLAN_NAMES = sorted(path.name.removesuffix(".front.csv") for path in PLANS.glob("*.csv"))
SMALL = ("budget.evaluations=300", "problem.cities=10")
COMMAND = (sys.executable, "-m", "semirep")
QUIET_CHROMIUM = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


def case(name):
    return semirep.read_instance(CASES / f"{name}.json")


def square(side=10, *, protected=(), norm=None, region=None, facilities=1, existing=(), **cities):
    columns = {"x": [2, 8], "y": [3, 6], "weight": 1, "alpha": -2, "beta": 2, "radius": 0.5} | cities
    region = region or shapely.box(0, 0, side, side)
    return Instance(
        cities=Cities(**columns),
        region=region,
        protected=protected,
        norm=norm or semirep.Norm(),
        facilities=facilities,
        existing=existing,
    )


def plans_case(name):
    """The instance and the known values of a file such as r100-1.p3."""
    stem, facilities = name.split(".p")
    path = PLANS / f"{stem}.json"
    instance = semirep.read_instance(path) if path.exists() else case(stem)
    known = np.loadtxt(PLANS / f"{name}.front.csv", delimiter=",", skiprows=1)
    return replace(instance, facilities=int(facilities)), known


def plain_distances(instance, sites, points=None):
    """A row a site, and a column a city."""
    cities, norm = points or instance.cities, instance.norm
    dx, dy = np.abs(sites[:, :1] - cities.x), np.abs(sites[:, 1:] - cities.y)
    if norm.kind == "l2b":
        return np.sqrt(norm.b1 * dx**2 + norm.b2 * dy**2)
    return dx + dy if norm.kind == "rectangular" else norm.k * (dx**norm.p + dy**norm.p) ** (1 / norm.p)


def plain_shares(instance, d, city=slice(None)):
    curve = instance.curve
    with np.errstate(over="ignore", divide="ignore"):
        if curve is None:
            return 1 / (1 + np.exp(instance.cities.alpha[city] + instance.cities.beta[city] * d))
        if curve.kind == "power":
            return np.minimum(1, (curve.within / d) ** curve.exponent)
    return np.interp(d, *np.transpose(curve.points))


def plain_objectives(instance, plans):
    """Of rows x, y, or x1, y1, x2, y2 and so on."""
    cities = instance.cities
    d = plain_distances(instance, plans.reshape(-1, 2)).reshape(len(plans), -1, len(cities))
    today = plain_distances(instance, instance.existing_sites).min(axis=0, initial=np.inf)
    opposed, people = plain_shares(instance, d), cities.weight
    if cells := instance.population:  # each has the curve of its nearest city
        nearest = np.hypot(cells.x[:, None] - cities.x, cells.y[:, None] - cities.y).argmin(axis=1)
        to_cells = plain_distances(instance, plans.reshape(-1, 2), cells).reshape(len(plans), -1, len(cells))
        opposed, people = plain_shares(instance, to_cells, nearest), cells.people
    return np.column_stack([np.minimum(d.min(axis=1), today) @ cities.demand, opposed.sum(axis=1) @ people])


def plain_allowed(instance, sites):
    allowed = shapely.intersects_xy(instance.region, sites)
    for x, y, radius in instance.city_discs:
        allowed &= np.hypot(sites[:, 0] - x, sites[:, 1] - y) >= radius
    for zone in instance.protected:
        if isinstance(zone, Disc):
            allowed &= np.hypot(sites[:, 0] - zone.x, sites[:, 1] - zone.y) >= zone.radius
        else:
            allowed &= ~shapely.contains_xy(zone.geometry, sites)
    return allowed


def assert_sound(instance, front):
    """Feasible, valued rightly, and strictly monotone, so non-dominated and free of duplicates."""
    assert len(front) > 0
    assert front.plans.shape == (len(front), instance.facilities, 2)
    assert plain_allowed(instance, front.sites.reshape(-1, 2)).all()
    np.testing.assert_allclose(front.values, plain_objectives(instance, front.sites), rtol=1e-8, atol=1e-200)
    assert (np.diff(front.transport) > 0).all()
    assert (np.diff(front.repulsion) < 0).all()


def environment(**more):
    kept = {key: value for key, value in os.environ.items() if not key.startswith(("MLFLOW_", "HYDRA_"))}
    return kept | {"MLFLOW_DISABLE_TELEMETRY": "true", "OPENBLAS_NUM_THREADS": "1"} | more


def cli(folder, *arguments, code=0):
    """Run the command in this process, which saves its imports. `spawned` runs it in a process of its own."""
    out, err = io.StringIO(), io.StringIO()
    with (
        chdir(folder),
        patch.object(sys, "argv", ["semirep", *map(str, arguments)]),
        patch.object(sys, "path", [str(Path(folder).absolute()), *sys.path]),
        patch.dict(os.environ, environment(), clear=True),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        importlib.invalidate_caches()
        try:
            status = main()
        except SystemExit as ended:
            status = ended.code or 0
        finally:
            forget_modules_in(folder)
    return checked(subprocess.CompletedProcess(arguments, status, out.getvalue(), err.getvalue()), code)


def final_errors(done):
    """Return a sweep's lines on stderr, less the early notices of failed jobs, which depend on its timing."""
    return [line for line in done.stderr.splitlines() if "has failed, and the others go on" not in line]


def forget_modules_in(folder):
    """A user's own module is read anew by each command."""
    for name in (path.stem for path in Path().glob("*.py")):
        if Path(getattr(sys.modules.get(name), "__file__", None) or "/").parent == Path(folder).absolute():
            del sys.modules[name]


def spawned(folder, *arguments, code=0, env=None, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        cwd=folder,
        env=environment(**env or {}),
        capture_output=True,
        text=True,
        timeout=600,
        **options,
    )
    return checked(done, code)


def checked(done, code):
    done.stderr = "".join(line for line in done.stderr.splitlines(True) if not line.startswith("Compiling"))
    assert done.returncode == code, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


@contextmanager
def started(folder, *arguments, command=COMMAND, env=None):
    """A process in a group of its own, which is ended with it."""
    process = subprocess.Popen(
        [*command, *map(str, arguments)],
        cwd=folder,
        env=environment(**env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a shell's background jobs ignore it
    )
    try:
        yield process
    finally:
        kill(process)


def kill(process):
    try:
        os.killpg(process.pid, 9)
    except ProcessLookupError:
        return
    process.wait()


def wait_for(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def complete_folders(folder):
    return sorted(path.parent for path in Path(folder).rglob("metrics.json"))


def rows_of(path):
    with Path(path).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def load(path):
    return json.loads(Path(path).read_text("utf-8"))


def client_for(where):
    """An MLflow client for a server's address, or for the store under a folder."""
    from mlflow import MlflowClient

    return MlflowClient(where if isinstance(where, str) else f"sqlite:///{where}/runs/mlflow.db")


def tracked_runs(where):
    client = client_for(where)
    return client.search_runs([experiment.experiment_id for experiment in client.search_experiments()])


def write_geojson(path, *geometries, **members):
    features = [{"type": "Feature", "properties": {}, "geometry": shapely.geometry.mapping(g)} for g in geometries]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features} | members))
    return path
