"""Whether a matrix agrees with the straight distances between its towns and its sites."""

from collections.abc import Iterator

import numpy as np

from semirep.inputs.places.checks.findings import Findings
from semirep.inputs.places.matrix import Journeys
from semirep.inputs.tables.journey_units import UNITS, Unit, unit_called
from semirep.inputs.tables.matrix_columns import agreement
from semirep.notices import Notice
from semirep.overrides import override

# Over a shorter distance, where a town's point was put matters more than the way.
_SHORTEST_KM = 1
# Real journeys rank much as the straight distances do. That can be judged from this many of them.
_LEAST_AGREEMENT, _ENOUGH_JOURNEYS = 0.3, 30
# A journey is out of line if it is this many times the usual one for its distance, and the median one too.
_OUT_OF_LINE = 20
_MOST_COMPARED = 200_000


def journeys_against_the_map(found: Findings) -> Iterator[str]:
    if not (journeys := found.journeys):
        return
    values, straight = journeys.values, journeys.straight_km
    is_telling = np.isfinite(values) & (values > 0) & (straight > _SHORTEST_KM)
    if not is_telling.any():
        return
    step = int(is_telling.sum()) // _MOST_COMPARED + 1
    some_values, some_straight = values[is_telling][::step], straight[is_telling][::step]
    usual = float(np.median(some_values / some_straight))
    if (unit := unit_called(journeys.unit)) and not unit.possible[0] <= usual <= unit.possible[1]:
        yield _wrong_unit(journeys, unit, usual)
    is_spread = np.quantile(some_straight, 0.9) > 2 * np.quantile(some_straight, 0.1)
    if len(some_values) >= _ENOUGH_JOURNEYS and is_spread and agreement(some_values, some_straight) < _LEAST_AGREEMENT:
        ratios = np.where(is_telling, values / np.maximum(straight, _SHORTEST_KM), np.nan)
        town, site = divmod(int(np.nanargmax(np.abs(np.log(ratios / usual)))), len(journeys.sites))
        yield Notice.doubt(
            f"its journeys are hardly longer to far sites than to near ones. From {journeys.towns[town]} to "
            f"{journeys.sites[site]}, which is {straight[town, site]:,.1f} km in a straight line, it gives "
            f"{values[town, site]:,.6g} {journeys.unit}",
            "If that is wrong, check that its names mean the same places as in your tables, "
            "and that towns and sites are not swapped",
            journeys.file,
        )
    is_long = is_telling & (values > _OUT_OF_LINE * np.maximum(usual * straight, np.median(some_values)))
    is_zero = (values == 0) & (straight > max(5 * _SHORTEST_KM, np.median(some_straight) / 2))
    for is_odd, what in ((is_long, "far too long"), (is_zero, "0, which is too short")):
        if is_odd.any():
            cause = f"{journeys.in_words(is_odd)} {'is' if is_odd.sum() == 1 else 'are'} {what} for the distance"
            yield Notice.doubt(cause, "If that means that there is no way, leave such cells empty", journeys.file)


def _wrong_unit(journeys: Journeys, unit: Unit, usual: float) -> Notice:
    """Name another unit only if exactly one fits."""
    cause = f"read in {unit.name}, it gives {usual:,.4g} {unit.name} for each km in a straight line"
    fitting = [each for each in UNITS if each.usual[0] <= usual <= each.usual[1]]
    fitting = [each for each in fitting if bool(each.km) == bool(unit.km)] or fitting
    if len(fitting) != 1:
        return Notice.doubt(cause, "give its unit as problem.matrix_unit", journeys.file)
    advice = override("problem.matrix_unit", fitting[0].name)
    name = "metres" if fitting[0].name == "m" else fitting[0].name
    return Notice.doubt(f"{cause}, so its values look like {name}", f"If they are, use {advice}", journeys.file)
