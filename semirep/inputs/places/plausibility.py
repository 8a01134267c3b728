"""Check that a table of towns or cells that was read without an error also makes sense."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from semirep.errors import SemirepError
from semirep.inputs.maps.gazetteer import in_words
from semirep.inputs.tables.headers import text_of
from semirep.inputs.tables.table import Table
from semirep.inputs.tables.vocabulary import TOTAL_WORDS, words
from semirep.jit import Floats
from semirep.model.projection import Projection
from semirep.model.site_list import some_of
from semirep.notices import Notice
from semirep.overrides import can_be_pasted, override
from semirep.plural import count

# Beyond this share of repeated rows, a table holds several years or kinds of people, and not a few slips.
_MOST_REPEATED = 0.2
KM_A_DEGREE = 111.2


def middle_in_words(lonlat: Floats) -> str:
    middle = Projection.around(lonlat)
    return in_words(middle.lon, middle.lat)


def extent_km(lonlat: Floats) -> Floats:
    """Return the approximate extent of the points from west to east and from south to north."""
    middle = Projection.around(lonlat)
    east = (lonlat[:, 0] - middle.lon + 180) % 360 * np.cos(np.radians(middle.lat))
    extent: Floats = KM_A_DEGREE * np.array([np.ptp(east), np.ptp(lonlat[:, 1])])
    return extent


def check_repeats(table: Table, lonlat: Floats, population: Floats, *, add_up: bool) -> None:
    names = table.texts("name")
    if len(np.unique(lonlat @ [1, 1j])) == len(table) and 2 * len(set(names)) > len(table) + 1:
        return
    groups: dict[tuple[str, float, float], list[int]] = {}
    for row, (name, (lon, lat)) in enumerate(zip(names, lonlat.tolist(), strict=True)):
        groups.setdefault((name, lon, lat), []).append(row)
    repeated = [rows for rows in groups.values() if len(rows) > 1]
    again = [row for rows in repeated for row in rows[1:]]
    if again:
        first, second = repeated[0][:2]
        fault = (
            f"row {table.rows[second]} repeats row {table.rows[first]}, and places repeat in {count(len(again), 'row')}"
        )
        if len(again) > _MOST_REPEATED * len(table) and not add_up:
            remedy, _ = _remedy(table, repeated, population)
            raise SemirepError(f"{fault}. {remedy}; or add problem.add_repeats=true to add them up")
        if not any(names) and all(len(set(population[rows])) == len(rows) for rows in repeated):
            table.notes.append(
                f"row {table.rows[second]} has the same coordinates as row {table.rows[first]}; both are counted"
            )
            return
        line = f"{fault}; the {population[again].sum():,.0f} people in those rows are counted too"
        table.notes.append(line if add_up else Notice.doubt(line))
    elif len(table) > 3 and 2 * len({key[1:] for key in groups}) <= len(table):
        table.notes.append(
            Notice.doubt("most rows share their coordinates with others", "check that each is a town of its own")
        )
    elif len(table) > 3 and names[0] and 2 * len(set(names)) <= len(table) + 1 and "name" in table.headings:
        table.notes.append(
            Notice.doubt(f"most names in {table.headings['name']} repeat", "check that each row is a town of its own")
        )


def check_repeated_cells(table: Table, lonlat: Floats, people: Floats) -> None:
    """Refuse a grid that has totals beside their parts, or several years. Warn if many cells repeat otherwise."""
    _, cell, times = np.unique(lonlat @ [1, 1j], return_inverse=True, return_counts=True)
    if (again := len(cell) - len(times)) <= _MOST_REPEATED * len(table):
        return
    repeated = [np.flatnonzero(cell == each).tolist() for each in np.flatnonzero(times > 1)[:100]]
    first, second = (table.rows[row] for row in repeated[0][:2])
    fault = f"row {second} repeats row {first}, and cells repeat in {count(again, 'row')}"
    remedy, is_evident = _remedy(table, repeated, people)
    if is_evident:
        raise SemirepError(f"{fault}. {remedy}")
    table.notes.append(Notice.doubt(f"{fault}, which are all added up", remedy))


def _remedy(table: Table, repeated: list[list[int]], people: Floats) -> tuple[str, bool]:
    """Name the column with the fewest values that tells the repeats apart, and say if it is evident which to keep."""
    telling = {}
    for column in set(range(len(table.header.parts))) - set(table.columns.values()):
        texts = [text_of(cell) for cell in table.other_cells(column)]
        if 2 * sum(len({texts[row] for row in rows}) > 1 for rows in repeated) > len(repeated):
            telling[column] = Counter(texts)
    if not telling:
        return "Delete the copies", False
    column = min(sorted(telling), key=lambda column: len(telling[column]))
    sums = Counter[str]()
    for cell, number in zip(table.other_cells(column), np.nan_to_num(people).tolist(), strict=True):
        sums[text_of(cell)] += round(number)
    start, key = f"Column {table.header.short(column)} tells them apart", f"{table.hints.group}.where"
    if (kept := _value_to_keep(sums)) and can_be_pasted(kept):
        what = "the latest" if _are_years(sums) else "the total of others"
        advice = override(f"+{key}.{table.header.as_key(column)}", kept)
        return f"{start} ({some_of(list(sums), 5)}). To keep {kept}, which is {what}, add {advice}", True
    return f"{start}: keep one of its values ({some_of(list(sums), 5)}) with {key}", False


def _are_years(values: Iterable[str]) -> bool:
    return all(re.match(r"(19|20)\d\d\b", value) for value in values)


def _value_to_keep(people: Counter[str]) -> str | None:
    """Return the latest year, or the value whose people are the sum of those of other values, if there is one.

    >>> _value_to_keep(Counter(T=10, M=4, F=6, EMP=3)), _value_to_keep(Counter(M=4, F=6))
    ('T', None)
    """
    if _are_years(people):
        return max(people)
    (largest, total), *others = people.most_common(30)
    parts = [number for _, number in others]
    sums = [sum(parts), *map(sum, combinations(parts, 2))] if len(parts) > 1 else []
    return largest if words(largest) & TOTAL_WORDS or any(abs(each - total) <= 0.02 * total for each in sums) else None


def check_distances(table: Table, role: str, kilometres: Floats, lonlat: Floats) -> None:
    """Warn of, or refuse, a column of distances that dwarfs the map: it is probably in another unit."""
    given, span = kilometres[~np.isnan(kilometres)], math.hypot(*extent_km(lonlat))
    if not len(given) or given.max() <= max(span, 50):
        return
    column = f"column {table.headings[role]}"
    fault = f"{column} gives a {role} of up to {given.max():,.0f} km, where the towns span {span:,.0f} km"
    if role == "radius" and np.median(given) > max(span, 50):
        off = override(f"{table.hints.group}.columns.{role}", "none")
        raise SemirepError(f"{fault}. If it is in metres, put (m) in its heading; if it is something else, add {off}")
    table.notes.append(Notice.doubt(fault))
