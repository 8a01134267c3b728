"""Roads as a finite site space: a lattice of allowed points beside them, with the journeys along them."""

from dataclasses import dataclass

import numpy as np

from semirep import limits
from semirep.errors import SemirepError
from semirep.jit import Floats, Ints
from semirep.model.roads.nearest import Nearest
from semirep.model.roads.network import Roads
from semirep.model.sites.base import Length, NoSite, Traits
from semirep.model.sites.continuous import ContinuousMap
from semirep.model.sites.finite import FiniteSites
from semirep.model.sites.nearest_site import SiteIndex
from semirep.model.zones import Grid
from semirep.plural import count

# The lattice may have this many points for each site that the limit permits, because it covers the box around the land
# and only part of that is near a road.
_NODES_PER_SITE = 8


@dataclass(frozen=True, eq=False)
class Lattice(FiniteSites):
    spacing: float

    @property
    def traits(self) -> Traits:
        return Traits(has_straight_journeys=False, spacing=self.spacing)

    @property
    def in_short(self) -> str:
        return f"transport {self.travel.in_short}, to {count(len(self.table), 'site')}"

    def scope(self, length: Length) -> str:
        return f"on a grid of {length(self.spacing)} beside the roads"

    def described(self, length: Length) -> list[str]:
        return [*self.travel.described(length), f"A facility may stand only {self.scope(length)}."]


def lattice_beside(roads: Roads, on_map: ContinuousMap, towns: Floats) -> Lattice:
    grid, nodes = _lattice_over(on_map, roads)
    allowed = np.flatnonzero(on_map.allows(nodes))
    joins = roads.joins(nodes[allowed], roads.access)
    is_near = joins.segment >= 0
    chosen = allowed[is_near]
    if not len(chosen):
        if not len(allowed):
            raise NoSite(f"no point of the lattice of {1000 * roads.spacing:,.0f} m is on allowed land")
        raise NoSite(
            f"no allowed site of the lattice is within {roads.access:g} km of a road: "
            "raise problem.access_km, or lower problem.spacing_km"
        )
    _check_size(len(chosen), limits.ROAD_SITES, "sites", roads)
    _check_size(len(chosen) * len(towns), limits.ROAD_DISTANCES, "distances from sites to towns", roads)
    at_sites = Nearest(joins.segment[is_near], joins.share[is_near], joins.distance[is_near])
    index = SiteIndex(nodes[chosen], grid, np.arange(len(nodes) + 1), _site_for_each_node(grid, chosen))
    journeys = roads.distances(roads.joins(towns), at_sites)
    return Lattice(index, journeys, towns, roads, on_map, area_of_a_site=roads.spacing**2, spacing=roads.spacing)


def _lattice_over(on_map: ContinuousMap, roads: Roads) -> tuple[Grid, Floats]:
    """Return the whole multiples of the spacing around the land, and a grid with a cell around each."""
    lower, upper = np.reshape(on_map.land.bounds, (2, 2))
    first, last = np.floor(lower / roads.spacing), np.ceil(upper / roads.spacing)
    _check_size(float(np.prod(last - first + 1)), _NODES_PER_SITE * limits.ROAD_SITES, "points over the map", roads)
    across, up = (np.arange(low, high + 1) * roads.spacing for low, high in zip(first, last, strict=True))
    left, bottom = float(across[0] - roads.spacing / 2), float(up[0] - roads.spacing / 2)
    grid = Grid(left, bottom, float(roads.spacing), float(roads.spacing), len(across), len(up))
    return grid, np.stack(np.meshgrid(across, up), axis=-1).reshape(-1, 2)


def _site_for_each_node(grid: Grid, chosen: Ints) -> Ints:
    from scipy.ndimage import distance_transform_edt

    site_at = np.full(grid.rows * grid.columns, -1)
    site_at[chosen] = np.arange(len(chosen))
    vacant = site_at.reshape(grid.rows, grid.columns) < 0
    row, column = distance_transform_edt(vacant, return_distances=False, return_indices=True)
    nearest: Ints = site_at[(row.astype(np.int64) * grid.columns + column).ravel()]
    return nearest


def _check_size(size: float, limit: int, what: str, roads: Roads) -> None:
    if size > limit:
        enough = 1.1 * roads.spacing * (size / limit) ** 0.5
        raise SemirepError(
            f"a lattice of {roads.spacing:g} km has {size:,.0f} {what}, and the limit is {limit:,}: "
            f"set problem.spacing_km={enough:.2g} or more"
        )
