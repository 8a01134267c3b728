"""Neighbours, room and terrain."""

import math
import sys

import numpy as np
import pyproj
import pytest
import shapely

import semirep
from semirep import SemirepError, limits
from semirep.model.broken_rules import forbidden_by
from semirep.model.projection import Projection
from tests.inputs.files import allowed, raster
from tests.jobs import job
from tests.support import write_geojson

GEOD = pyproj.Geod(ellps="WGS84")


@pytest.fixture
def region(tmp_path, monkeypatch):
    """At 60° north, where a degree is twice as long as it is wide."""
    monkeypatch.chdir(tmp_path)
    write_geojson(tmp_path / "region.geojson", shapely.box(10, 60, 10.4, 60.2))
    (tmp_path / "towns.csv").write_text("name,lon,lat,pop\nHome,10.05,60.05,1000\nEdge,10.401,60.1,50\n")
    return lambda *overrides: job(
        "problem=places", "problem.towns=towns.csv", "problem.region=region.geojson", *overrides
    )


def reasons(instance, lon, lat):
    return forbidden_by(instance, *Projection.parse(instance.crs).to_km(np.array([[lon, lat]]))[0])


def test_neighbours_object_keep_their_buffer_and_are_not_served(region, tmp_path):
    rows = "Inside,10.2,60.1,70\nEDGE,10.41,60.1,55\nOver,10.2,60.205,9000\nFar,30,50,5\n"
    (tmp_path / "country.csv").write_text("name,lon,lat,pop\n" + rows)
    alone, made = region().instance, region("problem.neighbours=country.csv")
    assert (made.instance.cities.names, made.instance.cities.demand.tolist()) == (
        ("Home", "Edge", "Over"),
        [1000, 50, 0],
    )
    site = made.instance.city_discs[2, :2] - (0, 10)
    assert made.instance.evaluate(site)[0] - alone.evaluate(site)[0] == pytest.approx([0, 4500], abs=1e-6)
    assert reasons(made.instance, 10.2, 60.195) == ["too near Over"]


def test_a_far_neighbour_that_minds_from_afar_is_kept(region, tmp_path):
    (tmp_path / "country.csv").write_text("name,lon,lat,pop\nOver,10.2,60.3,20\nSpa,10.2,62,9000\n")
    assert "Spa" not in region("problem.neighbours=country.csv").instance.cities.names
    made = region("problem.neighbours=country.csv", "problem.repulsion.by_town=[{name:Spa,half_km:200,fade_km:50}]")
    assert made.instance.seen_from(*made.instance.city_discs[-1, :2] - (0, 200))[1][-1] == pytest.approx(4500)


def test_one_national_table_serves_for_both(region, tmp_path):
    (tmp_path / "all.csv").write_text("name,lon,lat,size,part\nHome,10.05,60.05,10,a\nOver,10.2,60.3,20,b\n")
    both = [
        "problem.towns=all.csv",
        "problem.neighbours=all.csv",
        "+problem.where.part=a",
        "problem.columns.population=size",
    ]
    assert region(*both).instance.cities.demand.tolist() == [10, 0]


def test_murcias_border_is_not_quiet():
    instance = job("problem=murcia").instance
    assert (len(instance.cities), instance.cities.weight.sum() - instance.cities.demand.sum()) == (68 + 194, 2_013_321)


def test_the_whole_site_is_on_allowed_land(region, tmp_path):
    write_geojson(tmp_path / "park.geojson", shapely.box(10.2, 60.1, 10.3, 60.15))
    bare, made = (region("problem.protected=park.geojson", f"problem.site_hectares={size}") for size in (0, 100))
    radius, turn = math.sqrt(1 / math.pi), np.linspace(0, 2 * np.pi, 360)
    rim = radius * np.column_stack([np.cos(turn), np.sin(turn)])
    assert all(bare.instance.allows(site + rim).all() for site in semirep.solve(made.instance, "exact").front.sites)
    near = [GEOD.fwd(10.25, 60.1, 180, 1000 * radius * share)[:2] for share in (0.99, 1.03)]
    assert allowed(made.instance, *near) == [False, True]
    assert reasons(made.instance, *near[0]) == ["protected: no room for 100 ha"]
    with pytest.raises(SemirepError, match=r"fits nowhere: lower problem\.site_hectares"):
        region("problem.site_hectares=50000")


def ramp():
    """Flat in the west. From 10.2° on it rises eastwards by 20°; from 60.15° on, northwards by 10°."""
    lon, lat = np.meshgrid(9.9 + 0.005 * (np.arange(120) + 0.5), 60.3 - 0.005 * (np.arange(80) + 0.5))
    east, north = np.maximum(lon - 10.2, 0) * 111_320 * np.cos(np.radians(60.1)), np.maximum(lat - 60.15, 0) * 111_400
    return east * math.tan(math.radians(20)) + north * math.tan(math.radians(10))


