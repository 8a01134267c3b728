"""Planes that lie below both objectives over a box."""

from typing import NamedTuple

from semirep.jit import by_type, inline, leaf, summation
from semirep.model.city_arrays import CityArrays
from semirep.model.curves.kinds import line_under
from semirep.model.norms import L2b, Lp, NormArrays, Rectangular, distance, slope
from semirep.model.residents.grid import GridArrays, cells_in_reach, rows_in_reach
from semirep.model.residents.kinds import ResidentArrays
from semirep.model.residents.towns import TownArrays

# Bounds are lowered by this share to cover rounding. A sum loses about 1e-15 of its value, multiplied by the exponent
# where that is large.
ROUNDING = 1e-12


class Box(NamedTuple):
    x: float
    y: float
    half_width: float
    half_height: float


class Plane(NamedTuple):
    """A plane over a box, given by its value at the box's centre and its two slopes."""

    level: float
    along_x: float
    along_y: float


class Tangent(NamedTuple):
    """The norm around one point, seen from a box's centre: the step (dx, dy), its length d, and the subgradient g."""

    dx: float
    dy: float
    d: float
    inverse: float  # 1 / d
    gx: float
    gy: float


@leaf
def _town_planes(towns: TownArrays, cities: CityArrays, box: Box, has_ceilings: bool) -> tuple[Plane, Plane]:
    if has_ceilings:
        return _sum_over_towns(towns, cities, box, True)
    return _sum_over_towns(towns, cities, box, False)  # the usual case gets a shorter loop


@summation
def _sum_over_towns(towns: TownArrays, cities: CityArrays, box: Box, has_ceilings: bool) -> tuple[Plane, Plane]:
    reach = distance(towns.norm, box.half_width, box.half_height)
    half_inverse_reach = 0.5 / (reach + 1e-200)
    transport = transport_x = transport_y = repulsion = repulsion_x = repulsion_y = 0.0
    for city in range(len(cities.x)):
        tangent = _tangent(towns.norm, box.x - cities.x[city], box.y - cities.y[city])
        d, demand, people = tangent.d, cities.demand[city], towns.people[city]
        length, rise = _distance_line(d, cities.ceiling[city], reach, half_inverse_reach) if has_ceilings else (d, 1.0)
        transport += demand * length
        transport_x += demand * rise * tangent.gx
        transport_y += demand * rise * tangent.gy
        level, fall = _share_line(towns, city, box, reach, tangent)
        repulsion += people * level
        repulsion_x -= people * fall * tangent.gx
        repulsion_y -= people * fall * tangent.gy
    return _lowered(transport, transport_x, transport_y), _lowered(repulsion, repulsion_x, repulsion_y)


@leaf
def _grid_planes(cells: GridArrays, cities: CityArrays, box: Box, has_ceilings: bool) -> tuple[Plane, Plane]:
    """Return both planes. Leaving out residents keeps a lower bound valid, so only cells in reach are summed."""
    level = along_x = along_y = 0.0
    first_row, end_row = rows_in_reach(cells, box.x, box.y)
    for row in range(first_row, end_row):
        of_row = _sum_over_cells(cells, row, box)
        level, along_x, along_y = level + of_row.level, along_x + of_row.along_x, along_y + of_row.along_y
    return _sum_over_customers(cells.norm, cities, box), _lowered(level, along_x, along_y)


@summation
def _sum_over_customers(norm: NormArrays, cities: CityArrays, box: Box) -> Plane:
    reach = distance(norm, box.half_width, box.half_height)
    half_inverse_reach = 0.5 / (reach + 1e-200)
    level = along_x = along_y = 0.0
    for city in range(len(cities.x)):
        tangent = _tangent(norm, box.x - cities.x[city], box.y - cities.y[city])
        length, rise = _distance_line(tangent.d, cities.ceiling[city], reach, half_inverse_reach)
        level += cities.demand[city] * length
        along_x += cities.demand[city] * rise * tangent.gx
        along_y += cities.demand[city] * rise * tangent.gy
    return _lowered(level, along_x, along_y)


