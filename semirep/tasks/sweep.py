"""A sweep as a whole: its plan, one progress display, and the summary that ends it."""

import os
import threading
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf

from semirep.errors import SemirepError
from semirep.outputs.console import complain, progress_bar, say, table
from semirep.outputs.sweep_folder import PLAN, Status, SweepFolder, essentials
from semirep.outputs.wording import count
from semirep.tasks import interruption
from semirep.tasks.audience import SWEEP_VARIABLE
from semirep.tasks.dispatch import Failed, refuse_password

running: list["Sweep"] = []
"""The sweep of this command, once Hydra has begun one. Hydra tells no callback when a sweep ends badly."""


class SweepCallback(Callback):
    def on_multirun_start(self, config: DictConfig, **_: Any) -> None:
        try:
            if config.task.name != "solve":
                raise SemirepError(f"task={config.task.name} cannot be swept: leave out -m")
            if not OmegaConf.is_interpolation(config.tracking, "uri"):
                refuse_password(config.tracking.uri)
            running.append(Sweep(Path(config.hydra.sweep.dir), _planned_jobs(config), config.name))
        except Exception as error:  # Hydra would turn it into a warning and go on
            raise Failed from error


def _planned_jobs(config: DictConfig) -> list[list[str]]:
    """Each job's overrides. Only Hydra's basic sweeper knows them beforehand."""
    sweeper = config.hydra.sweeper
    if not sweeper._target_.endswith(".BasicSweeper"):
        return []
    arguments = [f"{key}={value}" for key, value in (sweeper.params or {}).items()]
    arguments += OmegaConf.to_container(config.hydra.overrides.task)  # type: ignore[arg-type]
    overrides = OverridesParser.create(GlobalHydra.instance().config_loader()).parse_overrides(arguments)
    return BasicSweeper.split_arguments(overrides, None)[0]


class Sweep:
    def __init__(self, path: Path, jobs: list[list[str]], name: str) -> None:
        self.folder, self.jobs, self.name = SweepFolder(path), jobs, name
        self.folder.write_plan(jobs)
        os.environ[SWEEP_VARIABLE] = str(path.absolute())
        interruption.kept(self._account)
        self._ended = threading.Event()
        self._display = threading.Thread(target=self._show_progress, daemon=True)
        self._display.start()
        interruption.spare_workers()

    def _statuses(self) -> dict[int, Status]:
        """A job that never reported was lost with its worker, or not begun."""
        statuses = {number: Status("running", job, 0.0) for number, job in enumerate(self.jobs)}
        return statuses | {
            number: status for number in self.folder.reported() if (status := self.folder.status(number))
        }

    def _show_progress(self) -> None:
        shares: dict[int, float] = {}
        with progress_bar(self.name) as show:
            while not self._ended.wait(0.5):
                for number in self.folder.reported():
                    if shares.get(number) != 1 and (status := self.folder.status(number)):
                        shares[number] = min(status.share, 0.99) if status.state == "running" else 1
                total = max(len(self.jobs), len(shares), 1)
                show(sum(shares.values()) / total, f"{Counter(shares.values())[1]} of {total} jobs")

    def _account(self) -> str:
        statuses = self._statuses().values()
        complete = sum(status.state in ("done", "skipped") for status in statuses)
        return f"{complete} of {len(statuses)} jobs are complete and kept; add resume=true to do the rest."

    def stop(self) -> None:
        self._ended.set()
        self._display.join()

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
            (complain if note.startswith("warning") else say)(note)
        rows = [[str(number), labels[number], *_cells(status)] for number, status in statuses.items()]
        say(*table([["job", "settings", "GD", "Δ", "HV", "seconds", ""], *rows], right=(0, 2, 3, 4, 5)))
        states = Counter(_cells(status)[-1] or "done" for status in statuses.values())
        say(f"{count(len(statuses), 'job')}: " + ", ".join(f"{number} {state}" for state, number in states.items()))
        say(f"files: {self.folder.path}; task=compare name={self.name} makes tables and figures of them")
        failures = {number: status for number, status in statuses.items() if status.state not in ("done", "skipped")}
        for number, status in failures.items():
            complain(f"error: job {number} ({labels[number]}): {status.message or 'it ended without a result'}")
        return not failures


def _cells(status: Status) -> list[str]:
    if not status.metrics:
        return ["", "", "", "", "failed"]
    formats = {"gd": ".2e", "spread": ".3f", "hv": ".4f", "seconds": ".3f"}
    return [
        *(format(status.metrics[name], form) for name, form in formats.items()),
        "skipped" * (status.state == "skipped"),
    ]
