"""The command line: starts Hydra, hands over to a task, and turns the user's errors into one line."""

import os
import sys
from pathlib import Path

import hydra
from hydra.errors import HydraException

from semirep.config.setup import CONF, prepare_hydra
from semirep.outputs.text.terminal import complain
from semirep.runner.arguments import for_hydra
from semirep.runner.command import Command, running_command
from semirep.runner.dispatch import run_task
from semirep.runner.failures import EXPECTED, JobFailed, one_line
from semirep.runner.interruption import EXIT_CODE


def main() -> int:
    tracebacks = os.environ.get("HYDRA_FULL_ERROR") == "1"
    with running_command() as command:
        try:
            _run_hydra(command)
            return 0 if command.sweep is None or command.sweep.summarise() else 1
        except KeyboardInterrupt:
            command.say_what_was_kept()
            return EXIT_CODE
        except (Exception, JobFailed) as raised:
            error = raised.__cause__ if isinstance(raised, JobFailed) and raised.__cause__ else raised
            # What fails outside a job is the config or the launcher; a job's unexpected error is a bug.
            is_bug = isinstance(raised, JobFailed) and not isinstance(error, (*EXPECTED, HydraException))
            if tracebacks or is_bug:
                raise error from error.__cause__
            if command.sweep and not command.sweep.discard_if_unstarted():
                command.sweep.summarise()
            complain(f"error: {one_line(error)}")
            return 1


def script() -> int:
    """The `semirep` command. Like `python -m semirep`, it finds the user's own modules in the working folder."""
    sys.path.insert(0, str(Path.cwd()))
    return main()


def _run_hydra(command: Command) -> None:
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then raises its errors instead of printing them
    prepare_hydra()
    given = sys.argv[1:]
    try:
        sys.argv[1:] = for_hydra(given)
        hydra.main(str(CONF), "config", version_base="1.3")(run_task)()
    finally:
        sys.argv[1:] = given
        if command.sweep:  # Hydra tells no callback when a sweep ends badly
            command.sweep.stop()


if __name__ == "__main__":
    sys.exit(main())
