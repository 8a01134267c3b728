"""A run's budget, and the meter that holds a solver to it and reports how far it is."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from semirep import limits
from semirep.errors import check_number
from semirep.jit import Floats, solver_clock
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION
from semirep.model.front import Front
from semirep.plural import count
from semirep.solvers.results import NoFeasiblePlan, Result, Snapshot

Progress = Callable[[float], bool | None]
"""A function that receives the share of the run that is done. It may return True to stop the run early."""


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
UNPAID = limits.MAGNITUDE**3
"""The violation and both objectives of a plan that the budget did not pay for."""


@dataclass(frozen=True, eq=False)
class Step:
    """What a callback is shown between two steps of a run."""

    evaluations: int
    seconds: float
    front: Front
    """The feasible plans that the solver holds now. At first there may be none."""


Callback = Callable[[Step], object]
Tell = Callable[[str], None]
"""A function that shows the user a line on how a long run is getting on."""


def tell_nobody(line: str) -> None:
    pass


class Meter:
    """Counts a run's evaluations and seconds, and takes ten snapshots for each tenfold increase in evaluations."""

    def __init__(
        self,
        budget: Budget,
        progress: Progress | None = None,
        callback: Callback | None = None,
        tell: Tell = tell_nobody,
    ) -> None:
        self.callback, self.tell = callback, tell
        self.limit = int(budget.evaluations or limits.EVALUATIONS)
        self.evaluations = 0
        self.checkpoint = 100
        self.ran_out_of_time = False
        """Whether the time limit or a request to stop has ended any stage of the run."""
        self._seconds = budget.seconds or math.inf
        self._progress = progress
        self._told_to_stop = False
        self._shown_instead: Floats | None = None
        self._history: list[Snapshot] = []
        self._history_seconds: list[float] = []
        self._warnings: list[str] = []
        self._started = solver_clock()

    @property
    def remaining(self) -> int:
        return self.limit - self.evaluations

    @property
    def seconds(self) -> float:
        return solver_clock() - self._started

    @property
    def seconds_left(self) -> float:
        return max(self._seconds - self.seconds, 0.0)

    @property
    def spent(self) -> bool:
        return self.remaining <= 0 or self.out_of_time

    @property
    def out_of_time(self) -> bool:
        is_out = self._told_to_stop or (self.evaluations > 0 and self.seconds >= self._seconds)
        self.ran_out_of_time |= is_out
        return is_out

    @property
    def share_spent(self) -> float:
        return min(max(self.evaluations / self.limit, self.seconds / self._seconds), 1.0)

    @contextmanager
    def part(self, share: float) -> Iterator[None]:
        """Limit the run to a share of its whole budget within this block, so that later stages get their turn."""
        whole = self.limit, self._seconds
        self.limit, self._seconds = math.ceil(share * self.limit), share * self._seconds
        try:
            yield
        finally:
            self.limit, self._seconds = whole

    @contextmanager
    def showing(self, rows: Floats) -> Iterator[None]:
        """Show these rows to the history and the callback within this block, whose stage solves another problem."""
        self._shown_instead = rows
        try:
            yield
        finally:
            self._shown_instead = None

    def observe(self, current_rows: Callable[[], Floats], share_done: float = 0.0) -> None:
        """Call between steps. The rows are asked for only when a snapshot is due.

        `share_done` is for a solver that ends by itself, and can tell how far it is.
        """
        if self._shown_instead is not None:
            current_rows = self._shown_instead.view
        if self.evaluations >= self.checkpoint:
            rows = current_rows()
            values = rows[rows[:, VIOLATION] == 0, TRANSPORT : REPULSION + 1]
            self._history.append(Snapshot(self.evaluations, values))
            self._history_seconds.append(self.seconds)
            self.checkpoint = round(10 ** (math.floor(10 * math.log10(self.evaluations + 1) + 1) / 10))
        if self._progress and self._progress(max(self.share_spent, share_done)):
            self._told_to_stop = True
        if self.callback and not self._told_to_stop:
            self._told_to_stop = bool(
                self.callback(Step(self.evaluations, self.seconds, Front.of_rows(current_rows())))
            )

    def warn(self, message: str) -> None:
        self._warnings.append(message)

    def forget_history(self) -> None:
        """Discard the snapshots, for a solver whose reported values proved false."""
        self._history, self._history_seconds = [], []

    def result(self, front: Front) -> Result:
        earlier = [snapshot for snapshot in self._history if snapshot.evaluations < self.evaluations]
        history = (*earlier, Snapshot(self.evaluations, front.values))
        times = (*self._history_seconds[: len(earlier)], self.seconds)
        result = Result(
            front, self.evaluations, times[-1], history=history, history_seconds=times, warnings=tuple(self._warnings)
        )
        if not len(front):
            what = "site" if front.plans.shape[1] == 1 else "plan"
            spent = count(self.evaluations, "evaluation")
            raise NoFeasiblePlan(
                f"the search found no feasible {what} in {spent}, though some may exist: "
                "raise budget.evaluations, or use algorithm=exact"
                + "".join(f". Also, {warning}" for warning in self._warnings),
                result,
            )
        return result
