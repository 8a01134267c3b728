"""Build the sea from the coastlines. OpenStreetMap has no polygon for it: it lies to their right."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from semirep.jit import Floats

# Each stretch of coast votes on the land and the sea at this distance to its sides.
_BESIDE_KM = 1e-5


class Sea(NamedTuple):
    area: shapely.Geometry
    guessed: shapely.Geometry
    """The straight lines with which gaps in the coastline were closed."""


def sea_within(box: shapely.Geometry, coastlines: Any) -> Sea:
    """Return the sea in a box: the faces, cut out by the coast, that lie to the right of most of their coastline."""
    coast = shapely.get_parts(
        shapely.line_merge(shapely.multilinestrings(shapely.get_parts(coastlines)), directed=True)
    )
    if not len(coast):
        return Sea(shapely.Polygon(), shapely.MultiLineString())
    closing = _closing_lines(box, coast[~shapely.is_closed(coast)])
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([box.boundary, *coast, *closing])]))
    points, line = shapely.get_coordinates(coast, return_index=True)
    starts, steps = points[:-1][line[:-1] == line[1:]], np.diff(points, axis=0)[line[:-1] == line[1:]]
    starts, steps = starts[steps.any(axis=1)], steps[steps.any(axis=1)]
    lengths = np.hypot(*steps.T)
    to_the_right = _BESIDE_KM * np.column_stack([steps[:, 1], -steps[:, 0]]) / lengths[:, None]
    votes = np.zeros(len(faces))
    for side in (1, -1):
        beside = shapely.STRtree(shapely.points(starts + steps / 2 + side * to_the_right))
        face, stretch = beside.query(faces, predicate="contains")
        votes += side * np.bincount(face, lengths[stretch], len(faces))
    return Sea(shapely.union_all(faces[votes > 0]).intersection(box), shapely.MultiLineString(closing))


def _closing_lines(box: shapely.Geometry, open_lines: Any) -> list[shapely.Geometry]:
    """Return lines that continue each loose end of coast to the nearest loose start, or to the box's edge if nearer."""

    def inside(place: int) -> list[Floats]:
        ends = shapely.get_coordinates(shapely.get_point(open_lines, place))
        return list(ends[shapely.contains_xy(box, ends)])

    def way_out(point: Floats) -> shapely.Geometry:
        edge = shapely.get_coordinates(shapely.shortest_line(shapely.Point(point), box.boundary))[1]
        return shapely.LineString([point, edge + 0.01 * (edge - point)])

    starts, lines = inside(0), []
    for end in inside(-1):
        gaps = [float(np.hypot(*(start - end))) for start in starts]
        if gaps and min(gaps) < way_out(end).length:
            lines.append(shapely.LineString([end, starts.pop(int(np.argmin(gaps)))]))
        else:
            lines.append(way_out(end))
    return lines + [way_out(start) for start in starts]
