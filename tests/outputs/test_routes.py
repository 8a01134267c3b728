"""What a job by road says of the lorries' ways, on a county where all of it can be counted by hand."""

import json
import math
import re

import numpy as np
import pytest
import shapely

import semirep
from semirep.analysis.decision.decision import Offer
from semirep.analysis.decision.haulage import Haulage, haulage_of
from semirep.analysis.decision.plans import plan_of
from semirep.outputs.text.lorries import quieter_but_past_more_homes
from semirep.outputs.text.wording import Wording
from tests.inputs.roads.county import EAST_KM, NORTH_KM, at, main_road, read, table, with_detour
from tests.inputs.roads.test_access import hillside
from tests.support import cli, load, rows_of, write_geojson


def county(**tags):
    """Ten homes stand by the road near West, 40 in the village of Midway, and 5 near East."""
    made = main_road(**tags)
    for first, number in ((1, 10), (4.5, 40), (9, 5)):
        for x in first + 0.02 * np.arange(number):
            made.box(x, 0.03, x + 0.01, 0.04, building="house")
    made.box(2, 0.045, 2.01, 0.055, building="house")  # 55 m from the road
    made.box(3, 0.02, 3.01, 0.03, building="barn")
    made.box(2, -0.04, 3, -0.02, landuse="residential")
    made.node(5, 0.3, place="village", name="Midway <b>")
    made.node(7, 0.6, place="village", name="Aside")  # 660 m from the road
    made.node(0, 0.1, place="town", name="Ouest")
    return made


def haulage(instance, *sites):
    return haulage_of(instance, [plan_of(instance, np.vstack([at(instance, *site) for site in sites]))])[0]


@pytest.mark.parametrize(
    ("made", "settings", "sites", "homes"),
    [
        (county(), {}, [(8, -0.5)], 0.75 * 50 + 0.25 * 5),
        (county(), {}, [(4.695, -0.5)], 0.75 * 20 + 0.25 * 35),
        (county(tunnel="yes"), {}, [(8, -0.5)], 0.75 * 10 + 0.25 * 5),
        (with_detour(county(oneway="-1")), {"travel": "time"}, [(8, -0.5)], 0.75 * 10 + 0.25 * 5),
        (county(), {}, [(2, -0.5), (11, -0.5)], 0.75 * 10),
        (county(), {"existing": table(Tip=(2, -0.5))}, [(8, -0.5)], 0.75 * 10 + 0.25 * 5),
        # The plot by West takes 200 of its 300, and the rest passes all the homes.
        (
            county(),
            {"sites": table(P=(0.5, -0.5), Q=(11, -0.5)), "capacity": 200},
            [(0.5, -0.5), (11, -0.5)],
            0.25 * 55,
        ),
    ],
)
def test_the_homes_passed_are_averaged_over_the_demand(tmp_path, made, settings, sites, homes):
    assert haulage(read(tmp_path, made, **settings), *sites).homes_passed == pytest.approx(homes)


def test_places_are_named_once_with_their_share_and_not_above_a_tunnel(tmp_path):
    assert haulage(read(tmp_path, county()), (11, -0.5)).places == [("East", 1), ("West", 0.75), ("Midway <b>", 0.75)]
    assert haulage(read(tmp_path, county(tunnel="yes")), (8, -0.5)).places == [("West", 0.75), ("East", 0.25)]


def test_an_extract_with_no_homes_does_not_claim_that_none_is_passed(tmp_path):
    instance = read(tmp_path, main_road())
    assert semirep.shortlist(instance, semirep.solve(instance, "exact")).homes_passed.isna().all()


@pytest.mark.parametrize(
    ("passed", "sentence"),
    [
        ((100, 149, 120), ""),
        ((2, 21, 10), ""),
        ((300, 100, 90), ""),
        (
            (100, 120, 150),
            "C is less opposed than A, but its lorries pass far more homes: 150 for an average load, against 100.",
        ),
        (
            (90, 40, 70, 253),
            "C and D are less opposed than B, but their lorries pass far more homes: "
            "up to 253 for an average load, against 40.",
        ),
    ],
)
def test_a_quieter_site_that_passes_far_more_homes_is_pointed_out(passed, sentence):
    offers = [Offer(letter, (), None, Haulage(None, homes, [])) for letter, homes in zip("ABCD", passed, strict=False)]
    assert quieter_but_past_more_homes(offers, Wording.of(semirep.random_instance(cities=10))) == sentence


@pytest.mark.slow
def test_routes_from_python_add_up_to_each_plans_transport(tmp_path):
    instance = read(
        tmp_path,
        with_detour(county(maxweight="3")),
        facilities=2,
        towns=table(A=(0, 0.2, 300), B=(10, 0, 100), C=(5, 2.1, 200)),
    )
    result = semirep.solve(instance, "exact")
    semirep.write_routes(instance, result, tmp_path / "routes.geojson")
    carried = {}
    for feature in load(tmp_path / "routes.geojson")["features"]:
        km = shapely.LineString(100 * np.array(feature["geometry"]["coordinates"]) * (EAST_KM, NORTH_KM)).length
        own = feature["properties"]
        assert own["km"] == pytest.approx(km, abs=1e-3)
        carried[own["site"]] = carried.get(own["site"], 0) + own["demand"] * own["km"]
    assert carried == pytest.approx(
        semirep.shortlist(instance, result).groupby("site").transport.first().to_dict(), rel=1e-5
    )
    with pytest.raises(semirep.SemirepError, match="the journeys follow no roads"):
        semirep.write_routes(
            straight := read(tmp_path, spacing_km=None), semirep.solve(straight, "exact"), tmp_path / "none"
        )


