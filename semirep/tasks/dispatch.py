"""What Hydra calls for each job, in this process or in a worker."""

import atexit
import gc
import importlib
import os
import re
import traceback
from collections.abc import Collection
from contextlib import chdir, suppress
from functools import cache
from pathlib import Path
from typing import Any, cast

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from semirep.config.messages import explain
from semirep.config.schema import KEYS
from semirep.errors import SemirepError, first_line
from semirep.outputs.console import show_only_our_notices
from semirep.tasks.audience import Audience, SweepAudience, current_sweep

TASKS = ("solve", "compare", "sync", "ui", "calibrate")
_ALWAYS_CHOSEN = ("task", "problem", "algorithm", "budget", "tracking")
EXPECTED = (SemirepError, OmegaConfBaseException, OSError, MemoryError)


class Failed(BaseException):
    """Carries a job's error past Hydra, which would add lines of its own to an ordinary exception."""


@cache
def prepare_process() -> None:
    show_only_our_notices()
    # Importing MLflow, Numba and Matplotlib makes a million objects that live on. At the usual threshold the
    # collector walks them again and again, and once more at exit, for a quarter of a job's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def run_task(composed: DictConfig) -> float | None:
    """Returns a solve's mean HV, which a sweeper such as Optuna's can maximise."""
    prepare_process()
    hydra, sweep = HydraConfig.get(), current_sweep()
    audience = SweepAudience(sweep, hydra.job.num, list(hydra.overrides.task)) if sweep else Audience()
    try:
        with chdir(hydra.runtime.cwd):
            config = checked_config(composed)
            result: float | None = importlib.import_module(f"semirep.tasks.{config['task']['name']}").run(
                config, audience
            )
            return result
    except Exception as error:
        if not isinstance(audience, SweepAudience):
            raise Failed from error
        with suppress(OSError):
            audience.failed(one_line(error), None if isinstance(error, EXPECTED) else traceback.format_exc())
        return None
    finally:
        if composed.task.name == "solve":
            remove_if_empty(Path(hydra.runtime.output_dir), Path(hydra.runtime.cwd))


def one_line(error: BaseException) -> str:
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror or first_line(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    return explain(error) or type(error).__name__


def remove_if_empty(folder: Path, start: Path) -> None:
    """Hydra makes a job's folder before the job can refuse. Its parents may be in use by another command."""
    if folder != start:
        with suppress(OSError):
            folder.rmdir()


def refuse_password(text: str | None) -> None:
    if text and re.search(r"//[^/@]*:.*@", text):
        raise SemirepError("a password in tracking.uri would be saved with the config: set MLFLOW_TRACKING_URI instead")


def checked_config(composed: DictConfig) -> dict[str, Any]:
    config = cast(dict[str, Any], OmegaConf.to_container(composed, resolve=True, throw_on_missing=True))
    if unknown := _added_keys(composed, KEYS):
        raise SemirepError(f"{unknown[0]} is not a setting of semirep; see --help")
    if config["task"]["name"] not in TASKS:
        raise SemirepError(f"task must be one of {', '.join(TASKS)}")
    if config["tracking"]["uri"] != os.environ.get("MLFLOW_TRACKING_URI"):
        refuse_password(config["tracking"]["uri"])
    return config


def _added_keys(node: DictConfig, known: Collection[str]) -> list[str]:
    """Keys that a plus put past the schema. Those of an algorithm or operator are checked against its class."""
    added = [str(key) for key in node if key not in known]
    for key in known:
        if key not in list(node) or (key in _ALWAYS_CHOSEN and not OmegaConf.is_dict(node[key])):
            raise SemirepError(f"{key} cannot be left out")
        fields = getattr(OmegaConf.get_type(node, key), "__dataclass_fields__", None)
        if fields and "_target_" not in fields:
            added += [f"{key}.{each}" for each in _added_keys(node[key], fields)]
    return added
