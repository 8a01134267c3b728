"""The staircase of non-dominated sites or plans found so far, and the corners that a better one must pass below."""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, leaf
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION, X, Y, copy_row, row_width
from semirep.model.instance import Instance
from semirep.model.nearest_allowed import NUDGE
from semirep.model.residents.base import NEGLIGIBLE_SHARE

# Differences under this share of a value are rounding, and count as ties.
TIE = 1e-10
# Where the front is nearly horizontal or vertical, ε alone leaves long stretches unexplored, and GD would be measured
# against a reference with holes. Two local limits on the tolerance prevent that.
# The tolerance in repulsion is at most this share of the site's own repulsion.
_LOCAL_REPULSION = 0.003
# The tolerance in transport is at most this share of the site's transport above the least.
_LOCAL_TRANSPORT = 0.03


class Tolerance(NamedTuple):
    transport: float
    repulsion: float


class Ties(NamedTuple):
    """The differences that are too small to tell two sites apart."""

    transport: float  # an absolute difference
    repulsion: float  # a share of the local value
    negligible_repulsion: float  # all repulsions up to this are equal; otherwise a steep curve is searched for ever
    least_repulsion: float  # no plan has less


class Staircase:
    def __init__(self, instance: Instance) -> None:
        self.rows = np.empty((0, row_width(instance.facilities)))
        self._least = instance.facilities * instance.arrays.least_impact
        self._negligible, self._steepest = self._least, 0.0
        if instance.site_impact.counts_objections:
            # No plan has less repulsion than the curve's least share gives, so the search can end there.
            least_share = instance.residents.curve.least_share * instance.facilities * (1 + TIE)
            self._negligible = max(NEGLIGIBLE_SHARE, least_share) * float(instance.residents.people.sum())
            self._steepest = instance.residents.curve.steepness
        self._demand = float(instance.cities.demand.sum())
        # Sites are nudged a little away from borders, so they cannot match a bound more closely than that.
        nudge = 4 * NUDGE * instance.map.zones.rounding
        self._resolution = instance.norm.length(nudge, nudge)
        self._corners: dict[tuple[float, bool], Floats] = {}

    def add(self, rows: Floats) -> int:
        """Merge evaluated rows into the staircase, and return how many of them were kept."""
        merged = np.empty((len(self.rows) + len(rows), rows.shape[1]))
        newcomers = rows.take(np.argsort(rows[:, TRANSPORT]), axis=0)
        count, kept = _merge(self.rows, newcomers, self._negligible, merged)
        self.rows, self._corners = merged[:count], {}
        return kept

    def drop_ties(self) -> None:
        """Drop each plan that is cheaper than the next, less opposed one by rounding alone."""
        transport = self.rows[:, TRANSPORT]
        self.rows, self._corners = self.rows[np.diff(transport, append=math.inf) > 0.01 * TIE * transport], {}

    def tolerance(self, epsilon: float) -> Tolerance:
        if not len(self.rows):
            return Tolerance(0.0, 0.0)
        first, last = self.rows[0], self.rows[-1]
        return Tolerance(epsilon * (last[TRANSPORT] - first[TRANSPORT]), epsilon * (first[REPULSION] - last[REPULSION]))

    def ties(self) -> Ties:
        transport = TIE * self.rows[0, TRANSPORT] + self._demand * self._resolution
        return Ties(transport, TIE + min(self._steepest * self._resolution, 1e-7), self._negligible, self._least)

    def corners(self, epsilon: float, *, fine: bool) -> Floats:
        """Return the corners moved by ε, as two rows: a site matters only if it is below and left of one of them.

        With `fine`, both ends are solved to rounding, and the flat and upright parts more closely than ε.
        """
        if not len(self.rows):
            return np.full((2, 1), math.inf)
        if (epsilon, fine) not in self._corners:
            self._corners = {(epsilon, fine): (corners := np.empty((2, len(self.rows) + 1)))}
            _fill_corners(self.rows, self.tolerance(epsilon), self.ties(), fine, corners)
        return self._corners[epsilon, fine]

    def midpoints(self, spacing: float) -> Floats:
        """Return the points halfway between neighbours that are too far apart.

        That is over twice `spacing` in either normalised objective, or so far in both that the corner between
        them stands more than half of `spacing` off the line that joins them.
        """
        if not len(self.rows):
            return np.empty((0, 2))
        points = np.empty((len(self.rows), 2))
        return points[: _fill_midpoints(self.rows, self.tolerance(spacing), self.ties(), points)]


@leaf
def _merge(old: Floats, new: Floats, negligible: float, merged: Floats) -> tuple[int, int]:
    count = kept = next_old = next_new = 0
    least = math.inf
    while (next_old < len(old) or next_new < len(new)) and least > negligible:
        is_new = next_old == len(old) or (next_new < len(new) and new[next_new, TRANSPORT] < old[next_old, TRANSPORT])
        source, row = (new, next_new) if is_new else (old, next_old)
        next_new += is_new
        next_old += not is_new
        if source[row, REPULSION] < least and source[row, VIOLATION] == 0 and source[row, TRANSPORT] < math.inf:
            if count > 0 and merged[count - 1, TRANSPORT] == source[row, TRANSPORT]:
                count -= 1
            copy_row(source, row, merged, count)
            least = source[row, REPULSION]
            count += 1
            kept += is_new
    return count, kept


@leaf
def _fill_corners(rows: Floats, tolerance: Tolerance, ties: Ties, fine: bool, corners: Floats) -> None:
    last = len(rows) - 1
    corners[0, last + 1] = corners[1, 0] = math.inf
    for row in range(len(rows)):
        transport, repulsion = rows[row, TRANSPORT], rows[row, REPULSION]
        left, down = tolerance.transport, tolerance.repulsion
        if fine:
            left = min(left, _LOCAL_TRANSPORT * (transport - rows[0, TRANSPORT]))
            down = min(down, _LOCAL_REPULSION * repulsion) if row < last else 0.0
        corners[0, row] = transport - max(left, ties.transport)
        lowered = repulsion - max(down, ties.repulsion * abs(repulsion))
        can_be_beaten = repulsion > ties.negligible_repulsion and lowered > ties.least_repulsion
        corners[1, row + 1] = lowered if can_be_beaten else -math.inf
    # The last corner has no tolerance of its own, so it may stand above its neighbours. Raising them is safe.
    for corner in range(last, 0, -1):
        corners[1, corner] = max(corners[1, corner], corners[1, corner + 1])


@leaf
def _fill_midpoints(rows: Floats, gap: Tolerance, ties: Ties, points: Floats) -> int:
    count = 0
    for row in range(len(rows) - 1):
        wide = (rows[row + 1, TRANSPORT] - rows[row, TRANSPORT]) / max(gap.transport, ties.transport)
        drop = rows[row, REPULSION] - rows[row + 1, REPULSION]
        high = drop / max(gap.repulsion, ties.repulsion * rows[row, REPULSION])
        if max(wide, high) > 2 or wide * high > 0.5 * (wide + high):
            points[count, 0] = 0.5 * (rows[row, X] + rows[row + 1, X])
            points[count, 1] = 0.5 * (rows[row, Y] + rows[row + 1, Y])
            count += 1
    return count
