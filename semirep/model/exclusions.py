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
# Each disc may cover every point, so only this many are looked up at once.
_DISCS_AT_ONCE = 200

# A protected area with more parts than this is subtracted from the region separately, which is faster.
_MANY_PARTS = 1000


def land_left(region: shapely.Geometry, areas: Sequence[shapely.Geometry]) -> shapely.Geometry:
    """Return the region less the protected polygons."""
    # A union takes each area apart first, which is slow for land cover with many thousands of parts.
    detailed = [area for area in areas if shapely.get_num_geometries(area) > _MANY_PARTS]
    plain = [area for area in areas if shapely.get_num_geometries(area) <= _MANY_PARTS]
    return reduce(shapely.difference, [shapely.union_all(plain)] * bool(plain) + detailed, region)


def points_over(region: shapely.Geometry, side: int) -> Floats:
    """Return the middles of a grid's cells that lie in the region. There is at least one point."""
    lower, upper = np.reshape(region.bounds, (2, 2))
    middles = lower + (upper - lower) * (np.arange(side)[:, None] + 0.5) / side
    points = np.stack(np.meshgrid(*middles.T), axis=-1).reshape(-1, 2)
    shapely.prepare(region)
    return np.vstack([points[shapely.contains_xy(region, points)], shapely.get_coordinates(region.point_on_surface())])


def forbidden_points(
    points: Floats, city_discs: Floats, zones: Sequence[Disc | Area]
) -> tuple[Flags, dict[str, Flags]]:
    """Return which points the cities' discs forbid, and which the zones of each name do."""
    tree = shapely.STRtree(shapely.points(points))

    def in_discs(discs: Floats) -> Flags:
        inside, discs = np.zeros(len(points), dtype=bool), discs[discs[:, 2] > 0]
        for some in np.array_split(discs, len(discs) // _DISCS_AT_ONCE + 1):
            inside[tree.query(shapely.points(some[:, :2]), "dwithin", some[:, 2])[1]] = True
        return inside

    by_name: dict[str, list[Disc | Area]] = {}
    for zone in zones:
        by_name.setdefault(zone.name, []).append(zone)
    forbidden = {}
    for name, group in by_name.items():
        discs = [(each.x, each.y, each.radius) for each in group if isinstance(each, Disc)]
        forbidden[name] = in_discs(np.array(discs, dtype=float).reshape(-1, 3))
        polygons = shapely.get_parts([each.geometry for each in group if isinstance(each, Area)])
        forbidden[name][tree.query(polygons, "intersects")[1]] = True
    return in_discs(city_discs), forbidden


def what_removes_most(
    region: shapely.Geometry, city_discs: Floats, zones: Sequence[Disc | Area], *, is_real: bool
) -> str:
    """Return a sentence that names the rules removing the most land. Their shares are estimates and may overlap."""
    by_discs, by_zones = forbidden_points(points_over(region, _SAMPLE_SIDE), city_discs, zones)
    buffers = "the buffers around the towns (problem.buffer_km)" if is_real else "the cities' discs"
    removed = {f"protected land ({name})" if name else "protected land": flags for name, flags in by_zones.items()}
    shares = sorted(
        ((float(flags.mean()), name) for name, flags in (removed | {buffers: by_discs}).items()), reverse=True
    )
    listed = ", ".join(f"{name} {share:.0%}" for share, name in shares[:_MOST_NAMED] if share)
    return f" Of the region, these remove the most: {listed}." if listed else ""
