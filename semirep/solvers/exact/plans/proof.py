"""How far any plan can beat a front. docs/model.md has the proof."""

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
from semirep.solvers.exact.plans.floors import Floor, WeightedSum, floor_of
from semirep.solvers.exact.plans.lines import Line, shifts, supporting_lines
from semirep.solvers.exact.plans.multipliers import Allowance, Tuned, tuned
from semirep.solvers.exact.plans.site_table import SiteTable, spaced
from semirep.solvers.exact.staircase import Staircase

# A line is made as tight as this share of the ε that is proved so far, and no tighter than the second.
_CLOSENESS, _FINEST = 0.1, 3e-4
# A line under a cap sets out to prove this share of what the others prove at its corner.
_AMBITION = 0.6


class Proof(ABC):
    """It covers the corners of the front with lines that no plan passes below. Each site space makes its own lines."""

    most_lines = 24

    def __init__(self, instance: Instance, staircase: Staircase, meter: Meter) -> None:
        self.instance, self.staircase, self.meter = instance, staircase, meter
        self.front = Front.of_sorted_rows(staircase.rows)
        self.corners, self.ranges = staircase.corners(0.0, fine=False), ranges(self.front.values)
        self.hull = supporting_lines(self.front.values)
        self.needed = shifts(self.corners, self.ranges, [])
        self.attempts: Counter[tuple[float, float]] = Counter()

    @abstractmethod
    def least_repulsion_of_a_plan(self) -> float:
        """Return a proved lower bound."""

    @abstractmethod
    def tune_line(self, price: float, cap: float, closeness: float) -> None:
        """Add a line for transport + price · repulsion among the plans whose repulsion is at most the cap."""

    def prove(self, goal: float) -> float | None:
        """Add lines where the front is covered worst, until that is within the goal or no line helps. Returns ε."""
        self.bound_the_ends()
        for number in range(self.most_lines):
            self.meter.observe(lambda: self.staircase.rows, 0.6 + 0.4 * number / self.most_lines)
            if self.meter.spent or self.epsilon() <= max(goal, 5 * _FINEST) or not self.improve_worst_corner():
                break
        return self.epsilon() if self.epsilon() < math.inf else None

    def epsilon(self) -> float:
        return max(float(self.needed.max()), 0.0)

    def add(self, line: Line) -> None:
        self.needed = np.minimum(self.needed, shifts(self.corners, self.ranges, [line]))

    def bound_the_ends(self) -> None:
        if self.meter.spent:
            return
        self.add(Line(WeightedSum(0.0, 1.0), self.least_repulsion_of_a_plan()))
        self.add_line(0.0, math.inf, 1e-3)

    def improve_worst_corner(self) -> bool:
        worst = int(np.argmax(self.needed))
        corner, needed = self.corners[:, [worst]], float(self.needed[worst])
        if not np.isfinite(corner).all():
            # Beyond an end only one objective counts. That of the quiet end is already solved closely.
            return worst == 0 and self.add_line(0.0, math.inf, _FINEST)
        weights = np.array([line.weights for line in self.hull])
        possible = (weights @ corner[:, 0] - [line.floor for line in self.hull]) / (weights @ self.ranges)
        price, hollow = float(weights[np.argmin(possible), 1]), float(possible.min())
        closeness = max(_CLOSENESS * min(needed, 0.01 + hollow), _FINEST)
        if needed > 1.25 * hollow + _FINEST and self.add_line(price, math.inf, closeness):
            return True
        # No line can reach into a hollow of the front, unless it leaves out the plans with more repulsion.
        cap = float(corner[1, 0] - _AMBITION * needed * self.ranges[1])
        self.add_line(price, cap, closeness)
        return bool(self.needed[worst] < 0.95 * needed)

    def add_line(self, price: float, cap: float, closeness: float) -> bool:
        """Returns False, and does nothing, if this line was tried twice before."""
        self.attempts[price, cap] += 1
        if self.attempts[price, cap] > 2 or self.meter.spent:
            return False
        self.tune_line(price, cap, closeness)
        return True


