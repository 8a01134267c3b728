"""A user's plain function as a solver: `search(problem, rng, **settings)` returns its final plans."""

import copy
import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from semirep import limits
from semirep.errors import SemirepError, brief, first_line
from semirep.jit import Floats
from semirep.model.checks import numbers_or_nan
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION, X, row_width
from semirep.model.front import Front, best_rows
from semirep.model.instance import Instance
from semirep.model.users_code import fault_in_users_code, seeded
from semirep.plural import count
from semirep.solvers.base import Solver
from semirep.solvers.meter import UNPAID, Meter
from semirep.solvers.results import Result

# A function that calls `evaluate` this often after the budget is spent is taken to be in an endless loop.
_MOST_UNPAID_CALLS = 100_000
# Once its time is up, a function has this many seconds to finish its step. Then it is stopped, as its time counts.
_GRACE_SECONDS = 0.25
# After this many batches, the evaluated plans are reduced to the best ones, to limit memory.
_MOST_WAITING_BATCHES = 1000
# A function that leaves more than this share of the budget unused is reported.
_UNUSED_SHARE = 0.1


class _Overtime(BaseException):
    """Ends a function that does not look at the clock. An `except Exception` in its code does not catch this."""


class SearchProblem:
    """What the function is given. A plan is a row of numbers: x and y for each new facility."""

    def __init__(self, instance: Instance, meter: Meter) -> None:
        self.lower, self.upper = np.tile([instance.arrays.lower, instance.arrays.upper], instance.facilities)
        self.instance = instance
        """For heuristics that look at the towns or the sites. Only `evaluate` is counted against the budget."""
        self._meter, self._unpaid_calls = meter, 0
        self._batches: list[Floats] = [np.empty((0, row_width(instance.facilities)))]
        self._seen: set[int] = set()
        self._spent_at = np.inf

    @property
    def remaining(self) -> int:
        """How many evaluations are left. It is 0 once the time is up."""
        return 0 if self._meter.spent else self._meter.remaining

    def evaluate(self, rows: ArrayLike) -> tuple[Floats, Floats]:
        """Return transport and repulsion, with a row for each plan; and each plan's violation, which is 0 if feasible.

        Plans beyond the budget are not evaluated, and come back as infeasible.
        """
        plans = self._checked(rows, "problem.evaluate takes")
        scores = np.full((len(plans), X), UNPAID)
        if len(paid := plans[: self.remaining]):
            self._batches.append(self.instance.scored(paid))
            scores[: len(paid)] = self._batches[-1][:, :X]
            self._seen.update(_keys(paid))
            self._meter.evaluations += len(paid)
            self._meter.observe(self._best_so_far)
        elif len(plans):
            self._count_an_unpaid_call()
        if len(self._batches) > _MOST_WAITING_BATCHES:
            self._best_so_far()
        return scores[:, TRANSPORT : REPULSION + 1], scores[:, VIOLATION]

    def _count_an_unpaid_call(self) -> None:
        self._unpaid_calls += 1
        self._spent_at = min(self._spent_at, self._meter.seconds)
        is_endless = self._unpaid_calls > _MOST_UNPAID_CALLS
        if self._meter.remaining and (is_endless or self._meter.seconds > self._spent_at + _GRACE_SECONDS):
            raise _Overtime
        if is_endless:
            raise SemirepError("the function goes on after its budget is spent: stop when problem.remaining is 0")

    def _best_so_far(self) -> Floats:
        self._batches = [best_rows(np.concatenate(self._batches))]
        return self._batches[0]

    def _checked(self, rows: Any, rule: str) -> Floats:
        width = 2 * self.instance.facilities
        plans = np.array(numbers_or_nan(rows), ndmin=2, order="C")
        if not plans.size:
            return np.empty((0, width))
        if plans.shape[1:] != (width,) or not (np.abs(plans) <= limits.MAGNITUDE).all():
            given = f"an array of shape {plans.shape}" if np.isfinite(plans).all() else brief(rows)
            raise SemirepError(f"{rule} rows of {width} finite numbers, x and y for each facility, and not {given}")
        return plans

    def _front_of(self, returned: Any) -> Front:
        """Return the front of the function's plans. Each that it did not evaluate is charged one evaluation."""
        plans, meter = self._checked(returned, "the function must return"), self._meter
        unseen = np.flatnonzero([key not in self._seen for key in _keys(plans)])
        if dropped := len(unpaid := unseen[meter.remaining :]):
            meter.warn(
                f"left out {count(dropped, 'plan')} that the function returned but had not evaluated in its budget"
            )
        meter.evaluations += len(unseen) - dropped
        return Front.of_rows(self.instance.scored(np.delete(plans, unpaid, axis=0)))


def _keys(plans: Floats) -> list[int]:
    return list(map(hash, plans.view(f"V{8 * plans.shape[1]}").ravel().tolist()))


class FunctionSolver(Solver):
    def __init__(self, function: Callable[..., Any], settings: Mapping[str, Any]) -> None:
        self.function, self.settings = function, dict(settings)
        self.name = getattr(function, "__name__", "the function")
        try:
            inspect.signature(function).bind("problem", "rng", **settings)
        except (TypeError, ValueError) as error:
            hint = ". Choose algorithm=function, which brings no settings of its own" * ("selection" in settings)
            raise SemirepError(
                f"{self.name} cannot be called with problem, rng and its settings: {error}{hint}"
            ) from None

    def search(self, instance: Instance, meter: Meter, seed: int) -> Result:
        problem = SearchProblem(instance, meter)
        try:
            with seeded(seed):
                returned = self.function(problem, np.random.default_rng(seed), **copy.deepcopy(self.settings))
        except _Overtime:
            meter.warn(
                f"{self.name} went on after its time was up, and was stopped. Its front holds the non-dominated plans "
                "that it had evaluated. To avoid this, make the function end when problem.remaining is 0"
            )
            return meter.result(Front.of_rows(problem._best_so_far()))
        except SemirepError:
            raise
        except Exception as error:
            raise SemirepError(fault_in_users_code(error) or f"{self.name} failed: {first_line(error)}") from error
        front = problem._front_of(returned)
        if not meter.spent and meter.share_spent < 1 - _UNUSED_SHARE:
            meter.warn(
                f"{self.name} stopped early, after {meter.evaluations:,} evaluations: "
                f"{meter.share_spent:.0%} of its budget"
            )
        return meter.result(front)
