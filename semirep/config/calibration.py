"""The checked settings of `task=calibrate`, and the config that it writes for `task=solve`."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from semirep.config.problems import instance_of
from semirep.config.saving import config_text
from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import user_path
from semirep.inputs.measurements import COLUMNS
from semirep.inputs.places.settings import PointTable, Repulsion
from semirep.inputs.places.sources import hints_of
from semirep.inputs.tables.table import Hints
from semirep.model.instance import Instance
from semirep.model.norms import Norm
from semirep.outputs.records.paths import checked_name


@dataclass(frozen=True)
class CalibrateConfig:
    name: str
    survey: Path | None
    by_town: bool
    roads: Path | None
    hints: Hints
    instance: Instance | None
    """The instance in which to look up the towns that the table of roads names."""
    _places: Mapping[str, Any]
    """The `problem` keys if the problem's kind is `places`, or else empty. They are copied into the overlay."""

    @property
    def has_places(self) -> bool:
        return bool(self._places)

    def overlay_text(self, repulsion: Repulsion | None, norm: Norm | None) -> str:
        """Return the text of an `experiment` file that sets the fitted repulsion and norm."""
        problem = dict(self._places)
        if repulsion:
            problem["repulsion"] = asdict(repulsion)
        defaults: list[Any] = []
        keys: dict[str, Any] = {}
        if problem:
            defaults.append({"override /problem": "places"})
            keys["problem"] = problem
        if norm:
            defaults.append({"override /norm": norm.kind})
            keys["norm"] = {"kind": norm.kind, **norm.parameters}
        return "# @package _global_\n" + config_text({"defaults": [*defaults, "_self_"], **keys})


def calibrate_config(config: Mapping[str, Any]) -> CalibrateConfig:
    task, problem = config["task"], config["problem"]
    if not task["survey"] and task["by_town"]:
        raise SemirepError("task=calibrate needs task.survey=FILE")
    if not task["survey"] and not task["roads"]:
        raise SemirepError("task=calibrate needs task.survey=FILE or task.roads=FILE")
    if unknown := set(task["columns"]) - set(COLUMNS):
        raise SemirepError(f"task.columns has no key {min(unknown)}; it takes {', '.join(COLUMNS)}")
    return CalibrateConfig(
        name=checked_name(config["name"]),
        survey=user_path(task["survey"]) if task["survey"] else None,
        by_town=task["by_town"],
        roads=user_path(task["roads"]) if task["roads"] else None,
        hints=hints_of(
            "task",
            task["columns"],
            PointTable(sheet=task["sheet"], encoding=task["encoding"], thousands=task["thousands"]),
        ),
        instance=instance_of(config) if task["roads"] and problem["kind"] != "random" else None,
        _places=problem if problem["kind"] == "places" else {},
    )
