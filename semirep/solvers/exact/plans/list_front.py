"""The recipe for a list of sites: the search, the proof by Lagrangian bounds, and the tighter one by programmes."""

import math
from typing import NamedTuple

from semirep import limits
from semirep.errors import SemirepError
from semirep.jit import Floats
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.exact.plans.line_programmes import LineProgrammes
from semirep.solvers.exact.plans.list_proof import ProofOverList
from semirep.solvers.exact.plans.list_search import ListSearch
from semirep.solvers.exact.plans.tight_proof import cover_the_corners, end_gaps, prove_the_cheapest, prove_the_quietest
from semirep.solvers.meter import Meter
from semirep.solvers.programmes.feasibility import no_plan
from semirep.solvers.programmes.highs import Effort
from semirep.solvers.results import EndGaps

# The work that each stage may take by default. 1e9 is about a second's worth.
_WORK_FOR_THE_CHEAPEST, _WORK_FOR_THE_QUIETEST = 2.5e10, 1e10
_WORK_FOR_THE_USUAL_EPSILON, _WORK_FOR_HALF_OF_IT = 8e10, 1e9
_USUAL_EPSILON = 0.02
# The proof goes in stages, so that one that is stopped has still gained something. Each divides ε by about this.
_STAGE_FACTOR = 2.5
_FIRST_STAGE = 0.05
# So much work counts as one evaluation of the budget.
_WORK_PER_EVALUATION = 1e5


class Found(NamedTuple):
    front: Front
    epsilon: float | None = None
    gaps: EndGaps | None = None


def searched(instance: Instance, meter: Meter, known_plans: Floats | None = None) -> tuple[ListSearch, bool]:
    """Return the search, and whether it has valued every plan."""
    with meter.part(0.6):
        search = ListSearch(instance, meter)
        is_whole = search.run(known_plans)
        had_budget_left = not meter.spent
    if is_whole and not len(search.staircase.rows):
        raise no_plan(instance)
    if had_budget_left and not len(search.staircase.rows):
        raise SemirepError(
            "the search found no plan that serves all the demand, though one may exist: "
            "raise problem.facilities or the capacities, or allow more journeys"
        )
    return search, is_whole


def front_of(search: ListSearch) -> Front:
    return Front.of_sorted_rows(search.with_sites_sorted().rows)


def proved_front(instance: Instance, meter: Meter, goal: float, *, tight: bool, required: float | None = None) -> Found:
    """The proof may stop at an ε of `goal`. A `tight` one uses programmes, and goes on until it has `required`."""
    search, is_whole = searched(instance, meter)
    if is_whole:  # ε is the smallest stated, to allow for rounding.
        return Found(front_of(search), limits.SMALLEST_EPSILON, EndGaps(0.0, 0.0))
    if not len(search.staircase.rows):
        return Found(front_of(search))
    proof = ProofOverList(instance, search.staircase, meter)
    if tight:
        _prove_tightly(LineProgrammes(proof, search.go_on_from), goal, required)
    else:
        proof.prove(goal)
    epsilon = proof.epsilon()
    return Found(front_of(search), epsilon, end_gaps(proof)) if epsilon < math.inf else Found(front_of(search))


def _prove_tightly(programmes: LineProgrammes, goal: float, required: float | None) -> None:
    proof, meter = programmes.proof, programmes.proof.meter
    proof.bound_the_ends()
    with meter.part(0.8):  # The ends come first, as they set the ranges.
        prove_the_cheapest(programmes, _effort(proof, _WORK_FOR_THE_CHEAPEST))
        prove_the_quietest(programmes, _effort(proof, _WORK_FOR_THE_QUIETEST))
    proof.prove(min(goal, required or goal))
    if required is None:
        if _prove_in_stages(programmes, max(goal, _USUAL_EPSILON), _WORK_FOR_THE_USUAL_EPSILON):
            _prove_in_stages(programmes, max(goal, _USUAL_EPSILON / 2), _WORK_FOR_HALF_OF_IT)
        return
    programmes.takes_any_size = True
    _prove_in_stages(programmes, required, math.inf)


def _prove_in_stages(programmes: LineProgrammes, target: float, work: float) -> bool:
    proof, stages = programmes.proof, [target]
    while _STAGE_FACTOR * stages[0] <= min(_FIRST_STAGE, proof.epsilon() / 2):
        stages.insert(0, _STAGE_FACTOR * stages[0])
    effort = _effort(proof, work, target)
    for stage in stages:
        if work == math.inf and target < proof.epsilon() < math.inf:
            proof.meter.tell(
                f"after {proof.meter.seconds:.0f} s, ε is about {proof.epsilon():.2g}; going on to {target:g}"
            )
        if not cover_the_corners(programmes, stage, effort):
            return False
    return True


def _effort(proof: ProofOverList, work: float, target: float | None = None) -> Effort:
    """Return an effort that counts against the budget. Its progress is the share of the corners within `target`."""
    meter, charged = proof.meter, 0

    def is_stopped() -> bool:
        nonlocal charged
        due = min(int(effort.work_done / _WORK_PER_EVALUATION) - charged, max(meter.remaining, 0))
        meter.evaluations, charged = meter.evaluations + due, charged + due
        share_done = 0.6 + 0.4 * float((proof.corner_epsilons <= target).mean()) if target else 0.5
        meter.observe(lambda: proof.staircase.rows, share_done)
        return meter.spent

    effort = Effort(work, lambda: meter.seconds_left, is_stopped)
    return effort
