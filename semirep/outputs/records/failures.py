"""The record of a job in which no repeat found a feasible plan. Without it, a setting would gain by always failing.

Such a job has no front, so its folder holds only `failure.json`, and is not a complete run folder.
"""

import json
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path

from semirep.analysis.repeats import Repeat
from semirep.errors import SemirepError
from semirep.outputs.records.description import RunDescription
from semirep.outputs.records.run_folder import Run, description_in, naming_damage, run_folders
from semirep.outputs.records.writing import json_text, write_whole
from semirep.solvers.results import Result

FAILURE = "failure.json"


def write_failure(folder: Path, description: RunDescription, results: dict[int, Result]) -> None:
    """`results` has what each seed spent."""
    spent = [{"seed": seed, "evaluations": each.evaluations, "seconds": each.seconds} for seed, each in results.items()]
    folder.mkdir(parents=True, exist_ok=True)
    write_whole(folder / FAILURE, json_text({"format": 4, **asdict(description), "repeats": spent}))


def failures_under(root: Path, on_damage: Callable[[str], None]) -> Iterator[Run]:
    """Yield each failed job as a run whose repeats have all failed, and which has no metrics and no reference."""
    for folder in run_folders(root, marks=(FAILURE,)):
        try:
            yield _read_failure(folder)
        except SemirepError as error:
            on_damage(f"{error}; skipped")


def _read_failure(folder: Path) -> Run:
    with naming_damage(folder, FAILURE) as path:
        document = json.loads(path.read_text("utf-8"))
        _, description = description_in(folder, document, beside="repeats")
        spent = document["repeats"]
        if not (spent and description.settings.keys()):
            raise ValueError("the job is not described")
        coordinates = 2 * int(description.instance.get("facilities", 1))
        repeats = [
            Repeat.failed(int(each["seed"]), int(each["evaluations"]), float(each["seconds"]), coordinates)
            for each in spent
        ]
    return Run(folder, description, repeats, {})
