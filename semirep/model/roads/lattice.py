"""By road the sites are a finite lattice, each with its distance to each town. A point stands for the nearest site."""

from typing import NamedTuple

import numpy as np

from semirep import limits
from semirep.errors import SemirepError
from semirep.jit import Flags, Floats, Ints, Singles, inline, leaf, summation
from semirep.model.roads.nearest import Nearest
from semirep.model.roads.network import Roads
from semirep.model.zones import Grid, Zones, column_and_row, violation_at

# The lattice is laid over the box around the land, of which only a part is near a road.
_NODES_A_SITE = 8


class Lattice(NamedTuple):
    sites: Floats
    distances: Singles  # a row a site; a column a city, up to the last that has a demand
    repulsion: Floats
    grid: Grid  # its cells lie around the nodes of the lattice
    nearest: Ints  # the site for each cell


def no_lattice() -> Lattice:
    empty = np.empty((0, 0), np.float32)
    return Lattice(np.empty((0, 2)), empty, np.empty(0), Grid(0.0, 0.0, 1.0, 1.0, 1, 1), np.empty(0, np.int64))


def lattice_nodes(roads: Roads, zones: Zones, lower: Floats, upper: Floats) -> tuple[Grid, Floats, Flags]:
    """The grid of whole multiples of the spacing, its nodes, and which of them are on allowed land."""
    first, last = np.floor(lower / roads.spacing), np.ceil(upper / roads.spacing)
    _check_size(float(np.prod(last - first + 1)), _NODES_A_SITE * limits.ROAD_SITES, "points over the map", roads)
    across, up = (np.arange(low, high + 1) * roads.spacing for low, high in zip(first, last, strict=True))
    left, bottom = float(across[0] - roads.spacing / 2), float(up[0] - roads.spacing / 2)
    grid = Grid(left, bottom, float(roads.spacing), float(roads.spacing), len(across), len(up))
    nodes = np.stack(np.meshgrid(across, up), axis=-1).reshape(-1, 2)
    _fill_allowed(zones, nodes, allowed := np.empty(len(nodes), dtype=bool))
    return grid, nodes, allowed


def lattice_of(roads: Roads, grid: Grid, nodes: Floats, allowed: Flags, towns: Floats) -> Lattice:
    """Of the allowed nodes that are near enough to a road. Its repulsion is left to be filled in."""
    from scipy.ndimage import distance_transform_edt

    joins = roads.joins(nodes[allowed], roads.access)
    is_near = joins.segment >= 0
    chosen = np.flatnonzero(allowed)[is_near]
    if not len(chosen):
        raise SemirepError(
            f"no allowed site of the lattice is within {roads.access:g} km of a road: "
            "raise problem.access_km, or lower problem.spacing_km"
        )
    _check_size(len(chosen), limits.ROAD_SITES, "sites", roads)
    _check_size(len(chosen) * len(towns), limits.ROAD_DISTANCES, "distances from sites to towns", roads)
    at_sites = Nearest(joins.segment[is_near], joins.share[is_near], joins.distance[is_near])
    site_at = np.full(len(nodes), -1)
    site_at[chosen] = np.arange(len(chosen))
    vacant = site_at.reshape(grid.rows, grid.columns) < 0
    row, column = distance_transform_edt(vacant, return_distances=False, return_indices=True)
    nearest = site_at[(row.astype(np.int64) * grid.columns + column).ravel()]
    return Lattice(nodes[chosen], roads.distances(roads.joins(towns), at_sites), np.empty(len(chosen)), grid, nearest)


def _check_size(size: float, limit: int, what: str, roads: Roads) -> None:
    if size > limit:
        enough = 1.1 * roads.spacing * (size / limit) ** 0.5
        raise SemirepError(
            f"a lattice of {roads.spacing:g} km has {size:,.0f} {what}, and the limit is {limit:,}: "
            f"set problem.spacing_km={enough:.2g} or more"
        )


@leaf
def _fill_allowed(zones: Zones, points: Floats, allowed: Flags) -> None:
    for point in range(len(points)):
        allowed[point] = violation_at(zones, points[point, 0], points[point, 1]) == 0


@inline
def site_near(lattice: Lattice, x: float, y: float) -> int:
    column, row = column_and_row(lattice.grid, x, y)
    return int(lattice.nearest[row * lattice.grid.columns + column])


@leaf
def fill_sites_near(lattice: Lattice, points: Floats, sites: Ints) -> None:
    for point in range(len(points)):
        sites[point] = site_near(lattice, points[point, 0], points[point, 1])


def sites_near(lattice: Lattice, points: Floats) -> Ints:
    flat = np.ascontiguousarray(points, dtype=float).reshape(-1, 2)
    fill_sites_near(lattice, flat, sites := np.empty(len(flat), np.int64))
    return sites


@summation
def transport_by_road(distances: Singles, demand: Floats, ceiling: Floats) -> float:
    transport = 0.0
    for city in range(len(distances)):
        transport += demand[city] * (distances[city] if distances[city] < ceiling[city] else ceiling[city])
    return transport


@inline
def lower_by_road(distances: Singles, ceiling: Floats, lowered: Floats) -> None:
    for city in range(len(distances)):
        lowered[city] = distances[city] if distances[city] < ceiling[city] else ceiling[city]
