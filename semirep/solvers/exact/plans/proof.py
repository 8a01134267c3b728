"""Prove an ε for a front of plans: a bound on how far any plan can beat it. docs/model.md has the derivation."""

import math
from abc import ABC, abstractmethod
from collections import Counter

import numpy as np

from semirep.jit import Floats
from semirep.model.evaluation import X
from semirep.model.front import Front, ranges
from semirep.model.instance import Instance
from semirep.solvers.base import Meter
from semirep.solvers.exact.planes import ROUNDING
from semirep.solvers.exact.plans.floors import LowerBound, WeightedSum, lower_bound_of
from semirep.solvers.exact.plans.lines import Line, shifts, supporting_lines
from semirep.solvers.exact.plans.multipliers import Allowance, Tuned, tuned
from semirep.solvers.exact.plans.site_table import SiteTable, spaced
from semirep.solvers.exact.staircase import Staircase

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
        self.front = Front.of_sorted_rows(staircase.rows)
        self.corners, self.ranges = staircase.corners(0.0, fine=False), ranges(self.front.values)
        self.hull = supporting_lines(self.front.values)
        self.corner_epsilons = shifts(self.corners, self.ranges, [])
        self.attempts: Counter[tuple[float, float]] = Counter()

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
        return max(float(self.corner_epsilons.max()), 0.0)

    def add(self, line: Line) -> None:
        self.corner_epsilons = np.minimum(self.corner_epsilons, shifts(self.corners, self.ranges, [line]))

    def bound_the_ends(self) -> None:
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
        # No line without a cap can prove less than the corner's distance from the front's convex hull. That is the
        # duality gap, and the nearest edge of the hull gives the price.
        weights = np.array([line.weights for line in self.hull])
        gaps = (weights @ corner[:, 0] - [line.bound for line in self.hull]) / (weights @ self.ranges)
        price, duality_gap = float(weights[np.argmin(gaps), 1]), float(gaps.min())
        accuracy = max(_ACCURACY_SHARE * min(epsilon, 0.01 + duality_gap), _FINEST_ACCURACY)
        if epsilon > 1.25 * duality_gap + _FINEST_ACCURACY and self.add_line(price, math.inf, accuracy):
            return True
        # A line can reach into a non-convex part of the front only if a cap excludes the plans with more repulsion.
        cap = float(corner[1, 0] - _CAPPED_TARGET_SHARE * epsilon * self.ranges[1])
        self.add_line(price, cap, accuracy)
        return bool(self.corner_epsilons[worst] < 0.95 * epsilon)

    def add_line(self, price: float, cap: float, accuracy: float) -> bool:
        """Tune and add a line. Return False, and do nothing, if it was tried twice or the budget is spent."""
        self.attempts[price, cap] += 1
        if self.attempts[price, cap] > 2 or self.meter.spent:
            return False
        self.tune_line(price, cap, accuracy)
        return True


class ProofOnMap(Proof):
    """The proof where a site can open more than once: on the continuous map, or the lattice beside the roads."""

    def __init__(self, instance: Instance, staircase: Staircase, table: SiteTable, meter: Meter) -> None:
        super().__init__(instance, staircase, meter)
        self.table = table
        self.least_repulsion = 0.0
        """A lower bound on the repulsion of any single site."""

    def least_repulsion_of_a_plan(self) -> float:
        tolerance = 1e-6 * self.ranges[1] / self.instance.facilities
        self.least_repulsion = lower_bound_of(
            self.instance.arrays, WeightedSum(0.0, 1.0), math.inf, tolerance, self.meter
        ).value
        return self.instance.facilities * self.least_repulsion

    def allowances(self, cap: float) -> list[Allowance]:
        """Return the caps on single sites that follow from a cap on the whole plan's repulsion.

        Every site causes at least `least_repulsion`. So the most opposed site has at most the cap less that much for
        each other site. The two most opposed sites share the cap less that much for each of the rest, so the second,
        and every later one, has at most half of this.
        """
        facilities = self.instance.facilities
        if cap == math.inf:
            return [Allowance(facilities, cap)]
        cap *= 1 + ROUNDING
        return [
            Allowance(1, cap - (facilities - 1) * self.least_repulsion),
            Allowance(facilities - 1, (cap - (facilities - 2) * self.least_repulsion) / 2),
        ]

    def tune_line(self, price: float, cap: float, accuracy: float) -> None:
        """Tune the multipliers on the table, then prove their bound on the whole map.

        If the map has sites that are much better than the table's, tune again with those sites in the table.
        """
        slack = accuracy * float(self.ranges @ (1, price))
        allowances, tuning = self.allowances(cap), Tuned(self.first_radii(price), price)
        smoothings = [3 * slack, slack, slack / 3]
        for _ in range(3):
            if self.meter.spent:
                break
            tuning = tuned(self.table, tuning, allowances, cap, smoothings)
            line, table_error = self.proved_line(tuning, allowances, cap, slack)
            self.add(line)
            if table_error < slack:
                break
            smoothings = [slack / 3]

    def first_radii(self, price: float) -> Floats:
        """Return starting radii a little beyond each group's nearest facility in the best plan at this price."""
        plan, demand = self.front.plans[np.argmin(self.front.values @ (1, price))], self.table.groups.demand
        lengths = self.table.cost_at(plan).astype(float) * self.table.unit / np.where(demand > 0, demand, 1)
        nearest, second = np.sort(lengths, axis=0)[:2]
        radii: Floats = (nearest + np.minimum(second, nearest + nearest.mean())) / 2
        return radii

    def proved_line(self, tuning: Tuned, allowances: list[Allowance], cap: float, slack: float) -> tuple[Line, float]:
        """Return the line proved on the map, and by how much the table overestimated it for lack of good sites.

        In the relaxation a city pays its multiplier rather than travel beyond its radius, just as if an existing
        facility stood at that distance. So the subproblem is that of one new facility, with the radii as the cities'
        ceilings.
        """
        arrays, table = self.instance.arrays, self.table
        cities, weights = arrays.cities, WeightedSum(1.0, tuning.price)
        at_ceiling = tuning.radii >= 0.999 * table.groups.ceiling
        radii = cities.ceiling.copy()
        own = radii[: len(table.group_of)]
        np.minimum(own, np.where(at_ceiling, math.inf, tuning.radii)[table.group_of], out=own)
        relaxed, unserved = arrays._replace(cities=cities._replace(ceiling=radii)), float(cities.demand @ radii)

        bound, table_error = unserved, 0.0
        for count, own_cap in allowances:
            subproblem = lower_bound_of(relaxed, weights, own_cap, slack / 2 / self.instance.facilities, self.meter)
            bound += count * (subproblem.value - unserved)
            table_error += count * self.extend_table(subproblem, tuning, own_cap)
        return Line(weights, bound, cap), table_error

    def extend_table(self, subproblem: LowerBound, tuning: Tuned, cap: float) -> float:
        """Add the subproblem's best sites to the table, spaced apart. Return how far the table's least sum falls."""
        known, rows = len(self.table.sites), subproblem.best_sites
        chosen = spaced(rows[:, X:], self.table.spacing, len(rows))[: 20 + 2 * self.instance.facilities]
        self.table = table = self.table.extended(rows[chosen])
        multipliers = (tuning.radii * table.groups.demand / table.unit).astype(np.float32)
        sums = (
            np.minimum(table.cost, multipliers).sum(axis=1, dtype=float) * table.unit + tuning.price * table.repulsion
        )
        sums[table.repulsion > cap] = math.inf
        return float(sums[:known].min() - sums.min()) if sums.min() < math.inf else 0.0
