"""Whether a population grid covers the region, its towns and what lies beyond its border."""

import numpy as np
import shapely

from semirep.inputs.files.source import Source
from semirep.inputs.places.cells import Cells
from semirep.jit import Floats
from semirep.model.cities import Cities
from semirep.model.population import Population
from semirep.model.projection import Projection
from semirep.model.site_list import some_of
from semirep.plural import count

# The grid's total in the region may differ from the towns' by this factor without a warning.
_PLAUSIBLE_RATIO = 1.3
# A town with no inhabited cell within this distance is taken to lie outside the grid.
_UNCOVERED_KM = 10
# A table may leave out its empty cells, so this share of the region may lie beyond them all without a warning.
_MOST_BEYOND_A_TABLE = 0.15
# A grid is taken to count the people beyond a stretch of border if it has an inhabited cell there within this distance.
BEYOND_THE_BORDER_KM = 5


def check_table_reaches(source: Source, cells: Cells, region: shapely.Geometry, projection: Projection) -> list[str]:
    """Warn if much of the region lies beyond all the rows of a table."""
    if cells.empty is None:
        return []
    points = projection.to_km(np.vstack([cells.lonlat, cells.empty]))
    points = points[np.isfinite(points).all(axis=1)]
    hull = shapely.convex_hull(shapely.linestrings(np.vstack([points, points[:1]])))
    lacking = region.difference(hull.buffer(min(_step_of(points), _UNCOVERED_KM) / 2)).area / region.area
    if lacking <= _MOST_BEYOND_A_TABLE:
        return []
    return [
        f"warning: the grid in {source.path.name} does not reach {lacking:.0%} of the region, which counts as empty. "
        "If people live there, use a grid of the whole region"
    ]


def _step_of(points: Floats) -> float:
    """Return the usual distance between cells. It is infinite for a single cell."""
    from scipy.spatial import KDTree

    return float(np.median(KDTree(points).query(points[:: len(points) // 1000 + 1], 2)[0][:, 1]))


def uncounted_border(population: Population, region: shapely.Geometry) -> shapely.Geometry:
    """Return the stretches of border beyond which the grid has nobody, as where a national grid ends."""
    from scipy.spatial import KDTree

    step = min(_step_of(population.points), _UNCOVERED_KM)
    border = shapely.get_parts(region.simplify(0.05).boundary.segmentize(max(step / 2, 0.25)))
    points, line = shapely.get_coordinates(border, return_index=True)
    outside = population.points[~shapely.intersects_xy(region, population.points)]
    # A cell that the border runs through may hold only people from this side.
    beyond = outside[KDTree(points).query(outside, distance_upper_bound=step)[0] >= 0.8 * step]
    is_uncounted = np.isinf(KDTree(beyond).query(points, distance_upper_bound=BEYOND_THE_BORDER_KM + step)[0])
    starts = np.flatnonzero(is_uncounted[:-1] & is_uncounted[1:] & (np.diff(line) == 0))
    return shapely.line_merge(shapely.multilinestrings(shapely.linestrings(points[starts[:, None] + [0, 1]])))


def check_against_neighbours(
    source: Source, population: Population, cities: Cities, region: shapely.Geometry, window_km: float
) -> list[str]:
    """Warn if the grid ends before the neighbours, because only its cells object. It was read to `window_km`."""
    from scipy.spatial import KDTree

    near = max(2.0, 1.5 * min(_step_of(population.points), _UNCOVERED_KM))
    is_read = shapely.dwithin(region.envelope, shapely.points(cities.points), window_km - near)
    towns = np.flatnonzero(~cities.served & is_read & ~shapely.intersects_xy(region, cities.points))
    outside = population.points[~shapely.intersects_xy(region, population.points)]
    missed = towns[KDTree(outside).query(cities.points[towns])[0] > near]
    if cities.weight[missed].sum() <= 0.1 * cities.weight[towns].sum():
        return []
    some = some_of([cities.names[town] for town in missed[np.argsort(-cities.weight[missed])]], 5)
    return [
        f"warning: {source.path.name} has no people near {some} beyond the border. Objections are counted only from "
        f"the grid, so {cities.weight[missed].sum():,.0f} people there are left out: use a grid that covers both sides"
    ]


def check_against_towns(
    source: Source, population: Population, cities: Cities, region: shapely.Geometry, *, is_given: bool
) -> list[str]:
    """Return warnings. A region that was not given reaches well beyond the towns, and may hold many more people."""
    from scipy.spatial import KDTree

    towns = np.flatnonzero(cities.served & (cities.weight > 0) & shapely.intersects_xy(region, cities.points))
    warnings, tree = [], KDTree(population.points)
    step = _step_of(population.points)
    uncovered = towns[tree.query(cities.points[towns])[0] > max(_UNCOVERED_KM, step)]
    if len(uncovered):
        some = ", ".join(cities.names[town] for town in uncovered[np.argsort(-cities.weight[uncovered])][:5])
        warnings.append(
            f"warning: {source.path.name} has nobody near {count(len(uncovered), 'town')}, such as {some}. It seems to "
            "cover only a part of the region, so the people there are not counted: use a grid of the whole region"
        )
    in_grid = float(population.people[shapely.intersects_xy(region, population.points)].sum())
    in_towns = float(cities.weight[towns].sum())
    if in_towns and not 1 / _PLAUSIBLE_RATIO <= in_grid / in_towns <= _PLAUSIBLE_RATIO * (1 if is_given else 2):
        density = f"If it holds people per km², say so: {source.advice(per='km2')}. Otherwise"
        cause = "A density overcounts coastal cells, so prefer a grid of counts. Also" if source.per_km2 else density
        warnings.append(
            f"warning: {source.path.name} has {in_grid:,.0f} people in the region, and the towns have {in_towns:,.0f}. "
            f"{cause} check that both cover the whole region"
        )
    return warnings
