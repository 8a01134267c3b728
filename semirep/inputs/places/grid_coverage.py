"""Where a population grid meets the region's border: whose its cells are, and where nobody lives beyond."""

import numpy as np
import shapely

from semirep.jit import Flags, Floats
from semirep.model.population import Population

# A town with no inhabited cell within this distance is taken to lie outside the grid.
UNCOVERED_KM = 10
# A grid is taken to count the people beyond a stretch of border if it has an inhabited cell there within this distance.
BEYOND_THE_BORDER_KM = 5
# The border puts too few people on the wrong side of it to matter, if cells are narrower than this.
_NARROW_KM = 0.2


def cells_of_the_region(points: Floats, width_km: Floats, region: shapely.Geometry) -> tuple[Flags, Flags]:
    """Return which cells belong to the region, and which others reach into it.

    A cell belongs where its middle lies. But if it reaches into the region and nobody lives beyond it, as on a coast,
    its people can only live on the region's side.
    """
    from scipy.spatial import KDTree

    belongs, reaches_in = shapely.intersects_xy(region, points), np.zeros(len(points), dtype=bool)
    if np.isnan(width_km).any():
        width_km = np.nan_to_num(width_km, nan=step if (step := step_of(points, 0.1)) < UNCOVERED_KM else 0)
    lower, upper = np.reshape(region.bounds, (2, 2))
    is_near = np.abs(points - np.clip(points, lower, upper)).max(axis=1) <= 3 * width_km
    near = np.flatnonzero(~belongs & is_near & (width_km > _NARROW_KM))
    shapely.prepare(region)
    reaches_in[near] = shapely.dwithin(region, shapely.points(points[near]), width_km[near] / np.sqrt(2))
    across, beyond = np.flatnonzero(reaches_in), near[~reaches_in[near]]
    belongs[across] = KDTree(points[beyond]).query(points[across])[0] > 2 * width_km[across]
    return belongs, reaches_in & ~belongs


def step_of(points: Floats, quantile: float = 0.5) -> float:
    """Return the usual distance between cells. It is infinite for a single cell."""
    from scipy.spatial import KDTree

    gaps = KDTree(points, balanced_tree=False).query(points[:: len(points) // 1000 + 1], 2)[0][:, 1]
    return float(np.quantile(gaps, quantile, method="lower"))


def uncounted_border(population: Population, region: shapely.Geometry) -> shapely.Geometry:
    """Return the stretches of border beyond which the grid has nobody, as where a national grid ends."""
    from scipy.spatial import KDTree

    step = min(step_of(population.points), UNCOVERED_KM)
    border = shapely.get_parts(region.simplify(0.05).boundary.segmentize(max(step / 2, 0.25)))
    points, line = shapely.get_coordinates(border, return_index=True)
    outside = population.points[~shapely.intersects_xy(region, population.points)]
    # A cell that the border runs through may hold only people from this side.
    beyond = outside[KDTree(points).query(outside, distance_upper_bound=step)[0] >= 0.8 * step]
    is_uncounted = np.isinf(KDTree(beyond).query(points, distance_upper_bound=BEYOND_THE_BORDER_KM + step)[0])
    starts = np.flatnonzero(is_uncounted[:-1] & is_uncounted[1:] & (np.diff(line) == 0))
    return shapely.line_merge(shapely.multilinestrings(shapely.linestrings(points[starts[:, None] + [0, 1]])))
