"""A limit on the journeys, the proof that no plan meets it, and an ε on request."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

import semirep
from semirep import Cities, Facility, Instance, SemirepError, SiteList
from semirep.analysis.decision.plans import plan_of
from semirep.inputs.instance_file import instance_text
from semirep.solvers.exact.plans import list_search
from semirep.solvers.programmes.covering import best_cover
from semirep.solvers.reference import reference_for
from tests.inputs.roads.county import EAST_KM, main_road, read, table
from tests.solvers.exact.plans.small_cases import true_epsilon
from tests.solvers.test_listed import assert_sound, journeys_and_repulsion, listed, plain_front
from tests.support import rows_of


def within(instance, longest):
    return instance.changed(sites=SiteList(**vars(instance.sites) | {"max_journey": longest}))


def with_gaps_instead(instance):
    journeys = journeys_and_repulsion(instance)[0]
    matrix = np.where(journeys <= instance.sites.max_journey, journeys, np.inf)
    return instance.changed(sites=SiteList(**vars(instance.sites) | {"matrix": matrix, "max_journey": None}))


@pytest.mark.parametrize("kind", ["straight", "matrix", "capacity existing"])
def test_the_front_is_that_of_the_plans_within_the_limit(kind):
    longest = 0.99 * max(
        plan_of(listed(kind), plan).longest_journey for plan in semirep.solve(listed(kind), "exact").front.plans
    )
    instance = within(listed(kind), longest)
    front = semirep.solve(instance, "exact").front
    assert front.values == pytest.approx(plain_front(with_gaps_instead(instance)))
    assert not np.array_equal(front.values, semirep.solve(listed(kind), "exact").front.values)
    assert max(plan_of(instance, plan).longest_journey for plan in front.plans) <= longest


def test_by_time_the_limit_is_in_minutes_and_is_saved(tmp_path):
    plots = table(Near=(3, 0), Middle=(5, 0))
    settings = {"travel": "time", "lorry": {"speeds": {"primary": 30}}, "sites": plots, "max_journey": 10.1 * EAST_KM}
    instance = read(tmp_path, main_road(), **settings)
    semirep.write_instance(instance, tmp_path / "saved.json")
    for each in (instance, semirep.read_instance(tmp_path / "saved.json")):
        assert semirep.solve(each, "exact").front.names.tolist() == [["Middle"]]
    assert json.loads(instance_text(within(listed("straight"), 4)))["format"] == 4


def on_a_line(towns, sites, facilities, longest, **columns):
    cities = Cities(x=list(towns.values()), y=np.zeros(len(towns)), names=list(towns), weight=10, alpha=-2, beta=1)
    plots = SiteList(x=sites, y=np.zeros(len(sites)), max_journey=longest, **columns)
    return Instance(cities=cities, region=shapely.box(-1, -1, 50, 1), facilities=facilities, sites=plots)


TOWNS = {"Ash": 0, "Birch": 2, "Cedar": 20, "Dale": 40}


@pytest.mark.parametrize("algorithm", ["exact", "nsga2"])
@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (
            on_a_line(TOWNS, [1, 21, 33], 3, 5),
            r"1 town can reach no allowed site within 5, so no number .*: Dale \(7\)",
        ),
        (
            on_a_line(TOWNS, [1, 3, 21, 39], 2, 5),
            "no plan of 2 facilities can serve all the demand within 5: each of these 3 towns needs its own facility: "
            "Cedar, Dale, Ash. 3 facilities would do",
        ),
        (
            on_a_line(TOWNS, [1, 3, 21, 39], 3, 5, capacity=15),
            "too little capacity in reach of Ash, Birch. 4 facilities would do",
        ),
        (on_a_line(TOWNS, [1, 19, 21, 39], 3, 5, capacity=15), "Ash, Birch. Even all the sites together cannot"),
    ],
)
def test_a_limit_that_no_plan_meets_is_refused_with_the_towns_and_the_remedy(instance, message, algorithm):
    with pytest.raises(SemirepError, match=message):
        semirep.solve(instance, algorithm, evaluations=200)


def test_a_ring_of_towns_needs_the_programme_to_show_that_there_is_no_plan():
    """Each site reaches two neighbours of five. No three towns are all apart, and yet two sites are too few."""
    reach = np.eye(5) + np.roll(np.eye(5), 1, axis=0)
    instance = listed("matrix", sites=5, towns=5, facilities=2)
    instance = instance.changed(sites=instance.sites.with_matrix(np.where(reach, 1, np.inf), "km"))
    with pytest.raises(
        SemirepError, match=r"came closest leaves out c\d\. 3 facilities would do.*add journeys to the matrix"
    ):
        semirep.solve(instance, "exact")


def test_an_existing_facility_serves_only_within_the_limit_and_a_remote_site_is_needed():
    instance = replace(on_a_line(TOWNS | {"Elm": 41}, [1, 21, 39], 2, 5), existing=[Facility(44, 0)])
    instance = instance.changed(cities=instance.cities.changed(demand=np.array([900.0, 900, 1, 900, 900])))
    assert instance.transport_today is None
    (plan,) = semirep.solve(instance, "exact").front.plans
    assert (plan[:, 0].tolist(), [each.needed for each in plan_of(instance, plan).new]) == ([1, 21], [True, True])
    assert plan_of(instance, np.array([[10.0, 0], [30, 0]])).left_over == 1801


@pytest.mark.parametrize("seed", range(3))
def test_the_local_search_finds_a_hidden_cover(seed):
    rng = np.random.default_rng(seed)
    reach = np.column_stack([rng.permutation(100) < 12 for _ in range(100)])
    reach[:, 40:50] = np.arange(100)[:, None] // 10 == np.arange(10)
    assert reach[:, best_cover(reach, 10)].any(axis=1).all()


@pytest.fixture
def poor_search(monkeypatch):
    """The search neither enumerates nor goes beyond its first plans, so the programmes must find the rest."""
    monkeypatch.setattr(list_search, "_FEW_PLANS", 0)
    monkeypatch.setattr(list_search, "_WORK_FOR_ALL_PLANS", 0)
    for step in ("swap_along_front", "add_relaxed_plans", "value_all_swaps", "best_for_weighted_sums", "cheapest_plan"):
        monkeypatch.setattr(list_search.ListSearch, step, lambda *_: None)


@pytest.mark.parametrize("kind", ["straight", "capacity cost gaps"])
def test_the_default_is_tight_and_a_required_epsilon_is_reached(kind, poor_search):
    instance = listed(kind, sites=9, facilities=4)
    true = plain_front(instance)
    for required, reached in ((None, 0.02), (0.00123, 0.00123), (1e-6, 1e-6)):
        result = semirep.solve(instance, "exact", required_epsilon=required)
        assert_sound(instance, result.front)
        assert true_epsilon(result.front.values, true) <= result.proved_epsilon <= reached
        assert (result.front.values[[0, -1]], result.end_gaps) == (pytest.approx(true[[0, -1]]), (0, 0))
    assert result.front.values == pytest.approx(true)
    assert reference_for(instance).proved_epsilon > 0.05  # Another algorithm's job runs no programmes.


def test_a_budget_stops_the_proof_with_a_warning_and_keeps_the_front(poor_search):
    instance = listed("capacity cost gaps", sites=9, facilities=4)
    with pytest.warns(UserWarning, match="required_epsilon=1e-05 was not reached, as the budget"):
        result = semirep.solve(instance, "exact", required_epsilon=1e-5, evaluations=1500)
    assert result.evaluations <= 1500
    assert result.proved_epsilon >= true_epsilon(result.front.values, plain_front(instance))


def test_of_equally_cheap_plans_the_quietest_is_the_end(poor_search):
    instance = listed("matrix", sites=9, facilities=3)
    instance = instance.changed(sites=instance.sites.with_matrix(np.ceil(instance.sites.matrix / 14), "km"))
    assert (
        len(
            {
                tuple(instance.evaluate(instance.sites.points[list(plan)])[0])
                for plan in itertools.combinations(range(9), 3)
            }
        )
        > 20
    )
    assert semirep.solve(instance, "exact", epsilon=0.5).front.values[0] == pytest.approx(plain_front(instance)[0])


@pytest.mark.parametrize(
    ("facilities", "required", "cause"),
    [(3, 0.01, "need a list of sites"), (1, 0.01, "set algorithm.epsilon"), (1, 0, "must be at least 1e-06")],
)
def test_an_epsilon_that_cannot_be_promised_is_refused(facilities, required, cause):
    with pytest.raises(SemirepError, match=cause):
        semirep.solve(semirep.random_instance(10).with_facilities(facilities), "exact", required_epsilon=required)


def friesland(folder, facilities, longest):
    """Each town is also a site. Some towns share a name, which sites may not."""
    towns = pd.read_csv(folder / "towns.csv")
    sites = towns.assign(name=[f"{name} {row}" for row, name in enumerate(towns.name)])
    return semirep.read_places(towns, sites=sites, buffer_km=0, facilities=facilities, max_journey=longest)


@pytest.mark.slow
def test_friesland_reaches_its_optimum_and_a_tight_proof(shared):
    [case] = [row for row in rows_of(shared("listed/friesland_longest_journey.csv")) if row["max_journey_km"] == "9.5"]
    result = semirep.solve(friesland(shared("places/friesland"), 20, 9.5), "exact")
    assert result.front.transport[0] == pytest.approx(float(case["optimum"]), rel=1e-6)
    assert (result.end_gaps, result.proved_epsilon <= 0.02) == ((0, 0), True)
