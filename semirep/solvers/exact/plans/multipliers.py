"""Tune the Lagrange multipliers on the site table. Any multipliers give a valid bound; good ones make it tight.

The multiplier u of a group of cities is the penalty that it pays for going unserved. A site's reduced cost is price ·
repulsion + Σ min(0, cost − u). The bound is Σ u plus, for each facility, the least reduced cost. That minimum is
smoothed, so that L-BFGS can maximise the bound.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from semirep.jit import Floats, Singles, inline, kernel, leaf, summation
from semirep.solvers.exact.plans.site_table import SiteTable

# L-BFGS makes at most this many iterations at each level of smoothing.
_ITERATIONS = 40


class SiteRepulsionCap(NamedTuple):
    """A number of a plan's facilities, each of which has a repulsion of at most `cap`."""

    facilities: int
    cap: float


class Multipliers(NamedTuple):
    """The multipliers of the relaxation: a radius for each group of cities, and the price of repulsion."""

    radii: Floats
    """Each group's multiplier divided by its demand, which makes it a distance."""
    price: float


def optimise_multipliers(
    table: SiteTable, start: Multipliers, site_caps: Sequence[SiteRepulsionCap], cap: float, smoothings: Sequence[float]
) -> Multipliers:
    """Return the multipliers that L-BFGS reaches from `start`, maximising the bound at each smoothing in turn.

    A smoothing is the scale, in units of transport, of the error that the soft minimum may bring into the bound. With a
    finite `cap` on a plan's repulsion, the price is tuned too, so as to bound the transport under that cap.
    """
    demand, free_price = table.groups.demand, cap < math.inf
    facilities = sum(site_cap.facilities for site_cap in site_caps)
    counts = np.array([site_cap.facilities for site_cap in site_caps], dtype=float)
    caps = np.array([max(site_cap.cap, table.repulsion.min()) for site_cap in site_caps])
    # Scale the variables so that the bound has about the same curvature along each, whatever a group's demand.
    per_variable = np.sqrt(demand / demand.sum())
    per_radius = np.divide(demand / table.unit, per_variable, out=np.ones(len(demand)), where=demand > 0)
    per_price = 1 / math.sqrt(facilities) * 10 * start.price

    def negative_bound(variables: Floats, softness: float) -> tuple[float, Floats]:
        multipliers, price = variables[:-1] * per_variable, variables[-1] * per_price / table.unit
        slopes = np.empty(len(variables))
        bound = _smoothed_bound(table.cost, table.repulsion, multipliers, price, counts, caps, softness, slopes)
        slopes[:-1] *= per_variable
        slopes[-1] = (slopes[-1] - cap) * per_price / table.unit if free_price else 0.0
        return -(bound - price * cap if free_price else bound), -slopes

    highest = np.append(table.groups.ceiling * per_radius, math.inf)
    variables = np.minimum(np.append(start.radii * per_radius, math.sqrt(facilities) / 10), highest)
    for smoothing in smoothings:
        options = {"maxiter": _ITERATIONS, "maxfun": 2 * _ITERATIONS, "maxcor": 8, "ftol": 0, "gtol": 0}
        softness = max(smoothing / table.unit / facilities, 1e-9)
        bounds = Bounds(np.zeros(len(variables)), highest)
        variables = minimize(negative_bound, variables, (softness,), "L-BFGS-B", True, bounds=bounds, options=options).x
    return Multipliers(variables[:-1] / per_radius, float(variables[-1] * per_price) if free_price else start.price)


@kernel
def _smoothed_bound(
    cost: Singles,
    repulsion: Floats,
    multipliers: Floats,
    price: float,
    counts: Floats,
    caps: Floats,
    softness: float,
    slopes: Floats,
) -> float:
    """Return the smoothed bound, and fill `slopes` with its derivatives by each multiplier and, last, the price."""
    singles, served = np.empty(len(multipliers), np.float32), np.zeros(len(multipliers), np.float32)
    bound = slopes[-1] = 0.0
    for group in range(len(multipliers)):
        singles[group] = multipliers[group]
        bound += singles[group]
    reduced_costs, shares, opened = np.empty(len(cost)), np.empty(len(cost)), np.zeros(len(cost))
    for site in range(len(cost)):
        reduced_costs[site] = price * repulsion[site] + _savings(cost[site], singles)
    for site_cap in range(len(counts)):
        bound += counts[site_cap] * _soft_minimum(reduced_costs, repulsion, caps[site_cap], softness, shares)
        for site in range(len(cost)):
            opened[site] += counts[site_cap] * shares[site]
    for site in range(len(cost)):
        if opened[site] > 1e-6:
            _serve(cost[site], singles, np.float32(opened[site]), served)
            slopes[-1] += opened[site] * repulsion[site]
    for group in range(len(multipliers)):
        slopes[group] = 1.0 - served[group]
    return bound


@summation
def _savings(costs: Singles, multipliers: Singles) -> float:
    total = zero = np.float32(0)
    for group in range(len(costs)):
        difference = costs[group] - multipliers[group]
        total += difference if difference < zero else zero
    return float(total)


@inline
def _serve(costs: Singles, multipliers: Singles, opened: np.float32, served: Singles) -> None:
    for group in range(len(costs)):
        served[group] += opened if costs[group] < multipliers[group] else np.float32(0)


@leaf
def _soft_minimum(reduced_costs: Floats, repulsion: Floats, cap: float, softness: float, shares: Floats) -> float:
    """Return −s · ln Σ exp(−reduced cost / s) over the sites under the cap, where s is the softness.

    `shares` is filled with each site's share of that sum.
    """
    least, total = math.inf, 0.0
    for site in range(len(reduced_costs)):
        if repulsion[site] <= cap and reduced_costs[site] < least:
            least = reduced_costs[site]
    for site in range(len(reduced_costs)):
        counts = repulsion[site] <= cap and reduced_costs[site] < least + 16 * softness
        shares[site] = math.exp((least - reduced_costs[site]) / softness) if counts else 0.0
        total += shares[site]
    for site in range(len(reduced_costs)):
        shares[site] /= total
    return least - softness * math.log(total)
