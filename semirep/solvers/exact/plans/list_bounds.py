"""Lines that no plan of listed sites passes below, and the proof that they make."""

import math

import numpy as np

from semirep.jit import Floats, Ints
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.model.sites.listed import ListedArrays
from semirep.solvers.base import Meter
from semirep.solvers.exact.planes import ROUNDING
from semirep.solvers.exact.plans.floors import WeightedSum
from semirep.solvers.exact.plans.lines import Line
from semirep.solvers.exact.plans.proof import Proof
from semirep.solvers.exact.plans.relaxation import Question, ascend
from semirep.solvers.exact.staircase import Staircase

# A line gets so many steps, or fewer if they would look at more than so many journeys.
_MOST_STEPS, _MOST_JOURNEYS = 600, 300_000_000
# A cap needs a table of sites by facilities by a thousand at each step. Beyond so many pairs, no line has a cap.
_MOST_PAIRS_UNDER_A_CAP = 2000
# The bound is a difference of sums that can be far larger than it, so it is lowered by this part of them.
_MARGIN = 1000 * ROUNDING


def bound_of(instance: Instance, front: Front, price: float, cap: float, meter: Meter) -> tuple[Line, Ints]:
    """Return a line, and the plans that were met while it was tuned. Tuning starts from the front's best plan."""
    space, facilities = instance.arrays.sites, instance.facilities
    assert isinstance(space, ListedArrays)
    sums = np.where(front.repulsion <= max(cap, front.repulsion[-1]), front.values @ (1, price), math.inf)
    radii, demand = _first_radii(instance, front.plans[np.argmin(sums)]), instance.arrays.cities.demand
    steps = max(min(_MOST_STEPS, _MOST_JOURNEYS // space.journeys.size, meter.remaining), 1)
    plans = np.zeros((steps, facilities), np.int64)
    question = Question(facilities, price, cap * (1 + _MARGIN), float(sums.min()))
    bound, made = ascend(space, demand, question, radii, plans)
    meter.evaluations += made
    margin = _MARGIN * (space.haul_rate * float(demand[: len(radii)] @ radii) + question.best_known)
    return Line(WeightedSum(1.0, price), bound - margin, cap), np.unique(plans[made // 2 : made], axis=0)


def _first_radii(instance: Instance, plan: Floats) -> Floats:
    """Return distances a little beyond each town's nearest facility."""
    space = instance.listed_sites
    assert space
    journeys = np.vstack([space.journeys(plan), space.existing_journeys])
    nearest, second = np.sort(np.minimum(journeys, journeys[np.isfinite(journeys)].max()), axis=0)[:2]
    radii: Floats = (nearest + np.minimum(second, nearest + nearest.mean())) / 2
    return radii


class ProofOverList(Proof):
    most_lines = 60

    def __init__(self, instance: Instance, staircase: Staircase, meter: Meter) -> None:
        super().__init__(instance, staircase, meter)
        space = instance.arrays.sites
        assert isinstance(space, ListedArrays)
        self.repulsion = space.repulsion

    def least_repulsion_of_a_plan(self) -> float:
        return float(np.sort(self.repulsion)[: self.instance.facilities].sum()) * (1 - ROUNDING)

    def tune_line(self, price: float, cap: float, closeness: float) -> None:
        """Under a cap the sites are chosen exactly within it, so the repulsion needs no price."""
        if cap == math.inf:
            self.add(bound_of(self.instance, self.front, price, cap, self.meter)[0])
        elif cap > 0 and len(self.repulsion) * self.instance.facilities <= _MOST_PAIRS_UNDER_A_CAP:
            self.add(bound_of(self.instance, self.front, 0.0, cap, self.meter)[0])
