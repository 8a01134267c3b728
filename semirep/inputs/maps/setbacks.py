"""The land within some distance of very many features, as one polygon."""

from typing import Any

import numpy as np
import shapely

from semirep.inputs.maps.shapes import MARGIN_KM, widened

# Small features are replaced by their convex hull in each square whose side is this fraction of the setback. That
# forbids a little more, by at most 1 % of the setback, but the run time then grows with a town's area and not with
# the number of its buildings.
_SQUARE = 0.2
# Outlines are simplified by this fraction of the setback, which is then added to it. As much again is added
# for the stretch of a wall between two squares.
_SIMPLIFIED = 0.002
_ARC_STEPS = 12


def land_near(features: Any, setback_km: float, wanted: shapely.Geometry) -> shapely.Geometry:
    """Return a polygon that holds every point of `wanted` within the setback of a feature, and hardly any other."""
    shapely.prepare(wanted)
    features = features[shapely.dwithin(wanted, features, setback_km)]
    box = wanted.envelope.buffer(1.1 * setback_km + 0.01, join_style="mitre")
    large = ~shapely.contains_properly(box, features)
    features[large] = shapely.intersection(features[large], box)
    if not setback_km:
        return shapely.union_all(shapely.buffer(features, MARGIN_KM, join_style="mitre"))
    lower, upper = np.hsplit(shapely.bounds(features), 2)
    is_small = (upper - lower).max(axis=1, initial=0) < 2 * _SQUARE * setback_km
    shapes = np.concatenate([features[~is_small], _hulls(features[is_small], _SQUARE * setback_km)])
    slack = _SIMPLIFIED * setback_km
    return shapely.union_all(
        [widened(each, setback_km + 2 * slack, _ARC_STEPS) for each in shapely.simplify(shapes, slack)]
    )


def _hulls(features: Any, side: float) -> Any:
    """Return the convex hull of the features' corners in each square."""
    points = shapely.get_coordinates(shapely.segmentize(features, side / 2))
    if not len(points):
        return features[:0]
    _, square = np.unique(np.floor(points / side), axis=0, return_inverse=True)
    order = np.argsort(square.ravel(), kind="stable")
    return shapely.convex_hull(shapely.multipoints(points[order], indices=square.ravel()[order]))
