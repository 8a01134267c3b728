"""The main job: from a config to a front, its quality, a run folder and an MLflow run."""

import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial

from semirep.analysis.decision.advice import Advice, advise
from semirep.analysis.indicators import Indicators, on_useless_hv
from semirep.analysis.repeats import Repeat, median_repeat
from semirep.config.job import Job
from semirep.config.tasks import SolveConfig
from semirep.errors import SemirepError
from semirep.model.front import Front
from semirep.model.site_list import some_of
from semirep.notices import warnings_in
from semirep.outputs.records.common_references import Earlier
from semirep.outputs.records.description import (
    NO_REFERENCE,
    ReferenceFacts,
    RunDescription,
    instance_facts,
    reference_facts,
)
from semirep.outputs.records.environment import ENVIRONMENT, environment_of
from semirep.outputs.records.failures import FAILURE, write_failure
from semirep.outputs.records.paths import RUNS
from semirep.outputs.records.run_folder import Run, check_vacant, runs_mentioning, write_run
from semirep.outputs.records.shared_references import shared_reference
from semirep.outputs.records.titles import run_title
from semirep.outputs.records.writing import json_text
from semirep.outputs.reporter import Reporter
from semirep.outputs.text.summary import summary_lines
from semirep.outputs.text.terminal import what_was_read
from semirep.outputs.tracking.run_data import run_data
from semirep.plural import count
from semirep.solvers.meter import Budget
from semirep.solvers.reference import Reference, reference_for, reference_in
from semirep.solvers.results import NoFeasiblePlan, Result
from semirep.version import __version__

_MOST_WARNINGS = 6
_NO_PLAN = "it found no feasible plan. That counts as an HV of 0, and the other indicators leave it out"


def solve(config: SolveConfig, reporter: Reporter) -> float:
    """Returns the mean HV."""
    started, job, folder = time.time(), config.job, config.folder
    if config.resume and (done := _already_done(config)):
        reporter.finished(done.metrics, [f"already done: {done.folder}"], skipped=True)
        return done.metrics["hv"]
    check_vacant(folder)
    reporter.note(job.notes if reporter.sweep else what_was_read(job.notes))

    if earlier := _earlier_repeats(config):
        reporter.note([f"resumed: {len(earlier)} of the {count(len(job.seeds), 'seed')} are taken from earlier runs"])
    with _warnings_on_failure(job, reporter), reporter.progress(job.algorithm) as show:
        attempts = _Attempts(job, reporter, show, waiting=[seed for seed in job.seeds if seed not in earlier])
        with _recording_a_failure(config, attempts, started):
            found = _first_front(attempts, earlier)
        reference = _reference(attempts, found)
        repeats = _measured_repeats(attempts, earlier, reference)
        if attempts.interrupted:
            job = job.stopped_after(len(repeats))
        show(1.0, "drawing")
        title = run_title(job.algorithm, job.instance.name, config.overrides, job.seeds)
        advice = _advice(job, reference)
        files, lacking = _files(job, repeats, reference, advice, title)
    description = _description(job, config.overrides, reference_facts(reference), title, reporter, started)
    warnings = attempts.warnings + _misleading_measures(job, repeats, description)
    description.notes.extend(f"warning: {warning}" for warning in warnings)
    run = write_run(folder, description, repeats, files | config.hydra_files)
    (folder / FAILURE).unlink(missing_ok=True)  # The job has taken the place of one that failed.

    reporter.kept = f"The result is complete in {folder}; task=sync logs it to MLflow."
    reporter.finished(run.metrics, summary_lines(run, job.instance, reference, advice) + lacking)
    for warning in warnings[:_MOST_WARNINGS]:
        reporter.warn(warning)
    if len(warnings) > _MOST_WARNINGS:
        reporter.warn(f"{folder / 'run.json'} has {len(warnings) - _MOST_WARNINGS:,} more such warnings")
    config.tracking.log(run_data(run, config.name), reporter.warn)
    if attempts.interrupted:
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
    keys, roots = filter(None, (config.job.key, config.earlier_key)), (RUNS / config.name, config.folder)
    return next((run for key in keys for root in roots for run in runs_mentioning(root, key)), None)


def _earlier_repeats(config: SolveConfig) -> dict[int, Earlier]:
    """With `resume`, return the seeds that a job has run already which differs from this one only in its seeds."""
    job, earlier = config.job, dict[int, Earlier]()
    if config.resume and job.solver.is_seeded:
        for run in runs_mentioning(RUNS / config.name, job.instance_hash, job.differs_only_in_seeds):
            earlier = {each.seed: Earlier(run, each) for each in run.repeats if each.seed in job.seeds} | earlier
    # Failures alone cannot make a job, and only running them again gives their error.
    return earlier if not all(each.repeat.has_failed for each in earlier.values()) else {}


