"""Find a matrix in a file by the names that it holds, and list its cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from semirep.errors import SemirepError, brief
from semirep.inputs.tables.headers import Header, text_of
from semirep.inputs.tables.numerals import is_missing, looks_numeric
from semirep.inputs.tables.sheets import HEAD_ROWS, Rows, Sheet
from semirep.inputs.tables.table import Hints, rows_matching
from semirep.inputs.tables.vocabulary import plain, words
from semirep.overrides import override

_SITE_HEADINGS = {"site", "destination", "dest", "to", "facility", "plot", "target", "destino", "ziel", "nach"}
_TOWN_HEADINGS = {"town", "origin", "from", "city", "source", "origen", "origine", "quelle", "von", "input"}
# Routing tools add a column that numbers the rows. Another, the rank, numbers each town's sites by their distance.
_COUNTERS = {"id", "fid", "oid", "objectid", "index"}


class Names:
    """An index that finds a name as it is written, or else without its accents and capitals."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {name: index for index, name in enumerate(names)}
        self._plain = {_loosely(name): index for index, name in enumerate(names)}
        self._found: dict[Any, int | None] = {}

    def index_of(self, cell: Any) -> int | None:
        if cell not in self._found:
            text = " ".join(text_of(cell).split())
            self._found[cell] = self._exact.get(text, self._plain.get(_loosely(text)))
        return self._found[cell]

    def found_in(self, cells: Sequence[Any]) -> int:
        return sum(self.index_of(cell) is not None for cell in cells)


def _loosely(name: str) -> str:
    """Return a name without accents or capitals, or a code as a bare number: programs write 007 as 7 or as 7.0."""
    code = name.removesuffix(".0")
    return (code.lstrip("0") or "0") if code.isdecimal() else plain(name)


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


def check_is_clear(head: Rows, layout: Layout, towns: Names, sites: Names, hints: Hints) -> None:
    """Ask which column holds the sites, if another one would do just as well and pairs them with other towns."""
    has_the_usual_form = (layout.town_column, layout.site_column, max(map(len, head))) == (0, 1, 3)
    if layout.site_column is None or "site" in hints.columns or has_the_usual_form:
        return
    for other in _long_layouts(head, towns, sites):
        is_rival = other.town_column == layout.town_column and other.share_known > layout.share_known - 5e-4
        if is_rival and other.site_column not in (None, layout.site_column):
            both = [layout.site_column, other.site_column or 0]
            first, second = ([*map(sites.index_of, _column(head, each))] for each in both)
            if first != second and len(set(zip(_column(head, layout.town_column), second, strict=True))) == len(head):
                header = _header_of(head, layout)
                advice = override(f"{hints.group}.columns.site", header.pasteable(min(both)))
                names = ", ".join(map(header.short, sorted(both)))
                raise SemirepError(f"2 columns could hold the sites: {names}. Choose one, as in {advice}")


def _merit(layout: Layout) -> float:
    return layout.share_known


def _column(rows: Rows, column: int) -> list[Any]:
    return [row[column] if column < len(row) else "" for row in rows]


def _wide_layouts(head: Rows, towns: Names, sites: Names) -> Iterator[Layout]:
    for number, row in enumerate(head[:HEAD_ROWS]):
        below = head[number + 1 :]
        if sites.found_in(row) and below:
            column = max(
                [*range(min(len(row), 6)), len(row) - 1], key=lambda column: towns.found_in(_column(below, column))
            )
            found = {towns.index_of(cell) for cell in _column(below, column)} - {None}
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
            pairs = list(zip(_column(head, town), _column(head, site), strict=True))
            known = [towns.index_of(one) is not None and sites.index_of(other) is not None for one, other in pairs]
            # Figures in a wide matrix may equal the sites' codes, but there no town has two rows.
            has_figures_for_sites = all(looks_numeric(other) for _, other in pairs[1:])
            repeats = len({one for one, _ in pairs}) < len(pairs) or len({other for _, other in pairs}) <= 3
            if not any(known) or (has_figures_for_sites and not repeats):
                continue
            first = next(number for number, row in enumerate(head) if known[number] or _is_data(row, town, site))
            share = sum(known) / sum(any(map(text_of, row)) for row in head[first:])
            headings = [words(text_of(cell)) for cell in pairs[first - 1]] if first else [set(), set()]
            if _is_a_rank(headings[0] | headings[1]):
                continue
            fit = bool(headings[0] & _TOWN_HEADINGS) + bool(headings[1] & _SITE_HEADINGS)
            yield Layout(
                first - 1, town, site, share + 1e-3 * fit + 1e-4 * (town < site), has_telling_headings=fit == 2
            )


def _is_data(row: Sequence[Any], town: int, site: int) -> bool:
    others = [cell for column, cell in enumerate(row) if column not in (town, site) and text_of(cell)]
    return max(town, site) < len(row) and bool(text_of(row[site])) and any(map(looks_numeric, others))


def cells_of(sheet: Sheet, layout: Layout, sites: Names, hints: Hints) -> tuple[list[Cell], str]:
    """Return the cells, and in words how the file holds them."""
    headings = [text_of(cell) for cell in sheet.rows[layout.header_row]] if layout.header_row >= 0 else []
    body = [(number, row) for number, row in enumerate(sheet.rows, sheet.first_row)][layout.header_row + 1 :]
    body = [(number, row) for number, row in body if sum(bool(text_of(cell)) for cell in row[:50]) > 1 or len(row) > 1]
    body = [(number, row) for number, row in body if text_of(_column([row], layout.town_column)[0])]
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
        return [
            Cell(number, row[layout.town_column], headings[column], row[column] if column < len(row) else "")
            for number, row in body
            for column in columns
        ], "a row for each town and a column for each site"
    rows = [row for _, row in body]
    three = (layout.town_column, layout.site_column, _value_column(header, rows, layout, hints))
    lines = zip(body, *(_column(rows, each) for each in three), strict=True)
    used = "town = {}, site = {}, value = {}".format(*map(header.short, three))
    return [Cell(number, *cells) for (number, _), *cells in lines], f"a row for each journey; columns used: {used}"


def _value_column(header: Header, rows: Rows, layout: Layout, hints: Hints) -> int:
    if "value" in hints.columns:
        if len(named := header.named(hints.columns["value"])) != 1:
            raise SemirepError(f"no single column is called {brief(hints.columns['value'])}; it has {header.listing()}")
        return named[0]
    others = [column for column in range(len(header.parts)) if column not in (layout.town_column, layout.site_column)]
    others = [column for column in others if header.parts[column]] or others  # a column of row numbers has no heading
    others = [column for column in others if not _is_a_counter(header.heading(column))]
    if not others:
        raise SemirepError(f"it has no column of distances or times among {header.listing()}")
    numeric = [
        column
        for column in others
        if any(looks_numeric(cell) for cell in _column(rows, column) if not is_missing(cell))
    ]
    if len(numeric) > 1:
        advice = override(f"{hints.group}.columns.value", header.pasteable(numeric[-1]))
        names = ", ".join(map(header.short, numeric))
        raise SemirepError(f"{len(numeric)} columns could hold the journeys: {names}. Choose one, as in {advice}")
    return (numeric or others)[0]


def _is_a_counter(heading: str) -> bool:
    return _is_a_rank(words(heading)) or plain(heading) in _COUNTERS


def _is_a_rank(heading: set[str]) -> bool:
    return bool(heading & {"rank", "destinationrank", "facilityrank"})
