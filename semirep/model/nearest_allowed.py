"""Allowed sites on the borders near a point."""

import math

from semirep.jit import inline, leaf
from semirep.model.zones import Zones, column_and_row, edge_ends, nearest_edge, on_land, share_along

# A site on a border is moved inside by this multiple of `Zones.rounding`, so that other programs also find it allowed.
NUDGE = 32


@inline
def beside_edge(zones: Zones, edge: int, x: float, y: float) -> tuple[float, float]:
    x1, y1, x2, y2 = edge_ends(zones, edge)
    inwards = NUDGE * zones.rounding / math.hypot(x2 - x1, y2 - y1)
    keep_off_ends = min(2 * inwards, 0.5)
    share = min(max(share_along(zones, edge, x, y), keep_off_ends), 1.0 - keep_off_ends)
    return x1 + share * (x2 - x1) + inwards * (y1 - y2), y1 + share * (y2 - y1) + inwards * (x2 - x1)


@inline
def beside_disc(zones: Zones, disc: int, x: float, y: float) -> tuple[float, float]:
    centre_x, centre_y, radius = zones.discs[disc, 0], zones.discs[disc, 1], zones.discs[disc, 2]
    d = math.sqrt((x - centre_x) ** 2 + (y - centre_y) ** 2)
    nx, ny = ((x - centre_x) / d, (y - centre_y) / d) if d > 0 else (1.0, 0.0)
    radius += NUDGE * zones.rounding + 1e-15 * radius
    return centre_x + radius * nx, centre_y + radius * ny


@leaf
def push_out(zones: Zones, x: float, y: float) -> tuple[float, float]:
    """Return the point itself if it is allowed, or else an allowed point on a nearby border, or else NaN."""
    for _ in range(4):
        column, row = column_and_row(zones.grid, x, y)
        cell = row * zones.grid.columns + column
        inside = -1
        for disc in range(zones.disc_start[cell], zones.disc_start[cell + 1]):
            if (x - zones.discs[disc, 0]) ** 2 + (y - zones.discs[disc, 1]) ** 2 < zones.discs[disc, 2] ** 2:
                inside = disc
        if inside >= 0:
            x, y = beside_disc(zones, inside, x, y)
        elif on_land(zones, column, row, x, y):
            return x, y
        else:
            x, y = beside_edge(zones, nearest_edge(zones, zones.nearest_shore[cell], x, y)[0], x, y)
    return math.nan, math.nan
