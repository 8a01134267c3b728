"""Which rules a site breaks, in words."""

import math

import numpy as np
import shapely

from semirep.model.features import Disc
from semirep.model.instance import Instance


def forbidden_by(instance: Instance, x: float, y: float) -> list[str]:
    """Return each rule that a site breaks. There are none if it is allowed."""
    if not instance.possible_sites.admits(np.array([[x, y]]))[0]:
        return [*land_rules_broken(instance, x, y), "not one of the listed sites"]
    return land_rules_broken(instance, x, y) + instance.access.why_out_of_reach(x, y)


def land_rules_broken(instance: Instance, x: float, y: float) -> list[str]:
    """Return each rule of the land that a site breaks, leaving out those that roads or a list of sites add."""
    if instance.map.allows(np.array([[x, y]]))[0]:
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
    reasons += [f"constraint {name}" for name in instance.constraints if instance.excess(name, x, y) > 0]
    return list(dict.fromkeys(reasons)) or ["just across a border"]
