"""The nearest point of any of many segments."""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, Ints, leaf
from semirep.model.zone_index import choose_grid, list_by_cell, pieces_of
from semirep.model.zones import Grid, column_and_row


class SegmentIndex(NamedTuple):
    grid: Grid
    start: Ints  # cell c holds the segments listed[start[c] : start[c + 1]]
    listed: Ints
    ends: Floats  # x1, y1, x2, y2


class Nearest(NamedTuple):
    """The nearest point on any segment. Every array has an entry for each point that was asked about."""

    segment: Ints  # −1 if none is within reach
    share: Floats  # how far along the segment the nearest point lies, from 0 to 1
    distance: Floats


def index_segments(ends: Floats) -> SegmentIndex:
    points = ends.reshape(-1, 2)
    lower, upper = points.min(axis=0), points.max(axis=0)
    margin = 0.01 * float((upper - lower).max())
    (left, bottom), (right, top) = (lower - margin).tolist(), (upper + margin).tolist()
    grid = choose_grid((left, bottom, right, top), np.empty((0, 4)), ends, cells_an_item=1)
    return SegmentIndex(grid, *list_by_cell(grid, *pieces_of(grid, ends, 1e-9 * margin)), ends)


def nearest_segments(index: SegmentIndex, points: Floats, reach: float = math.inf) -> Nearest:
    found = Nearest(np.empty(len(points), np.int64), np.empty(len(points)), np.empty(len(points)))
    _fill_nearest(index, np.ascontiguousarray(points, dtype=float), reach, found)
    return found


@leaf
def _fill_nearest(index: SegmentIndex, points: Floats, reach: float, found: Nearest) -> None:
    """Search a square around each point, and widen it until no segment outside can be nearer than the best found."""
    grid = index.grid
    for point in range(len(points)):
        x, y = points[point, 0], points[point, 1]
        radius = min(max(grid.cell_width, grid.cell_height), reach)
        while True:
            segment, share, distance = _nearest_within(index, x, y, radius)
            if distance <= radius or radius >= reach:
                break
            radius = min(distance, 2 * radius, reach)
        found.segment[point] = segment if distance <= reach else -1
        found.share[point], found.distance[point] = share, distance


@leaf
def _nearest_within(index: SegmentIndex, x: float, y: float, radius: float) -> tuple[int, float, float]:
    first_column, first_row = column_and_row(index.grid, x - radius, y - radius)
    last_column, last_row = column_and_row(index.grid, x + radius, y + radius)
    nearest, nearest_share, least = -1, 0.0, math.inf
    for row in range(first_row, last_row + 1):
        cells = row * index.grid.columns
        for entry in range(index.start[cells + first_column], index.start[cells + last_column + 1]):
            segment = index.listed[entry]
            x1, y1 = index.ends[segment, 0], index.ends[segment, 1]
            dx, dy = index.ends[segment, 2] - x1, index.ends[segment, 3] - y1
            share = min(max(((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
            square = (x - x1 - share * dx) ** 2 + (y - y1 - share * dy) ** 2
            if square < least:
                nearest, nearest_share, least = segment, share, square
    return nearest, nearest_share, math.sqrt(least)
