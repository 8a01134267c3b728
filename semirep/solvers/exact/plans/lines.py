"""Lower bounds on weighted sums, which are lines in objective space, and the ε that they prove for a front."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats
from semirep.solvers.exact.plans.lower_bounds import WeightedSum


class Line(NamedTuple):
    """Every plan whose repulsion is at most `cap` has a weighted sum of at least `bound`."""

    weights: WeightedSum
    bound: float
    cap: float = math.inf


def shifts_to_cover(corners: Floats, ranges: Floats, lines: Sequence[Line]) -> Floats:
    """Return for each corner the share of the ranges by which it must move down and left for a line to cover it.

    A corner is *covered* if a line proves that no plan lies below and left of it. `corners` has two rows, transport
    and repulsion.

    >>> corner, ranges = np.array([[4.0], [3.0]]), np.array([10.0, 5.0])
    >>> shifts_to_cover(corner, ranges, [Line(WeightedSum(1, 2), 8)]).tolist()  # 2 of 20
    [0.1]
    """
    repulsion = corners[1]
    least = np.where(repulsion > -math.inf, math.inf, 0.0)
    real = least > 0
    for weights, bound, cap in lines:
        # The outer corners lie at infinity, where only a weight of zero gives a finite sum.
        total = sum(weight * values[real] for weight, values in zip(weights, corners, strict=True) if weight)
        shift = (total - bound) / np.dot(weights, ranges)
        if cap < math.inf:
            shift = np.maximum(shift, (repulsion[real] - cap) / ranges[1])
        least[real] = np.fmin(least[real], shift)
    return least


def supporting_lines(values: Floats) -> list[Line]:
    """Return the edges of a front's lower convex hull.

    The front's own plans lie on them, so no valid line without a cap can be higher at the same weights.
    """
    hull: list[list[float]] = []
    for transport, repulsion in values.tolist():
        while len(hull) > 1:
            (first_t, first_r), (last_t, last_r) = hull[-2:]
            if (last_t - first_t) * (repulsion - first_r) > (last_r - first_r) * (transport - first_t):
                break
            hull.pop()
        hull.append([transport, repulsion])
    lines = []
    for (left_t, left_r), (right_t, right_r) in pairwise(hull):
        price = (right_t - left_t) / (left_r - right_r)
        lines.append(Line(WeightedSum(1.0, price), left_t + price * left_r))
    return lines
