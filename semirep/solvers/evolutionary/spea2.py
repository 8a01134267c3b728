"""SPEA2: Zitzler, Laumanns and Thiele, TIK report, ETH Zurich, 2001."""

import math

import platypus
from platypus import GAOperator, Problem, Solution

from semirep.solvers.evolutionary.budgeted import Budgeted, breed, require_two_objectives
from semirep.solvers.evolutionary.operators import SBX, PolynomialMutation, Tournament
from semirep.solvers.evolutionary.solutions import RealGenerator, scores_of
from semirep.solvers.genetics.strength import spea2_survivors


class SPEA2(Budgeted, platypus.SPEA2):
    """Platypus's SPEA2 with an archive of its own size, `k=1` as the nearest neighbour, and normalised distances.

    As in Platypus, `population` holds the archive.
    """

    def __init__(
        self,
        problem: Problem,
        population_size: int = 100,
        archive_size: int = 100,
        k: int | None = None,
        normalise: bool = True,
        crossover: platypus.Variator | None = None,
        mutation: platypus.Mutation | None = None,
        selection: platypus.Selector | None = None,
        evaluator: platypus.Evaluator | None = None,
    ) -> None:
        require_two_objectives(problem, "SPEA2")
        self.crossover, self.mutation = crossover or SBX(), mutation or PolynomialMutation()
        variator = GAOperator(self.crossover, self.mutation)
        k = math.isqrt(population_size + archive_size) if k is None else k
        super().__init__(problem, population_size, RealGenerator(), variator, k=k, evaluator=evaluator)
        self.archive_size, self.normalise = archive_size, normalise
        self.selection = selection or Tournament()

    def initialize(self) -> None:
        first = self.evaluated([self.generator.generate(self.problem) for _ in range(self.population_size)])
        self.population = self._truncate(first, self.archive_size)

    def iterate(self) -> None:
        offspring = breed(self.population, self.selection, self.variator, self.population_size)
        self.population = self._truncate(self.population + self.evaluated(offspring), self.archive_size)

    def _truncate(self, solutions: list[Solution], size: int) -> list[Solution]:
        """Return the next archive and set its fitness. One kernel does both, and skips densities that cannot matter."""
        survivors, fitness = spea2_survivors(scores_of(self.problem, solutions), size, self.k, self.normalise)
        archive = [solutions[index] for index in survivors.tolist()]
        for solution, value in zip(archive, fitness[survivors].tolist(), strict=True):
            solution.fitness = value
        return archive
