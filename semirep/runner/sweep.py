"""A sweep as a whole: its plan, one progress display, and the summary that ends it."""

import logging
import os
import shutil
import sys
import threading
from collections import Counter
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from semirep.config.sweeps import SweepConfig
from semirep.notices import warnings_in
from semirep.outputs.records.paths import RUNS
from semirep.outputs.records.sweep_folder import PLAN, Status, SweepFolder, essentials
from semirep.outputs.text.terminal import complain, progress_bar, say, table, what_was_read
from semirep.overrides import override
from semirep.plural import count
from semirep.runner.interruption import workers_ignoring_ctrl_c
from semirep.runner.sweep_reporter import SWEEP_VARIABLE

# The summary says all that these would.
_CHATTY_LOGGERS = ("optuna.storages", "hydra_plugins.hydra_optuna_sweeper")


class Sweep:
    def __init__(self, config: SweepConfig) -> None:
        self.folder, self.jobs, self.name = SweepFolder(config.folder), config.jobs, config.name
        self.is_tuning = config.is_tuning
        self.folder.write_plan(self.jobs)
        os.environ[SWEEP_VARIABLE] = str(config.folder.absolute())
        self._ended = threading.Event()
        self._display = threading.Thread(target=self._show_progress, daemon=True)
        self._display.start()
        self._at_end = ExitStack()
        self._at_end.enter_context(workers_ignoring_ctrl_c())
        self._at_end.callback(shutil.rmtree, self.folder.references, ignore_errors=True)
        self._at_end.callback(_end_idle_workers)
        for logger in map(logging.getLogger, _CHATTY_LOGGERS):
            self._at_end.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.ERROR)

    def _statuses(self) -> dict[int, Status]:
        """A job that never reported was lost with its worker, or not begun."""
        statuses = {number: Status("running", job, 0.0) for number, job in enumerate(self.jobs)}
        for number in self.folder.reported():
            if status := self.folder.status(number):
                statuses[number] = status
        return statuses

    def _show_progress(self) -> None:
        shares: dict[int, float] = {}
        with progress_bar(self.name) as show:
            while not self._ended.wait(0.5):
                for number in self.folder.reported():
                    if shares.get(number) != 1 and (status := self.folder.status(number)):
                        shares[number] = min(status.share, 0.99) if status.state == "running" else 1
                        if status.state == "failed":
                            complain(f"job {number} has failed, and the others go on: {status.message}")
                total = max(len(self.jobs), len(shares), 1)
                ended = sum(share == 1 for share in shares.values())
                show(sum(shares.values()) / total, f"{ended} of {total} jobs")

    def kept(self) -> str:
        """What Ctrl-C would say now."""
        statuses = self._statuses().values()
        complete = sum(status.state in ("done", "skipped") for status in statuses)
        return f"{complete} of {len(statuses)} jobs are complete and kept; add resume=true to do the rest."

    def stop(self) -> None:
        self._ended.set()
        self._display.join()
        self._at_end.close()

    def discard_if_unstarted(self) -> bool:
        """A sweep that was refused before its first job leaves nothing behind."""
        if self.folder.reported():
            return False
        with suppress(OSError):
            self._remove_own_folder()
        return True

    def summarise(self) -> bool:
        """Returns whether every job has its result."""
        statuses = self._statuses()
        shared = set.intersection(*(set(status.overrides) for status in statuses.values()))
        labels = {
            number: " ".join(each for each in essentials(status.overrides) if each not in shared or len(statuses) == 1)
            for number, status in statuses.items()
        }
        notes = list(dict.fromkeys(note for status in statuses.values() for note in status.notes))
        for note in what_was_read(notes):
            say(note)
        rows = [[str(number), labels[number], *_cells(status)] for number, status in statuses.items()]
        say(*table([["job", "settings", "GD", "spread", "HV", "seconds", ""], *rows], right=(0, 2, 3, 4, 5)))
        states = Counter(_cells(status)[-1] or "done" for status in statuses.values())
        say(f"{count(len(statuses), 'job')}: " + ", ".join(f"{number} {state}" for state, number in states.items()))
        scored = {number: status.metrics["hv"] for number, status in statuses.items() if status.metrics}
        if self.is_tuning and scored:
            best = max(scored, key=lambda number: scored[number])
            say(f"best: job {best}, with a mean HV of {scored[best]:.6f}: {labels[best]}")
        homes = {(self._home(status), status.name or self.name): None for status in statuses.values() if status.metrics}
        for folder, name in homes:
            say(f"files: {folder}; task=compare {override('name', name)} makes tables and figures of them")
        with suppress(OSError):
            self._file_under_each_name(statuses)
        for notice in warnings_in(notes):
            complain(notice)
        failures = {number: status for number, status in statuses.items() if status.state not in ("done", "skipped")}
        for number, status in failures.items():
            complain(f"error: job {number} ({labels[number]}): {status.message or 'it ended without a result'}")
        return not failures

    def _home(self, status: Status) -> Path:
        return Path(status.sweep_folder) if status.sweep_folder else self.folder.path

    def _file_under_each_name(self, statuses: dict[int, Status]) -> None:
        """Jobs can set their own `name`. A comparison looks under it for those that failed."""
        homes = {self._home(status) for status in statuses.values()}
        if homes == {self.folder.path}:
            return
        for home in homes:
            folder = SweepFolder(home)
            if home != self.folder.path:
                folder.write_plan(self.jobs)
            for number, status in statuses.items():
                folder.report(number, status if self._home(status) == home else replace(status, state="elsewhere"))
        if self.folder.path not in homes:
            for number in statuses:
                (self.folder.jobs / f"{number}.json").unlink()
            self._remove_own_folder()
            if self.folder.path.parent.parent == RUNS:
                self.folder.path.parent.rmdir()

    def _remove_own_folder(self) -> None:
        """Raises OSError, and keeps the rest, if it holds more than a plan."""
        for name in (PLAN, "multirun.yaml"):
            (self.folder.path / name).unlink(missing_ok=True)
        self.folder.jobs.rmdir()
        self.folder.path.rmdir()


def _cells(status: Status) -> list[str]:
    if not status.metrics:
        return ["", "", "", "", "failed"]
    formats = {"gd": ".2e", "spread": ".3f", "hv": ".4f", "seconds": ".3f"}
    figures = [format(status.metrics[name], form) if name in status.metrics else "" for name, form in formats.items()]
    return [*figures, "skipped" if status.state == "skipped" else ""]


def _end_idle_workers() -> None:
    """Joblib would keep them for the next command, with this one's environment and so its sweep folder."""
    if "joblib" in sys.modules:
        from joblib.externals.loky import get_reusable_executor

        get_reusable_executor(reuse=True).shutdown(wait=True)
