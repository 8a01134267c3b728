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
from semirep.solvers.results import EndGaps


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
            gaps = EndGaps(*stored["end_gaps"].tolist()) if stored["end_gaps"].size else None
            front = Front(stored["sites"], stored["values"])
            return Reference(front, None if math.isnan(epsilon) else epsilon, end_gaps=gaps)
        reference, stream = compute(), io.BytesIO()
        front, epsilon = reference.front, reference.proved_epsilon or math.nan
        np.savez(
            stream, sites=front.sites, values=front.values, epsilon=epsilon, end_gaps=np.array(reference.end_gaps or ())
        )
        with suppress(OSError):
            write_whole(path, stream.getvalue())
        return reference
