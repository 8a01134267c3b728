"""The user's own distances or times from towns to sites, matched by name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from semirep.errors import SemirepError, brief
from semirep.inputs.files.limited_reading import chunks, reading, under_file
from semirep.inputs.files.source import Source
from semirep.inputs.tables.headers import Header, text_of
from semirep.inputs.tables.journey_units import KM, unit_called, unit_in
from semirep.inputs.tables.matrix_columns import Known, Names
from semirep.inputs.tables.matrix_layout import Cell, Layout, content_of, likeliest_layout
from semirep.inputs.tables.sheets import HEAD_ROWS, Rows, Sheet, TextSheet, read_sheets
from semirep.inputs.tables.table import Hints, Table
from semirep.inputs.tables.vocabulary import Role
from semirep.jit import Flags, Floats
from semirep.model.site_list import refuse_repeats, some_of
from semirep.notices import Notice
from semirep.overrides import override
from semirep.plural import count

_NO_WAY = {"inf", "infinity", "∞"}
# Routing tools write such a number where there is no way.
_CODE_FOR_NO_WAY = re.compile(r"9{3,}(\.9+)?|10{3,}|1e\+\d+|32767|65535|2147483647|4294967295")
_FORMS = "a row for each town and a column for each site, or three columns: town, site, value"


@dataclass(frozen=True, eq=False)
class Journeys:
    file: str
    values: Floats
    """It has a row for each town and a column for each site, and is infinite where a town cannot use a site."""
    unit: str
    straight_km: Floats
    towns: Sequence[str]
    sites: Sequence[str]

    def in_words(self, chosen: Flags) -> str:
        """Name the first of some journeys."""
        town, site = np.argwhere(chosen)[0]
        others = f" and {chosen.sum() - 1:,} more" if chosen.sum() > 1 else ""
        return f"the journey from {self.towns[town]} to {self.sites[site]}{others}"


def read_matrix(
    source: Source,
    hints: Hints,
    towns: Sequence[str],
    sites: Sequence[str],
    listed: Sequence[str],
    straight_km: Floats,
    unit: str | None,
    notes: list[str],
) -> Journeys:
    """`listed` names all the listed sites. The file may have those that a rule forbids, but need not."""
    with reading(source.path):
        refuse_repeats(towns, "the towns, so the matrix cannot tell them apart")
        refuse_repeats(sites, "the listed sites and the existing facilities, so the matrix cannot tell them apart")
        town_names, site_names = Names(towns), Names([*sites, *sorted(set(listed) - set(sites))])
        sheet, layout = _find(source, hints, town_names, site_names)
        content = content_of(sheet, layout, Known(town_names, site_names, straight_km), hints)
        everything = content.cells
        found = [(town_names.index_of(cell.town), site_names.index_of(cell.site)) for cell in everything]
        _check_all_are_there(found, towns, sites)
        is_used = [town is not None and site is not None and site < len(sites) for town, site in found]
        cells = list(compress(everything, is_used))
        rows, columns = np.array(list(compress(found, is_used))).T
        _check_none_repeats(rows * len(sites) + columns, cells)
        matrix = np.full((len(towns), len(sites)), np.inf)
        matrix[rows, columns] = _Values(cells, hints).journeys()
    details = [f"read as {sheet.form}, with {content.form}", *content.notes]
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
            Notice.doubt(f"some journeys are missing, and these names match no town or site: {some_of(list(unknown))}")
        )
    journeys = _without_codes(Journeys(source.path.name, matrix, unit or KM.name, straight_km, towns, sites), details)
    journeys = _in_its_unit(journeys, content.value_heading, unit, details)
    longest = np.max(journeys.values, initial=0, where=np.isfinite(journeys.values))
    size = f"{count(len(towns), 'town')} to {count(len(sites), 'site')}, up to {longest:,.6g} {journeys.unit}"
    notes += [f"{source.path.name}: {size}", *under_file(source.path, details)]
    return journeys


def _in_its_unit(journeys: Journeys, heading: str, given: str | None, notes: list[str]) -> Journeys:
    """Follow the user's unit, or else that of the heading. Lengths that a heading names become kilometres."""
    if (own := unit_in(heading)) is None:
        return journeys
    if given:
        if unit_called(given) not in (own, None):
            cause = f"it is read in {given}, as you said, but its column {heading} seems to be in {own.name}"
            notes.append(Notice.doubt(cause, "If the heading is right, leave out problem.matrix_unit"))
        return journeys
    if own is not KM:
        notes.append(
            f"its values are in {own.name}, as their heading says" + ", and were converted to km" * bool(own.km)
        )
    return replace(journeys, values=journeys.values * own.km) if own.km else replace(journeys, unit=own.name)


