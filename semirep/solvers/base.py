"""What every solver takes and gives, and the meter that holds it to its budget."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.jit import Floats, solver_clock
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.model.subclasses import doubts_on_a_subclass
from semirep.solvers.programmes.feasibility import check_some_plan_serves_everyone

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
_WARM_UP = Budget(evaluations=250)
_warmed_up: set[object] = set()


class Snapshot(NamedTuple):
    """Transport and repulsion of the feasible plans that a solver held after so many evaluations."""

    evaluations: int
    values: Floats


class EndGaps(NamedTuple):
    """By what share of itself each end of a front may exceed the optimum. 0 means optimal, to one part in a million."""

    transport: float
    repulsion: float


@dataclass(frozen=True, eq=False)
class Result:
    """What a run found, and what that cost."""

    front: Front
    evaluations: int
    seconds: float
    """The time that the solver itself took, without compilation."""
    proved_epsilon: float | None = None
    """From the exact solver: no feasible plan beats `whole_front` by more than this share of its ranges."""
    whole_front: Front | None = None
    """From the exact solver: its front before thinning."""
    history: tuple[Snapshot, ...] = ()
    stopped: bool = False
    """From the exact solver: the clock or the user ended it early."""
    history_seconds: tuple[float, ...] = ()
    """When each snapshot of `history` was taken."""
    warnings: tuple[str, ...] = ()
    """What casts doubt on the run, such as values that proved false or an early stop."""
    end_gaps: EndGaps | None = None
    """From the exact solver on a list: how far the least transport and the least repulsion may be from optimal."""

    def __repr__(self) -> str:
        proof = "" if self.proved_epsilon is None else f", proved to ε = {self.proved_epsilon:.2g}"
        return f"<Result: {self.front!r} from {self.evaluations:,} evaluations in {self.seconds:.2g} s{proof}>"


class NoFeasiblePlan(SemirepError):
    """A run ended with no feasible plan. `result` says what it had spent, and its front is empty."""

    result: Result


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


def _tell_nobody(line: str) -> None:
    pass


class Meter:
    """Counts a run's evaluations and seconds, and takes ten snapshots for each tenfold increase in evaluations."""

    def __init__(
        self,
        budget: Budget,
        progress: Progress | None = None,
        callback: Callback | None = None,
        tell: Tell = _tell_nobody,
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
            error = NoFeasiblePlan(
                f"the search found no feasible {what} in {self.evaluations:,} evaluations, though some may exist: "
                "raise budget.evaluations, or use algorithm=exact"
                + "".join(f". Also, {warning}" for warning in self._warnings)
            )
            error.result = result
            raise error
        return result


class Solver(ABC):
    """An algorithm with its settings. Making one checks them; nothing is compiled before `solve`."""

    is_its_own_reference: ClassVar[bool] = False
    """Whether the solver's front serves as its reference, so that a run stopped early can be measured at once."""
    is_seeded: ClassVar[bool] = True
    """Whether the seed decides a run, so that a job can take over the runs of an earlier one."""

    def solve(
        self,
        instance: Instance,
        budget: Budget,
        seed: int,
        progress: Progress | None = None,
        callback: Callback | None = None,
        tell: Tell = _tell_nobody,
    ) -> Result:
        check_number("seed", seed, 0, limits.SEED + limits.REPEATS, whole=True)
        self.check(budget, constrained=bool(instance.constraints), facilities=instance.facilities)
        instance.arrays  # noqa: B018  The index belongs to the instance, so it is built off the clock.
        instance.check_plans_can_exist()
        check_some_plan_serves_everyone(instance, budget.seconds or math.inf)
        self._warm_up(instance)
        raised: list[Exception] = []

        def shown(step: Step) -> object:
            try:
                return callback and callback(replace(step, front=placed(instance, step.front)))
            except Exception as error:  # the caller's callback failed, which must not be blamed on the algorithm
                raised.append(error)
                return True

        try:
            result = self.search(instance, Meter(budget, progress, shown if callback else None, tell), int(seed))
        finally:
            if raised:
                raise raised[0]
        whole = None if result.whole_front is None else placed(instance, result.whole_front)
        front = placed(instance, result.front)
        warnings = result.warnings + doubts_on_a_subclass(instance, front)
        return replace(result, front=front, whole_front=whole, warnings=warnings)

    def _warm_up(self, instance: Instance) -> None:
        """Make a short untimed run, as first calls are slower and timings must not depend on the order of runs.

        This never calls the user's own code, which may count its calls or be slow.
        """
        on_map = (type(instance.arrays.sites), type(instance.residents), type(instance.residents.curve))
        key = (type(self), self.own_parts, instance.facilities > 1, *on_map)
        if key in _warmed_up or instance.constraints:
            return
        _warmed_up.add(key)
        instance.scored(np.tile(instance.arrays.lower, instance.facilities))
        if self.own_parts and all(part.__module__.startswith(("semirep.", "platypus")) for part in self.own_parts):
            with suppress(SemirepError):
                self.search(instance, Meter(_WARM_UP), 0)

    @property
    def own_parts(self) -> tuple[type, ...]:
        """The classes of the algorithm and its operators. A solver that names none gets no warm-up run."""
        return ()

    def seeds(self, first: int, repeats: int) -> range:
        """Return the seed of each repeat of a job."""
        return range(first, first + repeats)

    def inputs(self) -> dict[str, str]:
        """Return hashes of what decides the result beside the settings, under the keys that record them."""
        return {}

    def begin_from(self, plans: Floats) -> None:
        """Start the population from these plans, each given as a row of coordinates."""
        raise SemirepError(f"{type(self).__name__} has no population, so it cannot use a start")

    def check(self, budget: Budget, *, constrained: bool, facilities: int) -> None:
        """Refuse a job that this solver cannot do. `constrained` says whether there are analytic constraints."""
        if budget == UNLIMITED:
            raise SemirepError("this algorithm never ends by itself: set budget.evaluations or budget.seconds")

    @abstractmethod
    def search(self, instance: Instance, meter: Meter, seed: int) -> Result: ...


def within_bounds(plans: Floats, instance: Instance) -> Floats:
    """Move each site that lies beyond the box that is searched onto it."""
    clipped: Floats = np.clip(plans, *np.tile([instance.arrays.lower, instance.arrays.upper], instance.facilities))
    return clipped


def placed(instance: Instance, front: Front) -> Front:
    """Return the front with the true sites that a solver's points stand for, and with their names."""
    sites = instance.snapped(front.sites)
    names = instance.possible_sites.names_of(sites.reshape(-1, 2))
    as_array = None if names is None else np.array(names, dtype=object).reshape(front.plans.shape[:2])
    return Front(sites, front.values, instance.crs, as_array).without_reorderings()


def evenly_chosen(plans: Floats, most: int) -> Floats:
    """Return at most `most` evenly spaced plans, from the first to the last."""
    chosen: Floats = plans[np.linspace(0, len(plans) - 1, min(most, len(plans))).round().astype(int)]
    return chosen
