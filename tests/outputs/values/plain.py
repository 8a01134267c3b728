"""The model of docs/model.md for real places, written plainly. It shares no code with semirep."""

import itertools
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyproj
import shapely
from scipy.optimize import linprog
from scipy.sparse.csgraph import shortest_path


class Town(NamedTuple):
    """A town, a neighbour (which has no demand) or a cell of a grid."""

    name: str
    lon: float
    lat: float
    people: float
    demand: float = 0


class Place(NamedTuple):
    """A listed site, an existing facility or a proposal."""

    name: str
    lon: float
    lat: float
    capacity: float | None = None
    cost: float = 0


def distances(points, others):
    """A row for each of the points, and a column for each of the others."""
    return np.linalg.norm(np.reshape(points, (-1, 1, 2)) - np.reshape(others, (1, -1, 2)), axis=2)


@dataclass
class Model:
    """Towns and places are in degrees. Points, sites of plans and all lengths are in kilometres."""

    towns: list
    region: shapely.Polygon
    half_km: float
    fade_km: float
    facilities: int = 1
    existing: list = field(default_factory=list)
    sites: list = field(default_factory=list)
    cells: list = field(default_factory=list)
    roads: list = field(default_factory=list)
    landmarks: dict = field(default_factory=dict)
    """The outlines of the homes and of the water of an extract."""
    matrix: np.ndarray | None = None
    haul_rate: float | None = None
    crs: str = ""

    @cached_property
    def projection(self):
        return pyproj.Proj(self.crs)

    def points(self, places):
        return np.reshape([self.projection(place.lon, place.lat) for place in places], (-1, 2))

    def projected(self, shape):
        return shapely.transform(shape, self.projection, interleaved=False)

    def degrees(self, point):
        return self.projection(*point, inverse=True)

    @cached_property
    def outline(self):
        return self.projected(self.region.segmentize(0.005))

    @cached_property
    def diagonal(self):
        return math.dist(self.outline.bounds[:2], self.outline.bounds[2:])

    @cached_property
    def served(self):
        return [town for town in self.towns if town.demand]

    @cached_property
    def demand(self):
        return np.array([town.demand for town in self.served], dtype=float)

    @cached_property
    def town_points(self):
        return self.points(self.towns)

    @cached_property
    def resident_points(self):
        return self.points(self.cells or self.towns)

    @cached_property
    def people(self):
        return np.array([each.people for each in self.cells or self.towns])

    @property
    def has_capacities(self):
        return any(place.capacity for place in self.sites + self.existing)

    @property
    def has_assignments(self):
        return bool(self.facilities > 1 or self.existing or self.sites)

    def scaled(self, scale):
        return replace(self, half_km=scale * self.half_km, fade_km=scale * self.fade_km)

    def objections(self, sites):
        """A row for each site, and a column for each town or cell."""
        beyond_half = distances(sites, self.resident_points) - self.half_km
        return self.people / (1 + 81 ** (beyond_half / self.fade_km))

    def nearest_town(self, point):
        away = distances(point, self.town_points)[0]
        return self.towns[away.argmin()], away.min()

    def listed(self, point):
        return self.sites[distances(point, self.points(self.sites)).argmin()]

    def journeys(self, points, places):
        """A row for each served town, and a column for each facility."""
        if self.matrix is not None:
            return self.matrix[:, [(self.sites + self.existing).index(place) for place in places]]
        towns = self.town_points[: len(self.served)]
        return self.by_road(towns, points) if self.roads else distances(towns, points)

    @cached_property
    def segments(self):
        return [self.projected(shapely.LineString(ends)) for road in self.roads for ends in itertools.pairwise(road)]

    def by_road(self, starts, ends):
        """Straight to the nearest road, by the shortest way along the roads, and straight again."""
        stops = [[*segment.coords] for segment in self.segments]
        joins, access = [], []
        for point in shapely.points(np.vstack([starts, ends])):
            nearest = shapely.distance(point, self.segments).argmin()
            joins.append(shapely.shortest_line(self.segments[nearest], point).coords[0])
            access.append(point.distance(self.segments[nearest]))
            stops[nearest].append(joins[-1])
        nodes = list({stop for own in stops for stop in own})
        links = np.zeros((len(nodes), len(nodes)))
        for own in stops:
            for first, second in itertools.combinations(own, 2):
                links[nodes.index(first), nodes.index(second)] = math.dist(first, second)
        joined = [nodes.index(join) for join in joins]
        whole = shortest_path(links, directed=False)[np.ix_(joined, joined)] + np.add.outer(access, access)
        return whole[: len(starts), len(starts) :]

    def amounts(self, journeys, capacities):
        """What each town sends to each facility at the least haul, or None if the capacities are too small."""
        towns, facilities = journeys.shape
        if not self.has_capacities:
            return self.demand[:, None] * np.eye(facilities)[journeys.argmin(axis=1)]
        found = linprog(
            journeys.ravel(),
            A_ub=np.tile(np.eye(facilities), towns),
            b_ub=[capacity or self.demand.sum() for capacity in capacities],
            A_eq=np.repeat(np.eye(towns), facilities, axis=1),
            b_eq=self.demand,
        )
        return found.x.reshape(journeys.shape).round(6) if found.success else None

    def plan(self, sites):
        return Plan(self, np.reshape(sites, (-1, 2)))

    @cached_property
    def today(self):
        """The transport with the existing facilities alone, if they can serve everybody."""
        if self.existing and (alone := self.plan([])).amounts is not None:
            return alone.transport
        return None

    @cached_property
    def front(self):
        """Of all the plans of listed sites, those that no other beats, by rising transport."""
        plans = [self.plan(self.points(chosen)) for chosen in itertools.combinations(self.sites, self.facilities)]
        return unbeaten([plan for plan in plans if plan.amounts is not None])


