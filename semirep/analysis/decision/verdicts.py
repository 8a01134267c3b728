"""Judge a proposed site or plan: whether it is allowed, and which plan of the front dominates it."""

from dataclasses import dataclass

import numpy as np

from semirep.analysis.decision.plans import Plan
from semirep.jit import Floats
from semirep.model.front import Front


@dataclass(frozen=True)
class Verdict:
    name: str
    plan: Plan
    rules_broken: list[list[str]]
    """For each site of the plan, the rules that it breaks."""
    better: Plan | None

    @property
    def unserved(self) -> list[str]:
        """The rule that the plan breaks as a whole, if any."""
        return [f"it cannot take {self.plan.left_over:,.6g} of the demand"] if self.plan.left_over else []

    @property
    def forbidden_by(self) -> list[str]:
        if len(self.rules_broken) == 1:
            return self.rules_broken[0] + self.unserved
        numbered = [f"site {number}: {rule}" for number, rules in enumerate(self.rules_broken, 1) for rule in rules]
        return numbered + self.unserved


def better_plan(front: Front, values: Floats, *, resolution: float, epsilon: float) -> int | None:
    """Return the index of a plan that is no worse than `values` in either objective and noticeably better in one.

    If there are several, take the one with the largest product of gains, which favours a gain in both objectives. If
    there is none, return None.
    """
    gains = values - front.values
    noticeable = (gains[:, 0] > epsilon * max(np.ptp(front.transport), 1e-6 * values[0])) | (gains[:, 1] >= resolution)
    better = np.flatnonzero((gains >= 0).all(axis=1) & noticeable)
    if not len(better):
        return None
    return int(better[np.argmax(gains[better, 0] * (gains[better, 1] + resolution))])
