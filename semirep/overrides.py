"""Overrides for the user to paste, written so that bash, cmd.exe and PowerShell all pass them on unchanged.

All three keep what stands in double quotes, and Hydra reads single quotes inside them.
"""

import re
from collections.abc import Mapping
from pathlib import PurePath

_PLAIN_TO_SHELLS = re.compile(r"[\w.:/+=-]+", re.ASCII)
# Hydra would read these as something other than the text.
_NOT_TEXT = re.compile(r"null|true|false|nan|[+-]?inf|[+-]?[\d._]+(e[+-]?\d+)?", re.IGNORECASE)


def override(key: str, value: object) -> str:
    """
    >>> print(override("problem.sheet", "Data"), override("problem.protected", [{"path": "é.shp", "setback_km": 1}]))
    problem.sheet=Data "problem.protected=[{path:'é.shp',setback_km:1}]"
    """
    return quoted(f"{key}={_for_hydra(value)}")


def quoted(argument: str) -> str:
    return argument if _PLAIN_TO_SHELLS.fullmatch(argument) else f'"{argument}"'


def can_be_pasted(text: str) -> bool:
    """Some shell acts on these even inside double quotes."""
    return text.isprintable() and not re.search(r'["“”„$`!\\]|%.*%', text)


def _for_hydra(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}:{_for_hydra(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(_for_hydra, value)) + "]"
    if isinstance(value, PurePath):
        value = value.as_posix()
    if not isinstance(value, str):
        return str(value)
    if re.fullmatch(r"[\w./+-]+(:\w+)?", value, re.ASCII) and (
        not _NOT_TEXT.fullmatch(value) or re.fullmatch("[1-9][0-9]*", value)
    ):
        return value
    return "'" + value.replace("'", "\\'") + "'"