class Plan:
    """Its lists and columns have the new facilities first, and then the existing ones."""

    def __init__(self, model, sites):
        self.model, self.sites, self.count = model, sites, len(sites)
        new = [model.listed(site) if model.sites else Place(str(n), 0, 0) for n, site in enumerate(sites, 1)]
        self.places = new + model.existing
        self.points = np.vstack([sites, model.points(model.existing)])
        self.journeys = model.journeys(self.points, self.places)
        self.amounts = model.amounts(self.journeys, [place.capacity for place in self.places])
        if self.amounts is None:
            return
        self.loads, self.towns_served = self.amounts.sum(axis=0), (self.amounts > 0).sum(axis=0)
        self.haul = (self.amounts * self.journeys).sum()
        self.building, self.hauling = sum(place.cost for place in new), self.haul * (model.haul_rate or 1)
        self.objections = [*model.objections(sites).sum(axis=1), *[0] * len(model.existing)]
        self.transport, self.repulsion = self.building + self.hauling, sum(self.objections)
        self.values = self.transport, self.repulsion

    def longest_journey(self):
        made = self.journeys * (self.amounts > 0)
        return made.max(), self.model.served[made.max(axis=1).argmax()]

    def objections_by_town(self):
        """A cell of a grid counts under its nearest town, unless it lies beyond the border."""
        model, each = self.model, self.model.objections(self.sites).sum(axis=0)
        if not model.cells:
            return each
        inside = shapely.contains_xy(model.outline, model.resident_points)
        nearest = distances(model.resident_points, model.town_points).argmin(axis=1)
        return np.array([each[inside & (nearest == town)].sum() for town in range(len(model.towns))])

    def needs(self, facility):
        model, others = self.model, [other for other in range(len(self.places)) if other != facility]
        has_a_fair_share = self.loads[facility] >= model.demand.sum() / len(self.places) / 10
        if not others:
            return True
        if model.has_capacities:
            room = sum(self.places[other].capacity or math.inf for other in others)
            return has_a_fair_share or room < model.demand.sum()
        own = self.amounts[:, facility]
        with_it, without_it = own @ self.journeys[:, facility], own @ self.journeys[:, others].min(axis=1)
        return has_a_fair_share and without_it - with_it >= without_it / 20

    def needs_all(self):
        return all(self.needs(facility) for facility in range(self.count))

    def on_the_spot_of(self, facility):
        """The name of an earlier new facility, or of an existing one, within a thousandth of the map's diagonal."""
        for other in [*range(facility), *range(self.count, len(self.places))]:
            if math.dist(self.points[other], self.points[facility]) <= self.model.diagonal / 1000:
                return self.places[other].name
        return None


def unbeaten(plans):
    front = []
    for plan in sorted(plans, key=lambda plan: plan.values):
        if not front or plan.repulsion < front[-1].repulsion:
            front.append(plan)
    return front


def on_the_scale_of(reference, values):
    low, high = np.min(reference, axis=0), np.max(reference, axis=0)
    return (np.array(values) - low) / np.where(high > low, high - low, 1)


def knee_of(plans):
    useful = [plan for plan in plans if plan.needs_all()]
    values = [plan.values for plan in useful]
    return useful[on_the_scale_of(values, values).sum(axis=1).argmin()]


def indicators(values, reference):
    """Of a front against a reference, both by rising transport."""
    ours, best = on_the_scale_of(reference, values), on_the_scale_of(reference, reference)
    gaps = np.linalg.norm(np.diff(ours, axis=0), axis=1)
    ends = math.dist(ours[0], best[0]) + math.dist(ours[-1], best[-1])
    worse_by = ours[None] - best[:, None]
    across, up = np.clip(ours, 0, 1).T
    return {
        "gd": np.linalg.norm(distances(ours, best).min(axis=1)) / len(ours),
        "spread": (ends + np.abs(gaps - gaps.mean()).sum()) / (ends + gaps.sum()) if len(gaps) else 1,
        "hv": np.diff([*across, 1]) @ (1 - up),
        "igd_plus": np.linalg.norm(np.maximum(worse_by, 0), axis=2).min(axis=1).mean(),
        "epsilon": worse_by.max(axis=2).min(axis=1).max(),
    }
