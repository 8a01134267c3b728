"""Measure Numba's compile time, keep it off the solvers' clock, and tell the user while compiling goes on."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

log = logging.getLogger(__name__)

_SECONDS_BETWEEN_NOTICES = 5


class _Compiler:
    def __init__(self) -> None:
        self.seconds = 0.0
        self._watching = False
        self._starts: list[float] = []
        self._seconds_at_notice: float | None = None

    def watch(self) -> None:
        if self._watching:
            return
        self._watching = True
        from numba.core import event

        def listen(kind: str, start: Callable[[], None], end: Callable[[], None]) -> None:
            methods = {"on_start": lambda *_: start(), "on_end": lambda *_: end()}
            event.register(kind, type("Listener", (event.Listener,), methods)())

        listen("numba:compiler_lock", self._start, self._stop)
        listen("numba:compile", self._tell_the_user, lambda: None)

    @contextmanager
    def working(self) -> Iterator[None]:
        """Hold Numba's own lock, so that the time counts as compiling and no other thread compiles meanwhile."""
        from numba.core.compiler_lock import global_compiler_lock

        self.watch()
        with global_compiler_lock:
            yield

    def _start(self) -> None:
        self._starts.append(time.perf_counter())

    def _stop(self) -> None:
        started = self._starts.pop()
        if not self._starts:
            self.seconds += time.perf_counter() - started

    def _tell_the_user(self) -> None:
        if self._seconds_at_notice is None:
            log.info("Compiling for this machine; later runs reuse the result.")
        elif self.seconds - self._seconds_at_notice >= _SECONDS_BETWEEN_NOTICES:
            log.info("Compiling goes on: %.0f s so far.", self.seconds)
        else:
            return
        self._seconds_at_notice = self.seconds


compiler = _Compiler()


def solver_clock() -> float:
    """Return the seconds on a clock that stands still while kernels are compiled or loaded."""
    compiler.watch()
    return time.perf_counter() - compiler.seconds
