"""Find a sheet's header, which may stand under titles and span several rows, and the column for each role."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from semirep.errors import SemirepError, brief
from semirep.inputs.tables.numerals import is_missing, looks_numeric
from semirep.inputs.tables.sheets import HEAD_ROWS, Rows
from semirep.inputs.tables.vocabulary import Role, plain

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
        """The shortest way to name a column: one of its parts, if no other column has that part."""
        own = [part for part in self.parts[column] if self.named(part) == [column]]
        return min(own, key=len) if own else self.heading(column) or f"#{column + 1}"

    def named(self, name: str) -> list[int]:
        """The columns that go by a name, or by a number such as #3."""
        if re.fullmatch("#[0-9]{1,5}", name):
            return [int(name[1:]) - 1] if 0 < int(name[1:]) <= len(self.parts) else []
        columns, wanted = range(len(self.parts)), plain(name)
        whole = [column for column in columns if plain(self.heading(column)) == wanted]
        return whole or [column for column in columns if wanted in map(plain, self.parts[column])]

    def candidates(self, role: Role, hints: Mapping[str, str]) -> list[int]:
        """The columns that could play a role, those of the better tiers first."""
        if role.title in hints:
            return self.named(hints[role.title])
        tiers = {column: role.tier_of(self.heading(column)) for column in range(len(self.parts))}
        return [column for _, column in sorted((t, column) for column, t in tiers.items() if t is not None)]

    def listing(self) -> str:
        names = [self.short(column) for column, parts in enumerate(self.parts[:25]) if parts]
        return ", ".join(names)[:400]


def text_of(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()


def possible_headers(rows: Rows) -> list[Header]:
    """Each run of rows of words, from its last row alone up to the whole run: titles may adjoin a header."""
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
    """Whether a row of words is more header, and not a caption or a town whose figures cannot be read.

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


def assign(header: Header, rows: Rows, roles: Sequence[Role], hints: Mapping[str, str]) -> dict[str, int]:
    """The column for each role that has one. Two for a role that matters is the user's to settle."""
    sample = rows[header.end : header.end + 200]
    chosen: dict[str, int] = {}
    for role in sorted(roles, key=lambda role: (role.title not in hints, not role.numeric)):
        columns = header.candidates(role, hints)
        if role.title in hints and not columns:
            raise SemirepError(f"{role.key}: no column is called {brief(hints[role.title])}; it has {header.listing()}")
        if role.title not in hints:
            columns = [column for column in columns if column not in chosen.values()]
            columns = [column for column in columns if _is_numeric(sample, column) == role.numeric] or columns
            tiers = [role.tier_of(header.heading(column)) for column in columns]
            columns = columns[: tiers.count(tiers[0])] if columns else []
        if len(columns) > 1 and role.numeric:
            names = [header.short(column) for column in columns]
            names = names if len(set(names)) == len(names) else [f"#{column + 1}" for column in columns]
            raise SemirepError(
                f"{len(names)} columns could be the {role.title}: {', '.join(names)}. "
                f"Choose one, as in {override(role.key, names[0])}"
            )
        if columns:
            chosen[role.title] = columns[0]
        elif role.required:
            raise SemirepError(f"no column for the {role.title} among {header.listing()}: name it with {role.key}")
    return chosen


def override(key: str, value: str) -> str:
    """An override as it must be typed in a shell."""
    return f"{key}={value}" if re.fullmatch(r"[\w.]+", value, re.ASCII) else f"\"{key}='{value}'\""


def _is_numeric(sample: Rows, column: int) -> bool:
    cells = [row[column] for row in sample if column < len(row) and not is_missing(row[column])][:20]
    return 2 * sum(map(looks_numeric, cells)) > len(cells)
