"""Plans that another tool wrote: rows of bare numbers, as in jMetal's VAR files, or a table like our front.csv."""

import csv
import math
import re
from itertools import dropwhile
from pathlib import Path

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, brief
from semirep.inputs.files.decoding import decode
from semirep.inputs.files.limited_reading import chunks, reading
from semirep.inputs.files.other_formats import refuse_other_formats
from semirep.inputs.tables.bare_numbers import without_pandas_labels
from semirep.inputs.tables.numerals import readings
from semirep.jit import Floats
from semirep.model.instance import Instance
from semirep.model.projection import Projection
from semirep.plural import count

_SAME_PLACE_KM = 0.001


def read_plans(path: Path, instance: Instance) -> tuple[list[int], Floats]:
    """Return the number of each plan's line, and the plans as rows of x and y for each facility."""
    with reading(path):
        refuse_other_formats(path, "as text")
        text = decode(b"".join(chunks(path)), None, "encoding")[0]
        lines = {number: line for number, line in enumerate(text.splitlines(), 1) if line.strip(" \t,;")}
        lines = dict(dropwhile(lambda numbered: numbered[1].startswith("#"), lines.items()))
        if not lines:
            raise SemirepError("it holds no plans")
        lines = without_pandas_labels(lines)
        first = next(iter(lines.values()))
        rows = {number: _cells(line, first) for number, line in lines.items()}
        if {"x", "x1", "lon", "lon1"} & {cell.lower() for cell in _cells(first, first)}:
            headings = [cell.lower() for cell in rows.pop(min(rows))]
            return list(rows), _from_table(headings, _under_their_headings(rows, len(headings)), instance)
        if all(readings(cell) == (None, None) for cell in _cells(first, first)[:1]):
            raise SemirepError(f"line {min(rows)} should have coordinates, or the headings x and y, not {brief(first)}")
        for number, cells in rows.items():
            _check_width(f"line {number} has", len(cells), instance)
        return list(rows), _numbers(rows, list(range(2 * instance.facilities)))


def _cells(line: str, first_line: str) -> list[str]:
    """Split a line into cells. Numbers that are separated by spaces may have decimal commas."""
    if ";" not in first_line and "," in first_line and not re.fullmatch(r"(\s*-?\d+,\d+(\s+|$)){2,}", first_line):
        cells = next(csv.reader([line]))
    else:
        cells = (
            line.split(";") if ";" in first_line else line.split("\t") if "\t" in first_line.strip() else line.split()
        )
    cells = [cell.strip().strip('"') for cell in cells]
    return cells if cells[-1] else cells[:-1]


def _under_their_headings(rows: dict[int, list[str]], headings: int) -> dict[int, list[str]]:
    """Drop the row numbers that R writes with no heading, and refuse any other row that is too long."""
    if all(cells[:1] == [str(row)] and len(cells) == headings + 1 for row, cells in enumerate(rows.values(), 1)):
        return {number: cells[1:] for number, cells in rows.items()}
    for number, cells in rows.items():
        if any(cells[headings:]):
            raise SemirepError(
                f"line {number} has {len(cells)} cells under {headings} headings: save it without a column of row "
                "names, and write decimals as 1.5 and not as 1,5"
            )
    return rows


def _check_width(where: str, numbers: int, instance: Instance) -> None:
    if numbers != 2 * instance.facilities:
        facilities = count(instance.facilities, "facility", "facilities")
        raise SemirepError(
            f"{where} {count(numbers, 'variable')}, and a plan of {facilities} has {2 * instance.facilities}: "
            "check problem.facilities"
        )


def _from_table(headings: list[str], rows: dict[int, list[str]], instance: Instance) -> Floats:
    """Return the plans from the x and y columns, or from longitude and latitude if the two disagree."""

    def under(*axes: str) -> Floats | None:
        found = [re.fullmatch(rf"({axes[0]}|{axes[1]})(\d*)", heading) for heading in headings]
        order = {column: (int(each[2] or 0), axes.index(each[1])) for column, each in enumerate(found) if each}
        if not order:
            return None
        _check_width("it has", len(order), instance)
        return _numbers(rows, sorted(order, key=lambda column: order[column]))

    if not rows:
        raise SemirepError("it holds no plans")
    if "seed" in headings and len({tuple(cells[headings.index("seed") :][:1]) for cells in rows.values()}) > 1:
        raise SemirepError("it holds the fronts of several seeds: give one file for each repeat")
    planar, lonlat = under("x", "y"), under("lon", "lat") if instance.crs else None
    if lonlat is None or not instance.crs:
        if planar is None:
            raise SemirepError("it has no x and y, and this instance has no geographic coordinates")
        return planar
    projected = Projection.parse(instance.crs).to_km(lonlat.reshape(-1, 2)).reshape(lonlat.shape)
    if not np.isfinite(projected).all():
        raise SemirepError("some of its longitudes and latitudes are not on the map")
    return planar if planar is not None and (np.abs(planar - projected) <= _SAME_PLACE_KM).all() else projected


def _numbers(rows: dict[int, list[str]], columns: list[int]) -> Floats:
    values = np.empty((len(rows), len(columns)))
    for row, (number, cells) in enumerate(rows.items()):
        for place, column in enumerate(columns):
            cell = cells[column] if column < len(cells) else ""
            with_point, with_comma = readings(cell)
            value = with_comma if "," in cell else with_point
            if value is None or not math.isfinite(value) or abs(value) > limits.MAGNITUDE:
                raise SemirepError(f"line {number}: {brief(cell)} is not a coordinate")
            values[row, place] = value
    return values
