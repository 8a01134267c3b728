"""Find the table in a file: the sheet or separator, and the header, under which the wanted columns stand."""

from collections.abc import Sequence
from pathlib import Path

from semirep.errors import SemirepError
from semirep.inputs.tables.columns import Columns, MissingColumn
from semirep.inputs.tables.headers import Header, possible_headers, text_of
from semirep.inputs.tables.sheets import HEAD_ROWS, Sheet, TextSheet, read_sheets
from semirep.inputs.tables.table import Hints, Table
from semirep.inputs.tables.vocabulary import Role
from semirep.overrides import override


def read_table(file: Path | Sheet, roles: Sequence[Role], hints: Hints) -> Table:
    """Return the table from the one sheet, or way of splitting a text, whose header has the required roles."""
    required = [role for role in roles if role.required]
    found: list[tuple[Sheet | TextSheet, Columns]] = []
    others: list[tuple[tuple[bool, int, int], Columns]] = []
    if isinstance(file, Sheet) and (hints.sheet or hints.encoding):
        raise SemirepError("a table in memory takes no sheet and no encoding")
    sheets = [file] if isinstance(file, Sheet) else read_sheets(file, hints.encoding, hints.sheet, hints.group)
    for source in sheets:
        head = source.split(HEAD_ROWS) if isinstance(source, TextSheet) else source
        for header in possible_headers(head.rows):
            columns = Columns(header, head.rows, hints.columns)
            claims = [columns.claims(role) for role in required]
            score = min(sum(map(bool, claims)), len({column for each in claims for column in each}))
            if score == len(required) and _heads_a_table(columns):
                found.append((source, columns))
                break
            others.append(
                (
                    (
                        not _is_a_row_of_data(columns) and not _is_split_wrongly(source, header),
                        score * _heads_a_table(columns),
                        _rows_that_fit(columns),
                    ),
                    columns,
                )
            )
    if found and isinstance(found[0][0], TextSheet):  # a stray semicolon in a remark splits a text too, but badly
        found = [max(found, key=lambda each: _rows_that_fit(each[1]))]
    if len(found) > 1:
        names = [source.name for source, _ in found if isinstance(source, Sheet)]
        advice = override(f"{hints.group}.sheet", names[0])
        raise SemirepError(f"several sheets hold such a table ({', '.join(names)}): choose one, as in {advice}")
    if not found:
        if others:
            max(others, key=lambda other: other[0])[1].assign(roles)  # names what is missing
        raise MissingColumn(f"no header row names the columns {', '.join(role.title for role in required)}")
    source, header = found[0][0], found[0][1].header
    return Table(source.split() if isinstance(source, TextSheet) else source, header, roles, hints)


def _rows_that_fit(columns: Columns) -> int:
    """Count the rows below a header that fill most of its columns and no others. Few do so below a title."""
    width = len(columns.header.parts)
    below = (row for row in columns.rows[columns.header.end : HEAD_ROWS] if not any(map(text_of, row[width:])))
    return sum(2 * sum(bool(text_of(cell)) for cell in row) > width > 1 for row in below)


def _is_a_row_of_data(columns: Columns) -> bool:
    """Return whether a supposed header has a full row above it, and so is really data.

    In a table with no numbers, every row looks like a header.
    """
    width, above = len(columns.header.parts), columns.rows[: columns.header.end - 1]
    return width > 1 and any(len(row) == width and all(map(text_of, row)) for row in above)


def _is_split_wrongly(source: Sheet | TextSheet, header: Header) -> bool:
    is_by_spaces = isinstance(source, TextSheet) and source.delimiter == " "
    return is_by_spaces and any(mark in part for parts in header.parts for part in parts for mark in ",;\t")


def _heads_a_table(columns: Columns) -> bool:
    """Return whether a header has no rows below it, or cells beyond the first column. A title has neither."""
    below = columns.rows[columns.header.end : HEAD_ROWS]
    width = len(columns.header.parts)
    return not any(any(row) for row in below) or (width > 1 and any(any(row[1:width]) for row in below))
