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
    """running, done, skipped or failed; or elsewhere, for a job of the same sweep under another name"""
    overrides: list[str]
    share: float = 1.0
    message: str = ""
    metrics: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    name: str | None = None
    sweep_folder: str | None = None
    """The sweep's folder under that name, which a job can set for itself."""


@dataclass(frozen=True)
class SweepFolder:
    path: Path

    @property
    def jobs(self) -> Path:
        return self.path / ".jobs"

    @property
    def references(self) -> Path:
        """Only while the sweep runs."""
        return self.path / ".references"

    def write_plan(self, jobs: list[list[str]]) -> None:
        self.jobs.mkdir(parents=True, exist_ok=True)
        for stale in self.jobs.iterdir():  # of an earlier sweep into the same hydra.sweep.dir
            stale.unlink()
        write_whole(self.path / PLAN, json_text({"jobs": jobs}))

    def plan(self) -> list[list[str]]:
        """Each job's overrides; none if the plan cannot be read."""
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
    """The overrides that say what a job is."""
    return [tidied(each) for each in overrides if re.split("[./=]", each.lstrip("+~"))[0] not in _INCIDENTAL]


def unfinished_jobs(root: Path, finished_overrides: Iterable[list[str]]) -> list[str]:
    """A line for each job that some sweep under the root planned, and that neither it nor a later command finished."""
    finished = {frozenset(essentials(overrides)) for overrides in finished_overrides}
    lines: dict[frozenset[str], str] = {}
    for plan in sorted(root.glob(f"*/{PLAN}")):
        sweep = SweepFolder(plan.parent)
        for number, overrides in enumerate(sweep.plan()):
            status, job = sweep.status(number), essentials(overrides)
            if status and status.state == "elsewhere":
                continue
            if status and status.state == "skipped":
                finished.add(frozenset(job))
            elif status and status.state == "failed":
                lines[frozenset(job)] = f"failed: {' '.join(job)}: {status.message}"
            else:
                lines[frozenset(job)] = f"missing: {' '.join(job)}"
    return [line for job, line in lines.items() if job not in finished]
