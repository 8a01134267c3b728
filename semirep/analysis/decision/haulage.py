"""Where a plan sends its lorries: their routes, the homes beside them, and the places that they go through."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from semirep.analysis.decision.plans import Plan
from semirep.model.allocation import allocation_of
from semirep.model.instance import Instance
from semirep.model.roads.network import Roads
from semirep.model.roads.routes import RoutePlanner, Routes

HOME_BESIDE_KM = 0.05
# A road goes through a place if it comes this near to its centre, above the ground.
THROUGH_KM = 0.5
# This many places are named at most, and only if this share of the demand goes through them.
_MOST_PLACES, _LEAST_SHARE = 6, 0.05


@dataclass(frozen=True, eq=False)
class Haulage:
    routes: Routes
    homes_passed: float | None
    """The homes along a town's way to its facility, averaged over the demand. It is None if no homes are known."""
    places: list[tuple[str, float]]
    """The places that most loads go through, each with the share of all demand on its busiest road."""


def haulage_of(instance: Instance, plans: Sequence[Plan]) -> Sequence[Haulage | None]:
    """Return each plan's haulage, which is None unless the journeys follow roads."""
    if not plans or not isinstance(instance.travel, Roads):
        return [None] * len(plans)
    cities, land = instance.cities, instance.context.mapped_land
    towns, homes = cities.up_to_the_last_served, land.dwellings if land else np.empty((0, 2))
    facilities = [np.vstack([plan.sites, instance.existing_sites]) for plan in plans]
    stops, stop_of = np.unique(np.vstack([towns, *facilities]), axis=0, return_inverse=True)
    of_towns, *of_plans = np.split(stop_of.ravel(), np.cumsum([len(each) for each in (towns, *facilities[:-1])]))
    planner, demand = RoutePlanner(instance.travel, stops, homes, HOME_BESIDE_KM), float(cities.demand.sum())
    places = [*zip(cities.names, cities.x.tolist(), cities.y.tolist(), strict=True), *(land.places if land else [])]
    found = []
    for plan, of_facilities in zip(plans, of_plans, strict=True):
        city, facility, amount, journey = allocation_of(instance, plan.sites)
        routes = planner.routes(of_towns[city], of_facilities[facility], amount, journey)
        homes_passed = float(routes.homes @ routes.demand) / demand if len(homes) else None
        found.append(Haulage(routes, homes_passed, _busiest_places(routes, places, demand)))
    return found


def _busiest_places(routes: Routes, places: list[tuple[str, float, float]], demand: float) -> list[tuple[str, float]]:
    is_busy = ~routes.is_access & ~routes.in_tunnel & (routes.demand >= _LEAST_SHARE * demand)
    centres = np.array([centre for _, *centre in places])
    roads = shapely.STRtree(shapely.linestrings(routes.ends[is_busy]))
    place, road = roads.query(shapely.points(centres), "dwithin", THROUGH_KM)
    shares = np.zeros(len(places))
    np.maximum.at(shares, place, routes.demand[is_busy][road] / demand)
    named: list[int] = []
    for each in np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)].tolist():
        # A town of the user's is often a place of the extract too.
        is_new = all(
            places[each][0] != places[other][0] and math.dist(centres[each], centres[other]) > THROUGH_KM
            for other in named
        )
        if is_new and len(named) < _MOST_PLACES:
            named.append(each)
    return [(places[each][0], min(float(shares[each]), 1.0)) for each in named]
