"""The terminal: results on standard output; progress, warnings and errors on standard error."""

import codecs
import io
import logging
import re
import sys
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from semirep.notices import without_warnings

_SPELLINGS = {"Δ": "Delta", "ε": "epsilon", "α": "alpha", "β": "beta", "–": "-", "°": " deg ", "×": "x", "’": "'"}
_MOST_SITES_LEFT_OUT = 5


def say(*lines: str) -> None:
    print(*map(_harmless, lines), sep="\n", flush=True)


def complain(message: str) -> None:
    print(_harmless(message), file=sys.stderr, flush=True)


def _harmless(line: str) -> str:
    """Names from a data file must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)


def what_was_read(notes: list[str]) -> list[str]:
    """Return the notes without the warnings, which are kept for the end. A long list of sites is cut short."""
    surplus = [note for note in notes if note.startswith("  left out: ")][_MOST_SITES_LEFT_OUT:]
    shortened = dict.fromkeys(surplus, "") | {
        first: f"  and {len(surplus):,} more, which the report lists" for first in surplus[:1]
    }
    return [line for note in without_warnings(notes) if (line := shortened.get(note, note))]


def table(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> list[str]:
    """Lines with aligned columns, those in `right` flush right.

    >>> table([["a", "1"], ["bb", "22"]], right=[1])
    ['  a    1', '  bb  22']
    """
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.rjust if column in right else str.ljust for column in range(len(widths))]
    cells = ([pad(cell, width) for cell, pad, width in zip(row, pads, widths, strict=True)] for row in rows)
    return ["  " + "  ".join(row).rstrip() for row in cells]


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, str], None]]:
    """A function to call with the share done and a short note. In a pipe nothing is shown."""
    if not sys.stderr.isatty():
        yield lambda share, note: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.fields[note]}", markup=False),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
    )
    display = progress.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, speed_estimate_period=3600
    )
    with display:
        task = display.add_task(_harmless(title), total=1, note="")
        yield lambda share, note: display.update(task, completed=share, note=note)


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    """What stands for a letter that a legacy console lacks: its name, itself without accents, or its code."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letter = error.object[error.start]
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return _SPELLINGS.get(letter) or bare or letter.encode("ascii", "backslashreplace").decode(), error.start + 1


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        complain(record.getMessage())


@contextmanager
def prepared_terminal() -> Iterator[None]:
    """Our own log goes to standard error, and no library's. A letter that the terminal lacks is spelled out."""
    ours, root = logging.getLogger("semirep"), logging.getLogger()
    notices, silence = _Notices(), logging.NullHandler()
    with ExitStack() as undo:
        undo.callback(ours.setLevel, ours.level)
        ours.setLevel(logging.INFO)
        for logger, handler in ((ours, notices), (root, silence)):
            logger.addHandler(handler)
            undo.callback(logger.removeHandler, handler)
        codecs.register_error("semirep", _spelled_out)
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                undo.callback(stream.reconfigure, errors=stream.errors)
                stream.reconfigure(errors="semirep")
        yield
