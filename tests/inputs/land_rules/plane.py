"""A map in kilometres about longitude 0 on the equator, features around its border, and a plain check of setbacks."""

import re

import numpy as np
import shapely
from shapely import affinity

from semirep import Disc
from semirep.model.projection import Projection

PROJECTION = Projection(0, 0)
REGION = shapely.box(-20, -18, 20, 18)
# Every zone is widened by 2 cm, and by more at a sharp corner. An extract's coordinates are rounded to 1 cm.
ROUNDING_KM = 1e-4


def in_degrees(geometry):
    return shapely.transform(shapely.segmentize(geometry, 1), PROJECTION.to_degrees)


def feature_at(kind, x, y, size):
    """A point, a bent line or a polygon whose westernmost point is (x, y)."""
    corners = (x, y) + size * np.array([(0.8, -0.5), (0, 0), (0.7, 0.6), (1, 0.1)])
    return {"point": shapely.Point(x, y), "line": shapely.LineString(corners), "polygon": shapely.Polygon(corners)}[
        kind
    ]


def around_the_border(reach, size, shift=0):
    """Each kind of feature inside `REGION`, across its border, and beyond it: near, barely in reach and too far."""
    gaps = [-reach - size, -size / 2, 0.3 * reach, 0.97 * reach, 1.05 * reach]
    sides = {"point": (20, 0), "line": (18, 90), "polygon": (20, 180)}
    return [
        affinity.rotate(feature_at(kind, border + gap, along + shift, size), turn, origin=(0, 0))
        for kind, (border, turn) in sides.items()
        for gap, along in zip(gaps, (-8, 0, -16, 8, 15), strict=True)
    ]


def land_of(zones):
    return shapely.union_all(
        [
            shapely.Point(zone.x, zone.y).buffer(1.00001 * zone.radius, quad_segs=256)
            if isinstance(zone, Disc)
            else zone.geometry
            for zone in zones
        ]
    )


def assert_keeps_away(forbidden, features, setback, *, excess, region=REGION):
    """No allowed point of the region is within the setback, and no forbidden one is beyond it by more than a share."""
    assert shapely.distance(region.difference(forbidden), features).min() > setback
    at_most = shapely.union_all(shapely.buffer(features, (1 + excess) * setback + ROUNDING_KM, quad_segs=64))
    assert forbidden.intersection(region).difference(at_most).area == 0


def area_and_percentage(note):
    found = re.search(r"removes ([\d,.]+) km² \(([\d.]+)% of the region\)", note)
    return float(found[1].replace(",", "")), float(found[2])
