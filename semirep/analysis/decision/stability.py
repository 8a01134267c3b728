"""Sensitivity analysis: does the shortlist hold if people object at shorter or longer distances than assumed?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from semirep.analysis.decision.decision import Decision, Offer, resolution_of, shortlisted
from semirep.analysis.decision.plans import Plan
from semirep.analysis.decision.settings import ShortlistSettings
from semirep.analysis.decision.shortlist import separation
from semirep.jit import Floats
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.reference import good_fronts

# The choice depends on the assumed distance if the knee moves by more than this share of the map's diagonal.
_MAX_STABLE_MOVE_SHARE = 0.05
# It also depends on it if a plan with no more repulsion than the knee saves more than this share of its transport.
_MAX_STABLE_SAVING = 0.05


@dataclass(frozen=True)
class Outcome:
    """How one shortlisted plan performs when the distance at which people object is scaled."""

    offer: Offer
    repulsion: float
    equally_quiet_transport: float
    """The transport of the cheapest plan that causes no more repulsion than the offer at this scale."""

    @property
    def saving(self) -> float:
        transport = self.offer.plan.transport
        return 1 - self.equally_quiet_transport / transport if transport > 0 else 0.0


@dataclass(frozen=True)
class Scenario:
    """The results for one scale of the distance at which people object."""

    scale: float
    outcomes: list[Outcome]
    knee: Plan | None
    moved: float
    """The distance from the original knee to this one. With several facilities, it is the largest move of any."""


@dataclass(frozen=True)
class Stability:
    scenarios: list[Scenario]
    knee: int
    """The index of the knee among the offers."""
    far: float
    """The distance beyond which a move of the knee matters."""

    @property
    def largest_move(self) -> Scenario:
        return max(self.scenarios, key=lambda scenario: scenario.moved)

    @property
    def largest_saving(self) -> float:
        return max(scenario.outcomes[self.knee].saving for scenario in self.scenarios)

    @property
    def depends(self) -> bool:
        """Whether the best compromise depends on the assumed distance at which people object."""
        return self.largest_move.moved > self.far or self.largest_saving > _MAX_STABLE_SAVING


def stability_of(
    instance: Instance, decision: Decision, scales: Sequence[float], known_sites: Floats
) -> Stability | None:
    """Solve the instance again at each scale and compare. Return None if there are no scales or no offers."""
    if not scales or not decision.offers:
        return None
    knee = next(place for place, offer in enumerate(decision.offers) if offer.is_knee)
    original_knee, scenarios = decision.offers[knee].plan, []
    variants = [instance.with_reach_scaled(scale) for scale in scales]
    for scale, scaled, front in zip(scales, variants, good_fronts(variants, known_sites), strict=True):
        outcomes = [_outcome(scaled, front, offer) for offer in decision.offers]
        offers = shortlisted(scaled, front, ShortlistSettings(sites=3))[0]
        scaled_knee = next((offer.plan for offer in offers if offer.is_knee), None)
        moved = 0.0
        if scaled_knee:
            before, after = original_knee.sites, scaled_knee.sites
            moved = float(max(separation(after[None], before)[0], separation(before[None], after)[0]))
        scenarios.append(Scenario(scale, outcomes, scaled_knee, moved))
    return Stability(scenarios, knee, _MAX_STABLE_MOVE_SHARE * math.dist(instance.arrays.lower, instance.arrays.upper))


def _outcome(scaled: Instance, front: Front, offer: Offer) -> Outcome:
    repulsion = float(scaled.repulsion_at(offer.plan.sites).sum())
    transport_if_as_quiet = front.transport[front.repulsion < repulsion + resolution_of(scaled, front)]
    return Outcome(offer, repulsion, float(np.min(transport_if_as_quiet, initial=offer.plan.transport)))
