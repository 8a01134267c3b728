"""Whether any plan of a list can serve everyone, where some journeys cannot be made. If none can, the cause."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from semirep.errors import SemirepError
from semirep.jit import Ints
from semirep.model.instance import Instance
from semirep.model.objectives import longest_allowed
from semirep.model.site_list import some_of
from semirep.model.sites.problem import FiniteProblem, flow_of
from semirep.plural import count
from semirep.solvers.programmes.covering import best_cover
from semirep.solvers.programmes.formulation import has_gaps, is_too_large, needs_of, serving_everyone, towns_at_risk
from semirep.solvers.programmes.highs import Effort, solve_programme

_WORK_FOR_A_PLAN, _WORK_FOR_THE_FEWEST = 2e10, 3e9
_found: "WeakKeyDictionary[Instance, Ints]" = WeakKeyDictionary()


def is_list(instance: Instance) -> bool:
    """Whether a plan is a choice of different sites from a list, which is what the programmes describe."""
    return bool(instance.problem and instance.problem.opens_once)


def check_some_plan_serves_everyone(instance: Instance, seconds: float) -> None:
    """Raise an error if it can be proved in that time that no plan of a list does."""
    if is_list(instance):
        likeliest_plan(instance, seconds)


def likeliest_plan(instance: Instance, seconds: float = math.inf) -> Ints:
    """Return a plan that serves everyone or, if none was found, a start from which to look for one.

    Raise an error only if it is proved that there is none. `seconds` limits the time for that proof.
    """
    if instance not in _found:
        _found[instance] = _search(instance, seconds)
    return _found[instance]


def _search(instance: Instance, seconds: float) -> Ints:
    problem, facilities = instance.arrays.sites, instance.facilities
    largest = np.argsort(-problem.capacity, kind="stable")[:facilities]
    if not has_gaps(problem) or _serves_everyone(problem, largest):
        return largest
    reach = needs_of(problem)
    plan = best_cover(reach, facilities, patience=0.05)
    if _serves_everyone(problem, plan):
        return plan
    if len(apart := _towns_far_apart(problem)) > facilities:
        raise no_plan(instance, f"each of these {len(apart)} towns needs its own facility: {_named(instance, apart)}")
    if not reach[:, plan].any(axis=1).all() and _serves_everyone(problem, plan := best_cover(reach, facilities)):
        return plan
    if is_too_large(problem):
        return plan
    formulation = serving_everyone(problem, np.zeros(len(problem.cost)))
    formulation.open_exactly(facilities)
    outcome = solve_programme(formulation.programme(), Effort(_WORK_FOR_A_PLAN, lambda: seconds))
    if outcome.bound == math.inf:
        raise no_plan(instance, _what_a_plan_lacks(instance, plan))
    return outcome.plans[-1] if outcome.plans else plan


def _serves_everyone(problem: FiniteProblem, plan: Ints) -> bool:
    return not flow_of(problem, plan, math.inf).left_over


def _towns_far_apart(problem: FiniteProblem) -> list[int]:
    """Return towns of which no two can reach the same site, so that each needs a facility. The remotest come first."""
    reach, towns = needs_of(problem), towns_at_risk(problem)
    is_taken, apart = np.zeros(reach.shape[1], dtype=bool), []
    for row in np.argsort(reach.sum(axis=1), kind="stable"):
        if not (reach[row] & is_taken).any():
            is_taken |= reach[row]
            apart.append(int(towns[row]))
    return apart


def _what_a_plan_lacks(instance: Instance, plan: Ints) -> str:
    problem = instance.arrays.sites
    if len(left_out := towns_at_risk(problem)[~needs_of(problem)[:, plan].any(axis=1)]):
        return f"the plan that came closest leaves out {_named(instance, left_out.tolist())}"
    amounts = flow_of(problem, plan, math.inf).amounts
    is_overloaded = amounts.sum(axis=0) > np.append(problem.capacity[plan], problem.existing_capacity) * (1 + 1e-9)
    crowded = np.flatnonzero(amounts[:, is_overloaded].any(axis=1))
    crowded = crowded[np.argsort(-problem.demand[crowded], kind="stable")]
    return f"a plan that reaches every town has too little capacity in reach of {_named(instance, crowded.tolist())}"


def _named(instance: Instance, towns: list[int]) -> str:
    return some_of([instance.cities.names[town] for town in towns])


def no_plan(instance: Instance, cause: str = "") -> SemirepError:
    """Return the error for a list of which it is proved that no plan serves everyone."""
    cause = cause or _what_a_plan_lacks(instance, likeliest_plan(instance))
    within, other_remedy = "", "add journeys to the matrix"
    if longest := longest_allowed(instance):
        within, other_remedy = f" within {longest}", "raise problem.max_journey"
    plans = f"no plan of {count(instance.facilities, 'facility', 'facilities')} can serve all the demand{within}"
    return SemirepError(f"{plans}: {cause}. {_how_many_would_do(instance.arrays.sites)} {other_remedy}")


def _how_many_would_do(problem: FiniteProblem) -> str:
    """Return the start of a sentence, which goes on with another remedy."""
    everything = np.arange(len(problem.cost))
    if not _serves_everyone(problem, everything):
        return "Even all the sites together cannot. Raise their capacities, or"
    if not is_too_large(problem):
        programme = serving_everyone(problem, np.ones(len(everything))).programme()
        plans = solve_programme(programme, Effort(_WORK_FOR_THE_FEWEST)).plans
        if enough := [len(plan) for plan in plans if _serves_everyone(problem, plan)]:
            return f"{min(enough)} facilities would do: set problem.facilities={min(enough)}, or"
    return "Raise problem.facilities, or"
