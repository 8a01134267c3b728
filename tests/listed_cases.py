"""Published cases of listed sites, and HiGHS as an independent solver of them."""

import time

import numpy as np
import shapely
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import shortest_path

from semirep import Cities, Instance, SiteList


def made_up_places(demand, facilities, matrix, **columns):
    """The cases have no coordinates. Random ones affect only the repulsion."""
    rng = np.random.default_rng(0)
    towns, sites = rng.uniform(0, 10, (2, len(demand))), rng.uniform(0, 10, (2, matrix.shape[1]))
    return Instance(
        cities=Cities(x=towns[0], y=towns[1], weight=1, demand=demand, alpha=-2, beta=2),
        region=shapely.box(0, 0, 10, 10),
        facilities=facilities,
        sites=SiteList(x=sites[0], y=sites[1], matrix=matrix, **columns),
    )


def p_median(path):
    (nodes, _, facilities), *edges = np.loadtxt(path, dtype=int)
    lengths = np.zeros((nodes, nodes))
    for one, other, length in edges:  # of repeated edges the last counts
        lengths[one - 1, other - 1] = lengths[other - 1, one - 1] = length
    return made_up_places(np.ones(nodes), int(facilities), shortest_path(sparse.csr_array(lengths)))


def capacitated(path, facilities):
    numbers = np.array(path.read_text().split(), dtype=float)
    sites = int(numbers[0])
    capacity, cost = numbers[2 : 2 + 2 * sites].reshape(-1, 2).T
    customers = numbers[2 + 2 * sites :].reshape(-1, sites + 1)
    matrix = customers[:, 1:] / customers[:, :1]
    return made_up_places(customers[:, 0], facilities, matrix, capacity=capacity, cost=cost, haul_rate=1)


def highs_front(instance, journeys, repulsion, seconds=np.inf):
    """One mixed-integer programme for each point. `journeys` has a row for each town; there is no existing facility."""
    listed, demand, (towns, sites) = instance.sites, instance.cities.demand, journeys.shape
    usable, capacity = np.isfinite(journeys), np.minimum(listed.capacity, demand.sum())
    hauling = (listed.haul_rate or 1) * demand[:, None] * np.where(usable, journeys, 0)
    only_sites, each_site = np.zeros(towns * sites), sparse.eye(sites)
    rules = [
        LinearConstraint(
            sparse.hstack([sparse.kron(sparse.eye(towns), np.ones(sites)), np.zeros((towns, sites))]), 1, 1
        ),
        LinearConstraint(sparse.hstack([sparse.kron(demand, each_site), -sparse.diags(capacity)]), ub=0),
        LinearConstraint(
            sparse.hstack([sparse.eye(towns * sites), -sparse.kron(np.ones((towns, 1)), each_site)]), ub=0
        ),
        LinearConstraint(np.append(only_sites, np.ones(sites)), instance.facilities, instance.facilities),
    ]
    scale, cap, values = 1e4 / repulsion.max(), np.inf, []
    deadline = time.perf_counter() + seconds
    while True:
        quieter = LinearConstraint(np.append(only_sites, scale * repulsion), ub=cap)
        found = milp(
            np.append(hauling, listed.cost),
            constraints=[*rules, quieter],
            integrality=np.append(only_sites, np.ones(sites)),
            bounds=Bounds(0, np.append(usable, np.ones(sites))),
            options={"mip_rel_gap": 0},
        )
        if not found.success or time.perf_counter() > deadline:
            return np.array(values)
        values.append((found.fun, repulsion @ found.x[-sites:].round()))
        cap = scale * values[-1][1] - 0.02
