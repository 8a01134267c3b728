"""Which of finitely many sites a point stands for. A grid lists the sites that can be nearest in each cell."""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, Ints, inline, leaf
from semirep.model.zones import Grid, column_and_row


class SiteIndex(NamedTuple):
    sites: Floats
    grid: Grid
    start: Ints  # cell c holds the sites listed[start[c] : start[c + 1]], and at least one
    listed: Ints


def index_sites(sites: Floats) -> SiteIndex:
    """Return an index of arbitrary sites. It finds the exact nearest site for any point in their bounding box."""
    from scipy.spatial import KDTree

    lower, size = sites.min(axis=0), np.ptp(sites, axis=0)
    step = float(size.max()) / math.sqrt(len(sites)) or 1.0
    columns, rows = (size // step + 1).astype(int).tolist()
    centres = lower + step * (np.stack(np.meshgrid(range(columns), range(rows)), axis=-1).reshape(-1, 2) + 0.5)
    tree = KDTree(sites)
    # A site cannot be the nearest anywhere in a cell if its distance from the cell's centre exceeds the nearest site's
    # by more than the cell's diagonal.
    lists = tree.query_ball_point(centres, tree.query(centres)[0] + 1.5 * step, return_sorted=True)
    grid = Grid(float(lower[0]), float(lower[1]), step, step, columns, rows)
    return SiteIndex(sites, grid, np.cumsum([0, *map(len, lists)]), np.concatenate(lists).astype(np.int64))


def nearest_sites(index: SiteIndex, points: Floats) -> Ints:
    flat = np.array(points, dtype=float, order="C").reshape(-1, 2)
    found = np.empty(len(flat), np.int64)
    _fill_nearest(index, flat, found)
    return found


@inline
def nearest_site(index: SiteIndex, x: float, y: float) -> int:
    column, row = column_and_row(index.grid, x, y)
    cell = row * index.grid.columns + column
    nearest, least = index.listed[index.start[cell]], math.inf
    for entry in range(index.start[cell], index.start[cell + 1]):
        site = index.listed[entry]
        square = (x - index.sites[site, 0]) ** 2 + (y - index.sites[site, 1]) ** 2
        if square < least:
            nearest, least = site, square
    return int(nearest)


@leaf
def _fill_nearest(index: SiteIndex, points: Floats, found: Ints) -> None:
    for point in range(len(points)):
        found[point] = nearest_site(index, points[point, 0], points[point, 1])
