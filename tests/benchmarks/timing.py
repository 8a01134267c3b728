import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tests.support import COMMAND, ROOT, environment, load

SHARED = ROOT.parent / "shared"


class Cost(NamedTuple):
    seconds: float
    cpu: float
    megabytes: float
    output: str

    def __str__(self):
        return f"{self.seconds:6.1f} s {self.megabytes:6.0f} MB"


def cost(folder, *arguments, command=COMMAND, code=0, env=None):
    """Of a whole process. The CPU time includes its workers; the memory is the largest one's."""
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            [*command, *map(str, arguments)], cwd=folder, env=environment(**env or {}), stdout=output, stderr=output
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    assert process.returncode == code, text
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000, text)


def proved_epsilon(folder, run):
    """Return the ε that was proved by a job that had `hydra.run.dir=run`."""
    return load(Path(folder, run, "metrics.json"))["proved_epsilon"]


def verdict(met):
    return "met" if met else "MISSED"


def place(name):
    """The overrides for one of the real regions."""
    files = {"towns": "csv", "region": "geojson", "protected": "geojson"}
    return ["problem=places", *(f"problem.{key}={SHARED}/places/{name}/{key}.{kind}" for key, kind in files.items())]
