"""Transport and repulsion at a site: the one kernel behind every solver."""

from typing import NamedTuple

from semirep.jit import Floats, inline, leaf, summation
from semirep.model.elementary import exp
from semirep.model.norms import L2B, LP, RECTANGULAR, distance

# Cities are padded with weightless ones to whole vectors, so that no loop ends in a slow scalar tail.
LANES = 8


class Demand(NamedTuple):
    """The cities and the packed norm, as kernels read them."""

    x: Floats
    y: Floats
    weight: Floats
    alpha: Floats
    beta: Floats
    kind: int
    a: float
    b: float


@leaf
def objectives_at(demand: Demand, x: float, y: float) -> tuple[float, float]:
    # A constant kind gives each norm a loop of its own, with no branch inside.
    if demand.kind == L2B:
        return _sum_over_cities(demand, L2B, x, y)
    if demand.kind == RECTANGULAR:
        return _sum_over_cities(demand, RECTANGULAR, x, y)
    return _sum_over_cities(demand, LP, x, y)


@summation
def _sum_over_cities(demand: Demand, kind: int, x: float, y: float) -> tuple[float, float]:
    transport = repulsion = 0.0
    for city in range(len(demand.x)):
        d = distance(kind, demand.a, demand.b, x - demand.x[city], y - demand.y[city])
        transport += demand.weight[city] * d
        repulsion += demand.weight[city] * share_opposed(demand.alpha[city], demand.beta[city], d)
    return transport, repulsion


@inline
def share_opposed(alpha: float, beta: float, d: float) -> float:
    return 1.0 / (1.0 + exp(alpha + beta * d))


@leaf
def measure_cities(demand: Demand, x: float, y: float, distances: Floats, shares: Floats) -> None:
    """Each city's distance from a site, and the share of it that objects."""
    for city in range(len(distances)):
        distances[city] = distance(demand.kind, demand.a, demand.b, x - demand.x[city], y - demand.y[city])
        shares[city] = share_opposed(demand.alpha[city], demand.beta[city], distances[city])
