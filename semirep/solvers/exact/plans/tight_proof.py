"""Choose the lines that programmes must prove on a list: for the two ends of the front, and for a given ε."""

import math
from collections.abc import Callable

import numpy as np

from semirep.jit import Floats
from semirep.solvers.exact.planes import ROUNDING
from semirep.solvers.exact.plans.line_programmes import BY_REPULSION, BY_TRANSPORT, LineProgrammes
from semirep.solvers.exact.plans.lines import Line
from semirep.solvers.exact.plans.lower_bounds import WeightedSum
from semirep.solvers.exact.plans.proof import Proof
from semirep.solvers.programmes.highs import Effort
from semirep.solvers.results import EndGaps

# A value counts as optimal if it is proved to within this share of itself. The lines aim at half of that.
_OPTIMAL = 1e-6
# A line is proved up to this share of ε from the best plan known. Closer takes longer, and farther covers less.
_SLACK = 0.7
# Under a cap, these shares of the price of the front's convex hull are tried. The last always covers the corner.
_SHARES_OF_THE_PRICE = (1, 0.7, 0.5, 0.3, 0.15, 0)


def end_gaps(proof: Proof) -> EndGaps:
    """Return what the proof's lines say of the two ends."""
    least_transport, least_repulsion = (
        max((line.bound for line in proof.lines if (line.weights, line.cap) == (weights, math.inf)), default=-math.inf)
        for weights in (BY_TRANSPORT, BY_REPULSION)
    )
    transport, repulsion = float(proof.front.transport[0]), float(proof.front.repulsion[-1])
    too_dear, too_loud = transport - max(least_transport, 0), repulsion - least_repulsion
    is_quietest = (
        too_loud <= _OPTIMAL * _size_of_repulsion(proof) or repulsion <= proof.staircase.ties().negligible_repulsion
    )
    return EndGaps(
        transport=0.0 if too_dear <= _OPTIMAL * transport else too_dear / transport,
        repulsion=0.0 if is_quietest else min(too_loud / _size_of_repulsion(proof), 1.0),
    )


def _size_of_repulsion(proof: Proof) -> float:
    """Return the size of the front's least repulsion. A score that can be negative is measured from its floor."""
    repulsion = float(proof.front.repulsion[-1])
    return max(abs(repulsion), repulsion - proof.staircase.ties().least_repulsion, 1e-300)


def _prove_an_end(programmes: LineProgrammes, objective: int, size: Callable[[], float], effort: Effort) -> bool:
    """Return whether the end is proved optimal. If a better plan turns up, its slack is smaller, so try again."""
    tried = None
    while end_gaps(programmes.proof)[objective] and size() != tried:
        tried = size()
        if not programmes.prove((BY_TRANSPORT, BY_REPULSION)[objective], math.inf, _OPTIMAL / 2 * tried, effort):
            break
    return not end_gaps(programmes.proof)[objective]


def prove_the_cheapest(programmes: LineProgrammes, effort: Effort) -> None:
    """Find the least transport, and then the quietest plan that has no more."""
    proof = programmes.proof
    if _prove_an_end(programmes, 0, lambda: float(proof.front.transport[0]), effort):
        _break_a_tie_for_the_cheapest(programmes, effort)


def _break_a_tie_for_the_cheapest(programmes: LineProgrammes, effort: Effort) -> None:
    """This needs a second plan on the front, to show that any plan is quieter at all."""
    proof = programmes.proof
    while len(proof.front) > 1:
        cheapest, cap = proof.front.values[0], proof.corners[1, 1]
        programmes.prove(BY_TRANSPORT, cap, _OPTIMAL / 2 * cheapest[0], effort, most=cheapest[0] * (1 + 1e3 * ROUNDING))
        if np.array_equal(proof.front.values[0], cheapest):
            return


def prove_the_quietest(programmes: LineProgrammes, effort: Effort) -> None:
    """Find the least repulsion, and then the cheapest plan that has no more."""
    proof = programmes.proof
    had_one_plan = len(proof.front) == 1
    if not _prove_an_end(programmes, 1, lambda: _size_of_repulsion(proof), effort):
        return
    if had_one_plan:
        _break_a_tie_for_the_cheapest(programmes, effort)
    transport, repulsion = proof.front.values[-1].tolist()
    cap = max(repulsion + 10 * ROUNDING * abs(repulsion), proof.staircase.ties().negligible_repulsion)
    if programmes.only_the_quietest_is_under(cap, effort):
        proof.add(Line(BY_TRANSPORT, transport * (1 - ROUNDING), cap))
    else:
        programmes.prove(BY_TRANSPORT, cap, _OPTIMAL / 2 * transport, effort)


def cover_the_corners(programmes: LineProgrammes, epsilon: float, effort: Effort) -> bool:
    """Cover each corner that is farther out than ε, from the cheap end on. Return whether all are covered."""
    proof, tried = programmes.proof, set()
    while proof.epsilon() > epsilon:
        corner = proof.corners[:, np.argmax(proof.corner_epsilons > epsilon)]
        line = _line_for(programmes, corner, 0.999 * epsilon)
        attempt = corner.tobytes(), proof.front.values.tobytes()
        # If a proved line leaves its corner open on the same front, rounding is in the way.
        if hash(attempt) in tried or not programmes.prove(*line, effort):
            return False
        tried.add(hash(attempt))
    return True


def _line_for(programmes: LineProgrammes, corner: Floats, epsilon: float) -> tuple[WeightedSum, float, float]:
    """Return the weights, the cap and the slack of a line that would cover the corner, and many beside it."""
    ranges = programmes.proof.ranges
    if not np.isfinite(corner).all():  # Beyond an end of the front only one objective counts.
        weights = BY_TRANSPORT if np.isfinite(corner[0]) else BY_REPULSION
        return weights, math.inf, epsilon * float(np.dot(weights, ranges))
    moved, hull_price = corner - epsilon * ranges, programmes.proof.hull_edge_near(corner)[0]
    # The steeper the line and the higher the cap, the more corners it covers.
    capped = [(share * hull_price, float(moved[1])) for share in _SHARES_OF_THE_PRICE]
    for price, cap in [(hull_price, math.inf), *capped]:
        weights = WeightedSum(1.0, price)
        slack = _SLACK * epsilon * float(np.dot(weights, ranges))
        if programmes.best_known(weights, cap)[0] - slack >= np.dot(weights, moved):
            break
    return weights, cap, slack
