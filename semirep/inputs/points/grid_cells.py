"""The cells of a statistical grid as places: known by their codes, or by a corner and their size."""

import re
from typing import Any

import numpy as np

from semirep.errors import SemirepError
from semirep.inputs.tables.table import Table
from semirep.inputs.tables.vocabulary import words
from semirep.jit import Floats
from semirep.notices import Notice

# INSPIRE's two codes for a cell of the European grid name its lower left corner.
_LONG_CODE = re.compile(r"CRS(\d{4,5})RES(\d{1,7})(k?m)N(\d{1,9})E(\d{1,9})", re.IGNORECASE)
_SHORT_CODE = re.compile(r"(\d{1,7})(k?m)N(\d{1,9})E(\d{1,9})", re.IGNORECASE)
_EUROPEAN_GRID = "3035"
_LOWER_LEFT = {"ll", "llc", "sw", "llcorner", "xll", "yll", "xllc", "yllc", "corner", "min", "left", "bottom"}
# Beside one of these, "min" means minutes.
_OF_ANGLES = {"deg", "degree", "degrees", "grad", "grados", "sec", "seg", "sek"}


def is_cell_code(cell: Any) -> bool:
    return isinstance(cell, str) and _cell(cell.strip()) is not None


def _cell(code: str) -> tuple[str, float, float] | None:
    """Return the EPSG code and the middle. A short code leaves out as many zeros as the cell's size has.

    >>> _cell("CRS3035RES1000mN2684000E4334000"), _cell("1kmN2684E4334"), _cell("250mN268400E433425")
    (('3035', 4334500.0, 2684500.0), ('3035', 4334500.0, 2684500.0), ('3035', 4334375.0, 2684125.0))
    """
    code = re.sub("^[A-Z]{2,3}[_-]", "", code)  # Eurostat puts the country first.
    found = _LONG_CODE.fullmatch(code) or _SHORT_CODE.fullmatch(code)
    if not found:
        return None
    *system, size, unit, north, east = found.groups()
    metres = int(size) * (1000 if unit.lower() == "km" else 1)
    factor = 1 if system else 10 ** (len(str(metres)) - len(str(metres).rstrip("0")))
    return (system or [_EUROPEAN_GRID])[0], int(east) * factor + metres / 2, int(north) * factor + metres / 2


def place_by_codes(table: Table) -> str:
    """Give the table the roles x and y from its column of places, and return their CRS."""
    cells = [_cell(text) for text in table.texts("place")]
    table.require(
        np.array([cell is not None for cell in cells]),
        "place",
        "is not the code of a grid cell, unlike the other values",
    )
    systems, table.cells["x"], table.cells["y"] = map(list, zip(*filter(None, cells), strict=True))
    if len(set(systems)) > 1:
        raise SemirepError(f"column {table.headings['place']} mixes coordinate systems")
    table.notes.append(f"placed each row at the centre of the grid cell named in column {table.headings['place']}")
    return f"EPSG:{systems[0]}"


def cell_size(points: Floats) -> Floats | None:
    """Return the steps in x and in y, if the points lie on a regular grid."""
    steps = []
    for values in points.T:
        gaps = np.diff(np.unique(values))
        if not len(gaps):
            return None
        # Rounded coordinates make the gaps differ a little, and empty columns make some of them multiples.
        step = float(np.median(gaps[gaps < 1.5 * gaps.min()]))
        if np.abs(gaps / step - np.round(gaps / step))[gaps < 10 * step].max() > 0.05:
            return None
        steps.append(step)
    from scipy.spatial import KDTree

    # Coordinates that were rounded lie on a fine grid too, but no two of them are next to each other on it.
    in_steps = np.unique(points, axis=0) / steps
    has_a_neighbour = KDTree(in_steps).query(in_steps[:10_000], 2, p=np.inf)[0][:, 1] < 1.5
    return np.array(steps) if has_a_neighbour.any() else None


def moved_to_middles(table: Table, points: Floats) -> Floats:
    """If the headings of both coordinates say that they are a cell's lower left corner, return the cells' middles."""
    headings = [words(table.full_headings.get(axis, "")) for axis in "xy"]
    if not all(heading & _LOWER_LEFT and not heading & _OF_ANGLES for heading in headings):
        return points
    corners = f"{table.headings['x']} and {table.headings['y']}"
    if (size := cell_size(points)) is None:
        table.notes.append(
            Notice.doubt(
                f"{corners} seem to be corners of cells, but are used unchanged", "give the cells' centres instead"
            )
        )
        return points
    table.notes.append(f"{corners} are the lower left corners of cells, so each row was moved to its cell's centre")
    return points + size / 2
