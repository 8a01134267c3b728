"""The sites that a lattice misses: the corners where two borders of the allowed land meet, and the specks of land.

A piece of allowed land is either a whole piece of the land's polygon, or has a corner on the rim of a disc.
"""

import math

import numpy as np
import shapely

from semirep.jit import Floats, Ints, leaf
from semirep.model.nearest_allowed import NUDGE
from semirep.model.zones import Zones, column_and_row, edge_ends, violation_at

_MOST_CORNERS = 200_000


def corners_of(zones: Zones) -> Floats:
    """Return the allowed points where the rim of a disc crosses another, or an edge of the land."""
    found, count = np.empty((_MOST_CORNERS, 2)), np.zeros(1, np.int64)
    _fill_corners(zones, found, count)
    return found[: count[0]]


def pieces_without(land: shapely.Geometry, sites: Floats) -> Floats:
    """Return a point inside each piece of the land that holds none of the sites."""
    pieces = shapely.get_parts(land)
    if len(pieces) > 1 or not len(sites):
        pieces = np.delete(pieces, shapely.STRtree(shapely.points(sites)).query(pieces, "intersects")[0])
        return np.asarray(shapely.get_coordinates(shapely.point_on_surface(pieces)))
    return np.empty((0, 2))


@leaf
def _fill_corners(zones: Zones, found: Floats, count: Ints) -> None:
    """Each cell gives the crossings that lie in it. Borders are moved a little, so that those are allowed."""
    nudge = 2 * NUDGE * zones.rounding
    for cell in range(len(zones.disc_start) - 1):
        first, last = zones.disc_start[cell], zones.disc_start[cell + 1]
        if _is_under_one_disc(zones, cell):
            continue
        for disc in range(first, last):
            x, y, radius = zones.discs[disc, 0], zones.discs[disc, 1], zones.discs[disc, 2] * (1 + 1e-12) + nudge
            # Both kinds of crossing are those of the rim with a line: at a distance from the centre, along a normal.
            for other in range(disc + 1, last):
                dx, dy = zones.discs[other, 0] - x, zones.discs[other, 1] - y
                apart = math.hypot(dx, dy)
                if apart > 0:
                    other_radius = zones.discs[other, 2] * (1 + 1e-12) + nudge
                    away = (apart**2 + radius**2 - other_radius**2) / (2 * apart)
                    _add_crossings(zones, cell, (x, y, radius), (dx / apart, dy / apart, away), found, count)
            for edge in range(zones.edge_start[cell], zones.edge_start[cell + 1]):
                x1, y1, x2, y2 = edge_ends(zones, edge)
                length = math.hypot(x2 - x1, y2 - y1)
                across, up = (y1 - y2) / length, (x2 - x1) / length  # towards the land
                away = (x1 - x) * across + (y1 - y) * up + nudge
                # Both ends are inside the disc, or both far outside it, for most edges whose line crosses the rim.
                if abs(math.hypot(x1 - x, y1 - y) - radius) <= length:
                    _add_crossings(zones, cell, (x, y, radius), (across, up, away), found, count)


@leaf
def _is_under_one_disc(zones: Zones, cell: int) -> bool:
    grid, is_under = zones.grid, False
    x = grid.left + (cell % grid.columns + 0.5) * grid.cell_width
    y = grid.bottom + (cell // grid.columns + 0.5) * grid.cell_height
    to_a_corner = math.hypot(grid.cell_width, grid.cell_height) / 2
    for disc in range(zones.disc_start[cell], zones.disc_start[cell + 1]):
        is_under |= math.hypot(x - zones.discs[disc, 0], y - zones.discs[disc, 1]) + to_a_corner < zones.discs[disc, 2]
    return is_under


@leaf
def _add_crossings(
    zones: Zones,
    cell: int,
    rim: tuple[float, float, float],
    line: tuple[float, float, float],
    found: Floats,
    count: Ints,
) -> None:
    (centre_x, centre_y, radius), (across, up, away) = rim, line
    if abs(away) < radius:
        half_chord = math.sqrt(radius**2 - away**2)
        for along in (half_chord, -half_chord):
            x, y = centre_x + away * across - along * up, centre_y + away * up + along * across
            column, row = column_and_row(zones.grid, x, y)
            if row * zones.grid.columns + column == cell and count[0] < len(found) and violation_at(zones, x, y) == 0:
                found[count[0], 0], found[count[0], 1] = x, y
                count[0] += 1
