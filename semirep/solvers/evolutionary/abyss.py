"""AbYSS: Nebro and others, IEEE Transactions on Evolutionary Computation 12(4), 2008."""

import copy
import math
import operator
import random
from dataclasses import dataclass, field

import platypus
from platypus import Problem, Real, Solution

from semirep.errors import SemirepError
from semirep.solvers.evolutionary.archives import CrowdingArchive, Member, SortedArchive, dominates
from semirep.solvers.evolutionary.budgeted import Budgeted
from semirep.solvers.evolutionary.operators import SBX, PolynomialMutation
from semirep.solvers.evolutionary.reference_set import ReferenceSet
from semirep.solvers.evolutionary.solutions import RealSolution, signs_of
from semirep.solvers.settings import check_ranges


@dataclass
class _Round:
    """A round in progress. Solutions move between its lists as the budget allows, so a later `run` can resume it."""

    is_restart: bool
    unevaluated: list[Solution]
    finished: list[Member] = field(default_factory=list)
    unimproved: list[Member] = field(default_factory=list)


class AbYSS(Budgeted):
    """Archive-based hybrid scatter search, for any Platypus problem with real variables.

    With many variables some child nearly always improves RefSet1, so the pairs never run out, the archive is never
    fed back, and the front shrinks. So the search also restarts after `restart_after` rounds. Set that to None for
    the published algorithm.

    `result` holds the archive, or RefSet1 while nothing feasible is known. A solution with a NaN is the worst of all.

    Args:
        problem: What to solve.
        population_size: The solutions from which the reference sets are built, at the start and at each restart.
        refset1_size, refset2_size: How many of the best, and how many of the most distant, are combined in pairs.
        archive_size: The most solutions in the result.
        subranges: The parts of each variable's range among which new solutions are spread.
        improvement_rounds: The mutations tried on each new solution.
        crossover, mutation, evaluator: Platypus's; by default SBX and polynomial mutation, in this process.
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
        self._round: _Round | None = None
        self._signs = signs_of(problem)

    @property
    def result(self) -> list[Solution]:
        archive, reference_set = self.archive, self.reference_set
        if self._round:  # include the unfinished round, on copies so that the search is not disturbed
            archive, reference_set = copy.deepcopy((archive, reference_set))
            reference_set = self._take_in(self._round, reference_set, archive)
        members = archive.members or (reference_set.best if reference_set else [])
        return [member.solution for member in members if member.violation < math.inf]

    def step(self) -> None:
        """Make one round of combinations, or restart if no pair is new (algorithm 10 of the thesis)."""
        self._round = current = self._round or self._next_round()
        evaluated = self.members(current.unevaluated)
        del current.unevaluated[: len(evaluated)]
        current.unimproved += evaluated
        left = self.evaluation_limit - self.nfe
        charge_evaluations = math.ceil(left / self.improvement_rounds) if self.improvement_rounds else None
        improved = self.improve(current.unimproved[:charge_evaluations])
        del current.unimproved[: len(improved)]
        current.finished += improved
        if not current.unevaluated and not current.unimproved:
            self.reference_set, self._round = self._take_in(current, self.reference_set, self.archive), None

    def _next_round(self) -> _Round:
        if self.reference_set and self._rounds != self.restart_after and (pairs := self.reference_set.new_pairs()):
            self._rounds += 1
            return _Round(False, [child for one, other in pairs for child in self.combine(one, other)])
        self._rounds, inherited = 0, self.restart()
        return _Round(True, [self.diversify() for _ in range(self.population_size - len(inherited))], inherited)

    def _take_in(self, done: _Round, reference_set: ReferenceSet | None, archive: CrowdingArchive) -> ReferenceSet:
        members = done.finished + done.unimproved
        if done.is_restart or reference_set is None:
            return ReferenceSet(members, (self.refset1_size, self.refset2_size), archive)
        for member in members:
            reference_set.update(member)
        return reference_set

    def restart(self) -> list[Member]:
        """Return what a new population inherits: RefSet1, and up to half a population of the least crowded archived."""
        population = list(self.reference_set.best) if self.reference_set else []
        present = {member.values for member in population}
        archived = [member for member in self.archive.least_crowded() if member.values not in present]
        return population + archived[: min(self.population_size // 2, self.population_size - len(population))]

    def diversify(self) -> Solution:
        """Return a new solution. Each variable comes from a sub-range, and rarely used sub-ranges are more likely."""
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
        """Run a (1 + 1) search from each member (algorithm 7). All advance together, so each round is one batch."""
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
        members = []
        for solution in self.evaluated(solutions):
            violation = solution.constraint_violation
            values = tuple(map(operator.mul, self._signs, solution.objectives._data))
            if math.isnan(sum(values, violation)):
                violation, values = math.inf, (0.0,) * len(values)
            members.append(Member(violation, values, tuple(solution.variables._data), solution))
        return members