def command(folder):
    made = county()
    made.way((6, -0.2), (9, -0.2), waterway="river")
    made.write(folder / "county.osm")
    table(West=(0, 0, 300), East=(10, 0, 100)).to_csv(folder / "towns.csv", index=False)
    table(Ford=(7, -0.5), Crag=(8, 0.61)).to_csv(folder / "proposed.csv", index=False)
    write_geojson(folder / "region.geojson", shapely.box(-0.01, -0.03, 0.13, 0.03))
    files = "problem.osm=county.osm problem.towns=towns.csv problem.region=region.geojson candidates.path=proposed.csv"
    settings = "problem.travel=time problem.spacing_km=0.25 problem.buffer_km=0.5"
    settings += " problem.repulsion.half_km=2 problem.repulsion.fade_km=4"
    return [
        "problem=places",
        *files.split(),
        *settings.split(),
        "algorithm=exact",
        "tracking=none",
        "hydra.run.dir=one",
    ]


def test_a_whole_job_by_time(tmp_path):
    hillside(tmp_path)
    done = cli(tmp_path, *command(tmp_path), "problem.heights=heights.tif")
    said, page = " ".join(done.stdout.split()), (tmp_path / "one" / "report.html").read_text("utf-8")
    rows = rows_of(tmp_path / "one" / "shortlist.csv")
    off_the_road = [row for row in rows if abs(float(row["lat"])) > 0.001]
    assert len(off_the_road) > 1
    for row in off_the_road:
        north = 100 * float(row["lat"])
        steepness = 250 if north > 0 else 50
        assert float(row["access_rise"]) == pytest.approx(steepness * north - 2.5, abs=0.1)
        assert float(row["slope"]) == pytest.approx(math.degrees(math.atan(steepness / 1000 / NORTH_KM)), rel=1e-3)
        assert f"<td>{abs(float(row['access_rise'])):.0f} m {'above' if north > 0 else 'below'}</td>" in page
    assert (float(rows[0]["homes_passed"]), float(rows[-1]["homes_passed"])) == pytest.approx(
        (0.25 * 55, 0.75 * 50 + 0.25 * 5)
    )
    assert "person-minutes" in said
    assert "lorries pass far more homes" in said
    assert "lorries pass far more homes" in re.search(r'id="recommendation">(.*)', page)[1]
    assert "terrain was not checked" not in said + page
    assert "<td>primary</td>" in page
    assert "Midway &lt;b&gt; (75%)" in page

    assert "warning: Ford may be out of a lorry's reach: its way to the road crosses a river" in said
    proposals = rows_of(tmp_path / "one" / "candidates.csv")
    assert [(row["allowed"].lower(), row["access_warning"][:20]) for row in proposals] == [
        ("true", "its way to the road "),
        ("true", "it lies 150 m above "),
    ]

    plans = json.loads(re.search(r'id="data">(.*?)</script>', page, re.DOTALL)[1])["plans"]
    drawn = [[group["width"] for group in plan["routes"]] for plan in plans if "routes" in plan]
    assert len(drawn) == len(rows)
    assert drawn[-1] == pytest.approx(
        [6 / 12, 11 / 12, 1], abs=1e-3
    )  # the square roots of 25, 75 and 100 %, rounded up
    assert {each["properties"]["site"] for each in load(tmp_path / "one" / "routes.geojson")["features"]} == {
        row["site"] for row in rows
    }


@pytest.mark.slow
def test_a_job_by_time_is_solved_again_without_its_files(tmp_path):
    heights = hillside(tmp_path)
    cli(tmp_path, *command(tmp_path), "problem.heights=heights.tif", "problem.facilities=2")
    heights.unlink()
    cli(tmp_path, "--config-path", "one/.hydra", "hydra.run.dir=two")
    for file in ("front.csv", "instance.json", "routes.geojson"):
        assert (tmp_path / "one" / file).read_bytes() == (tmp_path / "two" / file).read_bytes()


@pytest.mark.slow
def test_with_no_heights_the_job_says_where_to_get_them(tmp_path):
    assert "warning: The terrain was not checked" in cli(tmp_path, *command(tmp_path)).stdout
    assert "Copernicus DEM" in (tmp_path / "one" / "report.html").read_text("utf-8")
    assert "access_rise" not in rows_of(tmp_path / "one" / "shortlist.csv")[0]
    assert (
        "terrain was not"
        not in cli(tmp_path, *command(tmp_path), "problem.access_gradient=null", "hydra.run.dir=flat").stdout
    )
