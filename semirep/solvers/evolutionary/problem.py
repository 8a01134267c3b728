"""An instance as a Platypus problem, evaluated in batches and never beyond the budget."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from platypus import Evaluator, Problem, Real, Solution

from semirep import limits
from semirep.jit import Floats
from semirep.model.evaluation import X, row_width
from semirep.model.instance import Instance
from semirep.solvers.base import Meter

_UNPAID = limits.MAGNITUDE**3


class LocationProblem(Problem):
    """Variables x and y for each facility; two objectives, transport and repulsion; one constraint, the violation."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(2 * instance.facilities, 2, 1)
        self.instance = instance
        self.types[:] = list(map(Real, instance.arrays.lower, instance.arrays.upper)) * instance.facilities
        self.constraints[:] = "<=0"

    def evaluate(self, solution: Solution) -> None:
        self.evaluate_all([solution])

    def evaluate_all(self, solutions: Sequence[Solution]) -> None:
        rows = self.instance.scored([value for solution in solutions for value in solution.variables._data])
        for solution, (violation, transport, repulsion) in zip(solutions, rows[:, :X].tolist(), strict=True):
            _score(solution, violation, transport, repulsion)


class BatchEvaluator(Evaluator):
    """Evaluates a generation in one call of the kernel, and counts it on the meter.

    An algorithm that is not ours may ask for more than the budget has left. The surplus is not evaluated but
    marked as infeasible, so that the algorithm ends its step as usual and discards it.
    """

    def __init__(self, problem: LocationProblem, meter: Meter) -> None:
        self.problem, self.meter = problem, meter

    def evaluate_all(self, jobs: Sequence[Any], **_: Any) -> Sequence[Any]:
        solutions = [job.solution for job in jobs]
        paid = solutions[: self.meter.remaining]
        self.problem.evaluate_all(paid)
        self.meter.evaluations += len(paid)
        for solution in solutions[len(paid) :]:
            _score(solution, _UNPAID, _UNPAID, _UNPAID)
        return jobs


def _score(solution: Solution, violation: float, transport: float, repulsion: float) -> None:
    solution.objectives._data, solution.constraints._data = [transport, repulsion], [violation]
    solution.constraint_violation, solution.feasible, solution.evaluated = violation, violation == 0, True


def rows_of(solutions: Iterable[Solution], facilities: int) -> Floats:
    rows = [
        (solution.constraint_violation, *solution.objectives._data, *solution.variables._data)
        for solution in solutions
        if solution.evaluated
    ]
    return np.array(rows, dtype=float).reshape(-1, row_width(facilities))