@pytest.mark.parametrize(
    ("limit", "expected"), [(9.5, [True, False, False]), (10.5, [True, False, True]), (20.5, [True] * 3)]
)
def test_slope_is_measured_on_the_ground(region, limit, expected):
    raster("dem.tif", ramp())
    instance = region(f"problem.protected={{path:dem.tif,slope_above:{limit}}}").instance
    assert allowed(instance, (10.15, 60.12), (10.3, 60.05), (10.1, 60.18)) == expected


def test_slope_in_web_mercator_is_not_halved(region):
    x, y = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform(9.9, 60.3)
    raster("dem.tif", np.tile(np.arange(150) * 250 * math.tan(math.radians(20)), (200, 1)), "EPSG:3857", (x, y), 500)
    assert allowed(region("problem.protected={path:dem.tif,slope_above:21}").instance, (10.2, 60.1)) == [True]
    with pytest.raises(SemirepError, match="no feasible site"):
        semirep.solve(region("problem.protected={path:dem.tif,slope_above:19}").instance)


def test_classes_heights_and_cells_without_data(region):
    values = np.zeros((80, 120), np.int16)
    values[30:40, 60:80], values[40:50, 60:80], values[50:55, 80:90] = 7, 2000, -1
    raster("cover.tif", values, nodata=-1)
    made = region("problem.protected=[{path:cover.tif,classes:[7,8]},{path:cover.tif,above:1500}]")
    assert reasons(made.instance, 10.25, 60.12) == ["protected: classes [7, 8] in cover.tif"]
    assert reasons(made.instance, 10.25, 60.07) == ["protected: above 1500 in cover.tif"]
    assert allowed(made.instance, (10.33, 60.04), (10.25, 60.15 - 1e-8), (10.25, 60.1501)) == [True, False, True]
    said = "\n".join(made.notes)
    assert "classes [7, 8], which removes 31.0 km² (6.2% of the region)" in said
    left = shapely.box(10, 60, 10.4, 60.2).difference(shapely.box(10.2, 60.05, 10.3, 60.15)).segmentize(0.01)
    on_the_globe = abs(GEOD.geometry_area_perimeter(shapely.orient_polygons(left))[0]) / 1e6
    assert f"together these rules leave at most {on_the_globe:.1f} km² (87.5% of the region)" in said
    assert "no data for 7.76 km² of the region, where sites remain allowed" in said


def test_only_the_window_is_read(region, monkeypatch):
    raster("country.tif", np.zeros((2000, 2000), np.uint8), corner=(5, 65), compress="deflate")
    monkeypatch.setattr(limits, "RASTER_CELLS", 5000)
    assert region("problem.protected={path:country.tif,above:5}").instance.protected == ()
    monkeypatch.setattr(limits, "RASTER_CELLS", 1000)
    with pytest.raises(SemirepError, match="the limit is 1,000: resample it"):
        region("problem.protected={path:country.tif,above:5}")


@pytest.mark.parametrize(
    ("protected", "cause"),
    [
        ("dem.tif", "needs a rule"),
        ("{path:far.tif,above:1}", "does not cover the region"),
        ("{path:bare.tif,above:1}", "no coordinate system"),
        ("{path:cut.tif,above:1}", "is cut off"),
        ("{path:virtual.tif,above:1}", "not a GeoTIFF"),
        ("{path:dem.tif,slope_above:100}", "slope_above must be at most 90"),
        ("{path:dem.tif,classes:3}", "classes must be a list"),
        ("{path:region.geojson,above:1}", "a rule for a raster"),
    ],
)
def test_bad_rasters_are_refused(region, tmp_path, protected, cause):
    raster("dem.tif", ramp())
    raster("far.tif", ramp(), corner=(50, 10))
    raster("bare.tif", ramp(), crs=None)
    (tmp_path / "bare.tif.aux.xml").write_text("<PAMDataset><SRS>EPSG:4326</SRS></PAMDataset>")
    (tmp_path / "cut.tif").write_bytes((tmp_path / "dem.tif").read_bytes()[:20_000])
    (tmp_path / "virtual.tif").write_text(
        '<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand band="1"/></VRTDataset>'
    )
    with pytest.raises(SemirepError, match=cause):
        region(f"problem.protected={protected}")


def test_without_the_extra_it_is_named(region, monkeypatch):
    raster("dem.tif", ramp())
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(SemirepError, match=r"extra \[terrain\]"):
        region("problem.protected={path:dem.tif,above:1}")
