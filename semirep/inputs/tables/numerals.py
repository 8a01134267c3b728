"""Numbers and angles as people write them."""

import math
import re
from collections.abc import Iterable
from typing import Any

MISSING = frozenset(
    {
        "",
        "-",
        "–",
        "—",
        ".",
        "..",
        "...",
        "…",
        ":",
        "x",
        "na",
        "n/a",
        "n.a.",
        "n.d.",
        "nd",
        "nan",
        "null",
        "none",
        "#n/a",
        "k.a.",
        "*",
        "**",
        "***",
        "n/d",
        "(x)",
    }
)
# Any kind of space groups thousands, and so does the Swiss apostrophe.
_GROUPED = re.compile(r"[+-]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?")
_PLAIN = {mark: re.compile(rf"[+-]?(\d+[{mark}]?\d*|[{mark}]\d+)([eE][+-]?\d+)?", re.ASCII) for mark in ".,"}
_THOUSANDS = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other}]\d{{2}})*([{other}]\d{{3}})+([{mark}]\d*)?", re.ASCII)
    for mark, other in (".,", ",.")
}
_NO_DATA = re.compile(r"(-1|-9+|-99+\d|-(\d)\2{2,}|9{7,})([.,]0*|[.,]9+)?")
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEWO])?\s*([+-])?{_PART}\s*(?:[°º˚d:]|deg)?"
    rf"(?:\s*(?<![\d.,]){_PART}\s*['′’´m:]?(?:\s*(?<![\d.,]){_PART}\s*(?:[\"″”]|''|′′|’’|´´)?)?)?\s*([NSEWO])?",
    re.ASCII | re.IGNORECASE,
)


def _tidy(text: str) -> str:
    return text.strip().lstrip("'").replace("−", "-").replace("–", "-")


def is_missing(cell: Any) -> bool:
    return cell.strip().lower() in MISSING if isinstance(cell, str) else cell is None or cell != cell


def is_no_data(cell: Any) -> bool:
    """Return whether a cell is empty or holds a no-data code such as -9999. It is meant for counts and sizes.

    >>> [is_no_data(cell) for cell in (-99999999, "-9999.0", "-99997", -666666666, -1, 99999999, -3, "999")]
    [True, True, True, True, True, True, False, False]
    """
    if isinstance(cell, str):
        return is_missing(cell) or (cell.lstrip()[:1] in "-9" and bool(_NO_DATA.fullmatch(cell.strip())))
    if isinstance(cell, int | float) and not 0 <= cell < 9_999_999:
        return not -1e30 < cell < 1e30 or bool(_NO_DATA.fullmatch(f"{cell:.1f}"))
    return is_missing(cell)


def readings(cell: Any) -> tuple[float | None, float | None]:
    """Return the cell's value with a decimal point and with a decimal comma. An impossible reading is None.

    >>> readings("1.234"), readings("1.234.567"), readings("1 234,5"), readings("12 km")
    ((1.234, 1234.0), (None, 1234567.0), (None, 1234.5), (None, None))
    """
    if not isinstance(cell, str):
        is_number = isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e300
        return (float(cell), float(cell)) if is_number else (None, None)
    if cell.isdecimal() and len(cell) < 300:
        return float(cell), float(cell)
    text = _tidy(cell)
    if _GROUPED.fullmatch(text):
        text = re.sub(r"[\s'’]", "", text)
    return _read(text, ".", ","), _read(text, ",", ".")


def _read(text: str, mark: str, other: str) -> float | None:
    if _PLAIN[mark].fullmatch(text) or _THOUSANDS[mark].fullmatch(text):
        value = float(text.replace(other, "").replace(mark, "."))
        return value if math.isfinite(value) else None
    return None


def marks_shown(pairs: Iterable[tuple[float | None, float | None]]) -> set[int]:
    """Return the decimal marks (0 for the point, 1 for the comma) that some cell shows unambiguously."""
    return {int(point is None) for point, comma in pairs if (point is None) != (comma is None)}


def degrees(cell: Any, hemispheres: str, letter_o: str | None = None) -> float | None:
    """Parse an angle, decimal or in degrees, minutes and seconds, with a sign or one of the two `hemispheres`.

    O is west in Spanish and French and east in German, so it is read only as `letter_o` says.

    >>> degrees("-1,130", "EW"), degrees("1°7'48\\" W", "EW"), degrees("37.5 N", "EW")
    (-1.13, -1.13, None)
    """
    if not isinstance(cell, str):
        return readings(cell)[0]
    try:
        value = float(cell.replace(",", "."))
        return value if math.isfinite(value) and "_" not in cell else None
    except ValueError:
        found = _ANGLE.fullmatch(re.sub(r"\s", " ", _tidy(cell)))
    if not found:
        return None
    before, sign, *parts, after = found.groups()
    whole, minutes, seconds = (float(part.replace(",", ".")) if part else 0.0 for part in parts)
    letter = (before or after or "").upper().replace("O", letter_o or "O")
    fraction_too_early = (parts[1] and whole % 1) or (parts[2] and minutes % 1)
    if (before and after) or letter not in ("", *hemispheres) or max(minutes, seconds) > 60 or fraction_too_early:
        return None
    if sign and letter and (sign == "-") != (letter == hemispheres[1]):
        return None
    value = (whole * 3600 + minutes * 60 + seconds) / 3600 if parts[1] else whole
    return (-value if sign == "-" or letter == hemispheres[1] else value) if math.isfinite(value) else None


def looks_numeric(cell: Any) -> bool:
    return readings(cell) != (None, None) or any(degrees(cell, pair, "E") is not None for pair in ("EW", "NS"))
