"""The shortlist and the verdicts on proposed sites, in the terms of the instance: towns, zones and people."""

import math
import string
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from semirep.analysis.shortlist import Wishes, better_site, shortlist, within_caps
from semirep.jit import Floats
from semirep.model.front import Front
from semirep.model.instance import Cities, Disc, Instance

# Sites nearer to each other than this share of the region's diagonal are in one area.
_APART = 0.03
_EPSILON = 1e-4


@dataclass(frozen=True)
class Site:
    x: float
    y: float
    transport: float
    repulsion: float
    town: str
    """The nearest."""
    town_distance: float
    direction: str
    """From the town to the site."""


@dataclass(frozen=True)
class Offer:
    letter: str
    reason: str
    site: Site


@dataclass(frozen=True)
class Verdict:
    name: str
    site: Site
    forbidden_by: list[str]
    better: Site | None


@dataclass(frozen=True)
class Decision:
    offers: list[Offer]
    """The cheapest comes first."""
    verdicts: list[Verdict]
    caps_met: bool


def decide(instance: Instance, front: Front, wishes: Wishes, names: Sequence[str], proposed: Floats) -> Decision:
    # For places the resolution is one person; elsewhere weights have no unit.
    resolution = 1.0 if instance.crs else max(_EPSILON * float(np.ptp(front.repulsion)), 1e-300)
    apart = _APART * math.dist(instance.landscape.lower, instance.landscape.upper)
    picks = shortlist(front, wishes, resolution=resolution, apart=apart)
    offers = [
        Offer(letter, reason, describe(instance, *front.sites[index]))
        for letter, (index, reason) in zip(string.ascii_uppercase, picks.items(), strict=False)
    ]
    verdicts = []
    for name, (x, y) in zip(names, proposed.tolist(), strict=True):
        site = describe(instance, x, y)
        index = better_site(front, np.array([site.transport, site.repulsion]), resolution=resolution, epsilon=_EPSILON)
        better = None if index is None else describe(instance, *front.sites[index])
        verdicts.append(Verdict(name, site, forbidden_by(instance, x, y), better))
    return Decision(offers, verdicts, len(within_caps(front, wishes)) > 0)


def describe(instance: Instance, x: float, y: float) -> Site:
    cities = instance.cities
    distances = np.hypot(x - cities.x, y - cities.y)
    town = int(np.argmin(distances))
    bearing = math.atan2(x - cities.x[town], y - cities.y[town])
    direction = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")[round(bearing / (math.pi / 4)) % 8]
    transport, repulsion = instance.evaluate([x, y])[0].tolist()
    return Site(float(x), float(y), transport, repulsion, cities.names[town], float(distances[town]), direction)


def forbidden_by(instance: Instance, x: float, y: float) -> list[str]:
    """Each rule that a site breaks; none if it is allowed."""
    if instance.allows([x, y])[0]:
        return []
    cities = instance.cities
    reasons = [] if shapely.intersects_xy(instance.region, x, y) else ["outside the region"]
    near = np.flatnonzero(np.hypot(x - cities.x, y - cities.y) < cities.radius)
    reasons += [f"too near {cities.names[city]}" for city in near[:5]]
    for number, zone in enumerate(instance.protected, 1):
        if isinstance(zone, Disc):
            inside, kind = math.hypot(x - zone.x, y - zone.y) < zone.radius, "disc"
        else:
            inside, kind = shapely.intersects_xy(zone.geometry, x, y), "area"
        reasons += [f"protected: {zone.name or f'{kind} {number}'}"] if inside else []
    reasons += [f"constraint {name}" for name in instance.constraints if instance.excess(name, x, y) > 0]
    return list(dict.fromkeys(reasons)) or ["just across a border"]


def most_affected(instance: Instance, x: float, y: float, count: int = 5) -> list[tuple[int, float, float]]:
    """The cities with the most weight opposed to a site: index, distance, and that weight."""
    distances, opposed = instance.seen_from(x, y)
    top = np.argpartition(-opposed, min(count, len(opposed) - 1))[:count]
    return [(int(city), float(distances[city]), float(opposed[city])) for city in top[np.argsort(-opposed[top])]]


def largest_towns(cities: Cities, count: int, apart: float) -> list[int]:
    """The towns to name on a map: the largest, but none too near a larger one."""
    named: list[int] = []
    for city in np.argsort(-cities.weight)[: 5 * count].tolist():
        if (np.hypot(cities.x[named] - cities.x[city], cities.y[named] - cities.y[city]) > apart).all():
            named.append(city)
    return named[:count]
