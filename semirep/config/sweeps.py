"""Check the config of a whole sweep, and list the jobs that it plans."""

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
    """Each job's overrides. The list is empty unless the sweeper is Hydra's basic one, which knows them in advance."""
    is_tuning: bool


def sweep_config(config: DictConfig) -> SweepConfig:
    if config.task.name != "solve":
        raise SemirepError(f"task={config.task.name} cannot be swept: leave out -m")
    if not OmegaConf.is_interpolation(config.tracking, "uri"):
        refuse_password(config.tracking.uri)
    _refuse_ignored_sweep_params(config)
    is_tuning = config.hydra.sweeper._target_.endswith(".OptunaSweeper")
    if is_tuning:
        _set_up_optuna(config)
    return SweepConfig(config.name, Path(config.hydra.sweep.dir), _planned_jobs(config), is_tuning)


def _refuse_ignored_sweep_params(config: DictConfig) -> None:
    """Refuse to sweep over an option that defines a sweep of its own, which Hydra would ignore.

    Hydra reads `hydra.sweeper.params` before it chooses an option from a swept group.
    """
    loader, given = GlobalHydra.instance().config_loader(), list(config.hydra.overrides.task)
    overrides = OverridesParser.create(loader).parse_overrides(given)
    known = {*(config.hydra.sweeper.get("params") or {}), *(each.key_or_group for each in overrides)}
    for each in overrides:
        group = each.key_or_group
        if not (each.is_choice_sweep() and loader.get_group_options(group)):
            continue
        for option in each.sweep_string_iterator():
            found = loader.get_sources()
            files = [
                source.load_config(f"{group}/{option}").config
                for source in found
                if source.is_config(f"{group}/{option}")
            ]
            params = [OmegaConf.select(file, "hydra.sweeper.params") for file in files if isinstance(file, DictConfig)]
            if lost := [str(key) for keys in params for key in keys or () if key not in known]:
                raise SemirepError(
                    f"{group}={option} sweeps {', '.join(lost)} itself, which Hydra ignores when {group} is swept too: "
                    f"run each {group} with a command of its own"
                )


def _set_up_optuna(config: DictConfig) -> None:
    """Make Optuna maximise the hypervolume and continue after a failed job, unless the user has set these keys.

    Hydra builds the sweeper from this config next. By default it would minimise, and stop at the first failure.
    """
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
