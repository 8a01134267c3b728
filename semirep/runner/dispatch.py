"""The entry point that Hydra calls for each job, in this process or in a worker."""

import traceback
from contextlib import chdir, nullcontext, suppress
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from semirep.outputs.records.sweep_folder import Status
from semirep.outputs.reporter import Reporter
from semirep.outputs.tracking.helper import helper_started
from semirep.runner.command import current_command
from semirep.runner.failures import EXPECTED, JobFailed, one_line
from semirep.runner.process import prepared_process
from semirep.runner.sweep_reporter import SweepReporter, current_sweep


def run_task(composed: DictConfig) -> float | None:
    """Run one job. For `task=solve`, return the mean hypervolume, which a sweeper such as Optuna can maximise."""
    hydra, sweep = HydraConfig.get(), current_sweep()
    in_worker = current_command.get(None) is None
    if sweep:
        folder = str(Path(hydra.sweep.dir))
        status = Status("running", list(hydra.overrides.task), 0.0, name=composed.name, sweep_folder=folder)
        reporter: Reporter = SweepReporter(sweep, hydra.job.num, status)
    else:
        reporter = current_command.get().reporter
    # A sweep imports MLflow only once for all its jobs, so a helper would save it little.
    logs_once = not sweep and composed.task.name == "solve" and OmegaConf.select(composed, "tracking.enabled")
    try:
        with (
            prepared_process() if in_worker else nullcontext(),
            chdir(hydra.runtime.cwd),
            helper_started() if logs_once else nullcontext(),
        ):
            return _run_recipe(composed, reporter)
    except Exception as error:
        if not isinstance(reporter, SweepReporter):
            raise JobFailed from error
        with suppress(OSError):
            reporter.failed(one_line(error), None if isinstance(error, EXPECTED) else traceback.format_exc())
        return None
    finally:
        if composed.task.name == "solve":
            _remove_if_empty(Path(hydra.runtime.output_dir), Path(hydra.runtime.cwd))


def _run_recipe(composed: DictConfig, reporter: Reporter) -> float | None:
    """Run the configured task. The imports are late, so that `--help` and each task load only what they use."""
    from semirep.config import tasks

    match config := tasks.task_config(composed, HydraConfig.get()):
        case tasks.SolveConfig():
            from semirep.tasks.solve import solve

            return solve(config, reporter)
        case tasks.CompareConfig():
            from semirep.tasks.compare import compare

            compare(config, reporter)
        case tasks.SyncConfig():
            from semirep.tasks.sync import sync

            sync(config, reporter)
        case tasks.UiConfig():
            from semirep.tasks.ui import ui

            ui(config, reporter)
        case _:
            from semirep.tasks.calibrate import calibrate

            calibrate(config, reporter)
    return None


def _remove_if_empty(folder: Path, start: Path) -> None:
    """Remove the empty folder of a job that was refused, which Hydra creates before the job starts.

    The parent folders stay, because another command may be using them.
    """
    if folder != start:
        with suppress(OSError):
            folder.rmdir()
