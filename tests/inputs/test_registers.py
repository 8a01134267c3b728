"""Made-up files in the forms of real registers, rasters and road layers, each with its right reading."""

import json
import re
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

import semirep
from semirep import SemirepError
from semirep.model.projection import Projection
from tests.jobs import job
from tests.support import CASES

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def in_the_folder(monkeypatch):
    monkeypatch.chdir(CASES / "registers")


def read(**settings):
    return semirep.read_places(**{"towns": "towns.csv", "region": "region.geojson"} | settings)


def with_advice(message, *overrides):
    """Run the job again with the first override that a message offers."""
    advice = shlex.split(re.search(r"""(?:add|use|such as) ("[^"]+"|\+?problem\.\S+=\S*[^.\s])""", message)[1])
    return job(
        "problem=places", "problem.towns=towns.csv", "problem.region=region.geojson", *overrides, *advice
    ).instance


def warnings_of(instance):
    return [note for note in instance.notes if note.startswith("warning")]


def removed(instance):
    return instance.region.area - instance.land.area


def register(tmp_path, *lines):
    (path := tmp_path / "register.csv").write_text("\n".join(lines), "utf-8")
    return path


def test_closed_facilities_are_asked_about_and_the_advice_works():
    with pytest.raises(SemirepError, match=r"\+problem.tables.existing.where.Status=Open") as refusal:
        read(existing="closed.csv")
    instance = with_advice(str(refusal.value), "problem.existing=closed.csv")
    assert instance.existing_names == ["Birch Hollow"]
    assert instance.transport_today == pytest.approx(636_000, abs=500)
    assert (
        len(read(existing="closed.csv", tables={"existing": {"where": {"Status": ["Open", "Closed"]}}}).existing) == 3
    )


@pytest.mark.parametrize(
    ("heading", "is_open", "is_closed"),
    [
        ("Current Landfill Status", "Open", "Closed"),
        ("Estado", "En explotación", "Clausurado"),
        ("Betriebsstatus", "in Betrieb", "außer Betrieb"),
        ("Operational", "Yes", "No"),
        ("Operational Status", "Operational", "Not Operational"),
        ("phase", "operating", "retired"),
        ("Status", "1", "0"),
        ("Year closed", "", "1998"),
        ("closed", "no", "yes"),
    ],
)
def test_other_columns_that_tell_closed_facilities_are_noticed(tmp_path, heading, is_open, is_closed):
    path = register(tmp_path, f"name,lon,lat,{heading}", f"Old,19.5,52.02,{is_closed}", f"New,19.8,52.1,{is_open}")
    try:
        (message,) = warnings_of(read(existing=path))
    except SemirepError as refusal:
        message = str(refusal)
    instance = with_advice(message, f"problem.existing={path}")
    assert (instance.existing_names, warnings_of(instance)) == (["New"], [])


def test_a_register_of_open_facilities_raises_no_doubt(tmp_path):
    lines = ["name,lon,lat,status,state,activity", "A,19.5,52.02,Open,Ohio,Former quarry", "B,19.8,52.1,Open,Utah,Tip"]
    assert warnings_of(read(existing=register(tmp_path, *lines))) == []


@pytest.mark.parametrize(
    ("file", "names"),
    [
        ("total_name.csv", ["Total Recovery Works", "Birch Hollow"]),
        ("semicolon_note.csv", ["Alder Pit", "Birch Hollow"]),
        ("national.csv", ["Alder Pit", "Birch Hollow"]),
        ("name_is_city.csv", ["Alder Pit", "Birch Hollow"]),
        ("zero_zero.csv", ["Alder Pit"]),
    ],
)
def test_a_register_gives_its_facilities(file, names):
    instance = read(existing=file)
    assert instance.existing_names == names
    assert len(warnings_of(instance)) == (file == "zero_zero.csv")
    assert any("Shore Works" in note for note in instance.notes) == (file == "national.csv")
    assert read(sites=file, buffer_km=0).sites.names == tuple(names)


@pytest.mark.parametrize(
    "headings", ["Operator name,Site", "City Name,Facility Name", "Facility ID,Plant", "Betreiber,Anlage"]
)
def test_a_facility_is_called_by_its_own_name(tmp_path, headings):
    path = register(tmp_path, f"{headings},lon,lat", "A1,Alder,19.5,52.02", "B2,Birch,19.8,52.1")
    assert read(existing=path).existing_names == ["Alder", "Birch"]


