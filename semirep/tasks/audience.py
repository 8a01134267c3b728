"""Whom a job reports to: the person at the terminal, or the sweep that it is part of."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from semirep.errors import SemirepError
from semirep.outputs.console import complain, progress_bar, say
from semirep.outputs.entries import Entry
from semirep.outputs.layout import write_whole
from semirep.outputs.run_folder import Run
from semirep.outputs.sweep_folder import Status, SweepFolder
from semirep.outputs.tracking import Tracker

# Set by a sweep for its jobs: workers and Slurm tasks inherit the environment.
SWEEP_VARIABLE = "SEMIREP_SWEEP"


def current_sweep() -> SweepFolder | None:
    return SweepFolder(Path(os.environ[SWEEP_VARIABLE])) if SWEEP_VARIABLE in os.environ else None


class Audience:
    def note(self, lines: list[str]) -> None:
        if lines:
            say(*lines)

    def warn(self, message: str) -> None:
        complain(f"warning: {message}")

    @contextmanager
    def progress(self, title: str) -> Iterator[Callable[[float, str], None]]:
        with progress_bar(title) as show:
            yield show

    def finished(self, run: Run, lines: list[str], *, skipped: bool = False) -> None:
        say(*lines)

    def track(self, tracking: dict[str, Any], entry: Entry) -> None:
        """The folder is complete by now, so a failing tracker costs a warning and nothing else."""
        if not tracking["enabled"]:
            return
        tracker = Tracker(tracking["uri"])
        if (
            tracker.store
            and SWEEP_VARIABLE in os.environ
            and "SUBMITIT_EXECUTOR" in os.environ
            and "SLURM_JOB_ID" in os.environ
        ):
            self.warn("SQLite is not safe on a cluster's shared disk, so jobs wrote only folders; task=sync logs them")
            return
        try:
            tracker.log(entry)
        except SemirepError as error:
            self.warn(f"{error}. The result is on disk; task=sync logs it later")


class SweepAudience(Audience):
    def __init__(self, sweep: SweepFolder, number: int, overrides: list[str]) -> None:
        self.sweep, self.number = sweep, number
        self.status: dict[str, Any] = {"state": "running", "overrides": overrides, "share": 0.0, "notes": []}

    def _report(self, **changes: Any) -> None:
        self.status |= changes
        self.sweep.report(self.number, Status(**self.status))

    def note(self, lines: list[str]) -> None:
        self._report(notes=self.status["notes"] + lines)

    def warn(self, message: str) -> None:
        self.note([f"warning: {message}"])

    @contextmanager
    def progress(self, title: str) -> Iterator[Callable[[float, str], None]]:
        told = time.monotonic()

        def show(share: float, note: str) -> None:
            nonlocal told
            if time.monotonic() - told > 1:
                told = time.monotonic()
                self._report(share=share)

        yield show

    def finished(self, run: Run, lines: list[str], *, skipped: bool = False) -> None:
        self._report(state="skipped" if skipped else "done", share=1.0, metrics=run.metrics)

    def failed(self, message: str, traceback: str | None) -> None:
        if traceback:
            write_whole(details := self.sweep.jobs / f"{self.number}.log", traceback)
            message += f" (traceback in {details})"
        self._report(state="failed", share=1.0, message=message)
