"""Bring MLflow up to the run folders."""

from collections.abc import Iterator
from typing import Any

from semirep.errors import SemirepError
from semirep.outputs.console import say
from semirep.outputs.entries import COMPARISON, Entry, comparison_entry, run_entry
from semirep.outputs.layout import RUNS, experiment_folders
from semirep.outputs.run_folder import read_run, run_folders
from semirep.outputs.tracking import Tracker
from semirep.outputs.wording import count
from semirep.tasks import interruption
from semirep.tasks.audience import Audience


def run(config: dict[str, Any], audience: Audience) -> None:
    if not config["tracking"]["enabled"]:
        raise SemirepError("task=sync logs to MLflow, so it cannot go with tracking=none")
    if not RUNS.is_dir():
        raise SemirepError(f"there is no folder {RUNS} here")
    interruption.kept("What was logged is kept; task=sync goes on from there.")
    tracker = Tracker(config["tracking"]["uri"])
    logged, present = tracker.sync(_entries(audience))
    say(f"MLflow at {tracker}: logged {count(logged, 'folder')}; {present:,} were there already")


def _entries(audience: Audience) -> Iterator[Entry]:
    found = [
        (experiment.name, folder)
        for experiment in experiment_folders()
        for folder in (
            *run_folders(experiment),
            *(mark.parent for mark in experiment.glob(f"comparison*/{COMPARISON}")),
        )
    ]
    with audience.progress("sync") as show:
        for number, (name, folder) in enumerate(found):
            show(number / len(found), "")
            try:
                yield (
                    comparison_entry(folder, name)
                    if (folder / COMPARISON).exists()
                    else run_entry(read_run(folder), name)
                )
            except SemirepError as error:
                audience.warn(f"{error}; skipped")
