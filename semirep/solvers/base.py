"""The interface of every solver, with the checks that come before a run and after it."""

import math
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import replace
from typing import ClassVar

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.jit import Floats
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.model.subclasses import doubts_on_a_subclass
from semirep.solvers.meter import UNLIMITED, Budget, Callback, Meter, Progress, Step, Tell, tell_nobody
from semirep.solvers.programmes.feasibility import check_some_plan_serves_everyone
from semirep.solvers.results import Result

_WARM_UP = Budget(evaluations=250)
_warmed_up: set[object] = set()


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
        tell: Tell = tell_nobody,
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
