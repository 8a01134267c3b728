"""Fit the repulsion to survey answers, and the norms to road distances."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

from semirep.errors import SemirepError
from semirep.jit import Flags, Floats
from semirep.model.curves.logistic import BETA_TIMES_FADE
from semirep.model.norms import Norm

# A 95 % confidence interval reaches this many standard errors to either side of a normal estimate.
_Z_95 = 1.959964
# The repulsion's confidence intervals are large-sample approximations, so a very small survey is refused.
_MIN_SURVEY_ANSWERS = 20
# A norm has two parameters, and further roads are needed to estimate their errors.
_MIN_ROADS = 6


class Estimate(NamedTuple):
    """A fitted value with its 95 % confidence interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class RepulsionFit:
    answers: int
    alpha: Estimate
    beta: Estimate
    half_km: Estimate
    fade_km: Estimate


@dataclass(frozen=True)
class NormFit:
    norm: Norm
    parameters: dict[str, Estimate]
    rmse_km: float
    mean_error: float
    """The mean absolute error, as a share of the road distance."""


def fit_repulsion(distance: Floats, objects: Flags) -> RepulsionFit:
    """Fit P(objects) = 1 / (1 + exp(α + β·distance)) by maximum likelihood.

    The confidence intervals are Wald intervals, except that `half_km` has a Fieller interval.
    """
    if len(distance) < _MIN_SURVEY_ANSWERS:
        raise SemirepError(f"{len(distance)} answers are too few: at least {_MIN_SURVEY_ANSWERS} are needed")
    if objects.all() or not objects.any():
        raise SemirepError("everyone gave the same answer, so the distance at which opinion turns is unknown")
    if not np.ptp(distance):
        raise SemirepError("all answers are for one distance, so the effect of distance is unknown")
    if distance[objects].max() <= distance[~objects].min():
        raise SemirepError(
            "all object up to some distance and no one beyond it, so how fast opposition fades is unknown"
        )
    scale = float(distance.std())
    design = np.column_stack([np.ones(len(distance)), distance / scale])

    def loss(theta: Floats) -> tuple[float, Floats]:
        z = design @ theta
        return float(np.logaddexp(0, np.where(objects, z, -z)).sum()), design.T @ (objects - special.expit(-z))

    def information(theta: Floats) -> Floats:
        share = special.expit(-design @ theta)
        matrix: Floats = design.T @ (design * (share * (1 - share))[:, None])
        return matrix

    theta = optimize.minimize(loss, np.zeros(2), jac=True, hess=information, method="trust-exact").x
    units = np.array([1, 1 / scale])
    (alpha, beta), covariance = ((theta * units).tolist(), np.linalg.pinv(information(theta)) * np.outer(units, units))
    errors = (_Z_95 * np.sqrt(np.diag(covariance))).tolist()
    if beta <= errors[1]:
        raise SemirepError(
            "the answers do not show that opposition falls with distance: ask more people, nearer and farther"
        )
    # Fieller's interval holds each distance h at which α + βh is within 1.96 standard errors of zero.
    square = np.outer([alpha, beta], [alpha, beta]) - _Z_95**2 * covariance
    low, high = sorted(np.roots([square[1, 1], 2 * square[0, 1], square[0, 0]]).real.tolist())
    return RepulsionFit(
        len(distance),
        Estimate(alpha, alpha - errors[0], alpha + errors[0]),
        Estimate(beta, beta - errors[1], beta + errors[1]),
        Estimate(-alpha / beta, low, high),
        Estimate(BETA_TIMES_FADE / beta, BETA_TIMES_FADE / (beta + errors[1]), BETA_TIMES_FADE / (beta - errors[1])),
    )


def _l2b(legs: Floats, b1: float, b2: float) -> Floats:
    lengths: Floats = np.sqrt(legs**2 @ [b1, b2])
    return lengths


def _lp(legs: Floats, k: float, p: float) -> Floats:
    lengths: Floats = k * (np.abs(legs) ** p).sum(axis=1) ** (1 / p)
    return lengths


_NORMS: dict[str, tuple[Callable[..., Floats], tuple[str, str], tuple[float, float]]] = {
    "l2b": (_l2b, ("b1", "b2"), (1e-6, 1e-6)),
    "lp": (_lp, ("k", "p"), (1e-6, 1.0)),
}


def euclidean_fit(legs: Floats, road: Floats) -> NormFit:
    """Return the errors of the straight-line distance, and refuse distances that cannot be roads in kilometres.

    `legs` has a row of Δx and Δy for each road.
    """
    if len(road) < _MIN_ROADS:
        raise SemirepError(f"{len(road)} roads are too few: at least {_MIN_ROADS} are needed")
    straight = _l2b(legs, 1, 1)
    if not 0.9 <= (ratio := float(np.median(road / straight))) <= 10:
        raise SemirepError(f"the roads are typically {ratio:.3g} times the straight line: are they in kilometres?")
    return _with_errors(Norm("euclidean"), {}, straight, road)


def fit_norm(kind: str, legs: Floats, road: Floats) -> NormFit:
    """Fit a norm by minimising Σ (predicted − road)² / road, so that neither short nor long roads dominate."""
    lengths, names, lowest = _NORMS[kind]
    fit = optimize.least_squares(
        lambda theta: (lengths(legs, *theta) - road) / np.sqrt(road), (1.2, 1.7), bounds=(lowest, (1e4, 20)), xtol=1e-12
    )
    unsettled = SemirepError(f"the roads cannot settle {' and '.join(names)}: add more, running in all directions")
    if np.linalg.cond(fit.jac) > 1e3:
        raise unsettled
    degrees_of_freedom = len(road) - 2
    variances = np.diag(np.linalg.inv(fit.jac.T @ fit.jac)) * 2 * fit.cost / degrees_of_freedom
    errors = stats.t.ppf(0.975, degrees_of_freedom) * np.sqrt(variances)
    if (errors >= fit.x).any():
        raise unsettled
    estimates = zip(names, fit.x.tolist(), errors.tolist(), lowest, strict=True)
    parameters = {
        name: Estimate(value, max(value - error, low), value + error) for name, value, error, low in estimates
    }
    norm = Norm(kind, **{name: estimate.value for name, estimate in parameters.items()})
    return _with_errors(norm, parameters, lengths(legs, *fit.x), road)


def _with_errors(norm: Norm, parameters: dict[str, Estimate], predicted: Floats, road: Floats) -> NormFit:
    return NormFit(
        norm, parameters, math.sqrt(np.mean((predicted - road) ** 2)), float(np.mean(np.abs(predicted / road - 1)))
    )
