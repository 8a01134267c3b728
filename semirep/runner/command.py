"""The state of one command. It is discarded afterwards, because in IPython one process runs many commands."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from hydra.experimental.callback import Callback
from omegaconf import DictConfig

from semirep.config.sweeps import sweep_config
from semirep.outputs.text.terminal import complain
from semirep.runner.failures import JobFailed
from semirep.runner.interruption import StoppableReporter, ended_soon_after_ctrl_c
from semirep.runner.process import prepared_process, restored_environment
from semirep.runner.sweep import Sweep
from semirep.runner.sweep_reporter import SWEEP_VARIABLE


class Command:
    def __init__(self) -> None:
        self.reporter = StoppableReporter()
        self.sweep: Sweep | None = None
        self._said = threading.Lock()

    def say_what_was_kept(self) -> None:
        """Tell the user which results were kept. Only the first thread that notices the interruption prints."""
        if self._said.acquire(blocking=False):
            complain(f"Interrupted. {self.sweep.kept() if self.sweep else self.reporter.kept}")


# Hydra creates the callback and calls the task itself, so the command cannot be passed to them as an argument.
current_command: ContextVar[Command] = ContextVar("current_command")


@contextmanager
def running_command() -> Iterator[Command]:
    """Yield a new command, and afterwards restore the process's environment, signal handling and logging."""
    command = Command()
    token = current_command.set(command)
    try:
        with (
            prepared_process(),
            restored_environment(),
            ended_soon_after_ctrl_c(command.reporter, command.say_what_was_kept),
        ):
            os.environ.pop(SWEEP_VARIABLE, None)
            yield command
    finally:
        current_command.reset(token)


class SweepCallback(Callback):
    def on_multirun_start(self, config: DictConfig, **_: Any) -> None:
        try:
            current_command.get().sweep = Sweep(sweep_config(config))
        except Exception as error:  # Hydra would turn an ordinary exception into a warning and continue.
            raise JobFailed from error
