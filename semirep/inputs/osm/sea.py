"""Build the sea from the coastlines. OpenStreetMap has no polygon for it: it lies to their right."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from semirep.jit import Floats

# Each stretch of coast votes on the land and the sea at this distance to its sides.
_BESIDE_KM = 1e-5
# A gap counts as a missing piece of coast if it is at most this share of the lines on its two sides.
_WIDEST_GAP = 0.1


class Sea(NamedTuple):
    area: shapely.Geometry
    guessed: shapely.Geometry
    """The straight lines with which gaps in the coastline were closed."""


def sea_within(box: shapely.Geometry, coastlines: Any, region: shapely.Geometry | None = None) -> Sea:
    """Return the sea in a box: the faces, cut out by the coast, that lie to the right of most of their coastline.

    An extract's coast ends somewhere beyond the `region`. What is guessed out there must not change the region itself.
    """
    coast = shapely.get_parts(
        shapely.line_merge(shapely.multilinestrings(shapely.get_parts(coastlines)), directed=True)
    )
    if not len(coast):
        return Sea(shapely.Polygon(), shapely.MultiLineString())
    closing, borders = _closing_lines(box, coast[~shapely.is_closed(coast)]), [box.boundary]
    if closing and region is not None:
        known = region.simplify(0.02).buffer(0.05, quad_segs=2)
        closing = [line if shapely.intersects(known, line.boundary) else line.difference(known) for line in closing]
        # The lines must cross the border, and not merely touch it, to divide what lies outside.
        borders.append(known.buffer(_BESIDE_KM / 10, join_style="mitre").boundary)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([*borders, *coast, *closing])]))
    return Sea(shapely.union_all(faces[_votes_for_sea(faces, coast) > 0]).intersection(box), shapely.union_all(closing))


def _votes_for_sea(faces: Any, coast: Any) -> Floats:
    """Return for each face how much more coast has it on the right than on the left."""
    points, line = shapely.get_coordinates(coast, return_index=True)
    starts, steps = points[:-1][line[:-1] == line[1:]], np.diff(points, axis=0)[line[:-1] == line[1:]]
    starts, steps = starts[steps.any(axis=1)], steps[steps.any(axis=1)]
    lengths = np.hypot(*steps.T)
    to_the_right = _BESIDE_KM * np.column_stack([steps[:, 1], -steps[:, 0]]) / lengths[:, None]
    voters = shapely.STRtree(shapely.points(np.vstack([starts + steps / 2 + side * to_the_right for side in (1, -1)])))
    weights = np.concatenate([lengths, -lengths])
    face, voter = voters.query(faces, predicate="contains")
    votes = np.bincount(face, weights[voter], len(faces)).astype(float)
    # A face that holds no voter, such as an inland region, lies on its own side of the nearest piece of coast.
    whole_coast = shapely.multilinestrings(coast)
    for alone in np.setdiff1d(np.arange(len(faces)), face):
        way = shapely.shortest_line(whole_coast, faces[alone].representative_point())
        votes[alone] = votes[shapely.contains(faces, way.interpolate(_BESIDE_KM))].sum()
    return votes


def _closing_lines(box: shapely.Geometry, open_lines: Any) -> list[shapely.Geometry]:
    """Return lines that continue each loose end of coast to a loose start close by, or else to the box's edge."""

    def loose(place: int) -> list[tuple[Floats, float]]:
        ends = shapely.get_coordinates(shapely.get_point(open_lines, place))
        is_inside = shapely.contains_xy(box, ends)
        return list(zip(ends[is_inside], shapely.length(open_lines)[is_inside], strict=True))

    def way_out(point: Floats) -> shapely.Geometry:
        edge = shapely.get_coordinates(shapely.shortest_line(shapely.Point(point), box.boundary))[1]
        return shapely.LineString([point, edge + 0.01 * (edge - point)])

    starts, lines = loose(0), []
    for end, length in loose(-1):
        gaps = [float(np.hypot(*(start - end))) for start, _ in starts]
        nearest = int(np.argmin(gaps)) if gaps else None
        if nearest is not None and gaps[nearest] < min(
            way_out(end).length, _WIDEST_GAP * (length + starts[nearest][1])
        ):
            lines.append(shapely.LineString([end, starts.pop(nearest)[0]]))
        else:
            lines.append(way_out(end))
    return lines + [way_out(start) for start, _ in starts]
