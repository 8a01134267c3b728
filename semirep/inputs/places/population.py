"""A population grid on the map: the cells that matter, and whether they agree with the towns."""

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import reading
from semirep.inputs.files.source import Source
from semirep.inputs.maps.gazetteer import in_words
from semirep.inputs.places.cells import Cells
from semirep.inputs.places.towns import Towns
from semirep.jit import Floats
from semirep.model.cities import Cities
from semirep.model.population import NEARBY_KM, Population
from semirep.model.projection import Projection
from semirep.plural import count

# However slowly a curve falls, no grid is read farther than this beyond the region.
_FARTHEST_KM = 300
# The grid's total in the region may differ from the towns' by this factor without a warning.
_PLAUSIBLE_RATIO = 1.3
# A town with no inhabited cell within this distance is taken to lie outside the grid.
_UNCOVERED_KM = 10
# Many small cells are merged into squares across which the share that objects changes by at most this part of itself.
# Each square is placed at its centre of population, so the repulsion changes by well under 1 %.
_MANY_CELLS, _CHANGE_ACROSS_A_SQUARE = 50_000, 0.1


def window_km(reach_km: float) -> float:
    """Return how far beyond the region the grid is read."""
    return min(max(reach_km, *NEARBY_KM), _FARTHEST_KM)


def population_of(
    source: Source, cells: Cells, region: shapely.Geometry, projection: Projection, reach_km: float, notes: list[str]
) -> Population:
    points = np.nan_to_num(projection.to_km(cells.lonlat), nan=1e5, posinf=1e5).round(6)
    lower, upper = np.reshape(region.bounds, (2, 2))
    near = np.hypot(*(points - np.clip(points, lower, upper)).T) <= window_km(reach_km)
    points, people = points[near], cells.people[near]
    inside = shapely.intersects_xy(region, points)
    with reading(source.path):
        if not (inside.any() or shapely.dwithin(region, shapely.points(points), 1).any()):
            if cells.swap_advice and shapely.intersects_xy(region, projection.to_km(cells.lonlat[:, ::-1])).any():
                raise SemirepError(f"it has nobody in the region. {cells.swap_advice}")
            where = f" Its people live around {in_words(*np.median(cells.lonlat, axis=0))}." if len(near) else ""
            raise SemirepError(f"it has nobody in the region.{where} Check that it covers this area, and its CRS")
        population = Population(x=points[:, 0], y=points[:, 1], people=people)
    notes.append(
        f"{source.path.name}: {people[inside].sum():,.0f} people in the region and {people[~inside].sum():,.0f} within "
        f"{window_km(reach_km):,.0f} km of it, in {count(len(people), 'inhabited cell')}. "
        "Opposition is counted from these cells, not from the towns"
    )
    notes += cells.notes
    if reach_km > _FARTHEST_KM:
        notes.append(
            f"  people over {_FARTHEST_KM} km from the region are not counted, although some would still object"
        )
    if cells.extent is not None and (lacking := region.difference(cells.extent).area / region.area) > 0.01:
        notes.append(
            f"warning: {source.path.name} covers only {1 - lacking:.0%} of the region, and the rest counts as empty, "
            "so opposition there is underestimated: use a grid of the whole region"
        )
    return population


def check_against_towns(
    source: Source, population: Population, cities: Cities, region: shapely.Geometry, *, is_given: bool
) -> list[str]:
    """Return warnings. A region that was not given reaches well beyond the towns, and may hold many more people."""
    from scipy.spatial import KDTree

    towns = np.flatnonzero(cities.served & (cities.weight > 0) & shapely.intersects_xy(region, cities.points))
    warnings, tree = [], KDTree(population.points)
    step = float(np.median(tree.query(population.points[:: len(population) // 1000 + 1], 2)[0][:, 1]))
    uncovered = towns[tree.query(cities.points[towns])[0] > max(_UNCOVERED_KM, step)]
    if len(uncovered):
        some = ", ".join(cities.names[town] for town in uncovered[np.argsort(-cities.weight[uncovered])][:5])
        warnings.append(
            f"warning: {source.path.name} has nobody near {count(len(uncovered), 'town')}, such as {some}. It seems to "
            "cover only a part of the region, so opposition there is underestimated: use a grid of the whole region"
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


def merged(population: Population, steepness: float, notes: list[str]) -> Population:
    """Return fewer cells if there are very many, and they are much smaller than the curve needs."""
    side = _CHANGE_ACROSS_A_SQUARE / max(steepness, 1e-3)
    if len(population) < _MANY_CELLS or side < 1e-3:
        return population
    columns, rows = np.floor(population.points / side).astype(np.int64).T
    _, square = np.unique(rows * (np.ptp(columns) + 1) + columns, return_inverse=True)
    people = np.bincount(square, population.people)
    if 2 * len(people) > len(population):
        return population
    x, y = (np.bincount(square, population.people * values) / people for values in population.points.T)
    notes.append(
        f"  merged its cells into {len(people):,} squares of {1000 * side:,.0f} m, "
        "which is faster and hardly changes the result"
    )
    return Population(x=x.round(6), y=y.round(6), people=people)


def cells_as_towns(lonlat: Floats, people: Floats) -> Towns:
    """Return the grid's cells as towns to serve. They are named after their coordinates, and have no buffer."""
    if not len(people):
        raise SemirepError("the grid has nobody in the region, so there is nobody to serve: give problem.towns")
    names = [
        f"cell {abs(lat):.3f}°{'S' if lat < 0 else 'N'} {abs(lon):.3f}°{'W' if lon < 0 else 'E'}"
        for lon, lat in lonlat.tolist()
    ]
    notes = [f"no towns given: the grid's {count(len(names), 'cell')} in the region are served, and have no buffer"]
    return Towns(names, lonlat, people, own={"radius": np.zeros(len(names))}, notes=notes)
