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
    """How many live within each distance. Only a population grid can say."""
    distances: dict[str, float | None]
    """To the nearest home, water and road, of those that the data hold. None is too far away to be known."""
    would_break: list[tuple[LandRule, float]] | None
    """The land rules that the site breaks, with its distance; or None unless there are rules that were not applied."""


def surroundings_of(instance: Instance, x: float, y: float) -> Surroundings:
    land, grid = (
        instance.context.mapped_land,
        instance.population and (instance.context.fine_population or instance.population),
    )
    people = dict(zip(NEARBY_KM, grid.within(x, y, NEARBY_KM), strict=True)) if grid and instance.crs else {}
    distances = {"home": _nearest(land, "homes", x, y), "water": _nearest(land, "water", x, y)} if land else {}
    would_break = None
    if land and not land.is_applied:
        away = [(rule, rule.distance(x, y)) for rule in land.rules.values()]
        would_break = [(rule, distance) for rule, distance in away if distance < (rule.setback_km or 1e-9)]
    return Surroundings(dict(people.items()), distances | instance.site_space.distances_around(x, y), would_break)


def _nearest(land: MappedLand, rule: str, x: float, y: float) -> float | None:
    """A feature beyond the box that was read may be nearer than one inside it."""
    distance = land.rules[rule].distance(x, y)
    known_within = land.box.exterior.distance(shapely.Point(x, y)) if shapely.contains_xy(land.box, x, y) else -math.inf
    return distance if distance <= known_within else None
