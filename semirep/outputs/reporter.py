"""How a task speaks to its user. This one prints; a job in a sweep gets one that reports to the sweep."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from semirep.outputs.records.sweep_folder import SweepFolder
from semirep.outputs.text.terminal import complain, progress_bar, say


class Reporter:
    sweep: SweepFolder | None = None
    """Of which this job is a part."""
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

    @contextmanager
    def stoppable(self) -> Iterator[Callable[[], bool]]:
        """For work that can end early with a result. It gets a function that says whether the user wants that."""
        yield lambda: False

    def finished(self, metrics: Mapping[str, float], lines: list[str], *, skipped: bool = False) -> None:
        say(*lines)
