"""Instances so small that every plan can be valued by a plain version, and proofs of any front of them."""

import itertools
from typing import NamedTuple

import numpy as np
import shapely
from scipy.optimize import linprog

from semirep import Cities, Facility, Instance, PowerCurve, SiteList, TableCurve, Wind
from semirep.model.front import nondominated
from semirep.model.roads.network import Roads
from semirep.solvers.exact.plans.list_proof import ProofOverList
from semirep.solvers.exact.plans.map_proof import ProofOnMap
from semirep.solvers.exact.plans.site_table import site_table
from semirep.solvers.exact.staircase import Staircase
from semirep.solvers.meter import UNLIMITED, Meter
from tests.inputs.roads.networks import plain_distances as plain_road_distances
from tests.model.impacts.test_wind import ROSE, plain_wind
from tests.support import plain_distances, plain_objectives

CURVES = {
    "logistic": None,
    "power": PowerCurve(within=0.8, exponent=1.5),
    "table": TableCurve([(0, 1), (1.5, 0.7), (4, 0.15), (9, 0.05)]),
}
IMPACTS = {
    "objections": None,
    "wind": Wind(ROSE, 0.8),
    "mixed": lambda sites, _: 9 * np.sin(sites @ (0.7, 1.9)),
    "negative": lambda sites, _: -500 - np.hypot(*(sites - (3, 5)).T),
    "few values": lambda sites, _: np.round(sites @ (0.2, -0.15)),
}
# With a step of 4, the lattice has nine points, all within reach of these roads.
ROADS = Roads(
    nodes=np.array([(0.3, 0.1), (7.6, 0.5), (7.9, 7.4), (0.2, 7.7), (4.3, 3.8)]),
    segments=np.array([(0, 1), (1, 2), (2, 3), (1, 4)]),
    joinable=np.ones(4, dtype=bool),
    access=4.0,
    spacing=4.0,
)
LATTICE = np.array([(x, y) for y in (0.0, 4.0, 8.0) for x in (0.0, 4.0, 8.0)])


class Case(NamedTuple):
    instance: Instance
    sites: np.ndarray
    journeys: np.ndarray
    """A row for each site and then for each existing facility, and a column for each town."""
    impact: np.ndarray
    plans: np.ndarray
    """Every plan that serves all the demand, as indices of its sites."""
    values: np.ndarray

    @property
    def best(self):
        """The indices of the plans on the true front."""
        return nondominated(self.values)


def small_case(seed, kind, facilities, curve="logistic", existing=0, features=(), impact="objections"):
    """`kind` is islands, roads or list, or with an impact also lattice.

    A list may have the features capacities, costs, gaps and roads. With idle, three towns have no demand, and with
    tiny all the demand is a billionth as large.

    Islands are a continuous map whose land is a few specks, so that their middles stand for all its sites.
    """
    rng, towns = np.random.default_rng(seed), 7
    x, y = rng.uniform(0, 8, (2, towns))
    demand = rng.uniform(1, 30, towns) * (1e-9 if "tiny" in features else 1)
    demand[: 3 if "idle" in features else 0] = 0
    cities = Cities(x=x, y=y, weight=rng.uniform(1, 9, towns), demand=demand, alpha=-2, beta=1.3, served=True)
    limit = demand.sum() / 5 if "capacities" in features else None
    built = [Facility(*rng.uniform(0, 8, 2), capacity=limit) for _ in range(existing)]
    sites = LATTICE if kind in ("lattice", "roads") else rng.uniform(0, 8, (8, 2))
    specks = shapely.union_all(shapely.box(*(sites - 1e-3).T, *(sites + 1e-3).T))
    instance = Instance(
        cities=cities,
        region=specks if kind == "islands" else shapely.box(0, 0, 8, 8),
        curve=CURVES[curve],
        facilities=facilities,
        existing=built,
        impact=IMPACTS[impact],
        spacing=ROADS.spacing,
        roads=ROADS if kind == "roads" or "roads" in features else None,
        sites=site_list(rng, sites, demand, facilities, existing, features) if kind == "list" else None,
    )
    return enumerated(instance, sites, plain_impact(instance, IMPACTS[impact], sites))


