"""`algorithm=exact`: the best front that can be found, with the ε that is proved for it."""

import math
from dataclasses import dataclass, replace

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.model.evaluation import rows_at
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.plural import count
from semirep.solvers.base import UNLIMITED, Budget, Meter, Progress, Result, Solver
from semirep.solvers.exact.branch_and_bound import BranchAndBound

# For several facilities, the front of one facility only supplies starting sites, so a coarse ε is enough.
_SEED_EPSILON = 0.01


@dataclass(frozen=True)
class Exact(Solver):
    epsilon: float = 1e-4
    points: int | None = 100
    is_its_own_reference = True

    def __post_init__(self) -> None:
        check_number("algorithm.epsilon", self.epsilon, limits.SMALLEST_EPSILON, 1)
        if self.points is not None:
            check_number("algorithm.points", self.points, 2, whole=True)

    def check(self, budget: Budget, *, constrained: bool, facilities: int) -> None:
        if constrained:
            raise SemirepError(
                "algorithm=exact can prove nothing about analytic constraints: use nsga2, spea2 or abyss"
            )

    def search(self, instance: Instance, meter: Meter, seed: int) -> Result:
        """Ignore `seed`: the search uses a fixed one, so that every job on an instance gets the same front."""
        whole, proved = _best_front(instance, meter, self.epsilon, prove=True)
        result = meter.result(whole.thinned(self.points))
        return replace(result, proved_epsilon=proved, whole_front=whole, stopped=meter.ran_out_of_time)


def unproved_front(instance: Instance, progress: Progress | None = None) -> Front:
    """Return the front that the search finds, for callers that do not need a proof or cannot have one."""
    return _best_front(instance, Meter(UNLIMITED, progress), 1e-3, prove=False)[0]


def _best_front(instance: Instance, meter: Meter, epsilon: float, *, prove: bool) -> tuple[Front, float | None]:
    if instance.problem and instance.problem.opens_once:
        return _front_of_list(instance, meter, epsilon, prove=prove)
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


def _front_of_list(instance: Instance, meter: Meter, epsilon: float, *, prove: bool) -> tuple[Front, float | None]:
    """Return the front and its ε. If all plans were enumerated, ε is the smallest stated, to allow for rounding."""
    from semirep.solvers.exact.plans.list_proof import ProofOverList
    from semirep.solvers.exact.plans.list_search import search_list

    with meter.part(0.6):
        staircase, is_whole = search_list(instance, meter)
        had_budget_left = not meter.spent
    front = Front.of_sorted_rows(staircase.rows)
    if is_whole and not len(front):
        raise SemirepError(
            f"no plan of {count(instance.facilities, 'facility', 'facilities')} can serve all the demand, as the sites "
            "that some towns can reach are too few or too small: "
            "raise problem.facilities, or add journeys to the matrix"
        )
    if had_budget_left and not len(front):
        raise SemirepError(
            "the search found no plan that serves all the demand, though one may exist: "
            "raise problem.facilities or the capacities, or add journeys to the matrix"
        )
    if is_whole or not len(front) or not prove:
        return front, limits.SMALLEST_EPSILON if is_whole else None
    return front, _rounded_up(ProofOverList(instance, staircase, meter).prove(epsilon))


def _rounded_up(epsilon: float | None) -> float | None:
    """Round ε up to two significant digits, so that the printed figure never claims more than was proved."""
    if epsilon is None:
        return None
    epsilon = max(epsilon, limits.SMALLEST_EPSILON)
    exponent = math.floor(math.log10(epsilon)) - 1
    return float(f"{math.ceil(epsilon / 10.0**exponent)}e{exponent}")
