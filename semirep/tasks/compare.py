"""From the run folders of a name to the tables, figures and tests of a paper."""

from contextlib import suppress
from dataclasses import replace

from semirep.analysis.indicators import Indicators
from semirep.analysis.study.facility_counts import FacilityCounts, facility_counts
from semirep.analysis.study.grouping import FinishedJob, study_of
from semirep.analysis.study.swept_numbers import swept_numbers
from semirep.analysis.study.table import COMPARED, Study
from semirep.config.tasks import CompareConfig
from semirep.errors import SemirepError, brief
from semirep.inputs.instance_file import read_instance, read_unconstrained
from semirep.outputs.records.common_references import on_common_references
from semirep.outputs.records.failures import failures_under
from semirep.outputs.records.paths import RUNS, experiment_folders
from semirep.outputs.records.run_folder import MARK, Run, read_run, run_folders
from semirep.outputs.records.sweep_folder import unfinished_jobs
from semirep.outputs.reporter import Reporter
from semirep.outputs.text.terminal import say
from semirep.outputs.tracking.run_data import comparison_data
from semirep.plural import count
from semirep.solvers.reference import reference_for

_MOST_GAPS_SHOWN = 20


def compare(config: CompareConfig, reporter: Reporter) -> None:
    for name in config.names:
        _check_name(name)
    reporter.kept = "The runs and any earlier comparison are untouched."
    runs, failures, study, gaps = _read_study(config.names)
    for gap in gaps[:_MOST_GAPS_SHOWN]:
        reporter.warn(gap)
    if len(gaps) > _MOST_GAPS_SHOWN:
        reporter.warn(f"the page lists {len(gaps) - _MOST_GAPS_SHOWN} more")
    if not runs:
        raise SemirepError(f"no folder under {RUNS / config.name} can be read")

    from semirep.analysis.study.findings import evidence
    from semirep.outputs.comparison.facility_counts import how_many
    from semirep.outputs.comparison.page import Comparison, write_comparison

    folder, unions = RUNS / config.name / "comparison", {}
    with reporter.progress("comparing") as show:
        if config.reference == "union":
            folder, unions = folder.with_name("comparison-union"), _unions_against_certified(study, runs)
            runs = _against_the_unions(study, runs)
            study = replace(study, rows=[row.against_union() for row in study.rows])
        tested = {measure: evidence(study, measure) for measure in COMPARED}
        comparison = Comparison(
            config.name,
            study,
            tested,
            config.reference,
            gaps,
            unions,
            _facility_counts(study, runs, reporter),
            swept_numbers([_as_job(run) for run in runs + failures], study),
            runs,
            failures,
        )
        wanted, folder = folder, write_comparison(folder, comparison, config.pdf, show)
    if folder != wanted:
        reporter.warn(f"{wanted} is open in another program, so it still holds the earlier comparison")
    settings, instances = count(len(study.columns), "setting"), count(len(study.rows), "instance")
    say(
        f"{count(study.runs, 'run')} of {settings} on {instances}, against {comparison.reference_label}",
        *comparison.findings,
        *(f"The page plots each measure against {swept.key}." for swept in comparison.swept),
        *dict.fromkeys(map(how_many, comparison.counts)),
        f"files: {folder} (open {folder / 'index.html'})",
    )
    config.tracking.log(comparison_data(folder, config.name), reporter.warn)


def _check_name(name: str) -> None:
    names = [root.name for root in experiment_folders() if any((each / MARK).exists() for each in run_folders(root))]
    if name not in names:
        known = f"the names there are: {', '.join(names)}" if names else "nothing has been run from this folder yet"
        raise SemirepError(f"name={brief(name)} has no finished runs under {RUNS}/; {known}")


def _read_study(names: list[str]) -> tuple[list[Run], list[Run], Study, list[str]]:
    """Return the sound runs, the jobs that found no plan, the study of both, and a line for each job that it lacks."""
    runs, gaps = [], []
    for folder in (folder for name in names for folder in run_folders(RUNS / name)):
        try:
            runs.append(read_run(folder))
        except SemirepError as error:
            gaps.append(f"{error}; skipped")
    runs = on_common_references(runs, gaps)
    # An instance on which every setting failed tells none of them apart.
    solved = {run.description.instance["hash"] for run in runs}
    every_failure = (each for name in names for each in failures_under(RUNS / name, gaps.append))
    failures = [each for each in every_failure if each.description.instance["hash"] in solved]
    study = study_of([_as_job(run) for run in runs + failures])
    for name in names:
        gaps += unfinished_jobs(RUNS / name, (run.description.overrides for run in runs + failures))
    for row in study.rows:
        gaps += [f"no run of {column} on {row.label}" for column in study.columns if column not in row.cells]
    return runs, failures, study, gaps


def _facility_counts(study: Study, runs: list[Run], reporter: Reporter) -> list[FacilityCounts]:
    folders, found = {run.description.instance["hash"]: run.folder for run in runs}, []
    for rows in study.facility_sweeps:
        try:
            found.append(facility_counts(read_unconstrained(folders[rows[0].hash] / "instance.json"), rows))
        except SemirepError as error:
            reporter.warn(f"{error}; its numbers of facilities are not drawn")
    return found


def _as_job(run: Run) -> FinishedJob:
    about = run.description
    return FinishedJob(
        about.instance, about.settings, about.reference["certified"], run.repeats, about.reference.get("proved_epsilon")
    )


def _against_the_unions(study: Study, runs: list[Run]) -> list[Run]:
    indicators = {row.hash: Indicators(row.union()) for row in study.rows}
    return [
        replace(
            run, repeats=[each.measured_again(indicators[run.description.instance["hash"]]) for each in run.repeats]
        )
        for run in runs
    ]


def _unions_against_certified(study: Study, runs: list[Run]) -> dict[str, dict[str, float]]:
    folders, found = {run.description.instance["hash"]: run.folder for run in runs}, {}
    for row in study.rows:
        with suppress(SemirepError):  # an instance with analytic constraints has no certified front
            certified = reference_for(read_instance(folders[row.hash] / "instance.json"), tight=True)
            found[row.label] = row.union_against(certified.front.values)
    return found
