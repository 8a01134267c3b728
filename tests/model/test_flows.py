"""The transportation problem, against a linear programme."""

import numpy as np
import pytest
from scipy.optimize import linprog

from semirep.model.flows import cheapest_flow


def programme(journeys, demand, capacity):
    """The least demand that is left over, and the least haul if none is."""
    towns, facilities = journeys.shape
    usable = np.isfinite(journeys).ravel()
    sends, takes = np.kron(np.eye(towns), np.ones(facilities)), np.kron(np.ones(towns), np.eye(facilities))
    limit, bounds = np.minimum(capacity, demand.sum()), [(0, None if each else 0) for each in usable]
    most = -linprog(-np.ones(journeys.size), np.vstack([sends, takes]), np.append(demand, limit), bounds=bounds).fun
    cheapest = linprog(np.where(usable, journeys.ravel(), 0), takes, limit, sends, demand, bounds)
    return demand.sum() - most, cheapest.fun


def test_a_town_splits_its_demand_by_hand():
    flow = cheapest_flow(np.array([[1.0, 5], [2, 3]]), np.array([10.0, 10]), np.array([12.0, np.inf]), np.inf)
    assert flow.amounts.tolist() == [[10, 0], [2, 8]]
    assert (flow.haul, flow.left_over) == (10 + 4 + 24, 0)


@pytest.mark.parametrize("seed", range(40))
def test_the_flow_is_the_cheapest_and_leaves_the_least_over(seed):
    rng = np.random.default_rng(seed)
    towns, facilities = (230 if seed % 8 == 0 else rng.integers(1, 25)), rng.integers(1, 7)
    journeys = rng.integers(0, 9, (towns, facilities)) * 1.0 if seed % 2 else rng.uniform(0, 9, (towns, facilities))
    journeys[rng.random(journeys.shape) < 0.3 * (seed % 3 == 1)] = np.inf
    demand = rng.integers(0, 20, towns) + np.eye(towns)[0]
    capacity = rng.dirichlet(np.ones(facilities)) * demand.sum() * rng.choice([0.9, 1, 1.05, 1.5])
    flow, (left_over, haul) = cheapest_flow(journeys, demand, capacity, np.inf), programme(journeys, demand, capacity)
    assert flow.left_over == pytest.approx(left_over, abs=1e-6)
    if not flow.left_over:
        assert flow.haul == pytest.approx(haul, rel=1e-7)
        assert flow.amounts.sum(axis=1) == pytest.approx(demand)
        assert (flow.amounts.sum(axis=0) <= capacity + 1e-6).all()
        assert cheapest_flow(journeys, demand, capacity, 1.001 * haul + 1e-9).haul == pytest.approx(haul)
