"""Which facility each city uses: the nearest, and of equally near ones an existing one, or else the first."""

from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, Ints, kernel
from semirep.model.city_arrays import NO_CEILING, CityArrays
from semirep.model.objectives import open_site


class Service(NamedTuple):
    """The first three have an entry for each city, and the last for each site."""

    nearest: Ints  # the index of its site, or −1 if none is nearer than its ceiling
    distance: Floats
    second_distance: Floats  # what it would travel without that site
    repulsion: Floats


@kernel
def service_of(cities: CityArrays, sites: Floats) -> Service:
    count = len(cities.x)
    nearest, repulsion = np.full(count, -1), np.empty(len(sites))
    first, second = cities.ceiling.copy(), np.full(count, NO_CEILING)
    unlimited, lengths = second.copy(), np.empty(count)
    for site in range(len(sites)):
        repulsion[site] = open_site(cities, unlimited, sites[site, 0], sites[site, 1], lengths)
        for city in range(count):
            is_nearer = lengths[city] < first[city]
            second[city] = first[city] if is_nearer else min(second[city], lengths[city])
            nearest[city] = site if is_nearer else nearest[city]
            first[city] = lengths[city] if is_nearer else first[city]
    return Service(nearest, first, second, repulsion)
