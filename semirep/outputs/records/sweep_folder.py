"""A sweep's plan and each job's status, as files: its jobs may run in other processes or on other machines."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from semirep.outputs.records.writing import json_text, write_whole
from semirep.overrides import tidied

PLAN = "sweep.json"
# Overrides that change where and whether a job runs, but not what it is.
_INCIDENTAL = ("resume", "name", "tracking", "hydra")


@dataclass(frozen=True)
class Status:
    state: str
    """One of running, done, skipped and failed, or "elsewhere" for a job of this sweep that has another `name`."""
    overrides: list[str]
    share: float = 1.0
    message: str = ""
    metrics: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    name: str | None = None
    sweep_folder: str | None = None
    """The sweep's folder under the job's `name`, which can differ between the jobs of one sweep."""


@dataclass(frozen=True)
class SweepFolder:
    path: Path

    @property
    def jobs(self) -> Path:
        return self.path / ".jobs"

    @property
    def references(self) -> Path:
        """The folder of shared reference fronts, which exists only while the sweep runs."""
        return self.path / ".references"

    def write_plan(self, jobs: list[list[str]]) -> None:
        self.jobs.mkdir(parents=True, exist_ok=True)
        for stale in self.jobs.iterdir():  # A previous sweep may have used the same hydra.sweep.dir.
            stale.unlink()
        write_whole(self.path / PLAN, json_text({"jobs": jobs}))

    def plan(self) -> list[list[str]]:
        """Return each job's overrides, or an empty list if the plan cannot be read."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            return [[str(each) for each in job] for job in json.loads((self.path / PLAN).read_text("utf-8"))["jobs"]]
        return []

    def report(self, number: int, status: Status) -> None:
        write_whole(self.jobs / f"{number}.json", json_text(asdict(status)))

    def status(self, number: int) -> Status | None:
        with suppress(OSError, ValueError, TypeError):
            return Status(**json.loads((self.jobs / f"{number}.json").read_text("utf-8")))
        return None

    def reported(self) -> list[int]:
        return sorted(int(path.stem) for path in self.jobs.glob("[0-9]*.json") if path.stem.isdecimal())


def essentials(overrides: list[str]) -> list[str]:
    """Return the overrides that define a job, without those that only say where or whether it runs."""
    return [tidied(each) for each in overrides if re.split("[./=]", each.lstrip("+~"))[0] not in _INCIDENTAL]


def unfinished_jobs(root: Path, finished_overrides: Iterable[list[str]]) -> list[str]:
    """Return a line for each job that a sweep under the root planned, but that no command has finished."""
    finished = {frozenset(essentials(overrides)) for overrides in finished_overrides}
    lines: dict[frozenset[str], str] = {}
    for plan in sorted(root.glob(f"*/{PLAN}")):
        sweep = SweepFolder(plan.parent)
        for number, overrides in enumerate(sweep.plan()):
            status, job = sweep.status(number), essentials(overrides)
            if status and status.state == "elsewhere":
                continue
            # A run's folder has the value of an interpolation, so the job cannot be recognised by its overrides.
            is_done_unseen = status and status.state == "done" and any("${" in each for each in job)
            if is_done_unseen or (status and status.state == "skipped"):
                finished.add(frozenset(job))
            elif status and status.state == "failed":
                lines[frozenset(job)] = f"failed: {' '.join(job)}: {status.message}"
            else:
                lines[frozenset(job)] = f"missing: {' '.join(job)}"
    return [line for job, line in lines.items() if job not in finished]
