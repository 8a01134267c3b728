"""The user's listed sites: a finite site space in which each site opens once, and may have a cost and a capacity."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from semirep.errors import SemirepError
from semirep.jit import Flags, Floats
from semirep.model.cities import Cities
from semirep.model.flows import ROUNDING, Flow
from semirep.model.site_list import SiteList, some_of
from semirep.model.sites.base import Length, SplitDemand, Traits
from semirep.model.sites.finite import FiniteSites
from semirep.model.sites.listed_kernels import ListedArrays, choose_sites, flow_of
from semirep.model.sites.nearest_site import index_sites, nearest_sites
from semirep.plural import count


@dataclass(frozen=True, eq=False)
class ListedSites(FiniteSites):
    listed: SiteList
    """The listed sites that are allowed."""
    existing_journeys: Floats
    existing_capacity: Floats
    opens_once: bool = True
    """If true, a solver's point stands for the nearest site that the plan's earlier points have not taken."""

    @cached_property
    def traits(self) -> Traits:
        listed = self.listed
        return Traits(
            is_listed=True,
            has_capacities=bool(np.isfinite(listed.capacity).any() or np.isfinite(self.existing_capacity).any()),
            is_money=listed.haul_rate is not None,
            journey_unit="" if listed.matrix is None else listed.unit,
            has_straight_journeys=listed.matrix is None and not self.travel.in_short,
        )

    @cached_property
    def arrays(self) -> Any:
        listed = self.listed
        return ListedArrays(
            lookup=self.index,
            journeys=self.table.astype(float, copy=False),
            repulsion=self.map.repulsion_at(self.index.sites),
            cost=listed.cost,
            capacity=listed.capacity,
            haul_rate=listed.haul_rate or 1.0,
            has_capacities=self.traits.has_capacities,
            existing_journeys=self.existing_journeys,
            existing_capacity=self.existing_capacity,
            opens_once=self.opens_once,
        )

    def snapped(self, points: Floats) -> Floats:
        """Return the sites that the points stand for. `points` has a row for each plan."""
        plans = np.array(points, dtype=float, order="C").reshape(
            len(points) if points.ndim > 1 else 1, -1 if points.size else 0
        )
        chosen = np.empty((len(plans), plans.shape[1] // 2), np.int64)
        for plan, sites in zip(plans, chosen, strict=True):
            choose_sites(self.index, self.opens_once, plan, sites)
        return self.index.sites[chosen].reshape(points.shape)

    def including(self, points: Floats) -> "ListedSites":
        if self.reaches(points).all():
            return self._as_given
        if not self.can_value(points).all():
            x, y = points[np.argmin(self.reaches(points))]
            raise SemirepError(f"({x:g}, {y:g}) is no listed site, so its journeys, capacity or cost are not known")
        sites = np.unique(points, axis=0)
        unlisted = SiteList(x=sites[:, 0], y=sites[:, 1], haul_rate=self.listed.haul_rate)
        return replace(self._as_given, index=index_sites(sites), table=self.journeys(sites), listed=unlisted)

    @cached_property
    def _as_given(self) -> "ListedSites":
        """The same space, in which a plan that names a site twice is valued as it is."""
        twin = replace(self, opens_once=False)
        vars(twin)["arrays"] = self.arrays._replace(opens_once=False)
        return twin

    def journeys_to_existing(self, points: Floats, first: int) -> Floats:
        return self.existing_journeys[first : first + len(points)]

    def reaches(self, points: Floats) -> Flags:
        is_listed: Flags = (self.index.sites[nearest_sites(self.index, points)] == points).all(axis=1)
        return is_listed

    def why_out_of_reach(self, x: float, y: float) -> list[str]:
        return [] if self.reaches(np.array([[x, y]]))[0] else ["not one of the listed sites"]

    def names_of(self, points: Floats) -> list[str]:
        """Return the sites' names. A point that is not listed gets an empty name."""
        nearest = nearest_sites(self.index, points).tolist()
        return [
            self.listed.names[site] * is_listed
            for site, is_listed in zip(nearest, self.reaches(points).tolist(), strict=True)
        ]

    def proposed(self, points: Floats, names: Sequence[str], within: float) -> Floats:
        """Move each point onto the listed site that it stands for. If several are near, prefer one of the same name."""
        listed, moved = self.listed, points.copy()
        for row, name in enumerate(names):
            distances = np.hypot(*(listed.points - points[row]).T)
            if near := np.flatnonzero(distances <= within).tolist():
                moved[row] = listed.points[min(near, key=lambda site: (listed.names[site] != name, distances[site]))]
        return moved

    def capacities_and_costs(self, points: Floats) -> tuple[Floats, Floats]:
        sites, is_listed = nearest_sites(self.index, points), self.reaches(points)
        return np.where(is_listed, self.listed.capacity[sites], np.inf), np.where(is_listed, self.listed.cost[sites], 0)

    def split_demand(self, points: Floats) -> SplitDemand | None:
        if not self.traits.has_capacities:
            return None
        return SplitDemand(self.flow_to(points).amounts, np.vstack([self.journeys(points), self.existing_journeys]).T)

    def transport_today(self, demand: Floats, journeys: Floats) -> float | None:
        flow = self.flow_to(np.empty((0, 2)))
        return None if flow.left_over else (self.listed.haul_rate or 1) * flow.haul

    def cannot_be_spared(self, points: Floats, site: int) -> bool:
        others, demand = np.delete(points, site, axis=0), self.map.cities.demand.sum()
        if self.capacities_and_costs(others)[0].sum() + self.existing_capacity.sum() < demand:
            return True
        return self.listed.matrix is not None and self.flow_to(others).left_over > 0

    def can_value(self, points: Floats) -> Flags:
        only_the_place_matters = not (
            self.listed.matrix is not None or self.traits.has_capacities or self.listed.cost.any()
        )
        return self.reaches(points) | only_the_place_matters

    def flow_to(self, points: Floats) -> Flow:
        """Return the cheapest flow to these listed sites, and after them to the existing facilities."""
        return flow_of(self.arrays, self.map.cities, nearest_sites(self.index, points), math.inf)

    def check_plans_can_exist(self, cities: Cities, facilities: int) -> None:
        sites, wanted = len(self.listed), count(facilities, "facility", "facilities")
        if sites < facilities:
            raise SemirepError(
                f"{wanted} need as many different sites, and the list has only {sites} that are allowed: "
                "lower problem.facilities, or list more sites"
            )
        reached = np.isfinite(self.table).any(axis=0) | np.isfinite(self.existing_journeys).any(axis=0)
        if stranded := [cities.names[city] for city in np.flatnonzero(~reached) if cities.demand[city] > 0]:
            raise SemirepError(
                f"{count(len(stranded), 'town')} can reach no allowed site: {some_of(stranded)}. "
                f"Fill in their rows of the matrix"
            )
        demand = float(cities.demand.sum())
        most = float(np.sort(self.listed.capacity)[-facilities:].sum() + self.existing_capacity.sum())
        if demand - most > ROUNDING * demand:
            with_existing = " with the existing ones" if len(self.existing_capacity) else ""
            raise SemirepError(
                f"there is too little capacity: the demand is {demand:,.10g}, and {wanted}{with_existing} can take "
                f"at most "
                f"{most:,.10g}, so {demand - most:,.10g} is missing. Raise the capacities, or problem.facilities"
            )

    @property
    def in_short(self) -> str:
        journeys = self.travel.in_short if self.listed.matrix is None else "with journeys from your matrix"
        return ", ".join(filter(None, [count(len(self.listed), "listed site"), journeys]))

    def scope(self, length: Length) -> str:
        return f"on the {count(len(self.listed), 'listed site')}"

    def described(self, length: Length) -> list[str]:
        listed = self.listed
        lines = [f"A facility may stand only on one of {count(len(listed), 'listed site')}. Each opens at most once."]
        if listed.matrix is not None:
            lines.append(f"Journeys are those of your matrix, in {listed.unit}. Objections go by straight distance.")
        if listed.haul_rate:
            rate = (
                f"for each {length(1)} of its journey"
                if listed.matrix is None
                else f"times its journey in {listed.unit}"
            )
            lines.append(
                f"The cost is that of building on the chosen sites, plus hauling: each unit of demand costs "
                f"{listed.haul_rate:g} {rate}."
            )
        return lines + self.travel.described(length)
