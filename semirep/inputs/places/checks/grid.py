"""Whether a population grid covers the region, and agrees with its towns and its neighbours."""

from collections.abc import Iterator

import numpy as np
import shapely

from semirep.inputs.maps.raster_windows import is_raster
from semirep.inputs.places.checks.findings import Findings
from semirep.inputs.places.grid_coverage import UNCOVERED_KM, step_of
from semirep.model.site_list import some_of
from semirep.notices import Notice
from semirep.plural import count

# The grid's total in the region may differ from the towns' by this factor without a warning.
_PLAUSIBLE_RATIO = 1.3
# A table may leave out its empty cells, so this share of the region may lie beyond them all without a warning.
_MOST_BEYOND_A_TABLE = 0.15
# The cells across the border that are not served may hold this many people for each one who is.
_MOST_ACROSS_THE_BORDER = 0.5
_WHOLE_REGION = "use a grid of the whole region"


def extent_against_the_region(found: Findings) -> Iterator[str]:
    grid, region = found.people.grid, found.region.shape
    if not grid or (found.people.cells_are_served and not found.region.is_given):  # Then the grid made the region.
        return
    if not (grid.belongs.any() or shapely.dwithin(region, shapely.points(grid.population.points), 1).any()):
        cause = f"the grid in {grid.name} has nobody inside the region, only outside it"
        yield Notice.doubt(cause, "If people do live there, use a grid that covers it")
    cells = grid.cells
    if cells.extent is not None and (lacking := region.difference(cells.extent).area / region.area) > 0.01:
        yield Notice.doubt(
            f"{grid.name} covers only {1 - lacking:.0%} of the region, and the rest counts as empty, "
            "so the people there are not counted",
            _WHOLE_REGION,
        )
    if cells.empty is not None and found.region.is_given:
        points = found.region.on_map(np.vstack([cells.lonlat, cells.empty]))
        points = points[np.isfinite(points).all(axis=1)]
        hull = shapely.convex_hull(shapely.linestrings(np.vstack([points, points[:1]])))
        lacking = region.difference(hull.buffer(min(step_of(points), UNCOVERED_KM) / 2)).area / region.area
        if lacking > _MOST_BEYOND_A_TABLE:
            cause = f"the grid in {grid.name} does not reach {lacking:.0%} of the region, which counts as empty"
            yield Notice.doubt(cause, f"If people live there, {_WHOLE_REGION}")


def cells_against_the_border(found: Findings) -> Iterator[str]:
    """Check a grid whose cells are served, and so has no towns to be compared with."""
    grid = found.people.grid
    if not (grid and found.people.cells_are_served):
        return
    across = grid.population.people[grid.reaches_in].sum()
    if found.region.is_given and across > _MOST_ACROSS_THE_BORDER * grid.people_inside:
        yield Notice.doubt(
            f"{across:,.0f} people are not served, because their cells lie only partly in the region",
            "use a finer grid, or give problem.towns",
            grid.name,
        )
    if is_raster(grid.source) and not grid.source.per_km2 and abs(grid.width_km - 1) > 0.02:
        advice = grid.source.advice(per="km2")
        yield f"the values of {grid.name} were taken as counts of people. If they are a density per km², use {advice}"


def grid_against_the_towns(found: Findings) -> Iterator[str]:
    """A region that was not given reaches well beyond the towns, and may hold many more people."""
    from scipy.spatial import KDTree

    grid, cities, region = found.people.grid, found.people.cities, found.region
    if not grid or found.people.cells_are_served:
        return
    towns = np.flatnonzero(cities.served & (cities.weight > 0) & shapely.intersects_xy(region.shape, cities.points))
    points = grid.population.points
    away = KDTree(points, balanced_tree=False).query(cities.points[towns])[0]
    if (away > UNCOVERED_KM).any() and len(uncovered := towns[away > max(UNCOVERED_KM, step_of(points))]):
        some = ", ".join(cities.names[town] for town in uncovered[np.argsort(-cities.weight[uncovered])][:5])
        yield Notice.doubt(
            f"{grid.name} has nobody near {count(len(uncovered), 'town')}, such as {some}. It seems to "
            "cover only a part of the region, so the people there are not counted",
            _WHOLE_REGION,
        )
    in_grid, in_towns = grid.people_inside, float(cities.weight[towns].sum())
    if in_towns and not 1 / _PLAUSIBLE_RATIO <= in_grid / in_towns <= _PLAUSIBLE_RATIO * (1 if region.is_given else 2):
        remedy = "Check that both cover the whole region"
        if grid.source.per_km2:
            remedy = (
                "A density overcounts coastal cells, so prefer a grid of counts. Also check that both cover the region"
            )
        elif not abs(np.log((in_grid or 1) * grid.width_km**2 / in_towns)) > np.log(2):
            remedy = f"If it holds people per km², say so: {grid.source.advice(per='km2')}. Otherwise {remedy.lower()}"
        yield Notice.doubt(
            f"{grid.name} has {in_grid:,.0f} people in the region, and the towns have {in_towns:,.0f}", remedy
        )


def grid_against_the_neighbours(found: Findings) -> Iterator[str]:
    """Warn if the grid ends before the neighbours, because only its cells object."""
    from scipy.spatial import KDTree

    grid, cities, region = found.people.grid, found.people.cities, found.region.shape
    if not (grid and found.counts_objections) or cities.served.all():
        return
    points = grid.population.points
    near = max(2.0, 1.5 * min(step_of(points), UNCOVERED_KM))
    is_read = shapely.dwithin(region.envelope, shapely.points(cities.points), grid.window_km - near)
    towns = np.flatnonzero(~cities.served & is_read & ~shapely.intersects_xy(region, cities.points))
    missed = towns[KDTree(points[~shapely.intersects_xy(region, points)]).query(cities.points[towns])[0] > near]
    if cities.weight[missed].sum() > 0.1 * cities.weight[towns].sum():
        some = some_of([cities.names[town] for town in missed[np.argsort(-cities.weight[missed])]], 5)
        yield Notice.doubt(
            f"{grid.name} has no people near {some} beyond the border. Objections are counted only from "
            f"the grid, so {cities.weight[missed].sum():,.0f} people there are left out",
            "use a grid that covers both sides",
        )
