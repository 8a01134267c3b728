"""Build a repulsion curve from the keys of the `curve` group."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial, update_wrapper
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
    settings = {key: value for key, value in keys.items() if key != "kind"}
    if keys.get("kind") == "function":
        return _with_settings(named_function("curve.name", settings.pop("name", None), "my_module.share"), settings)
    if keys.get("kind") != "logistic":
        return curve_from(keys)
    if settings:
        raise SemirepError(f"the logistic curve has no key {min(settings)}")
    return None


def _with_settings(function: Callable[..., float], settings: dict[str, Any]) -> ShareFunction:
    if not settings:
        return function
    try:
        inspect.signature(function).bind("distance", **settings)
    except (TypeError, ValueError) as error:
        raise SemirepError(f"the curve's function cannot be called with a distance and its settings: {error}") from None
    return update_wrapper(partial(function, **settings), function)
