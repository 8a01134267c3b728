"""Group the repeats of finished jobs into a study: decide which share a row or a column, and count each seed once."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from semirep.analysis.repeats import Repeat
from semirep.analysis.study.labels import OF_THE_INSTANCE, column_labels, row_labels
from semirep.analysis.study.table import Row, Study
from semirep.overrides import without_noise

MUTATION_RATE = "mutation.probability"
_NON_SOLVER_GROUPS = (*OF_THE_INSTANCE, "seed", "repeats", "shortlist", "stability", "candidates")


class FinishedJob(NamedTuple):
    instance: Mapping[str, Any]
    settings: Mapping[str, Any]
    certified: bool
    repeats: Sequence[Repeat]
    proved_epsilon: float | None = None

    @property
    def facilities(self) -> int:
        return int(self.instance.get("facilities", 1))

    @property
    def has_default_mutation_rate(self) -> bool:
        return bool(self.settings.get(MUTATION_RATE) == 1 / (2 * self.facilities))


def study_of(jobs: Sequence[FinishedJob]) -> Study:
    jobs = [job._replace(settings=without_noise(job.settings)) for job in jobs]
    solvers = solver_settings(jobs)
    distinct = {json.dumps(settings, sort_keys=True): settings for settings in solvers}
    first_seen = list(dict.fromkeys(settings.get("algorithm") for settings in solvers))
    keys = sorted(distinct, key=lambda key: first_seen.index(distinct[key].get("algorithm")))
    columns = dict(zip(keys, column_labels([distinct[key] for key in keys]), strict=True))

    instances: dict[str, FinishedJob] = {}
    by_seed: dict[tuple[str, str], dict[object, Repeat]] = {}
    for job, settings in zip(jobs, solvers, strict=True):
        instances.setdefault(job.instance["hash"], job)
        cell = by_seed.setdefault((job.instance["hash"], json.dumps(settings, sort_keys=True)), {})
        for repeat in job.repeats:
            cell.setdefault(identity_of(repeat, job.settings), repeat)

    firsts = list(instances.values())
    labels = row_labels([job.instance["name"] for job in firsts], [job.settings for job in firsts])
    rows = []
    for label, (digest, job) in zip(labels, instances.items(), strict=True):
        cells = {name: list(by_seed[digest, key].values()) for key, name in columns.items() if (digest, key) in by_seed}
        rows.append(
            Row(
                label,
                digest,
                job.instance["cities"],
                job.certified,
                cells,
                job.facilities,
                job.instance.get("map_hash", digest),
                job.proved_epsilon,
                "lattice_km" in job.instance,
            )
        )
    repeated = sum(len(job.repeats) for job in jobs) - sum(map(len, by_seed.values()))
    job_columns = [columns[json.dumps(settings, sort_keys=True)] for settings in solvers]
    return Study(
        sorted(rows, key=lambda row: (row.cities, row.facilities)), list(columns.values()), repeated, job_columns
    )


def identity_of(repeat: Repeat, settings: Mapping[str, Any]) -> object:
    """Return what tells the runs of one setting on one instance apart. The seed of an import only numbers its files."""
    return (repeat.seed, repeat.front.sites.tobytes()) if "algorithm.files" in settings else repeat.seed


def solver_settings(jobs: Sequence[FinishedJob]) -> list[dict[str, Any]]:
    """Return each job's solver settings, in a form that is equal for jobs that belong in the same column.

    The default mutation probability is 1/n for n coordinates, so its value changes with the number of facilities. If
    the jobs differ in that number, it is written as "1/n". It stays a number if another job has the same settings
    although that value is not its default.
    """
    solvers = [
        {name: value for name, value in job.settings.items() if name.split(".")[0] not in _NON_SOLVER_GROUPS}
        for job in jobs
    ]
    if len({job.facilities for job in jobs}) > 1:
        has_default_rate = [job.has_default_mutation_rate for job in jobs]
        fixed = [settings for settings, follows in zip(solvers, has_default_rate, strict=True) if not follows]
        for settings, follows in zip(solvers, has_default_rate, strict=True):
            if follows and settings not in fixed:
                settings[MUTATION_RATE] = "1/n"
    return _without_imported_files(jobs, _without_hashes_of_starts(jobs, solvers))


def _without_hashes_of_starts(jobs: Sequence[FinishedJob], solvers: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Let the name of a start's file decide the column, as the hash of its plans may differ between instances.

    The hash is kept if one instance was started from different plans under one name, because the file was edited.
    """
    named = [{key: value for key, value in each.items() if key != "start.plans"} for each in solvers]
    hashes: dict[tuple[str, str], set[str]] = {}
    for job in (job for job in jobs if "start.plans" in job.settings):
        hashes.setdefault((job.settings["start"], job.instance["hash"]), set()).add(job.settings["start.plans"])
    edited = {file for (file, _), found in hashes.items() if len(found) > 1}
    return [
        solver if solver.get("start") in edited else by_name for solver, by_name in zip(solvers, named, strict=True)
    ]


def _without_imported_files(jobs: Sequence[FinishedJob], solvers: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Drop the file names from the settings of imported plans, so that one external tool gets one column.

    A tool's plans come in different files for each instance. The names are kept only if the tool has no name and
    different fronts claim the same instance and seed, because then nothing says that they are from one tool.
    """
    tools = [
        {
            key: value
            for key, value in each.items()
            if "algorithm.files" not in each or key not in ("algorithm.path", "algorithm.files")
        }
        for each in solvers
    ]
    fronts: dict[tuple[str, str, int], set[bytes]] = {}
    for job, tool in zip(jobs, tools, strict=True):
        for repeat in job.repeats if "algorithm.files" in job.settings and not tool.get("algorithm.name") else ():
            fronts.setdefault((repr(tool), job.instance["hash"], repeat.seed), set()).add(repeat.front.sites.tobytes())
    clashing = {tool for (tool, _, _), found in fronts.items() if len(found) > 1}
    return [solver if repr(tool) in clashing else tool for solver, tool in zip(solvers, tools, strict=True)]
