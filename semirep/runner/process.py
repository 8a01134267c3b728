"""Process-wide settings that a command or a worker changes and then restores."""

import atexit
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

from semirep.outputs.text.terminal import prepared_terminal


@contextmanager
def prepared_process() -> Iterator[None]:
    # Importing MLflow, Numba and Matplotlib creates a million long-lived objects. At the default threshold, the
    # garbage collector scans them repeatedly, and once more at exit, which takes a quarter of a job's time.
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000)
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
    try:
        with prepared_terminal():
            yield
    finally:
        gc.set_threshold(*thresholds)


@contextmanager
def restored_environment() -> Iterator[None]:
    """Restore the environment variables afterwards. They carry settings for Hydra, MLflow and a sweep's workers."""
    before = dict(os.environ)
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)
