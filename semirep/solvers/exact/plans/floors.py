"""A proved floor under one facility's weighted sum, anywhere on the map: the inner problem of the Lagrangian bound."""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, leaf
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION, InstanceArrays, evaluate_rows, row_width, rows_at
from semirep.model.sites.continuous import MapArrays
from semirep.model.sites.finite import FiniteArrays
from semirep.solvers.base import Meter
from semirep.solvers.exact.boxes import Boxes, bounded, slice_size, split, whole_map
from semirep.solvers.exact.planes import ROUNDING
from semirep.solvers.exact.settling import allowed_near

# Beyond so many open boxes the floor is left as it is. Of each level, the centres of the lowest are tried as sites.
_MOST_BOXES, _TRIED = 100_000, 150


class WeightedSum(NamedTuple):
    transport: float
    repulsion: float

    def of(self, rows: Floats) -> Floats:
        return self.transport * rows[:, TRANSPORT] + self.repulsion * rows[:, REPULSION]


class Floor(NamedTuple):
    value: float
    """Infinite if no allowed site is under the cap."""
    low_sites: Floats
    """Rows of the sites that were tried, the lowest sum first."""


def floor_of(arrays: InstanceArrays, weights: WeightedSum, cap: float, tolerance: float, meter: Meter) -> Floor:
    """No allowed site whose repulsion is at most `cap` has a smaller sum. Out of budget, the floor is only lower."""
    if isinstance(arrays.sites, FiniteArrays):
        return _floor_of_finite_sites(arrays, arrays.sites, weights, cap, meter)
    assert isinstance(arrays.sites, MapArrays)
    shapes, floors = whole_map(arrays), np.zeros(1)  # neither objective is ever negative
    settled, least, tried = math.inf, math.inf, [np.empty((0, row_width(1)))]
    step = slice_size(arrays) // 4
    while 0 < len(shapes) <= _MOST_BOXES and meter.remaining >= 4 * len(shapes) + _TRIED:
        children = []
        for start in range(0, len(shapes), step):
            if not meter.spent:
                children.append(_bounded_sums(arrays, split(shapes[start : start + step]), weights, cap))
        if meter.spent:
            break
        shapes, floors = (np.concatenate(parts) for parts in zip(*children, strict=True))
        rows = allowed_near(arrays, shapes[np.argsort(floors)[:_TRIED], :2])
        evaluate_rows(arrays, rows)
        meter.evaluations += len(shapes) + len(rows)
        tried.append(rows[(rows[:, VIOLATION] == 0) & (rows[:, REPULSION] <= cap)])
        least = min(least, weights.of(tried[-1]).min(initial=math.inf))

        is_open = floors < least * (1 - 2 * ROUNDING) - tolerance
        is_open &= shapes[:, 2:].max(axis=1) >= 8 * arrays.sites.zones.rounding
        settled = min(settled, floors[~is_open].min(initial=math.inf))
        shapes, floors = shapes[is_open], floors[is_open]
    rows = np.concatenate(tried)
    return Floor(min(settled, floors.min(initial=math.inf)), rows[np.argsort(weights.of(rows))])


def _floor_of_finite_sites(
    arrays: InstanceArrays, space: FiniteArrays, weights: WeightedSum, cap: float, meter: Meter
) -> Floor:
    rows = rows_at(space.lookup.sites[space.repulsion <= cap], 1)
    if meter.spent or meter.remaining < len(rows):
        return Floor(0.0, rows[:0])
    evaluate_rows(arrays, rows)
    meter.evaluations += len(rows)
    sums = weights.of(rows)
    return Floor(sums.min(initial=math.inf) * (1 - ROUNDING), rows[np.argsort(sums)[:20_000]])


def _bounded_sums(arrays: InstanceArrays, shapes: Floats, weights: WeightedSum, cap: float) -> tuple[Floats, Floats]:
    """The boxes that may hold a site under the cap, and the least sum that such a site can have."""
    floors = np.empty(len(shapes))
    _least_on_chains(bounded(arrays, shapes), weights, cap, floors)
    possible = floors < math.inf
    return shapes[possible], floors[possible]


@leaf
def _least_on_chains(boxes: Boxes, weights: WeightedSum, cap: float, floors: Floats) -> None:
    """A sum is least at a point of the chain, or where the chain, whose repulsion falls, comes under the cap."""
    for box in range(len(floors)):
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
        floors[box] = least
