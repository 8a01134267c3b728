import os
import subprocess
import sys
import textwrap

import pytest

from tests.support import COMMAND, SMALL, complete_folders, environment, tracked_runs


def imported(folder, *arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *arguments], cwd=folder, env=environment(), capture_output=True, text=True
    )
    return {line.rpartition("|")[2].strip().split(".")[0] for line in done.stderr.splitlines()}, done.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    "argument", ["--help", "algorithm.population_size=0", "crossover=pcx engine=compiled", "problem.cities=0"]
)
def test_help_and_refusals_import_nothing_heavy(tmp_path, argument):
    modules, output = imported(tmp_path, "-m", "semirep", *argument.split())
    assert "hydra" in modules
    assert not modules & {"mlflow", "numba", "matplotlib"}
    assert argument != "--help" or "numpy" not in modules
    assert argument != "--help" or (
        "  abyss         AbYSS, an evolutionary" in output and "python -m semirep" in output
    )


def test_the_api_imports_neither_hydra_nor_mlflow(tmp_path):
    modules, output = imported(
        tmp_path, "-c", "import semirep as s; print(s.solve(s.random_instance(), evaluations=200).evaluations)"
    )
    assert output == "200\n"
    assert not modules & {"hydra", "omegaconf", "mlflow", "matplotlib"}


@pytest.mark.slow
def test_a_terminal_gets_a_progress_bar(tmp_path):
    ours, theirs = os.openpty()
    arguments = [*COMMAND, *SMALL, "tracking=none"]
    with subprocess.Popen(
        arguments, cwd=tmp_path, env=environment(TERM="xterm"), stdout=subprocess.DEVNULL, stderr=theirs
    ):
        os.close(theirs)
        shown = b""
        with pytest.raises(OSError, match="Input/output"):  # how a terminal ends
            while True:
                shown += os.read(ours, 4096)
    assert b"100%" in shown
    assert b"left" in shown


SESSION = """
import gc, logging, os, runpy, shutil, signal, sys, threading

def state():
    wakeup = signal.set_wakeup_fd(-1)
    signal.set_wakeup_fd(wakeup)
    logs = [(list(log.handlers), log.level) for log in (logging.getLogger(), logging.getLogger("semirep"))]
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [])
    return dict(os.environ), wakeup, blocked, gc.get_threshold(), logs, sys.stdout.errors, threading.active_count()

def run(*arguments):
    sys.argv[1:] = [*arguments, "budget.evaluations=200"]
    try:
        runpy.run_module("semirep", run_name="__main__")
    except SystemExit as end:
        print("status", end.code, flush=True)

before = state()
"""


def session(folder, lines):
    """Several commands in one process, as `%run -m semirep` makes them in IPython."""
    command = [sys.executable, "-c", SESSION + textwrap.dedent(lines)]
    done = subprocess.run(command, cwd=folder, env=environment(), capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    statuses = [int(line.split()[1]) for line in done.stdout.splitlines() if line.startswith("status")]
    return statuses, [line for line in done.stderr.splitlines() if not line.startswith("Compiling")]


@pytest.mark.slow
def test_no_state_outlives_a_command(tmp_path):
    lines = """
        run("-m", "problem.cities=5,0", "tracking=none")
        run("tracking=none")
        run("problem.cities=-1")
        assert state() == before, (state(), before)
    """
    statuses, errors = session(tmp_path, lines)
    assert statuses == [1, 0, 1]
    assert [error.rpartition(" ")[2] for error in errors] == ["0", "-1"]


@pytest.mark.slow
def test_neither_workers_nor_a_store_outlive_a_command(tmp_path):
    lines = """
        sweep = ["-m", "seed=1,2", "hydra/launcher=joblib", "hydra.launcher.n_jobs=2", "tracking=none"]
        run(*sweep)
        run()
        shutil.rmtree("runs")
        run(*sweep)
        run()
    """
    assert session(tmp_path, lines) == ([0] * 4, [])
    assert (len(complete_folders(tmp_path)), len(tracked_runs(tmp_path))) == (3, 1)
