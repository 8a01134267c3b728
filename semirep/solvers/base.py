"""What every solver takes and gives, and the meter that holds it to its budget."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.jit import Floats, solver_clock
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION
from semirep.model.front import Front
from semirep.model.instance import Instance

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Budget:
    """A run ends at whichever limit comes first. None is no limit."""

    evaluations: int | None = 25_000
    seconds: float | None = None

    def __post_init__(self) -> None:
        if self.evaluations is not None:
            check_number("budget.evaluations", self.evaluations, 1, limits.EVALUATIONS, whole=True)
        if self.seconds is not None:
            check_number("budget.seconds", self.seconds, 0, above=True)


UNLIMITED = Budget(None, None)


class Snapshot(NamedTuple):
    """Transport and repulsion of the feasible sites that a solver held after so many evaluations."""

    evaluations: int
    values: Floats


@dataclass(frozen=True, eq=False)
class Result:
    front: Front
    evaluations: int
    seconds: float
    """The solver's alone, compilation excluded."""
    proved_epsilon: float | None = None
    """From the exact solver: no feasible site beats `whole_front` by more than this share of its ranges."""
    whole_front: Front | None = None
    """From the exact solver: its front before thinning."""
    history: tuple[Snapshot, ...] = ()


class Meter:
    """Counts a run's evaluations and seconds, and takes ten snapshots for each tenfold of evaluations."""

    def __init__(self, budget: Budget, progress: Progress | None = None) -> None:
        self.limit = int(budget.evaluations or limits.EVALUATIONS)
        self.evaluations = 0
        self.checkpoint = 100
        self._seconds = budget.seconds or math.inf
        self._progress = progress
        self._history: list[Snapshot] = []
        self._started = solver_clock()

    @property
    def remaining(self) -> int:
        return self.limit - self.evaluations

    @property
    def seconds(self) -> float:
        return solver_clock() - self._started

    @property
    def spent(self) -> bool:
        return self.remaining <= 0 or (self.evaluations > 0 and self.seconds >= self._seconds)

    def observe(self, current_rows: Callable[[], Floats]) -> None:
        """Call between steps. The rows are asked for only when a snapshot is due."""
        if self.evaluations >= self.checkpoint:
            rows = current_rows()
            values = rows[rows[:, VIOLATION] == 0, TRANSPORT : REPULSION + 1]
            self._history.append(Snapshot(self.evaluations, values))
            self.checkpoint = round(10 ** (math.floor(10 * math.log10(self.evaluations + 1) + 1) / 10))
        if self._progress:
            self._progress(min(max(self.evaluations / self.limit, self.seconds / self._seconds), 1.0))

    def result(self, front: Front) -> Result:
        if not len(front):
            raise SemirepError(
                f"the search found no feasible site in {self.evaluations:,} evaluations, though some may exist: "
                "raise budget.evaluations, or use algorithm=exact"
            )
        earlier = [snapshot for snapshot in self._history if snapshot.evaluations < self.evaluations]
        history = (*earlier, Snapshot(self.evaluations, front.values))
        return Result(front, self.evaluations, self.seconds, history=history)


class Solver(ABC):
    """An algorithm with its settings. Making one checks them; nothing is compiled before `solve`."""

    def solve(self, instance: Instance, budget: Budget, seed: int, progress: Progress | None = None) -> Result:
        check_number("seed", seed, 0, limits.SEED + limits.REPEATS, whole=True)
        self.check(budget, constrained=bool(instance.constraints))
        instance.arrays  # noqa: B018  The index belongs to the instance, so it is built off the clock.
        return self.search(instance, Meter(budget, progress), int(seed))

    def check(self, budget: Budget, *, constrained: bool) -> None:
        """Refuse a job that this solver cannot do. `constrained`: the instance has analytic constraints."""
        if budget == UNLIMITED:
            raise SemirepError("this algorithm never ends by itself: set budget.evaluations or budget.seconds")

    @abstractmethod
    def search(self, instance: Instance, meter: Meter, seed: int) -> Result: ...
