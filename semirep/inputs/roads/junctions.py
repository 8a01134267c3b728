"""Where the lines of a layer meet: at a vertex that they share, and where one ends within a metre of another."""

import math

import numpy as np
import shapely

from semirep.jit import Floats, Ints

_METRES_A_DEGREE = 111_200
# A vertex that two lines share differs by rounding once it has been through another coordinate system.
_SAME_VERTEX_METRES, _TOUCH_METRES = 0.005, 1.0


def with_junctions(lonlat: Floats, line: Ints) -> tuple[Floats, Ints, int]:
    """Take the vertices in order, each with the number of its line. Return them so that lines that meet share one.

    The third value is the number of ends that were joined to another line.
    """
    # A line that is straight in the file is straight in these units too, which it is not on our projection.
    metres = lonlat * (_METRES_A_DEGREE * math.cos(math.radians(np.median(lonlat[:, 1]))), _METRES_A_DEGREE)
    same = _first_of_the_same(metres)
    ends, before, order = _touching_ends(metres, line, same)
    vertices = np.concatenate([same, same[ends]])
    sequence = np.lexsort((np.append(np.full(len(same), -math.inf), order), np.append(np.arange(len(same)), before)))
    return lonlat[vertices[sequence]], np.append(line, line[before])[sequence], len(np.unique(same[ends]))


def _first_of_the_same(metres: Floats) -> Ints:
    """Return for each vertex the first one that stands on its spot."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    _, first, spot = np.unique(metres @ [1, 1j], return_index=True, return_inverse=True)
    pairs = KDTree(metres[first]).query_pairs(_SAME_VERTEX_METRES, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(first), len(first)))
    group = connected_components(links, directed=False)[1][spot]
    same: Ints = np.unique(group, return_index=True)[1][group]
    return same


def _touching_ends(metres: Floats, line: Ints, same: Ints) -> tuple[Ints, Ints, Floats]:
    """Return each end that touches another line, the vertex of that line after which it does, and how far along."""
    starts = np.flatnonzero(np.diff(line, prepend=-1))
    lasts = np.append(starts[1:], len(line)) - 1
    ends, shapes = np.unique(same[np.concatenate([starts, lasts])]), shapely.linestrings(metres, indices=line)
    points = shapely.points(metres[ends])
    end, other = shapely.STRtree(shapes).query(points, "dwithin", _TOUCH_METRES)
    is_new = ~np.isin(ends[end] * len(shapes) + other, same * len(shapes) + line)
    end, other = end[is_new], other[is_new]
    along = np.append(0, np.cumsum(np.hypot(*np.diff(metres, axis=0).T) * (np.diff(line) == 0)))
    at = along[starts[other]] + shapely.line_locate_point(shapes[other], points[end])
    return ends[end], np.clip(np.searchsorted(along, at) - 1, starts[other], lasts[other] - 1), at
