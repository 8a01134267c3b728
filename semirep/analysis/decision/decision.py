"""The shortlist and the verdicts on proposed sites, in the terms of the instance: towns, zones and people."""

import functools
import math
import string
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from semirep.analysis.decision.haulage import Haulage, haulage_of
from semirep.analysis.decision.plans import Plan, flag_plans_needing_all_sites, plan_of
from semirep.analysis.decision.settings import ShortlistSettings
from semirep.analysis.decision.shortlist import Reason, Reasons, shortlist, within_caps
from semirep.analysis.decision.verdicts import Verdict, better_plan
from semirep.jit import Floats
from semirep.model.broken_rules import forbidden_by
from semirep.model.front import Front
from semirep.model.instance import Instance

# Two sites count as one area if they are closer together than this share of the region's diagonal.
_AREA_SEPARATION_SHARE = 0.03
# A difference in an objective is ignored if it is smaller than this share of the objective's range on the front.
_NOTICEABLE_SHARE = 1e-4


@dataclass(frozen=True)
class Offer:
    """A plan on the shortlist, with its letter and the reasons why it was chosen."""

    letter: str
    reasons: Reasons
    plan: Plan
    haulage: Haulage | None = None

    @property
    def is_knee(self) -> bool:
        return Reason.KNEE in self.reasons


@dataclass(frozen=True)
class Decision:
    offers: list[Offer]
    """The shortlist, cheapest plan first. It is empty if no plan needs all its facilities."""
    verdicts: list[Verdict]
    caps_met: bool
    """False if there are offers, but no useful plan is within `max_transport` and `max_repulsion`."""
    cheapest: Plan
    """The cheapest offer, or the cheapest plan of the front if there are no offers."""
    useful: Front
    """The plans of the front that need all their facilities."""
    has_spare: bool
    """Whether the front also has plans with a facility that is not needed."""

    @property
    def best(self) -> Offer | None:
        """The best compromise, or None if there are no offers."""
        return next((offer for offer in self.offers if offer.is_knee), None)


def decide(
    instance: Instance,
    front: Front,
    settings: ShortlistSettings,
    proposals: Sequence[tuple[str, Floats]] = (),
    front_for: Callable[[int], Front] | None = None,
) -> Decision:
    """Choose the shortlist from the front, and judge each of the user's proposals.

    A proposal is a name and an array of sites. If its number of sites differs from the instance's number of facilities,
    it is compared with the front that `front_for` returns for that number.
    """
    offers, useful, has_spare = shortlisted(instance, front, settings)
    haulage = haulage_of(instance, [offer.plan for offer in offers])
    offers = [replace(offer, haulage=own) for offer, own in zip(offers, haulage, strict=True)]
    front_of_size = functools.cache(
        lambda size: front_for(size) if front_for and size != instance.facilities else front
    )
    verdicts = [_verdict(instance, name, sites, front_of_size) for name, sites in proposals]
    cheapest = offers[0].plan if offers else plan_of(instance, front.plans[0])
    caps_met = not offers or len(within_caps(useful, settings)) > 0
    return Decision(offers, verdicts, caps_met, cheapest, useful, has_spare)


def shortlisted(instance: Instance, front: Front, settings: ShortlistSettings) -> tuple[list[Offer], Front, bool]:
    """Return the offers, the useful plans from which they were chosen, and whether the front has other plans too.

    A plan is useful if it needs all its facilities.
    """
    examined, needs_all = flag_plans_needing_all_sites(instance, front)
    useful, offers = examined.take(np.flatnonzero(needs_all)), []
    if len(useful):
        apart = _AREA_SEPARATION_SHARE * math.dist(instance.arrays.lower, instance.arrays.upper)
        picks = shortlist(useful, settings, resolution=resolution_of(instance, useful), apart=apart)
        for letter, (index, reasons) in zip(string.ascii_uppercase, picks.items(), strict=False):
            offers.append(Offer(letter, reasons, plan_of(instance, useful.plans[index])))
    return offers, useful, not needs_all.all()


def resolution_of(instance: Instance, front: Front) -> float:
    """Return the smallest difference in repulsion that counts.

    If it counts real people, that is one person. Otherwise it is a share of the front's range.
    """
    if instance.crs and instance.site_impact.counts_objections:
        return 1.0
    return max(_NOTICEABLE_SHARE * float(np.ptp(front.repulsion)), 1e-300)


def _verdict(instance: Instance, name: str, sites: Floats, front_of_size: Callable[[int], Front]) -> Verdict:
    plan, better = plan_of(instance, sites), None
    if not plan.left_over:  # Unserved demand makes a plan look cheap, so such a plan is not compared.
        front, values = front_of_size(len(sites)), np.array([plan.transport, plan.repulsion])
        index = better_plan(front, values, resolution=resolution_of(instance, front), epsilon=_NOTICEABLE_SHARE)
        better = None if index is None else plan_of(instance, front.plans[index])
    return Verdict(name, plan, [forbidden_by(instance, x, y) for x, y in sites.tolist()], better)
