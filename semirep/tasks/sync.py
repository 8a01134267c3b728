"""Bring MLflow up to the run folders."""

from collections.abc import Iterator

from semirep.config.tasks import SyncConfig
from semirep.errors import SemirepError
from semirep.outputs.records.comparison_folder import COMPARISON, comparison_folders
from semirep.outputs.records.paths import RUNS, experiment_folders
from semirep.outputs.records.run_folder import read_run, run_folders
from semirep.outputs.reporter import Reporter
from semirep.outputs.text.terminal import say
from semirep.outputs.tracking.run_data import RunData, comparison_data, run_data
from semirep.outputs.tracking.tracker import Tracker
from semirep.plural import count


def sync(config: SyncConfig, reporter: Reporter) -> None:
    if not RUNS.is_dir():
        raise SemirepError(f"there is no folder {RUNS} here")
    reporter.kept = "What was logged is kept; task=sync goes on from there."
    tracker = Tracker(config.tracking_uri)
    logged, present = tracker.sync(_read_folders(reporter))
    say(f"MLflow at {tracker}: logged {count(logged, 'folder')}; {present:,} were there already")


def _read_folders(reporter: Reporter) -> Iterator[RunData]:
    found = [
        (experiment.name, folder)
        for experiment in experiment_folders()
        for folder in (*run_folders(experiment), *comparison_folders(experiment))
    ]
    with reporter.progress("sync") as show:
        for number, (name, folder) in enumerate(found):
            show(number / len(found), "")
            try:
                if (folder / COMPARISON).exists():
                    yield comparison_data(folder, name)
                else:
                    yield run_data(read_run(folder), name)
            except SemirepError as error:
                reporter.warn(f"{error}; skipped")
