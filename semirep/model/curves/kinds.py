"""The kinds of curve, and the kernels that work with any of them."""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields
from typing import Any

from semirep.errors import SemirepError, brief
from semirep.jit import by_type
from semirep.model.curves.base import Curve
from semirep.model.curves.logistic import LogisticArrays, logistic_line, logistic_share
from semirep.model.curves.power import PowerArrays, PowerCurve, power_line, power_share
from semirep.model.curves.sampling import ShareFunction, sampled
from semirep.model.curves.table import TableArrays, TableCurve, table_line, table_share

CURVES: dict[str, Any] = {curve.kind: curve for curve in (PowerCurve, TableCurve)}
"""The curves that a config or an instance file can name. Their keys there are the fields of their dataclasses."""

CurveArrays = LogisticArrays | PowerArrays | TableArrays

share_opposed: Callable[..., float] = by_type(
    {LogisticArrays: logistic_share, PowerArrays: power_share, TableArrays: table_share}
)
"""share_opposed(curve, resident, d) is the share that objects at the distance d."""

line_under: Callable[..., tuple[float, float]] = by_type(
    {LogisticArrays: logistic_line, PowerArrays: power_line, TableArrays: table_line}
)
"""line_under(curve, resident, d, reach) returns (level, fall), with fall ≥ 0.

For |e| ≤ reach, the share at the distance d + e is at least level − fall · e. The exact solver's proof rests on this.
"""


def curve_from(keys: Mapping[str, Any]) -> Curve:
    """Return the curve that a config or an instance file describes by its `kind` and its other keys."""
    given = dict(keys)
    kind = given.pop("kind", None)
    if not isinstance(kind, str) or kind not in CURVES:
        raise SemirepError(f"the kind of curve must be one of {', '.join(CURVES)}, not {brief(kind)}")
    if unknown := given.keys() - {each.name for each in fields(CURVES[kind])}:
        raise SemirepError(f"the {kind} curve has no key {brief(min(unknown))}")
    if missing := [each.name for each in fields(CURVES[kind]) if each.default is MISSING and each.name not in given]:
        raise SemirepError(f"the {kind} curve needs curve.{missing[0]}")
    curve: Curve = CURVES[kind](**given)
    return curve


def keys_of(curve: Any) -> dict[str, Any]:
    """Return the keys that describe a curve. This is the inverse of `curve_from`."""
    values = {
        each.name: getattr(curve, each.name) for each in fields(curve) if getattr(curve, each.name) != each.default
    }
    return {"kind": curve.kind} | values


def as_curve(given: Curve | ShareFunction | None, map_size: float) -> Curve | None:
    """Return a curve as it is, and a function as its table. `map_size` is the longest distance that can occur."""
    if given is None or isinstance(given, Curve):
        return given
    if not callable(given) or isinstance(given, type):
        raise SemirepError(f"curve must be a PowerCurve, a TableCurve or a function of distance, not {brief(given)}")
    return sampled(given, map_size)
