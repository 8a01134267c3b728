"""A job of a sweep reports through a status file, because it may run in another process or on another machine."""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from semirep.outputs.records.sweep_folder import Status, SweepFolder
from semirep.outputs.records.writing import write_whole
from semirep.outputs.reporter import Reporter

# A sweep passes its folder to its jobs in this variable, because workers and Slurm tasks inherit the environment.
SWEEP_VARIABLE = "SEMIREP_SWEEP"


def current_sweep() -> SweepFolder | None:
    return SweepFolder(Path(os.environ[SWEEP_VARIABLE])) if SWEEP_VARIABLE in os.environ else None


class SweepReporter(Reporter):
    sweep: SweepFolder

    def __init__(self, sweep: SweepFolder, number: int, status: Status) -> None:
        self.sweep, self.number = sweep, number
        self.status = status

    def _report(self, status: Status) -> None:
        self.status = status
        self.sweep.report(self.number, status)

    def note(self, lines: list[str]) -> None:
        self._report(replace(self.status, notes=self.status.notes + lines))

    def warn(self, message: str) -> None:
        self.note([f"warning: {message}"])

    @contextmanager
    def progress(self, title: str) -> Iterator[Callable[[float, str], None]]:
        last_report = time.monotonic()

        def show(share: float, note: str) -> None:
            nonlocal last_report
            if time.monotonic() - last_report > 1:
                last_report = time.monotonic()
                with suppress(OSError):  # only the progress bar depends on it
                    self._report(replace(self.status, share=share))

        yield show

    def finished(self, metrics: Mapping[str, float], lines: list[str], *, skipped: bool = False) -> None:
        self._report(replace(self.status, state="skipped" if skipped else "done", share=1.0, metrics=dict(metrics)))

    def failed(self, message: str, traceback: str | None) -> None:
        if traceback:
            details = self.sweep.jobs / f"{self.number}.log"
            write_whole(details, traceback)
            message += f" (traceback in {details})"
        self._report(replace(self.status, state="failed", share=1.0, message=message))
