"""An instance as a Platypus problem, evaluated in batches and never beyond the budget."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from platypus import Evaluator, Problem, Real, Solution

from semirep.jit import Floats
from semirep.model.evaluation import X, row_width
from semirep.model.instance import Instance
from semirep.solvers.meter import UNLIMITED, UNPAID, Meter


class LocationProblem(Problem):
    """Variables x and y for each facility; two objectives, transport and repulsion; one constraint, the violation."""

    def __init__(self, instance: Instance, meter: Meter | None = None) -> None:
        super().__init__(2 * instance.facilities, 2, 1)
        self.instance, self.meter = instance, meter or Meter(UNLIMITED)
        self.was_called_directly = False
        """Whether some code, such as a local search, has called `solution.evaluate()`."""
        self.types[:] = list(map(Real, instance.arrays.lower, instance.arrays.upper)) * instance.facilities
        self.constraints[:] = "<=0"

    def evaluate(self, solution: Solution) -> None:
        self.was_called_directly = True
        self.evaluate_all([solution])

    def evaluate_all(self, solutions: Sequence[Solution]) -> None:
        """Evaluate the solutions and count them. Every evaluation passes through here.

        An algorithm that is not ours may ask for more than the budget has left. The surplus is not evaluated but
        marked as infeasible, so that the algorithm ends its step as usual and discards it.
        """
        paid = solutions[: self.meter.remaining]
        rows = self.instance.scored([value for solution in paid for value in solution.variables._data])
        self.meter.evaluations += len(paid)
        for solution, (violation, transport, repulsion) in zip(paid, rows[:, :X].tolist(), strict=True):
            _score(solution, violation, transport, repulsion)
        for solution in solutions[len(paid) :]:
            _score(solution, UNPAID, UNPAID, UNPAID)

    def __deepcopy__(self, memo: dict[int, Any]) -> "LocationProblem":
        """Return the problem itself, because a copy would count evaluations on a separate meter."""
        return self


class BatchEvaluator(Evaluator):
    """Evaluates a generation in one call of the kernel."""

    def __init__(self, problem: LocationProblem) -> None:
        self.problem = problem

    def evaluate_all(self, jobs: Sequence[Any], **_: Any) -> Sequence[Any]:
        self.problem.evaluate_all([job.solution for job in jobs])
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
