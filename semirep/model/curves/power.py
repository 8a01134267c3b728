"""A curve that falls as a power of the distance."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from semirep import limits
from semirep.errors import check_number
from semirep.jit import inline
from semirep.model.curves.base import Curve
from semirep.model.elementary import exp_fraction, log


class PowerArrays(NamedTuple):
    inverse_within: float
    exponent: float


@dataclass(frozen=True)
class PowerCurve(Curve):
    """Everyone objects up to the distance `within`. Beyond it, the share (within / distance) ** exponent does.

    >>> PowerCurve(within=0.5, exponent=2).distance_at(0.25)
    1.0
    """

    within: float
    exponent: float
    kind = "power"

    def __post_init__(self) -> None:
        check_number("curve.within", self.within, 0, limits.MAGNITUDE, above=True)
        check_number("curve.within", self.within, 1 / limits.MAGNITUDE)
        check_number("curve.exponent", self.exponent, 0, limits.CURVE_EXPONENT, above=True)
        object.__setattr__(self, "within", float(self.within))
        object.__setattr__(self, "exponent", float(self.exponent))

    def arrays(self) -> PowerArrays:
        return PowerArrays(1 / self.within, self.exponent)

    def scaled(self, factor: float) -> "PowerCurve":
        return PowerCurve(min(max(self.within * factor, 1 / limits.MAGNITUDE), limits.MAGNITUDE), self.exponent)

    def distance_at(self, share: float) -> float:
        try:
            return float(self.within * share ** (-1 / self.exponent))
        except (OverflowError, ZeroDivisionError):
            return math.inf

    @property
    def steepness(self) -> float:
        return self.exponent / self.within

    def described(self, length: Callable[[float], str]) -> str:
        return (
            f"Everyone within {length(self.within)} of a site objects. Farther away, the share that objects falls as "
            f"the distance to the power −{self.exponent:g}: it is {100 * 0.5**self.exponent:.3g} % at "
            f"{length(2 * self.within)}."
        )


@inline
def power_share(curve: PowerArrays, resident: int, d: float) -> float:
    ratio = d * curve.inverse_within
    above, below = exp_fraction(curve.exponent * log(ratio if ratio > 1.0 else 1.0))
    return below / above


@inline
def power_line(curve: PowerArrays, resident: int, d: float, reach: float) -> tuple[float, float]:
    """Return a tangent of the power, flattened where it would pass above 1.

    The power is convex, so it lies above its tangent T, and the curve lies above min(1, T). That is concave, so it
    lies above its chord from d − reach to d + reach. The tangent is taken at d where the power is nearly straight.
    Elsewhere it is taken at the far end, so that the line is never worse than the share there.
    """
    near, far = d - reach, d + reach
    is_nearly_straight = (near * curve.inverse_within >= 1.0) & ((curve.exponent + 1.0) * reach < d)
    touching = d if is_nearly_straight else far
    share = power_share(curve, resident, touching)
    fall = curve.exponent * share / touching if touching * curve.inverse_within > 1.0 else 0.0
    if is_nearly_straight:
        return share, fall
    fall_to_stay_under_one = (1.0 - share) / (2.0 * reach + 1e-200)
    fall = fall if fall < fall_to_stay_under_one else fall_to_stay_under_one
    return share + fall * reach, fall
