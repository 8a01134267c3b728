"""A second process that imports MLflow while the job solves, and then logs the job's result.

The import takes longer than most jobs do. A thread would not help, because importing holds the GIL.
"""

import gc
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

# The helper takes the job's module search path. It ignores Ctrl-C, because the job handles that and ends the helper.
_START = f"""
import os, pickle, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = pickle.load(sys.stdin.buffer)
from {__name__} import serve
serve()
os._exit(0)
"""

_waiting: ContextVar["subprocess.Popen[bytes] | None"] = ContextVar("waiting_helper", default=None)


@contextmanager
def helper_started() -> Iterator[None]:
    """Start the helper, so that `logged_by_helper` can be used once. Without a helper, the job logs by itself."""
    process = None
    if "mlflow" not in sys.modules and sys.executable:
        with suppress(OSError):
            pipe = subprocess.PIPE
            command = [sys.executable, "-P", "-c", _START]
            process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
            _send(process, sys.path)
    token = _waiting.set(process)
    try:
        yield
    finally:
        _waiting.reset(token)
        if process:
            process.kill()
            with suppress(OSError, ValueError):
                process.communicate()


def logged_by_helper(uri: str | None, data: Any) -> list[str] | None:
    """Have the helper log a `RunData`, and return its errors. None means that the caller must log the data itself."""
    process = _waiting.get()
    _waiting.set(None)
    if process is None or process.stdout is None:
        return None
    try:
        _send(process, (uri, data))
        if not process.stdout.read(1):
            return None
    except OSError:
        return None
    try:
        return list(pickle.load(process.stdout))
    except (EOFError, pickle.UnpicklingError):
        return ["the process that logs to MLflow was ended"]


def _send(process: "subprocess.Popen[bytes]", message: object) -> None:
    assert process.stdin
    pickle.dump(message, process.stdin)
    process.stdin.flush()


def serve() -> None:
    """Run the helper process. It sends one byte when it has received the data, and its errors when it is done."""
    gc.disable()  # The helper lives only for seconds, and nearly all its objects stay in use.
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    from semirep.outputs.tracking.tracker import import_mlflow, log_errors

    import_mlflow()
    uri, data = pickle.load(sys.stdin.buffer)
    answers.write(b".")
    answers.flush()
    pickle.dump(log_errors(uri, data), answers)
    answers.flush()