def plain_impact(instance, impact, sites):
    if isinstance(impact, Wind):
        return plain_wind(instance, sites).sum(axis=1)
    return impact(sites, instance) if impact else plain_objectives(instance, sites)[:, 1]


def site_list(rng, sites, demand, facilities, existing, features):
    columns = {}
    if "capacities" in features:
        columns["capacity"] = rng.uniform(0.9, 1.6, len(sites)) * demand.sum() / facilities
    if "costs" in features:
        columns |= {"cost": rng.uniform(0, 300, len(sites)), "haul_rate": 2.5}
    if "gaps" in features:
        matrix = rng.uniform(1, 20, (len(demand), len(sites) + existing))
        columns["matrix"] = np.where(rng.random(matrix.shape) < 0.25, np.inf, matrix)
    return SiteList(x=sites[:, 0], y=sites[:, 1], **columns)


def enumerated(instance, sites, impact):
    choose = itertools.combinations if instance.sites else itertools.combinations_with_replacement
    plans = np.array(list(choose(range(len(sites)), instance.facilities)))
    journeys = plain_journeys(instance, sites)
    values = np.column_stack([plain_transport(instance, journeys, plans), impact[plans].sum(axis=1)])
    feasible = np.isfinite(values[:, 0])
    return Case(instance, sites, journeys, impact, plans[feasible], values[feasible])


def plain_journeys(instance, sites):
    points = np.vstack([sites, instance.existing_sites])
    if instance.sites and instance.sites.matrix is not None:
        return instance.sites.matrix.T
    if instance.roads:
        return np.column_stack([plain_road_distances(instance.roads, town, points) for town in instance.cities.points])
    return plain_distances(instance, points)


def capacities_of(instance):
    return np.append(instance.sites.capacity, [each.capacity or np.inf for each in instance.existing])


def plain_transport(instance, journeys, plans):
    demand, listed = instance.cities.demand, instance.sites
    existing = np.arange(len(journeys) - len(instance.existing), len(journeys))
    opened = np.hstack([plans, np.tile(existing, (len(plans), 1))])
    haul = journeys[opened].min(axis=1)[:, demand > 0] @ demand[demand > 0]
    if not listed:
        return haul
    if np.isfinite(capacity := capacities_of(instance)).any():
        haul = np.array([least_haul(journeys[each], demand, capacity[each]) for each in opened])
    return listed.cost[plans].sum(axis=1) + (listed.haul_rate or 1) * haul


def least_haul(journeys, demand, capacity):
    """By a linear programme. It is infinite if some demand cannot be served."""
    usable, (facilities, towns) = np.isfinite(journeys).ravel(), journeys.shape
    takes, sends = np.kron(np.eye(facilities), np.ones(towns)), np.tile(np.eye(towns), facilities)
    bounds = np.column_stack([np.zeros(len(usable)), np.where(usable, np.inf, 0)])
    found = linprog(np.where(usable, journeys.ravel(), 0), takes, capacity, sends, demand, bounds)
    return found.fun if found.success else np.inf


def proof_of(case, plans, budget=UNLIMITED):
    """Return the proof for a front of these plans. It keeps each line that it adds in `lines`."""
    instance, meter = case.instance, Meter(budget)
    staircase = Staircase(instance)
    staircase.add(instance.scored(case.sites[case.plans[plans]]))
    if instance.sites:
        proof = ProofOverList(instance, staircase, meter)
    else:
        table = site_table(instance, case.sites[case.plans[plans[0]]], Meter(UNLIMITED))
        proof = ProofOnMap(instance, staircase, table, meter)
    return proof


def true_epsilon(front, values):
    """The share of its ranges by which a front must move until none of the values beats it."""
    spans = np.where(np.ptp(front, axis=0) > 0, np.ptp(front, axis=0), 1)
    ties = 2e-10 * np.abs(front)  # a smaller difference counts as rounding
    return (((front - ties)[:, None] - with_rounding(values)) / spans).max(axis=2).min(axis=0).max()


def with_rounding(values):
    """Journeys on a lattice have single precision."""
    return values + np.abs(values) * (3e-7, 1e-9)


def assert_lines_hold(lines, values):
    for weights, bound, cap in lines:
        assert (with_rounding(values[values[:, 1] <= cap]) @ weights >= bound).all()
