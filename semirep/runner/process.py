"""Settings of the whole process that a command or a worker changes, and gives back."""

import atexit
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

from semirep.outputs.text.terminal import prepared_terminal


@contextmanager
def prepared_process() -> Iterator[None]:
    # Importing MLflow, Numba and Matplotlib makes a million objects that live on. At the usual threshold the
    # collector walks them again and again, and once more at exit, for a quarter of a job's time.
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
    """Hydra, MLflow and a sweep's workers take their settings from environment variables."""
    before = dict(os.environ)
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)
