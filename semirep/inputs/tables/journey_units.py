"""The units in which journeys are given, and how large a journey is in each for a kilometre as the crow flies."""

import re
from typing import NamedTuple

from semirep.inputs.tables.vocabulary import plain


class Unit(NamedTuple):
    name: str
    spellings: str
    km: float | None
    """Its length, or None if it is a unit of time."""
    possible: tuple[float, float]
    """The least and the most of it that a straight kilometre can take."""
    usual: tuple[float, float]
    """What a straight kilometre takes in most regions."""


KM = Unit("km", "km kms kilometre kilometres kilometer kilometers kilometros", 1.0, (0.85, 8), (0.95, 2.5))
UNITS = (
    KM,
    Unit("m", "m metre metres meter meters metros metri", 0.001, (850, 8000), (950, 2500)),
    Unit("miles", "mi mile miles millas meilen", 1.609344, (0.5, 5), (0.59, 1.5)),
    Unit("feet", "ft feet", 0.0003048, (2800, 26_000), (3100, 8000)),
    Unit("minutes", "min mins minute minutes minutos minuten minuti", None, (0.35, 20), (0.6, 5)),
    Unit("seconds", "s sec secs second seconds segundos secondes sekunden", None, (21, 1200), (36, 300)),
    Unit("hours", "h hr hrs hour hours horas heures stunden", None, (0.006, 0.33), (0.01, 0.08)),
)


def unit_called(name: str) -> Unit | None:
    return next((unit for unit in UNITS if plain(name) in unit.spellings.split()), None)


def unit_in(heading: str) -> Unit | None:
    """Return the unit that a heading names. A short form counts only at its end, as "min" may mean the least.

    >>> [(unit := unit_in(each)) and unit.name for each in ("distance_m", "TotalMiles", "min_dist", "time (m)", "km/h")]
    ['m', 'miles', None, None, None]
    """
    said = re.findall(r"[^\W\d_]+", plain(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading)))
    found = {
        unit_called(word) for place, word in enumerate(said, 1) if len(word) > 3 or word == "km" or place == len(said)
    }
    units = [unit for unit in found if unit]
    if len(units) != 1 or (units[0].km and {"time", "duration"} & set(said)):
        return None
    return units[0]
