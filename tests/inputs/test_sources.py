"""Made-up files that use what their formats allow, each with its right reading."""

import re

import pyarrow.parquet
import pytest
import shapely

import semirep
from semirep import SemirepError
from tests.api.test_places import layer
from tests.inputs.test_registers import removed, warnings_of
from tests.support import CASES, cli, load

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DIRECT, DETOUR = 8.78, 53.16


@pytest.fixture(autouse=True)
def in_the_folder(monkeypatch):
    monkeypatch.chdir(CASES / "sources")


def in_country(code, protected):
    return semirep.read_places(f"towns_{code}.csv", f"region_{code}.geojson", protected)


@pytest.mark.parametrize(
    ("file", "km"),
    [
        ("lines_t_junction.geojson", 10.43),
        ("lines_t_noded.geojson", 10.43),
        ("lines_t_link_far.geojson", 13.22),
        ("lines_t_link_far_noded.geojson", 13.22),
        *((f"lines_{name}.geojson", DIRECT) for name in ("gap_1cm", "noise_1e-13", "noded")),
        *((f"grid_noise_{noise}m.geojson", 8.93) for noise in ("0", "0.0001", "0.0005")),
        *(
            (f"osm_{name}.osm", DETOUR)
            for name in "road agricultural forestry emergency psv hgv_no josm_deleted".split()
        ),
        *((f"osm_barrier_{name}.osm", DETOUR) for name in ("bollard", "gate")),
        *((f"osm_{name}.osm", DIRECT) for name in "hgv_only josm_new_road all_negative".split()),
        *((f"osm_overpass_{name}.osm", DIRECT) for name in ("default", "geom")),
    ],
)
def test_the_way_from_a_to_b(file, km):
    instance = semirep.read_places("towns.csv", roads=file)
    a, b = instance.cities.points
    assert instance.roads.between(a[None], b[None])[0, 0] == pytest.approx(km, abs=0.011)


def test_an_export_that_timed_out_is_refused():
    with pytest.raises(SemirepError, match="timed out"):
        semirep.read_places("towns.csv", roads="osm_remark.osm")


@pytest.mark.parametrize(
    ("country", "file", "rule", "percent"),
    [
        ("us", "dem_feet_compound.tif", {"slope_above": 15}, 0),
        ("us", "dem_feet_compound.tif", {"slope_above": 5}, 100),
        ("us", "dem_feet_band_unit.tif", {"slope_above": 15}, 0),
        ("es", "dem_cm.tif", {"slope_above": 15}, 0),
        *(("fj", f"fiji_{name}.tif", {"above": 50}, 100) for name in ("proj", "world_strip", "across")),
        ("fj", "fiji_tile_east.tif", {"above": 50}, 50),
        *((country, "global_0_360.tif", {"above": 50}, 100) for country in ("fj", "uk", "es")),
        ("es", "dem_scale_void.tif", {"below": 0}, 0),
        ("es", "dem_aux_nodata.tif", {"below": 1}, 0),
        ("cn", "dem_sinu.tif", {"slope_above": 10.2}, 0),
        ("cn", "dem_sinu2.tif", {"slope_above": 9.8}, 100),
        ("es", "f32.tif", {"above": 0.3}, 0),
        ("es", "f32.tif", {"classes": [0.3]}, 100),
        ("es", "dem_tfw.tif", {"above": -1e4, "crs": "EPSG:25830"}, 100),
        ("es", "p_spherical.parquet", {}, 40.4),
        ("es", "k_xsi.kml", {}, 1),
        ("es", "k_multi.kml", {}, 1),
    ],
)
def test_the_share_that_a_rule_removes(country, file, rule, percent):
    instance = in_country(country, {"path": file, **rule})
    assert 100 * removed(instance) / instance.region.area == pytest.approx(percent, abs=0.1)
    assert any("almost nothing" in warning for warning in warnings_of(instance)) == (percent == 100)


@pytest.mark.parametrize(("file", "below"), [("dem_scale_void.tif", 0), ("dem_aux_nodata.tif", 1)])
def test_declared_voids_are_no_data(file, below):
    (warning,) = warnings_of(in_country("es", {"path": file, "below": below}))
    assert float(re.search(r"no data for ([\d.]+) km²", warning)[1]) == pytest.approx(16, abs=0.1)


def test_parquet_with_native_points_is_read_or_the_remedy_is_named():
    try:
        pyarrow.parquet.read_metadata("p_native.parquet")
    except OSError:  # the lowest pyarrow that we allow
        with pytest.raises(SemirepError, match="upgrade pyarrow"):
            semirep.read_places("p_native.parquet")
    else:
        assert len(semirep.read_places("p_native.parquet").cities) == 2


def test_parquet_with_decimals():
    assert semirep.read_places("p_dec.parquet", columns={"demand": "tonnes"}).cities.demand.tolist() == [12.5, 340.25]


def test_a_town_called_none_is_joined():
    assert semirep.read_places("census.csv", locations="places.csv", join="name").cities.names[0] == "None"


def test_the_named_index_of_a_layer_is_a_column():
    points = shapely.points([7.54, 7.48, 7.51], [44.93, 44.92, 44.95])
    places = layer(points, 4326, name=["None", "Airasca", "Volvera"])
    places.set_index("name", inplace=True)
    assert len(semirep.read_places("census.csv", locations=places, join="name").cities) == 3


@pytest.mark.slow
def test_a_rerun_changes_the_algorithm_and_the_keys_that_the_job_had_added(tmp_path):
    (tmp_path / "t.csv").write_text("name,lon,lat,pop,cc\nA,1,41,5,03\nB,1.2,41,5,04\nC,1.1,41.1,5,04\n")
    first = ["problem=places", "problem.towns=t.csv", "+problem.where.cc='03'", "mutation.probability=0.2"]
    cli(tmp_path, *first, "budget.evaluations=300", "tracking=none", "report=false", "hydra.run.dir=runs/r/a")
    for number, (change, towns, probability) in enumerate(
        [("algorithm=exact", 1, None), ("algorithm=spea2", 1, 0.2), ("~problem.where.cc", 3, 0.2)]
        + [(f"{plus}problem.where.cc='04'", 2, 0.2) for plus in ("", "+", "++")]
    ):
        cli(tmp_path, "--config-path", "runs/r/a/.hydra", change, f"hydra.run.dir={number}")
        run = load(tmp_path / str(number) / "run.json")
        assert (run["instance"]["cities"], run["settings"].get("mutation.probability")) == (towns, probability)
