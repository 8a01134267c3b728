"""Warnings about what was read. They stand among the plain notes, and each is a string that knows its parts."""

from collections.abc import Iterable
from enum import Enum
from typing import Any

_PREFIX = "warning: "


class Level(Enum):
    WARNING = "warning"
    """The user should know of it, but it leaves the answer as it is."""
    DOUBT = "doubt"
    """The answer rests on something that may be wrong."""


class Notice(str):
    """
    >>> Notice.doubt("it has no homes", "use a full extract").about("a.osm")
    'warning: a.osm: it has no homes: use a full extract'
    """

    level: Level
    cause: str
    remedy: str
    """If it begins with a capital, it is a sentence of its own. Otherwise it follows the cause after a colon."""
    file: str

    def __new__(cls, level: Level, cause: str, remedy: str = "", file: str = "") -> "Notice":
        text = f"{file}: {cause}" if file else cause
        if remedy:
            text += f". {remedy}" if remedy[0].isupper() else f": {remedy}"
        notice = super().__new__(cls, _PREFIX + text)
        notice.level, notice.cause, notice.remedy, notice.file = level, cause, remedy, file
        return notice

    def __reduce__(self) -> tuple[Any, ...]:
        return Notice, (self.level, self.cause, self.remedy, self.file)

    @classmethod
    def warning(cls, cause: str, remedy: str = "", file: str = "") -> "Notice":
        return cls(Level.WARNING, cause, remedy, file)

    @classmethod
    def doubt(cls, cause: str, remedy: str = "", file: str = "") -> "Notice":
        return cls(Level.DOUBT, cause, remedy, file)

    def about(self, file: str) -> "Notice":
        """Return the notice as one about this file, unless it names a file already."""
        return Notice(self.level, self.cause, self.remedy, self.file or file)

    @property
    def message(self) -> str:
        """The text without the word that marks it as a warning."""
        return self.removeprefix(_PREFIX)


def warnings_in(notes: Iterable[str]) -> list[Notice]:
    """Return the notices. One that a user wrote as a string, or that was saved as text, counts as a warning."""
    return [
        note if isinstance(note, Notice) else Notice.warning(note.removeprefix(_PREFIX))
        for note in notes
        if note.startswith(_PREFIX)
    ]


def doubts_in(notes: Iterable[str]) -> list[Notice]:
    return [notice for notice in warnings_in(notes) if notice.level is Level.DOUBT]


def without_warnings(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if not note.startswith(_PREFIX)]


def gathered(notes: Iterable[str]) -> list[str]:
    """Return the notes, with one notice in the place of all that say the same of different files.

    >>> gathered([Notice.doubt("it is odd", file=name) for name in ("a.tif", "b.tif", "c.tif")])
    ['warning: a.tif and 2 more: it is odd']
    """
    lines: list[str] = []
    files: dict[tuple[Level, str, str], list[str]] = {}
    places = {}
    for note in notes:
        if not isinstance(note, Notice):
            lines.append(note)
        elif (key := (note.level, note.cause, note.remedy)) not in files:
            files[key], places[key] = [note.file], len(lines)
            lines.append(note)
        elif note.file not in files[key]:
            files[key].append(note.file)
            lines[places[key]] = Notice(*key, file=f"{files[key][0]} and {len(files[key]) - 1:,} more")
    return lines
