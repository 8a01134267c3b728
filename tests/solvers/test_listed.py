"""Plans on listed sites, against every plan and against HiGHS."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely

import semirep
from semirep import Cities, Facility, Instance, SemirepError, SiteList
from semirep.analysis.decision.plans import plan_of
from semirep.model.front import nondominated
from semirep.solvers.exact.plans import list_search
from tests.listed_cases import highs_front
from tests.model.test_flows import programme
from tests.support import plain_distances, plain_objectives

KINDS = ["straight", "matrix", "gaps", "capacity", "cost", "capacity cost gaps", "capacity existing", "existing"]


def listed(kind, sites=8, towns=9, facilities=3, seed=0):
    rng = np.random.default_rng(seed)
    demand, (x, y) = rng.integers(1, 30, towns), rng.uniform(0, 10, (2, towns))
    existing = [Facility(5, 5, "old", demand.sum() / 5 if "capacity" in kind else None)] * ("existing" in kind)
    columns = {}
    if "matrix" in kind or "gaps" in kind:
        columns["matrix"] = rng.uniform(1, 20, (towns, sites))
        columns["matrix"][rng.random((towns, sites)) < 0.25 * ("gaps" in kind)] = np.inf
    if "capacity" in kind:
        columns["capacity"] = rng.uniform(0.7, 1.7, sites) * demand.sum() / facilities
    if "cost" in kind:
        columns |= {"cost": rng.uniform(0, 400, sites), "haul_rate": 2.5}
    return Instance(
        cities=Cities(x=x, y=y, weight=rng.integers(1, 9, towns), demand=demand, alpha=-2, beta=1),
        region=shapely.box(0, 0, 10, 10),
        facilities=facilities,
        existing=existing,
        sites=SiteList(x=rng.uniform(0, 10, sites), y=rng.uniform(0, 10, sites), **columns),
    )


def journeys_and_repulsion(instance):
    sites = instance.sites
    straight = plain_distances(instance, np.vstack([sites.points, instance.existing_sites])).T
    return straight if sites.matrix is None else sites.matrix, plain_objectives(instance, sites.points)[:, 1]


def plain_values(instance, plans):
    """Of plans given as indices. A plan that cannot serve everybody costs infinitely much."""
    sites, (journeys, repulsion), values = instance.sites, journeys_and_repulsion(instance), []
    capacity = np.append(sites.capacity, [each.capacity or np.inf for each in instance.existing])
    for plan in map(list, plans):
        used = plan + list(range(len(sites), len(capacity)))
        haul = journeys[:, used].min(axis=1) @ instance.cities.demand
        if np.isfinite(capacity).any():
            haul = programme(journeys[:, used], instance.cities.demand, capacity[used])[1] or np.inf
        values.append((sites.cost[plan].sum() + (sites.haul_rate or 1) * haul, repulsion[plan].sum()))
    return np.array(values)


def plain_front(instance):
    values = plain_values(instance, itertools.combinations(range(len(instance.sites)), instance.facilities))
    values = values[np.isfinite(values[:, 0])].round(8)
    return values[nondominated(values)]


def assert_sound(instance, front):
    plans = [[instance.sites.names.index(name) for name in names] for names in front.names]
    assert all(len(set(plan)) == instance.facilities for plan in plans)
    assert np.array_equal(instance.sites.points[plans], front.plans)
    assert front.values == pytest.approx(plain_values(instance, plans))


@pytest.mark.parametrize("kind", KINDS)
def test_exact_finds_the_front_of_every_plan(kind):
    instance = listed(kind, sites=7)
    result = semirep.solve(instance, "exact", points=None)
    assert result.front.values == pytest.approx(plain_front(instance))
    assert result.proved_epsilon == 1e-6
    assert_sound(instance, result.front)


@pytest.mark.parametrize("kind", ["gaps", "capacity cost gaps"])
def test_exact_agrees_with_highs(kind):
    instance = listed(kind, sites=10, seed=3)
    known = highs_front(instance, *journeys_and_repulsion(instance))
    assert semirep.solve(instance, "exact", points=None).front.values == pytest.approx(known, rel=1e-6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("evaluations", [None, 3000])
def test_a_proved_epsilon_holds_for_every_plan(kind, evaluations, monkeypatch):
    instance = listed(kind, sites=22, towns=25, facilities=4, seed=1)
    whole = semirep.solve(instance, "exact", points=None).front.values
    monkeypatch.setattr(list_search, "_FEW_PLANS", 0)
    monkeypatch.setattr(list_search, "_WORK_FOR_ALL_PLANS", 0)
    result = semirep.solve(instance, "exact", points=None, evaluations=evaluations)
    found = result.front.values
    assert evaluations or result.proved_epsilon < 0.5
    assert result.evaluations <= (evaluations or np.inf)
    if result.proved_epsilon is not None:
        shortfall = ((found[:, None] - whole) / np.ptp(found, axis=0)).max(axis=2).min(axis=0)
        assert shortfall.max() <= result.proved_epsilon


@pytest.mark.parametrize("kind", ["matrix", "capacity cost gaps"])
@pytest.mark.parametrize(
    ("algorithm", "engine"),
    [*itertools.product(["nsga2", "spea2", "abyss"], ["platypus", "compiled"]), ("random", None)],
)
@pytest.mark.slow
def test_every_algorithm_gives_sound_plans(kind, algorithm, engine):
    instance = listed(kind)
    front = semirep.solve(instance, algorithm, evaluations=1500, **({"engine": engine} if engine else {})).front
    assert len(front)
    assert_sound(instance, front)
    if engine:
        assert front.transport[0] == pytest.approx(plain_front(instance)[0, 0])


@pytest.mark.parametrize("algorithm", ["exact", "grid", "nsga2"])
def test_one_facility_takes_a_site_that_is_large_enough(algorithm):
    instance = listed("capacity cost", facilities=1)
    assert semirep.solve(instance, algorithm, evaluations=400).front.values == pytest.approx(plain_front(instance))


def test_a_stopped_search_keeps_its_plans_and_claims_no_whole_front():
    instance = listed("capacity", sites=60, towns=60, facilities=6)
    result = semirep.solve(instance, "exact", seconds=0.05)
    assert result.stopped
    assert result.proved_epsilon != 1e-6
    assert_sound(instance, result.front.thinned(3))


def test_a_forbidden_site_is_never_used():
    instance = listed("straight")
    best = semirep.solve(instance, "exact").front
    protected = replace(instance, protected=[semirep.Disc(*best.plans[0, 0], 0.01)])
    assert best.names[0, 0] not in semirep.solve(protected, "exact").front.names


def test_a_plan_is_allowed_only_if_it_serves_everybody_from_different_sites():
    cities = Cities(x=[0, 9], y=[0, 9], weight=10, alpha=-2, beta=1)
    sites = SiteList(x=[1, 2, 8], y=[1, 2, 8], capacity=[5, 10, 15])
    instance = Instance(cities=cities, region=shapely.box(0, 0, 9, 9), sites=sites, facilities=2)
    assert instance.allows(sites.points[[[0, 1], [0, 2], [2, 2]]]).tolist() == [False, True, False]
    assert instance.evaluate([1, 1, 8, 8])[0, 0] == pytest.approx(2**0.5 * (5 * 1 + 5 * 8 + 10 * 1))
    with pytest.raises(SemirepError, match="is no listed site"):
        instance.evaluate([1, 1, 7, 7])


@pytest.mark.parametrize("kind", KINDS)
def test_the_instance_file_holds_the_list(kind, tmp_path):
    instance = listed(kind)
    semirep.write_instance(instance, tmp_path / "listed.json")
    again = semirep.read_instance(tmp_path / "listed.json")
    assert again.existing == instance.existing
    for key, value in vars(instance.sites).items():
        assert np.array_equal(value, getattr(again.sites, key))


def test_one_facility_is_proved_when_the_budget_ends_the_enumeration():
    instance = listed("matrix", sites=40, facilities=1)
    result, whole = (semirep.solve(instance, "exact", evaluations=budget) for budget in (6, None))
    assert len(result.front) >= 1
    assert result.front.transport[0] >= whole.front.transport[0]


def test_the_only_plan_that_reaches_every_town_is_found_or_its_lack_is_proved():
    """Twelve of the sites divide the towns among them. The others reach as many towns, but at random."""
    rng, instance = np.random.default_rng(0), listed("matrix", sites=150, towns=96, facilities=12)
    reaches = np.column_stack([rng.permutation(96) < 8 for _ in range(150)])
    reaches[:, 50:62] = np.arange(96)[:, None] // 8 == np.arange(12)
    instance = instance.changed(
        sites=instance.sites.with_matrix(np.where(reaches, instance.sites.matrix, np.inf), "km")
    )
    (names,) = semirep.solve(instance, "exact").front.names
    assert set(names) == set(instance.sites.names[50:62])
    with pytest.raises(SemirepError, match="no plan of 11 facilities can serve all the demand"):
        semirep.solve(instance.with_facilities(11), "exact")


@pytest.mark.parametrize("capacity", [np.inf, 5000])
def test_the_only_site_that_an_island_can_reach_is_needed(capacity):
    sites = SiteList(x=[1, 9], y=[1, 9], capacity=capacity, matrix=[[1, np.inf], [np.inf, 1]])
    cities = Cities(x=[2, 8], y=[2, 8], weight=[1000, 1], alpha=-2, beta=1)
    instance = Instance(cities=cities, region=shapely.box(0, 0, 10, 10), facilities=2, sites=sites)
    assert [facility.needed for facility in plan_of(instance, sites.points).new] == [True, True]
