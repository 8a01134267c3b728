"""Cases on each side of the limits that decide what is offered and said. They are worked out by hand."""

import math
import re
from unittest.mock import patch

import numpy as np
import pytest
import shapely

import semirep
from semirep import Area, Cities, Disc, Facility, Front, Instance, SiteList, TableCurve
from semirep.analysis.decision.verdicts import better_plan
from semirep.outputs.text.figures import amount, percent, rounded, some_named
from tests.outputs.values.jobs import data_of, read_table, without_pictures, write_table
from tests.support import complete_folders

LAND = shapely.box(-300, -400, 300, 400)


def planar(x, y, *, weight=100, demand=None, alpha=-3, region=LAND, **parts):
    """At the distance d, the share 1 / (1 + exp(alpha + d)) of a city objects. The usual map's diagonal is 1,000."""
    names = [f"T{number}" for number in range(len(x))]
    cities = Cities(x=x, y=y, weight=weight, demand=demand, alpha=alpha, beta=1, radius=0, names=names)
    return Instance(cities=cities, region=region, **parts)


def offer_of(instance, *sites):
    """The shortlist of a front that has only this plan. It is empty unless the plan needs all its facilities."""
    plans = np.array([sites], dtype=float).reshape(1, -1)
    return semirep.shortlist(instance, Front(plans, instance.evaluate(plans)))


@pytest.fixture
def report(tmp_path):
    def written(instance, scales=()):
        semirep.write_report(instance, tmp_path / "report.html", scales=scales)
        return (tmp_path / "report.html").read_text("utf-8")

    return written


def far_away(number, capacity=None):
    return [Facility(-290 + 7 * each, 390, f"Old {each}", capacity) for each in range(number)]


@pytest.mark.parametrize("with_capacities", [False, True])
@pytest.mark.parametrize(("small", "is_needed"), [(19.9, False), (20, True), (20.1, True)])
def test_a_facility_is_needed_from_a_tenth_of_the_average_load(small, is_needed, with_capacities):
    """Five facilities share 1,000, so a tenth of the average is 20."""
    sites = SiteList(x=[3, 97], y=[4, 4], capacity=5000) if with_capacities else None
    instance = planar([0, 100], [0, 0], demand=[1000 - small, small], facilities=2, existing=far_away(3), sites=sites)
    assert len(offer_of(instance, (3, 4), (97, 4))) == 5 * is_needed


@pytest.mark.parametrize(("away", "is_needed"), [(18.9, True), (19, True), (19.1, False)])
def test_a_facility_is_needed_if_it_spares_its_towns_a_twentieth_of_their_way(away, is_needed):
    instance = planar([0], [0], demand=[8], existing=[Facility(-20, 0)])
    assert len(offer_of(instance, (away, 0))) == 2 * is_needed


@pytest.mark.parametrize(("room", "is_needed"), [(999, True), (1000, False)])
def test_a_small_facility_is_needed_if_the_other_cannot_take_everything(room, is_needed):
    sites = SiteList(x=[3, 97], y=[4, 4], capacity=[room, 70])
    instance = planar([0, 100], [0, 0], demand=[993, 7], facilities=2, sites=sites)
    assert len(offer_of(instance, (3, 4), (97, 4))) == 2 * is_needed


@pytest.mark.parametrize(("existing", "shown"), [(9, 9), (10, 10), (11, 1)])
def test_of_more_than_ten_existing_facilities_only_those_in_use_are_listed(existing, shown):
    instance = planar([0, -290], [0, 380], existing=far_away(existing))
    assert offer_of(instance, (3, 4)).facility.tolist() == ["1", *(f"Old {each}" for each in range(shown))]


def test_a_new_facility_is_listed_among_many_existing_ones_even_with_one_town():
    instance = planar([0, -290], [0, 380], demand=[7, 3], existing=far_away(11))
    rows = offer_of(instance, (3, 4))
    assert rows.towns_served.tolist() == [1, 1]
    assert rows.transport_saved.tolist() == pytest.approx([7 * (math.hypot(220, 390) - 5)] * 2)


@pytest.mark.parametrize(("existing", "last_row"), [(10, ["Old 9", "0 cities"]), (11, ["11 existing", "1 city"])])
def test_the_report_sums_up_more_than_ten_existing_facilities(report, existing, last_row):
    instance = planar([0, -290], [0, 380], existing=far_away(existing), sites=SiteList(x=[3], y=[4]))
    cells = data_of(report(instance))["plans"][0]["facilities"][-1]
    assert ([cells[0], cells[2]], len(cells)) == (last_row, 7)


