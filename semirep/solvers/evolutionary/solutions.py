"""Platypus solutions: copying them quickly, and reading them into arrays."""

import copy
from collections.abc import Iterable
from typing import Any

import numpy as np
from platypus import Direction, FixedLengthArray, Generator, Problem, RandomGenerator, Solution

from semirep.jit import Floats

_ARRAYS = ("variables", "objectives", "constraints")
_IMMUTABLE = (float, int, bool, str, type(None))


class RealSolution(Solution):
    """A solution of real variables. Every Platypus operator begins with `deepcopy`, which is quick here."""

    # Platypus's `__setattr__` checks every assignment for an overwritten array, which takes as long as an evaluation.
    __setattr__ = object.__setattr__

    def __deepcopy__(self, memo: dict[int, Any]) -> "RealSolution":
        twin = memo[id(self)] = offspring_of(self)
        for name, value in vars(self).items():
            if name != "problem" and name not in _ARRAYS:
                setattr(twin, name, value if isinstance(value, _IMMUTABLE) else copy.deepcopy(value, memo))
        return twin


class RealGenerator(RandomGenerator):
    def generate(self, problem: Problem) -> RealSolution:
        return offspring_of(super().generate(problem))


def offspring_of(parent: Solution) -> RealSolution:
    """Return an unevaluated copy, without the parent's rank, crowding or fitness."""
    child = RealSolution.__new__(RealSolution)
    child.problem = parent.problem
    child.variables = _copied(parent.variables)
    child.objectives = _copied(parent.objectives)
    child.constraints = _copied(parent.constraints)
    child.constraint_violation = parent.constraint_violation
    child.evaluated = False
    return child


def _copied(array: FixedLengthArray) -> FixedLengthArray:
    twin = FixedLengthArray.__new__(FixedLengthArray)
    twin._size, twin._data, twin.convert = array._size, array._data[:], None
    return twin


def signs_of(problem: Problem) -> list[float]:
    """Return the sign by which each objective must be multiplied so that it is minimised."""
    return [-1.0 if direction == Direction.MAXIMIZE else 1.0 for direction in problem.directions]


def scores_of(problem: Problem, solutions: Iterable[Solution]) -> Floats:
    """Return a row for each solution: its violation, then its objectives with the signs for minimising."""
    flat: list[float] = []
    for solution in solutions:
        flat.append(solution.constraint_violation)
        flat += solution.objectives._data
    scores: Floats = np.array(flat, dtype=float).reshape(-1, 1 + problem.nobjs) * [1.0, *signs_of(problem)]
    return scores


class StartingGenerator(Generator):
    """Generates the given plans first, and then defers to another generator."""

    def __init__(self, plans: Floats, then: Generator) -> None:
        self.waiting, self.then = plans.tolist()[::-1], then

    def generate(self, problem: Problem) -> Solution:
        return solution_at(problem, self.waiting.pop()) if self.waiting else self.then.generate(problem)


def solution_at(problem: Problem, variables: list[float]) -> RealSolution:
    solution = RealSolution(problem)
    solution.variables[:] = variables
    return solution
