"""The shortlist and the verdicts on proposed sites, in the terms of the instance: towns, zones and people."""

import math
import string
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from semirep.analysis.decision.shortlist import ShortlistSettings, shortlist, within_caps
from semirep.analysis.decision.sites import Site, describe
from semirep.analysis.decision.verdicts import Verdict, better_site, forbidden_by
from semirep.jit import Floats
from semirep.model.front import Front
from semirep.model.instance import Instance

# Sites nearer to each other than this share of the region's diagonal are in one area.
_APART = 0.03
_EPSILON = 1e-4


@dataclass(frozen=True)
class Offer:
    letter: str
    reason: str
    site: Site


@dataclass(frozen=True)
class Decision:
    offers: list[Offer]
    """The cheapest comes first."""
    verdicts: list[Verdict]
    caps_met: bool


def decide(
    instance: Instance, front: Front, settings: ShortlistSettings, names: Sequence[str], proposed: Floats
) -> Decision:
    # For places the resolution is one person; elsewhere weights have no unit.
    resolution = 1.0 if instance.crs else max(_EPSILON * float(np.ptp(front.repulsion)), 1e-300)
    apart = _APART * math.dist(instance.arrays.lower, instance.arrays.upper)
    picks = shortlist(front, settings, resolution=resolution, apart=apart)
    offers = [
        Offer(letter, reason, describe(instance, *front.sites[index]))
        for letter, (index, reason) in zip(string.ascii_uppercase, picks.items(), strict=False)
    ]
    verdicts = []
    for name, (x, y) in zip(names, proposed.tolist(), strict=True):
        site = describe(instance, x, y)
        index = better_site(front, np.array([site.transport, site.repulsion]), resolution=resolution, epsilon=_EPSILON)
        better = None if index is None else describe(instance, *front.sites[index])
        verdicts.append(Verdict(name, site, forbidden_by(instance, x, y), better))
    return Decision(offers, verdicts, len(within_caps(front, settings)) > 0)