@pytest.mark.parametrize(("facilities", "towns", "most"), [(3, 7, 66_573), (7, 300, 26_954)])
def test_a_long_front_is_thinned_to_a_billion_steps_before_its_plans_are_sifted(facilities, towns, most):
    """A plan takes facilities · (towns + 5,000) steps."""
    instance = planar(np.arange(towns), np.zeros(towns), facilities=facilities)
    with patch.object(Front, "thinned", autospec=True, side_effect=Front.thinned) as thinned:
        offer_of(instance, *((each, 4) for each in range(facilities)))
    assert most in [call.args[1] for call in thinned.call_args_list]


def test_a_proposal_that_cannot_serve_everybody_is_forbidden_by_what_is_left_over(tmp_path):
    """Of a demand of 1,000, the first site takes all, the second has room for 370, and nobody can reach the third."""
    sites = SiteList(x=[3, 30, 60], y=[4, 4, 4], capacity=[5000, 370, 5000], matrix=[[7, 9, np.inf], [5, 3, np.inf]])
    semirep.write_instance(planar([0, 100], [0, 0], demand=[700, 300], sites=sites), tmp_path / "towns.json")
    write_table(tmp_path / "proposals.csv", "name,x,y", [("Large", 3, 4), ("Small", 30, 4), ("Cut off", 60, 4)])
    arguments = "problem=file", "problem.path=towns.json", "candidates.path=proposals.csv", "stability.scales=[]"
    printed = without_pictures(tmp_path, "tracking=none", "algorithm=exact", *arguments).stdout
    assert "Large: allowed; transport 6400 " in printed
    assert "Small: forbidden (it cannot take 630 of the demand)" in printed
    assert "it cannot take 1,000 of the demand)" in printed
    (folder,) = complete_folders(tmp_path)
    large, small, cut_off = read_table(folder / "candidates.csv")
    assert [(row["capacity"], row["load"]) for row in (large, small, cut_off)] == [(5000, 1000), (370, 370), (5000, 0)]
    assert [row["allowed"] for row in (large, small, cut_off)] == [True, False, False]
    assert (small["forbidden_by"], small["demand_share"]) == ("it cannot take 630 of the demand", 0.37)
    plans = data_of((folder / "report.html").read_text("utf-8"))["plans"]
    assert [plans[-3]["longest"], plans[-1]["longest"]] == ["7.0 km, from T0", "0.0 km, from nowhere"]


def test_a_dearer_plan_saves_nothing_and_not_less():
    """Building costs 900, and saves only 7 · (20 − 5) of hauling."""
    sites = SiteList(x=[3], y=[4], cost=900, haul_rate=1)
    instance = planar([0], [0], demand=[7], existing=[Facility(-20, 0)], sites=sites)
    assert offer_of(instance, (3, 4)).transport_saved.tolist() == [0, 0]


@pytest.mark.parametrize(("towns", "ending"), [(39, "T38"), (40, "T39"), (41, "T39, and 1 more"), (87, "and 47 more")])
def test_the_report_names_the_forty_largest_towns_of_a_facility(report, towns, ending):
    instance = planar(np.arange(towns), np.zeros(towns), weight=500 - np.arange(towns), sites=SiteList(x=[3], y=[4]))
    (names,) = re.findall(r'<tr><th>1\. s1</th><td class="aside">([^<]*)</td>', report(instance))
    assert names.startswith("T0, T1, T2, ")
    assert names.removesuffix(" in assignments.csv").endswith(ending)


def test_the_longest_journey_is_one_on_which_something_is_sent(report):
    """The far town is served, but sends nothing. The others travel less than 1."""
    cities = Cities(
        x=[0.3, 0, 90], y=[0, 0.7, 0], weight=5, demand=[3, 7, 0], served=[True] * 3, alpha=-3, beta=1, radius=0
    )
    page = report(Instance(cities=cities, region=LAND, sites=SiteList(x=[0], y=[0])))
    (plan,) = data_of(page)["plans"]
    assert (plan["mean"], plan["longest"].split(",")[0]) == ("0.58", "0.7")


@pytest.mark.parametrize(
    ("share", "said"),
    [(0.00009, "a tiny share of the residents"), (0.0001, "or 0.01 for every"), (0.00137, "or 0.14 for every")],
)
def test_under_one_in_ten_thousand_is_a_tiny_share_of_the_residents(report, share, said):
    """The repulsion is under 1 here, and the only city has all of it."""
    instance = planar([0], [0], weight=70, sites=SiteList(x=[3 + math.log(1 / share - 1)], y=[0]))
    (plan,) = data_of(report(instance))["plans"]
    assert plan["share"].startswith(said)
    assert [town[2:] for town in plan["affected"]] == [[f"{70 * share:.4g}", "100%", "100%"]]


