"""The reference fronts of a sweep: the first job on an instance computes one, and the others read it."""

import io
import math
import zipfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np
from filelock import FileLock

from semirep.model.front import Front
from semirep.outputs.records.writing import write_whole
from semirep.solvers.reference import Reference


def shared_reference(folder: Path, instance_hash: str, compute: Callable[[], Reference]) -> Reference:
    """Read the instance's reference front from the folder, or compute it and store it there.

    If the file is damaged, or the disk cannot lock or write, the front is simply computed again.
    """
    path = folder / f"{instance_hash}.npz"
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):
            folder.mkdir(exist_ok=True)
            held.enter_context(FileLock(path.with_suffix(".lock")))
        with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), np.load(path) as stored:
            epsilon = float(stored["epsilon"])
            return Reference(Front(stored["sites"], stored["values"]), None if math.isnan(epsilon) else epsilon)
        reference, stream = compute(), io.BytesIO()
        front = reference.front
        np.savez(stream, sites=front.sites, values=front.values, epsilon=reference.proved_epsilon or math.nan)
        with suppress(OSError):
            write_whole(path, stream.getvalue())
        return reference
