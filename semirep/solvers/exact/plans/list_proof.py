"""Lagrangian lower bounds for plans that choose from a list of sites, and the proof of ε that uses them."""

import math

import numpy as np

from semirep.jit import Floats, Ints
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.model.sites.nearest_site import nearest_sites
from semirep.model.sites.problem import FiniteProblem
from semirep.solvers.exact.planes import ROUNDING
from semirep.solvers.exact.plans.lines import Line
from semirep.solvers.exact.plans.lower_bounds import WeightedSum
from semirep.solvers.exact.plans.proof import Proof
from semirep.solvers.exact.plans.relaxation import Goal, maximise_bound
from semirep.solvers.exact.staircase import Staircase
from semirep.solvers.meter import Meter

# A line is tuned by at most this many subgradient steps.
_MOST_STEPS = 600
# Each step reads every site-to-town distance. A large list gets fewer steps, so that a line reads at most this many.
_MOST_JOURNEYS = 300_000_000
# Under a cap, each step fills a knapsack table of sites × facilities × 1000 entries. If sites × facilities exceeds this
# number, that is too slow and only lines without a cap are used.
_MOST_PAIRS_UNDER_A_CAP = 2000
# The bound is a difference of sums that can be far larger than it. To allow for rounding, it is lowered by this share
# of those sums.
MARGIN = 1000 * ROUNDING


def prove_line(problem: FiniteProblem, front: Front, price: float, cap: float, meter: Meter) -> tuple[Line, Ints]:
    """Return a proved line, and the plans that the relaxation chose in the second half of the subgradient steps.

    The radii start from the front's best plan at this price and under this cap. The knapsack cannot take a negative
    impact, so each is measured from the least. Every plan has equally many sites, so that moves all plans alike.
    """
    facilities = front.plans.shape[1]
    sums = np.where(front.repulsion <= max(cap, front.repulsion[-1]), front.values @ (1, price), math.inf)
    radii = first_radii(problem, nearest_sites(problem.lookup, front.plans[np.argmin(sums)]))
    steps = max(min(_MOST_STEPS, _MOST_JOURNEYS // problem.journeys.size, meter.remaining), 1)
    plans = np.zeros((steps, facilities), np.int64)
    least = facilities * problem.least_impact
    room = (cap - least) * (1 + MARGIN) + ROUNDING * abs(least)
    best_known = float(sums.min()) - price * least
    goal = Goal(facilities, price, room, best_known, best_known * (1 - 1e-7))
    bound, made = maximise_bound(
        problem._replace(impact=problem.impact - problem.least_impact), goal, radii, np.ones(len(radii)), plans
    )
    meter.evaluations += made
    margin = MARGIN * (problem.haul_rate * float(problem.demand @ radii) + goal.best_known) + ROUNDING * price * abs(
        least
    )
    return Line(WeightedSum(1.0, price), bound + price * least - margin, cap), np.unique(
        plans[made // 2 : made], axis=0
    )


def first_radii(problem: FiniteProblem, plan: Ints) -> Floats:
    """Return starting radii that lie a little beyond each town's nearest facility in the plan."""
    journeys = np.vstack([problem.journeys[plan], problem.existing_journeys])
    ranked = np.sort(np.minimum(journeys, journeys[np.isfinite(journeys)].max()), axis=0)
    nearest, second = ranked[0], ranked[min(1, len(ranked) - 1)]
    radii: Floats = (nearest + np.minimum(second, nearest + nearest.mean())) / 2
    return radii


class ProofOverList(Proof):
    """The proof for a list of sites, each of which can open only once."""

    most_lines = 60

    def __init__(self, instance: Instance, staircase: Staircase, meter: Meter) -> None:
        super().__init__(instance, staircase, meter)
        self.problem: FiniteProblem = instance.arrays.sites

    def least_repulsion_of_a_plan(self) -> float:
        quietest = np.sort(self.problem.impact)[: self.instance.facilities]
        return float(quietest.sum() - ROUNDING * np.abs(quietest).sum())

    def tune_line(self, price: float, cap: float, accuracy: float) -> None:
        """Add a line. Under a cap, the knapsack enforces the cap itself, so repulsion gets a price of 0."""
        problem, facilities = self.problem, self.instance.facilities
        if cap == math.inf:
            self.add(prove_line(problem, self.front, price, cap, self.meter)[0])
        elif cap > facilities * problem.least_impact and facilities * len(problem.impact) <= _MOST_PAIRS_UNDER_A_CAP:
            self.add(prove_line(problem, self.front, 0.0, cap, self.meter)[0])
