"""Ctrl-C ends the command within two seconds and says what was kept, also inside compiled code."""

import multiprocessing
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable

from semirep.outputs.console import complain

EXIT_CODE = 130
_GRACE_SECONDS = 1.0
_said = threading.Lock()
_kept: list[Callable[[], str]] = [lambda: "Nothing of this job was kept; earlier results are untouched."]


def kept(message: str | Callable[[], str]) -> None:
    """Set what an interruption from now on will say. A sweep's own account outlasts those of its jobs."""
    if callable(message):
        _kept.append(message)
    else:
        _kept[0] = lambda: message


def say_what_was_kept() -> None:
    if _said.acquire(blocking=False):
        complain(f"Interrupted. {_kept[-1]()}")


def watch() -> None:
    """Python raises KeyboardInterrupt only between its own instructions, so a thread ends what does not stop.

    That is safe because every file appears by rename.
    """
    listener, bell = socket.socketpair()
    bell.setblocking(False)
    signal.set_wakeup_fd(bell.fileno())
    threading.Thread(target=_end_after_grace, args=(listener, bell), daemon=True).start()


def _end_after_grace(listener: socket.socket, _open_bell: socket.socket) -> None:
    while listener.recv(1)[0] != signal.SIGINT:
        pass
    time.sleep(_GRACE_SECONDS)
    for worker in multiprocessing.active_children():
        worker.terminate()
    if sys.stderr.isatty():
        sys.stderr.write("\r\x1b[K\x1b[?25h")  # the progress bar hid the cursor
    say_what_was_kept()
    os._exit(EXIT_CODE)


def spare_workers() -> None:
    """Workers started from now on inherit a blocked SIGINT: this process ends them, and they print nothing."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