@summation
def _sum_over_cells(cells: GridArrays, row: int, box: Box) -> Plane:
    reach = distance(cells.norm, box.half_width, box.half_height)
    level = along_x = along_y = 0.0
    first, end = cells_in_reach(cells, row, box.x, box.y)
    for cell in range(first, end):
        tangent = _tangent(cells.norm, box.x - cells.x[cell], box.y - cells.y[cell])
        share, fall = _share_line(cells, cell, box, reach, tangent)
        level += cells.people[cell] * share
        along_x -= cells.people[cell] * fall * tangent.gx
        along_y -= cells.people[cell] * fall * tangent.gy
    return Plane(level, along_x, along_y)


@inline
def _tangent(norm: NormArrays, dx: float, dy: float) -> Tangent:
    d = distance(norm, dx, dy)
    inverse = 1.0 / (d + 1e-200)
    gx, gy = slope(norm, dx, dy, inverse)
    return Tangent(dx, dy, d, inverse, gx, gy)


@inline
def _share_line(
    residents: ResidentArrays, resident: int, box: Box, reach: float, tangent: Tangent
) -> tuple[float, float]:
    """Return (level, fall) such that the share that objects is at least level − fall · g·δ throughout the box.

    This holds because a step δ from the centre adds at most g·δ + `_tangent_gap` to the distance.
    """
    level, fall = line_under(residents.curve, resident, tangent.d, reach)
    return level - fall * _tangent_gap(residents.norm, box, reach, tangent), fall


@inline
def _lowered(level: float, along_x: float, along_y: float) -> Plane:
    return Plane(level - ROUNDING * abs(level), along_x, along_y)


@inline
def _distance_line(d: float, ceiling: float, reach: float, half_inverse_reach: float) -> tuple[float, float]:
    """Return (length, rise) such that a city travels at least length + rise · g·δ to any site in the box.

    A norm is convex, so the distance is at least its tangent t = d + g·δ, which stays within d ± reach. The city
    travels at least min(t, ceiling). That is concave in t, so it lies above its chord from d − reach to d + reach.
    """
    flat = (d - ceiling) * half_inverse_reach + 0.5  # the part of that stretch that lies above the ceiling
    flat = flat if flat > 0.0 else 0.0
    flat = flat if flat < 1.0 else 1.0
    length = d - flat * reach
    return (length if length < ceiling else ceiling), 1.0 - flat


@inline
def _tangent_gap_of_l2b(norm: L2b, box: Box, reach: float, tangent: Tangent) -> float:
    """√(d² + 2d g·δ + ‖δ‖²) ≤ d + g·δ + ‖δ‖² / 2d, as the root is concave; and it is at most d + ‖δ‖ always."""
    gap = 0.5 * reach * reach * tangent.inverse
    return gap if gap < 2.0 * reach else 2.0 * reach


@inline
def _tangent_gap_at_corners(norm: NormArrays, box: Box, reach: float, tangent: Tangent) -> float:
    """The gap between a norm and its tangent is convex, so it is largest at a corner."""
    w, h = box.half_width, box.half_height
    dx, dy, d, _, gx, gy = tangent
    north_east = distance(norm, dx + w, dy + h) - gx * w - gy * h
    north_west = distance(norm, dx - w, dy + h) + gx * w - gy * h
    south_east = distance(norm, dx + w, dy - h) - gx * w + gy * h
    south_west = distance(norm, dx - w, dy - h) + gx * w + gy * h
    return max(north_east, north_west, south_east, south_west) - d


_tangent_gap = by_type({L2b: _tangent_gap_of_l2b, Rectangular: _tangent_gap_at_corners, Lp: _tangent_gap_at_corners})
"""Return a bound on how far the norm rises above its tangent anywhere in the box (κ in docs/model.md)."""

lower_planes = by_type({TownArrays: _town_planes, GridArrays: _grid_planes})
"""lower_planes(residents, cities, box, has_ceilings) returns the planes below transport and below repulsion."""
