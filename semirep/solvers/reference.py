"""The front against which every indicator is measured."""

from dataclasses import dataclass

import numpy as np

from semirep.jit import Floats
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.base import UNLIMITED, Budget, Meter, Result, Solver
from semirep.solvers.exact.search import Exact, unproved_front
from semirep.solvers.sampling import DenseSample


@dataclass(frozen=True, eq=False)
class Reference:
    front: Front
    proved_epsilon: float | None
    unfinished: bool = False
    """It is what an exact search had when it was stopped, and so not the same in every job."""

    @property
    def label(self) -> str:
        if self.unfinished:
            return f"unfinished front (ε = {self.proved_epsilon:.2g})" if self.proved_epsilon else "unfinished front"
        if self.proved_epsilon is None:
            return "uncertified sample"
        return f"certified front (ε = {self.proved_epsilon:.2g})"


def reference_for(instance: Instance, known_sites: Floats | None = None) -> Reference:
    """The certified front; or with analytic constraints a dense sample, for which feasible sites are a help."""
    if not instance.constraints:
        result = Exact(points=None).solve(instance, UNLIMITED, 0)
        return Reference(result.front, result.proved_epsilon)
    if instance.roads:  # its lattice holds only sites that meet the constraints
        return Reference(unproved_front(instance), None)
    known = np.empty((0, 2)) if known_sites is None else known_sites.reshape(-1, 2)
    front = DenseSample(known).solve(instance.with_facilities(1), UNLIMITED, 0).front
    if instance.facilities > 1:
        from semirep.solvers.exact.plans.search import search_plans

        staircase, _ = search_plans(instance, front.sites, Meter(UNLIMITED))
        front = Front.of_sorted_rows(staircase.rows)
    return Reference(front, None)


def good_front(instance: Instance, known_sites: Floats) -> Front:
    """About as good as the reference, without the cost of its proof."""
    return reference_for(instance, known_sites).front if instance.constraints else unproved_front(instance)


def reference_in(result: Result, solver: Solver, budget: Budget, *, interrupted: bool = False) -> Reference | None:
    """The exact solver's own front, where that can stand as the reference."""
    if result.whole_front is None:
        return None
    is_for_plans = result.front.plans.shape[1] > 1
    # Whoever stops a long search does not want to wait for the same search as a reference.
    if interrupted or (is_for_plans and result.stopped):
        return Reference(result.whole_front, result.proved_epsilon, unfinished=True)
    if is_for_plans:
        is_usual = isinstance(solver, Exact) and solver.epsilon <= Exact.epsilon and budget.evaluations is None
    else:
        is_usual = result.proved_epsilon is not None and result.proved_epsilon <= Exact.epsilon
    return Reference(result.whole_front, result.proved_epsilon) if is_usual else None