def test_a_town_that_does_not_object_at_all_is_not_affected(report):
    sites = SiteList(x=[3], y=[4])
    instance = planar([0, 6, 9], [0, 0, 0], weight=[70, 0, 30], demand=[3, 5, 0], sites=sites)
    (plan,) = data_of(report(instance))["plans"]
    # 70 / (1 + e²) = 8.344 object in the first town, and 30 / (1 + exp(√52 − 3)) = 0.4384 in the neighbour.
    assert plan["affected"] == [["T0", "5", "8.344", "95%", "38%"], ["T2", "7.21", "0.4384", "5.0%", "not served"]]
    assert plan["share"] == "5% of them among the neighbours"


def test_among_many_towns_the_five_that_object_most_are_found(report):
    """They stand on a circle around the site, so they object by their weights."""
    angles, weights = np.arange(900), np.random.default_rng(3).permutation(900) + 7
    instance = planar(5 * np.cos(angles), 5 * np.sin(angles), weight=weights, sites=SiteList(x=[0], y=[0]))
    (plan,) = data_of(report(instance))["plans"]
    assert [town[0] for town in plan["affected"]] == [f"T{town}" for town in np.argsort(-weights)[:5]]


def test_where_nobody_objects_no_town_is_affected(report):
    instance = planar([0, 9], [0, 0], demand=[3, 0], curve=TableCurve([(0, 1), (4, 0)]), sites=SiteList(x=[3], y=[4]))
    (plan,) = data_of(report(instance))["plans"]
    assert (plan["affected"], plan["mostAffected"], plan["share"]) == ([], [], "a tiny share of the residents")


def depends(page):
    return re.search(r"The choice (hardly )?depends on how far", page)[1] is None


@pytest.mark.parametrize(("share", "expected"), [(0.049, False), (0.051, True)])
def test_the_choice_depends_on_the_reach_if_the_knee_moves_a_twentieth_of_the_diagonal(report, share, expected):
    """Sites 1, 7, 16 and 60 away cost 10, 13, 19 and 40. At three times the reach, the knee moves from 7 to 16."""
    diagonal = 9 / share
    region = shapely.box(-5, -5, 0.8 * diagonal - 5, 0.6 * diagonal - 5)
    sites = SiteList(x=[1, 7, 16, 60], y=[0] * 4, matrix=[[10, 13, 19, 40]])
    page = report(planar([0], [0], region=region, sites=sites), scales=[1.1, 3])
    assert [each["points"] for each in data_of(page)["moved"]] == [[[7, 0]], [[16, 0]]]
    assert "the best compromise moves by up to 9." in page
    assert depends(page) == expected


@pytest.mark.parametrize(("saving", "expected"), [(0.049, False), (0.051, True)])
def test_the_choice_depends_on_the_reach_if_an_equally_quiet_site_saves_a_twentieth(report, saving, expected):
    """The knee is 4 from 30 neighbours, its rival 5 from 100 townspeople. At half the reach the rival is quieter."""
    sites = SiteList(x=[0, 0, 36, 250], y=[1, 5, 0, 350], matrix=[[0.1, 0.5 * (1 - saving), 0.5, 4]])
    page = report(planar([0, 40], [0, 0], weight=[100, 30], demand=[1, 0], sites=sites), scales=[0.5, 1.1])
    assert "could have up to 5% less transport" in page
    assert depends(page) == expected


def test_a_site_with_no_transport_leaves_nothing_to_save(report):
    page = report(planar([0], [0], sites=SiteList(x=[0], y=[0])), scales=[3])
    assert "the best compromise stays where it is." in page
    assert not depends(page)


def test_the_knee_of_several_facilities_moves_as_far_as_its_farthest_site_either_way(report):
    """Each town can use only its own sites. The first town's knee moves from 7 to 16 away, and the second's stays."""
    sites = SiteList(x=[1, 7, 16, 60, 0], y=[0, 0, 0, 0, 300], matrix=[[10, 13, 19, 40, np.inf], [*[np.inf] * 4, 3]])
    page = report(planar([0, 0], [0, 200], facilities=2, sites=sites), scales=[3])
    assert "a site of the best compromise moves by up to 9." in page


def held(page):
    data = data_of(page)
    return data["plans"][data["offers"][0]["index"]]["held"]


