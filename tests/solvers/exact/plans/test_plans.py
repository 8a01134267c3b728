"""The front of several facilities, and its proof, against plain enumeration and known answers."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import semirep
from semirep import Area, Facility, Front
from semirep.model.front import nondominated, ranges
from semirep.solvers.exact.plans import proof, site_table
from semirep.solvers.exact.plans.map_proof import ProofOnMap
from semirep.solvers.exact.plans.swaps import costs_of, swap_until_no_gain
from semirep.solvers.exact.staircase import Staircase
from semirep.solvers.meter import UNLIMITED, Meter
from semirep.solvers.reference import reference_for
from tests.solvers.exact.test_exact import BASE, NORMS, ODD, with_cities
from tests.support import PLAN_NAMES, assert_sound, plain_allowed, plain_objectives, plans_case, square


def lattice(instance, side):
    """Allowed sites on a grid, on the borders and on the rims."""
    left, bottom, right, top = instance.region.bounds
    grid = np.stack(np.meshgrid(np.linspace(left, right, side), np.linspace(bottom, top, side)), axis=-1).reshape(-1, 2)
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) * (1 + 1e-9)
    rims = [(x, y) + radius * ring for x, y, radius in np.vstack([instance.city_discs, instance.protected_discs])]
    sites = np.vstack([grid, *rims, shapely.get_coordinates(instance.land.boundary)])
    return sites[plain_allowed(instance, sites)]


def best_of_all_pairs(instance, side=25):
    sites = lattice(instance, side)
    first, second = np.triu_indices(len(sites))
    values = plain_objectives(instance, np.hstack([sites[first], sites[second]]))
    return values[nondominated(values)]


def epsilon_against(instance, front, values):
    """The share of its ranges by which the front must move to match each of the values, rounding aside."""
    reach = values * (1 + 2e-7) + (0, 1e-18 * instance.cities.weight.sum())
    return max(((front.values - point) / ranges(front.values)).max(axis=1).min() for point in reach)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in PLAN_NAMES if not name.endswith(".p1")])
def test_known_fronts_are_matched_and_the_proof_is_close(name):
    instance, known = plans_case(name)
    result = semirep.solve(instance, "exact", points=None)
    assert_sound(instance, result.front.thinned(500))
    found = semirep.measure(result.front, Front(known[:, :-2], known[:, -2:]))["epsilon"]
    assert found <= 0.003
    assert epsilon_against(instance, result.front, known[:, -2:]) <= result.proved_epsilon
    assert result.proved_epsilon <= (0.01 if instance.facilities >= 5 else 0.03)


def test_one_more_keeps_the_epsilon_of_one_facility():
    instance, known = plans_case("one-more.p1")
    result = semirep.solve(instance, "exact", points=None)
    assert epsilon_against(instance, result.front, known[:, -2:]) <= result.proved_epsilon == 1e-4


@pytest.mark.parametrize("name", ODD)
@pytest.mark.slow
def test_no_pair_beats_the_front_by_more_than_was_proved(name):
    instance = replace(ODD[name], facilities=2)
    result = semirep.solve(instance, "exact", points=None)
    assert_sound(instance, result.front.thinned(200))
    if len(lattice(instance, 25)):
        found = epsilon_against(instance, result.front, best_of_all_pairs(instance))
        assert found <= min(result.proved_epsilon, 0.02)


def proved_for(instance, plans):
    """The ε that the proof gives to any front, however poor."""
    staircase, meter = Staircase(instance), Meter(UNLIMITED)
    staircase.add(instance.scored(plans))
    table = site_table.site_table(instance, plans.reshape(-1, 2), meter)
    return Front.of_sorted_rows(staircase.rows), ProofOnMap(instance, staircase, table, meter).prove(1e-4)


@pytest.mark.slow
@settings(max_examples=12)
@given(st.integers(0, 10**6), st.integers(1, 9), st.sampled_from(NORMS), st.integers(2, 4), st.integers(0, 2))
def test_the_proof_owns_up_to_a_poor_front(seed, cities, norm, facilities, existing):
    """With a good front any bound would pass. A few random plans are beaten by much, and the proof must say so."""
    rng, instance = np.random.default_rng(seed), semirep.random_instance(cities, seed, facilities)
    instance = with_cities(instance, radius=rng.uniform(0, 0.7, cities), demand=rng.random(cities) + 0.01)
    hole = shapely.multipoints(rng.uniform(4, 6, (8, 2))).convex_hull
    built = [Facility(*site) for site in rng.uniform(0, 10, (existing, 2))]
    instance = replace(instance, norm=norm, protected=[Area(hole)], existing=built)
    sites = lattice(instance, 25)
    poor, proved = proved_for(instance, sites[rng.integers(len(sites), size=(40, facilities))])
    result = semirep.solve(instance, "exact", points=None)
    assert_sound(instance, result.front.thinned(200))
    assert epsilon_against(instance, poor, result.front.thinned(500).values) <= proved
    if facilities == 2:
        assert epsilon_against(instance, result.front, best_of_all_pairs(instance)) <= result.proved_epsilon


def test_every_line_holds_for_every_pair_under_its_cap(monkeypatch):
    lines, add = [], proof.Proof.add
    monkeypatch.setattr(proof.Proof, "add", lambda self, line: lines.append(line) or add(self, line))
    instance = replace(ODD["islands"], facilities=2)
    values = np.vstack([best_of_all_pairs(instance, 50), semirep.solve(instance, "exact", points=None).front.values])
    assert any(line.cap < np.inf for line in lines)
    for weights, bound, cap in lines:
        assert (values[values[:, 1] <= cap] @ weights >= bound).all()


def test_no_swap_improves_on_the_end_of_a_descent():
    instance = replace(BASE, facilities=3, existing=[Facility(9, 9)])
    table, plan = site_table.site_table(instance, np.empty((0, 2)), Meter(UNLIMITED)), np.array([0, 1, 2])
    values = swap_until_no_gain(costs_of(table), plan, 1.0, 5.0)
    assert values == pytest.approx(plain_objectives(instance, table.sites[plan].reshape(1, 6))[0], rel=1e-5)
    for place in range(3):
        swapped = np.tile(plan, (len(table.sites), 1))
        swapped[:, place] = np.arange(len(table.sites))
        sums = plain_objectives(instance, table.sites[swapped].reshape(-1, 6)) @ (1, 5)
        assert sums.min() >= np.dot(values, (1, 5)) * (1 - 1e-4)


def test_cities_in_groups_keep_the_proof_valid(monkeypatch):
    monkeypatch.setattr(site_table, "_MOST_GROUPS", 40)
    instance, known = plans_case("three-more-beside-neighbours.p3")
    result = semirep.solve(instance, "exact", points=None)
    assert epsilon_against(instance, result.front, known[:, -2:]) <= result.proved_epsilon < 0.1


@pytest.mark.parametrize("evaluations", [1, 50, 3000, 40_000])
def test_a_stopped_search_keeps_what_it_found_and_claims_no_more(evaluations):
    instance = square(x=[2, 8, 4], y=[3, 6, 9], facilities=2)
    result = semirep.solve(instance, "exact", points=None, evaluations=evaluations)
    assert_sound(instance, result.front)
    assert result.evaluations <= evaluations
    assert result.proved_epsilon or evaluations < 3000
    assert epsilon_against(instance, result.front, best_of_all_pairs(instance)) <= (result.proved_epsilon or np.inf)


def test_the_clock_stops_it_and_the_seed_does_not_matter():
    instance = square(facilities=3)
    stopped = semirep.solve(instance, "exact", seconds=1e-6)
    assert_sound(instance, stopped.front)
    one, other = (semirep.solve(instance, "exact", seed=seed) for seed in (0, 7))
    assert (stopped.stopped, one.stopped) == (True, False)
    assert one.whole_front.sites.tobytes() == other.whole_front.sites.tobytes()


def test_more_facilities_than_towns_stand_on_every_rim():
    front = semirep.solve(square(facilities=4), "exact").front
    assert front.transport[0] == pytest.approx(2 * 0.5)


def test_under_analytic_constraints_the_reference_is_near_the_certified_one():
    sampled = reference_for(replace(square(facilities=2), constraints={"north": lambda x, y: 7 - y}))
    certified = reference_for(square(facilities=2, region=shapely.box(0, 7, 10, 10)))
    assert (sampled.proved_epsilon, sampled.front.plans[:, :, 1].min() >= 7) == (None, True)
    assert abs(semirep.measure(sampled.front, certified.front)["epsilon"]) < 0.005
