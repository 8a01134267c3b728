"""A finite set of sites, each with its journey from each city. A solver's point stands for the nearest site."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from semirep.jit import Flags, Floats, Singles, inline, summation
from semirep.model.city_arrays import CityArrays
from semirep.model.sites.base import Length, SiteSpace
from semirep.model.sites.continuous import ContinuousMap
from semirep.model.sites.nearest_site import SiteIndex, index_sites, nearest_site, nearest_sites


class Travel(Protocol):
    """How the cities get to a site, such as by road."""

    @property
    def in_short(self) -> str:
        """Such as "by road". It is empty for straight lines."""

    def described(self, length: Length) -> list[str]:
        """Return what the report assumes about the journeys."""

    def between(self, sites: Floats, towns: Floats) -> Floats | Singles:
        """Return the journeys, with a row for each site and a column for each town."""

    def reaches(self, points: Floats) -> Flags: ...

    def why_out_of_reach(self, x: float, y: float) -> list[str]: ...

    def distances_around(self, x: float, y: float) -> dict[str, float]: ...


class FiniteArrays(NamedTuple):
    lookup: SiteIndex
    journeys: Singles
    repulsion: Floats


@dataclass(frozen=True, eq=False)
class FiniteSites(SiteSpace):
    index: SiteIndex
    table: Floats | Singles
    """The journeys, with a row for each site and a column for each of `towns`."""
    towns: Floats
    """The cities up to the last that is served. Neighbours come after them, and make no journey."""
    travel: Travel
    map: ContinuousMap
    area_of_a_site: float

    @cached_property
    def arrays(self) -> Any:
        return FiniteArrays(
            self.index, self.table.astype(np.float32, copy=False), self.map.repulsion_at(self.index.sites)
        )

    @property
    def area(self) -> float:
        return len(self.table) * self.area_of_a_site

    @property
    def finite_sites(self) -> Floats:
        return self.index.sites

    def snapped(self, points: Floats) -> Floats:
        return self.index.sites[nearest_sites(self.index, points)].reshape(points.shape)

    def including(self, points: Floats) -> "FiniteSites":
        if np.array_equal(self.snapped(points), points):
            return self
        sites = np.unique(points, axis=0)
        return replace(self, index=index_sites(sites), table=self.journeys(sites).astype(np.float32))

    def journeys(self, points: Floats) -> Floats:
        nearest = nearest_sites(self.index, points)
        table = self.table[nearest].astype(float)
        if (elsewhere := (self.index.sites[nearest] != points).any(axis=1)).any():
            table[elsewhere] = self.travel.between(points[elsewhere], self.towns)
        return table

    def unchecked_violation(self, points: Floats) -> None:
        """Every site of the set is allowed."""

    def reaches(self, points: Floats) -> Flags:
        return self.travel.reaches(points)

    def why_out_of_reach(self, x: float, y: float) -> list[str]:
        return self.travel.why_out_of_reach(x, y)

    def distances_around(self, x: float, y: float) -> dict[str, float]:
        return self.travel.distances_around(x, y)

    def with_map(self, changed: ContinuousMap) -> "FiniteSites":
        return replace(self, map=changed)


@inline
def finite_violation(space: FiniteArrays, x: float, y: float) -> float:
    return 0.0


@inline
def finite_settle(space: FiniteArrays, x: float, y: float) -> tuple[float, float]:
    site = nearest_site(space.lookup, x, y)
    return space.lookup.sites[site, 0], space.lookup.sites[site, 1]


@summation
def finite_values(space: FiniteArrays, cities: CityArrays, ceiling: Floats, x: float, y: float) -> tuple[float, float]:
    site = nearest_site(space.lookup, x, y)
    journeys, transport = space.journeys[site], 0.0
    for city in range(len(journeys)):
        transport += cities.demand[city] * (journeys[city] if journeys[city] < ceiling[city] else ceiling[city])
    return transport, space.repulsion[site]


@inline
def finite_opening(
    space: FiniteArrays, cities: CityArrays, ceiling: Floats, x: float, y: float, lowered: Floats
) -> float:
    site = nearest_site(space.lookup, x, y)
    journeys = space.journeys[site]
    for city in range(len(journeys)):
        lowered[city] = journeys[city] if journeys[city] < ceiling[city] else ceiling[city]
    return float(space.repulsion[site])
