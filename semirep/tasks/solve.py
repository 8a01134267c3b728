"""The main job: from a config to a front, its quality, a run folder and an MLflow run."""

import time
import uuid
from collections.abc import Callable

import numpy as np

from semirep.analysis.decision.decision import Decision, decide
from semirep.analysis.indicators import Indicators
from semirep.analysis.repeats import Repeat, median_repeat
from semirep.config.job import Job
from semirep.config.tasks import SolveConfig
from semirep.errors import SemirepError
from semirep.outputs.records.paths import RUNS
from semirep.outputs.records.run_folder import RunDescription, check_vacant, finished_run, write_run
from semirep.outputs.records.titles import run_title
from semirep.outputs.reporter import Reporter
from semirep.outputs.summary import summary_lines
from semirep.outputs.tracking.run_data import run_data
from semirep.solvers.base import Result
from semirep.solvers.reference import Reference, reference_for, reference_in
from semirep.version import __version__


def solve(config: SolveConfig, reporter: Reporter) -> float:
    """Returns the mean HV."""
    started, job, folder = time.time(), config.job, config.folder
    if config.resume and (done := finished_run(RUNS / config.name, job.key) or finished_run(folder, job.key)):
        reporter.finished(done.metrics, [f"already done: {done.folder}"], skipped=True)
        return done.metrics["hv"]
    check_vacant(folder)
    reporter.note(job.notes)

    title = run_title(job.algorithm, job.instance.name, config.overrides, job.seeds)
    with reporter.progress(job.algorithm) as show:
        repeats, reference = _repeats(job, show)
        show(1.0, "drawing")
        decision = _decision(job, reference)
        files = _files(job, repeats, reference, decision, title) | config.hydra_files
    run = write_run(folder, _description(config, reference, title, reporter.sweep_name, started), repeats, files)

    reporter.kept = f"The result is complete in {folder}; task=sync logs it to MLflow."
    reporter.finished(run.metrics, summary_lines(run, job.instance, reference, decision))
    config.tracking.log(run_data(run, config.name), reporter.warn)
    return run.metrics["hv"]


def _repeats(job: Job, show: Callable[[float, str], None]) -> tuple[list[Repeat], Reference]:
    def attempt(seed: int) -> Result:
        done = seed - job.seeds.start
        note = f"repeat {done + 1} of {len(job.seeds)}" if len(job.seeds) > 1 else ""
        return job.solver.solve(
            job.instance, job.budget, seed, lambda share: show((done + share) / len(job.seeds), note)
        )

    try:
        first = attempt(job.seeds[0])
    except SemirepError:
        if not job.instance.constraints:
            reference_for(job.instance)  # says so instead, if there is no feasible site at all
        raise
    reference = reference_in(first) or reference_for(job.instance, first.front.sites)
    indicators = Indicators(reference.front.values)
    repeats = [Repeat.measured(job.seeds[0], first, indicators)]
    repeats += [Repeat.measured(seed, attempt(seed), indicators) for seed in job.seeds[1:]]
    return repeats, reference


def _decision(job: Job, reference: Reference) -> Decision | None:
    if job.shortlist is None:
        return None
    names, sites = (job.candidates.names, job.candidates.sites) if job.candidates else ([], np.empty((0, 2)))
    return decide(job.instance, reference.front, job.shortlist, names, sites)


def _files(
    job: Job, repeats: list[Repeat], reference: Reference, decision: Decision | None, title: str
) -> dict[str, str | bytes]:
    from semirep.outputs.pictures import pictures

    front = median_repeat(repeats).front
    files: dict[str, str | bytes] = {
        "instance.json": job.instance_text,
        **pictures(job.instance, front, reference, title),
    }
    if decision:
        from semirep.outputs.report.page import report_page
        from semirep.outputs.report.site_files import site_files

        files |= site_files(job.instance, front, decision)
        files["report.html"] = report_page(job.instance, reference, decision, job.notes)
    return files


def _description(
    config: SolveConfig, reference: Reference, title: str, sweep: str | None, started: float
) -> RunDescription:
    job, values = config.job, reference.front.values
    instance = job.instance
    return RunDescription(
        id=uuid.uuid4().hex,
        key=job.key,
        title=title,
        sweep=sweep,
        version=__version__,
        started=started,
        finished=time.time(),
        overrides=config.overrides,
        settings=dict(job.settings),
        instance={
            "name": instance.name,
            "hash": job.instance_hash,
            "cities": len(instance.cities),
            "crs": instance.crs,
        },
        reference={
            "certified": reference.proved_epsilon is not None,
            "proved_epsilon": reference.proved_epsilon,
            "sites": len(values),
            "hv": Indicators(values).hypervolume(values),
            "ideal": values.min(axis=0).tolist(),
            "nadir": values.max(axis=0).tolist(),
        },
        notes=job.notes,
    )
