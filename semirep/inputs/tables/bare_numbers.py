"""Texts that hold little but numbers, as NumPy, pandas and other tools write an array."""

import math
import re
from typing import Any

import numpy as np

from semirep.errors import SemirepError
from semirep.notices import Notice

_SEPARATORS = r"[\s,;]+"


def without_pandas_labels(lines: dict[int, str]) -> dict[int, str]:
    """Take numbered lines. Drop the heading 0,1,… and the row numbers that pandas writes around an array of floats."""
    (_, first), *others = lines.items()
    labels = first.strip().removeprefix(",").split(",")
    is_heading = len(labels) > 1 and labels == [str(column) for column in range(len(labels))]
    if not (is_heading and others and all("." in line for _, line in others)):
        return lines
    return {number: line.partition(",")[2] if first.startswith(",") else line for number, line in others}


def rows_of_bare_numbers(text: str, notes: list[str]) -> list[list[Any]] | None:
    """Return rows under a header if the text holds only numbers, perhaps below a comment that names the columns."""
    lines = {number: line for number, line in enumerate(text.splitlines()) if line.strip()}
    comments = []
    while lines and lines[first := next(iter(lines))].startswith("#"):
        comments.append(lines.pop(first).removeprefix("#"))
    try:
        rows = [list(map(float, _cells(line))) for line in (without_pandas_labels(lines) if lines else {}).values()]
    except ValueError:
        return None
    if not rows:
        return None
    rows = _without_a_count(rows, notes)
    headings = _cells(comments[-1]) if comments else []
    if {"x", "y"} <= set(map(str.lower, headings)):
        # A header with separators is an ordinary table's, in which the sign may head a column of row numbers.
        is_plain = not re.search(r"[,;\t]", comments[-1]) and all(len(row) == len(headings) for row in rows)
        return [headings, *rows] if is_plain else None
    if any(len(row) != 2 for row in rows):
        if comments and re.search(r"[,;\t]", comments[-1]):
            return None
        raise SemirepError("it has no headings, and more than x and y: add a first line that names each column")
    return [["x", "y"], *rows]


def _without_a_count(rows: list[list[float]], notes: list[str]) -> list[list[float]]:
    """Drop a first row that gives the number of the others, unless it may well be one of the points."""
    first, *others = rows
    if first[0] != len(others) or len(others) < 3 or not all(number.is_integer() for number in first):
        return rows
    if all(len(row) == len(first) for row in others):
        lower, upper = np.min(others, axis=0), np.max(others, axis=0)
        if math.dist(first, np.clip(first, lower, upper)) <= math.dist(lower, upper):
            cause = f"its first line is read as a point, but it begins with {len(others):,}, the number of the others"
            notes.append(Notice.doubt(cause, "If it counts them, delete it"))
            return rows
    notes.append("ignored its first line, which gives the number of points")
    return others


def _cells(line: str) -> list[str]:
    return re.split(_SEPARATORS, line.strip())
