"""Assign each city to its nearest facility. A tie goes to an existing facility, or else to the first site."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, Ints, kernel
from semirep.model.city_arrays import NO_CEILING


class Service(NamedTuple):
    """Each city's nearest site and its distances. Every array has an entry for each city."""

    nearest: Ints  # the index of its site, or −1 if none is nearer than its ceiling
    distance: Floats
    second_distance: Floats  # what it would travel without that site


@kernel
def service_of(journeys: Floats, ceiling: Floats) -> Service:
    """Return each city's nearest site. `journeys` has a row for each site and a column for each city."""
    count = journeys.shape[1]
    nearest, first, second = np.full(count, -1), ceiling[:count].copy(), np.full(count, NO_CEILING)
    for site in range(len(journeys)):
        for city in range(count):
            length = journeys[site, city]
            is_nearer = length < first[city]
            second[city] = first[city] if is_nearer else min(second[city], length)
            nearest[city] = site if is_nearer else nearest[city]
            first[city] = length if is_nearer else first[city]
    return Service(nearest, first, second)


def service_by_existing(journeys: Iterable[Floats], cities: int) -> Service:
    """Return each city's nearest existing facility, reading the journeys of one facility at a time.

    Existing facilities never close, so `second_distance` is not needed and just repeats the distance.
    """
    nearest, least = np.full(cities, -1), np.full(cities, NO_CEILING)
    for number, lengths in enumerate(journeys):
        nearer = np.flatnonzero(lengths[:cities] < least[: len(lengths)])
        nearest[nearer], least[nearer] = number, lengths[nearer]
    return Service(nearest, least, least)
