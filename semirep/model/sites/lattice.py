"""A lattice of sites: the allowed points whose coordinates are whole multiples of a spacing."""

from dataclasses import dataclass

import numpy as np

from semirep import limits
from semirep.errors import SemirepError
from semirep.jit import Floats, Ints
from semirep.model.roads.network import Roads
from semirep.model.sites.continuous import ContinuousMap
from semirep.model.sites.nearest_site import SiteIndex
from semirep.model.sites.possible import NoSite, SiteSet
from semirep.model.travel import Length, Travel
from semirep.model.zones import Grid
from semirep.plural import count

# The lattice may have this many points for each site that the limit permits, because it covers the box around the land
# and only part of that is near a road.
_NODES_PER_SITE = 8


@dataclass(frozen=True, eq=False)
class Lattice(SiteSet):
    spacing: float

    def in_short(self, travel: Travel) -> str:
        return f"transport {travel.in_short}, to {count(len(self.index.sites), 'site')}"

    def scope(self, length: Length) -> str:
        return f"on a grid of {length(self.spacing)} beside the roads"

    def described(self, length: Length) -> list[str]:
        return [f"A facility may stand only {self.scope(length)}."]


def lattice_on(on_map: ContinuousMap, roads: Roads, spacing: float, towns: int) -> Lattice:
    grid, nodes = _lattice_over(on_map, spacing)
    allowed = np.flatnonzero(on_map.allows(nodes))
    if not len(allowed):
        raise NoSite(f"no point of the lattice of {1000 * spacing:,.0f} m is on allowed land")
    chosen = allowed[roads.reaches(nodes[allowed])]
    if not len(chosen):
        raise NoSite(
            f"no allowed site of the lattice is within {roads.access:g} km of a road: "
            "raise problem.access_km, or lower problem.spacing_km"
        )
    _check_size(len(chosen), limits.ROAD_SITES, "sites", spacing)
    _check_size(len(chosen) * towns, limits.ROAD_DISTANCES, "distances from sites to towns", spacing)
    index = SiteIndex(nodes[chosen], grid, np.arange(len(nodes) + 1), _site_for_each_node(grid, chosen))
    return Lattice(len(chosen) * spacing**2, 1.5 * spacing, index, spacing)


def _lattice_over(on_map: ContinuousMap, spacing: float) -> tuple[Grid, Floats]:
    """Return the whole multiples of the spacing around the land, and a grid with a cell around each."""
    lower, upper = np.reshape(on_map.land.bounds, (2, 2))
    first, last = np.floor(lower / spacing), np.ceil(upper / spacing)
    _check_size(float(np.prod(last - first + 1)), _NODES_PER_SITE * limits.ROAD_SITES, "points over the map", spacing)
    across, up = (np.arange(low, high + 1) * spacing for low, high in zip(first, last, strict=True))
    left, bottom = float(across[0] - spacing / 2), float(up[0] - spacing / 2)
    grid = Grid(left, bottom, float(spacing), float(spacing), len(across), len(up))
    return grid, np.stack(np.meshgrid(across, up), axis=-1).reshape(-1, 2)


def _site_for_each_node(grid: Grid, chosen: Ints) -> Ints:
    from scipy.ndimage import distance_transform_edt

    site_at = np.full(grid.rows * grid.columns, -1)
    site_at[chosen] = np.arange(len(chosen))
    vacant = site_at.reshape(grid.rows, grid.columns) < 0
    row, column = distance_transform_edt(vacant, return_distances=False, return_indices=True)
    nearest: Ints = site_at[(row.astype(np.int64) * grid.columns + column).ravel()]
    return nearest


def _check_size(size: float, limit: int, what: str, spacing: float) -> None:
    if size > limit:
        enough = 1.1 * spacing * (size / limit) ** 0.5
        raise SemirepError(
            f"a lattice of {spacing:g} km has {size:,.0f} {what}, and the limit is {limit:,}: "
            f"set problem.spacing_km={enough:.2g} or more"
        )
