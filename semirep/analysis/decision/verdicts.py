"""Whether a proposed site or plan is allowed, and which beats it."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from semirep.analysis.decision.plans import Plan
from semirep.jit import Floats
from semirep.model.features import Disc
from semirep.model.front import Front
from semirep.model.instance import Instance


@dataclass(frozen=True)
class Verdict:
    name: str
    plan: Plan
    rules_broken: list[list[str]]
    """For each site."""
    better: Plan | None

    @property
    def forbidden_by(self) -> list[str]:
        if len(self.rules_broken) == 1:
            return self.rules_broken[0]
        return [f"site {number}: {rule}" for number, rules in enumerate(self.rules_broken, 1) for rule in rules]


def forbidden_by(instance: Instance, x: float, y: float) -> list[str]:
    """Each rule that a site breaks; none if it is allowed."""
    if instance.allows([x, y])[0]:
        return []
    cities = instance.cities
    reasons = [] if shapely.intersects_xy(instance.region, x, y) else ["outside the region"]
    near = np.flatnonzero(np.hypot(x - cities.x, y - cities.y) < cities.radius)
    reasons += [f"too near {cities.names[city]}" for city in near[:5]]
    for number, zone in enumerate(instance.protected, 1):
        if isinstance(zone, Disc):
            inside, kind = math.hypot(x - zone.x, y - zone.y) < zone.radius, "disc"
        else:
            inside, kind = shapely.intersects_xy(zone.geometry, x, y), "area"
        reasons += [f"protected: {zone.name or f'{kind} {number}'}"] if inside else []
    reasons += instance.site_space.why_out_of_reach(x, y)
    reasons += [f"constraint {name}" for name in instance.constraints if instance.excess(name, x, y) > 0]
    return list(dict.fromkeys(reasons)) or ["just across a border"]


def better_plan(front: Front, values: Floats, *, resolution: float, epsilon: float) -> int | None:
    """A plan of the front that is no worse in either objective and noticeably better in one.

    Of several, it is the one with the largest product of gains, which favours a gain in both.
    """
    gains = values - front.values
    noticeable = (gains[:, 0] > epsilon * max(np.ptp(front.transport), 1e-6 * values[0])) | (gains[:, 1] >= resolution)
    better = np.flatnonzero((gains >= 0).all(axis=1) & noticeable)
    if not len(better):
        return None
    return int(better[np.argmax(gains[better, 0] * (gains[better, 1] + resolution))])
