"""A site in the terms of its instance: its values, and the towns around it."""

import math
from dataclasses import dataclass

import numpy as np

from semirep.model.instance import Cities, Instance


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


def describe(instance: Instance, x: float, y: float) -> Site:
    cities = instance.cities
    distances = np.hypot(x - cities.x, y - cities.y)
    town = int(np.argmin(distances))
    bearing = math.atan2(x - cities.x[town], y - cities.y[town])
    direction = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")[round(bearing / (math.pi / 4)) % 8]
    transport, repulsion = instance.evaluate([x, y])[0].tolist()
    return Site(float(x), float(y), transport, repulsion, cities.names[town], float(distances[town]), direction)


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
