"""Find a sheet's header, which may stand under titles and span several rows."""

import re
from dataclasses import dataclass
from typing import Any

from semirep.inputs.tables.numerals import is_missing, looks_numeric
from semirep.inputs.tables.sheets import HEAD_ROWS, Rows
from semirep.inputs.tables.vocabulary import plain
from semirep.overrides import can_be_pasted

_TALLEST = 6


@dataclass(frozen=True)
class Header:
    parts: list[list[str]]
    """For each column, the texts above it from the top down."""
    end: int
    """The index of the first row below it."""

    def heading(self, column: int) -> str:
        return " ".join(self.parts[column])

    def short(self, column: int) -> str:
        """Return the shortest name for a column: one part of its heading, if no other column has that part."""
        own = [part for part in self.parts[column] if self.named(part) == [column]]
        return min(own, key=len) if own else self.heading(column) or f"#{column + 1}"

    def pasteable(self, column: int) -> str:
        """Return a name for the column that can be pasted into any shell."""
        name = self.short(column)
        return name if can_be_pasted(name) and self.named(name) == [column] else f"#{column + 1}"

    def as_key(self, column: int) -> str:
        """Return a name for the column that can be part of a config key."""
        name = self.short(column)
        for key in (name, _slug(name)):
            if re.fullmatch(r"[A-Za-z_]\w*", key, re.ASCII) and self.named(key) == [column]:
                return key
        return f"column{column + 1}"

    def named(self, name: str) -> list[int]:
        """Return the columns with this name (underscores may replace spaces) or number (as in #3 or column3)."""
        columns = range(len(self.parts))
        for form in () if re.fullmatch("#[0-9]+", name) else (plain, _slug):
            whole = [column for column in columns if form(self.heading(column)) == form(name)]
            found = whole or [column for column in columns if form(name) in map(form, self.parts[column])]
            if found and form(name):
                return found
        position = re.fullmatch("(?:#|column)([0-9]{1,5})", name)
        return [int(position[1]) - 1] if position and 0 < int(position[1]) <= len(self.parts) else []

    def listing(self) -> str:
        names = [self.short(column) for column, parts in enumerate(self.parts[:25]) if parts]
        return ", ".join(names)[:400]


def _slug(text: str) -> str:
    return re.sub(r"[\W_]+", "_", plain(text)).strip("_")


def text_of(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()


def possible_headers(rows: Rows) -> list[Header]:
    """Return the possible headers in each run of text rows, from its last row alone up to the whole run.

    The shorter ones are needed because a title may stand directly above a header.
    """
    head = [[" ".join(text_of(cell).split()) for cell in row] for row in rows[:HEAD_ROWS]]
    wordy = [any(row) and not any(looks_numeric(c) and not _is_year(c) for c in row) for row in head]
    headers = []
    for last in range(len(head)):
        if wordy[last] and not (last + 1 < len(head) and wordy[last + 1] and _continues(head[last], head[last + 1])):
            first = last
            while first >= 0 and wordy[first] and last - first < _TALLEST:
                # A row that names columns which are blank below it is no title.
                if not (first and wordy[first - 1] and _fills(head[first - 1], head[first : last + 1])):
                    headers.append(Header(_parts(head[first : last + 1]), last + 1))
                first -= 1
    return headers


def _is_year(text: str) -> bool:
    return bool(re.fullmatch("(19|20)[0-9]{2}", text))


def _continues(above: list[str], row: list[str]) -> bool:
    """Return whether a row of text continues the header, rather than being a caption or an unreadable town.

    Sub-headings stand beside a gap, in their own row or the one above; units stand in brackets.
    """
    filled = [column for column, cell in enumerate(row) if not is_missing(cell)]
    if not any(filled):  # nothing, or only the first cell
        return False
    beside_gap = not row[0] or any(column >= len(above) or not above[column] for column in filled)
    return beside_gap or all(row[column][0] in "([" for column in filled[1:])


def _fills(above: list[str], block: list[list[str]]) -> bool:
    blank = [not any(row[column] for row in block if column < len(row)) for column in range(len(above))]
    return sum(map(bool, above)) > 1 and any(text and empty for text, empty in zip(above, blank, strict=True))


def _parts(block: list[list[str]]) -> list[list[str]]:
    width = max(max((column + 1 for column, text in enumerate(row) if text), default=0) for row in block)
    grid = [(row + [""] * width)[:width] for row in block]
    for column in range(1, width):
        for level, row in enumerate(grid):
            if row[column]:
                break
            # A merged cell has its text only on the left, and spans the columns that have a heading below.
            if any(lower[column] for lower in grid[level + 1 :]) and any(x[column - 1] for x in grid[level + 1 :]):
                row[column] = row[column - 1]
    return [[row[column] for row in grid if row[column]] for column in range(width)]
