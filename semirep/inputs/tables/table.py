"""A user's table, reduced to the columns that were asked for, with an account of every row left out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from semirep.errors import SemirepError, brief
from semirep.inputs.files.limited_reading import under_file
from semirep.inputs.tables.columns import Columns
from semirep.inputs.tables.headers import Header, text_of
from semirep.inputs.tables.numerals import is_missing, marks_shown, readings
from semirep.inputs.tables.sheets import Sheet
from semirep.inputs.tables.vocabulary import Role, plain, words
from semirep.jit import Flags, Floats
from semirep.notices import Notice
from semirep.overrides import override
from semirep.plural import count


@dataclass(frozen=True)
class Hints:
    """The user's settings for reading a table, for whatever the table does not make clear itself."""

    columns: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, Any] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    thousands: str | None = None
    group: str = "problem"
    """The config group under which these are set."""


class Table:
    def __init__(self, sheet: Sheet, header: Header, roles: Sequence[Role], hints: Hints) -> None:
        self.form, self.hints = sheet.form, hints
        self.left_out: dict[str, list[int]] = {}
        self.decimal_marks: set[int] = set()
        """The decimal marks that the columns read so far have shown, as `marks_shown` returns them."""
        self.pair_order: str | None = None
        """lat_lon or lon_lat, if one column holds both coordinates."""
        body = [(number, row) for number, row in enumerate(sheet.rows, sheet.first_row)][header.end :]
        if sheet.is_text:
            _check_alignment(body, header)
        found = Columns(header, sheet.rows, hints.columns)
        columns = found.assign(roles)
        self.header, self.columns, self.notes, self._sheet = header, columns, found.notes, sheet
        self.headings = {role: header.short(column) for role, column in columns.items()}
        self.full_headings = {role: header.heading(column) for role, column in columns.items()}
        self.rows = [number for number, _ in body]
        self.cells = {role: _column(body, column) for role, column in columns.items()}
        kept = np.array([any(cell != "" and str(cell).strip() for cell in row) for _, row in body], dtype=bool)
        for name, wanted in ({**sheet.where, **hints.where}).items():
            matches = rows_matching(header, [row for _, row in body], name, wanted, hints.group)
            if not (kept & matches).any():
                raise SemirepError(f"{hints.group}.where: no row has {name} = {wanted}")
            self._record(kept & ~matches, f"{name} is not {wanted}")
            kept &= matches
        for name, wanted in hints.where.items():
            self.notes += absent_values(header, [row for _, row in body], name, wanted)
        self._keep(kept)

    def __len__(self) -> int:
        return len(self.rows)

    def leave_out(self, unwanted: Flags, reason: str) -> None:
        if unwanted.any():
            self._record(unwanted, reason)
            self._keep(~unwanted)

    def _record(self, unwanted: Flags, reason: str) -> None:
        if unwanted.any():
            self.left_out.setdefault(reason, []).extend(self.rows[row] for row in np.flatnonzero(unwanted).tolist())

    def _keep(self, kept: Flags) -> None:
        rows = np.flatnonzero(kept).tolist()
        self.rows = [self.rows[row] for row in rows]
        self.cells = {role: [cells[row] for row in rows] for role, cells in self.cells.items()}

    def other_cells(self, column: int) -> list[Any]:
        """Return the cells of any column of the file, in the rows that are still kept."""
        return _column([(row, self._sheet.rows[row - self._sheet.first_row]) for row in self.rows], column)

    def cells_left_out(self, role: str, reason: str) -> list[Any]:
        rows = [(row, self._sheet.rows[row - self._sheet.first_row]) for row in self.left_out.get(reason, [])]
        return _column(rows, self.columns[role])

    def advice(self, role: str, column: int) -> str:
        """Return the override that gives a role to a column."""
        return override(f"{self.hints.group}.columns.{role}", self.header.pasteable(column))

    def missing(self, role: str) -> Flags:
        return np.array([is_missing(cell) for cell in self.cells[role]], dtype=bool)

    def texts(self, role: str) -> list[str]:
        return [text_of(cell) for cell in self.cells.get(role, [""] * len(self))]

    def fault(self, role: str, row: int, what: str) -> SemirepError:
        cell, heading = self.cells[role][row], self.headings.get(role) or self.headings.get("place", role)
        return SemirepError(f"row {self.rows[row]}, column {heading}: {brief(cell)} {what}")

    def require(self, holds: Flags, role: str, what: str) -> None:
        if not holds.all():
            raise self.fault(role, int(np.argmin(holds)), what)

    def numbers(self, role: str, *, counts: bool = False) -> Floats:
        """Return a column's numbers, with NaN for empty cells. With `counts`, fractions are not expected."""
        pairs = [readings(cell) for cell in self.cells[role]]
        for row, pair in enumerate(pairs):
            if pair == (None, None) and not is_missing(self.cells[role][row]):
                raise self.fault(role, row, "is not a number")
        shown = marks_shown(pairs)
        self.decimal_marks |= shown
        values = np.array(pairs, dtype=float).reshape(-1, 2)
        doubtful = np.abs(values[:, 0] - values[:, 1]) > 0
        if doubtful.any():
            mark = self._choose_decimal_mark(role, shown, int(np.argmax(doubtful)), values[doubtful], counts)
            values[doubtful, 1 - mark] = np.nan
        numbers: Floats = np.where(np.isnan(values[:, 0]), values[:, 1], values[:, 0])
        return numbers

    def kilometres(self, role: str) -> Floats:
        """Return a column of distances in kilometres, converted if its heading says metres or miles."""
        heading = words(self.full_headings[role])
        if heading & {"m", "metres", "meters", "metros", "meter"}:
            return self.numbers(role) * 0.001
        if heading & {"mi", "miles"}:
            return self.numbers(role) * 1.609344
        return self.numbers(role)

    def _choose_decimal_mark(self, role: str, shown: set[int], row: int, doubtful: Floats, counts: bool) -> int:
        """Choose the decimal mark for cells such as 1.234, from the user's setting, the column, or other columns."""
        if self.hints.thousands:
            mark = {"point": 1, "comma": 0, "none": int(doubtful[0, 1] < doubtful[0, 0])}[self.hints.thousands]
            if shown == {1 - mark}:
                said = f"{self.hints.group}.thousands={self.hints.thousands}"
                raise self.fault(role, row, f"cannot be read with {said}, which other cells of its column contradict")
            return mark
        if len(shown) == 1:
            return min(shown)
        if not shown and len(self.decimal_marks) == 1:
            mark = min(self.decimal_marks)
            # Beside 37.98, a head count of 1.234 is still no fraction of a person, so it settles nothing.
            if not counts or (doubtful[:, mark] >= doubtful[:, 1 - mark]).all():
                return mark
        sign = "point" if "." in self.cells[role][row] else "comma"
        key = f"{self.hints.group}.thousands"
        raise self.fault(role, row, f"is ambiguous: add {key}={sign} if the {sign} groups thousands, else {key}=none")

    def described(self, path: Path, thing: str, more: str = "", things: str | None = None) -> list[str]:
        """Return the notes that say what was read, for the user to check."""
        headline = f"{path.name}: {count(len(self), thing, things)}{more}"
        return [headline, *under_file(path, self.account())]

    def account(self) -> list[str]:
        """Return the notes on which columns were read, and on which rows were ignored and why."""
        used = ", ".join(f"{role} = {name}" for role, name in self.headings.items())
        lines = [f"read as {self.form}; columns used: {used}"]
        for reason, rows in self.left_out.items():
            some = ", ".join(map(str, rows[:5])) + (", …" if len(rows) > 5 else "")
            which = f"{len(rows):,} rows ({some})" if len(rows) > 1 else f"row {some}"
            lines.append(f"ignored {which}: {reason}")
        return lines + self.notes


