"""`algorithm=exact`: the best front that can be found, with the ε that is proved for it."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.jit import Floats
from semirep.model.evaluation import rows_at
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.model.site_list import NEEDS_A_LIST
from semirep.solvers.base import Solver
from semirep.solvers.exact.branch_and_bound import BranchAndBound
from semirep.solvers.meter import UNLIMITED, Budget, Meter, Progress
from semirep.solvers.programmes.feasibility import is_list
from semirep.solvers.results import Result

# For several facilities, the front of one facility only supplies starting sites, so a coarse ε is enough.
_SEED_EPSILON = 0.01
# A list with more journeys than this makes programmes that may not fit in memory.
_MOST_JOURNEYS_FOR_A_PROMISE = 2_000_000


@dataclass(frozen=True)
class Exact(Solver):
    epsilon: float = 1e-4
    points: int | None = 100
    required_epsilon: float | None = None
    is_its_own_reference = True
    is_seeded = False
    is_tight: ClassVar[bool] = True
    """Whether programmes tighten the proof on a list."""

    def __post_init__(self) -> None:
        check_number("algorithm.epsilon", self.epsilon, limits.SMALLEST_EPSILON, 1)
        if self.points is not None:
            check_number("algorithm.points", self.points, 2, whole=True)
        if self.required_epsilon is not None:
            check_number("algorithm.required_epsilon", self.required_epsilon, limits.SMALLEST_EPSILON, 1)

    def check(self, budget: Budget, *, constrained: bool, facilities: int) -> None:
        if constrained:
            raise SemirepError(
                "algorithm=exact can prove nothing about analytic constraints: use nsga2, spea2 or abyss"
            )

    def search(self, instance: Instance, meter: Meter, seed: int) -> Result:
        """Ignore `seed`: the search uses a fixed one, so that every job on an instance gets the same front."""
        required, gaps = self.required_epsilon, None
        if required is not None:
            _check_promise(instance)
        if is_list(instance):
            from semirep.solvers.exact.plans.list_front import proved_front

            whole, exactly, gaps = proved_front(instance, meter, self.epsilon, tight=self.is_tight, required=required)
            proved = _rounded_up(exactly)
            if required and exactly and proved and exactly <= required:
                proved = min(proved, required)
        else:
            whole, proved = _front_on_map(instance, meter, min(self.epsilon, required or 1), prove=True)
        if required is not None and (proved is None or proved > required):
            cause = "the budget or Ctrl-C stopped the search" if meter.spent else "rounding errors are in the way"
            meter.warn(f"algorithm.required_epsilon={required:g} was not reached, as {cause}")
        result = meter.result(whole.thinned(self.points))
        return replace(result, proved_epsilon=proved, whole_front=whole, stopped=meter.ran_out_of_time, end_gaps=gaps)


@dataclass(frozen=True)
class QuickExact(Exact):
    """The search for the reference front of another algorithm's job, which must not wait for the programmes."""

    is_tight = False


def _check_promise(instance: Instance) -> None:
    """Refuse `required_epsilon` unless enough time is sure to reach it."""
    problem, key = instance.problem, "algorithm.required_epsilon"
    if instance.facilities > 1 and not is_list(instance):
        raise SemirepError(f"for several facilities, {key} and its promise {NEEDS_A_LIST}")
    if problem is None:
        raise SemirepError(f"{key} is for a list of sites. For one facility on the open map, set algorithm.epsilon")
    if (
        instance.facilities > 1
        and (journeys := int(np.isfinite(problem.journeys).sum())) > _MOST_JOURNEYS_FOR_A_PROMISE
    ):
        raise SemirepError(
            f"{key} cannot be promised for {journeys:,} journeys between towns and sites, only for up to "
            f"{_MOST_JOURNEYS_FOR_A_PROMISE:,}: list fewer sites, or set problem.max_journey"
        )


def unproved_front(instance: Instance, progress: Progress | None = None, known_plans: Floats | None = None) -> Front:
    """Return the front that the search finds, for callers that do not need a proof or cannot have one.

    On a list, the search also starts from the `known_plans`.
    """
    meter = Meter(UNLIMITED, progress)
    if not is_list(instance):
        return _front_on_map(instance, meter, 1e-3, prove=False)[0]
    from semirep.solvers.exact.plans.list_front import front_of, searched

    return front_of(searched(instance, meter, known_plans)[0])


def _front_on_map(instance: Instance, meter: Meter, epsilon: float, *, prove: bool) -> tuple[Front, float | None]:
    if instance.facilities == 1:
        return _site_front(instance, meter, epsilon)
    return _plan_front(instance, meter, epsilon, prove=prove)


def _site_front(instance: Instance, meter: Meter, epsilon: float) -> tuple[Front, float | None]:
    if instance.problem:  # Evaluating every site gives the exact front. A small budget pays for an even sample.
        sites = instance.problem.lookup.sites
        chosen = sites[:: math.ceil(len(sites) / meter.remaining)]
        meter.evaluations += len(chosen)
        return Front.of_rows(instance.scored(chosen)), epsilon if len(chosen) == len(sites) else None
    search = BranchAndBound(instance, meter, epsilon)
    unsettled = search.run()
    if not len(search.staircase.rows) and not len(unsettled.links):
        raise instance.no_site("city discs and protected land cover the whole region")
    if not len(search.staircase.rows) and not meter.spent:
        raise SemirepError(f"{instance.name} has no feasible site, or none with any room around it")
    front = Front.of_sorted_rows(search.staircase.rows)
    proved = search.proved_epsilon(unsettled) if len(front) else None
    return front, proved if proved == epsilon else _rounded_up(proved)


def _plan_front(instance: Instance, meter: Meter, epsilon: float, *, prove: bool) -> tuple[Front, float | None]:
    from semirep.solvers.exact.plans.map_proof import ProofOnMap
    from semirep.solvers.exact.plans.search import search_plans

    no_plans = rows_at([], instance.facilities)
    with meter.part(0.2), meter.showing(no_plans):
        sites, _ = _site_front(instance.with_facilities(1), meter, _SEED_EPSILON)
    if not len(sites):
        return sites, None
    with meter.part(0.6):
        staircase, table = search_plans(instance, sites.sites, meter)
    proved = ProofOnMap(instance, staircase, table, meter).prove(epsilon) if prove else None
    return Front.of_sorted_rows(staircase.rows), _rounded_up(proved)


def _rounded_up(epsilon: float | None) -> float | None:
    """Round ε up to two significant digits, so that the printed figure never claims more than was proved."""
    if epsilon is None:
        return None
    epsilon = max(epsilon, limits.SMALLEST_EPSILON)
    exponent = math.floor(math.log10(epsilon)) - 1
    return float(f"{math.ceil(epsilon / 10.0**exponent)}e{exponent}")
