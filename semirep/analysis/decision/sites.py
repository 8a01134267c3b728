"""Describe a site by the towns around it."""

from dataclasses import dataclass

import numpy as np

from semirep.jit import Floats
from semirep.model.compass import direction
from semirep.model.instance import Instance


@dataclass(frozen=True)
class Site:
    x: float
    y: float
    town: str
    """The name of the nearest town."""
    town_distance: float
    direction: str
    """The compass direction from that town to the site."""
    name: str = ""
    """The site's own name, if it is a listed site."""


def describe(instance: Instance, x: float, y: float, name: str = "") -> Site:
    cities = instance.cities
    town = int(np.argmin((x - cities.x) ** 2 + (y - cities.y) ** 2))
    east, north = x - cities.x[town], y - cities.y[town]
    return Site(float(x), float(y), cities.names[town], float(np.hypot(east, north)), direction(east, north), name)


def seen_by_cities(instance: Instance, sites: Floats) -> tuple[Floats, Floats]:
    """Return each city's distance to the nearest of the sites, and its objections summed over all of them."""
    distances = instance.map.journeys(sites).min(axis=0)
    objections = np.sum([instance.site_impact.objections_to(x, y, instance) for x, y in sites.tolist()], axis=0)
    return distances, instance.residents.by_city(objections)


def most_affected(distances: Floats, opposed: Floats, count: int = 5) -> list[tuple[int, float, float]]:
    """Return the index, the distance and the objections of each of the cities that object most."""
    top = np.argpartition(-opposed, min(count, len(opposed) - 1))[:count]
    return [(int(city), float(distances[city]), float(opposed[city])) for city in top[np.argsort(-opposed[top])]]


def largest_towns(instance: Instance, count: int, apart: float) -> list[int]:
    """Return the towns to label on a map: the largest ones, except those within `apart` of a larger labelled town."""
    named: list[int] = []
    cities, (left, bottom, right, top) = instance.cities, instance.bounds
    on_the_map = (left <= cities.x) & (cities.x <= right) & (bottom <= cities.y) & (cities.y <= top)
    largest = np.argsort(-cities.weight)
    for city in largest[on_the_map[largest]][: 5 * count].tolist():
        if (np.hypot(cities.x[named] - cities.x[city], cities.y[named] - cities.y[city]) > apart).all():
            named.append(city)
    return named[:count]
