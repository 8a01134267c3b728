"""Write plain values as YAML that Hydra reads back unchanged."""

import re
from typing import Any

from omegaconf import OmegaConf


def config_text(config: dict[str, Any]) -> str:
    r"""Return the config as YAML, with anything that looks like an interpolation escaped.

    >>> OmegaConf.create(config_text({"town": r"\${oc.env:HOME}"})).town
    '\\${oc.env:HOME}'
    """
    return OmegaConf.to_yaml(escaped(config))


def escaped(value: Any) -> Any:
    """Escape each `${` in the strings of a nested value, so that OmegaConf does not read it as an interpolation."""
    return _replaced(value, r"(\\*)\$\{", r"\1\1\\${")


def unescaped(value: Any) -> Any:
    r"""Undo `escaped`.

    >>> unescaped(escaped(texts := ["${a}", r"\${a}", r"\\${a}"])) == texts
    True
    """
    return _replaced(value, r"(\\*)\1\\\$\{", r"\1${")


def _replaced(value: Any, pattern: str, replacement: str) -> Any:
    if isinstance(value, dict):
        return {key: _replaced(each, pattern, replacement) for key, each in value.items()}
    if isinstance(value, list):
        return [_replaced(each, pattern, replacement) for each in value]
    return re.sub(pattern, replacement, value) if isinstance(value, str) else value
