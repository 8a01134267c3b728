"""Where a site may stand: on the land, outside every disc. A grid keeps each test local.

The land is the region less the protected polygons. Each cell lists the discs and the edges of the land that
reach into it, and knows whether one point in it, its anchor, is on land.
"""

import math
from typing import NamedTuple

from semirep.jit import Flags, Floats, Ints, inline, leaf

# The anchor's position in its cell. The offsets are irrational, so that no edge with round coordinates hits it.
ANCHOR_X, ANCHOR_Y = 0.5 + math.sqrt(2) / 100, 0.5 - math.sqrt(3) / 100


class Grid(NamedTuple):
    left: float
    bottom: float
    cell_width: float
    cell_height: float
    columns: int
    rows: int


class Zones(NamedTuple):
    grid: Grid
    disc_start: Ints  # cell c holds discs[disc_start[c] : disc_start[c + 1]]
    discs: Floats  # x, y, radius
    edge_start: Ints
    edges: Floats  # x1, y1, x2, y2, with the land on the left
    anchor_on_land: Flags
    nearest_shore: Ints  # for a cell off the land, the nearest cell that has edges
    rounding: float  # a few units in the last place of a coordinate


@inline
def column_and_row(grid: Grid, x: float, y: float) -> tuple[int, int]:
    """Return the column and row of the cell that holds a point, or of the nearest cell."""
    column = min(max((x - grid.left) / grid.cell_width, 0.0), grid.columns - 1.0)
    row = min(max((y - grid.bottom) / grid.cell_height, 0.0), grid.rows - 1.0)
    return int(column), int(row)


@inline
def violation_at(zones: Zones, x: float, y: float) -> float:
    """Return 0 for an allowed site, and otherwise its depth in each disc plus roughly its distance from the land."""
    column, row = column_and_row(zones.grid, x, y)
    cell = row * zones.grid.columns + column
    violation = 0.0
    for disc in range(zones.disc_start[cell], zones.disc_start[cell + 1]):
        dx, dy = x - zones.discs[disc, 0], y - zones.discs[disc, 1]
        violation += max(zones.discs[disc, 2] - math.sqrt(dx * dx + dy * dy), 0.0)
    if not on_land(zones, column, row, x, y):
        _, offshore = nearest_edge(zones, zones.nearest_shore[cell], x, y)
        if offshore > zones.rounding:  # borders are allowed
            violation += offshore
    return violation


@inline
def on_land(zones: Zones, column: int, row: int, x: float, y: float) -> bool:
    """Return whether a point is on land. Each edge between it and its cell's anchor flips the anchor's answer."""
    grid = zones.grid
    across, up = (x - grid.left) / grid.cell_width, (y - grid.bottom) / grid.cell_height
    if not (0.0 <= across <= grid.columns and 0.0 <= up <= grid.rows):
        return False
    cell = row * grid.columns + column
    inside = bool(zones.anchor_on_land[cell])
    anchor_x = grid.left + (column + ANCHOR_X) * grid.cell_width
    anchor_y = grid.bottom + (row + ANCHOR_Y) * grid.cell_height
    for edge in range(zones.edge_start[cell], zones.edge_start[cell + 1]):
        x1, y1, x2, y2 = edge_ends(zones, edge)
        straddles = _is_left(anchor_x, anchor_y, x, y, x1, y1) != _is_left(anchor_x, anchor_y, x, y, x2, y2)
        if straddles and _is_left(x1, y1, x2, y2, x, y) != _is_left(x1, y1, x2, y2, anchor_x, anchor_y):
            inside = not inside
    return inside


@inline
def _is_left(x1: float, y1: float, x2: float, y2: float, x: float, y: float) -> bool:
    # Compare the products instead of subtracting them. That prevents a fused multiply-add, so two edges agree on the
    # vertex that they share.
    return (x2 - x1) * (y - y1) > (y2 - y1) * (x - x1)


@inline
def edge_ends(zones: Zones, edge: int) -> tuple[float, float, float, float]:
    return zones.edges[edge, 0], zones.edges[edge, 1], zones.edges[edge, 2], zones.edges[edge, 3]


@inline
def share_along(zones: Zones, edge: int, x: float, y: float) -> float:
    """Return how far along an edge, from 0 to 1, its nearest point to (x, y) lies."""
    x1, y1, x2, y2 = edge_ends(zones, edge)
    share = ((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2)
    return min(max(share, 0.0), 1.0)


@leaf
def nearest_edge(zones: Zones, cell: int, x: float, y: float) -> tuple[int, float]:
    """Return the nearest of a cell's edges, and its distance."""
    nearest, least = -1, math.inf
    for edge in range(zones.edge_start[cell], zones.edge_start[cell + 1]):
        x1, y1, x2, y2 = edge_ends(zones, edge)
        share = share_along(zones, edge, x, y)
        squared = (x - x1 - share * (x2 - x1)) ** 2 + (y - y1 - share * (y2 - y1)) ** 2
        if squared < least:
            nearest, least = edge, squared
    return nearest, math.sqrt(least)
