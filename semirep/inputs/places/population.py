"""A population grid on the map: the cells that matter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import reading
from semirep.inputs.files.source import Source
from semirep.inputs.maps.gazetteer import in_words
from semirep.inputs.places.cells import Cells
from semirep.inputs.places.grid_coverage import BEYOND_THE_BORDER_KM, cells_of_the_region
from semirep.inputs.places.raster_cells import Reach
from semirep.inputs.places.region import Region
from semirep.inputs.places.sources import TableSource
from semirep.inputs.places.tiles import read_cells
from semirep.inputs.places.towns import Towns
from semirep.jit import Flags, Floats
from semirep.model.impacts.base import Impact
from semirep.model.population import NEARBY_KM, Population
from semirep.plural import count

# However slowly a curve falls, no grid is read farther than this beyond the region.
_FARTHEST_KM = 300
# Many small cells are merged into squares across which the share that objects changes by at most this part of itself.
# Each square is placed at its centre of population, so the repulsion changes by well under 1 %.
_MANY_CELLS, _CHANGE_ACROSS_A_SQUARE = 50_000, 0.1


@dataclass(frozen=True, eq=False)
class Grid:
    source: Source
    """Its file, or its first tile."""
    name: str
    cells: Cells
    population: Population
    """The cells that are kept, on the map."""
    belongs: Flags
    """Which of those are the region's."""
    reaches_in: Flags
    """Which of the others lie partly in the region."""
    width_km: float
    """The width of the narrowest cell that is kept, or NaN if some cell is known only by a point."""
    window_km: float
    """How far beyond the region it was read."""

    @property
    def people_inside(self) -> float:
        return float(self.population.people[self.belongs].sum())


def read_grid(
    tiles: Sequence[TableSource], region: Region, reach_km: float, steepness: float, impact: Impact, notes: list[str]
) -> Grid:
    source, shape, projection = tiles[0][0], region.shape, region.projection
    name = source.path.name + (f" and {count(len(tiles) - 1, 'more tile')}" if len(tiles) > 1 else "")
    window_km = min(max(reach_km, *NEARBY_KM), _FARTHEST_KM)
    cells = read_cells(tiles, Reach(shape, projection, window_km, _square_km(steepness)))
    points = np.nan_to_num(projection.to_km(cells.lonlat), nan=1e5, posinf=1e5).round(6)
    lower, upper = np.reshape(shape.bounds, (2, 2))
    near = np.hypot(*(points - np.clip(points, lower, upper)).T) <= window_km
    points, people, widths = points[near], cells.people[near], cells.width_km[near]
    with reading(source.path):
        if not (
            shapely.intersects_xy(shape, points).any()
            or shapely.dwithin(shape, shapely.points(points), BEYOND_THE_BORDER_KM).any()
        ):
            if cells.swap_advice and shapely.intersects_xy(shape, projection.to_km(cells.lonlat[:, ::-1])).any():
                raise SemirepError(f"it has nobody in the region. {cells.swap_advice}")
            where = f" Its people live around {in_words(*np.median(cells.lonlat, axis=0))}." if len(near) else ""
            raise SemirepError(f"it has nobody in the region.{where} Check that it covers this area, and its CRS")
        population = Population(x=points[:, 0], y=points[:, 1], people=people)
    inside, reaches_in = cells_of_the_region(points, widths, shape)
    role = ". Opposition is counted from these cells, not from the towns" if impact.counts_objections else ""
    notes.append(
        f"{name}: {people[inside].sum():,.0f} people in the region and {people[~inside].sum():,.0f} within "
        f"{window_km:,.0f} km of it, in {count(len(people), 'inhabited cell')}{role}"
    )
    notes += cells.notes
    if coastal := int(inside.sum() - shapely.intersects_xy(shape, points).sum()):
        notes.append(
            f"  counted {count(coastal, 'cell')} on the border as wholly in the region, as nobody lives beyond"
        )
    if reach_km > _FARTHEST_KM and impact.counts_objections:
        notes.append(
            f"  people over {_FARTHEST_KM} km from the region are not counted, although some would still object"
        )
    return Grid(source, name, cells, population, inside, reaches_in, float(widths.min()), window_km)


def _square_km(steepness: float) -> float:
    return _CHANGE_ACROSS_A_SQUARE / max(steepness, 1e-3)


def merged(population: Population, steepness: float, notes: list[str]) -> Population:
    """Return fewer cells if there are very many, and they are much smaller than the curve needs."""
    side = _square_km(steepness)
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
