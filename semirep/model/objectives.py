"""Transport and repulsion at a site: the one kernel behind every solver."""

from semirep.jit import Floats, inline, leaf, summation
from semirep.model.city_arrays import CityArrays
from semirep.model.elementary import exp_fraction
from semirep.model.norms import L2B, LP, RECTANGULAR, distance


@inline
def objectives_at(cities: CityArrays, ceiling: Floats, x: float, y: float) -> tuple[float, float]:
    """With a facility here: the transport, no city going farther than its ceiling; and this site's repulsion."""
    # A constant kind gives each norm a loop of its own, with no branch inside.
    if cities.kind == L2B:
        return _sum_over_cities(cities, ceiling, L2B, x, y)
    if cities.kind == RECTANGULAR:
        return _sum_over_cities(cities, ceiling, RECTANGULAR, x, y)
    return _sum_over_cities(cities, ceiling, LP, x, y)


@summation
def _sum_over_cities(cities: CityArrays, ceiling: Floats, kind: int, x: float, y: float) -> tuple[float, float]:
    transport = repulsion = 0.0
    for city in range(len(cities.x)):
        d = distance(kind, cities.a, cities.b, x - cities.x[city], y - cities.y[city])
        transport += cities.demand[city] * (d if d < ceiling[city] else ceiling[city])
        repulsion += cities.weight[city] * share_opposed(cities.alpha[city], cities.beta[city], d)
    return transport, repulsion


@leaf
def open_site(cities: CityArrays, ceiling: Floats, x: float, y: float, lowered: Floats) -> float:
    """Fill `lowered` with the ceilings once a facility stands here. Returns this site's repulsion."""
    if cities.kind == L2B:
        return _lower_ceilings(cities, ceiling, L2B, x, y, lowered)
    if cities.kind == RECTANGULAR:
        return _lower_ceilings(cities, ceiling, RECTANGULAR, x, y, lowered)
    return _lower_ceilings(cities, ceiling, LP, x, y, lowered)


@summation
def _lower_ceilings(cities: CityArrays, ceiling: Floats, kind: int, x: float, y: float, lowered: Floats) -> float:
    repulsion = 0.0
    for city in range(len(cities.x)):
        d = distance(kind, cities.a, cities.b, x - cities.x[city], y - cities.y[city])
        lowered[city] = d if d < ceiling[city] else ceiling[city]
        repulsion += cities.weight[city] * share_opposed(cities.alpha[city], cities.beta[city], d)
    return repulsion


@inline
def share_opposed(alpha: float, beta: float, d: float) -> float:
    above, below = exp_fraction(alpha + beta * d)
    return below / (below + above)


@leaf
def measure_cities(cities: CityArrays, x: float, y: float, distances: Floats, shares: Floats) -> None:
    """Each city's distance from a site, and the share of it that objects."""
    for city in range(len(distances)):
        distances[city] = distance(cities.kind, cities.a, cities.b, x - cities.x[city], y - cities.y[city])
        shares[city] = share_opposed(cities.alpha[city], cities.beta[city], distances[city])
