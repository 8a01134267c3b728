"""The command line: starts Hydra, hands over to a task, and turns the user's errors into one line."""

import io
import os
import sys

import hydra
from hydra.errors import HydraException

from semirep.config.setup import CONF, prepare_hydra
from semirep.outputs.console import complain
from semirep.tasks import interruption, sweep
from semirep.tasks.audience import SWEEP_VARIABLE
from semirep.tasks.dispatch import EXPECTED, Failed, one_line, prepare_process, refuse_password, run_task


def main() -> int:
    tracebacks = os.environ.get("HYDRA_FULL_ERROR") == "1"
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then raises its errors instead of printing them
    os.environ.pop(SWEEP_VARIABLE, None)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    prepare_process()
    interruption.watch()
    try:
        return 0 if _run() else 1
    except KeyboardInterrupt:
        interruption.say_what_was_kept()
        return interruption.EXIT_CODE
    except (Exception, Failed) as raised:
        error = raised.__cause__ if isinstance(raised, Failed) and raised.__cause__ else raised
        # What fails outside a job is the config or the launcher; a job's unexpected error is a bug.
        if tracebacks or (isinstance(raised, Failed) and not isinstance(error, (*EXPECTED, HydraException))):
            raise error from error.__cause__
        for begun in sweep.running:
            if not begun.discard_if_unstarted():
                begun.summarise()
        complain(f"error: {one_line(error)}")
        return 1


def _run() -> bool:
    for argument in sys.argv[1:]:
        if "tracking.uri" in argument:
            refuse_password(argument)
    prepare_hydra()
    try:
        hydra.main(str(CONF), "config", version_base="1.3")(run_task)()
    finally:
        for begun in sweep.running:
            begun.stop()
    return all(begun.summarise() for begun in sweep.running)


if __name__ == "__main__":
    sys.exit(main())
