"""A curve of straight lines between given points."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, brief, check_number
from semirep.jit import Floats, Ints, inline
from semirep.model.curves.base import Curve

# A distance finds its piece through a bucket, given by the leading bits of its float. Dropping this many of the 52 bits
# of the mantissa leaves 256 buckets for each doubling of the distance.
_DROPPED_BITS = 44
# The buckets cover the 32 doublings up to the table's last point. Shorter distances share the first bucket.
_BUCKETS = 256 * 32
# The report lists every point of a table with at most this many, and summarises a longer one.
_MOST_POINTS_DESCRIBED = 8
# The last piece ends beyond every distance, at a number that is still safe to compute with.
_BEYOND_ALL = 1e150
# The columns of a piece. _CONVEX_BENDS is the sum of the increases in slope at all points before the piece.
_END, _SHARE_AT_END, _FALL, _CONVEX_BENDS = range(4)


class TableArrays(NamedTuple):
    pieces: Floats  # the first and the last are flat, and the last never ends
    first_piece: Ints  # for each bucket
    first_bucket: int
    last_distance: float
    last_share: float


@dataclass(frozen=True)
class TableCurve(Curve):
    """Straight lines between pairs of a distance and the share that objects there, and constant beyond both ends.

    >>> TableCurve([(0, 1), (1, 0.6), (4, 0)]).distance_at(0.3)
    2.5
    """

    points: Sequence[Sequence[float]]
    sampled_from: str = ""
    """The name of the function from which the points were taken, if any."""
    kind = "table"

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", _checked(self.points))
        object.__setattr__(self, "sampled_from", str(self.sampled_from))

    def __repr__(self) -> str:
        return f"<TableCurve: {len(self.points):,} points>"

    def arrays(self) -> TableArrays:
        distances, shares = np.transpose(self.points)
        falls = np.concatenate([[0.0], -np.diff(shares) / np.diff(distances), [0.0]])
        # Each sum is rounded up, so that no difference of two is less than the bends between them.
        bends = np.maximum(-np.diff(falls), 0).tolist()
        sums = accumulate(bends, _sum_rounded_up, initial=0.0)
        ends = np.append(distances, _BEYOND_ALL)
        pieces = np.column_stack([ends, np.append(shares, shares[-1]), falls, list(sums)])
        first_bucket = max(int(distances[-1].view(np.int64) >> _DROPPED_BITS) + 2 - _BUCKETS, 0)
        starts = ((first_bucket + np.arange(_BUCKETS)) << _DROPPED_BITS).view(np.float64)
        starts[0] = 0.0
        return TableArrays(pieces, np.searchsorted(distances, starts, "right"), first_bucket, *self.points[-1])

    def scaled(self, factor: float) -> "TableCurve":
        points: dict[float, float] = {}
        for distance, share in self.points:  # rounding may make two distances one
            points.setdefault(min(distance * factor, limits.MAGNITUDE), share)
        return TableCurve(list(points.items()), self.sampled_from)

    def distance_at(self, share: float) -> float:
        if self.points[0][1] <= share:
            return 0.0
        for (near, above), (far, below) in pairwise(self.points):
            if below <= share:
                return near + (far - near) * (above - share) / (above - below)
        return math.inf

    @property
    def least_share(self) -> float:
        return self.points[-1][1]

    @property
    def steepness(self) -> float:
        relative_falls = (
            (above - below) / (far - near) / below if below else math.inf
            for (near, above), (far, below) in pairwise(self.points)
            if above > below
        )
        return max(relative_falls, default=0.0)

    def described(self, length: Callable[[float], str]) -> str:
        def listed(points: Sequence[Sequence[float]]) -> str:
            return ", ".join(f"{100 * share:.3g} % at {length(distance)}" for distance, share in points)

        if len(self.points) <= _MOST_POINTS_DESCRIBED and not self.sampled_from:
            return (
                f"The share that objects to a site is {listed(self.points)}. It follows straight lines between these "
                "points, and is constant before the first and after the last."
            )
        nearest, farthest = self.points[0], self.points[-1]
        between = [(self.distance_at(share), share) for share in (0.9, 0.5, 0.1) if farthest[1] < share < nearest[1]]
        origin = f"the function {self.sampled_from}, sampled at" if self.sampled_from else "a table of"
        return (
            f"The share that objects to a site follows {origin} {len(self.points):,} points. "
            f"It is {listed([nearest, *between, farthest])}."
        )


def _sum_rounded_up(total: float, more: float) -> float:
    return math.nextafter(total + more, math.inf) if more else total


def _checked(given: Any) -> tuple[tuple[float, float], ...]:
    try:
        points = [(distance, share) for distance, share in (given.to_numpy() if hasattr(given, "to_numpy") else given)]
    except (TypeError, ValueError):
        raise SemirepError(
            f"curve.points must be pairs of a distance and a share, as in [[0,1],[1,0.6],[4,0]], not {brief(given)}"
        ) from None
    check_number("the number of curve.points", len(points), 1, limits.CURVE_POINTS)
    for distance, share in points:
        check_number("a distance in curve.points", distance, 0, limits.MAGNITUDE)
        check_number("a share in curve.points", share)
        if not 0 <= share <= 1:
            raise SemirepError(
                f"the curve leaves [0, 1]: curve.points has the share {share:g} at the distance {distance:g}. "
                "Give the distance first, and write 60 % as 0.6"
            )
    for (near, above), (far, below) in pairwise(points):
        if far - near < limits.MAGNITUDE**-3:
            step = (
                f". For a sudden drop, use the distances {near:g} and {1.001 * near or 0.001:g}" if far == near else ""
            )
            raise SemirepError(f"the distances in curve.points must increase, but {far:g} follows {near:g}{step}")
        if below > above:
            raise SemirepError(
                f"the curve rises from {above:g} at the distance {near:g} to {below:g} at {far:g}: "
                "the share that objects must not grow with the distance"
            )
    return tuple((float(distance), float(share)) for distance, share in points)


@inline
def _piece_at(curve: TableArrays, d: float) -> np.uint64:
    """Return the index of the piece that holds d. It is unsigned, so that Numba compiles no check for negatives."""
    bucket = int(np.float64(d).view(np.int64) >> _DROPPED_BITS) - curve.first_bucket
    piece = np.uint64(curve.first_piece[np.uint64(min(max(bucket, 0), _BUCKETS - 1))])
    piece += np.uint64(curve.pieces[piece, _END] <= d)  # few buckets hold two points, so this spares most branches
    while curve.pieces[piece, _END] <= d:
        piece += np.uint64(1)
    return piece


@inline
def _share_on(curve: TableArrays, piece: np.uint64, d: float) -> float:
    """Return the share at d. It is computed from the piece's far end, so that a share near 0 stays accurate."""
    return float(curve.pieces[piece, _SHARE_AT_END] + curve.pieces[piece, _FALL] * (curve.pieces[piece, _END] - d))


@inline
def table_share(curve: TableArrays, resident: int, d: float) -> float:
    return _share_on(curve, _piece_at(curve, d), d) if d < curve.last_distance else curve.last_share


@inline
def table_line(curve: TableArrays, resident: int, d: float, reach: float) -> tuple[float, float]:
    """Return the chord from d − reach to d + reach, lowered by as much as the curve can sag below it.

    A point at which the curve flattens by s makes it sag by at most s · reach / 2, and one at which it steepens only
    lifts it. Where that leaves less than the share at the far end, that share is the better bound.
    """
    near, far = d - reach, d + reach
    if near >= curve.last_distance:
        return curve.last_share, 0.0
    first, last = _piece_at(curve, near), _piece_at(curve, far)
    at_near, at_far = _share_on(curve, first, near), _share_on(curve, last, far)
    sag = 0.5 * reach * (curve.pieces[last, _CONVEX_BENDS] - curve.pieces[first, _CONVEX_BENDS])
    level = 0.5 * (at_near + at_far) - sag
    fall = (at_near - at_far) / (2.0 * reach + 1e-200)
    return (level, fall) if level > at_far else (at_far, 0.0)
