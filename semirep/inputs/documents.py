"""Checks on the parts of a JSON document."""

from typing import Any

from semirep.errors import SemirepError, brief


def check_keys(what: str, value: Any, required: tuple[str, ...], optional: tuple[str, ...]) -> None:
    if not isinstance(value, dict):
        raise SemirepError(f"{what} must be an object, not {brief(value)}")
    for key in value:
        if key not in required + optional:
            raise SemirepError(f"{what} has the unknown key {brief(key)}; it takes {', '.join(required + optional)}")
    for key in required:
        if key not in value:
            raise SemirepError(f"{what} lacks {key!r}")


def list_in(document: dict[str, Any], key: str) -> list[Any]:
    if not isinstance(value := document.get(key, []), list):
        raise SemirepError(f"{key} must be a list, not {brief(value)}")
    return value


def checked_text(what: str, value: Any) -> str:
    if not isinstance(value, str):
        raise SemirepError(f"{what} must be text, not {brief(value)}")
    return value
