"""Prove an ε for a front of plans: a bound on how far any plan can beat it. docs/model.md has the derivation."""

import math
from abc import ABC, abstractmethod
from collections import Counter

import numpy as np

from semirep.jit import Floats
from semirep.model.front import Front, ranges
from semirep.model.instance import Instance
from semirep.solvers.exact.plans.lines import Line, shifts_to_cover, supporting_lines
from semirep.solvers.exact.plans.lower_bounds import WeightedSum
from semirep.solvers.exact.staircase import Staircase
from semirep.solvers.meter import Meter

# A new line is solved to this share of the ε at its corner. More accuracy would hardly lower that ε.
_ACCURACY_SHARE = 0.1
# No line is solved more accurately than this share of the ranges. The proof stops once ε is five times this.
_FINEST_ACCURACY = 3e-4
# A line under a cap aims to cut its corner's ε to this share, so the cap is set that far below the corner.
_CAPPED_TARGET_SHARE = 0.6


class Proof(ABC):
    """A proof of ε, which covers the corners of the front's staircase with lines that no plan passes below.

    `corner_epsilons` holds the ε proved so far at each corner, and the largest of them holds for the whole front. Each
    subclass computes the lines for one kind of site space.
    """

    most_lines = 24

    def __init__(self, instance: Instance, staircase: Staircase, meter: Meter) -> None:
        self.instance, self.staircase, self.meter = instance, staircase, meter
        self.lines: list[Line] = []
        self.attempts: Counter[tuple[float, float]] = Counter()
        self.follow_the_front()

    def follow_the_front(self) -> None:
        """Take up the staircase as it is now. A proved line stays true whatever the front."""
        self.front = Front.of_sorted_rows(self.staircase.rows)
        self.corners, self.ranges = self.staircase.corners(0.0, fine=False), ranges(self.front.values)
        self.hull = supporting_lines(self.front.values)
        self.corner_epsilons = shifts_to_cover(self.corners, self.ranges, self.lines)

    @abstractmethod
    def least_repulsion_of_a_plan(self) -> float:
        """Return a proved lower bound on the repulsion of any plan."""

    @abstractmethod
    def tune_line(self, price: float, cap: float, accuracy: float) -> None:
        """Add a lower bound on transport + price · repulsion among the plans whose repulsion is at most `cap`.

        `accuracy` is the share of the ranges by which the line may fall short of the best one.
        """

    def prove(self, goal: float) -> float | None:
        """Add lines at the worst corner until ε is within the goal or no line helps. Return ε, or None if infinite."""
        self.bound_the_ends()
        for number in range(self.most_lines):
            self.meter.observe(lambda: self.staircase.rows, 0.6 + 0.4 * number / self.most_lines)
            if self.meter.spent or self.epsilon() <= max(goal, 5 * _FINEST_ACCURACY) or not self.improve_worst_corner():
                break
        return self.epsilon() if self.epsilon() < math.inf else None

    def epsilon(self) -> float:
        """Return the ε that the lines so far prove."""
        return max(float(self.corner_epsilons.max()), 0.0)

    def add(self, line: Line) -> None:
        """Lower the ε of each corner that this proved line covers better than the earlier ones."""
        self.lines.append(line)
        self.corner_epsilons = np.minimum(self.corner_epsilons, shifts_to_cover(self.corners, self.ranges, [line]))

    def bound_the_ends(self) -> None:
        """Add a line for each objective alone. Only these can cover what lies beyond the ends of the front."""
        if self.meter.spent:
            return
        self.add(Line(WeightedSum(0.0, 1.0), self.least_repulsion_of_a_plan()))
        self.add_line(0.0, math.inf, 1e-3)

    def improve_worst_corner(self) -> bool:
        """Try to lower the largest ε of any corner. Return whether it is worth going on."""
        worst = int(np.argmax(self.corner_epsilons))
        corner, epsilon = self.corners[:, [worst]], float(self.corner_epsilons[worst])
        if not np.isfinite(corner).all():
            # Beyond an end of the front only one objective counts. The bound on repulsion is already tight, so only the
            # bound on transport can improve.
            return worst == 0 and self.add_line(0.0, math.inf, _FINEST_ACCURACY)
        price, duality_gap = self.hull_edge_near(corner[:, 0])
        accuracy = max(_ACCURACY_SHARE * min(epsilon, 0.01 + duality_gap), _FINEST_ACCURACY)
        if epsilon > 1.25 * duality_gap + _FINEST_ACCURACY and self.add_line(price, math.inf, accuracy):
            return True
        # A line can reach into a non-convex part of the front only if a cap excludes the plans with more repulsion.
        cap = float(corner[1, 0] - _CAPPED_TARGET_SHARE * epsilon * self.ranges[1])
        self.add_line(price, cap, accuracy)
        return bool(self.corner_epsilons[worst] < 0.95 * epsilon)

    def hull_edge_near(self, point: Floats) -> tuple[float, float]:
        """Return the price of the edge of the front's convex hull that is nearest to a point, and its distance.

        At a corner that is the duality gap: no line without a cap can prove less.
        """
        if not self.hull:
            return 0.0, math.inf
        weights = np.array([line.weights for line in self.hull])
        gaps = (weights @ point - [line.bound for line in self.hull]) / (weights @ self.ranges)
        return float(weights[np.argmin(gaps), 1]), float(gaps.min())

    def add_line(self, price: float, cap: float, accuracy: float) -> bool:
        """Tune and add a line. Return False, and do nothing, if it was tried twice or the budget is spent."""
        self.attempts[price, cap] += 1
        if self.attempts[price, cap] > 2 or self.meter.spent:
            return False
        self.tune_line(price, cap, accuracy)
        return True
