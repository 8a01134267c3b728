"""The compiled twin of a Platypus solver: the same settings, checked and filled in by the same code."""

from collections.abc import Callable
from typing import Any

import numpy as np

from semirep.errors import SemirepError
from semirep.jit import Floats
from semirep.model.evaluation import row_width
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.base import Solver, evenly_chosen
from semirep.solvers.compiled.abyss import AbyssSettings, AbyssState, advance_abyss
from semirep.solvers.compiled.archive import Archive, empty_archive, offer
from semirep.solvers.compiled.nsga2 import advance_nsga2
from semirep.solvers.compiled.reference_set import empty_refset
from semirep.solvers.compiled.spea2 import Spea2Settings, advance_spea2
from semirep.solvers.compiled.variation import Operators, Population, empty_population, keep
from semirep.solvers.evolutionary.abyss import AbYSS
from semirep.solvers.evolutionary.nsga2 import NSGAII
from semirep.solvers.evolutionary.operators import SBX, PolynomialMutation, Tournament
from semirep.solvers.evolutionary.solver import PlatypusSolver
from semirep.solvers.evolutionary.spea2 import SPEA2
from semirep.solvers.genetics.ranking import nsga2_survivors
from semirep.solvers.genetics.strength import spea2_survivors
from semirep.solvers.meter import Budget, Meter
from semirep.solvers.results import Result

ALGORITHMS = (NSGAII, SPEA2, AbYSS)
# The clock is checked after about this many site-to-city distances, which take about 10 ms.
_DISTANCES_PER_SLICE = 5_000_000


class CompiledSolver(Solver):
    def __init__(self, twin: PlatypusSolver) -> None:
        self.algorithm = twin.configured
        self.start: Floats | None = None
        _check_operators(self.algorithm)

    @property
    def own_parts(self) -> tuple[type, ...]:
        return (type(self.algorithm),)

    def begin_from(self, plans: Floats) -> None:
        self.start = plans

    def check(self, budget: Budget, *, constrained: bool, facilities: int) -> None:
        super().check(budget, constrained=constrained, facilities=facilities)
        if constrained:
            raise SemirepError("engine=compiled cannot call analytic constraints: use engine=platypus")

    def search(self, instance: Instance, meter: Meter, seed: int) -> Result:
        advance, state, settings, holder = _start(self.algorithm, instance.facilities)
        operators = _operators_of(self.algorithm, instance.facilities)
        rng = np.random.default_rng(seed)
        longest = max(_DISTANCES_PER_SLICE // (instance.arrays.effort * instance.facilities + 500), 1)
        if meter.callback:  # a callback must see every generation
            longest = 1
        if self.start is not None:
            _begin_from(self.start, self.algorithm, holder, instance, meter, rng)
        while not meter.spent:
            goal = min(max(meter.checkpoint - meter.evaluations, 1), meter.remaining, longest)
            meter.evaluations += advance(state, settings, instance.arrays, operators, rng, goal, meter.remaining)
            meter.observe(lambda: holder.rows[: holder.size[0]])
        return meter.result(Front.of_rows(holder.rows[: holder.size[0]]))


def _start(algorithm: Any, facilities: int) -> tuple[Callable[..., int], Any, Any, Population | Archive]:
    """Return the algorithm's loop, its empty state, its settings, and the part of the state with the result."""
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


def _begin_from(
    plans: Floats,
    algorithm: Any,
    holder: Population | Archive,
    instance: Instance,
    meter: Meter,
    rng: np.random.Generator,
) -> None:
    """Put the plans into AbYSS's archive, or into a first population that is filled up with random plans."""
    if isinstance(holder, Archive):
        rows = instance.scored(evenly_chosen(plans, algorithm.archive_size)[: meter.remaining])
        for row in range(len(rows)):
            offer(holder, rows, row)
    else:
        size = int(algorithm.population_size)
        lower, upper = np.tile([instance.arrays.lower, instance.arrays.upper], instance.facilities)
        everyone = np.vstack([evenly_chosen(plans, size), rng.uniform(lower, upper, (size, len(lower)))])
        rows = instance.scored(everyone[: min(size, meter.remaining)])
        if type(algorithm) is SPEA2:
            chosen = spea2_survivors(rows, int(algorithm.archive_size), int(algorithm.k), bool(algorithm.normalise))
        else:
            chosen = nsga2_survivors(rows, size)
        holder.rows[: len(rows)] = rows
        keep(holder, *chosen, np.empty_like(rows))
    meter.evaluations += len(rows)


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
