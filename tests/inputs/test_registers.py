"""Made-up files in the forms of real registers, rasters and road layers, each with its right reading."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
from omegaconf import OmegaConf

import semirep
from semirep import SemirepError
from semirep.model.projection import Projection
from tests.inputs.files import raster
from tests.jobs import job
from tests.support import CASES, cli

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


@pytest.mark.parametrize(
    ("heading", "values", "kept"),
    [
        ("OPSTATUS", ["Closed", "Open", "Unknown"], [1]),
        ("Phase", ["Closed", "Operating", "Permitted"], [1]),
        ("Status", ["Terminated", "Issued"], [1]),
        ("Status", ["Closed", "Active", "Active - construction waste", "Operational - no asbestos"], [1, 2, 3]),
        ("Status", [*(f"Closed {year}" for year in range(1990, 2004)), "Open"], [14]),
        ("Status", ["Active permit (closed)", "Open", "Operational: No", "Not in use"], [1]),
        ("Active/Inactive", ["Inactive", "Active"], [1]),
        ("Operating in 2023", ["No", "Yes"], [1]),
        ("Inactive", ["Yes", "No"], [1]),
        ("End date", ["1998-01-01", "", "2199-12-31"], [1, 2]),
    ],
)
def test_the_advice_keeps_the_open_facilities_whatever_else_the_column_holds(tmp_path, heading, values, kept):
    rows = [f"F{row},{19.5 + row / 100},52,{value}" for row, value in enumerate(values)]
    path = register(tmp_path, f"name,lon,lat,{heading}", *rows)
    try:
        (message,) = warnings_of(read(existing=path))
    except SemirepError as refusal:
        message = str(refusal)
    instance = with_advice(message, f"problem.existing={path}")
    assert (instance.existing_names, warnings_of(instance)) == ([f"F{row}" for row in kept], [])


def test_no_filter_is_guessed_from_codes_that_we_do_not_know(tmp_path):
    (warning,) = warnings_of(read(existing=register(tmp_path, "name,lon,lat,Status", "A,19.5,52,C", "B,19.6,52,O")))
    assert "where.Status=VALUE" in warning


def test_the_column_of_states_is_told_from_its_neighbours(tmp_path):
    lines = ["Permit,Open to public,Site status,lon,lat", "W1,No,Open,19.5,52", "W2,Yes,Closed,19.6,52"]
    with pytest.raises(SemirepError, match="column Site status says which are open"):
        read(existing=register(tmp_path, *lines))


def test_folders_of_open_and_closed_facilities_are_asked_about(tmp_path):
    folders = "".join(
        f"<Folder><name>{folder}</name><Placemark><name>{name}</name><Point><coordinates>{lon},52</coordinates>"
        "</Point></Placemark></Folder>"
        for folder, name, lon in [("Closed", "Old", 19.6), ("Open", "New", 19.7)]
    )
    (path := tmp_path / "tips.kml").write_text(
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>'
    )
    with pytest.raises(SemirepError) as refusal:
        read(existing=path)
    assert with_advice(str(refusal.value), f"problem.existing={path}").existing_names == ["New"]


def test_a_name_may_repeat_for_the_units_of_a_plant_and_is_no_councils(tmp_path):
    rows = [f"Plant {row // 3},R{row}x,{19.5 + row // 3 / 10},52" for row in range(9)]
    path = register(tmp_path, "Plant name,Record ID,lon,lat", *rows)
    assert read(existing=path).existing_names == ["Plant 0", "Plant 1", "Plant 2"]
    path = register(
        tmp_path, "Local authority name,Site description,lon,lat", "Leeds,Alder,19.5,52", "York,Birch,19.6,52"
    )
    assert read(existing=path).existing_names == ["Alder", "Birch"]


def layer(tmp_path, *features):
    collection = [
        {"type": "Feature", "geometry": shape and shape.__geo_interface__, "properties": values}
        for shape, values in features
    ]
    (path := tmp_path / "layer.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": collection}))
    return path


MAIN_ROAD = shapely.LineString([(19.5, 52), (19.7, 52.1), (19.8, 51.95), (19.6, 51.9)])
SHORT_CUT = shapely.LineString([(19.5, 52), (19.6, 51.9)])


def test_a_register_layer_is_filtered_first_and_warns_of_features_with_no_place(tmp_path):
    tip = {"kind": "tip"}
    features = [
        (None, tip | {"name": "A"}),
        (shapely.Point(19.6, 52), tip | {"name": "B"}),
        (SHORT_CUT, {"kind": "pipe"}),
    ]
    instance = read(existing={"path": layer(tmp_path, *features), "where": tip})
    assert instance.existing_names == ["B"]
    assert "ignored 1 row without coordinates" in warnings_of(instance)[0]


def test_a_misspelt_value_of_a_filter_is_warned_of(tmp_path):
    (warning,) = warnings_of(read(existing={"path": "closed.csv", "where": {"Status": ["Open", "Closd"]}}))
    assert "lists Closd" in warning
    path = layer(tmp_path, (MAIN_ROAD, {"c": "primary"}), (SHORT_CUT, {"c": "secondary"}))
    (warning,) = warnings_of(read(roads={"path": path, "where": {"c": ["primary", "secundary"]}}))
    assert "lists secundary" in warning


@pytest.mark.parametrize(
    ("heading", "road", "other", "is_unfit"),
    [
        ("STREET_TYPE", "Local", "Footpath", True),
        ("type", "Roads", "Trails", True),
        ("waterway", None, "river", True),
        ("road", "River Road", "Canal Street", False),
        ("ROADNAME", "High Street", "Oak Trail", False),
        ("cycleway", "track", None, False),
        ("street", "High Street", "Oak Trail", False),
    ],
)
def test_ways_that_are_no_roads_are_noticed_under_other_headings(tmp_path, heading, road, other, is_unfit):
    warnings = warnings_of(read(roads=layer(tmp_path, (MAIN_ROAD, {heading: road}), (SHORT_CUT, {heading: other}))))
    assert len(warnings) == is_unfit
    if is_unfit:
        assert len(with_advice(warnings[0]).roads.segments) == 3


def west_and_east(tmp_path, west, east, kind="float32", name="values.tif", aux="", **options):
    """A raster over the region whose western fifth has one value, and the rest another."""
    values = np.full((50, 70), east, kind)
    values[:, :20] = west
    if aux:
        band = f'<PAMDataset><PAMRasterBand band="1">{aux}</PAMRasterBand></PAMDataset>'
        (tmp_path / f"{name}.aux.xml").write_text(band)
    return raster(tmp_path / name, values, **{"corner": (19.3, 52.25), "cell": 0.01} | options)


@pytest.mark.parametrize(
    ("aux", "west", "east", "rule", "share"),
    [
        ("<Scale>0.1</Scale>", 900, 100, {"above": 200}, 0),
        ("<Scale>0.1</Scale><Offset>150</Offset>", 900, 100, {"above": 200}, 0.2),
        ("<Scale>0.1</Scale>", 3, 1, {"above": 0.3}, 0),
        ("<Scale>0.1</Scale>", 3, 1, {"classes": [0.3]}, 0.2),
        ("<NoDataValue>-9.999E+02</NoDataValue>", -999.9, 100, {"below": 0}, 0),
        # A step of 600 over two cells of 686 m is 24° in metres, and 8° in feet.
        ("<UnitType>ft</UnitType>", 600, 0, {"slope_above": 15}, 0),
        ("<UnitType>meters above sea level</UnitType>", 600, 0, {"slope_above": 15}, 0.04),
    ],
)
def test_what_the_aux_file_declares_is_obeyed(tmp_path, aux, west, east, rule, share):
    instance = read(protected={"path": west_and_east(tmp_path, west, east, aux=aux), **rule})
    assert removed(instance) / instance.region.area == pytest.approx(share, abs=0.001)


def test_the_aux_file_may_say_where_a_raster_lies(tmp_path):
    shutil.copy("world_file.tif", path := tmp_path / "a.tif")
    a, _, _, e, x, y = map(float, Path("world_file.tfw").read_text().split())
    (tmp_path / "a.tif.aux.xml").write_text(
        f"<PAMDataset><GeoTransform>{x - a / 2},{a},0,{y - e / 2},0,{e}</GeoTransform></PAMDataset>"
    )
    assert round(removed(read(protected={"path": path, "above": 50, "crs": "EPSG:4326"})), 1) == 76.4


@pytest.mark.parametrize(
    ("void", "options"),
    [(65535, {"kind": "uint16", "aux": "<Scale>0.1</Scale>"}), (255, {"kind": "uint8", "nodata": 0}), (-99, {})],
)
def test_undeclared_no_data_is_noticed_in_other_forms(tmp_path, void, options):
    warnings = warnings_of(read(protected={"path": west_and_east(tmp_path, void, 10, **options), "above": 50}))
    assert any(f"the value {void} looks like a code" in warning for warning in warnings)


def test_a_mask_that_declares_its_no_data_raises_no_doubt(tmp_path):
    path = west_and_east(tmp_path, 255, 0, aux="<NoDataValue>-1.#QNAN</NoDataValue>", nodata=-9999)
    assert warnings_of(read(protected={"path": path, "above": 0})) == []


def test_rasters_that_lie_over_each_other_are_checked_each_by_itself(tmp_path):
    masks = [west_and_east(tmp_path, west, 0, name=name) for name, west in [("flood.tif", 1), ("forest.tif", 255)]]
    (warning,) = warnings_of(read(protected=[{"path": path, "classes": [1]} for path in masks]))
    assert warning.endswith("Its values there are 0, 255 (in forest.tif)")


@pytest.mark.parametrize(("columns", "share"), [(4000, 1), (10, 0.5)])
def test_a_projected_raster_may_end_at_the_180th_meridian(tmp_path, columns, share):
    edge = 20037508.342789244
    cell = edge / 2000
    corner = (edge - columns * cell, -1_750_000)
    path = raster(tmp_path / "mercator.tif", np.full((30, columns), 100, "uint8"), "EPSG:3857", corner, cell)
    fiji = CASES / "sources"
    instance = semirep.read_places(fiji / "towns_fj.csv", fiji / "region_fj.geojson", {"path": path, "above": 50})
    assert removed(instance) / instance.region.area == pytest.approx(share, abs=0.001)


def test_advice_on_one_protected_file_keeps_the_others(tmp_path):
    bare = west_and_east(tmp_path, 100, 0, crs=None)
    with pytest.raises(SemirepError) as refusal:
        read(protected=[{"path": "tile_east.tif", "above": 1e6}, {"path": bare, "above": 50}])
    assert f'"problem.protected=[{{path:tile_east.tif,above:1000000.0}},{{path:{bare},crs:EPSG:CODE,' in str(
        refusal.value
    )


@pytest.mark.parametrize(
    ("own", "advice"),
    [
        ("roads: {path: footway.geojson, layer: null}", "problem.roads={path:footway.geojson,where:{fclass:primary}}"),
        ("protected: {path: void_255.tif}", "problem.protected=[{path:void_255.tif,above:50}]"),
    ],
)
def test_advice_replaces_what_a_users_own_config_has(tmp_path, own, advice):
    (tmp_path / "problem").mkdir()
    (tmp_path / "problem" / "mine.yaml").write_text(f"defaults: [places, _self_]\ntowns: towns.csv\n{own}\n")
    done = cli(Path.cwd(), "--config-dir", str(tmp_path), "problem=mine", advice, "--cfg", "job")
    key = advice.partition("=")[0]
    shown = OmegaConf.select(OmegaConf.create(done.stdout), key)
    assert (shown.where.fclass == "primary") if key == "problem.roads" else (shown[0].above == 50)
