"""Find a matrix in a file by the names that it holds, and list its cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from semirep.errors import SemirepError
from semirep.inputs.tables.headers import Header, text_of
from semirep.inputs.tables.matrix_columns import Known, LongMatrix, Names, column_of, headings_that_fit, is_a_rank
from semirep.inputs.tables.numerals import looks_numeric
from semirep.inputs.tables.sheets import HEAD_ROWS, Rows, Sheet
from semirep.inputs.tables.table import Hints, rows_matching


class Cell(NamedTuple):
    row: int  # as the user counts
    town: Any
    site: Any
    value: Any


@dataclass(frozen=True)
class Layout:
    """In a wide matrix the sites are headings. In a long one they have a column, as the towns do."""

    header_row: int
    """It is −1 for a long matrix with no headings."""
    town_column: int
    site_column: int | None
    share_known: float
    """The share of the names at its head that are those of towns and of sites."""
    has_telling_headings: bool = False
    """Whether the headings of a long matrix say that these are its columns of towns and of sites."""


def likeliest_layout(head: Rows, towns: Names, sites: Names, hints: Hints) -> Layout | None:
    long = list(_long_layouts(head, towns, sites))
    if hints.columns.keys() & {"town", "site"}:
        return max((layout for layout in long if _is_as_named(head, layout, hints)), key=_merit, default=None)
    # In a long matrix, a row of numbers can look like the header of a wide one whose sites have numbers for names.
    wide = [] if any(layout.has_telling_headings for layout in long) else _wide_layouts(head, towns, sites)
    return max([*long, *wide], key=_merit, default=None)


def _header_of(head: Rows, layout: Layout) -> Header:
    headings = map(text_of, head[layout.header_row]) if layout.header_row >= 0 else [""] * len(head[0])
    return Header([[heading] if heading else [] for heading in headings], 0)


def _is_as_named(head: Rows, layout: Layout, hints: Hints) -> bool:
    header, columns = _header_of(head, layout), {"town": layout.town_column, "site": layout.site_column}
    return all(header.named(hints.columns[role]) == [columns[role]] for role in columns.keys() & hints.columns.keys())


def _merit(layout: Layout) -> float:
    return layout.share_known


def _wide_layouts(head: Rows, towns: Names, sites: Names) -> Iterator[Layout]:
    for number, row in enumerate(head[:HEAD_ROWS]):
        below = head[number + 1 :]
        if sites.found_in(row) and below:
            column = max(
                [*range(min(len(row), 6)), len(row) - 1], key=lambda column: towns.found_in(column_of(below, column))
            )
            found = {towns.index_of(cell) for cell in column_of(below, column)} - {None}
            headings = sum(bool(text_of(cell)) for cell in (*row[:column], *row[column + 1 :]))
            known = {sites.index_of(cell) for place, cell in enumerate(row) if place != column or not place} - {None}
            if found and headings:
                shares = len(known) / min(max(headings, len(known)), len(sites.names))
                # The first of equally good rows is the header: in a row below it, numbers may equal the sites' codes.
                yield Layout(
                    number, column, None, shares * len(found) / min(len(head) - 1, len(towns.names)) - 1e-6 * number
                )


def _long_layouts(head: Rows, towns: Names, sites: Names) -> Iterator[Layout]:
    width = max(map(len, head), default=0)
    for town in range(width if 2 < width <= 20 else 0):
        for site in set(range(width)) - {town}:
            pairs = list(zip(column_of(head, town), column_of(head, site), strict=True))
            known = [towns.index_of(one) is not None and sites.index_of(other) is not None for one, other in pairs]
            # Figures in a wide matrix may equal the sites' codes, but there no town has two rows.
            has_figures_for_sites = all(looks_numeric(other) for _, other in pairs[1:])
            repeats = len({one for one, _ in pairs}) < len(pairs) or len({other for _, other in pairs}) <= 3
            if not any(known) or (has_figures_for_sites and not repeats):
                continue
            first = next(number for number, row in enumerate(head) if known[number] or _is_data(row, town, site))
            share = sum(known) / sum(any(map(text_of, row)) for row in head[first:])
            headings = [text_of(cell) for cell in pairs[first - 1]] if first else ["", ""]
            if any(map(is_a_rank, headings)):
                continue
            fit = headings_that_fit(*headings)
            yield Layout(
                first - 1, town, site, share + 1e-3 * fit + 1e-4 * (town < site), has_telling_headings=fit == 2
            )


def _is_data(row: Sequence[Any], town: int, site: int) -> bool:
    others = [cell for column, cell in enumerate(row) if column not in (town, site) and text_of(cell)]
    return max(town, site) < len(row) and bool(text_of(row[site])) and any(map(looks_numeric, others))


class Content(NamedTuple):
    cells: list[Cell]
    form: str
    """In words, how the file holds them."""
    value_heading: str = ""
    notes: Sequence[str] = ()


def content_of(sheet: Sheet, layout: Layout, known: Known, hints: Hints) -> Content:
    sites = known.sites
    headings = [text_of(cell) for cell in sheet.rows[layout.header_row]] if layout.header_row >= 0 else []
    body = [(number, row) for number, row in enumerate(sheet.rows, sheet.first_row)][layout.header_row + 1 :]
    body = [(number, row) for number, row in body if sum(bool(text_of(cell)) for cell in row[:50]) > 1 or len(row) > 1]
    body = [(number, row) for number, row in body if text_of(column_of([row], layout.town_column)[0])]
    headings = headings or [""] * len(body[0][1])
    if layout.site_column is None and sites.index_of(headings[0]) is not None and len(body[0][1]) == len(headings) + 1:
        headings.insert(0, "")  # R writes no heading over the names of the rows
    header = Header([[heading] if heading else [] for heading in headings], 0)
    for name, wanted in hints.where.items():
        matches = rows_matching(header, [row for _, row in body], name, wanted, hints.group)
        body = [each for each, is_kept in zip(body, matches, strict=True) if is_kept]
    last = max((column for column, heading in enumerate(headings) if heading), default=len(headings) - 1)
    for number, row in body if sheet.is_text else ():
        is_short = layout.site_column is None and 1 < len(row) <= last
        if is_short or any(map(text_of, row[last + 1 :])):
            raise SemirepError(
                f"row {number} has {len(row):,} cells under {last + 1:,} headings. "
                "A separator inside a value, such as a decimal comma, shifts the cells"
            )
    if layout.site_column is None:
        columns = [column for column in range(len(headings)) if column != layout.town_column and headings[column]]
        cells = [
            Cell(number, row[layout.town_column], headings[column], row[column] if column < len(row) else "")
            for number, row in body
            for column in columns
        ]
        return Content(cells, "a row for each town and a column for each site")
    long = LongMatrix(header, [row for _, row in body], known, hints)
    three = long.columns(layout.town_column, layout.site_column)
    lines = zip(body, *(column_of(long.rows, each) for each in three), strict=True)
    form = "a row for each journey; columns used: town = {}, site = {}, value = {}".format(*map(header.short, three))
    return Content([Cell(number, *each) for (number, _), *each in lines], form, header.heading(three[2]), long.notes)
