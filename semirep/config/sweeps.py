"""What the config of a whole sweep asks for."""

from dataclasses import dataclass
from pathlib import Path

from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import DictConfig, OmegaConf, read_write

from semirep.config.checks import refuse_password
from semirep.errors import SemirepError


@dataclass(frozen=True)
class SweepConfig:
    name: str
    folder: Path
    jobs: list[list[str]]
    """Each job's overrides. Only Hydra's basic sweeper knows them beforehand."""
    is_tuning: bool


def sweep_config(config: DictConfig) -> SweepConfig:
    if config.task.name != "solve":
        raise SemirepError(f"task={config.task.name} cannot be swept: leave out -m")
    if not OmegaConf.is_interpolation(config.tracking, "uri"):
        refuse_password(config.tracking.uri)
    is_tuning = config.hydra.sweeper._target_.endswith(".OptunaSweeper")
    if is_tuning:
        _set_up_optuna(config)
    return SweepConfig(config.name, Path(config.hydra.sweep.dir), _planned_jobs(config), is_tuning)


def _set_up_optuna(config: DictConfig) -> None:
    """Hydra makes the sweeper from this config next. Its defaults would seek the least HV, and end at a failure."""
    given = {override.partition("=")[0].lstrip("+") for override in config.hydra.overrides.hydra}
    with read_write(config.hydra.sweeper):
        for key, value in {"direction": "maximize", "max_failure_rate": 1.0}.items():
            if f"hydra.sweeper.{key}" not in given:
                OmegaConf.update(config.hydra.sweeper, key, value)


def _planned_jobs(config: DictConfig) -> list[list[str]]:
    sweeper = config.hydra.sweeper
    if not sweeper._target_.endswith(".BasicSweeper"):
        return []
    arguments = [f"{key}={value}" for key, value in (sweeper.params or {}).items()]
    arguments += OmegaConf.to_container(config.hydra.overrides.task)  # type: ignore[arg-type]
    overrides = OverridesParser.create(GlobalHydra.instance().config_loader()).parse_overrides(arguments)
    return BasicSweeper.split_arguments(overrides, None)[0]
