"""The main job: from a config to a front, its quality, a run folder and an MLflow run."""

import os
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from hydra.core.hydra_config import HydraConfig
from omegaconf import OmegaConf

from semirep.analysis.decision import Decision, decide
from semirep.analysis.indicators import Yardstick
from semirep.analysis.repeats import Repeat, median_repeat
from semirep.config.job import Job, job_of
from semirep.config.saving import config_text
from semirep.errors import SemirepError
from semirep.outputs.entries import run_entry
from semirep.outputs.layout import RUNS, checked_name
from semirep.outputs.run_folder import Description, check_vacant, finished_run, write_run
from semirep.outputs.summary import summary_lines
from semirep.outputs.sweep_folder import essentials
from semirep.solvers.base import Result
from semirep.solvers.reference import Reference, reference_for, reference_in
from semirep.tasks import interruption
from semirep.tasks.audience import Audience, current_sweep
from semirep.version import __version__

# What the title of a run says anyway, or need not say.
_IN_TITLE = (
    "algorithm",
    "problem",
    "problem.cities",
    "problem.seed",
    "problem.path",
    "problem.name",
    "experiment",
    "repeats",
    "seed",
)
_FILE_KEYS = ("problem.towns", "problem.region", "problem.protected", "problem.columns", "candidates", "report")


def run(config: dict[str, Any], audience: Audience) -> float:
    started, hydra = time.time(), HydraConfig.get()
    folder, name = _nearby(Path(hydra.runtime.output_dir)), checked_name(config["name"])
    job = job_of(config, hydra.runtime.choices)
    if config["resume"] and (done := finished_run(RUNS / name, job.key) or finished_run(folder, job.key)):
        audience.finished(done, [f"already done: {done.folder}"], skipped=True)
        return done.metrics["hv"]
    check_vacant(folder)
    audience.note(job.notes)

    title = _title(job, list(hydra.overrides.task))
    with audience.progress(job.settings.get("algorithm", "solving")) as show:
        repeats, reference = _solve(job, show)
        show(1.0, "drawing")
        decision = _decision(job, reference)
        files = _files(job, repeats, reference, decision, title)
    files[".hydra/config.yaml"] = config_text(config | {"tracking": config["tracking"] | {"uri": None}})
    files[".hydra/overrides.yaml"] = OmegaConf.to_yaml(hydra.overrides.task)
    record = write_run(folder, _description(job, reference, title, started), repeats, files)

    interruption.kept(f"The result is complete in {folder}; task=sync logs it to MLflow.")
    audience.finished(record, summary_lines(record, job.instance, reference, decision))
    audience.track(config["tracking"], run_entry(record, name))
    return record.metrics["hv"]


def _solve(job: Job, show: Callable[[float, str], None]) -> tuple[list[Repeat], Reference]:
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
    yardstick = Yardstick(reference.front.values)
    repeats = [Repeat.measured(job.seeds[0], first, yardstick)]
    repeats += [Repeat.measured(seed, attempt(seed), yardstick) for seed in job.seeds[1:]]
    return repeats, reference


def _decision(job: Job, reference: Reference) -> Decision | None:
    if job.wishes is None:
        return None
    names, sites = (job.candidates.names, job.candidates.sites) if job.candidates else ([], np.empty((0, 2)))
    return decide(job.instance, reference.front, job.wishes, names, sites)


def _files(
    job: Job, repeats: list[Repeat], reference: Reference, decision: Decision | None, title: str
) -> dict[str, str | bytes]:
    from semirep.outputs.plots import pictures

    front = median_repeat(repeats).front
    files: dict[str, str | bytes] = {
        "instance.json": job.instance_text,
        **pictures(job.instance, front, reference, title),
    }
    if decision:
        from semirep.outputs.report import report_page
        from semirep.outputs.site_files import site_files

        files |= site_files(job.instance, front, decision)
        files["report.html"] = report_page(job.instance, reference, decision, job.notes)
    return files


def _title(job: Job, overrides: list[str]) -> str:
    """The algorithm, the instance, and whatever else the user set."""
    keys = {each: each.lstrip("+~").partition("=")[0] for each in essentials(overrides)}
    others = [each for each, key in keys.items() if key not in _IN_TITLE and not key.startswith(_FILE_KEYS)]
    seeds = f"seed {job.seeds[0]}" if len(job.seeds) == 1 else f"seeds {job.seeds[0]}–{job.seeds[-1]}"
    return ", ".join([f"{job.settings.get('algorithm')} on {job.instance.name}", *others, seeds])


def _description(job: Job, reference: Reference, title: str, started: float) -> Description:
    instance, values, sweep = job.instance, reference.front.values, current_sweep()
    return Description(
        id=uuid.uuid4().hex,
        key=job.key,
        title=title,
        sweep=sweep.path.name if sweep else None,
        version=__version__,
        started=started,
        finished=time.time(),
        overrides=list(HydraConfig.get().overrides.task),
        settings=job.settings,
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
            "hv": Yardstick(values).hypervolume(values),
            "ideal": values.min(axis=0).tolist(),
            "nadir": values.max(axis=0).tolist(),
        },
        notes=job.notes,
    )


def _nearby(path: Path) -> Path:
    """Relative to the working folder, if it is inside it."""
    return Path(os.path.relpath(path)) if path.is_relative_to(Path.cwd()) else path
