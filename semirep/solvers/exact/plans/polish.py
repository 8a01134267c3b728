"""Polish plans: move their sites off the lattice, one at a time, by random steps pushed onto allowed land."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from semirep.jit import Floats, inline, kernel, leaf
from semirep.model.city_arrays import CityArrays
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION, InstanceArrays, X, copy_row
from semirep.model.sites.kinds import open_at, project_to_feasible, values_at


class Steps(NamedTuple):
    tries: int  # the number of steps that each site tries
    length: float  # the length of the first step; it grows after a success and shrinks after a failure


@kernel
def polish(arrays: InstanceArrays, parents: Floats, weights: Floats, steps: Steps, rng: Generator) -> Floats:
    """Improve each parent for its own row of `weights`. Return a copy of the plan after each site that moved."""
    cities, facilities = arrays.cities, (parents.shape[1] - X) // 2
    found, count = np.empty((len(parents) * facilities, parents.shape[1])), 0
    plan, repulsions = np.zeros((1, parents.shape[1])), np.empty(facilities)
    lengths, others = np.zeros((facilities, len(cities.x))), np.empty(len(cities.x))
    for parent in range(len(parents)):
        copy_row(parents, parent, plan, 0)
        sites = plan[0, X:]
        for site in range(facilities):
            repulsions[site] = open_at(
                arrays.sites, cities, cities.ceiling, sites[2 * site], sites[2 * site + 1], lengths[site]
            )
        first = int(rng.random() * facilities)
        for turn in range(facilities):
            site = (first + turn) % facilities
            _ceilings_without(cities, lengths, site, others)
            x, y, transport = _walk(arrays, others, sites[2 * site], sites[2 * site + 1], weights[parent], steps, rng)
            if x != sites[2 * site] or y != sites[2 * site + 1]:
                sites[2 * site], sites[2 * site + 1] = x, y
                repulsions[site] = open_at(arrays.sites, cities, cities.ceiling, x, y, lengths[site])
                plan[0, VIOLATION], plan[0, TRANSPORT], plan[0, REPULSION] = 0.0, transport, _sum(repulsions)
                copy_row(plan, 0, found, count)
                count += 1
    return found[:count]


@inline
def _sum(values: Floats) -> float:
    total = 0.0
    for value in values:
        total += value
    return total


@leaf
def _ceilings_without(cities: CityArrays, lengths: Floats, absent: int, ceiling: Floats) -> None:
    """Fill `ceiling` with each city's distance to its nearest facility when the site `absent` is left out."""
    for city in range(len(ceiling)):
        ceiling[city] = cities.ceiling[city]
    for site in range(len(lengths)):
        if site != absent:
            own = lengths[site]
            for city in range(len(ceiling)):
                ceiling[city] = own[city] if own[city] < ceiling[city] else ceiling[city]


@leaf
def _walk(
    arrays: InstanceArrays, ceiling: Floats, x: float, y: float, weights: Floats, steps: Steps, rng: Generator
) -> tuple[float, float, float]:
    """Move one site by random descent. Return its best position and the plan's transport with it there.

    After a step fails, the opposite direction is tried before a new one is drawn.
    """
    transport, repulsion = values_at(arrays.sites, arrays.cities, ceiling, x, y)
    least, length = weights[0] * transport + weights[1] * repulsion, steps.length
    dx = dy = 0.0
    failures = 2
    for _ in range(steps.tries):
        if failures == 2:
            angle, failures = 2 * math.pi * rng.random(), 0
            dx, dy = math.cos(angle), math.sin(angle)
        new_x, new_y = project_to_feasible(arrays.sites, x + length * dx, y + length * dy)
        new_transport = value = math.inf
        if not math.isnan(new_x):
            new_transport, repulsion = values_at(arrays.sites, arrays.cities, ceiling, new_x, new_y)
            value = weights[0] * new_transport + weights[1] * repulsion
        if value < least:
            x, y, transport, least, length, failures = new_x, new_y, new_transport, value, 1.5 * length, 2
        else:
            dx, dy, length, failures = -dx, -dy, 0.8 * length, failures + 1
    return x, y, transport
