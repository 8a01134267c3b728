"""The user's own distances or times from towns to sites, matched by name."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from semirep.errors import SemirepError, brief
from semirep.inputs.files.limited_reading import reading, under_file
from semirep.inputs.files.source import Source
from semirep.inputs.tables.headers import Header, text_of
from semirep.inputs.tables.matrix_layout import Cell, Layout, Names, cells_of, check_is_clear, likeliest_layout
from semirep.inputs.tables.sheets import HEAD_ROWS, Sheet, TextSheet, read_sheets
from semirep.inputs.tables.table import Hints, Table
from semirep.inputs.tables.vocabulary import Role
from semirep.jit import Floats
from semirep.model.site_list import refuse_repeats, some_of
from semirep.overrides import override
from semirep.plural import count

_NO_WAY = {"inf", "infinity", "∞"}


def read_matrix(
    source: Source,
    hints: Hints,
    towns: Sequence[str],
    sites: Sequence[str],
    listed: Sequence[str],
    unit: str,
    notes: list[str],
) -> Floats:
    """Return a row for each town and a column for each site. It is infinite where a town cannot use a site.

    `listed` names all the listed sites. The file may have those that a rule forbids, but need not.
    """
    with reading(source.path):
        refuse_repeats(towns, "the towns, so the matrix cannot tell them apart")
        refuse_repeats(sites, "the listed sites and the existing facilities, so the matrix cannot tell them apart")
        town_names, site_names = Names(towns), Names([*sites, *sorted(set(listed) - set(sites))])
        sheet, layout = _find(source, hints, town_names, site_names)
        everything, form = cells_of(sheet, layout, site_names, hints)
        found = [(town_names.index_of(cell.town), site_names.index_of(cell.site)) for cell in everything]
        _check_all_are_there(found, towns, sites)
        is_used = [town is not None and site is not None and site < len(sites) for town, site in found]
        cells = list(compress(everything, is_used))
        rows, columns = np.array(list(compress(found, is_used))).T
        _check_none_repeats(rows * len(sites) + columns, cells)
        matrix = np.full((len(towns), len(sites)), np.inf)
        matrix[rows, columns] = _Values(cells, hints).journeys()
    details = [f"read as {sheet.form}, with {form}"]
    if unusable := int(np.isinf(matrix).sum()):
        details.append(f"{count(unusable, 'journey')} not given: those towns cannot use those sites")
    if len(cells) < matrix.size and any(None in pair for pair in found):  # A misspelt name looks like a gap.
        pairs = zip(everything, found, strict=True)
        unknown = dict.fromkeys(
            text_of(cell.site if town is not None else cell.town)
            for cell, (town, site) in pairs
            if None in (town, site)
        )
        details.append(
            f"warning: some journeys are missing, and these names match no town or site: {some_of(list(unknown))}"
        )
    longest = np.max(matrix, initial=0, where=np.isfinite(matrix))
    headline = (
        f"{source.path.name}: {count(len(towns), 'town')} to {count(len(sites), 'site')}, up to {longest:,.6g} {unit}"
    )
    notes += [headline, *under_file(source.path, details)]
    return matrix


def _find(source: Source, hints: Hints, towns: Names, sites: Names) -> tuple[Sheet, Layout]:
    """Return the sheet, or the way to split a text, in which most of the names are found."""
    sheets: list[Sheet | TextSheet]
    if source.data.rows is not None:
        sheets = [Sheet(source.data.rows, "DataFrame", first_row=0)]
    else:
        sheets = list(read_sheets(source.path, source.encoding or hints.encoding, hints.sheet, hints.group))
    for most in (2 * HEAD_ROWS, None):  # in a matrix of a whole country, the region's towns may come late
        heads = [each.split(most).rows if isinstance(each, TextSheet) else each.rows[:most] for each in sheets]
        layouts = [likeliest_layout(head, towns, sites, hints) for head in heads]
        if found := [(sheet, layout) for sheet, layout in zip(sheets, layouts, strict=True) if layout]:
            break
    best = max((layout.share_known for _, layout in found), default=0)
    is_long = any(
        layout.site_column is not None and layout.share_known == best and (best > 0.5 or layout.has_telling_headings)
        for _, layout in found
    )
    turned = [likeliest_layout(head, sites, towns, hints) for head in heads]
    if any(
        layout and layout.site_column is None and layout.share_known > best + 0.01 and not is_long for layout in turned
    ):
        raise SemirepError("it is transposed: it needs a row for each town, and a column for each site")
    if not found and (named := sorted(hints.columns.keys() & {"town", "site"})):
        keys = " and ".join(f"{hints.group}.columns.{role}" for role in named)
        raise SemirepError(f"no row names both a town and a site: check that {keys} give the right headings")
    if not found:
        raise SemirepError(
            f"it does not name the towns ({some_of(towns.names, 3)}) and the sites ({some_of(sites.names, 3)}). "
            "It needs a row for each town and a column for each site, or three columns: town, site, value"
        )
    found = [(sheet, layout) for sheet, layout in found if layout.share_known > best - 0.01]
    if len(names := [sheet.name for sheet, _ in found if isinstance(sheet, Sheet)]) > 1:
        advice = override(f"{hints.group}.sheet", names[0])
        raise SemirepError(f"several sheets hold such a matrix ({', '.join(names)}): choose one, as in {advice}")
    sheet, layout = found[0]
    check_is_clear(heads[sheets.index(sheet)], layout, towns, sites, hints)
    return sheet.split() if isinstance(sheet, TextSheet) else sheet, layout


def _check_all_are_there(
    found: list[tuple[int | None, int | None]], towns: Sequence[str], sites: Sequence[str]
) -> None:
    faults = []
    for place, (names, thing) in enumerate([(towns, "town"), (sites, "site")]):
        present = {pair[place] for pair in found if None not in pair}
        if missing := [name for index, name in enumerate(names) if index not in present]:
            faults.append(f"{count(len(missing), thing)} ({some_of(missing)})")
    if faults:
        raise SemirepError(f"it lacks {' and '.join(faults)}. Their names must be the same as in the other tables")


def _check_none_repeats(places: Floats, cells: list[Cell]) -> None:
    if len(again := np.setdiff1d(np.arange(len(places)), np.unique(places, return_index=True)[1])):
        towns, sites = (list(dict.fromkeys(text_of(cells[each][part]) for each in again)) for part in (1, 2))
        raise SemirepError(
            f"names repeat in it, so some journeys are given twice: from {some_of(towns, 5)} to {some_of(sites, 5)}"
        )


class _Values(Table):
    """All the cells as one column of a table, so that one decimal mark is settled for the whole matrix."""

    def __init__(self, cells: list[Cell], hints: Hints) -> None:
        self._journeys = cells
        values = [["-" if text_of(cell.value).lower() in {"", *_NO_WAY} else cell.value] for cell in cells]
        own = replace(hints, columns={"value": "#1"}, where={})
        super().__init__(Sheet(values, "matrix"), Header([["value"]], 0), [Role("value", "", ())], own)

    def fault(self, role: str, row: int, what: str) -> SemirepError:
        cell = self._journeys[row]
        journey = f"from {text_of(cell.town)} to {text_of(cell.site)}"
        return SemirepError(f"row {cell.row}, {journey}: {brief(cell.value)} {what}")

    def journeys(self) -> Floats:
        values = self.numbers("value")
        self.require(~(values < 0), "value", "is negative. Leave the cell empty if the town cannot use that site")
        return np.where(np.isnan(values), np.inf, values)
