"""Join a table of towns to another file that holds their coordinates, by a code or a name."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from semirep.errors import SemirepError, brief
from semirep.inputs.files.limited_reading import reading
from semirep.inputs.files.source import Source
from semirep.inputs.points.located_table import LocatedTable
from semirep.inputs.tables.table import Hints, Table
from semirep.inputs.tables.vocabulary import Role, plain
from semirep.jit import Flags, Floats
from semirep.notices import Notice
from semirep.plural import count

JOIN = Role("join", "problem.join", (), required=True, numeric=False)
NO_MATCH = "no match in the file of locations"
# Unicode does not treat these letters as accented, so they are mapped here, along with the curly apostrophe.
_SAME_LETTERS = str.maketrans("łøđı’", "lodi'")


@dataclass(frozen=True)
class Locations:
    source: Source
    hints: Hints
    towns_column: str
    own_column: str


@dataclass(frozen=True, eq=False)
class Places:
    """The rows of the file of locations."""

    points: LocatedTable
    lonlat: Floats
    row_of: dict[str, int]

    def have(self, towns: Table) -> Flags:
        return np.array([_key(text) in self.row_of for text in towns.texts("join")], dtype=bool)


def read_locations(locations: Locations) -> Places:
    hints = replace(locations.hints, columns={**locations.hints.columns, "join": locations.own_column})
    with reading(locations.source.path):
        points = LocatedTable.read(locations.source, [JOIN], hints)
        times = Counter(keys := points.table.texts("join"))
        is_a_name = np.array([key.isalpha() and times[key] == 1 for key in keys], dtype=bool)  # None is a town in Italy
        points.table.leave_out(points.table.missing("join") & ~is_a_name, "no key")
        points.keep_placed_rows()
        if not len(points.table):
            raise SemirepError("no row has a key and coordinates")
        return Places(points, points.located(), {key: row for row, key in enumerate(_keys(points.table))})


def join(towns: Table, population: Floats, places: Places, locations: Locations) -> list[int]:
    """Return the row of `places` for each town that has a match. Drop the other towns, with a warning."""
    keys, theirs, file = _keys(towns), places.points.table, locations.source.path.name
    alone = ~places.have(towns)
    if alone.all():
        examples = f"{brief(towns.texts('join')[0])} here, and {brief(theirs.texts('join')[0])} there"
        raise SemirepError(
            f"no value of {towns.headings['join']} has a match in {file}: the values look like {examples}"
        )
    if alone.any():
        texts, largest = towns.texts("join"), [row for row in np.argsort(-population).tolist() if alone[row]]
        listed = ", ".join(f"{texts[row] or 'no key'} ({population[row]:,.0f})" for row in largest[:20])
        towns.notes.append(
            Notice.doubt(
                f"{count(alone.sum(), 'town')} with {population[alone].sum():,.0f} people have no match in "
                f"{file}, and are left out: {listed}{', …' if len(largest) > 20 else ''}"
            )
        )
        towns.leave_out(alone, NO_MATCH)
    rows = [places.row_of[key] for key in keys if key in places.row_of]
    if unused := sorted(set(range(len(theirs))) - set(rows)):
        texts = theirs.texts("join")
        some = ", ".join(texts[row] for row in unused[:10]) + (", …" if len(unused) > 10 else "")
        theirs.notes.append(f"ignored {count(len(unused), 'row')} with no matching town ({some})")
    if "name" not in towns.cells and "name" in theirs.cells:
        towns.cells["name"] = [theirs.cells["name"][row] for row in rows]
    elif "name" not in towns.cells and "name" not in towns.hints.columns:  # Other tables will know them by this key.
        towns.cells["name"] = towns.cells["join"]
    return rows


def _keys(table: Table) -> list[str]:
    """Return each row's key without case, accents or leading zeros. Raise an error if a key repeats."""
    keys = [_key(text) for text in table.texts("join")]
    times = Counter(keys)
    for row, key in enumerate(keys):
        if key and times[key] > 1:
            other = table.rows[keys.index(key, row + 1)]
            remedy = f"join by a column that tells rows apart, or keep some with {table.hints.group}.where"
            raise table.fault("join", row, f"also appears in row {other}: {remedy}")
    return keys


def _key(text: str) -> str:
    """
    >>> _key("'03014"), _key("3014.0"), _key("000"), _key("L’Alcúdia ") == _key("l'alcudia"), _key("Łódź")
    ('3014', '3014', '0', True, 'lodz')
    """
    key = plain(text).translate(_SAME_LETTERS).lstrip("'")
    return key and (re.sub(r"^(\d+)[.,]0+$", r"\1", key).lstrip("0") or "0")
