"""Ctrl-C ends the command within two seconds, also inside compiled code."""

import multiprocessing
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from semirep.outputs.reporter import Reporter
from semirep.outputs.text.terminal import complain

EXIT_CODE = 130
_GRACE_SECONDS = 1.0


class StoppableReporter(Reporter):
    """While work is stoppable, the first Ctrl-C only asks it to stop."""

    def __init__(self) -> None:
        self._listening = self._asked = False

    @contextmanager
    def stoppable(self) -> Iterator[Callable[[], bool]]:
        usual_handler = signal.getsignal(signal.SIGINT)

        def asked() -> bool:
            # Ctrl-C is caught only from the first call on. Until then the job has no results to keep.
            if not self._listening and not self._asked and callable(usual_handler):
                signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, usual_handler))
                self._listening = True
            return self._asked

        try:
            yield asked
        finally:
            self._listening = False
            if callable(usual_handler):
                signal.signal(signal.SIGINT, usual_handler)

    def takes_ctrl_c(self) -> bool:
        """Turn a Ctrl-C into a request to stop if the work can stop, and return whether that was done."""
        if not self._listening:
            return False
        self._asked, self._listening = True, False
        complain("Stopping, and keeping what was found. Ctrl-C again ends at once.")
        return True


@contextmanager
def ended_soon_after_ctrl_c(reporter: StoppableReporter, say_what_was_kept: Callable[[], None]) -> Iterator[None]:
    """Watch for Ctrl-C in a thread, and end the process if the work does not stop in time.

    Python raises KeyboardInterrupt only between its own instructions, so never inside compiled code. Ending the process
    is safe because every file is written under a temporary name and then renamed.
    """
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    finished = threading.Event()

    def watch() -> None:
        # Python writes the number of each signal to the sender. Closing the sender ends the wait with no bytes.
        while number := receiver.recv(1):
            if number[0] == signal.SIGINT and not reporter.takes_ctrl_c():
                break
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
    """Block SIGINT in the workers started in this context. This process ends them, so they print no traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)
