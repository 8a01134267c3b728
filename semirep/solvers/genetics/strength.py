"""SPEA2's fitness and archive truncation for two objectives. Both engines use these kernels."""

import math

import numpy as np

from semirep.jit import Floats, Ints, inline, kernel, leaf
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION
from semirep.solvers.genetics.density import add_density
from semirep.solvers.genetics.ranking import order_by, order_by_scores, same_scores


@kernel
def spea2_survivors(rows: Floats, size: int, k: int, normalise: bool) -> tuple[Ints, Floats]:
    """Return the next archive and each row's fitness: its raw fitness, plus its density where that can matter."""
    order = order_by_scores(rows)
    fitness = raw_fitness(rows, order)
    best = _undominated(order, fitness)
    first, second = _scaled(rows, best, normalise)
    if len(best) >= size:
        survivors = truncate(first, second, best, size)
        add_density(first, second, survivors, k, fitness)
        return survivors, fitness
    add_density(first, second, order, k, fitness)
    return order_by(fitness)[:size], fitness


@kernel
def spea2_fitness(rows: Floats, k: int) -> Floats:
    """Return every row's full fitness on normalised objectives, by a survival step that keeps all rows."""
    return spea2_survivors(rows, len(rows), k, True)[1]


@kernel
def _undominated(order: Ints, raw: Floats) -> Ints:
    best, count = np.empty(len(order), np.int64), 0
    for row in order:
        best[count] = row
        count += raw[row] == 0
    return best[:count]


@kernel
def raw_fitness(rows: Floats, order: Ints) -> Floats:
    """Return each row's raw fitness: the total strength (number of rows dominated) of the rows that dominate it.

    In sorted order a row dominates a later, different one exactly if its second objective is no larger, or its
    violation is smaller. So the rows of one violation are compared by one column, in vector instructions.
    """
    count = len(rows)
    second, strength, raw = np.empty(count), np.empty(count, np.int64), np.empty(count)
    for position in range(count):
        second[position] = rows[order[position], REPULSION]
    start = inherited = 0
    while start < count:
        end = start + 1
        while end < count and rows[order[end], VIOLATION] == rows[order[start], VIOLATION]:
            end += 1
        twins = start
        while twins < end:
            after = twins + 1
            while after < end and same_scores(rows, order[after], rows, order[twins]):
                after += 1
            dominated = _count_no_better(second[after:end], second[twins]) + count - end
            received = _sum_no_worse(second[start:twins], strength[start:twins], second[twins]) + inherited
            for position in range(twins, after):
                strength[position], raw[order[position]] = dominated, received
            twins = after
        for position in range(start, end):
            inherited += strength[position]
        start = end
    return raw


@inline
def _count_no_better(values: Floats, value: float) -> int:
    count = 0
    for index in range(len(values)):
        count += values[index] >= value
    return count


@inline
def _sum_no_worse(values: Floats, strength: Ints, value: float) -> int:
    total = 0
    for index in range(len(values)):
        total += strength[index] * (values[index] <= value)
    return total


@kernel
def _scaled(rows: Floats, best: Ints, normalise: bool) -> tuple[Floats, Floats]:
    """Return both objectives divided by their range among the non-dominated rows, so that outliers set no scale."""
    first, second = np.empty(len(rows)), np.empty(len(rows))
    width = _range(rows, best, TRANSPORT) if normalise else 1.0
    height = _range(rows, best, REPULSION) if normalise else 1.0
    for row in range(len(rows)):
        first[row], second[row] = rows[row, TRANSPORT] / width, rows[row, REPULSION] / height
    return first, second


@leaf
def _range(rows: Floats, best: Ints, column: int) -> float:
    span = float(abs(rows[best[-1], column] - rows[best[0], column]))
    if span == 0:  # a single best row: measure by how far the others are from it
        for row in range(len(rows)):
            span = max(span, abs(rows[row, column] - rows[best[0], column]))
    return span if span > 0 else 1.0


@kernel
def truncate(first: Floats, second: Floats, front: Ints, size: int) -> Ints:
    """Remove from a sorted front, one by one, the row whose distances to the others are lexicographically least.

    Along a front both objectives are monotone, so a row's neighbours in order are its nearest in distance.
    """
    count = len(front)
    rows, along, across, gaps = np.empty(count, np.int64), np.empty(count), np.empty(count), np.empty(count)
    for position, row in enumerate(front):
        rows[position], along[position], across[position] = row, first[row], second[row]
    for position in range(count - 1):
        gaps[position] = _square(along, across, position, position + 1)
    while count > size:
        victim = _most_crowded(along[:count], across[:count], gaps[: count - 1])
        count -= 1
        for position in range(victim, count):
            rows[position], gaps[position] = rows[position + 1], gaps[position + 1]
            along[position], across[position] = along[position + 1], across[position + 1]
        if 0 < victim < count:
            gaps[victim - 1] = _square(along, across, victim - 1, victim)
    return rows[:count]


@inline
def _square(along: Floats, across: Floats, one: int, other: int) -> float:
    if other < 0 or other >= len(along):
        return math.inf
    return float((along[one] - along[other]) ** 2 + (across[one] - across[other]) ** 2)


@leaf
def _most_crowded(along: Floats, across: Floats, gaps: Floats) -> int:
    bits = gaps.view(np.int64)
    least = bits[0]
    for gap in range(len(bits)):
        least = min(least, bits[gap])
    victim = -1
    for gap in range(len(bits)):
        if bits[gap] == least:
            if victim < 0 or (_square(along, across, gap, victim) > 0 and _closer(along, across, gap, victim)):
                victim = gap
            if least > 0 and _closer(along, across, gap + 1, victim):
                victim = gap + 1
    return victim


@leaf
def _closer(along: Floats, across: Floats, one: int, other: int) -> bool:
    """Return whether the sorted distances from `one` come lexicographically before those from `other`."""
    our_low, our_high, their_low, their_high = one - 1, one + 1, other - 1, other + 1
    for _ in range(len(along) - 1):
        ours, our_low, our_high = _next_nearest(along, across, one, our_low, our_high)
        theirs, their_low, their_high = _next_nearest(along, across, other, their_low, their_high)
        if ours != theirs:
            return ours < theirs
    return False


@inline
def _next_nearest(along: Floats, across: Floats, centre: int, low: int, high: int) -> tuple[float, int, int]:
    below, above = _square(along, across, centre, low), _square(along, across, centre, high)
    return (below, low - 1, high) if below < above else (above, low, high + 1)