class ProofOnMap(Proof):
    """For sites that can open more than once: the continuous map, or the lattice beside the roads."""

    def __init__(self, instance: Instance, staircase: Staircase, table: SiteTable, meter: Meter) -> None:
        super().__init__(instance, staircase, meter)
        self.table = table
        self.least_repulsion = 0.0
        """Of any one site."""

    def least_repulsion_of_a_plan(self) -> float:
        tolerance = 1e-6 * self.ranges[1] / self.instance.facilities
        self.least_repulsion = floor_of(
            self.instance.arrays, WeightedSum(0.0, 1.0), math.inf, tolerance, self.meter
        ).value
        return self.instance.facilities * self.least_repulsion

    def allowances(self, cap: float) -> list[Allowance]:
        """Every site has at least the least repulsion. So under a cap on the plan, its most opposed site has at most
        what the others leave, and each further one at most half of what is left for the first two."""
        facilities = self.instance.facilities
        if cap == math.inf:
            return [Allowance(facilities, cap)]
        cap *= 1 + ROUNDING
        return [
            Allowance(1, cap - (facilities - 1) * self.least_repulsion),
            Allowance(facilities - 1, (cap - (facilities - 2) * self.least_repulsion) / 2),
        ]

    def tune_line(self, price: float, cap: float, closeness: float) -> None:
        """Tune the multipliers on the table, prove their bound on the map, and let the table learn from the map."""
        slack = closeness * float(self.ranges @ (1, price))
        allowances, tuning = self.allowances(cap), Tuned(self.first_radii(price), price)
        blurs = [3 * slack, slack, slack / 3]
        for _ in range(3):
            if self.meter.spent:
                break
            tuning = tuned(self.table, tuning, allowances, cap, blurs)
            line, surprise = self.proved_line(tuning, allowances, cap, slack)
            self.add(line)
            if surprise < slack:
                break
            blurs = [slack / 3]

    def first_radii(self, price: float) -> Floats:
        """From the front's best plan at this price: a little beyond each group's nearest facility."""
        plan, demand = self.front.plans[np.argmin(self.front.values @ (1, price))], self.table.groups.demand
        lengths = self.table.cost_at(plan).astype(float) * self.table.unit / np.where(demand > 0, demand, 1)
        nearest, second = np.sort(lengths, axis=0)[:2]
        radii: Floats = (nearest + np.minimum(second, nearest + nearest.mean())) / 2
        return radii

    def proved_line(self, tuning: Tuned, allowances: list[Allowance], cap: float, slack: float) -> tuple[Line, float]:
        """The line, and by how much the map's sites lower it against the table's.

        A city that pays its multiplier instead of travelling is a city whose ceiling is its radius. So the inner
        problem is the one of a single facility beside existing ones.
        """
        arrays, table = self.instance.arrays, self.table
        cities, weights = arrays.cities, WeightedSum(1.0, tuning.price)
        at_ceiling = tuning.radii >= 0.999 * table.groups.ceiling
        radii = cities.ceiling.copy()
        own = radii[: len(table.group_of)]
        np.minimum(own, np.where(at_ceiling, math.inf, tuning.radii)[table.group_of], out=own)
        relaxed, unserved = arrays._replace(cities=cities._replace(ceiling=radii)), float(cities.demand @ radii)

        bound, surprise = unserved, 0.0
        for count, own_cap in allowances:
            floor = floor_of(relaxed, weights, own_cap, slack / 2 / self.instance.facilities, self.meter)
            bound += count * (floor.value - unserved)
            surprise += count * self.learn(floor, tuning, own_cap)
        return Line(weights, bound, cap), surprise

    def learn(self, floor: Floor, tuning: Tuned, cap: float) -> float:
        """The lowest site of each neighbourhood joins the table. Returns by how much that lowers its least sum."""
        known, rows = len(self.table.sites), floor.low_sites
        chosen = spaced(rows[:, X:], self.table.spacing, len(rows))[: 20 + 2 * self.instance.facilities]
        self.table = table = self.table.extended(rows[chosen])
        multipliers = (tuning.radii * table.groups.demand / table.unit).astype(np.float32)
        sums = (
            np.minimum(table.cost, multipliers).sum(axis=1, dtype=float) * table.unit + tuning.price * table.repulsion
        )
        sums[table.repulsion > cap] = math.inf
        return float(sums[:known].min() - sums.min()) if sums.min() < math.inf else 0.0
