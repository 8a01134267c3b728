"""A proved lower bound on one facility's weighted sum over all sites: the subproblem of the Lagrangian relaxation."""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, leaf
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION, InstanceArrays, evaluate_rows, row_width, rows_at
from semirep.model.sites.finite import FiniteArrays
from semirep.solvers.exact.boxes import Boxes, bounded, slice_size, split, whole_map
from semirep.solvers.exact.feasible_sites import allowed_near
from semirep.solvers.exact.planes import ROUNDING
from semirep.solvers.meter import Meter

# With more open boxes than this, branching stops and the bound reached so far is returned.
_MOST_BOXES = 100_000
# At each level, the centres of this many boxes, those with the lowest bounds, are evaluated for an upper bound.
_CENTRES_PER_LEVEL = 150


class WeightedSum(NamedTuple):
    """The weights of the two objectives in a weighted sum."""

    transport: float
    repulsion: float

    def of(self, rows: Floats) -> Floats:
        return self.transport * rows[:, TRANSPORT] + self.repulsion * rows[:, REPULSION]


class LowerBound(NamedTuple):
    value: float
    """The bound. It is infinite if every allowed site is proved to have more repulsion than the cap."""
    best_sites: Floats
    """The evaluated rows of the feasible sites that were tried, sorted by their weighted sum."""


def lower_bound_of(
    arrays: InstanceArrays, weights: WeightedSum, cap: float, tolerance: float, meter: Meter
) -> LowerBound:
    """Return a lower bound on the weighted sum of every allowed site whose repulsion is at most `cap`.

    Branch and bound closes a box once its bound is within `tolerance` of the best site found. If the budget runs out
    first, the bound is weaker but still valid.
    """
    if isinstance(arrays.sites, FiniteArrays):
        return _bound_over_finite_sites(arrays, arrays.sites, weights, cap, meter)
    shapes, bounds = whole_map(arrays), np.zeros(1)  # on the map, neither objective is ever negative
    least_closed, least, tried = math.inf, math.inf, [np.empty((0, row_width(1)))]
    step = slice_size(arrays) // 4
    while 0 < len(shapes) <= _MOST_BOXES and meter.remaining >= 4 * len(shapes) + _CENTRES_PER_LEVEL:
        children = []
        for start in range(0, len(shapes), step):
            if not meter.spent:
                children.append(_bounded_sums(arrays, split(shapes[start : start + step]), weights, cap))
        if meter.spent:
            break
        shapes, bounds = (np.concatenate(parts) for parts in zip(*children, strict=True))
        rows = allowed_near(arrays, shapes[np.argsort(bounds)[:_CENTRES_PER_LEVEL], :2])
        evaluate_rows(arrays, rows)
        meter.evaluations += len(shapes) + len(rows)
        tried.append(rows[(rows[:, VIOLATION] == 0) & (rows[:, REPULSION] <= cap)])
        least = min(least, weights.of(tried[-1]).min(initial=math.inf))

        is_open = bounds < least * (1 - 2 * ROUNDING) - tolerance
        is_open &= shapes[:, 2:].max(axis=1) >= 8 * arrays.sites.zones.rounding
        least_closed = min(least_closed, bounds[~is_open].min(initial=math.inf))
        shapes, bounds = shapes[is_open], bounds[is_open]
    rows = np.concatenate(tried)
    return LowerBound(min(least_closed, bounds.min(initial=math.inf)), rows[np.argsort(weights.of(rows))])


def _bound_over_finite_sites(
    arrays: InstanceArrays, space: FiniteArrays, weights: WeightedSum, cap: float, meter: Meter
) -> LowerBound:
    rows = rows_at(space.lookup.sites[space.impact <= cap], 1)
    if meter.spent or meter.remaining < len(rows):
        return LowerBound(weights.repulsion * arrays.least_impact, rows[:0])
    evaluate_rows(arrays, rows)
    meter.evaluations += len(rows)
    sums = weights.of(rows)
    lowered = sums - ROUNDING * weights.of(np.abs(rows))  # A score may be negative.
    return LowerBound(lowered.min(initial=math.inf), rows[np.argsort(sums)[:20_000]])


def _bounded_sums(arrays: InstanceArrays, shapes: Floats, weights: WeightedSum, cap: float) -> tuple[Floats, Floats]:
    """Return the boxes that may hold a site under the cap, and for each a lower bound on such a site's sum."""
    bounds = np.empty(len(shapes))
    _least_on_chains(bounded(arrays, shapes), weights, cap, bounds)
    possible = bounds < math.inf
    return shapes[possible], bounds[possible]


@leaf
def _least_on_chains(boxes: Boxes, weights: WeightedSum, cap: float, bounds: Floats) -> None:
    """Fill `bounds` with the least weighted sum on the part of each box's chain that is under the cap.

    The sum is linear, so it is least at a vertex of the chain or where the chain crosses the cap.
    """
    for box in range(len(bounds)):
        chain, least = boxes.chain[box], math.inf
        for link in range(boxes.links[box]):
            transport, repulsion = chain[link, 0], chain[link, 1]
            if repulsion > cap:
                continue
            value = weights.transport * transport + weights.repulsion * repulsion
            if link > 0 and chain[link - 1, 1] > cap:
                back = (cap - repulsion) / (chain[link - 1, 1] - repulsion)
                at_cap = transport + back * (chain[link - 1, 0] - transport)
                value = min(value, weights.transport * at_cap + weights.repulsion * cap)
            least = min(least, value if value > 0.0 else 0.0)
        bounds[box] = least
