"""The main job: from a config to a front, its quality, a run folder and an MLflow run."""

import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from semirep.analysis.decision.advice import Advice, advise
from semirep.analysis.indicators import Indicators
from semirep.analysis.repeats import Repeat, median_repeat
from semirep.config.job import Job
from semirep.config.tasks import SolveConfig
from semirep.errors import SemirepError
from semirep.model.front import Front
from semirep.model.site_list import some_of
from semirep.notices import warnings_in
from semirep.outputs.records.description import RunDescription, instance_facts, reference_facts
from semirep.outputs.records.environment import ENVIRONMENT, environment_of
from semirep.outputs.records.paths import RUNS
from semirep.outputs.records.run_folder import Run, check_vacant, finished_run, write_run
from semirep.outputs.records.shared_references import shared_reference
from semirep.outputs.records.titles import run_title
from semirep.outputs.records.writing import json_text
from semirep.outputs.reporter import Reporter
from semirep.outputs.text.summary import summary_lines
from semirep.outputs.text.terminal import what_was_read
from semirep.outputs.tracking.run_data import run_data
from semirep.solvers.base import Result
from semirep.solvers.reference import Reference, reference_for, reference_in
from semirep.version import __version__

_MOST_WARNINGS = 6


def solve(config: SolveConfig, reporter: Reporter) -> float:
    """Returns the mean HV."""
    started, job, folder = time.time(), config.job, config.folder
    if config.resume and (done := _already_done(config)):
        reporter.finished(done.metrics, [f"already done: {done.folder}"], skipped=True)
        return done.metrics["hv"]
    check_vacant(folder)
    reporter.note(job.notes if reporter.sweep else what_was_read(job.notes))

    doubts: dict[str, list[int]] = {}
    with _warnings_on_failure(job, reporter), reporter.progress(job.algorithm) as show:
        repeats, reference, interrupted = _repeats(job, reporter, show, doubts)
        if interrupted:
            job = job.stopped_after(len(repeats))
        show(1.0, "drawing")
        title = run_title(job.algorithm, job.instance.name, config.overrides, job.seeds)
        advice = _advice(job, reference)
        files, lacking = _files(job, repeats, reference, advice, title)
    warnings = [f"{job.algorithm}, seed {some_of(list(map(str, seeds)))}: {doubt}" for doubt, seeds in doubts.items()]
    description = _description(job, config.overrides, reference, title, reporter, started)
    description.notes.extend(f"warning: {warning}" for warning in warnings)
    run = write_run(folder, description, repeats, files | config.hydra_files)

    reporter.kept = f"The result is complete in {folder}; task=sync logs it to MLflow."
    reporter.finished(run.metrics, summary_lines(run, job.instance, reference, advice) + lacking)
    for warning in warnings[:_MOST_WARNINGS]:
        reporter.warn(warning)
    if len(warnings) > _MOST_WARNINGS:
        reporter.warn(f"{folder / 'run.json'} has {len(warnings) - _MOST_WARNINGS:,} more such warnings")
    config.tracking.log(run_data(run, config.name), reporter.warn)
    if interrupted:
        reporter.kept = f"What was found so far is in {folder}."
        raise KeyboardInterrupt
    return run.metrics["hv"]


@contextmanager
def _warnings_on_failure(job: Job, reporter: Reporter) -> Iterator[None]:
    """The readers' warnings wait for the end of the summary. If there is none, they may explain why."""
    try:
        yield
    except BaseException:
        reporter.note([] if reporter.sweep else [*warnings_in(job.notes)])
        raise


def _already_done(config: SolveConfig) -> Run | None:
    for key in filter(None, (config.job.key, config.earlier_key)):
        if done := finished_run(RUNS / config.name, key) or finished_run(config.folder, key):
            return done
    return None


def _repeats(
    job: Job, reporter: Reporter, show: Callable[[float, str], None], doubts: dict[str, list[int]]
) -> tuple[list[Repeat], Reference, bool]:
    """Return the measured repeats, their reference, and whether the user stopped them.

    `doubts` is filled with the solver's warnings, each with the seeds that gave it.
    """
    interrupted = False

    def attempt(seed: int) -> Result:
        done = seed - job.seeds.start
        note = f"repeat {done + 1} of {len(job.seeds)}" if len(job.seeds) > 1 else ""
        with reporter.stoppable() as asked_to_stop:

            def progress(share: float) -> bool:
                nonlocal interrupted
                show((done + share) / len(job.seeds), note)
                interrupted = job.solver.is_its_own_reference and asked_to_stop()
                return interrupted

            result = job.solver.solve(job.instance, job.budget, seed, progress, tell=lambda line: reporter.note([line]))
        for warning in result.warnings:
            doubts.setdefault(warning, []).append(seed)
        return result

    try:
        first = attempt(job.seeds[0])
    except SemirepError:
        if interrupted:
            raise KeyboardInterrupt from None
        if not job.instance.constraints and not job.instance.sites:
            reference_for(job.instance.with_facilities(1))  # says so instead, if there is no feasible site at all
        raise
    reference = reference_in(first, job.solver, job.budget, interrupted=interrupted)
    if reference is None:
        show(1 / len(job.seeds), "the reference front")
        reference = _usual_reference(job, first.front, reporter)
    elif reporter.sweep and job.instance.facilities > 1 and not (reference.unfinished or reference.end_gaps):
        # On a list this front is not the usual reference, and no job's measures may depend on the order of a sweep.
        own = reference
        shared_reference(reporter.sweep.references, job.instance_hash, lambda: own)
    indicators = Indicators(reference.front.values)
    repeats = [Repeat.measured(job.seeds[0], first, indicators)]
    for seed in job.seeds[1:]:
        if not interrupted:
            repeats.append(Repeat.measured(seed, attempt(seed), indicators))
    return repeats, reference, interrupted


def _usual_reference(job: Job, found: Front, reporter: Reporter) -> Reference:
    if reporter.sweep is None:
        return reference_for(job.instance, found.sites)
    return shared_reference(
        reporter.sweep.references, job.instance_hash, lambda: reference_for(job.instance, found.sites)
    )


def _advice(job: Job, reference: Reference) -> Advice | None:
    if job.shortlist is None:
        return None
    proposals = job.candidates.proposals if job.candidates else []
    return advise(job.instance, reference, job.shortlist, job.stability, proposals)


def _files(
    job: Job, repeats: list[Repeat], reference: Reference, advice: Advice | None, title: str
) -> tuple[dict[str, str | bytes], list[str]]:
    """Return the files by name, and a note for each that could not be written."""
    from semirep.outputs.pictures.files import pictures

    front = median_repeat(repeats).front
    files: dict[str, str | bytes] = {
        "instance.json": job.instance_text,
        ENVIRONMENT: json_text(environment_of(job.own_code)),
        **pictures(job.instance, front, reference, title),
    }
    if advice is None:
        return files, []
    from semirep.outputs.report.files import report_files

    of_the_report, lacking = report_files(job.instance, front, reference, advice)
    return files | of_the_report, lacking


def _description(
    job: Job, overrides: list[str], reference: Reference, title: str, reporter: Reporter, started: float
) -> RunDescription:
    return RunDescription(
        id=uuid.uuid4().hex,
        key=job.key,
        title=title,
        sweep=reporter.sweep.path.name if reporter.sweep else None,
        version=__version__,
        started=started,
        finished=time.time(),
        overrides=overrides,
        settings=dict(job.settings),
        instance=instance_facts(job.instance, job.instance_hash, job.map_hash),
        reference=reference_facts(reference),
        notes=job.notes,
    )
