"""Build a repulsion curve from the keys of the `curve` group."""

from collections.abc import Mapping
from typing import Any

from semirep.config.targets import named_function
from semirep.errors import SemirepError, brief
from semirep.model.curves.base import Curve
from semirep.model.curves.kinds import curve_from
from semirep.model.curves.sampling import ShareFunction


def curve_of(keys: Any) -> Curve | ShareFunction | None:
    """Return the configured curve, or None if each city keeps its own logistic curve.

    A user's function is returned as it is. It is sampled later, when the map is known.
    """
    if not isinstance(keys, Mapping):
        raise SemirepError(f"choose the curve with curve=logistic, power, table or function, not {brief(keys)}")
    own_keys = {"logistic": set(), "function": {"name"}}.get(str(keys.get("kind")))
    if own_keys is None:
        return curve_from(keys)
    if unknown := keys.keys() - own_keys - {"kind"}:
        raise SemirepError(f"the {keys['kind']} curve has no key {min(unknown)}")
    if not own_keys:
        return None
    return named_function("curve.name", keys.get("name"), "my_module.share")
