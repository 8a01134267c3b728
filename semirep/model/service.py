"""Which facility each city uses: the nearest, and of equally near ones an existing one, or else the first."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, Ints, kernel
from semirep.model.city_arrays import NO_CEILING


class Service(NamedTuple):
    """For each city."""

    nearest: Ints  # the index of its site, or −1 if none is nearer than its ceiling
    distance: Floats
    second_distance: Floats  # what it would travel without that site


@kernel
def service_of(journeys: Floats, ceiling: Floats) -> Service:
    """`journeys` has a row a site, and a column a city."""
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
    """As `service_of`, from one facility's journeys at a time. A facility cannot close, so no second one is sought."""
    nearest, least = np.full(cities, -1), np.full(cities, NO_CEILING)
    for number, lengths in enumerate(journeys):
        nearer = np.flatnonzero(lengths[:cities] < least[: len(lengths)])
        nearest[nearer], least[nearer] = number, lengths[nearer]
    return Service(nearest, least, least)
