"""Speeds, weights, heights and durations as OpenStreetMap spells them.

Each function returns infinity for a text that says that there is no limit, and None for one that it cannot read.
"""

import math
import re

_NUMBER = r"(\d{1,6}(?:[.,]\d{1,6})?)"
_NO_LIMIT = {"none", "no", "default", "unsigned", "no_sign", "no_indications", "signals", "variable", "unknown"}
_KMH = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "kmph": 1, "mph": 1.609344, "knots": 1.852}
# st and lt are the short ton and the long ton.
_TONNES = {"": 1, "t": 1, "tonnes": 1, "kg": 0.001, "st": 0.90718474, "lt": 1.01604691, "lbs": 0.00045359237}
_METRES = {"": 1, "m": 1, "metres": 1, "meters": 1, "cm": 0.01, "ft": 0.3048, "feet": 0.3048}
# The limits that a zone implies in most countries. Other zones, such as DE:rural, allow more than a lorry drives.
_KMH_OF_ZONE = {"urban": 50, "nsl_restricted": 48.28, "bicycle_road": 30, "living_street": 10, "walk": 6}


def kmh_in(text: str) -> float | None:
    """
    >>> [kmh_in(text) for text in ("50", "30 mph", "DE:zone:30", "IT:urban", "RO:rural", "none", "50;30", "fast")]
    [50.0, 48.28032, 30.0, 50, inf, inf, 30.0, None]
    """
    if zone := re.fullmatch(r"(?:([a-z]{2})(?:-[a-z]{1,3})?:([a-z_:]*)(\d{1,3})?|walk)", text.strip().lower()):
        country, name, number = zone.groups()
        if number:
            return float(number) * (_KMH["mph"] if country in ("gb", "uk", "us") else 1) or None
        return _KMH_OF_ZONE.get(name if country else "walk", math.inf)
    return _least_in(text, _KMH)


def tonnes_in(text: str) -> float | None:
    """
    >>> [tonnes_in(text) for text in ("7.5", "3,5 t", "3500 kg", "2 st", "none", "heavy")]
    [7.5, 3.5, 3.5, 1.81436948, inf, None]
    """
    return _least_in(text, _TONNES)


def metres_in(text: str) -> float | None:
    """
    >>> [metres_in(text) for text in ("3.8", "3.8 m", "12'6\\"", "12 ft 6 in", "default", "below_default")]
    [3.8, 3.8, 3.81, 3.81, inf, None]
    """
    if feet := re.fullmatch(rf"(\d{{1,2}}) ?(?:['’′]|ft)[ -]?(?:{_NUMBER} ?(?:[\"”″]|''|in)?)?", text.strip()):
        return round(0.0254 * (12 * int(feet[1]) + float((feet[2] or "0").replace(",", "."))), 4) or None
    return _least_in(text, _METRES)


def minutes_in(text: str) -> float | None:
    """
    >>> [minutes_in(text) for text in ("25", "1:45", "00:05:30", "PT1H20M", "soon")]
    [25.0, 105.0, 5.5, 80.0, None]
    """
    spellings = r"(?:(\d{1,3}):)?(\d{1,4})(?::(\d\d))?", r"PT(?:(\d{1,3})H)?(?:(\d{1,4})M)?(?:(\d{1,4})S)?"
    for spelling in spellings:
        if found := re.fullmatch(spelling, text.strip()):
            hours, minutes, seconds = (float(part or 0) for part in found.groups())
            return 60 * hours + minutes + seconds / 60 or None
    return None


def _least_in(text: str, units: dict[str, float]) -> float | None:
    """Return the least of the values, which a semicolon or a bar may separate. A limit of 0 is taken for a slip."""
    values = []
    for part in re.split(r"\s*[;|]\s*", text.strip().lower()):
        if part in _NO_LIMIT:
            values.append(math.inf)
        elif (found := re.fullmatch(rf"{_NUMBER}\s*([a-z/]*)", part)) and found[2] in units:
            # A comma before three digits groups thousands, as in 10,000 lbs.
            number = re.sub(r",(\d{3})$", r"\1", found[1]).replace(",", ".")
            values.append(float(number) * units[found[2]])
    return min(filter(None, values), default=None)
