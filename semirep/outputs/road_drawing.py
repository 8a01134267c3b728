"""The roads as lines that a picture or a page can draw."""

import math

import numpy as np
import shapely

from semirep.jit import Floats
from semirep.model.instance import Instance

_MOST_SEGMENTS = 100_000


def road_lines(instance: Instance) -> Floats:
    """Rows of x and y, with a row of NaN after each line. Of very many, those that would share a pixel are one."""
    if instance.roads is None:
        return np.empty((0, 2))
    lower, upper = np.reshape(instance.bounds, (2, 2))
    size, ends = math.dist(lower, upper), instance.roads.nodes[instance.roads.segments]
    ends = ends[((ends >= lower - size / 10) & (ends <= upper + size / 10)).all(axis=2).any(axis=1)]
    pixel = size / 4000
    while len(ends) > _MOST_SEGMENTS:
        cells = np.sort(np.round(ends / pixel) @ [1, 1j], axis=1)
        cells = cells[cells[:, 0] != cells[:, 1]]
        cells = cells[np.unique(cells @ [1, math.pi], return_index=True)[1]]
        ends, pixel = np.stack([cells.real, cells.imag], axis=-1) * pixel, 2 * pixel
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(ends)))
    points, line = shapely.get_coordinates(shapely.simplify(lines, size / 4000), return_index=True)
    with_gaps: Floats = np.insert(points, np.flatnonzero(np.diff(line, append=-1)) + 1, np.nan, axis=0)
    return with_gaps
