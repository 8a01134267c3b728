"""What both maps draw behind the sites: the roads, the sea, the people of a grid, and towns by their size."""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from semirep.jit import Floats
from semirep.model.instance import Instance

_MOST_SEGMENTS = 100_000
_MOST_SQUARES = 20_000
# Merging the lines is slow, and both maps of a job need them.
_merged_roads: WeakKeyDictionary[Instance, Floats] = WeakKeyDictionary()


def road_lines(instance: Instance) -> Floats:
    """Rows of x and y, with a row of NaN after each line. Of very many, those that would share a pixel are one."""
    if instance not in _merged_roads:
        _merged_roads[instance] = _merged(instance)
    return _merged_roads[instance]


def _merged(instance: Instance) -> Floats:
    if not len(ends := instance.access.lines):
        return np.empty((0, 2))
    lower, upper = np.reshape(instance.bounds, (2, 2))
    size = math.dist(lower, upper)
    ends = ends[((ends >= lower - size / 10) & (ends <= upper + size / 10)).all(axis=2).any(axis=1)]
    pixel = size / 4000
    while len(ends) > _MOST_SEGMENTS:
        cells = np.sort(np.round(ends / pixel) @ [1, 1j], axis=1)
        cells = cells[cells[:, 0] != cells[:, 1]]
        cells = cells[np.unique(cells @ [1, math.pi], return_index=True)[1]]
        ends, pixel = np.stack([cells.real, cells.imag], axis=-1) * pixel, 2 * pixel
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(ends)))
    points, line = shapely.get_coordinates(shapely.simplify(lines, size / 20_000), return_index=True)
    with_gaps: Floats = np.insert(points, np.flatnonzero(np.diff(line, append=-1)) + 1, np.nan, axis=0)
    return with_gaps


def sea_of(instance: Instance) -> shapely.Geometry:
    """Only an extract of OpenStreetMap shows the sea. Without one it is empty."""
    land = instance.context.mapped_land
    return land.sea if land else shapely.MultiPolygon()


def town_radii(instance: Instance) -> Floats:
    """Return radii in pixels, so that a town's area shows its weight. Many towns are all drawn smaller."""
    weight = instance.cities.weight
    largest = min(15.0, 55 * math.sqrt(weight.max() / weight.sum()))
    radii: Floats = np.maximum(largest * np.sqrt(weight / weight.max()), 1.0 if len(weight) > 1000 else 2.0)
    return radii


class Squares(NamedTuple):
    points: Floats
    side: float
    opacity: Floats


def people_on_squares(instance: Instance) -> Squares:
    """Return the cells of a population grid that are on the map, merged until they are few enough to draw."""
    from scipy.spatial import KDTree

    lower, upper = np.reshape(instance.bounds, (2, 2))
    grid, size = instance.population, math.dist(lower, upper)
    if grid is None or not (near := (np.abs(grid.points - (lower + upper) / 2) <= 0.8 * size).all(axis=1)).any():
        return Squares(np.empty((0, 2)), 0.0, np.empty(0))
    points, people = grid.points[near], grid.people[near]
    side = min(float(np.median(KDTree(points).query(points[:: len(points) // 1000 + 1], 2)[0][:, 1])), size / 30)
    while len(points) > _MOST_SQUARES:
        side = max(2 * side, size / 2000)
        squares, square = np.unique(np.floor(points / side), axis=0, return_inverse=True)
        points, people = (squares + 0.5) * side, np.bincount(square.ravel(), people).astype(float)
    return Squares(points, side, 0.04 + 0.45 * np.sqrt(people / max(people.max(), 1e-300)))
