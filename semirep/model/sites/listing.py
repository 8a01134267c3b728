"""Check a `SiteList`, and build its site space."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.jit import Flags, Floats
from semirep.model.cities import Cities
from semirep.model.features import Facility
from semirep.model.site_list import SiteList
from semirep.model.sites.base import Length, NoSite
from semirep.model.sites.continuous import ContinuousMap
from semirep.model.sites.finite import Travel
from semirep.model.sites.listed import ListedSites
from semirep.model.sites.nearest_site import index_sites

NEEDS_A_LIST = (
    "need a list of sites in problem.sites. If you have none, solve once without them, "
    "and give that run's sites.geojson as problem.sites"
)


@dataclass(frozen=True, eq=False)
class _StraightLines:
    map: ContinuousMap

    @property
    def in_short(self) -> str:
        return ""

    def described(self, length: Length) -> list[str]:
        return []

    def between(self, sites: Floats, towns: Floats) -> Floats:
        return self.map.journeys(sites)[:, : len(towns)]

    def reaches(self, points: Floats) -> Flags:
        return self.map.reaches(points)

    def why_out_of_reach(self, x: float, y: float) -> list[str]:
        return []

    def distances_around(self, x: float, y: float) -> dict[str, float]:
        return {}


def check_list(sites: SiteList | None, cities: Cities, existing: Sequence[Facility]) -> None:
    if sites is None:
        if any(facility.capacity is not None for facility in existing):
            raise SemirepError(f"capacities {NEEDS_A_LIST}")
        return
    shape = (int(cities.served.sum()), len(sites) + len(existing))
    check_number("the listed sites times the towns served", shape[0] * shape[1], high=limits.LISTED_JOURNEYS)
    if sites.matrix is not None and sites.matrix.shape != shape:
        raise SemirepError(
            f"the matrix must have a row for each of the {shape[0]:,} served cities, and a column for each of the "
            f"{shape[1]:,} sites and existing facilities, but it is {sites.matrix.shape[0]:,} by "
            f"{sites.matrix.shape[1]:,}"
        )


def space_of_list(
    sites: SiteList, on_map: ContinuousMap, cities: Cities, existing: Sequence[Facility], travel: Travel | None
) -> ListedSites:
    """Return the allowed sites as a site space. Journeys come from the list's matrix, else `travel`, else the norm."""
    travel, towns = travel or _StraightLines(on_map), cities.up_to_the_last_served
    allowed = np.flatnonzero(on_map.allows(sites.points) & travel.reaches(sites.points))
    if not len(allowed):
        raise NoSite("every listed site is forbidden")
    sites = sites.take(allowed)
    if sites.matrix is None:
        points = np.vstack([sites.points, *([facility.x, facility.y] for facility in existing)])
        journeys = np.array(travel.between(points, towns), dtype=float, order="C")
    else:
        journeys = np.zeros((sites.matrix.shape[1], len(towns)))
        journeys[:, cities.served[: len(towns)]] = sites.matrix.T
    capacities = np.array([np.inf if each.capacity is None else each.capacity for each in existing], dtype=float)
    area_of_a_site = on_map.area / len(sites)
    return ListedSites(
        index_sites(sites.points),
        journeys[: len(sites)],
        towns,
        travel,
        on_map,
        area_of_a_site,
        listed=sites,
        existing_journeys=journeys[len(sites) :],
        existing_capacity=capacities,
    )
