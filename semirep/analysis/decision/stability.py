"""Whether the shortlist holds if people object nearer or farther than was assumed."""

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

# The choice depends on the assumption if the knee moves by this share of the map's diagonal, or if an equally
# quiet plan would be cheaper than it by the second.
_FAR, _MUCH_CHEAPER = 0.05, 0.05


@dataclass(frozen=True)
class Outcome:
    """Of one offer under one scale."""

    offer: Offer
    repulsion: float
    equally_quiet_transport: float
    """Of the cheapest plan with no more repulsion."""

    @property
    def saving(self) -> float:
        transport = self.offer.plan.transport
        return 1 - self.equally_quiet_transport / transport if transport > 0 else 0.0


@dataclass(frozen=True)
class Scenario:
    scale: float
    outcomes: list[Outcome]
    knee: Plan | None
    moved: float
    """How far the knee is from the usual one; with several facilities, the one that moves most."""


@dataclass(frozen=True)
class Stability:
    scenarios: list[Scenario]
    knee: int
    """Its place among the offers."""
    far: float

    @property
    def largest_move(self) -> Scenario:
        return max(self.scenarios, key=lambda scenario: scenario.moved)

    @property
    def largest_saving(self) -> float:
        return max(scenario.outcomes[self.knee].saving for scenario in self.scenarios)

    @property
    def depends(self) -> bool:
        return self.largest_move.moved > self.far or self.largest_saving > _MUCH_CHEAPER


def stability_of(
    instance: Instance, decision: Decision, scales: Sequence[float], known_sites: Floats
) -> Stability | None:
    if not scales or not decision.offers:
        return None
    knee = next(place for place, offer in enumerate(decision.offers) if offer.is_knee)
    usual, scenarios = decision.offers[knee].plan, []
    variants = [instance.with_reach_scaled(scale) for scale in scales]
    for scale, scaled, front in zip(scales, variants, good_fronts(variants, known_sites), strict=True):
        outcomes = [_outcome(scaled, front, offer) for offer in decision.offers]
        offers = shortlisted(scaled, front, ShortlistSettings(sites=3))[0]
        own = next((offer.plan for offer in offers if offer.is_knee), None)
        moved = 0.0
        if own:
            moved = float(max(separation(own.sites[None], usual.sites)[0], separation(usual.sites[None], own.sites)[0]))
        scenarios.append(Scenario(scale, outcomes, own, moved))
    return Stability(scenarios, knee, _FAR * math.dist(instance.arrays.lower, instance.arrays.upper))


def _outcome(scaled: Instance, front: Front, offer: Offer) -> Outcome:
    repulsion = float(scaled.repulsion_at(offer.plan.sites).sum())
    as_quiet = front.transport[front.repulsion < repulsion + resolution_of(scaled, front)]
    return Outcome(offer, repulsion, float(np.min(as_quiet, initial=offer.plan.transport)))