def _without_codes(journeys: Journeys, notes: list[str]) -> Journeys:
    """Take the largest value to mean no way, if it is a number such as 9999 and far out of line with the map."""
    values, straight = journeys.values, np.maximum(journeys.straight_km, 0.5)
    top = float(np.max(values, initial=0, where=np.isfinite(values)))
    is_top, is_other = values == top, (values < top) & (values > 0)
    if not (_CODE_FOR_NO_WAY.fullmatch(f"{top:.12g}") and is_other.any()):
        return journeys
    expected = np.median(values[is_other] / straight[is_other]) * np.median(straight[is_top])
    if top < max(1.5 * values[is_other].max(), 4 * expected):
        return journeys
    cause = f"{top:.12g} looks like a code for no way, in {journeys.in_words(is_top)}"
    if not (values < top).any(axis=1).all():
        notes.append(Notice.doubt(f"{cause}. It counts as a real value, because some town has no other journey"))
        return journeys
    remedy = "If there is no way, leave such cells empty. If the value is real, change it slightly"
    notes.append(Notice.doubt(f"{cause}, so no such journey is allowed", remedy))
    return replace(journeys, values=np.where(is_top, np.inf, values))


def _refuse_pairs_in_one_cell(head: Rows, towns: Names, sites: Names) -> None:
    for cell in (text_of(cell) for row in head[:HEAD_ROWS] for cell in row[:20]):
        for mark in re.finditer(r"\s*(?:[-–—>→|/_:]+|\bto\b)\s*", cell[:200]):
            if None not in (towns.index_of(cell[: mark.start()]), sites.index_of(cell[mark.end() :])):
                raise SemirepError(
                    f"one column names both the town and the site, as in {brief(cell)}: "
                    f"split that column in two at {mark[0]!r}"
                )


def _find(source: Source, hints: Hints, towns: Names, sites: Names) -> tuple[Sheet, Layout]:
    """Return the sheet, or the way to split a text, in which most of the names are found."""
    sheets: list[Sheet | TextSheet]
    if source.data.rows is not None:
        sheets = [Sheet(source.data.rows, "DataFrame", first_row=0)]
    elif re.match(rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[\[{])', next(chunks(source.path), b"")):
        raise SemirepError(
            "it is JSON, such as a routing server's answer, which semirep does not read. "
            f"Make a table from it that names the towns and the sites, with {_FORMS}"
        )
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
        for head in heads:
            _refuse_pairs_in_one_cell(head, towns, sites)
        raise SemirepError(
            f"it does not name the towns ({some_of(towns.names, 3)}) and the sites ({some_of(sites.names, 3)}). "
            f"It needs {_FORMS}"
        )
    found = [(sheet, layout) for sheet, layout in found if layout.share_known > best - 0.01]
    if len(names := [sheet.name for sheet, _ in found if isinstance(sheet, Sheet)]) > 1:
        advice = override(f"{hints.group}.sheet", names[0])
        raise SemirepError(f"several sheets hold such a matrix ({', '.join(names)}): choose one, as in {advice}")
    sheet, layout = found[0]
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
