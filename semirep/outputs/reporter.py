"""How a task speaks to its user. This one prints; a job in a sweep gets one that reports to the sweep."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from semirep.outputs.terminal import complain, progress_bar, say


class Reporter:
    sweep_name: str | None = None
    """The folder of the sweep that this job is part of."""
    kept = "Nothing of this job was kept; earlier results are untouched."
    """What Ctrl-C would say now. A task changes it as its work becomes safe."""

    def note(self, lines: list[str]) -> None:
        if lines:
            say(*lines)

    def warn(self, message: str) -> None:
        complain(f"warning: {message}")

    @contextmanager
    def progress(self, title: str) -> Iterator[Callable[[float, str], None]]:
        with progress_bar(title) as show:
            yield show

    def finished(self, metrics: Mapping[str, float], lines: list[str], *, skipped: bool = False) -> None:
        say(*lines)
