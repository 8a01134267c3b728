"""Check that a table of towns that was read without an error also makes sense."""

import math
from collections import Counter

import numpy as np

from semirep.errors import SemirepError
from semirep.inputs.maps.gazetteer import in_words
from semirep.inputs.tables.headers import text_of
from semirep.inputs.tables.table import Table
from semirep.inputs.tables.vocabulary import TOTAL_WORDS, words
from semirep.jit import Floats
from semirep.model.projection import Projection
from semirep.overrides import can_be_pasted, override
from semirep.plural import count

# Beyond this share of repeated rows, a table holds several years or kinds of people, and not a few slips.
_MOST_REPEATED = 0.2
_KM_A_DEGREE = 111.2


def middle_in_words(lonlat: Floats) -> str:
    middle = Projection.around(lonlat)
    return in_words(middle.lon, middle.lat)


def extent_km(lonlat: Floats) -> Floats:
    """Return the approximate extent of the points from west to east and from south to north."""
    middle = Projection.around(lonlat)
    east = (lonlat[:, 0] - middle.lon + 180) % 360 * np.cos(np.radians(middle.lat))
    extent: Floats = _KM_A_DEGREE * np.array([np.ptp(east), np.ptp(lonlat[:, 1])])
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
            raise SemirepError(f"{fault}. {_remedy(table, repeated)}, or add problem.add_repeats=true to add them up")
        if not any(names) and all(len(set(population[rows])) == len(rows) for rows in repeated):
            table.notes.append(
                f"row {table.rows[second]} has the same coordinates as row {table.rows[first]}; both are counted"
            )
            return
        table.notes.append(
            f"{'' if add_up else 'warning: '}{fault}; "
            f"the {population[again].sum():,.0f} people in those rows are counted too"
        )
    elif len(table) > 3 and 2 * len({key[1:] for key in groups}) <= len(table):
        table.notes.append(
            "warning: most rows share their coordinates with others: check that each is a town of its own"
        )
    elif len(table) > 3 and names[0] and 2 * len(set(names)) <= len(table) + 1 and "name" in table.headings:
        table.notes.append(
            f"warning: most names in {table.headings['name']} repeat: check that each row is a town of its own"
        )


def _remedy(table: Table, repeated: list[list[int]]) -> str:
    """Name the column with the fewest values that tells the repeats apart."""
    telling = {}
    for column in set(range(len(table.header.parts))) - set(table.columns.values()):
        texts = [text_of(cell) for cell in table.other_cells(column)]
        if 2 * sum(len({texts[row] for row in rows}) > 1 for rows in repeated) > len(repeated):
            telling[column] = Counter(texts)
    if not telling:
        return "Delete the copies"
    column = min(sorted(telling), key=lambda column: len(telling[column]))
    heading, values = table.header.short(column), [value for value in telling[column] if value and can_be_pasted(value)]
    if not values:
        return f"Column {heading} tells them apart: keep one of its values with {table.hints.group}.where"
    totals = [value for value in values if words(value) & TOTAL_WORDS]
    advice = override(f"+{table.hints.group}.where.{table.header.as_key(column)}", totals[0] if totals else max(values))
    return f"Column {heading} tells them apart: keep one of its values, as in {advice}"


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
    table.notes.append(f"warning: {fault}")
