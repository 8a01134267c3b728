"""The compiled twin of a Platypus solver: the same settings, checked and filled in by the same code."""

from collections.abc import Callable
from typing import Any

import numpy as np

from semirep.errors import SemirepError
from semirep.model.evaluation import row_width
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.base import Budget, Meter, Result, Solver
from semirep.solvers.compiled.abyss import AbyssSettings, AbyssState, advance_abyss
from semirep.solvers.compiled.archive import Archive, empty_archive
from semirep.solvers.compiled.nsga2 import advance_nsga2
from semirep.solvers.compiled.reference_set import empty_refset
from semirep.solvers.compiled.spea2 import Spea2Settings, advance_spea2
from semirep.solvers.compiled.variation import Operators, Population, empty_population
from semirep.solvers.evolutionary.abyss import AbYSS
from semirep.solvers.evolutionary.nsga2 import NSGAII
from semirep.solvers.evolutionary.operators import SBX, PolynomialMutation, Tournament
from semirep.solvers.evolutionary.solver import PlatypusSolver
from semirep.solvers.evolutionary.spea2 import SPEA2

ALGORITHMS = (NSGAII, SPEA2, AbYSS)
# Pairs of a site and a city between two looks at the clock: about 10 ms.
_SLICE = 5_000_000


class CompiledSolver(Solver):
    def __init__(self, twin: PlatypusSolver) -> None:
        self.algorithm = twin.configured
        _check_operators(self.algorithm)

    def check(self, budget: Budget, *, constrained: bool, facilities: int) -> None:
        super().check(budget, constrained=constrained, facilities=facilities)
        if constrained:
            raise SemirepError("engine=compiled cannot call analytic constraints: use engine=platypus")

    def search(self, instance: Instance, meter: Meter, seed: int) -> Result:
        advance, state, settings, holder = _start(self.algorithm, instance.facilities)
        operators = _operators_of(self.algorithm, instance.facilities)
        rng = np.random.default_rng(seed)
        longest = max(_SLICE // (len(instance.cities) * instance.facilities + 500), 1)
        while not meter.spent:
            goal = min(meter.checkpoint - meter.evaluations, meter.remaining, longest)
            meter.evaluations += advance(state, settings, instance.arrays, operators, rng, goal, meter.remaining)
            meter.observe(lambda: holder.rows[: holder.size[0]])
        return meter.result(Front.of_rows(holder.rows[: holder.size[0]]))


def _start(algorithm: Any, facilities: int) -> tuple[Callable[..., int], Any, Any, Population | Archive]:
    """The loop, its empty state, its settings, and the part of the state that holds the result."""
    size, width = int(algorithm.population_size), row_width(facilities)
    if type(algorithm) is NSGAII:
        population = empty_population(2 * size, width)
        return advance_nsga2, population, size, population
    if type(algorithm) is SPEA2:
        archive = empty_population(size + algorithm.archive_size, width)
        settings = Spea2Settings(size, int(algorithm.archive_size), int(algorithm.k), bool(algorithm.normalise))
        return advance_spea2, archive, settings, archive
    refsets = empty_refset(algorithm.refset1_size, width), empty_refset(algorithm.refset2_size, width)
    frequency, rounds = np.zeros((2 * facilities, algorithm.subranges), np.int64), np.zeros(1, np.int64)
    search = AbyssState(*refsets, empty_archive(algorithm.archive_size, width), frequency, rounds)
    steps = AbyssSettings(size, int(algorithm.improvement_rounds), int(algorithm.restart_after or -1))
    return advance_abyss, search, steps, search.archive


def _check_operators(algorithm: Any) -> None:
    crossover, mutation = algorithm.crossover, algorithm.mutation
    selection: Any = getattr(algorithm, "selection", Tournament())
    for role, operator, offered in (
        ("crossover", crossover, SBX),
        ("mutation", mutation, PolynomialMutation),
        ("selection", selection, Tournament),
    ):
        if type(operator) is not offered:
            name = type(getattr(operator, "variator", operator)).__name__
            raise SemirepError(f"engine=compiled has no {role} {name}, only {offered.__name__}: use engine=platypus")


def _operators_of(algorithm: Any, facilities: int) -> Operators:
    crossover, mutation = algorithm.crossover, algorithm.mutation
    selection: Any = getattr(algorithm, "selection", Tournament())
    is_nsga2_on_plans = type(algorithm) is NSGAII and facilities > 1
    return Operators(
        crossover.probability,
        crossover.distribution_index,
        mutation.probability_for(2 * facilities),
        mutation.distribution_index,
        int(selection.tournament_size),
        by_dominance=selection.by == "dominance" or is_nsga2_on_plans,
        then_by_crowding=selection.by == "fitness" and is_nsga2_on_plans,
        no_copies=is_nsga2_on_plans,
    )
