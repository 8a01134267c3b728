"""The kinds of impact that are described by a few settings, in a config and in an instance file alike."""

from collections.abc import Mapping
from dataclasses import MISSING, asdict, fields
from typing import Any

from semirep.errors import SemirepError, brief
from semirep.model.impacts.base import Impact
from semirep.model.impacts.scores import FunctionScores
from semirep.model.impacts.wind import Wind

IMPACTS: dict[str, Any] = {impact.kind: impact for impact in (Wind,)}
"""Each is a dataclass, and its fields are its keys."""


def impact_from(keys: Mapping[str, Any], kinds: Mapping[str, Any] = IMPACTS) -> Impact:
    """Return the impact that a config or an instance file describes by its `kind` and its other keys."""
    given = dict(keys)
    kind = given.pop("kind", None)
    if not isinstance(kind, str) or kind not in kinds:
        raise SemirepError(f"there is no kind of impact called {brief(kind)}")
    own = {each.name: each for each in fields(kinds[kind])}
    if unknown := given.keys() - own.keys():
        raise SemirepError(f"impact={kind} has no key {brief(min(unknown))}; it has {', '.join(own)}")
    if missing := [name for name, each in own.items() if each.default is MISSING and name not in given]:
        raise SemirepError(f"impact={kind} needs impact.{missing[0]}")
    impact: Impact = kinds[kind](**given)
    return impact


def keys_of(impact: Any) -> dict[str, Any]:
    """Return the keys that describe an impact. This is the inverse of `impact_from`."""
    return {"kind": impact.kind} | asdict(impact)


def as_impact(given: Any) -> Impact | None:
    """Return an impact as it is, and a function as an impact."""
    if given is None or isinstance(given, Impact):
        return given
    if not callable(given) or isinstance(given, type):
        raise SemirepError(f"impact must be a Wind, a Score or a function of sites and instance, not {brief(given)}")
    return FunctionScores(given)