def _column(body: list[tuple[int, Sequence[Any]]], column: int) -> list[Any]:
    return [row[column] if column < len(row) else "" for _, row in body]


def _check_alignment(body: Iterable[tuple[int, Sequence[str]]], header: Header) -> None:
    width = len(header.parts)
    for number, row in body:
        if len(row) > width and any(cell.strip() for cell in row[width:]) and sum(map(_has_number, row)) > 1:
            column = next(column for column in range(width, len(row)) if row[column].strip())
            raise SemirepError(
                f"row {number}, column {column + 1}: {brief(row[column])} lies beyond the last heading, "
                f"{header.short(width - 1)}. A separator inside a value, such as a decimal comma, shifts the cells"
            )


def _has_number(cell: str) -> bool:
    return readings(cell) != (None, None)


def rows_matching(header: Header, rows: Sequence[Sequence[Any]], name: str, wanted: Any, group: str) -> Flags:
    """Return which rows pass one part of a `where`."""
    if len(named := header.named(name)) != 1:
        raise SemirepError(f"{group}.where: no single column is called {brief(name)}; it has {header.listing()}")
    return _matches(_column(list(enumerate(rows)), named[0]), wanted)


def absent_values(header: Header, rows: Sequence[Sequence[Any]], name: str, wanted: Any) -> list[str]:
    """Return a warning if a `where` lists a value that no row has, which is often a slip of the pen."""
    if not isinstance(wanted, list):
        return []
    cells = list(set(_column(list(enumerate(rows)), header.named(name)[0])))
    absent = [str(each) for each in wanted if each != "" and not _matches(cells, each).any()]
    cause = f"the filter on {name} lists {', '.join(absent)}, which that column never holds"
    return [Notice.doubt(cause)] if absent else []


def _matches(cells: list[Any], wanted: Any) -> Flags:
    """Return which cells equal a wanted value. Codes are compared as numbers, so 30 matches 030 and 30.0."""

    def key(cell: Any) -> float | str:
        number = readings(cell)[0]
        return plain(text_of(cell)) if number is None else number

    keys = {key(each) for each in (wanted if isinstance(wanted, list) else [wanted])}
    verdicts = {cell: key(cell) in keys for cell in set(cells)}
    return np.array([verdicts[cell] for cell in cells], dtype=bool)
