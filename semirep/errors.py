"""The one exception that is the user's to mend, and the checks that raise it."""

import math
from numbers import Integral, Real
from typing import Any


class SemirepError(ValueError):
    """Bad input or an impossible request. The message names the cause and is shown as it is."""


def check_number(
    name: str,
    value: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    whole: bool = False,
    above: bool = False,
) -> None:
    """Refuse anything but a finite number from `low` (excluded if `above`) to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral if whole else Real):
        raise SemirepError(f"{name} must be a {'whole ' if whole else ''}number, not {brief(value)}")
    number: float = value  # type: ignore[assignment]
    if not -math.inf < number < math.inf:
        raise SemirepError(f"{name} must be a finite number, not {value}")
    if number < low or (above and number == low):
        raise SemirepError(f"{name} must be {'above' if above else 'at least'} {low:,}, not {brief(value)}")
    if number > high:
        raise SemirepError(f"{name} must be at most {high:,}, not {brief(value)}")


def whole(number: Any) -> Any:
    """Return 1e5 as an integer. Anything else is left for `check_number` to judge."""
    return int(number) if isinstance(number, float) and number.is_integer() else number


def check_type(name: str, value: object, kind: type, hint: str = "") -> None:
    if not isinstance(value, kind):
        article = "an" if kind.__name__[0] in "AEIOU" else "a"
        wanted = f"{article} {kind.__name__}, {hint}" if hint else f"{article} {kind.__name__}"
        raise SemirepError(f"{name} must be {wanted}, not {brief(value)}")


def brief(value: object) -> str:
    """A value as it may stand in a one-line message."""
    text = str(value) if isinstance(value, Real) else " ".join(repr(value).splitlines())
    return text if len(text) <= 60 else text[:57] + "..."


def first_line(error: BaseException) -> str:
    """What a library's exception says, without the advice that follows it."""
    lines = str(error).strip().splitlines()
    return lines[0][:300] if lines else type(error).__name__
