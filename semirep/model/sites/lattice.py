"""A lattice of sites: the allowed points whose coordinates are whole multiples of a spacing."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError
from semirep.jit import Flags, Floats, Ints
from semirep.model.access import Access, Fault
from semirep.model.sites.continuous import ContinuousMap
from semirep.model.sites.nearest_site import SiteIndex
from semirep.model.sites.possible import NoSite, OutOfReach, SiteSet
from semirep.model.travel import Length, Travel
from semirep.model.zones import Grid
from semirep.plural import count

# The lattice may have this many points for each site that the limit permits, because it covers the box around the land
# and only part of that is near a road.
_NODES_PER_SITE = 8
# By default the lattice has at most this many points on the land, and this many distances from them to the towns.
USUAL_SITES, _USUAL_DISTANCES = 200_000, 100_000_000
FINEST_USUAL_KM = 0.01


@dataclass(frozen=True, eq=False)
class Lattice(SiteSet):
    is_beside_roads: bool
    unbuildable: Floats
    """The allowed points near a road that were left out, because their access road cannot be built."""
    faults: dict[Fault, int]
    """How many of those points have each fault."""

    @property
    def examined(self) -> Floats:
        return np.vstack([self.index.sites, self.unbuildable])

    def in_short(self, travel: Travel) -> str:
        sites = count(len(self.index.sites), "site")
        return f"transport {travel.in_short}, to {sites}" if travel.in_short else f"a grid of {sites}"

    def scope(self, length: Length) -> str:
        return f"on a grid of {length(self.spacing)}" + (" beside the roads" if self.is_beside_roads else "")

    def described(self, length: Length) -> list[str]:
        line = f"A facility may stand only {self.scope(length)}."
        if self.faults:
            causes = "; ".join(f"{number:,} {fault.cause}" for fault, number in self.faults.items())
            line += (
                f" Of its {len(self.examined):,} allowed points near a road, {len(self.unbuildable):,} were left "
                f"out, because no lorry can get there: {causes}."
            )
            line += " Some have more than one of these faults." * (sum(self.faults.values()) > len(self.unbuildable))
        return [line]


def usual_spacing(land: shapely.Geometry, towns: int, finest: float = 0.0) -> float:
    """Return the finest round spacing that keeps the lattice within the default sizes.

    >>> usual_spacing(shapely.box(0, 0, 100, 100), towns=50)
    0.25
    """
    return spacing_for(land, min(USUAL_SITES, _USUAL_DISTANCES / towns), finest)


def spacing_for(land: shapely.Geometry, points: float, finest: float = 0.0) -> float:
    """Return the finest round spacing that puts no more than so many points on the land."""
    area = max(land.area, land.envelope.area / 20)
    least = max(math.sqrt(area / points), finest)
    steps = (float(f"{digit}e{math.floor(math.log10(least))}") for digit in (1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10))
    return next(step for step in steps if step >= least)


def lattice_on(on_map: ContinuousMap, access: Access, spacing: float, towns: int) -> Lattice:
    """Return the lattice on the allowed land. It has only the points that a lorry can get to."""
    grid, nodes = lattice_over(on_map, spacing)
    allowed = np.flatnonzero(on_map.allows(nodes))
    if not len(allowed):
        raise NoSite(f"no point of the lattice is on allowed land, at a spacing of {spacing:g}")
    is_near = access.reaches(nodes[allowed])
    near = allowed[is_near]
    faults = access.faults_of_near(nodes[near])
    has_a_fault = np.any([np.zeros(len(near), dtype=bool), *faults.values()], axis=0)
    if not len(chosen := near[~has_a_fault]):
        raise _none_can_be_reached(len(allowed), _counted(access.faults_of_far(nodes[allowed[~is_near]]) | faults))
    _check_size(len(chosen), limits.ROAD_SITES, "sites", spacing)
    _check_size(len(chosen) * towns, limits.ROAD_DISTANCES, "distances from sites to towns", spacing)
    index = SiteIndex(nodes[chosen], grid, np.arange(len(nodes) + 1), _site_for_each_node(grid, chosen))
    return Lattice(
        area=len(chosen) * spacing**2,
        step=1.5 * spacing,
        index=index,
        spacing=spacing,
        is_beside_roads=len(access.lines) > 0,
        unbuildable=nodes[near[has_a_fault]],
        faults=_counted(faults),
    )


def _counted(faults: dict[Fault, Flags]) -> dict[Fault, int]:
    """Return the faults that occur, each with its number of points. The most common comes first."""
    numbers = {fault: int(flags.sum()) for fault, flags in faults.items() if flags.any()}
    return dict(sorted(numbers.items(), key=lambda entry: -entry[1]))


def _none_can_be_reached(points: int, faults: dict[Fault, int]) -> OutOfReach:
    causes = "; ".join(
        f"{number:,} {'is' if number == 1 else 'are'} {fault.cause} ({fault.remedy})"
        for fault, number in faults.items()
    )
    return OutOfReach(
        f"no lorry can get to any of the {count(points, 'allowed point')} of the lattice. Of those, {causes}"
    )


def lattice_over(on_map: ContinuousMap, spacing: float) -> tuple[Grid, Floats]:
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
