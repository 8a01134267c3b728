"""Overrides for the user to paste, written so that bash, cmd.exe and PowerShell all pass them on unchanged.

All three keep what stands in double quotes, and Hydra reads single quotes inside them.
"""

import math
import os
import re
import shlex
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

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
    """A text that shells act on even in double quotes is quoted for this system's usual shell alone."""
    if _PLAIN_TO_SHELLS.fullmatch(argument):
        return argument
    if can_be_pasted(argument.replace("\\'", "")):  # every shell passes on Hydra's escaped apostrophe
        return f'"{argument}"'
    return "'" + re.sub("(['‘’])", r"\1\1", argument) + "'" if os.name == "nt" else shlex.quote(argument)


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
    value = re.sub(r"(\\*)\$\{", r"\1\1\\${", value)  # or it would be an interpolation
    mark = "'" if can_be_pasted(value) or os.name == "nt" else '"'
    return (
        mark + re.sub(rf"(\\*)({mark}|\Z)", lambda found: 2 * found[1] + "\\" * len(found[2]) + found[2], value) + mark
    )


def without_noise(value: Any) -> Any:
    """Settings as they were meant: `range(0.1,0.4,0.1)` adds up binary fractions, and misses 0.3 in the last digit.

    >>> without_noise({"rates": [0.1 + 0.2, 1 / 3]})
    {'rates': [0.3, 0.3333333333333333]}
    """
    if isinstance(value, Mapping):
        return {key: without_noise(each) for key, each in value.items()}
    if isinstance(value, list):
        return [without_noise(each) for each in value]
    if isinstance(value, float) and math.isclose(value, short := float(f"{value:.10g}"), rel_tol=4e-15):
        return short
    return value


def tidied(argument: str) -> str:
    """
    >>> tidied("mutation.probability=0.30000000000000004")
    'mutation.probability=0.3'
    """
    key, _, value = argument.partition("=")
    return f"{key}={without_noise(float(value))}" if re.fullmatch(r"-?\d+\.\d{12,}(e-\d+)?", value) else argument
