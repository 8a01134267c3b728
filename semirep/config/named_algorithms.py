"""The algorithms of `conf/`, for a caller in Python who names one."""

from typing import Any

from omegaconf import OmegaConf

from semirep.config.setup import CONF
from semirep.solvers.evolutionary.solver import OPERATORS


def algorithm_names() -> list[str]:
    return sorted(file.stem for file in (CONF / "algorithm").glob("*.yaml"))


def config_of(name: str, settings: dict[str, Any]) -> dict[str, Any]:
    """Return the keys of the algorithm and its operators as the command has them, with the caller's settings on top.

    The files are read without Hydra, because the caller may be running a Hydra application of their own.
    """
    config = _keys_in("algorithm", name)
    chosen = (entry.popitem() for entry in config.pop("defaults", ()) if isinstance(entry, dict))
    for group, option in ((group.removeprefix("override /"), option) for group, option in chosen):
        if group in OPERATORS:
            config[group] = _keys_in(group, option) | config.get(group, {})
            config[group].pop("defaults")
    config["algorithm"] = {key: value for key, value in config["algorithm"].items() if value != "???"}
    for key, value in settings.items():
        (config if key in OPERATORS else config["algorithm"])[key] = value
    return config


def _keys_in(group: str, option: str) -> dict[str, Any]:
    keys: Any = OmegaConf.to_container(OmegaConf.load(CONF / group / f"{option}.yaml"))
    return dict(keys)
