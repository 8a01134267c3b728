"""When the rules leave almost no land: how much is left, and how much each rule alone keeps out of use."""

from dataclasses import dataclass

import numpy as np

from semirep.model.exclusions import forbidden_points, points_over
from semirep.model.instance import Instance
from semirep.model.sites.possible import SiteSet

# Almost no land is left if it is under this share of the region.
_ALMOST_NONE = 0.01
# Areas are estimated on a grid with this many points on each side: a coarse one, and a finer one if land is scarce.
_COARSE_SIDE, _FINE_SIDE = 80, 300


@dataclass(frozen=True)
class Scarcity:
    """The areas are estimates."""

    left: float
    region: float
    resolution: float
    """The area that one point of the estimate stands for."""
    by_buffers: float
    """The land that nothing forbids but the buffers around the towns."""
    by_zones: dict[str, float]
    """The same for the zones of each name."""


def scarcity_of(instance: Instance) -> Scarcity | None:
    """Return None if enough land is left, and for a list, whose plots are all that matters."""
    sites, region = instance.possible_sites, instance.region
    if instance.crs is None or (isinstance(sites, SiteSet) and not sites.spacing):
        return None
    if instance.map.allows(points_over(region, _COARSE_SIDE)).mean() > 2 * _ALMOST_NONE:
        return None
    points = points_over(region, _FINE_SIDE)
    by_buffers, by_zones = forbidden_points(points, instance.city_discs, instance.protected)
    rules_broken = sum(by_zones.values(), by_buffers.astype(np.int64))
    if (rules_broken == 0).mean() >= _ALMOST_NONE:
        return None
    resolution, is_one_rule = region.area / len(points), rules_broken == 1
    return Scarcity(
        left=resolution * float((rules_broken == 0).sum()),
        region=region.area,
        resolution=resolution,
        by_buffers=resolution * float((by_buffers & is_one_rule).sum()),
        by_zones={name: resolution * float((flags & is_one_rule).sum()) for name, flags in by_zones.items()},
    )
