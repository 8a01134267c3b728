"""What our Platypus algorithms share: exact budgets, and the breeding of one generation."""

import sys
from collections.abc import Callable, Sequence
from typing import Any

from platypus import Algorithm, Problem, Selector, Solution, Variator

from semirep.errors import SemirepError


class Budgeted(Algorithm):
    """`run(n)` makes exactly n evaluations, and `nfe` counts only those that were made."""

    evaluation_limit = sys.maxsize

    def run(self, condition: Any, callback: Callable[[Algorithm], None] | None = None) -> None:
        if not isinstance(condition, int):
            super().run(condition, callback)
            return
        self.evaluation_limit = self.nfe + condition
        try:
            super().run(condition, callback)
        finally:
            del self.evaluation_limit

    def evaluated(self, solutions: Sequence[Solution]) -> list[Solution]:
        """Evaluate and return as many solutions as the budget pays for. Each costs one evaluation, as in the papers."""
        charge_evaluations = list(solutions[: self.evaluation_limit - self.nfe])
        for solution in charge_evaluations:
            solution.evaluated = False
        self.evaluate_all(charge_evaluations)
        return charge_evaluations


def breed(parents: Sequence[Solution], selector: Selector, variator: Variator, count: int) -> list[Solution]:
    offspring: list[Solution] = []
    while len(offspring) < count:
        offspring += variator.evolve(selector.select(variator.arity, parents))
    return offspring[:count]


def require_two_objectives(problem: Problem, algorithm: str) -> None:
    if problem.nobjs != 2:
        raise SemirepError(f"this {algorithm} sorts two objectives, not {problem.nobjs}: use Platypus's own")