def test_a_site_borders_on_the_forbidden_land_within_a_thousandth_of_the_diagonal(report):
    """The cheapest site is on the town at (30, 50), where a thousandth of the diagonal is 1."""
    zones = [
        Area(shapely.box(30.95, 49.9, 33, 50.1), "East"),
        Area(shapely.box(29.9, 51.05, 30.1, 53), "North"),
        Area(shapely.box(29.9, 47, 30.1, 49.05), "South"),
        Disc(30 - math.cos(math.pi / 6), 50.5, 0.03),
    ]
    assert held(report(planar([30], [50], protected=zones))) == "forbidden land (East, disc 4, South)"


def test_three_kinds_of_forbidden_land_are_named_beside_a_site(report):
    zones = [Disc(30 + east, 50 + north, 0.1) for east, north in ((1, 0), (0, 1), (-1, 0), (0, -1))]
    assert re.findall(r"disc \d", held(report(planar([30], [50], protected=zones)))) == ["disc 1", "disc 2", "disc 3"]


def test_with_several_facilities_each_site_has_its_own_border(finished):
    """The cheapest plan has each of its sites on the rim around a town."""
    job = finished("open_plans")
    towns = [job.model.nearest_town(site)[0].name for site in job.offers["A"].sites]
    parts = [f"site {number}: forbidden land (too near {town})" for number, town in enumerate(towns, 1)]
    assert held(job.page) == "; ".join(parts)


def test_a_listed_site_is_held_by_nothing(finished):
    assert {plan["held"] for plan in finished("listed_plans").data["plans"]} == {""}


def test_beside_the_roads_a_site_borders_on_what_lies_within_a_step_and_a_half(finished):
    job = finished("grid_and_roads")
    for offer, plan in zip(job.data["offers"], job.offers.values(), strict=True):
        (town, away), said = job.model.nearest_town(plan.sites[0]), job.data["plans"][offer["index"]]["held"]
        to_the_border = job.model.outline.boundary.distance(shapely.Point(plan.sites[0]))
        assert (f"too near {town.name}" in said) == (away - 1.3 < 1.5 * 0.7)
        assert ("outside the region" in said) == (to_the_border < 1.5 * 0.7)


FRONT = Front(np.zeros((4, 2)), np.array([[100.0, 90], [130, 50], [170, 30], [300, 20]]))


@pytest.mark.parametrize(
    ("values", "better"),
    [
        ((130, 50), None),
        ((131.9, 52.9), None),  # Gains count above a hundredth of the range of 200, or from 3.
        ((132, 50), None),
        ((132.1, 50), 1),
        ((130, 53), 1),
        ((130, 53.1), 1),
        ((129.9, 80), None),
        ((160, 49.9), None),
        ((99.5, 200), None),
        ((200, 60), 2),  # 70 · (10 + 3) is less than 30 · (30 + 3),
        ((205, 60), 2),  # 75 · (10 + 3) is less than 35 · (30 + 3),
        ((195, 60), 1),  # but 65 · (10 + 3) is more than 25 · (30 + 3).
        ((400, 100), 2),
    ],
)
def test_the_better_plan_is_noticeably_better_and_has_the_largest_product_of_gains(values, better):
    assert better_plan(FRONT, np.array(values), resolution=3, epsilon=0.01) == better


@pytest.mark.parametrize(("gain", "better"), [(0.9e-6, None), (1.1e-6, 0)])
def test_against_a_front_of_one_plan_a_millionth_of_the_transport_stands_for_the_range(gain, better):
    front = Front(np.zeros((1, 2)), np.array([[100.0, 7]]))
    assert better_plan(front, np.array([100 + gain, 7]), resolution=3, epsilon=0.01) == better


@pytest.mark.parametrize(
    ("write", "cases"),
    [
        (percent, {0: "0%", 0.00049: "under 0.1%", 0.0005: "0.1%", 0.0949: "9.5%", 0.095: "10%", 13.7: "1,370%"}),
        (percent, {-0.03: "-3%", 1: "100%", 1e-9: "under 0.1%"}),
        (rounded, {7.4: "7", 12_345: "12,300", 999_400: "999,000", 999_600: "1 million", 47_160_000: "47.2 million"}),
        (rounded, {999_400_000: "999 million", 999_600_000: "1 billion", 3_456_000_000_000: "3,460 billion"}),
        (amount, {3.14159: "3.142", 999.44: "999.4", 1000: "1,000", 1000.4: "1,000", 1_234_567.8: "1,234,568"}),
        (some_named, {"A": "A", "AB": "A and B", "ABC": "A, B and C", "ABCD": "A, B, C and D"}),
        (some_named, {"ABCDE": "A, B, C and 2 more", "ABCDEFGH": "A, B, C and 5 more"}),
    ],
)
def test_figures_are_rounded_on_each_side_of_their_limits(write, cases):
    assert {value: write(list(value) if isinstance(value, str) else value) for value in cases} == cases
