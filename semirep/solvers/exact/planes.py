"""Planes that lie below both objectives over a box."""

from typing import NamedTuple

from semirep.jit import inline, leaf, summation
from semirep.model.city_arrays import CityArrays
from semirep.model.norms import L2B, LP, RECTANGULAR, distance, slope
from semirep.model.objectives import share_opposed

# The sums lose about 1e-15 of their value, times the exponent where that is large.
ROUNDING = 1e-12
# The largest value of q(1 − q)|1 − 2q|, which is 1 / (6√3), rounded up.
_SHARPEST_BEND = 0.0963


class Box(NamedTuple):
    x: float
    y: float
    half_width: float
    half_height: float


class Plane(NamedTuple):
    """The value at the box's centre, and the two slopes."""

    level: float
    along_x: float
    along_y: float


@leaf
def lower_planes(cities: CityArrays, box: Box, has_ceilings: bool) -> tuple[Plane, Plane]:
    """The planes below transport and below repulsion."""
    if cities.kind == L2B and not has_ceilings:  # the usual case gets a shorter loop
        return _sum_over_cities(cities, L2B, box, False)
    if cities.kind == L2B:
        return _sum_over_cities(cities, L2B, box, True)
    if cities.kind == RECTANGULAR:
        return _sum_over_cities(cities, RECTANGULAR, box, True)
    return _sum_over_cities(cities, LP, box, True)


@summation
def _sum_over_cities(cities: CityArrays, kind: int, box: Box, has_ceilings: bool) -> tuple[Plane, Plane]:
    a, b = cities.a, cities.b
    reach = distance(kind, a, b, box.half_width, box.half_height)
    half_inverse_reach = 0.5 / (reach + 1e-200)
    transport = transport_x = transport_y = repulsion = repulsion_x = repulsion_y = 0.0
    for city in range(len(cities.x)):
        weight, dx, dy = cities.weight[city], box.x - cities.x[city], box.y - cities.y[city]
        d = distance(kind, a, b, dx, dy)
        inverse = 1.0 / (d + 1e-200)
        gx, gy = slope(kind, a, b, dx, dy, inverse)
        length, rise = _distance_line(d, cities.ceiling[city], reach, half_inverse_reach) if has_ceilings else (d, 1.0)
        transport += cities.demand[city] * length
        transport_x += cities.demand[city] * rise * gx
        transport_y += cities.demand[city] * rise * gy
        if kind == L2B:
            # √(d² + 2d g·δ + ‖δ‖²) ≤ d + g·δ + ‖δ‖² / 2d, as the root is concave; and ≤ d + ‖δ‖ always.
            bulge = 0.5 * reach * reach * inverse
            bulge = bulge if bulge < 2.0 * reach else 2.0 * reach
        else:
            bulge = _bulge_at_corners(kind, a, b, box, dx, dy, d, gx, gy)
        level, fall = _logistic_line(cities.alpha[city], cities.beta[city], d, reach, bulge)
        repulsion += weight * level
        repulsion_x -= weight * fall * gx
        repulsion_y -= weight * fall * gy
    return (
        Plane(transport - ROUNDING * abs(transport), transport_x, transport_y),
        Plane(repulsion - ROUNDING * abs(repulsion), repulsion_x, repulsion_y),
    )


@inline
def _distance_line(d: float, ceiling: float, reach: float, half_inverse_reach: float) -> tuple[float, float]:
    """(length, rise) such that a city travels at least length + rise · g·δ, wherever in the box the site is.

    A norm is convex, so the distance is at least its tangent t = d + g·δ, which stays within d ± reach. The city
    travels at least min(t, ceiling). That is concave in t, so it lies above its chord from d − reach to d + reach.
    """
    flat = (d - ceiling) * half_inverse_reach + 0.5  # the part of that stretch that lies above the ceiling
    flat = flat if flat > 0.0 else 0.0
    flat = flat if flat < 1.0 else 1.0
    length = d - flat * reach
    return (length if length < ceiling else ceiling), 1.0 - flat


@inline
def _bulge_at_corners(
    kind: int, a: float, b: float, box: Box, dx: float, dy: float, d: float, gx: float, gy: float
) -> float:
    """How far the norm rises above its tangent in the box. The gap is convex, so it is largest at a corner."""
    w, h = box.half_width, box.half_height
    north_east = distance(kind, a, b, dx + w, dy + h) - gx * w - gy * h
    north_west = distance(kind, a, b, dx - w, dy + h) + gx * w - gy * h
    south_east = distance(kind, a, b, dx + w, dy - h) - gx * w + gy * h
    south_west = distance(kind, a, b, dx - w, dy - h) + gx * w + gy * h
    return max(north_east, north_west, south_east, south_west) - d


@inline
def _logistic_line(alpha: float, beta: float, d: float, reach: float, bulge: float) -> tuple[float, float]:
    """(level, fall) such that a city's share opposed is at least level − fall · g·δ all over the box.

    Let σ be the share at a distance, q = σ(d), and e the change of distance within the box, so that
    |e| ≤ reach and e ≤ g·δ + bulge. By Taylor, σ(d + e) ≥ q − βq(1 − q)·e − ½·reach²·max(−σ″, 0). Here
    σ″ = β²σ(1 − σ)(1 − 2σ) is not negative where σ ≤ ½. Elsewhere σ(1 − σ) ≤ q(1 − q)·exp(β·reach), and
    exp(t) ≤ 1 + 2t for t ≤ 1. For a larger β·reach, the share at the farthest distance is the better bound.
    """
    swing = beta * reach
    steep = swing > 1.0
    q = share_opposed(alpha, beta, d + reach if steep else d)
    variance = q * (1.0 - q)
    bend = variance * (1.0 + 2.0 * swing)
    bend = bend if bend < _SHARPEST_BEND else _SHARPEST_BEND
    bend = 0.0 if steep | (alpha + beta * d >= swing) else bend
    fall = 0.0 if steep else beta * variance
    return q - fall * bulge - 0.5 * swing * swing * bend, fall
