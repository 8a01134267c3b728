import base64
import codecs
import csv
import html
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


def test_the_report_in_chromium(folder, page):
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(address := (folder / "report.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    assert page.evaluate("window.hacked") is None
    assert set(page.locator("#affected td:first-child").all_text_contents()) == set(NAMES)
    labels = {*(name[:30] for name in NAMES), "×0.25", "×0.5", "×2"}
    assert set(page.locator("#map .textpoint text").all_text_contents()) == labels
    assert page.text_content("h1").endswith(r"$\frac$ <b>")
    assert "ε = 0.0001" in page.text_content("body")

    def offer(picture, place):
        return centre(page.locator(f"#{picture} .scatterlayer .trace:last-child .point").nth(place))

    for pointed, other, place, title in [("front", "map", 0, "A: cheapest"), ("map", "front", -1, "least opposed")]:
        page.mouse.move(*offer(pointed, place))
        page.wait_for_selector(f"#title:has-text('{title}')")
        assert centre(page.locator(f"#{other}-mark")) == pytest.approx(offer(other, place), abs=2)

    page.focus("#along")
    page.keyboard.press("Home")
    assert page.text_content("#title") == "A: cheapest"
    page.focus("#proposed button")
    assert page.text_content("#title") == "@SUM(A1)"

    def width():
        return np.ptp(page.evaluate("document.getElementById('map').layout.xaxis.range"))

    before = width()
    page.focus(".frame")
    page.keyboard.press("+")
    assert width() == pytest.approx(0.6 * before)
    assert (requests, errors) == ([address], [])


@pytest.mark.slow
def test_the_report_prints(folder, page, program, tmp_path):
    pdftotext = program("pdftotext")
    page.goto((folder / "report.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    page.pdf(path=tmp_path / "report.pdf")
    printed = pdftotext(tmp_path / "report.pdf", "-", check=True).stdout
    assert all(words in printed for words in ("Shortlist", "people opposed", "Assumptions"))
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
