"""What is near a site, as far as the data show it."""

import math
from dataclasses import dataclass

import shapely

from semirep.model.context import LandRule, MappedLand
from semirep.model.instance import Instance
from semirep.model.population import NEARBY_KM


@dataclass(frozen=True)
class Surroundings:
    people: dict[float, float]
    """The number of people who live within each distance. It is empty without a population grid."""
    distances: dict[str, float | None]
    """The distance to the nearest home, water and road, where the data have them. None means too far to be known."""
    would_break: list[tuple[LandRule, float]] | None
    """Each land rule that the site would break, with the distance. It is None if the rules are absent or applied."""


def surroundings_of(instance: Instance, x: float, y: float) -> Surroundings:
    land = instance.context.mapped_land
    grid = instance.population and (instance.context.fine_population or instance.population)
    people = dict(zip(NEARBY_KM, grid.within(x, y, NEARBY_KM), strict=True)) if grid and instance.crs else {}
    distances = {"home": _nearest(land, "homes", x, y), "water": _nearest(land, "water", x, y)} if land else {}
    if land and not len(land.rules["homes"].features):  # The extract leaves homes out, so the nearest is not known.
        del distances["home"]
    would_break = None
    if land and not land.is_applied:
        away = [(rule, rule.distance(x, y)) for rule in land.rules.values()]
        would_break = [(rule, distance) for rule, distance in away if distance < (rule.setback_km or 1e-9)]
    return Surroundings(dict(people.items()), distances | instance.access.distances_around(x, y), would_break)


def _nearest(land: MappedLand, rule: str, x: float, y: float) -> float | None:
    """Return the distance to the nearest feature of a land rule, or None if it cannot be known.

    Only the features inside a box were read. If the edge of the box is closer than the nearest of them, a feature
    outside the box could be closer still.
    """
    distance = land.rules[rule].distance(x, y)
    known_within = land.box.exterior.distance(shapely.Point(x, y)) if shapely.contains_xy(land.box, x, y) else -math.inf
    return distance if distance <= known_within else None
