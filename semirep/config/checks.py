"""Check what the schema cannot: keys that were added or removed, and a password in the tracking URI."""

import os
import re
from collections.abc import Collection
from typing import Any, cast

from omegaconf import DictConfig, OmegaConf

from semirep.config.schema import KEYS
from semirep.errors import SemirepError

_ALWAYS_CHOSEN = ("task", "problem", "algorithm", "budget", "tracking")


def refuse_password(text: str | None) -> None:
    if text and re.search(r"//[^/@]*:.*@", text):
        raise SemirepError("a password in tracking.uri would be saved with the config: set MLFLOW_TRACKING_URI instead")


def checked_config(composed: DictConfig) -> dict[str, Any]:
    config = cast(dict[str, Any], OmegaConf.to_container(composed, resolve=True, throw_on_missing=True))
    if unknown := _added_keys(composed, KEYS):
        raise SemirepError(f"{unknown[0]} is not a setting of semirep; see --help")
    if config["tracking"]["uri"] != os.environ.get("MLFLOW_TRACKING_URI"):
        refuse_password(config["tracking"]["uri"])
    return config


def _added_keys(node: DictConfig, known: Collection[str]) -> list[str]:
    """Return the keys that a `+key=value` override added outside the schema, and refuse a key that was removed.

    The keys of an algorithm or an operator are skipped here, because they are checked against its class.
    """
    added = [str(key) for key in node if key not in known]
    for key in known:
        if key not in list(node) or (key in _ALWAYS_CHOSEN and not OmegaConf.is_dict(node[key])):
            raise SemirepError(f"{key} cannot be left out")
        fields = getattr(OmegaConf.get_type(node, key), "__dataclass_fields__", None)
        if fields and "_target_" not in fields:
            added += [f"{key}.{each}" for each in _added_keys(node[key], fields)]
    return added
