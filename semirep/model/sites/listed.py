"""The user's listed sites. Each has a name, opens at most once, and may have a cost and a capacity."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from semirep.jit import Flags, Floats
from semirep.model.access import Access
from semirep.model.features import Facility
from semirep.model.site_list import SiteList
from semirep.model.sites.continuous import ContinuousMap
from semirep.model.sites.nearest_site import index_sites, nearest_sites
from semirep.model.sites.possible import NoSite, SiteSet
from semirep.model.travel import Length, Travel
from semirep.plural import count


@dataclass(frozen=True, eq=False)
class ListedSites(SiteSet):
    listed: SiteList
    """The listed sites that are allowed."""
    has_capacities: bool
    """Whether one of them, or an existing facility, has a capacity."""

    opens_once = True

    @property
    def columns(self) -> set[str]:
        columns = {"site_name", "amount"}
        if self.has_capacities:
            columns |= {"load", "capacity"}
        if self.listed.haul_rate:
            columns |= {"site_cost", "building_cost", "hauling_cost"}
        return columns

    @property
    def max_journey(self) -> float:
        return self.listed.max_journey or math.inf

    def admits(self, points: Floats) -> Flags:
        is_listed: Flags = (self.index.sites[nearest_sites(self.index, points)] == points).all(axis=1)
        return is_listed

    def can_value(self, points: Floats) -> Flags:
        only_the_place_matters = not (self.listed.matrix is not None or self.has_capacities or self.listed.cost.any())
        return self.admits(points) | only_the_place_matters

    def names_of(self, points: Floats) -> list[str]:
        """Return the sites' names. A point that is not listed gets an empty name."""
        sites = zip(nearest_sites(self.index, points).tolist(), self.admits(points).tolist(), strict=True)
        return [self.listed.names[site] if is_listed else "" for site, is_listed in sites]

    def capacities_and_costs(self, points: Floats) -> tuple[Floats, Floats]:
        sites, is_listed = nearest_sites(self.index, points), self.admits(points)
        return np.where(is_listed, self.listed.capacity[sites], np.inf), np.where(is_listed, self.listed.cost[sites], 0)

    def proposed(self, points: Floats, names: Sequence[str], within: float) -> Floats:
        """Move each point onto the listed site that it stands for. If several are near, prefer one of the same name."""
        listed, moved = self.listed, points.copy()
        for row, name in enumerate(names):
            distances = np.hypot(*(listed.points - points[row]).T)
            if near := np.flatnonzero(distances <= within).tolist():
                moved[row] = listed.points[min(near, key=lambda site: (listed.names[site] != name, distances[site]))]
        return moved

    def in_short(self, travel: Travel) -> str:
        return ", ".join(filter(None, [count(len(self.listed), "listed site"), travel.in_short]))

    def scope(self, length: Length) -> str:
        return f"on the {count(len(self.listed), 'listed site')}"

    def described(self, length: Length) -> list[str]:
        return [
            f"A facility may stand only on one of {count(len(self.listed), 'listed site')}. Each opens at most once."
        ]


def allowed_of(sites: SiteList, on_map: ContinuousMap, access: Access, existing: Sequence[Facility]) -> ListedSites:
    """Return the listed sites that lie on allowed land and can be reached."""
    allowed = np.flatnonzero(on_map.allows(sites.points) & access.reaches(sites.points))
    if not len(allowed):
        raise NoSite("every listed site is forbidden")
    sites = sites.take(allowed)
    has_capacities = bool(np.isfinite(sites.capacity).any()) or any(each.capacity is not None for each in existing)
    return ListedSites(on_map.land.area, 0.0, index_sites(sites.points), sites, has_capacities)