@pytest.mark.parametrize("key", ["existing", "sites"])
def test_swapped_axes_are_noticed_in_a_register_and_the_advice_works(tmp_path, key):
    path = register(tmp_path, "name,x,y", "Alder,52.05,19.6", "Birch,52.1,19.8")
    with pytest.raises(SemirepError, match="seem to be swapped") as refusal:
        read(**{key: path})
    advice = re.findall(r"problem\.\S+", str(refusal.value))
    instance = job("problem=places", "problem.towns=towns.csv", f"problem.{key}={path}", *advice).instance
    assert len(getattr(instance, key)) == 2


def test_swapped_axes_are_noticed_among_neighbours_and_cells(tmp_path):
    path = register(tmp_path, "name,x,y,population", "Alder,52.05,19.95,100", "Birch,52.1,19.8,100")
    assert "seem to be swapped" in warnings_of(read(neighbours=path))[0]
    with pytest.raises(SemirepError, match="seem to be swapped"):
        read(population=path)


def test_a_table_of_addresses_is_refused_with_its_own_headings():
    with pytest.raises(SemirepError, match="among Facility, Street, Town"):
        read(existing="addresses.csv")


def test_a_town_may_be_called_total(tmp_path):
    lines = ["name,lon,lat,population", "A,19.5,52,900", "Total Wreck,19.6,52,40", "B,19.7,52,70", "Total,19.6,52,1010"]
    assert read(towns=register(tmp_path, *lines)).cities.names == ("A", "Total Wreck", "B")


def test_names_are_found_or_their_lack_is_said(tmp_path):
    instance = semirep.read_places("comune.csv")
    assert (instance.cities.names[1], warnings_of(instance)) == ("Borgo Beta", [])
    instance = semirep.read_places(register(tmp_path, Path("comune.csv").read_text().replace("comune", "zzz")))
    assert any("problem.columns.name" in note for note in instance.notes)
    assert warnings_of(instance) == []


def test_a_quoted_row_may_hold_a_comma():
    cities = semirep.read_places("wrapped_comma.csv").cities
    assert (cities.names[-1], cities.weight.sum()) == ("Eta, Village of", 28_700)


def test_paths_among_the_roads_get_a_warning_whose_filter_works():
    (warning,) = warnings_of(read(roads="footway.geojson"))[:1]
    assert "column fclass has footway" in warning
    instance = with_advice(warning)
    assert any("52.8 km of road" in note for note in instance.notes)
    assert semirep.solve(instance, "exact").front.transport[0] == pytest.approx(372_000, abs=500)


def test_a_side_road_that_ends_on_a_segment_meets_it():
    instance = read(roads="t_junction.geojson")
    assert any("in 1 piece" in note for note in instance.notes)
    assert not any("gap" in note for note in instance.notes)
    front = semirep.solve(instance, "exact").front
    assert front.transport[0] == pytest.approx(340_000, abs=1000)
    assert Projection.parse(instance.crs).to_degrees(front.sites[:1])[0] == pytest.approx([19.6, 52], abs=0.002)


@pytest.mark.parametrize(("end", "pieces"), [(52 - 0.9 / 111_200, 1), (52 - 1.2 / 111_200, 2), (52.05, 2)])
def test_an_end_meets_a_line_within_a_metre_and_a_crossing_is_a_bridge(end, pieces):
    lines = [shapely.LineString([(19.5, 52), (19.8, 52)]), shapely.LineString([(19.6, 51.9), (19.6, end)])]
    assert any(f"in {pieces} piece" in note for note in read(roads=lines).notes)


def test_a_region_of_several_features_says_so_and_can_be_filtered():
    (warning,) = warnings_of(read(region="provinces.geojson"))
    assert "its 2 features together form a region of 4,5" in warning
    assert with_advice(warning).region.area == pytest.approx(read().region.area)
    with pytest.raises(SemirepError, match="no feature has province = West; the values are Centre, East"):
        read(region={"path": "provinces.geojson", "where": {"province": "West"}})


