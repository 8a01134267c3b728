"""The shortlist and the verdicts on proposed sites, in the terms of the instance: towns, zones and people."""

import functools
import math
import string
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from semirep.analysis.decision.plans import Plan, plan_of, sifted
from semirep.analysis.decision.settings import ShortlistSettings
from semirep.analysis.decision.shortlist import Reason, Reasons, shortlist, within_caps
from semirep.analysis.decision.verdicts import Verdict, better_plan
from semirep.jit import Floats
from semirep.model.broken_rules import forbidden_by
from semirep.model.front import Front
from semirep.model.instance import Instance

# Sites nearer to each other than this share of the region's diagonal are in one area.
_APART = 0.03
_EPSILON = 1e-4


@dataclass(frozen=True)
class Offer:
    letter: str
    reasons: Reasons
    plan: Plan

    @property
    def is_knee(self) -> bool:
        return Reason.KNEE in self.reasons


@dataclass(frozen=True)
class Decision:
    offers: list[Offer]
    """The cheapest comes first. There are none if no plan needs all its facilities."""
    verdicts: list[Verdict]
    caps_met: bool
    cheapest: Plan
    """Of the offers; or if there are none, of the front."""
    useful: Front
    """The plans of the front that need all their facilities."""
    has_spare: bool
    """Whether the front has others too."""


def decide(
    instance: Instance,
    front: Front,
    settings: ShortlistSettings,
    proposals: Sequence[tuple[str, Floats]] = (),
    front_for: Callable[[int], Front] | None = None,
) -> Decision:
    """A proposal is a name and its sites. One with another number of sites is judged against `front_for` that many."""
    offers, useful, has_spare = shortlisted(instance, front, settings)
    front_of_size = functools.cache(
        lambda size: front_for(size) if front_for and size != instance.facilities else front
    )
    verdicts = [_verdict(instance, name, sites, front_of_size) for name, sites in proposals]
    cheapest = offers[0].plan if offers else plan_of(instance, front.plans[0])
    caps_met = not offers or len(within_caps(useful, settings)) > 0
    return Decision(offers, verdicts, caps_met, cheapest, useful, has_spare)


def shortlisted(instance: Instance, front: Front, settings: ShortlistSettings) -> tuple[list[Offer], Front, bool]:
    """The offers; the plans that need all their facilities, from which they come; and whether there are others."""
    examined, needs_all = sifted(instance, front)
    useful, offers = examined.take(np.flatnonzero(needs_all)), []
    if len(useful):
        apart = _APART * math.dist(instance.arrays.lower, instance.arrays.upper)
        picks = shortlist(useful, settings, resolution=resolution_of(instance, useful), apart=apart)
        for letter, (index, reasons) in zip(string.ascii_uppercase, picks.items(), strict=False):
            offers.append(Offer(letter, reasons, plan_of(instance, useful.plans[index])))
    return offers, useful, not needs_all.all()


def resolution_of(instance: Instance, front: Front) -> float:
    """For places it is one person; elsewhere weights have no unit."""
    return 1.0 if instance.crs else max(_EPSILON * float(np.ptp(front.repulsion)), 1e-300)


def _verdict(instance: Instance, name: str, sites: Floats, front_of_size: Callable[[int], Front]) -> Verdict:
    plan, better = plan_of(instance, sites), None
    if not plan.left_over:  # a plan that leaves demand over is cheap for that reason, and cannot be compared
        front, values = front_of_size(len(sites)), np.array([plan.transport, plan.repulsion])
        index = better_plan(front, values, resolution=resolution_of(instance, front), epsilon=_EPSILON)
        better = None if index is None else plan_of(instance, front.plans[index])
    return Verdict(name, plan, [forbidden_by(instance, x, y) for x, y in sites.tolist()], better)
