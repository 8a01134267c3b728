"""What a job says and draws of the fallbacks, the good land, and land that is scarce."""

import base64
import io
import json
import math
import re
import shlex

import numpy as np
import pytest
import rasterio
import shapely
from matplotlib.colors import to_hex
from matplotlib.image import imread

from semirep.outputs import palette
from semirep.outputs.report import files
from tests.inputs.osm.extracts import MadeUp
from tests.inputs.roads.county import table
from tests.support import cli, rows_of, write_geojson


def command(folder, *fields):
    """Homes cover all the land but the fields. Their setback of 0.5 km leaves only the middle of each."""
    made, open_land = MadeUp(), shapely.union_all([shapely.box(x - 0.6, y - 0.6, x + 0.6, y + 0.6) for x, y in fields])
    for left in np.arange(-2, 14, 0.2).round(1):
        for part in shapely.get_parts(shapely.box(left, -4, left + 0.2, 4).difference(open_land, grid_size=0.01)):
            if part.area > 0.01:
                made.box(*part.bounds, landuse="residential")
    made.write(folder / "county.osm")
    table(West=(0, 0, 3000), East=(10, 0, 1000)).to_csv(folder / "towns.csv", index=False)
    write_geojson(folder / "region.geojson", shapely.box(-0.01, -0.03, 0.13, 0.03))
    given = "problem.osm=county.osm problem.towns=towns.csv problem.region=region.geojson problem.roads=none"
    given += " problem.repulsion.half_km=3 problem.repulsion.fade_km=6"
    return ["problem=places", *given.split(), "algorithm=exact", "tracking=none", "stability.scales=[]"]


def data_of(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page, re.DOTALL)[1])


@pytest.fixture(scope="module")
def two_fields(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fields")
    said = " ".join(cli(folder, *command(folder, (5, 2), (8, 1)), "hydra.run.dir=out").stdout.split())
    return folder, said, (folder / "out" / "report.html").read_text("utf-8")


def test_a_shortlist_in_one_field_leads_on_to_the_other(two_fields):
    folder, said, page = two_fields
    [fallback] = rows_of(folder / "out" / "fallbacks.csv")
    assert list(fallback) == ["facility", "x", "y", "lon", "lat", "transport", "repulsion"]
    assert math.dist((100 * float(fallback["lon"]), 100 * float(fallback["lat"])), (8, 1)) < 0.22
    for text in (said, re.search(r'id="recommendation">(.*)', page)[1]):
        assert re.search(r"lie within 0\.\d+ km of each other, so they are really one place: if it falls through", text)
    assert re.search(r"falls through: fallback where .* F1 2\.\d km NW of East", said)
    assert data_of(page)["fallbacks"] == [{"label": "F1", "point": [float(fallback["x"]), float(fallback["y"])]}]


def test_scarce_land_is_a_warning_and_is_marked_on_the_map(two_fields):
    _, said, page = two_fields
    for text in (said, page.partition("<details")[0]):
        assert re.search(r"Almost no land is left: about 0\.2\d km², which is 0\.2% of the region", text)
        assert re.search(r"you would gain about [78]\d km² without \S+within 0.5 km of a home", text)
    assert len(np.unique(np.round(np.array(data_of(page)["specks"])[:, 0] / 3 + 0.4))) == 2


@pytest.mark.slow
def test_the_advised_sweep_runs(two_fields):
    folder, said, _ = two_fields
    advice = shlex.split(re.search(r"add (\S+ -m) to the end of your command", said)[1])
    cli(folder, *command(folder, (5, 2), (8, 1)), "name=setbacks", *advice)
    assert len(list((folder / "runs" / "setbacks").rglob("fallbacks.csv"))) == 3


def test_the_shading_is_the_rasters_third_band(tmp_path):
    without_homes = [each for each in command(tmp_path) if "osm" not in each and "roads" not in each]
    cli(tmp_path, *without_homes, "hydra.run.dir=out")
    folder, page = tmp_path, (tmp_path / "out" / "report.html").read_text("utf-8")
    shading = data_of(page)["shading"]
    picture = imread(io.BytesIO(base64.b64decode(shading["picture"].partition(",")[2])))
    with rasterio.open(folder / "out" / "suitability.tif") as raster:
        behind, transform = raster.read(3), raster.transform
    assert (*shading["topLeft"], shading["side"]) == pytest.approx(
        (transform.c / 1000, transform.f / 1000, transform.a / 1000)
    )
    assert np.array_equal(picture[..., 3] > 0, behind <= 0.2)
    assert {to_hex(colour) for colour in picture[behind < 0.0099]} == {palette.SHADES[0]}
    assert {to_hex(colour) for colour in picture[(behind > 0.101) & (behind < 0.199)]} == {palette.SHADES[4]}


@pytest.mark.slow
def test_with_no_fallback_and_no_rasterio_the_job_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "can_write_geotiff", lambda: False)
    said = cli(tmp_path, *command(tmp_path, (5, 2)), "hydra.run.dir=out").stdout
    assert "There is no fallback: no allowed site at least 0.847 km away" in said
    assert 'suitability.tif needs the extra "terrain"' in said
    assert (tmp_path / "out" / "fallbacks.csv").read_text() == "facility,x,y,lon,lat,transport,repulsion\n"
    assert data_of((tmp_path / "out" / "report.html").read_text("utf-8"))["shading"]
    assert not (tmp_path / "out" / "suitability.tif").exists()


@pytest.mark.slow
def test_the_map_draws_the_fallback_and_the_details_unfold(two_fields, page):
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto((two_fields[0] / "out" / "report.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    assert page.locator("#map .fallback").count() == 1
    page.uncheck("#layers input[value=fallbacks]")
    page.wait_for_selector("#map .fallback", state="detached")
    assert not page.locator("#nearby").is_visible()
    page.click("text=What is near each site")
    assert page.locator("#nearby").is_visible()
    assert not errors