def test_any_layer_or_table_takes_a_filter_beside_its_path():
    everything = {"path": "provinces.geojson", "where": {"province": "Centre"}}
    assert "leaves almost nothing" in warnings_of(read(protected=everything))[0]
    assert removed(read(protected=everything | {"where": {"province": "East"}})) < 0.01
    assert read(existing={"path": "closed.csv", "where": {"Status": "Open"}}).existing_names == ["Birch Hollow"]
    with pytest.raises(SemirepError, match="filters a table or a layer"):
        read(protected={"path": "void_255.tif", "above": 1, "where": {"a": 1}})


def test_classes_that_never_occur_are_warned_of():
    (warning,) = warnings_of(read(protected={"path": "cover_index.tif", "classes": [311, 312]}))
    assert "12, 23, 24" in warning


def test_heights_in_feet_are_no_steeper_for_it():
    assert (
        removed(
            read(
                towns="us_towns.csv",
                region="us_region.geojson",
                protected={"path": "heights_feet.tif", "slope_above": 8},
            )
        )
        == 0
    )


def test_a_value_that_looks_like_no_data_is_warned_of():
    assert "255" in warnings_of(read(protected={"path": "void_255.tif", "above": 50}))[0]


@pytest.mark.parametrize(
    "rasters",
    [
        [{"path": "tile_west.tif"}, {"path": "tile_east.tif"}],
        [{"path": "tile_west.tif"}, {"path": "tile_east.tif"}, {"path": "tile_far.tif"}],
        [{"path": "world_file.tif", "crs": "EPSG:4326"}],
    ],
)
def test_tiles_are_one_raster_and_a_world_file_is_read(rasters):
    instance = read(protected=[each | {"above": 50} for each in rasters])
    assert (round(removed(instance), 1), warnings_of(instance)) == (76.4, [])


def test_a_crs_overrules_a_local_system():
    assert removed(read(protected={"path": "local_cs.tif", "classes": [1], "crs": "EPSG:3035"})) > 1


def test_a_raster_as_towns_is_pointed_to_the_key_that_takes_it():
    with pytest.raises(SemirepError, match=r"problem\.population"):
        semirep.read_places("people.tif")
    cities = semirep.read_places(population="people.tif").cities
    assert (len(cities), cities.weight.sum()) == (3, 2500)


def in_the_european_grid(instance):
    lonlat = Projection.parse(instance.crs).to_degrees(instance.cities.points)
    return np.column_stack(pyproj.Transformer.from_crs(4326, 3035, always_xy=True).transform(*lonlat.T))


def test_cells_stand_at_their_middles():
    for instance in (
        semirep.read_places("grid_id.csv", columns={"population": "TOT_P"}),
        semirep.read_places(population="grid_id.csv"),
    ):
        assert (len(instance.cities), instance.cities.weight.sum()) == (9, 360)
        assert in_the_european_grid(instance)[0] == pytest.approx([4_300_500, 3_100_500], abs=1)
    for key in ("towns", "population"):
        middles = in_the_european_grid(semirep.read_places(**{key: "grid_corner.csv"}, crs="EPSG:3035"))
        assert middles % 10_000 == pytest.approx(np.full(middles.shape, 5000), abs=1)


def test_a_dense_grid_as_towns_names_the_buffer():
    with pytest.raises(SemirepError, match=r"problem\.buffer_km"):
        semirep.solve(read(towns="grid_dense.csv"), "exact")


@pytest.mark.parametrize("folder", ["a$HOME", "b`id`", "c${x}", "d'e!", 'f"g\\h'])
def test_advice_survives_the_shell_whatever_the_path_holds(tmp_path, folder):
    (tmp_path / folder).mkdir()
    (path := tmp_path / folder / "wells.geojson").write_text(json.dumps({"type": "Point", "coordinates": [19.6, 52]}))
    with pytest.raises(SemirepError) as refusal:
        read(protected=path)
    advice = str(refusal.value).partition("as in ")[2]
    pasted = subprocess.run(["/bin/sh", "-c", f"printf %s {advice}"], capture_output=True, text=True, check=True).stdout
    assert len(job("problem=places", "problem.towns=towns.csv", pasted).instance.protected) == 1
