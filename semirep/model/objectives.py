"""Transport and repulsion at a site: the one kernel behind every solver."""

from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, inline, leaf, summation
from semirep.model.elementary import exp_fraction
from semirep.model.norms import L2B, LP, RECTANGULAR, distance

# Cities are padded with weightless ones to whole vectors, so that no loop ends in a slow scalar tail.
_LANES = 16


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


def demand_of(columns: tuple[Floats, ...], norm: tuple[int, float, float]) -> Demand:
    """From x, y, weight, alpha and beta. Each column starts on a cache line, which saves a tenth of the time."""
    count = len(columns[0])
    padded = count + -count % _LANES
    memory = np.empty(5 * padded + 8)
    start = -memory.ctypes.data % 64 // 8
    table = memory[start : start + 5 * padded].reshape(5, padded)
    table[:, :count] = columns
    table[:, count:] = table[:, :1]
    x, y, weight, alpha, beta = table
    weight[count:] = 0
    return Demand(x, y, weight, alpha, beta, *norm)


@inline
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
    above, below = exp_fraction(alpha + beta * d)
    return below / (below + above)


@leaf
def measure_cities(demand: Demand, x: float, y: float, distances: Floats, shares: Floats) -> None:
    """Each city's distance from a site, and the share of it that objects."""
    for city in range(len(distances)):
        distances[city] = distance(demand.kind, demand.a, demand.b, x - demand.x[city], y - demand.y[city])
        shares[city] = share_opposed(demand.alpha[city], demand.beta[city], distances[city])
