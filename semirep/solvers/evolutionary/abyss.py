"""AbYSS: Nebro and others, IEEE Transactions on Evolutionary Computation 12(4), 2008."""

import operator
import random

import platypus
from platypus import Problem, Real, Solution

from semirep.errors import SemirepError
from semirep.solvers.evolutionary.archives import CrowdingArchive, Member, SortedArchive, dominates
from semirep.solvers.evolutionary.budgeted import Budgeted
from semirep.solvers.evolutionary.operators import SBX, PolynomialMutation
from semirep.solvers.evolutionary.reference_set import ReferenceSet
from semirep.solvers.evolutionary.solutions import RealSolution, signs_of
from semirep.solvers.settings import check_ranges


class AbYSS(Budgeted):
    """Archive-based hybrid scatter search, for any Platypus problem with real variables.

    With many variables some child nearly always improves RefSet1, so the pairs never run out, the archive is never
    fed back, and the front shrinks. Hence `restart_after` so many rounds; None is the published algorithm.

    `result` holds the archive; or RefSet1, while nothing feasible is known.
    """

    def __init__(
        self,
        problem: Problem,
        population_size: int = 20,
        refset1_size: int = 10,
        refset2_size: int = 10,
        archive_size: int = 100,
        subranges: int = 4,
        improvement_rounds: int = 1,
        restart_after: int | None = 15,
        crossover: platypus.Variator | None = None,
        mutation: platypus.Mutation | None = None,
        evaluator: platypus.Evaluator | None = None,
    ) -> None:
        super().__init__(problem, evaluator)
        self.population_size, self.archive_size = population_size, archive_size
        self.refset1_size, self.refset2_size = refset1_size, refset2_size
        self.subranges, self.improvement_rounds = subranges, improvement_rounds
        self.restart_after = restart_after
        check_ranges("algorithm", vars(self))
        self.crossover = crossover or SBX(probability=1.0)
        self.mutation = mutation or PolynomialMutation()
        if not all(type(kind) is Real for kind in problem.types):
            raise SemirepError("AbYSS needs a problem whose variables are all Real")
        if population_size < refset1_size + refset2_size:
            raise SemirepError("algorithm.population_size must be at least refset1_size + refset2_size")
        if self.crossover.arity != 2:
            raise SemirepError(f"AbYSS combines pairs, but this crossover takes {self.crossover.arity} parents")
        self.archive = (SortedArchive if problem.nobjs == 2 else CrowdingArchive)(archive_size)
        self.reference_set: ReferenceSet | None = None
        self.frequency = [[0] * subranges for _ in range(problem.nvars)]
        self._rounds = 0
        self._signs = signs_of(problem)

    @property
    def result(self) -> list[Solution]:
        members = self.archive.members or (self.reference_set.best if self.reference_set else [])
        return [member.solution for member in members]

    def step(self) -> None:
        """One round of combinations; or, when no pair is new, a restart (algorithm 10 of the thesis)."""
        if self.reference_set and self._rounds != self.restart_after and (pairs := self.reference_set.new_pairs()):
            self._rounds += 1
            children = [child for one, other in pairs for child in self.combine(one, other)]
            for member in self.improve(self.members(children)):
                self.reference_set.update(member)
        else:
            self._rounds = 0
            sizes = self.refset1_size, self.refset2_size
            self.reference_set = ReferenceSet(self.restart(), sizes, self.archive)

    def restart(self) -> list[Member]:
        """RefSet1, then up to half a population from the archive's least crowded, then new solutions."""
        population = list(self.reference_set.best) if self.reference_set else []
        present = {member.values for member in population}
        archived = [member for member in self.archive.least_crowded() if member.values not in present]
        population += archived[: min(self.population_size // 2, self.population_size - len(population))]
        fresh = [self.diversify() for _ in range(self.population_size - len(population))]
        return population + self.improve(self.members(fresh))

    def diversify(self) -> Solution:
        """Each variable from a sub-range, chosen in inverse proportion to how often it was chosen before."""
        solution = RealSolution(self.problem)
        for variable, (kind, counts) in enumerate(zip(self.problem.types, self.frequency, strict=True)):
            (chosen,) = random.choices(range(self.subranges), [1 / (1 + count) for count in counts])
            counts[chosen] += 1
            share = (chosen + random.random()) / self.subranges
            solution.variables[variable] = min(
                kind.min_value + share * (kind.max_value - kind.min_value), kind.max_value
            )
        return solution

    def combine(self, one: Member, other: Member) -> list[Solution]:
        return list(self.crossover.evolve([one.solution, other.solution]))

    def improve(self, members: list[Member]) -> list[Member]:
        """A (1 + 1) search from each member (algorithm 7). They go in step, so each round is one batch."""
        for _ in range(self.improvement_rounds):
            mutants = self.members([self.mutation.mutate(member.solution) for member in members])
            for index, (member, mutant) in enumerate(zip(members, mutants, strict=False)):
                if dominates(mutant, member):
                    members[index] = mutant
                elif not dominates(member, mutant) and not self.archive.dominates(mutant):
                    self.archive.offer(member)
                    members[index] = mutant
        return members

    def members(self, solutions: list[Solution]) -> list[Member]:
        return [
            Member(
                solution.constraint_violation,
                tuple(map(operator.mul, self._signs, solution.objectives._data)),
                tuple(solution.variables._data),
                solution,
            )
            for solution in self.evaluated(solutions)
        ]
