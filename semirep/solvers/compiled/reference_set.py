"""AbYSS's reference set on rows: RefSet1 holds the best plans, RefSet2 those farthest from them."""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Flags, Floats, Ints, inline, kernel, leaf
from semirep.model.evaluation import X, Y, copy_row
from semirep.solvers.compiled.archive import Archive, offer
from semirep.solvers.genetics.ranking import dominates, order_by, same_scores
from semirep.solvers.genetics.strength import spea2_fitness


class RefSet(NamedTuple):
    """RefSet1 or RefSet2."""

    rows: Floats
    new: Flags  # not yet combined with the others
    distance: Floats  # in RefSet2, the member's squared distance from the reference set at the time it joined
    size: Ints


def empty_refset(capacity: int, width: int) -> RefSet:
    return RefSet(np.zeros((capacity, width)), np.zeros(capacity, bool), np.zeros(capacity), np.zeros(1, np.int64))


@kernel
def build(best: RefSet, diverse: RefSet, archive: Archive, population: Floats) -> None:
    """Build both sets (algorithm 8 of the thesis): the best by SPEA2's fitness, then the farthest from them."""
    best.size[0] = diverse.size[0] = 0
    ranked = order_by(spea2_fitness(population, int(math.sqrt(len(population)))))
    for row in ranked[: len(best.rows)]:
        _append(best, population, row, 0.0)
        offer(archive, population, row)
    rest = ranked[len(best.rows) :]
    distances = np.empty(len(rest))
    for place, row in enumerate(rest):
        distances[place] = _distance(best, population, row)
    for _ in range(min(len(rest), len(diverse.rows))):
        farthest = 0
        for place in range(len(rest)):
            farthest = place if distances[place] > distances[farthest] else farthest
        _append(diverse, population, rest[farthest], distances[farthest])
        distances[farthest] = -1.0
        for place, row in enumerate(rest):
            distances[place] = min(distances[place], _square(population, row, population, rest[farthest]))


@leaf
def copy_new_pairs(refset: RefSet, children: Floats, count: int) -> int:
    """Append to `children` both members of each pair not yet combined. Returns the new number of children."""
    for one in range(refset.size[0]):
        for other in range(one + 1, refset.size[0]):
            if refset.new[one] or refset.new[other]:
                copy_row(refset.rows, one, children, count)
                copy_row(refset.rows, other, children, count + 1)
                count += 2
        refset.new[one] = False
    return count


@leaf
def update(best: RefSet, diverse: RefSet, archive: Archive, rows: Floats, row: int) -> None:
    if not _offer_to_best(best, archive, rows, row):
        _offer_to_diverse(best, diverse, rows, row)


@inline
def _offer_to_best(best: RefSet, archive: Archive, rows: Floats, row: int) -> bool:
    """Algorithm 9. Whatever RefSet1 does not dominate is offered to the archive, so none of it is lost."""
    beaten = False
    for member in range(best.size[0]):
        beaten |= dominates(best.rows, member, rows, row) | same_scores(best.rows, member, rows, row)
    if beaten:
        return False
    kept = 0
    for member in range(best.size[0]):
        if not dominates(rows, row, best.rows, member):
            copy_row(best.rows, member, best.rows, kept)
            best.new[kept] = best.new[member]
            kept += 1
    best.size[0] = kept
    if kept < len(best.rows):
        _append(best, rows, row, 0.0)
    offer(archive, rows, row)
    return True


@inline
def _offer_to_diverse(best: RefSet, diverse: RefSet, rows: Floats, row: int) -> None:
    """Replace the least distant member of RefSet2 if the row is farther from the reference set."""
    nearest = 0
    for member in range(diverse.size[0]):
        nearest = member if diverse.distance[member] < diverse.distance[nearest] else nearest
    distance = min(_distance(best, rows, row), _distance(diverse, rows, row))
    if diverse.size[0] > 0 and distance > diverse.distance[nearest]:
        copy_row(rows, row, diverse.rows, nearest)
        diverse.new[nearest], diverse.distance[nearest] = True, distance


@inline
def _append(refset: RefSet, rows: Floats, row: int, distance: float) -> None:
    place = refset.size[0]
    copy_row(rows, row, refset.rows, place)
    refset.new[place], refset.distance[place] = True, distance
    refset.size[0] += 1


@inline
def _distance(refset: RefSet, rows: Floats, row: int) -> float:
    least = math.inf
    for member in range(refset.size[0]):
        least = min(least, _square(refset.rows, member, rows, row))
    return least


@inline
def _square(rows: Floats, row: int, others: Floats, other: int) -> float:
    square = (rows[row, X] - others[other, X]) ** 2 + (rows[row, Y] - others[other, Y]) ** 2
    for x in range(Y + 1, rows.shape[1], 2):
        square += (rows[row, x] - others[other, x]) ** 2 + (rows[row, x + 1] - others[other, x + 1]) ** 2
    return float(square)
