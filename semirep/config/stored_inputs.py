"""Find a saved job's input files and functions again, or fall back on the copies in its run folder."""

import re
from pathlib import Path
from typing import Any

from semirep.config.curves import curve_of
from semirep.config.impacts import impact_of
from semirep.config.setup import example_file
from semirep.errors import SemirepError
from semirep.inputs.instance_file import read_unconstrained
from semirep.inputs.places.settings import FILE_KEYS, is_switched_off
from semirep.model.curves.table import TableCurve
from semirep.outputs.records.paths import RUNS

_FILE_KEYS = ("path", *FILE_KEYS)
# These `problem` keys still apply when the problem is read from an instance file.
_INSTANCE_FILE_KEYS = ("name", "facilities")


def with_inputs_found(saved: dict[str, Any], folder: Path, replaced: set[str]) -> list[str]:
    """Update the input paths in a saved config, in place, and return notes for the user.

    If an input file or the impact's function is gone, switch to the folder's `instance.json` where possible, and
    say so in a note. Otherwise there are no notes.
    """
    # Saved paths are relative to the folder in which the job was started, which is the parent of its runs/.
    working_folders = [parent.parent for parent in folder.absolute().parents if parent.name == RUNS.name] + [Path()]
    missing: list[str] = []

    def found(value: Any) -> Any:
        if isinstance(value, list):
            return [found(each) for each in value]
        if isinstance(value, dict):
            return value | {"path": found(value.get("path"))}
        if not isinstance(value, str) or is_switched_off(value):
            return value
        if example := re.search(r"semirep[/\\]examples[/\\]murcia[/\\]([\w.]+)$", value):
            return example_file(example[1])
        for start in working_folders:
            if (start / Path(value).expanduser()).exists():
                return value if start.samefile(".") else str(start / Path(value).expanduser())
        missing.append(value)
        return value

    if "candidates" in saved:
        saved["candidates"] = found(saved["candidates"])
        missing.clear()
    if "start" in saved:
        saved["start"] = found(saved["start"])
        missing.clear()
    problem = saved["problem"]
    problem |= {key: found(problem[key]) for key in _FILE_KEYS if key in problem and f"problem.{key}" not in replaced}
    impact = saved.get("impact") if isinstance(saved.get("impact"), dict) else None
    keeps_impact = not any(key.partition(".")[0] == "impact" for key in replaced)
    if impact and impact.get("path") and not replaced & {"impact", "impact.path"}:
        impact["path"] = found(impact["path"])
    gone = [f"{file} is not there" for file in missing]
    if impact and keeps_impact and impact.get("kind") == "function" and not _can_be_loaded(impact):
        gone.append(f"{impact.get('name')} cannot be loaded")
    changed = {key.split(".")[1] for key in replaced if key.startswith("problem.")}
    if not gone or not changed <= set(_INSTANCE_FILE_KEYS) or not (folder / "instance.json").is_file():
        return []
    kept = {key: problem[key] for key in _INSTANCE_FILE_KEYS if key in problem}
    saved["problem"] = {"kind": "file", "path": str(folder / "instance.json"), **kept}
    if keeps_impact:
        saved["impact"] = None  # The saved instance holds it.
    return [f"{gone[0]}, so the instance is the one saved in {folder}"]


def _can_be_loaded(impact: dict[str, Any]) -> bool:
    try:
        impact_of(impact)
    except SemirepError:
        return False
    return True


def with_curve_found(saved: dict[str, Any], folder: Path) -> list[str]:
    """Replace a curve function that can no longer be loaded with the table that was sampled from it.

    The saved config is changed in place. Return a note for the user if it was changed.
    """
    keys = saved.get("curve")
    if not isinstance(keys, dict) or keys.get("kind") != "function":
        return []
    try:
        curve_of(keys)
    except SemirepError:
        if isinstance(stored := read_unconstrained(folder / "instance.json").curve, TableCurve):
            saved["curve"] = {"kind": "table", "points": [list(point) for point in stored.points]}
            return [f"{keys.get('name')} cannot be loaded, so the curve is the table saved in {folder}"]
    return []
