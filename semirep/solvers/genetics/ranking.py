"""Sorting by dominance, and NSGA-II's survival, for two objectives. Both engines use these kernels.

Rows begin with violation, transport and repulsion. The smaller violation wins; equal ones go by Pareto dominance.
"""

import math

import numpy as np

from semirep.jit import Floats, Ints, inline, kernel, leaf
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION


@inline
def dominates(rows: Floats, row: int, others: Floats, other: int) -> bool:
    violation, their_violation = rows[row, VIOLATION], others[other, VIOLATION]
    first, second = rows[row, TRANSPORT], rows[row, REPULSION]
    their_first, their_second = others[other, TRANSPORT], others[other, REPULSION]
    pareto = (first <= their_first) & (second <= their_second) & ((first < their_first) | (second < their_second))
    return bool((violation < their_violation) | ((violation == their_violation) & pareto))


@inline
def same_scores(rows: Floats, row: int, others: Floats, other: int) -> bool:
    return bool(
        (rows[row, TRANSPORT] == others[other, TRANSPORT])
        & (rows[row, REPULSION] == others[other, REPULSION])
        & (rows[row, VIOLATION] == others[other, VIOLATION])
    )


@kernel
def order_by(keys: Floats) -> Ints:
    """Return a stable argsort. Numba's own takes seconds to compile, and twice as long to run on a population."""
    count = len(keys)
    order, spare = np.empty(count, np.int64), np.empty(count, np.int64)
    if count <= 512:
        _place_by_counting(keys, order)
        return order
    for position in range(count):
        order[position] = position
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            _merge(keys, order, spare, start, min(start + width, count), min(start + 2 * width, count))
        order, spare, width = spare, order, 2 * width
    return order


@leaf
def _place_by_counting(keys: Floats, order: Ints) -> None:
    """Sort by counting smaller keys. That is quadratic, but vectorises well, so it is faster for short arrays."""
    for position in range(len(keys)):
        order[position] = -1
    for item in range(len(keys)):
        key, position = keys[item], 0
        for other in range(len(keys)):
            position += keys[other] < key
        while order[position] >= 0:
            position += 1
        order[position] = item


@leaf
def _merge(keys: Floats, order: Ints, merged: Ints, start: int, middle: int, end: int) -> None:
    left, right = start, middle
    for position in range(start, end):
        from_right = left == middle or (right < end and keys[order[right]] < keys[order[left]])
        merged[position] = order[right] if from_right else order[left]
        right += from_right
        left += not from_right


@kernel
def order_by_scores(rows: Floats) -> Ints:
    """Return the rows' order by violation, transport and repulsion. No row is dominated by a later one."""
    # A single key puts the feasible rows first, by transport. An insertion sort then resolves the rare ties.
    keys, worst = np.empty(len(rows)), 0.0
    for row in range(len(rows)):
        worst = max(worst, abs(rows[row, TRANSPORT]))
    for row in range(len(rows)):
        violation = rows[row, VIOLATION]
        keys[row] = rows[row, TRANSPORT] if violation == 0 else (worst + 1.0) * (1.0 + violation)
    order = order_by(keys)
    for position in range(1, len(rows)):
        row = order[position]
        while position > 0 and _sorts_before(rows, row, order[position - 1]):
            order[position] = order[position - 1]
            position -= 1
        order[position] = row
    return order


@inline
def _sorts_before(rows: Floats, row: int, other: int) -> bool:
    if rows[row, VIOLATION] != rows[other, VIOLATION]:
        return bool(rows[row, VIOLATION] < rows[other, VIOLATION])
    if rows[row, TRANSPORT] != rows[other, TRANSPORT]:
        return bool(rows[row, TRANSPORT] < rows[other, TRANSPORT])
    return bool(rows[row, REPULSION] < rows[other, REPULSION])


@kernel
def rank_and_crowding(rows: Floats) -> tuple[Ints, Floats]:
    """Return each row's front, from 0, and its crowding distance. Of equal rows, all but one have distance 0.

    In sorted order a row belongs to the first front whose latest member does not dominate it, which bisection
    finds (Jensen 2003).
    """
    count = len(rows)
    rank, crowding = np.empty(count, np.int64), np.zeros(count)
    latest, earlier = np.empty(count, np.int64), np.empty(count, np.int64)
    fronts, previous = 0, -1
    for row in order_by_scores(rows):
        if previous >= 0 and same_scores(rows, row, rows, previous):
            rank[row] = rank[previous]
            continue
        front, beyond = 0, fronts
        while front < beyond:
            middle = (front + beyond) // 2
            front, beyond = (middle + 1, beyond) if dominates(rows, latest[middle], rows, row) else (front, middle)
        earlier[row] = latest[front] if front < fronts else -1
        fronts += front == fronts
        rank[row], latest[front], previous = front, row, row
    for front in range(fronts):
        _crowd_front(rows, latest[front], earlier, crowding)
    return rank, crowding


@leaf
def _crowd_front(rows: Floats, last: int, earlier: Ints, crowding: Floats) -> None:
    first = last
    while earlier[first] >= 0:
        first = earlier[first]
    crowding[first] = crowding[last] = math.inf
    width = rows[last, TRANSPORT] - rows[first, TRANSPORT]
    height = rows[first, REPULSION] - rows[last, REPULSION]
    after, row = last, earlier[last]
    while row >= 0 and row != first:
        before = earlier[row]
        crowding[row] = (rows[after, TRANSPORT] - rows[before, TRANSPORT]) / width + (
            rows[before, REPULSION] - rows[after, REPULSION]
        ) / height
        after, row = row, before


@kernel
def nsga2_survivors(rows: Floats, size: int) -> tuple[Ints, Floats]:
    """Return the best `size` rows by rank and then crowding, and a fitness that orders all rows the same way."""
    rank, crowding = rank_and_crowding(rows)
    fitness = np.empty(len(rows))
    for row in range(len(rows)):
        fitness[row] = rank[row] + 1.0 / (2.0 + crowding[row])
    return order_by(fitness)[:size], fitness
