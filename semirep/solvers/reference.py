"""The front against which every indicator is measured."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from semirep.jit import Floats
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.base import Solver, evenly_chosen
from semirep.solvers.exact.search import Exact, QuickExact, unproved_front
from semirep.solvers.meter import UNLIMITED, Budget, Meter
from semirep.solvers.results import EndGaps, Result
from semirep.solvers.sampling import DenseSample

_MOST_THREADS = 4
# The search for a scaled instance starts from at most this many of the plans that are known.
_MOST_KNOWN_PLANS = 50
LOOSE_EPSILON = 0.05
"""A larger ε says too little for its front to be called proved or certified."""


def is_certified(epsilon: float | None) -> bool:
    return epsilon is not None and epsilon <= LOOSE_EPSILON


@dataclass(frozen=True, eq=False)
class Reference:
    front: Front
    proved_epsilon: float | None
    unfinished: bool = False
    """Whether the exact search was stopped early, in which case the front may differ between jobs."""
    end_gaps: EndGaps | None = None

    @classmethod
    def of(cls, result: Result, *, unfinished: bool = False) -> "Reference":
        return cls(result.whole_front or result.front, result.proved_epsilon, unfinished, result.end_gaps)

    @property
    def label(self) -> str:
        if self.unfinished:
            return f"unfinished front (ε = {self.proved_epsilon:.2g})" if self.proved_epsilon else "unfinished front"
        if self.proved_epsilon is None:
            return "uncertified sample"
        name = "certified front" if is_certified(self.proved_epsilon) else "best front found"
        return f"{name} (ε = {self.proved_epsilon:.2g})"


def reference_for(instance: Instance, known_sites: Floats | None = None, *, tight: bool = False) -> Reference:
    """Return the certified front or, with analytic constraints, a dense sample.

    The sample starts from the feasible `known_sites` if its own grid finds no feasible site. On a list, only a `tight`
    reference is that of `algorithm=exact`. The usual one takes far less time, and may prove less.
    """
    if not instance.constraints:
        result = (Exact if tight else QuickExact)(points=None).solve(instance, UNLIMITED, 0)
        return Reference.of(result)
    if instance.problem:  # all its sites meet the constraints
        return Reference(unproved_front(instance), None)
    known = np.empty((0, 2)) if known_sites is None else known_sites.reshape(-1, 2)
    front = DenseSample(known).solve(instance.with_facilities(1), UNLIMITED, 0).front
    if instance.facilities > 1:
        from semirep.solvers.exact.plans.search import search_plans

        staircase, _ = search_plans(instance, front.sites, Meter(UNLIMITED))
        front = Front.of_sorted_rows(staircase.rows)
    return Reference(front, None)


def good_fronts(instances: Sequence[Instance], known_sites: Floats) -> list[Front]:
    """Return for each instance a front about as good as its reference, without the cost of the proof.

    The kernels release the GIL, so the instances are solved in parallel threads. With analytic constraints they are
    solved in turn, so that the user's code is called from one thread only.
    """
    if any(instance.constraints for instance in instances):
        return [reference_for(instance, known_sites).front for instance in instances]
    ended, known = threading.Event(), evenly_chosen(known_sites, _MOST_KNOWN_PLANS)
    with ThreadPoolExecutor(min(len(instances), _MOST_THREADS) or 1) as threads:
        try:
            return list(
                threads.map(lambda instance: unproved_front(instance, lambda _: ended.is_set(), known), instances)
            )
        finally:
            ended.set()  # after Ctrl-C or an error, the other searches stop at their next step


def reference_in(result: Result, solver: Solver, budget: Budget, *, interrupted: bool = False) -> Reference | None:
    """Return the exact solver's own front if it can serve as the reference, and otherwise None."""
    if result.whole_front is None:
        return None
    is_for_plans = result.front.plans.shape[1] > 1
    # Whoever stops a long search does not want to wait for the same search as a reference.
    if interrupted or (is_for_plans and result.stopped):
        return Reference.of(result, unfinished=True)
    # With these settings, the search for a reference would be the same search again, whatever it proved.
    is_usual = isinstance(solver, Exact) and solver.epsilon <= Exact.epsilon and budget.evaluations is None
    if not is_for_plans:
        is_usual &= not result.stopped
        is_usual |= result.proved_epsilon is not None and result.proved_epsilon <= Exact.epsilon
    if result.end_gaps:  # On a list the usual reference has no programmes, so it would most likely be worse.
        is_usual |= not result.stopped and (budget.evaluations is None or result.end_gaps == (0, 0))
    return Reference.of(result) if is_usual else None
