"""The thesis's curve, in which each town has its own α and β."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from semirep import limits
from semirep.jit import Floats, Ints, inline
from semirep.model.city_arrays import padded_columns
from semirep.model.curves.base import Curve
from semirep.model.elementary import exp_fraction

# β times the distance over which the share opposed falls from 90 % to 10 %.
BETA_TIMES_FADE = 2 * math.log(9)
# The largest value of q(1 − q)|1 − 2q|, which is 1 / (6√3), rounded up.
_SHARPEST_BEND = 0.0963


class LogisticArrays(NamedTuple):
    alpha: Floats
    beta: Floats


@dataclass(frozen=True, eq=False)
class LogisticCurve(Curve):
    """At the distance d, the share 1 / (1 + exp(alpha + beta · d)) objects. Each resident has an entry in both."""

    alpha: Floats
    beta: Floats
    kind = "logistic"

    def arrays(self) -> LogisticArrays:
        return LogisticArrays(*padded_columns(self.alpha, self.beta))

    def of_residents(self, chosen: Ints) -> "LogisticCurve":
        return LogisticCurve(self.alpha[chosen], self.beta[chosen])

    def scaled(self, factor: float) -> "LogisticCurve":
        return LogisticCurve(self.alpha, np.clip(self.beta / factor, math.ulp(0), limits.MAGNITUDE))

    def distance_at(self, share: float) -> Floats:
        with np.errstate(over="ignore"):
            return (math.log(1 / share - 1) - self.alpha) / self.beta

    @property
    def steepness(self) -> float:
        return float(self.beta.max())

    def described(self, length: Callable[[float], str]) -> str:
        def span(values: Floats) -> str:
            low, high = length(values.min()), length(values.max())
            return low if low == high else f"{low} to {high}, by town"

        return (
            f"Half of a town objects to a site at {span(self.distance_at(0.5))}. "
            f"The share falls from 90 % to 10 % over {span(BETA_TIMES_FADE / self.beta)}."
        )


@inline
def logistic_share(curve: LogisticArrays, resident: int, d: float) -> float:
    above, below = exp_fraction(curve.alpha[resident] + curve.beta[resident] * d)
    return below / (below + above)


@inline
def logistic_line(curve: LogisticArrays, resident: int, d: float, reach: float) -> tuple[float, float]:
    """Return the tangent at d, lowered by as much as the curve can bend below it.

    Let σ be the share, q = σ(d), and |e| ≤ reach. By Taylor, σ(d + e) ≥ q − βq(1 − q)·e − ½·reach²·max(−σ″, 0). Here
    σ″ = β²σ(1 − σ)(1 − 2σ) is not negative where σ ≤ ½. Elsewhere σ(1 − σ) ≤ q(1 − q)·exp(β·reach), and
    exp(t) ≤ 1 + 2t for t ≤ 1. For a larger β·reach, the share at the farthest distance is the better bound.
    """
    alpha, beta = curve.alpha[resident], curve.beta[resident]
    swing = beta * reach
    steep = swing > 1.0
    q = logistic_share(curve, resident, d + reach if steep else d)
    variance = q * (1.0 - q)
    bend = variance * (1.0 + 2.0 * swing)
    bend = bend if bend < _SHARPEST_BEND else _SHARPEST_BEND
    bend = 0.0 if steep | (alpha + beta * d >= swing) else bend
    return q - 0.5 * swing * swing * bend, 0.0 if steep else beta * variance
