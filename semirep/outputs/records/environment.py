"""`environment.json`: what a paper should say of the software and the machine behind a run."""

import functools
import platform
import re
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from semirep.version import __version__

ENVIRONMENT = "environment.json"
# These libraries can affect a result. pymoo and pygmo do so only for an algorithm that uses them.
_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "platypus-opt", "moocore", "shapely", "pyproj", "pymoo", "pygmo")


def environment_of(own_code: str | None) -> dict[str, str | None]:
    """Return the content of `environment.json`. `own_code` is the hash of the user's own code, if the job has any."""
    return {**_software_and_machine(), "own_code": own_code}


@functools.cache
def _software_and_machine() -> dict[str, str]:
    found = {"semirep": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[library] = metadata.version(library)
    return found | {"system": f"{platform.system()} {platform.machine()}", "processor": _processor()}


def _processor() -> str:
    with suppress(OSError):
        if name := re.search(r"(?m)^model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text("utf-8")):
            return name[1]
    return platform.processor() or platform.machine()
