"""If a site of a plan falls through: the best replacements for it in other places."""

import math
from dataclasses import dataclass

import numpy as np

from semirep.analysis.decision.land_survey import LandSurvey
from semirep.analysis.decision.plans import Plan, needs_all_sites, plan_of
from semirep.analysis.decision.shortlist import separation
from semirep.jit import Floats, Ints
from semirep.model.instance import Instance

_MOST_FALLBACKS = 3
# By default a fallback lies this share of the map's diagonal from the site that it replaces.
_USUAL_APART_SHARE = 0.05
# On wide stretches of land a moved site may not be needed. So of each square of so many steps, one is tried first.
_STEPS_IN_A_SQUARE = 6


@dataclass(frozen=True)
class Fallback:
    facility: int
    """The index of the site that it replaces."""
    rank: int
    """1 for the best fallback of that site."""
    plan: Plan
    """The whole plan with this replacement."""
    distance: float
    """How far it lies from the site that it replaces."""


def distance_apart(instance: Instance, given: float | None) -> float:
    return _USUAL_APART_SHARE * math.dist(*np.reshape(instance.region.bounds, (2, 2))) if given is None else given


def spread_of(plans: list[Plan]) -> float:
    """Return how far any site of these plans lies from the nearest site of another of them, at most."""
    sites = np.array([plan.sites for plan in plans])
    return max(float(separation(sites, own).max()) for own in sites)


def fallbacks_of(survey: LandSurvey, plan: Plan, apart: float) -> list[Fallback]:
    """Return each site's fallbacks, the best first. Each lies at least `apart` from the site and from the others."""
    found = []
    for facility, site in enumerate(plan.sites):
        kept, avoided = np.delete(plan.sites, facility, axis=0), [site]
        sums = survey.values_beside(kept) @ survey.weights
        for rank in range(1, _MOST_FALLBACKS + 1):
            best = _best_of(survey, survey.points, sums, kept, avoided, apart)
            if best is None:
                break
            if len(near := survey.close_to(best)) > 1:
                closer = _best_of(survey, near, survey.values_beside(kept, near) @ survey.weights, kept, avoided, apart)
                best = best if closer is None else closer
            replaced = plan_of(survey.instance, np.insert(kept, facility, best, axis=0))
            found.append(Fallback(facility, rank, replaced, math.dist(site, best)))
            avoided.append(best)
    return found


def _best_of(
    survey: LandSurvey, points: Floats, sums: Floats, kept: Floats, avoided: list[Floats], apart: float
) -> Floats | None:
    """Return the point of least sum that is far enough from the avoided ones, and whose plan needs all its sites."""
    x, y = points.T
    is_open = np.isfinite(sums)
    for away, least in [*((each, apart) for each in avoided), *((each, 0) for each in kept)]:
        is_open &= (x - away[0]) ** 2 + (y - away[1]) ** 2 >= max(least**2, 1e-300)
    if not len(candidates := np.flatnonzero(is_open)):
        return None

    def first_needed(indices: Ints) -> int | None:
        return next(
            (each for each in indices if needs_all_sites(survey.instance, np.vstack([kept, points[each]]))), None
        )

    best = first_needed(candidates[[np.argmin(sums[candidates])]])
    if best is None:
        candidates, side = candidates[np.argsort(sums[candidates], kind="stable")], _STEPS_IN_A_SQUARE * survey.spacing
        squares = np.floor(points[candidates] / side) @ [1, 1j] if side else np.arange(len(candidates))
        best = first_needed(candidates[np.sort(np.unique(squares, return_index=True)[1])])
        if best is not None:  # The squares beside it may hold better points than their own best, which was not needed.
            best = first_needed(candidates[np.abs(points[candidates] - points[best]).max(axis=1) <= 2 * side])
    return None if best is None else points[best]
