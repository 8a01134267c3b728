"""The land that the rules leave, and which rules remove the most."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import shapely

from semirep.jit import Flags, Floats
from semirep.model.features import Area, Disc

# The shares of the land are estimated on a grid with this many points on each side.
_SAMPLE_SIDE = 150
# The message names at most this many rules, so that it stays short.
_MOST_NAMED = 4

# A protected area with more parts than this is subtracted from the region separately, which is faster.
_MANY_PARTS = 1000


def land_left(region: shapely.Geometry, areas: Sequence[shapely.Geometry]) -> shapely.Geometry:
    """Return the region less the protected polygons."""
    # A union takes each area apart first, which is slow for land cover with many thousands of parts.
    detailed = [area for area in areas if shapely.get_num_geometries(area) > _MANY_PARTS]
    plain = [area for area in areas if shapely.get_num_geometries(area) <= _MANY_PARTS]
    return reduce(shapely.difference, [shapely.union_all(plain)] * bool(plain) + detailed, region)


def what_removes_most(
    region: shapely.Geometry, city_discs: Floats, zones: Sequence[Disc | Area], *, is_real: bool
) -> str:
    """Return a sentence that names the rules removing the most land. Their shares are estimates and may overlap."""
    lower, upper = np.reshape(region.bounds, (2, 2))
    points = np.stack(np.meshgrid(*np.linspace(lower, upper, _SAMPLE_SIDE).T), axis=-1).reshape(-1, 2)
    points = np.vstack(
        [points[shapely.contains_xy(region, points)], shapely.get_coordinates(region.point_on_surface())]
    )
    tree = shapely.STRtree(shapely.points(points))

    def covered(shapes: object, reach: Floats | float = 0.0) -> Flags:
        return np.isin(np.arange(len(points)), tree.query(shapes, predicate="dwithin", distance=reach)[1])

    discs = city_discs[city_discs[:, 2] > 0]
    buffers = "the buffers around the towns (problem.buffer_km)" if is_real else "the cities' discs"
    removed = {buffers: covered(shapely.points(discs[:, :2]), discs[:, 2])}
    by_name: dict[str, list[Disc | Area]] = {}
    for zone in zones:
        by_name.setdefault(f"protected land ({zone.name})" if zone.name else "protected land", []).append(zone)
    for name, group in by_name.items():
        shapes = [shapely.Point(each.x, each.y) if isinstance(each, Disc) else each.geometry for each in group]
        removed[name] = covered(shapes, np.array([each.radius if isinstance(each, Disc) else 0.0 for each in group]))
    shares = sorted(((float(flags.mean()), name) for name, flags in removed.items()), reverse=True)[:_MOST_NAMED]
    listed = ", ".join(f"{name} {share:.0%}" for share, name in shares if share)
    return f" Of the region, these remove the most: {listed}." if listed else ""
