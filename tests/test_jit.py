import subprocess
import sys

from tests.support import environment

SCRIPT = """
import logging, semirep
logging.basicConfig(level=logging.INFO)
print(semirep.random_instance().evaluate([1, 2])[0, 0] > 0)
"""


def test_code_is_compiled_once_aloud_into_the_users_cache_and_again_if_that_is_damaged(tmp_path):
    def run():
        env = environment(HOME=str(tmp_path), XDG_CACHE_HOME=str(tmp_path), NUMBA_CACHE_DIR="")
        return subprocess.run([sys.executable, "-c", SCRIPT], env=env, capture_output=True, text=True, check=True)

    first, second = run(), run()
    assert first.stdout == second.stdout == "True\n"
    assert (first.stderr.count("Compiling"), second.stderr) == (1, "")
    cached = {path.name.partition(".")[0] for path in tmp_path.rglob("*.nbi")}
    assert "objectives" in cached
    assert not cached & {"ranking", "boxes"}

    for number, index in enumerate(sorted(tmp_path.rglob("*.nbi"))):  # cut short: an index, or the code that it lists
        damaged = index if number % 2 else index.with_suffix(".1.nbc")
        damaged.write_bytes(damaged.read_bytes()[: number % 3 * 30])
    third, fourth = run(), run()
    assert third.stdout == fourth.stdout == "True\n"
    assert (third.stderr.count("Compiling"), fourth.stderr) == (1, "")
