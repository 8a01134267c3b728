import shutil
import subprocess
import sys

import pytest

from semirep.jit import clock
from tests.support import ROOT, environment

SCRIPT = """
import logging, semirep
logging.basicConfig(level=logging.INFO)
print(semirep.random_instance().evaluate([1, 2])[0, 0] > 0)
"""


@pytest.mark.slow
def test_code_is_compiled_once_aloud_into_the_users_cache_and_again_if_that_is_damaged(tmp_path):
    def run():
        env = environment(HOME=str(tmp_path), XDG_CACHE_HOME=str(tmp_path), NUMBA_CACHE_DIR="")
        return subprocess.run([sys.executable, "-c", SCRIPT], env=env, capture_output=True, text=True, check=True)

    first, second = run(), run()
    assert first.stdout == second.stdout == "True\n"
    assert (first.stderr.count("Compiling"), second.stderr) == (1, "")
    cached = {path.name.partition(".")[0] for path in tmp_path.rglob("*.nbi")}
    assert "evaluation" in cached
    assert not cached & {"ranking", "boxes"}

    for number, index in enumerate(sorted(tmp_path.rglob("*.nbi"))):  # cut short: an index, or the code that it lists
        damaged = index if number % 2 else index.with_suffix(".1.nbc")
        damaged.write_bytes(damaged.read_bytes()[: number % 3 * 30])
    third, fourth = run(), run()
    assert third.stdout == fourth.stdout == "True\n"
    assert (third.stderr.count("Compiling"), fourth.stderr) == (1, "")


@pytest.mark.slow
def test_a_change_to_an_imported_constant_is_compiled_again(tmp_path):
    shutil.copytree(ROOT / "semirep", tmp_path / "semirep", ignore=shutil.ignore_patterns("__pycache__"))
    script = (
        "import numpy as np; from semirep.model.service import service_of\n"
        "print(service_of(np.ones((0, 1)), np.ones(1)).second_distance[0])"
    )

    def run():
        env = environment(NUMBA_CACHE_DIR=str(tmp_path / "cache"))
        return float(subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=env))

    assert run() == 1e100
    constants = tmp_path / "semirep" / "model" / "city_arrays.py"
    constants.write_text(constants.read_text("utf-8").replace("NO_CEILING = 1e100", "NO_CEILING = 1e90"), "utf-8")
    assert run() == 1e90


def test_long_compiling_is_reported_as_it_goes_on(caplog):
    compiler = clock._Compiler()
    with caplog.at_level("INFO", "semirep"):
        for seconds in (0, 1, 4, 6, 7, 12):
            compiler.seconds = seconds
            compiler._tell_the_user()
    assert caplog.messages[1:] == ["Compiling goes on: 6 s so far.", "Compiling goes on: 12 s so far."]
