import base64
import codecs
import csv
import html
import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

import semirep
from tests.jobs import job
from tests.support import cli, load, plain_objectives, rows_of

NAMES = ["<script>window.hacked=1</script>", "=1+1", "$x^2$", "50%_&", "${oc.env:HOME}"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("report")
    places = [(-1.1, 38.0), (-1.3, 38.1), (-1.2, 37.8), (-1.5, 37.9), (-0.9, 38.2)]
    with (root / "t.csv").open("w", newline="") as stream:
        csv.writer(stream).writerows(
            [("name", "lon", "lat", "pop"), *((n, *p, 9000) for n, p in zip(NAMES, places, strict=True))]
        )
    (root / "c.csv").write_text("site;lat;lon\n@SUM(A1);38,1;-1,3\nField;38,15;-1,15\n")
    options = [
        "problem.towns=t.csv",
        "candidates.path=c.csv",
        "shortlist.max_repulsion=5000",
        r"problem.name='$\frac$ <b>'",
    ]
    cli(root, "problem=places", *options, "algorithm=exact", "tracking=none", "hydra.run.dir=out")
    return root / "out"


def test_files_for_other_programs(folder):
    offers, (forbidden, field) = rows_of(folder / "shortlist.csv"), rows_of(folder / "candidates.csv")
    assert (offers[0]["reason"], offers[-1]["reason"]) == ("cheapest", "least opposed")
    assert [float(offer["repulsion"]) for offer in offers if "cap" in offer["reason"]] == pytest.approx([4995], abs=5)
    assert (forbidden["name"], forbidden["nearest_town"], forbidden["forbidden_by"]) == (
        "'@SUM(A1)",
        "'=1+1",
        "too near =1+1",
    )
    assert field["allowed"] == "True"
    assert all(float(field[f"better_{key}"]) < float(field[key]) for key in ("transport", "repulsion"))
    features = load(folder / "sites.geojson")["features"]
    on_front = [feature["geometry"]["coordinates"] for feature in features if feature["properties"]["kind"] == "front"]
    assert on_front == [[float(row["lon"]), float(row["lat"])] for row in rows_of(folder / "front.csv")]
    assert features[len(offers)]["geometry"]["coordinates"] == pytest.approx([-1.3, 38.1])


def centre(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def assert_no_labels_overlap(page):
    boxes = [each.bounding_box() for each in page.locator("#map text:not(.number-on-site)").all()]
    boxes = [shapely.box(each["x"], each["y"], each["x"] + each["width"], each["y"] + each["height"]) for each in boxes]
    assert len(boxes) > 5
    assert not any(one.buffer(-2).intersects(other.buffer(-2)) for one, other in itertools.combinations(boxes, 2))


def scale_bar(page):
    """Its kilometres for each pixel."""
    page.evaluate("new Promise(requestAnimationFrame)")
    length, unit = page.text_content("#map .scale-text").split()
    return (
        float(length)
        / (1000 if unit == "m" else 1)
        / page.evaluate("document.querySelector('#map .scale').getBBox().width")
    )


@pytest.mark.slow
def test_the_report_in_chromium(folder, page):
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(address := (folder / "report.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    assert page.evaluate("window.hacked") is None
    assert set(page.locator("#affected td:first-child").all_text_contents()) == set(NAMES)
    assert page.text_content("h1").endswith(r"$\frac$ <b>")
    assert page.text_content("h1 + p").startswith("The best compromise is site ")
    assert "ε = 0.0001" in page.text_content("#proof")
    towns = set(page.locator("#map .town").all_text_contents())
    assert len(towns) >= 3
    assert towns <= {name[:30] for name in NAMES}
    assert_no_labels_overlap(page)

    moved = page.locator("#map text", has_text="times as far")
    assert moved.count() == 0
    page.check("#layers input[value=moved]")
    assert moved.count() == 3
    page.uncheck("#layers input[value=towns]")
    assert page.locator("#map .town").count() == 0

    offers, on_map = rows_of(folder / "shortlist.csv"), page.locator("#map [data-offer]")
    apart = np.hypot(*(float(offers[0][axis]) - float(offers[-1][axis]) for axis in "xy"))
    assert np.hypot(*centre(on_map.first) - centre(on_map.last)) * scale_bar(page) == pytest.approx(apart, rel=0.01)

    page.locator("#front").scroll_into_view_if_needed()
    on_chart = page.locator("#front .scatterlayer .trace:last-child .point")
    page.mouse.move(*centre(on_chart.first))
    page.wait_for_selector("#title:has-text('A: cheapest')")
    assert centre(page.locator("#map .chosen-site")) == pytest.approx(centre(on_map.first), abs=2)
    page.locator("#map").scroll_into_view_if_needed()
    page.mouse.click(*centre(on_map.last))
    page.wait_for_selector("#title:has-text('least opposed')")
    assert page.text_content("#held td") == "forbidden land (outside the region)"
    assert centre(page.locator("#front-mark")) == pytest.approx(centre(on_chart.last), abs=2)

    page.focus("#along")
    page.keyboard.press("Home")
    assert page.text_content("#title") == "A: cheapest"
    page.focus("#proposed button")
    assert page.text_content("#title") == "@SUM(A1)"

    before = scale_bar(page)
    page.focus("#map")
    page.keyboard.press("+")
    assert scale_bar(page) == pytest.approx(before / 2)
    page.click("#closer button")
    assert scale_bar(page) == pytest.approx(before / 20)
    assert centre(page.locator("#map .chosen-site")) == pytest.approx(centre(page.locator("#map")), abs=2)
    assert (requests, errors) == ([address], [])


@pytest.mark.slow
def test_the_report_fits_a_phone(folder, page):
    page.set_viewport_size({"width": 380, "height": 700})
    page.goto((folder / "report.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    assert page.evaluate("document.documentElement.scrollWidth") == 380
    assert_no_labels_overlap(page)


@pytest.mark.slow
def test_the_report_prints(folder, page, program, tmp_path):
    pdftotext = program("pdftotext")
    page.goto((folder / "report.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    page.pdf(path=tmp_path / "report.pdf")
    printed = pdftotext(tmp_path / "report.pdf", "-", check=True).stdout
    assert all(words in printed for words in ("The best compromise is", "Shortlist", "people opposed", "Assumptions"))
    assert "Zoom to the site" not in printed


@pytest.mark.slow
def test_occitanie_fits_ten_megabytes(shared, tmp_path, page):
    files = [
        f"problem.{key}={shared('places/occitanie')}/{key}.{kind}"
        for key, kind in (("towns", "csv"), ("region", "geojson"), ("protected", "geojson"))
    ]
    cli(tmp_path, "problem=places", *files, "algorithm=exact", "tracking=none", "hydra.run.dir=out")
    report = tmp_path / "out" / "report.html"
    assert report.stat().st_size < 10e6
    page.goto(report.as_uri())
    page.wait_for_selector("body[data-ready]")
    assert page.locator("#shortlist button").count() == 5


def test_stability_agrees_with_solving_the_scaled_problem_anew(folder):
    rows, offers = rows_of(folder / "stability.csv"), {row["site"]: row for row in rows_of(folder / "shortlist.csv")}
    assert [float(row["scale"]) for row in rows[:: len(offers)]] == [0.25, 0.5, 2]
    halved = job(
        "problem=places",
        f"problem.towns={folder.parent}/t.csv",
        "problem.repulsion.half_km=5",
        "problem.repulsion.fade_km=10",
    )
    instance = replace(semirep.read_instance(folder / "instance.json"), cities=halved.instance.cities)
    front = semirep.solve(instance, "exact", points=None).front
    for row in (row for row in rows if row["scale"] == "0.5"):
        _, repulsion = plain_objectives(instance, np.array([[float(offers[row["site"]][axis]) for axis in "xy"]]))[0]
        assert float(row["repulsion"]) == pytest.approx(repulsion)
        cheapest = front.transport[front.repulsion < repulsion + 1].min()
        assert float(row["equally_quiet_transport"]) == pytest.approx(cheapest, rel=0.005)


def test_a_report_for_a_council(folder):
    page = html.unescape((folder / "report.html").read_text("utf-8").partition("<script>/")[0])
    offers = rows_of(folder / "shortlist.csv")
    assert f"openstreetmap.org/?mlat={float(offers[0]['lat']):.5f}&mlon={float(offers[0]['lon']):.5f}" in page
    download = base64.b64decode(re.search('base64,([^"]+)" download', page)[1])
    assert download == codecs.BOM_UTF8 + (folder / "shortlist.csv").read_bytes()
    assert all(words in page for words in ("No protected land was given", "nobody beyond it is counted", "The choice"))
    assert f"{float(offers[0]['transport']):,.0f}" not in page


def test_with_neighbours_the_report_says_how_many_objections_are_theirs(tmp_path):
    # The two are equally near to every site, and the neighbour has three times the people.
    cities = semirep.Cities(x=[0, 0], y=[0, 0], weight=[100, 300], demand=[100, 0], alpha=-5, beta=1)
    instance = semirep.Instance(cities=cities, region=shapely.box(1, 1, 9, 2))
    semirep.write_report(instance, tmp_path / "report.html", scales=())
    shares = re.findall('"share": ?"([^"]*)"', (tmp_path / "report.html").read_text("utf-8"))
    assert set(shares) == {"75% of them among the neighbours"}
