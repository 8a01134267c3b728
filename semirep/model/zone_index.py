"""Build the grid of `zones` from the land and the discs."""

import math

import numpy as np
import shapely

from semirep.jit import Flags, Floats, Ints
from semirep.model.zones import ANCHOR_X, ANCHOR_Y, Grid, Zones

_MOST_CELLS = 1_000_000


def index_zones(land: shapely.Geometry, discs: Floats) -> Zones:
    """`land` is a valid, non-empty polygon or multipolygon; `discs` has rows of x, y and radius."""
    left, bottom, right, top = land.bounds
    rounding = 4 * math.ulp(max(abs(left), abs(bottom), abs(right), abs(top)))
    margin = 4 * rounding
    edges = _edges(land)
    reach = discs[:, 2:] + margin
    squares = np.hstack([discs[:, :2] - reach, discs[:, :2] + reach])
    near = (discs[:, 2] > 0) & (squares[:, :2] <= (right, top)).all(1) & (squares[:, 2:] >= (left, bottom)).all(1)
    discs, squares = discs[near], squares[near]

    grid = choose_grid((left - margin, bottom - margin, right + margin, top + margin), squares, edges)
    disc_start, disc_order = list_by_cell(grid, squares, np.arange(len(discs)))
    edge_start, edge_order = list_by_cell(grid, *pieces_of(grid, edges, margin))
    row, column = np.divmod(np.arange(grid.rows * grid.columns), grid.columns)
    anchors = (left - margin + (column + ANCHOR_X) * grid.cell_width, grid.bottom + (row + ANCHOR_Y) * grid.cell_height)
    anchor_on_land = shapely.contains_xy(land, *anchors)
    shore = _nearest_shore(grid, np.diff(edge_start) > 0, anchor_on_land)
    return Zones(grid, disc_start, discs[disc_order], edge_start, edges[edge_order], anchor_on_land, shore, rounding)


def _edges(land: shapely.Geometry) -> Floats:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(land)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    real = (ring[:-1] == ring[1:]) & (((points[:-1] - points[1:]) ** 2).sum(axis=1) > 0)
    edges: Floats = np.hstack([points[:-1], points[1:]])[real]
    return edges


def choose_grid(
    bounds: tuple[float, float, float, float], squares: Floats, edges: Floats, cells_an_item: int = 16
) -> Grid:
    """Return a grid with some cells for each disc and edge, coarsened if large ones would be listed too often."""
    left, bottom, right, top = bounds
    width, height = right - left, top - bottom
    items = len(squares) + len(edges)
    cells = min(cells_an_item * items + 1000, _MOST_CELLS)
    while True:
        columns = int(np.clip(math.sqrt(cells * width / height), 1, cells))
        rows = cells // columns
        grid = Grid(left, bottom, width / columns, height / rows, columns, rows)
        first, last = _cell_ranges(grid, squares)
        entries = (last - first + 1).prod(axis=1).sum() + _cells_crossed(grid, edges).sum()
        if entries <= 4 * items + 200_000 or cells == 1:
            return grid
        cells //= 2


def _cell_ranges(grid: Grid, boxes: Floats) -> tuple[Ints, Ints]:
    cells = (boxes.reshape(-1, 2, 2) - (grid.left, grid.bottom)) / (grid.cell_width, grid.cell_height)
    whole = np.clip(cells, 0, (grid.columns - 1, grid.rows - 1)).astype(np.int64)
    return whole[:, 0], whole[:, 1]


def _cells_crossed(grid: Grid, edges: Floats) -> Ints:
    spans = np.abs(edges[:, 2:] - edges[:, :2]) / (grid.cell_width, grid.cell_height)
    crossed: Ints = spans.max(axis=1).astype(np.int64) + 1
    return crossed


def _count_up(counts: Ints) -> tuple[Ints, Ints]:
    """Return the owner and position of each item. Counts 2, 3 give owners 0, 0, 1, 1, 1 and positions 0, 1, 0, 1, 2."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def pieces_of(grid: Grid, edges: Floats, margin: float) -> tuple[Floats, Ints]:
    """Return boxes about one cell long that cover the edges, and the edge to which each box belongs."""
    counts = _cells_crossed(grid, edges)
    edge, position = _count_up(counts)
    step = (edges[edge, 2:] - edges[edge, :2]) / counts[edge, None]
    start = edges[edge, :2] + position[:, None] * step
    return np.hstack([np.minimum(start, start + step) - margin, np.maximum(start, start + step) + margin]), edge


def list_by_cell(grid: Grid, boxes: Floats, owners: Ints) -> tuple[Ints, Ints]:
    """Return the distinct owners of the boxes that overlap each cell, as offsets into one long list, and that list."""
    first, last = _cell_ranges(grid, boxes)
    sizes = last - first + 1
    box, position = _count_up(sizes.prod(axis=1))
    up, across = np.divmod(position, sizes[box, 0])
    cell = (first[box, 1] + up) * grid.columns + first[box, 0] + across
    stride = max(len(owners), 1)
    pairs = np.sort(cell * stride + owners[box])
    cell, owner = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], stride)
    return np.searchsorted(cell, np.arange(grid.rows * grid.columns + 1)), owner


def _nearest_shore(grid: Grid, has_edges: Flags, anchor_on_land: Flags) -> Ints:
    rim = np.ones((grid.rows, grid.columns), dtype=bool)
    rim[1:-1, 1:-1] = False
    if (has_edges | anchor_on_land).all() and has_edges[rim.ravel()].all():
        return np.arange(len(has_edges))  # a rectangular map needs no search, which saves importing SciPy
    from scipy.ndimage import distance_transform_edt

    row, column = distance_transform_edt(
        ~has_edges.reshape(rim.shape),
        sampling=(grid.cell_height, grid.cell_width),
        return_distances=False,
        return_indices=True,
    )
    shore: Ints = (row.astype(np.int64) * grid.columns + column).ravel()
    return shore
