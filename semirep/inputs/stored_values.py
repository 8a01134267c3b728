"""A number for each of many sites, in an instance file. A table of them has rows of x, y and the number."""

from typing import Any

import numpy as np

from semirep.errors import SemirepError, check_number
from semirep.jit import Floats

VALUE_KEYS = ("spacing", "rows", "points")


def values_document(table: Floats, spacing: float) -> dict[str, Any]:
    """A lattice is stored as runs from west to east: the first column, the row, and then the numbers.

    `spacing` is 0 if the sites are no lattice.
    """
    if not spacing:
        return {"points": table.tolist()}
    nodes = np.rint(table[:, :2] / spacing).astype(np.int64)
    starts = np.flatnonzero((np.diff(nodes, axis=0) != (1, 0)).any(axis=1)) + 1
    runs = zip(nodes[np.append(0, starts)].tolist(), np.split(table[:, 2], starts), strict=True)
    return {"spacing": spacing, "rows": [[*node, *numbers.tolist()] for node, numbers in runs]}


def stored_values(whose: str, document: dict[str, Any], proposed: list[Any]) -> Floats:
    """Return the table of a document, followed by that of the proposed sites."""
    tables = [np.empty((0, 3))]
    for run in _lists_of_numbers(f"{whose} rows", document.get("rows", []), longest=None):
        check_number(f"{whose} spacing", document.get("spacing"), 0, above=True)
        columns, spacing = run[0] + np.arange(len(run) - 2), document["spacing"]
        tables.append(np.column_stack([columns * spacing, np.full(len(columns), run[1] * spacing), run[2:]]))
    tables += _lists_of_numbers(f"{whose} points", document.get("points", []), longest=3)
    tables += _lists_of_numbers(f"{whose} proposed sites", proposed, longest=3)
    return np.vstack(tables)


def _lists_of_numbers(what: str, lists: Any, longest: int | None) -> list[Floats]:
    def is_sound(each: Any) -> bool:
        return (
            isinstance(each, list) and 3 <= len(each) <= (longest or len(each)) and set(map(type, each)) <= {int, float}
        )

    if not isinstance(lists, list) or not all(map(is_sound, lists)):
        raise SemirepError(f"each of {what} must be a list of two coordinates and then numbers")
    try:
        return [np.array(each, dtype=float) for each in lists]
    except OverflowError:
        raise SemirepError(f"{what} hold a number that is too large") from None
