"""Build an impact from the keys of the `impact` group."""

from collections.abc import Mapping
from typing import Any

from semirep.config.targets import named_function
from semirep.errors import SemirepError, brief
from semirep.inputs.places.scores import Score
from semirep.model.impacts.base import Impact, Objections
from semirep.model.impacts.kinds import IMPACTS, impact_from
from semirep.model.impacts.scores import FunctionScores


def impact_of(keys: Any) -> Impact | None:
    """Return the configured impact, or None for the usual objections."""
    if not isinstance(keys, Mapping):
        raise SemirepError(f"choose the impact from its group, as in impact=wind, not {brief(keys)}")
    settings = {key: value for key, value in keys.items() if key != "kind"}
    if keys.get("kind") == Objections.kind:
        if settings:
            raise SemirepError(f"impact=objections has no key {brief(min(settings))}")
        return None
    if keys.get("kind") == "function":
        return FunctionScores(named_function("impact.name", settings.pop("name", None), "my_module.noise"), settings)
    return impact_from(keys, IMPACTS | {Score.kind: Score})
