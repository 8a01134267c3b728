"""How long a user waits for whole commands, in units of the time that it takes to import MLflow."""

import statistics
import sys
import tempfile

from tests.benchmarks.timing import cost, verdict

UNIT = ["-c", "import mlflow.store.tracking.sqlalchemy_store"]
THREE = "problem=murcia problem.facilities=3 algorithm=exact"
TARGETS = {"--help": 0.25, "algorithm=abyss problem.cities=200": 1.4, THREE: 2.5}
COLD_TARGET = 8


def main(rounds=5):
    with tempfile.TemporaryDirectory() as folder:
        seconds = {line: [] for line in ("unit", *TARGETS)}
        for _ in range(rounds + 1):
            seconds["unit"].append(cost(folder, *UNIT, command=[sys.executable]).seconds)
            for line in TARGETS:
                seconds[line].append(cost(folder, *line.split()).seconds)
        median = {line: statistics.median(times[1:]) for line, times in seconds.items()}
        cold = f"{THREE}, with an empty compile cache"
        median[cold] = cost(folder, *THREE.split(), env={"NUMBA_CACHE_DIR": f"{folder}/cache"}).seconds
    print(f"one unit is {median['unit']:.2f} s")
    for line, target in (TARGETS | {cold: COLD_TARGET}).items():
        units = median[line] / median["unit"]
        print(f"{line}: {median[line]:.1f} s, {units:.2f} units; target {target}: {verdict(units <= target)}")
