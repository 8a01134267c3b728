"""Turn the config into one frozen, checked object for each task, so that no task handles a raw dict."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.conf import HydraConf
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from semirep.config.calibration import CalibrateConfig, calibrate_config
from semirep.config.checks import checked_config
from semirep.config.job import Job, job_of
from semirep.config.older_releases import key_before_rounding
from semirep.config.saving import config_text
from semirep.errors import SemirepError, brief, check_number
from semirep.outputs.records.paths import checked_name
from semirep.outputs.tracking.tracker import Tracking
from semirep.overrides import without_noise


@dataclass(frozen=True)
class SolveConfig:
    name: str
    job: Job
    folder: Path
    resume: bool
    earlier_key: str | None
    """A second key under which `resume` looks for the job, if it has one. See `older_releases.key_before_rounding`."""
    tracking: Tracking
    overrides: list[str]
    hydra_files: dict[str, str]
    """The text of the config and of the overrides, by their paths in the run folder."""


@dataclass(frozen=True)
class CompareConfig:
    name: str
    """The name under which the comparison is saved."""
    names: list[str]
    """The names of the experiments whose runs are compared."""
    reference: str
    """The reference front to measure against: "certified" or "union"."""
    pdf: bool
    tracking: Tracking


@dataclass(frozen=True)
class SyncConfig:
    tracking_uri: str | None


@dataclass(frozen=True)
class UiConfig:
    name: str
    port: int | None
    tracking_uri: str | None


TaskConfig = SolveConfig | CompareConfig | SyncConfig | UiConfig | CalibrateConfig


def task_config(composed: DictConfig, hydra: HydraConf) -> TaskConfig:
    config = checked_config(composed)
    match config["task"]["name"]:
        case "solve":
            return _solve_config(config, hydra)
        case "compare":
            return _compare_config(config)
        case "sync":
            return SyncConfig(_required_tracking_uri(config, "task=sync logs to MLflow"))
        case "ui":
            return _ui_config(config)
        case "calibrate":
            return calibrate_config(config)
    raise SemirepError("task must be one of solve, compare, sync, ui, calibrate")


def _solve_config(config: dict[str, Any], hydra: HydraConf) -> SolveConfig:
    unrounded, config = config, without_noise(config)
    choices = hydra.runtime.choices
    on_cluster = hydra.mode == RunMode.MULTIRUN and {"SUBMITIT_EXECUTOR", "SLURM_JOB_ID"} <= os.environ.keys()
    without_tracking_uri = config | {"tracking": config["tracking"] | {"uri": None}}

    def key_of(keys: dict[str, Any]) -> str:
        return job_of(keys, choices).key

    return SolveConfig(
        name=checked_name(config["name"]),
        job=job_of(config, choices),
        folder=_relative_if_inside(Path(hydra.runtime.output_dir)),
        resume=config["resume"],
        earlier_key=key_before_rounding(unrounded, config, key_of) if config["resume"] else None,
        tracking=Tracking(**config["tracking"], on_cluster=on_cluster),
        overrides=list(hydra.overrides.task),
        hydra_files={
            ".hydra/config.yaml": config_text(without_tracking_uri),
            ".hydra/overrides.yaml": OmegaConf.to_yaml(hydra.overrides.task),
        },
    )


def _compare_config(config: dict[str, Any]) -> CompareConfig:
    if config["reference"] not in ("certified", "union"):
        raise SemirepError(f"reference must be certified or union, not {brief(config['reference'])}")
    names = list(dict.fromkeys(config["task"]["names"])) or [config["name"]]
    name = checked_name("+".join(names)) if len(names) > 1 else names[0]
    return CompareConfig(name, names, config["reference"], config["task"]["pdf"], Tracking(**config["tracking"]))


def _ui_config(config: dict[str, Any]) -> UiConfig:
    uri, port = _required_tracking_uri(config, "task=ui shows MLflow"), config["task"]["port"]
    if port is not None:
        check_number("task.port", port, 1, 65535, whole=True)
    return UiConfig(config["name"], port, uri)


def _required_tracking_uri(config: dict[str, Any], reason: str) -> str | None:
    """Return `tracking.uri` for a task that needs MLflow. If tracking is off, refuse with the given reason."""
    if not config["tracking"]["enabled"]:
        raise SemirepError(f"{reason}, so it cannot go with tracking=none")
    uri: str | None = config["tracking"]["uri"]
    return uri


def _relative_if_inside(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
