"""From the run folders of a name to the tables, figures and tests of a paper."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from semirep.analysis.indicators import Yardstick
from semirep.analysis.study import COMPARED, Job, Study, study_of
from semirep.errors import SemirepError, brief
from semirep.inputs.instance_file import read_instance
from semirep.outputs.console import say
from semirep.outputs.entries import comparison_entry
from semirep.outputs.layout import RUNS, experiment_folders
from semirep.outputs.run_folder import MARK, Run, read_run, run_folders
from semirep.outputs.sweep_folder import PLAN, SweepFolder, essentials
from semirep.outputs.wording import count
from semirep.solvers.reference import reference_for
from semirep.tasks import interruption
from semirep.tasks.audience import Audience

_MOST_GAPS_SHOWN = 20


def run(config: dict[str, Any], audience: Audience) -> None:
    name, reference = config["name"], config["reference"]
    if reference not in ("certified", "union"):
        raise SemirepError(f"reference must be certified or union, not {brief(reference)}")
    names = [
        folder.name for folder in experiment_folders() if any((each / MARK).exists() for each in run_folders(folder))
    ]
    if name not in names:
        known = f"the names there are: {', '.join(names)}" if names else "nothing has been run from this folder yet"
        raise SemirepError(f"name={brief(name)} has no finished runs under {RUNS}/; {known}")
    interruption.kept("The runs and any earlier comparison are untouched.")
    runs, gaps = _read(RUNS / name)
    study = study_of(
        [
            Job(
                each.description.instance,
                each.description.settings,
                each.description.reference["certified"],
                each.repeats,
            )
            for each in runs
        ]
    )
    gaps += _unfinished_jobs(RUNS / name, runs)
    gaps += [
        f"no run of {column} on {row.label}"
        for row in study.rows
        for column in study.columns
        if column not in row.cells
    ]
    for gap in gaps[:_MOST_GAPS_SHOWN]:
        audience.warn(gap)
    if len(gaps) > _MOST_GAPS_SHOWN:
        audience.warn(f"the page lists {len(gaps) - _MOST_GAPS_SHOWN} more")
    if not runs:
        raise SemirepError(f"no folder under {RUNS / name} can be read")

    from semirep.analysis.findings import evidence
    from semirep.outputs.comparison import Comparison, write_comparison

    folder = RUNS / name / ("comparison-union" if reference == "union" else "comparison")
    with audience.progress("comparing") as show:
        unions = _unions_against_certified(study, runs) if reference == "union" else {}
        if reference == "union":
            study = replace(study, rows=[row.against_union() for row in study.rows])
        comparison = Comparison(
            name, study, {each: evidence(study, each) for each in COMPARED}, reference, gaps, unions
        )
        write_comparison(folder, comparison, config["task"]["pdf"], show)
    sizes = (
        f"{count(study.runs, 'run')} of {count(len(study.columns), 'setting')} on {count(len(study.rows), 'instance')}"
    )
    say(
        f"{sizes}, against {comparison.yardstick}",
        *comparison.findings,
        f"files: {folder} (open {folder / 'index.html'})",
    )
    audience.track(config["tracking"], comparison_entry(folder, name))


def _read(root: Path) -> tuple[list[Run], list[str]]:
    runs, faults = [], []
    for folder in run_folders(root):
        try:
            runs.append(read_run(folder))
        except SemirepError as error:
            faults.append(f"{error}; skipped")
    return runs, faults


def _unfinished_jobs(root: Path, runs: list[Run]) -> list[str]:
    """The jobs that some sweep planned, and that neither it nor a later command finished."""
    finished = {frozenset(essentials(each.description.overrides)) for each in runs}
    unfinished: dict[frozenset[str], str] = {}
    for sweep in (SweepFolder(plan.parent) for plan in sorted(root.glob(f"*/{PLAN}"))):
        for number, overrides in enumerate(sweep.plan()):
            status, job = sweep.status(number), essentials(overrides)
            if status and status.state == "skipped":
                finished.add(frozenset(job))
            failed = status and status.state == "failed" and f"failed: {' '.join(job)}: {status.message}"
            unfinished[frozenset(job)] = failed or f"missing: {' '.join(job)}"
    return [message for job, message in unfinished.items() if job not in finished]


def _unions_against_certified(study: Study, runs: list[Run]) -> dict[str, dict[str, float]]:
    folders, found = {each.description.instance["hash"]: each.folder for each in runs}, {}
    for row in study.rows:
        with suppress(SemirepError):  # an instance with analytic constraints has no certified front
            certified = reference_for(read_instance(folders[row.hash] / "instance.json")).front.values
            yardstick, union = Yardstick(certified), row.union()
            measures = yardstick.measure(union)
            found[row.label] = {
                "sites": len(union),
                "hv_short": yardstick.hypervolume(certified) - measures["hv"],
                "igd_plus": measures["igd_plus"],
                "epsilon": measures["epsilon"],
                "range_error": float(abs(Yardstick(union).ranges / yardstick.ranges - 1).max()),
            }
    return found
