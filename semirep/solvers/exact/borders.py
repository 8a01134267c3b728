"""Enclose the allowed part of a box in a convex polygon."""

import math

from semirep.jit import Floats, inline, leaf
from semirep.model.nearest_allowed import beside_disc, beside_edge
from semirep.model.zones import Zones, column_and_row, edge_ends, on_land
from semirep.solvers.exact.planes import Box

MOST_CORNERS = 8
_NO_EDGE, _SEVERAL_EDGES = -1, -2


@leaf
def outline(zones: Zones, box: Box, polygon: Floats, spare: Floats) -> tuple[int, float, float]:
    """Fill `polygon` with a convex polygon, relative to the centre, around all allowed sites of the box.

    Returns its number of corners, 0 if no site is allowed, and a point on a border that cuts it, or NaN.
    """
    for corner in range(4):
        polygon[corner, 0] = box.half_width if 0 < corner < 3 else -box.half_width
        polygon[corner, 1] = box.half_height if corner > 1 else -box.half_height
    corners, border_x, border_y = 4, math.nan, math.nan
    width, height = box.half_width + zones.rounding, box.half_height + zones.rounding
    first_column, first_row = column_and_row(zones.grid, box.x - width, box.y - height)
    last_column, last_row = column_and_row(zones.grid, box.x + width, box.y + height)

    edge = _NO_EDGE
    for row in range(first_row, last_row + 1):
        cells = row * zones.grid.columns
        edge = _only_edge(zones, box, cells + first_column, cells + last_column, edge)
    if edge == _NO_EDGE:
        column, row = column_and_row(zones.grid, box.x, box.y)
        corners = 4 if on_land(zones, column, row, box.x, box.y) else 0
    elif edge != _SEVERAL_EDGES:
        # A single edge runs right through the box, since otherwise the next edge would meet the box too. The land lies
        # to its left.
        x1, y1, x2, y2 = edge_ends(zones, edge)
        length = math.hypot(x2 - x1, y2 - y1)
        nx, ny = (y1 - y2) / length, (x2 - x1) / length
        offset = nx * (x1 - box.x) + ny * (y1 - box.y) - 2 * zones.rounding
        corners = _clip(polygon, corners, nx, ny, offset, spare)
        border_x, border_y = beside_edge(zones, edge, box.x, box.y)

    for row in range(first_row, last_row + 1):
        cells = row * zones.grid.columns
        for disc in range(zones.disc_start[cells + first_column], zones.disc_start[cells + last_column + 1]):
            if corners == 0:
                return 0, math.nan, math.nan
            nx, ny, offset = _chord(zones, disc, box)
            if offset > -(abs(nx) * box.half_width + abs(ny) * box.half_height):
                corners = _clip(polygon, corners, nx, ny, offset, spare)
                border_x, border_y = beside_disc(zones, disc, box.x, box.y)
    return corners, border_x, border_y


@leaf
def _only_edge(zones: Zones, box: Box, first_cell: int, last_cell: int, found: int) -> int:
    """Search a row of cells for edges that meet the box. Return the one edge, `_NO_EDGE` or `_SEVERAL_EDGES`.

    `found` is the result from the rows searched before.
    """
    width, height = box.half_width + zones.rounding, box.half_height + zones.rounding
    for edge in range(zones.edge_start[first_cell], zones.edge_start[last_cell + 1]):
        if found == _SEVERAL_EDGES:
            break
        x1, y1, x2, y2 = edge_ends(zones, edge)
        x1, y1, x2, y2 = x1 - box.x, y1 - box.y, x2 - box.x, y2 - box.y
        if min(x1, x2) > width or max(x1, x2) < -width or min(y1, y2) > height or max(y1, y2) < -height:
            continue
        if abs(x1 * (y2 - y1) - y1 * (x2 - x1)) > width * abs(y2 - y1) + height * abs(x2 - x1):
            continue
        if found == _NO_EDGE:
            found = edge
        elif edge_ends(zones, edge) != edge_ends(zones, found):
            found = _SEVERAL_EDGES
    return found


@inline
def _chord(zones: Zones, disc: int, box: Box) -> tuple[float, float, float]:
    """Return (nx, ny, offset) for a half-plane n·δ ≥ offset that holds every point of the box outside the disc.

    Let n point from the disc's centre to the box's, at distance d, and let the box reach s sideways. A point
    of it outside the disc is at least h = √(r² − s²) from the disc's centre along n, forwards or backwards;
    backwards is ruled out if the box does not reach back so far.
    """
    dx, dy, radius = box.x - zones.discs[disc, 0], box.y - zones.discs[disc, 1], zones.discs[disc, 2]
    radius -= zones.rounding + 1e-15 * radius
    if radius <= min(box.half_width, box.half_height):
        return 1.0, 0.0, -math.inf
    if (abs(dx) + box.half_width) ** 2 + (abs(dy) + box.half_height) ** 2 < radius * radius:
        return 1.0, 0.0, math.inf
    d = math.sqrt(dx * dx + dy * dy)
    nx, ny = (dx / d, dy / d) if d > 0 else (1.0, 0.0)
    sideways = abs(ny) * box.half_width + abs(nx) * box.half_height
    backwards = abs(nx) * box.half_width + abs(ny) * box.half_height
    half_chord = math.sqrt(max(radius * radius - sideways * sideways, 0.0))
    if half_chord == 0.0 or d - backwards <= -half_chord:
        return 1.0, 0.0, -math.inf
    return nx, ny, half_chord - d


@leaf
def _clip(polygon: Floats, corners: int, nx: float, ny: float, offset: float, spare: Floats) -> int:
    """Clip the polygon to n·δ ≥ offset, unless that leaves too many corners. Return its number of corners."""
    kept = 0
    for corner in range(corners):
        following = corner + 1 if corner + 1 < corners else 0
        x1, y1, x2, y2 = polygon[corner, 0], polygon[corner, 1], polygon[following, 0], polygon[following, 1]
        here, there = nx * x1 + ny * y1 - offset, nx * x2 + ny * y2 - offset
        if here >= 0:
            spare[kept, 0], spare[kept, 1] = x1, y1
            kept += 1
        if (here >= 0) != (there >= 0):
            share = here / (here - there)
            spare[kept, 0], spare[kept, 1] = x1 + share * (x2 - x1), y1 + share * (y2 - y1)
            kept += 1
    if kept > MOST_CORNERS:
        return corners
    for corner in range(kept):
        polygon[corner, 0], polygon[corner, 1] = spare[corner, 0], spare[corner, 1]
    return kept
