"""NSGA-II: Deb and others, IEEE Transactions on Evolutionary Computation 6(2), 2002."""

import platypus
from platypus import GAOperator, Problem, Solution

from semirep.solvers.evolutionary.budgeted import Budgeted, breed, require_two_objectives
from semirep.solvers.evolutionary.operators import (
    SBX,
    CrowdedTournament,
    DistinctChildren,
    PolynomialMutation,
    Tournament,
)
from semirep.solvers.evolutionary.solutions import RealGenerator, scores_of
from semirep.solvers.genetics.ranking import nsga2_survivors


class NSGAII(Budgeted, platypus.NSGAII):
    """Platypus's NSGA-II with the paper's tournament, by rank and then crowding, and an O(n log n) sort.

    With more than two variables, that tournament loses the ends of the front. This class then follows pymoo: the
    tournament is by dominance and then crowding, and a child that copies a parent is mutated again.
    """

    def __init__(
        self,
        problem: Problem,
        population_size: int = 100,
        crossover: platypus.Variator | None = None,
        mutation: platypus.Mutation | None = None,
        selection: platypus.Selector | None = None,
        evaluator: platypus.Evaluator | None = None,
    ) -> None:
        require_two_objectives(problem, "NSGA-II")
        self.crossover, self.mutation = crossover or SBX(), mutation or PolynomialMutation()
        self.selection = selection or Tournament()
        selector, variator = self.selection, GAOperator(self.crossover, self.mutation)
        if problem.nvars > 2:
            variator = DistinctChildren(self.crossover, self.mutation)
            if type(selector) is Tournament and selector.by == "fitness":
                selector = CrowdedTournament(selector.tournament_size)
        super().__init__(problem, population_size, RealGenerator(), selector, variator, evaluator=evaluator)

    def initialize(self) -> None:
        self.survive(self.evaluated([self.generator.generate(self.problem) for _ in range(self.population_size)]))

    def iterate(self) -> None:
        offspring = breed(self.population, self.selector, self.variator, self.population_size)
        self.survive(self.population + self.evaluated(offspring))

    def survive(self, candidates: list[Solution]) -> None:
        survivors, fitness = nsga2_survivors(scores_of(self.problem, candidates), self.population_size)
        self.population: list[Solution] = [candidates[index] for index in survivors.tolist()]
        for solution, value in zip(self.population, fitness[survivors].tolist(), strict=True):
            # The fitness is rank + 1 / (2 + crowding); Platypus's selectors look for the two parts.
            solution.fitness, solution.rank = value, int(value)
            solution.crowding_distance = 1 / (value % 1) - 2 if value % 1 else float("inf")
