"""Platypus operators that follow the papers. Any other Platypus operator can stand in for them."""

import random
from collections.abc import Sequence

import platypus
from platypus import ParetoDominance, Real, Solution

from semirep.errors import SemirepError, brief
from semirep.solvers.evolutionary.solutions import offspring_of
from semirep.solvers.genetics.sbx_and_mutation import MOST_REMUTATIONS, polynomial_step, sbx_children
from semirep.solvers.settings import check_ranges


class SBX(platypus.SBX):
    """Simulated binary crossover. Platypus's skips a variable whenever the first parent's value is the larger."""

    def __init__(self, probability: float = 0.9, distribution_index: float = 20.0) -> None:
        check_ranges("crossover", {"probability": probability, "distribution_index": distribution_index})
        super().__init__(float(probability), float(distribution_index))

    def evolve(self, parents: Sequence[Solution]) -> list[Solution]:
        children = [offspring_of(parents[0]), offspring_of(parents[1])]
        if random.random() < self.probability:
            first, second = children[0].variables._data, children[1].variables._data
            for variable, kind in enumerate(parents[0].problem.types._data):
                if random.random() < 0.5 and isinstance(kind, Real):
                    first[variable], second[variable] = self.sbx_crossover(
                        first[variable], second[variable], kind.min_value, kind.max_value
                    )
        return children

    def sbx_crossover(self, x1: float, x2: float, lb: float, ub: float) -> tuple[float, float]:
        if x1 == x2:
            return x1, x2
        low, high = (x1, x2) if x1 < x2 else (x2, x1)
        low, high = sbx_children(low, high, lb, ub, self.distribution_index, random.random())
        return (low, high) if random.random() < 0.5 else (high, low)


class PolynomialMutation(platypus.PM):
    """Polynomial mutation. `probability` applies to each variable, and None means 1 / n for n variables.

    It is stored as a float, because Platypus reads the integer 1 as 1 / n, and 1.0 as every variable.
    """

    def __init__(self, probability: float | None = None, distribution_index: float = 20.0) -> None:
        check_ranges("mutation", {"probability": probability or 0, "distribution_index": distribution_index})
        super().__init__(None if probability is None else float(probability), float(distribution_index))

    def probability_for(self, variables: int) -> float:
        return 1 / variables if self.probability is None else float(self.probability)

    def mutate(self, parent: Solution) -> Solution:
        child = offspring_of(parent)
        values = child.variables._data
        probability = self.probability_for(len(values))
        for variable, kind in enumerate(parent.problem.types._data):
            if random.random() < probability and isinstance(kind, Real):
                values[variable] = polynomial_step(
                    values[variable], kind.min_value, kind.max_value, self.distribution_index, random.random()
                )
        return child


class WithProbability(platypus.Variator):
    """Applies a crossover that has no probability of its own with this one, and otherwise copies the parents."""

    def __init__(self, variator: platypus.Variator, probability: float) -> None:
        super().__init__(variator.arity)
        self.variator, self.probability = variator, probability

    def evolve(self, parents: Sequence[Solution]) -> list[Solution]:
        if random.random() < self.probability:
            try:
                return list(self.variator.evolve(list(parents)))
            except (platypus.PlatypusError, ZeroDivisionError):
                pass  # PCX and UNDX cannot span a direction between parents that coincide.
        return [offspring_of(parent) for parent in parents[:2]]


class Tournament(platypus.TournamentSelector):
    """The best of `size` drawn with replacement, `by` the algorithm's own fitness or by dominance alone."""

    def __init__(self, size: int = 2, by: str = "fitness") -> None:
        check_ranges("selection", {"size": size})
        if by not in ("fitness", "dominance"):
            raise SemirepError(f"selection.by must be fitness or dominance, not {brief(by)}")
        super().__init__(size, ParetoDominance())
        self.by = by

    def select(self, n: int, population: Sequence[Solution]) -> list[Solution]:
        return [self.select_one(population) for _ in range(n)]

    def select_one(self, population: Sequence[Solution]) -> Solution:
        count = len(population)
        winner = population[int(random.random() * count)]
        for _ in range(self.tournament_size - 1):
            rival = population[int(random.random() * count)]
            if self.beats(rival, winner):
                winner = rival
        return winner

    def beats(self, rival: Solution, winner: Solution) -> bool:
        if self.by == "fitness":
            return bool(rival.fitness < winner.fitness)
        return bool(self.dominance.compare(rival, winner) < 0)


class CrowdedTournament(Tournament):
    """A tournament that is decided by dominance or, if neither solution dominates, by crowding distance."""

    def beats(self, rival: Solution, winner: Solution) -> bool:
        order = self.dominance.compare(rival, winner)
        return bool(order < 0 if order else rival.crowding_distance > winner.crowding_distance)


class DistinctChildren(platypus.GAOperator):
    """Crossover and mutation, and more mutation for a child that is still a copy of a parent."""

    def evolve(self, parents: Sequence[Solution]) -> list[Solution]:
        known, children = [parent.variables._data for parent in parents], []
        for child in super().evolve(parents):
            for _ in range(MOST_REMUTATIONS):
                if child.variables._data not in known:
                    break
                child = self.mutation.mutate(child)
            children.append(child)
        return children
