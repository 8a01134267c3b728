"""An impact in an instance file. A few settings describe most; a score or a function is stored as its values."""

from typing import Any

import numpy as np

from semirep.errors import SemirepError, brief, check_number
from semirep.jit import Floats
from semirep.model.impacts.base import Impact
from semirep.model.impacts.kinds import impact_from, keys_of
from semirep.model.impacts.scores import KnownScores
from semirep.model.instance import Instance

_SCORE_KEYS = ("kind", "source", "higher_is_better", "label", "unit", "spacing", "rows", "points")


def impact_documents(instance: Instance, proposed: Floats) -> tuple[dict[str, Any], list[list[float]]]:
    """Return the file's `impact`, and x, y and the score of each proposed site if the impact needs those stored."""
    if instance.impact is None:
        return {}, []
    stored = instance.impact.to_store(instance, proposed)
    if not isinstance(stored, KnownScores):
        return keys_of(stored), []
    table, sites = np.column_stack([stored.points, stored.scores]), len(instance.valuation.sites)
    document = {"kind": stored.kind, "source": stored.source, **stored.naming}
    if spacing := instance.possible_sites.spacing:
        document |= {"spacing": spacing, "rows": _rows_of(table[:sites], spacing)}
    else:
        document["points"] = table[:sites].tolist()
    return document, table[sites:].tolist()


def _rows_of(table: Floats, spacing: float) -> list[list[float]]:
    """Return each run of sites along a lattice from west to east: its first column, its row, and then its scores."""
    nodes = np.rint(table[:, :2] / spacing).astype(np.int64)
    starts = np.flatnonzero((np.diff(nodes, axis=0) != (1, 0)).any(axis=1)) + 1
    runs = zip(nodes[np.append(0, starts)].tolist(), np.split(table[:, 2], starts), strict=True)
    return [[*node, *scores.tolist()] for node, scores in runs]


def stored_impact(document: Any, proposed: list[Any]) -> Impact:
    if not isinstance(document, dict):
        raise SemirepError(f"impact must be an object, not {brief(document)}")
    if document.get("kind") != KnownScores.kind:
        return impact_from(document)
    if unknown := document.keys() - set(_SCORE_KEYS):
        raise SemirepError(f"impact has the unknown key {brief(min(unknown))}; it takes {', '.join(_SCORE_KEYS)}")
    tables = [np.empty((0, 3))]
    for run in _lists_of_numbers("rows", document.get("rows", []), longest=None):
        check_number("the impact's spacing", document.get("spacing"), 0, above=True)
        columns, spacing = run[0] + np.arange(len(run) - 2), document["spacing"]
        tables.append(np.column_stack([columns * spacing, np.full(len(columns), run[1] * spacing), run[2:]]))
    tables += _lists_of_numbers("points", document.get("points", []), longest=3)
    tables += _lists_of_numbers("proposed sites", proposed, longest=3)
    table = np.vstack(tables)
    naming = {key: document[key] for key in ("higher_is_better", "label", "unit") if key in document}
    return KnownScores(points=table[:, :2], scores=table[:, 2], source=str(document.get("source", "a file")), **naming)


def _lists_of_numbers(what: str, lists: Any, longest: int | None) -> list[Floats]:
    def is_sound(each: Any) -> bool:
        return (
            isinstance(each, list) and 3 <= len(each) <= (longest or len(each)) and set(map(type, each)) <= {int, float}
        )

    if not isinstance(lists, list) or not all(map(is_sound, lists)):
        raise SemirepError(f"each of the impact's {what} must be a list of two coordinates and then numbers")
    try:
        return [np.array(each, dtype=float) for each in lists]
    except OverflowError:
        raise SemirepError(f"the impact's {what} hold a number that is too large") from None
