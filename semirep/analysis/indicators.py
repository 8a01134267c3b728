"""The quality of a front against a reference front. Both are first scaled by the reference's ranges."""

import math

import numpy as np

from semirep.jit import Floats, Ints, leaf
from semirep.model.front import ranges
from semirep.model.site_list import some_of

INDICATORS = ("gd", "spread", "hv", "igd_plus", "epsilon")
OF_NO_FRONT = dict.fromkeys(INDICATORS, math.nan) | {"hv": 0.0}
# The reference front's own HV is this small only if it has hardly a point between its two ends.
_USELESS_HV = 1e-6


class Indicators:
    """The quality indicators against one non-dominated reference front.

    >>> indicators = Indicators(np.array([[10.0, 8], [15, 4], [20, 0]]))
    >>> indicators.hypervolume(np.array([[15.0, 4]]))
    0.25
    """

    def __init__(self, reference: Floats) -> None:
        self.ideal, self.ranges = reference.min(axis=0), ranges(reference)
        self.reference = self.normalised(reference)

    def normalised(self, values: Floats) -> Floats:
        scaled: Floats = (values[np.lexsort((-values[:, 1], values[:, 0]))] - self.ideal) / self.ranges
        return scaled

    def hypervolume(self, values: Floats) -> float:
        return hypervolume(self.normalised(values))

    def measure(self, values: Floats) -> dict[str, float]:
        """With no values, HV is 0 and the other indicators are NaN."""
        if not len(values):
            return dict(OF_NO_FRONT)
        front = self.normalised(values)
        igd_plus, epsilon = igd_plus_and_epsilon(front, self.reference)
        return {
            "gd": generational_distance(front, self.reference),
            "spread": spread(front, self.reference),
            "hv": hypervolume(front),
            "igd_plus": igd_plus,
            "epsilon": epsilon,
        }


def on_useless_hv(reference_hvs: dict[str, float]) -> list[str]:
    """Return a sentence if HV says nothing on some instances. Each is given with the HV of its reference front."""
    if not (names := [name for name, hv in reference_hvs.items() if hv < _USELESS_HV]):
        return []
    return [
        f"HV cannot tell fronts apart on {some_of(names, 5)}: the reference front has only its two ends, so even the "
        "true front has an HV of 0. Judge by IGD+ or the additive ε."
    ]


def igd_plus_and_epsilon(front: Floats, reference: Floats) -> tuple[float, float]:
    """Return IGD+ and the additive ε indicator of a sorted, non-dominated front.

    moocore compares all pairs of points, so it is given one stretch of the reference at a time, with only the nearby
    part of the front. If a site is no worse than a reference point in one objective, it is nearer to that point than
    every site beyond it on that side. So the nearest site lies between the last one that costs no more and the first
    one that is no more opposed.

    >>> igd_plus_and_epsilon(np.array([[0.75, 1.0]]), np.array([[0.0, 0], [1, -1]]))  # (1¼ + 2) / 2, and 2
    (1.625, 2.0)
    """
    import moocore

    total, epsilon = 0.0, -math.inf
    for stretch in np.array_split(reference, len(reference) // 1500 + 1):
        cheaper = np.searchsorted(front[:, 0], stretch[[0, -1], 0], "right") - 1
        less_opposed = np.searchsorted(-front[:, 1], -stretch[[0, -1], 1])
        near = front[max(min(cheaper[0], less_opposed[0]) - 1, 0) : max(cheaper[1], less_opposed[1]) + 2]
        total += moocore.igd_plus(near, ref=stretch) * len(stretch)
        epsilon = max(epsilon, moocore.epsilon_additive(near, ref=stretch))
    return float(total / len(reference)), float(epsilon)


def generational_distance(front: Floats, reference: Floats) -> float:
    """Return √(Σ Dᵢ²) / M, where Dᵢ is the distance from point i of M to the nearest point of the sorted reference.

    >>> generational_distance(np.array([[0.0, 4], [5, 0]]), np.array([[0.0, 1], [1, 0]]))  # √(3² + 4²) / 2
    2.5
    """
    starts = np.searchsorted(reference[:, 0] - reference[:, 1], front[:, 0] - front[:, 1])
    return math.sqrt(_sum_of_squares(front, reference, starts)) / len(front)


@leaf
def _sum_of_squares(front: Floats, reference: Floats, starts: Ints) -> float:
    """Return the sum of the squared distances from each point of the front to its nearest reference point.

    Along a front x − y rises, and two points are at least |Δ(x − y)| / √2 apart. So the search moves outwards from
    `starts`, and stops when that lower bound exceeds the best distance found.
    """
    total = 0.0
    for point in range(len(front)):
        least = math.inf
        for step in (-1, 1):
            other = starts[point] - (step < 0)
            while 0 <= other < len(reference):
                dx, dy = reference[other, 0] - front[point, 0], reference[other, 1] - front[point, 1]
                if 0.5 * (dx - dy) ** 2 > least:
                    break
                least = min(least, dx * dx + dy * dy)
                other += step
        total += least
    return total


def spread(front: Floats, reference: Floats) -> float:
    """Return Deb's Δ = (d_f + d_l + Σ|dᵢ − d̄|) / (d_f + d_l + (M − 1) d̄) for sorted fronts. One point gives 1.

    >>> ends = np.array([[0.0, 1], [1, 0]])
    >>> round(spread(np.array([[0, 1], [0.25, 0.75], [1, 0]]), ends), 12)  # gaps of ¼ and ¾ about a mean of ½
    0.5
    """
    gaps = np.hypot(*np.diff(front, axis=0).T)
    ends = math.dist(front[0], reference[0]) + math.dist(front[-1], reference[-1])
    if not gaps.any():
        return 1.0
    return float((ends + np.abs(gaps - gaps.mean()).sum()) / (ends + gaps.sum()))


def hypervolume(front: Floats) -> float:
    """Return the area that the front dominates up to (1, 1), with its coordinates clipped to [0, 1].

    >>> hypervolume(np.array([[-1, 0.5], [0.5, 0.25]]))  # ½ · ½ + ½ · ¾
    0.625
    """
    import moocore

    return float(moocore.hypervolume(np.clip(front, 0, 1), ref=[1, 1])) if len(front) else 0.0
