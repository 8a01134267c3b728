"""Plain values as YAML that Hydra reads back unchanged."""

import re
from typing import Any

from omegaconf import OmegaConf


def config_text(config: dict[str, Any]) -> str:
    r"""
    >>> OmegaConf.create(config_text({"town": r"\${oc.env:HOME}"})).town
    '\\${oc.env:HOME}'
    """
    return OmegaConf.to_yaml(_escaped(config))


def _escaped(value: Any) -> Any:
    """Text that looks like an interpolation must stay text."""
    if isinstance(value, dict):
        return {key: _escaped(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_escaped(each) for each in value]
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", value) if isinstance(value, str) else value
