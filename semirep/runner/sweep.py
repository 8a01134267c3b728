"""A sweep as a whole: its plan, one progress display, and the summary that ends it."""

import os
import shutil
import sys
import threading
from collections import Counter
from contextlib import ExitStack, suppress

from semirep.config.sweeps import SweepConfig
from semirep.outputs.records.sweep_folder import PLAN, Status, SweepFolder, essentials
from semirep.outputs.terminal import complain, progress_bar, say, table
from semirep.overrides import override
from semirep.plural import count
from semirep.runner.interruption import workers_ignoring_ctrl_c
from semirep.runner.sweep_reporter import SWEEP_VARIABLE


class Sweep:
    def __init__(self, config: SweepConfig) -> None:
        self.folder, self.jobs, self.name = SweepFolder(config.folder), config.jobs, config.name
        self.folder.write_plan(self.jobs)
        os.environ[SWEEP_VARIABLE] = str(config.folder.absolute())
        self._ended = threading.Event()
        self._display = threading.Thread(target=self._show_progress, daemon=True)
        self._display.start()
        self._at_end = ExitStack()
        self._at_end.enter_context(workers_ignoring_ctrl_c())
        self._at_end.callback(shutil.rmtree, self.folder.references, ignore_errors=True)
        self._at_end.callback(_end_idle_workers)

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
            for name in (PLAN, "multirun.yaml"):
                (self.folder.path / name).unlink(missing_ok=True)
            self.folder.jobs.rmdir()
            self.folder.path.rmdir()
        return True

    def summarise(self) -> bool:
        """Returns whether every job has its result."""
        statuses = self._statuses()
        shared = set.intersection(*(set(status.overrides) for status in statuses.values()))
        labels = {
            number: " ".join(each for each in essentials(status.overrides) if each not in shared or len(statuses) == 1)
            for number, status in statuses.items()
        }
        for note in dict.fromkeys(note for status in statuses.values() for note in status.notes):
            if note.startswith("warning"):
                complain(note)
            else:
                say(note)
        rows = [[str(number), labels[number], *_cells(status)] for number, status in statuses.items()]
        say(*table([["job", "settings", "GD", "Δ", "HV", "seconds", ""], *rows], right=(0, 2, 3, 4, 5)))
        states = Counter(_cells(status)[-1] or "done" for status in statuses.values())
        say(f"{count(len(statuses), 'job')}: " + ", ".join(f"{number} {state}" for state, number in states.items()))
        say(f"files: {self.folder.path}; task=compare {override('name', self.name)} makes tables and figures of them")
        failures = {number: status for number, status in statuses.items() if status.state not in ("done", "skipped")}
        for number, status in failures.items():
            complain(f"error: job {number} ({labels[number]}): {status.message or 'it ended without a result'}")
        return not failures


def _cells(status: Status) -> list[str]:
    if not status.metrics:
        return ["", "", "", "", "failed"]
    formats = {"gd": ".2e", "spread": ".3f", "hv": ".4f", "seconds": ".3f"}
    figures = [format(status.metrics[name], form) for name, form in formats.items()]
    return [*figures, "skipped" if status.state == "skipped" else ""]


def _end_idle_workers() -> None:
    """Joblib would keep them for the next command, with this one's environment and so its sweep folder."""
    if "joblib" in sys.modules:
        from joblib.externals.loky import get_reusable_executor

        get_reusable_executor(reuse=True).shutdown(wait=True)
