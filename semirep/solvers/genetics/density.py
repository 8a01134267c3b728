"""SPEA2's density: how far each row is from its k-th nearest in the plane of the objectives."""

import math

import numpy as np

from semirep.jit import Floats, Ints, inline, kernel, leaf
from semirep.solvers.genetics.ranking import order_by


@kernel
def add_density(first: Floats, second: Floats, wanted: Ints, k: int, fitness: Floats) -> None:
    """Add 1 / (2 + distance to the k-th nearest row) to the fitness of the wanted rows."""
    count = len(first)
    # Rotate the plane by 45°. A front then runs along one axis, so a point's neighbours are close in that order.
    keys = np.empty(count)
    for row in range(count):
        keys[row] = first[row] - second[row]
    along, across, position_of = np.empty(count), np.empty(count), np.empty(count, np.int64)
    for position, row in enumerate(order_by(keys)):
        along[position], across[position], position_of[row] = keys[row], first[row] + second[row], position
    k = min(k, count - 1)
    squares = np.empty(count)
    for row in wanted:
        square = _kth_square(along, across, position_of[row], k, squares)
        fitness[row] += 1.0 / (2.0 + math.sqrt(0.5 * square))


@leaf
def _kth_square(along: Floats, across: Floats, centre: int, k: int, squares: Floats) -> float:
    """Return the squared distance to the k-th nearest point, counting the point itself as the 0-th.

    The search looks at a window around the point, and doubles it until nothing outside can be nearer.
    """
    count, x, y, reach = len(along), along[centre], across[centre], 16 * (1 + k // 16)
    while True:
        start = max(min(centre - reach, count - 2 * reach), 0)
        end = min(start + 2 * reach, count)
        window = squares[: end - start]
        _fill_squares(along[start:end], across[start:end], x, y, window)
        square = _kth_smallest(window, k)
        below = start == 0 or (x - along[start - 1]) ** 2 >= square
        if below and (end == count or (along[end] - x) ** 2 >= square):
            return square
        reach *= 2


@inline
def _fill_squares(along: Floats, across: Floats, x: float, y: float, squares: Floats) -> None:
    for other in range(len(squares)):
        squares[other] = (along[other] - x) ** 2 + (across[other] - y) ** 2


@inline
def _kth_smallest(values: Floats, k: int) -> float:
    """Return the k-th smallest value, from 0. This quickselect counts instead of swapping, to avoid branches."""
    low, high, guess = -1.0, np.finfo(np.float64).max, len(values) // 4
    for _ in range(len(values)):
        for _ in range(len(values)):
            if low < values[guess] < high:
                break
            guess = guess + 1 if guess + 1 < len(values) else 0
        pivot, smaller, no_larger = values[guess], 0, 0
        for index in range(len(values)):
            smaller += values[index] < pivot
            no_larger += values[index] <= pivot
        if smaller <= k < no_larger:
            return float(pivot)
        low, high = (low, pivot) if smaller > k else (pivot, high)
        # Distances fall towards the middle of the window from both sides, so one step changes the rank by about two.
        guess = min(max(guess + (smaller - k) // 2, 0), len(values) - 1)
    return math.inf  # the squares overflowed
