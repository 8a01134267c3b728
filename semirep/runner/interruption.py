"""Ctrl-C ends the command within two seconds, also inside compiled code."""

import multiprocessing
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

EXIT_CODE = 130
_GRACE_SECONDS = 1.0


@contextmanager
def ended_soon_after_ctrl_c(say_what_was_kept: Callable[[], None]) -> Iterator[None]:
    """Python raises KeyboardInterrupt only between its own instructions, so a thread ends what does not stop.

    That is safe because every file appears by rename.
    """
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    finished = threading.Event()

    def watch() -> None:
        # Python writes the number of each signal to the sender. Closing the sender ends the wait with no bytes.
        while (number := receiver.recv(1)) and number[0] != signal.SIGINT:
            pass
        if not finished.wait(_GRACE_SECONDS):
            _exit_now(say_what_was_kept)

    earlier = signal.set_wakeup_fd(sender.fileno())
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        signal.set_wakeup_fd(earlier)
        finished.set()
        sender.close()
        watcher.join()
        receiver.close()


def _exit_now(say_what_was_kept: Callable[[], None]) -> None:
    for worker in multiprocessing.active_children():
        worker.terminate()
    if sys.stderr.isatty():
        sys.stderr.write("\r\x1b[K\x1b[?25h")  # the progress bar hid the cursor
    say_what_was_kept()
    os._exit(EXIT_CODE)


@contextmanager
def workers_ignoring_ctrl_c() -> Iterator[None]:
    """Workers started in here inherit a blocked SIGINT: this process ends them, and they print nothing."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)