@dataclass
class _Attempts:
    """Runs a job's seeds one at a time, and remembers what went wrong."""

    job: Job
    reporter: Reporter
    show: Callable[[float, str], None]
    waiting: list[int]
    unmeasured: dict[int, Result] = field(default_factory=dict)
    """The results that came before there was a reference, by their seeds."""
    failures: list[NoFeasiblePlan] = field(default_factory=list)
    interrupted: bool = False
    seeds_by_warning: dict[str, list[int]] = field(default_factory=dict)

    @property
    def warnings(self) -> list[str]:
        return [
            f"{self.job.algorithm}, seed {some_of(list(map(str, seeds)))}: {warning}"
            for warning, seeds in self.seeds_by_warning.items()
        ]

    def run_next(self) -> tuple[int, Result]:
        """Return the next seed and its result, whose front is empty if no plan was found."""
        seed = self.waiting.pop(0)
        try:
            result = self._run(seed)
        except NoFeasiblePlan as failure:
            self.failures.append(failure)
            result = replace(failure.result, warnings=(*failure.result.warnings, _NO_PLAN))
        for warning in result.warnings:
            self.seeds_by_warning.setdefault(warning, []).append(seed)
        return seed, result

    def _run(self, seed: int) -> Result:
        job, done = self.job, seed - self.job.seeds.start
        note = f"repeat {done + 1} of {len(job.seeds)}" if len(job.seeds) > 1 else ""
        with self.reporter.stoppable() as asked_to_stop:

            def progress(share: float) -> bool:
                self.show((done + share) / len(job.seeds), note)
                self.interrupted = job.solver.is_its_own_reference and asked_to_stop()
                return self.interrupted

            return job.solver.solve(
                job.instance, job.budget, seed, progress, tell=lambda line: self.reporter.note([line])
            )


def _first_front(attempts: _Attempts, earlier: dict[int, Earlier]) -> Front:
    """Run seeds until one has found a plan, as the search for the reference may need to start from it."""
    for each in earlier.values():
        if not each.repeat.has_failed:
            return each.repeat.front
    job = attempts.job
    try:
        while attempts.waiting:
            seed, result = attempts.run_next()
            attempts.unmeasured[seed] = result
            if len(result.front):
                return result.front
            if job.solver.is_its_own_reference:  # Another seed would repeat the same search.
                break
        raise attempts.failures[0]
    except SemirepError:
        if attempts.interrupted:
            raise KeyboardInterrupt from None
        if not job.instance.constraints and not job.instance.sites:
            reference_for(job.instance.with_facilities(1))  # says so instead, if there is no feasible site at all
        raise


@contextmanager
def _recording_a_failure(config: SolveConfig, attempts: _Attempts, started: float) -> Iterator[None]:
    """If no seed finds a plan, leave a record, so that a comparison counts that against the setting.

    Imported files leave none: if none of them holds a feasible plan, they are most likely for another instance.
    """
    try:
        yield
    except NoFeasiblePlan as failure:
        job = config.job
        if job.solver.is_seeded and failure in attempts.failures:
            title = run_title(job.algorithm, job.instance.name, config.overrides, job.seeds)
            description = _description(job, config.overrides, NO_REFERENCE, title, attempts.reporter, started)
            write_failure(config.folder, description, attempts.unmeasured)
        raise


def _reference(attempts: _Attempts, found: Front) -> Reference:
    """Return the solver's own front if it can serve as the reference, and otherwise search for the usual one."""
    job, sweep, first = attempts.job, attempts.reporter.sweep, next(iter(attempts.unmeasured.values()), None)
    own = reference_in(first, job.solver, job.budget, interrupted=attempts.interrupted) if first else None
    if own is None:
        attempts.show(1 / len(job.seeds), "the reference front")
        usual = partial(reference_for, job.instance, found.sites)
        return shared_reference(sweep.references, job.instance_hash, usual) if sweep else usual()
    # On a list this front is not the usual reference, and no job's measures may depend on the order of a sweep.
    if sweep and job.instance.facilities > 1 and not (own.unfinished or own.end_gaps):
        shared_reference(sweep.references, job.instance_hash, lambda: own)
    return own


def _measured_repeats(attempts: _Attempts, earlier: dict[int, Earlier], reference: Reference) -> list[Repeat]:
    """Run the seeds that still wait, and return all repeats. Each is measured at once, which frees its snapshots."""
    indicators = Indicators(reference.front.values)
    repeats = [each.measured_against(reference, attempts.job.instance) for each in earlier.values()]
    repeats += [Repeat.measured(seed, result, indicators) for seed, result in attempts.unmeasured.items()]
    while attempts.waiting and not attempts.interrupted:
        repeats.append(Repeat.measured(*attempts.run_next(), indicators))
    return sorted(repeats, key=lambda repeat: repeat.seed)


def _misleading_measures(job: Job, repeats: list[Repeat], description: RunDescription) -> list[str]:
    """Return warnings for researchers. A planner's report uses none of the measures."""
    warnings = on_useless_hv({job.instance.name: description.reference["hv"]}) if job.shortlist is None else []
    limit = job.budget.evaluations
    if (
        job.budget.seconds
        and limit
        and limit == Budget().evaluations
        and any(each.measures["evaluations"] >= limit for each in repeats)
    ):
        warnings.append(
            f"budget.seconds={job.budget.seconds:g} was not used up, as the default limit of {limit:,} evaluations "
            "came first. To run for the whole time, add budget.evaluations=null"
        )
    return warnings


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
    job: Job, overrides: list[str], reference: ReferenceFacts, title: str, reporter: Reporter, started: float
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
        reference=reference,
        notes=job.notes,
    )
