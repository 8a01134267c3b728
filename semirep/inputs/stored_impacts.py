"""An impact in an instance file. A few settings describe most; a score or a function is stored as its values."""

from typing import Any

import numpy as np

from semirep.errors import SemirepError, brief
from semirep.inputs.stored_values import VALUE_KEYS, stored_values, values_document
from semirep.jit import Floats
from semirep.model.impacts.base import Impact
from semirep.model.impacts.kinds import impact_from, keys_of
from semirep.model.impacts.scores import KnownScores
from semirep.model.instance import Instance

_SCORE_KEYS = ("kind", "source", "higher_is_better", "label", "unit", *VALUE_KEYS)


def impact_documents(instance: Instance, proposed: Floats) -> tuple[dict[str, Any], list[list[float]]]:
    """Return the file's `impact`, and x, y and the score of each proposed site if the impact needs those stored."""
    if instance.impact is None:
        return {}, []
    stored = instance.impact.to_store(instance, proposed)
    if not isinstance(stored, KnownScores):
        return keys_of(stored), []
    table, sites = np.column_stack([stored.points, stored.scores]), len(instance.valuation.sites)
    document = {"kind": stored.kind, "source": stored.source, **stored.naming}
    return document | values_document(table[:sites], instance.possible_sites.spacing), table[sites:].tolist()


def stored_impact(document: Any, proposed: list[Any]) -> Impact:
    if not isinstance(document, dict):
        raise SemirepError(f"impact must be an object, not {brief(document)}")
    if document.get("kind") != KnownScores.kind:
        return impact_from(document)
    if unknown := document.keys() - set(_SCORE_KEYS):
        raise SemirepError(f"impact has the unknown key {brief(min(unknown))}; it takes {', '.join(_SCORE_KEYS)}")
    table = stored_values("the impact's", document, proposed)
    naming = {key: document[key] for key in ("higher_is_better", "label", "unit") if key in document}
    return KnownScores(points=table[:, :2], scores=table[:, 2], source=str(document.get("source", "a file")), **naming)
