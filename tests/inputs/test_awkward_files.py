"""Files that are easy to misread: each kind of fault, in the form in which it was met and in others."""

import json
import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

import semirep
from semirep import SemirepError
from semirep.inputs.files.source import Source
from semirep.inputs.maps.layers import read_layer
from semirep.model.projection import Projection
from tests import shells
from tests.inputs.files import POINTS, REGION, SHEET, workbook, write_layer
from tests.jobs import job
from tests.support import CASES, write_geojson

pytestmark = pytest.mark.slow  # Each of the many cases composes a whole config.
AWKWARD = CASES / "awkward"
GREEK = ("Alpha", "Beta", "Gamma", "Delta", "Epsilon", "Zeta")
POLISH = ("Łąka", "Żółwin", "Świt", "Górki", "Dęby", "Źródło")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def places(towns, *overrides):
    path = AWKWARD / towns if (AWKWARD / towns).exists() else towns
    return job("problem=places", f"problem.towns='{path}'", *overrides)


def table(text, *overrides, encoding="utf-8"):
    Path("t.csv").write_text(text, encoding)
    return places("t.csv", *overrides)


def refusal(read, *arguments, **options):
    with pytest.raises(SemirepError) as raised:
        read(*arguments, **options)
    assert "\n" not in str(raised.value)
    return str(raised.value)


def pasted(message, *which):
    """The chosen overrides of a message, as they reach the program from cmd.exe and from PowerShell alike."""
    advice = shells.advice_in(message)
    line = " ".join(advice[index] for index in which or [0])
    assert shells.cmd(line) == shells.powershell(line)
    return shells.cmd(line)


def people(made):
    return len(made.instance.cities), made.instance.cities.weight.sum()


def first_place(made, city=0):
    return Projection.parse(made.instance.crs).to_degrees(made.instance.city_discs[[city], :2])[0].tolist()


def said(made):
    return "\n".join(made.notes)


def warnings(made):
    return "\n".join(note for note in made.notes if note.startswith("warning"))


@pytest.mark.parametrize(
    "file",
    "radio_silent.csv radio_star.csv pobtot.csv name_type.csv wkt.csv wkt_long.csv wikidata.csv intpt.csv wrapped.csv "
    "osm_date.geojson towns.kmz towns.fgb towns.gdb towns.parquet".split(),
)
def test_the_usual_six_need_no_hint(file):
    made = places(file)
    assert (people(made), sorted(made.instance.cities.names)) == ((6, 50_850), sorted(GREEK))
    assert (made.instance.cities.radius == 2).all()
    assert not warnings(made)
    if not file.startswith(("radio", "pobtot", "intpt")):
        assert first_place(made, made.instance.cities.names.index("Alpha")) == pytest.approx([19.5, 52])


# One word of a heading is not its meaning.


@pytest.mark.parametrize(
    ("headings", "cells", "right"),
    [
        ("pop_65plus,TOTPOP", "10,50", 50),
        ("population,population_foreign", "50,10", 50),
        ("Einwohner unter 18,Einwohner insgesamt", "10,50", 50),
        ("population,population_year", "50,2021", 50),
        ("POP2020_EST", "50", 50),
        ("population,total population", "10,50", 50),
        ("population,pop_metro", "10,50", None),
        ("pop_0_14,pop_15_64,pop_2020", "10,30,50", None),
        ("POB0_14", "10", None),
        ("POP65", "10", None),
        ("population_urban", "10", None),
        ("popup,habitat", "10,20", None),
    ],
)
def test_the_population_is_the_whole_or_is_asked_for(headings, cells, right):
    text = f"lon,lat,{headings}\n1,2,{cells}\n"
    if right:
        assert people(table(text)) == (1, right)
    else:
        assert "problem.columns.population" in refusal(table, text)


def test_the_likeliest_column_is_offered_first_and_the_offer_works():
    text = "lon,lat,pop_0_14,Población (año 2020) d'ici,pop $US\n1,2,10,50,7\n"
    message = refusal(table, text)
    assert "3 columns could be the population: Población" in message
    assert people(table(text, *pasted(message))) == (1, 50)
    text = "lon,lat,pop $US\n1,2,7\n"
    assert people(table(text, *pasted(refusal(table, text)))) == (1, 7)


@pytest.mark.parametrize("heading", ["half_life", "buffer_zone_id", "VPH_RADIO", "fade_date"])
def test_an_optional_column_is_read_only_on_a_plain_heading(heading):
    text = f"lon,lat,pop,{heading}\n1,2,3,7\n"
    made, bare = table(text), table("lon,lat,pop\n1,2,3\n")
    assert made.instance_hash == bare.instance_hash
    assert table(text, *pasted(said(made))).instance_hash != bare.instance_hash


def test_a_plain_optional_column_can_be_switched_off():
    text = "lon,lat,pop,radio\n1,2,3,2400\n1.1,2,3,1600\n"
    assert table(text, *pasted(refusal(table, text))).instance.cities.radius.tolist() == [2, 2]
    assert "radius of up to 900 km" in warnings(table("lon,lat,pop,radius\n1,2,3,900\n1.1,2,3,1\n1.2,2,3,1\n"))


def test_a_name_tells_rows_apart():
    rows = "".join(f"North,urban,T{n},{n},2,3,9\n" for n in range(1, 9))
    assert table("name_1,name_type,name_2,lon,lat,pop,long_term\n" + rows).instance.cities.names[0] == "T1"


# The result must make sense.


def test_years_are_not_added_up():
    message = refusal(places, "years.csv")
    assert "Column year" in message
    assert people(places("years.csv", *pasted(message))) == people(places("years.csv", "+problem.where.year=2020"))
    assert people(places("years.csv", "+problem.where.year=2020")) == (4, 43_950)
    assert people(places("years.csv", *pasted(message, 1))) == (8, 87_900)


@pytest.mark.parametrize("heading", ["Sexo y año", "性别"])
def test_any_column_that_tells_repeats_apart_can_be_named(heading):
    rows = "".join(f"T{n},{n},2,{size},{kind}\n" for n in (1, 2) for kind, size in (("Él", 4), ("Total, ambos", 9)))
    text = f"name,lon,lat,pop,{heading}\n" + rows.replace("Total, ambos", '"Total, ambos"')
    assert people(table(text, *pasted(refusal(table, text)))) == (2, 18)


def test_a_few_repeats_warn_and_a_total_by_another_name_is_left_out():
    rows = "".join(f"T{n},{n},2,10\n" for n in range(1, 9))
    assert "row 10 repeats row 2" in warnings(table("name,lon,lat,pop\n" + rows + "T1,1,2,10\n"))
    assert people(table("name,lon,lat,pop\nRuritania,4,2.5,80\n" + rows)) == (8, 80)


def test_bare_x_and_y_under_a_northing_first_system_are_asked_for():
    message = refusal(places, "northing_first.csv", "problem.crs=EPSG:2180")
    made = places("northing_first.csv", "problem.crs=EPSG:2180", *pasted(message, 0, 1))
    assert "51.8°N 19.5°E" in message
    assert (people(made), first_place(made)) == ((4, 818_000), pytest.approx([19.46, 51.76], abs=0.005))
    assert first_place(table("easting,northing,pop\n531738,432724,5\n", "problem.crs=EPSG:2180"))[0] > 19.4
    assert first_place(table("X,Y,pop\n3500000,5500000,5\n", "problem.crs=EPSG:31467"))[0] == pytest.approx(9, abs=0.01)
    assert "either axis" in refusal(table, "X,Y,pop\n5500000,3500000,5\n", "problem.crs=EPSG:31467")


def test_a_system_must_hold_the_points():
    assert "25830" not in refusal(places, "british_grid.csv")
    assert "outside that system's area" in refusal(places, "british_grid.csv", "problem.crs=EPSG:25830")
    made = places("british_grid.csv", "problem.crs=EPSG:27700")
    assert first_place(made) == pytest.approx([-0.13, 51.5], abs=0.005)
    assert "near London" in said(made)
    assert "datum shift" in said(made)


def test_axes_that_the_file_cannot_settle_are_pointed_out():
    doubt = warnings(made := places("xy_swapped.csv"))
    assert "19.5°N 52.0°E" in said(made)
    assert "Warsaw (Poland)" in doubt
    swapped = places("xy_swapped.csv", *pasted(doubt, 0, 1))
    assert (first_place(swapped), warnings(swapped)) == (pytest.approx([19.5, 52]), "")


# Nothing is lost without a word.


def test_a_missing_datum_shift_and_a_link_are_warned_of():
    notes = "".join(read_layer(Source(AWKWARD / "no_datum_shift.geojson")).notes)
    assert re.search(r"no exact conversion \(datum shift\) from .+ is known", notes)
    made = table("lon,lat,pop\n-1,38.3,5\n", f"problem.protected='{AWKWARD}/with_link.kml'")
    assert "linked features were not read" in warnings(made)


def test_a_crs_for_degrees_is_applied_to_tables_and_layers(tmp_path):
    expected = pyproj.Transformer.from_crs("EPSG:4230", "EPSG:4326", always_xy=True).transform(-1.13, 37.98)
    write_layer(tmp_path / "t.shp", POINTS, population=[5, 5]).with_suffix(".prj").unlink()
    for made in (
        table("lon,lat,pop\n-1.13,37.98,5\n", "problem.crs=EPSG:4230"),
        places("t.shp", "problem.crs=EPSG:4230"),
    ):
        assert first_place(made) == pytest.approx(expected, abs=1e-7)
    assert abs(expected[0] + 1.13) > 1e-3


@pytest.mark.parametrize(
    ("file", "overrides", "cause"),
    [
        ("name_type.csv", "problem.crs=EPSG:2180", "applies to no file"),
        ("towns.fgb", "problem.crs=EPSG:4230", "applies to no file"),
        ("towns.fgb", "problem.encoding=cp1250", "states its own encoding"),
        ("towns.fgb", "problem.sheet=a", "no sheets"),
        ("towns.fgb", "problem.columns.x=population", "takes its coordinates from its shapes"),
        ("name_type.csv", "problem.sheet=a", "no sheets"),
        ("name_type.csv", "problem.join=city", "go together"),
        ("name_type.csv", "problem.tables.existing.sheet=a", "names no file"),
        ("name_type.csv", "candidates.encoding=cp1250", "names no file"),
        ("book.xlsx", "problem.encoding=cp1250", "states its own encoding"),
        ("marked.csv", "problem.encoding=cp1250", "mark it as utf-8"),
        ("marked.csv", "problem.thousands=point", "contradict"),
    ],
)
def test_a_hint_that_cannot_be_obeyed_is_refused(tmp_path, file, overrides, cause):
    workbook(tmp_path / "book.xlsx", {"a": SHEET})
    (tmp_path / "marked.csv").write_text("lon,lat,pop\n1,2,1.234\n2,2,2.5\n", "utf-8-sig")
    assert cause in refusal(places, file, overrides)


@pytest.mark.parametrize(
    "file", ["html_description.kml", "empty_polygon.geojson", "crs_as_address.geojson", "unused_view.gpkg"]
)
def test_harmless_oddities_stop_nothing(file):
    assert [each.geom_type for each in read_layer(Source(AWKWARD / file)).geometries] == ["Polygon"]


def test_both_holes_are_kept():
    assert read_layer(Source(AWKWARD / "two_holes.kml")).geometries[0].area == pytest.approx(0.98)


def test_an_exponent_that_spoils_the_proof_is_refused():
    assert "norm.p must be at most" in refusal(semirep.read_instance, AWKWARD / "huge_p.json")


# Encodings.


@pytest.mark.parametrize(
    ("file", "overrides"),
    [("nocpg_utf8.shp", []), ("nocpg_1250.shp", []), ("nocpg_1250.shp", ["problem.encoding=cp1250"])],
)
def test_shapefiles_are_judged_as_text_is(file, overrides):
    assert places(file, *overrides).instance.cities.names == POLISH
    assert places("nocpg_1250.shp", "problem.encoding=iso-8859-2").instance.cities.names != POLISH


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", "东河村 西山镇 南湖乡 北京市 中和村 石桥镇"),
        ("cp932", "東町 西村 南市 北区 中町 山田村"),
        ("euc_jp", "さいたま市 横浜市 札幌市 つくば市"),
        ("cp950", "臺北市 高雄市 新竹縣 花蓮縣 板橋區"),
        ("cp949", "서울 부산 대구 인천 광주"),
        ("cp1256", "القاهرة الجيزة أسوان طنطا"),
        ("cp1255", "ירושלים חיפה אשדוד נתניה"),
        ("cp874", "เชียงใหม่ ขอนแก่น ภูเก็ต"),
        ("cp866", "Москва Тверь Казань Самара"),
    ],
)
def test_other_scripts_are_read_right_or_offered(encoding, names):
    text = "name,lon,lat,pop\n" + "".join(f"{name},{n},2,3\n" for n, name in enumerate(names.split(), 1))
    try:
        made = table(text, encoding=encoding)
    except SemirepError as error:
        (offer,) = (part for part in str(error).split(";") if " ".join(names.split()[:3]) in part)
        made = table(text, *pasted(offer), encoding=encoding)
    assert made.instance.cities.names == tuple(names.split())


@pytest.mark.parametrize(("file", "first"), [("gbk.csv", "东河村"), ("sjis.csv", "東町")])
def test_east_asian_tables(file, first):
    try:
        assert places(file).instance.cities.names[0] == first
    except SemirepError as error:
        assert first in str(error)


def test_too_little_text_is_asked_about_and_a_mixture_refused():
    assert "in doubt" in refusal(table, "name,lon,lat,pop\n斗柜颁锤斗柜,1,2,3\n", encoding="gbk")
    Path("t.csv").write_bytes("name,lon,lat,pop\nMálaga,1,2,3\n".encode() + "Cádiz,2,2,3\n".encode("cp1252"))
    assert "mixes UTF-8" in refusal(places, "t.csv")


# Ordinary forms.


def test_a_bare_pair_has_its_order_asked_for():
    message = refusal(places, "latlon_one.csv")
    made = places("latlon_one.csv", *pasted(message))
    assert (people(made), first_place(made)) == ((6, 50_850), pytest.approx([19.5, 52]))
    assert first_place(places("latlon_one.csv", *pasted(message, 1))) == pytest.approx([52, 19.5])


@pytest.mark.parametrize(
    ("heading", "cell", "place"),
    [
        ("Lat/Long", "52.0, 19.5", [19.5, 52]),
        ("lnglat", "[19.5,52.0]", [19.5, 52]),
        ("location", "(40.5, -111.5)", [-111.5, 40.5]),
        ("position", "52°N 19°30'E", [19.5, 52]),
        ("lat lon", "52,0 19,5", [19.5, 52]),
        ("geom", "POLYGON ((19 51, 20 51, 20 53, 19 53, 19 51))", [19.5, 52]),
        ("geom", "SRID=3857;POINT(111319.4908 0)", [1, 0]),
        ("geometry", "POINT Z (19.5 52 100)", [19.5, 52]),
    ],
)
def test_both_coordinates_in_one_column(heading, cell, place):
    assert first_place(table(f"name\t{heading}\tpop\nA\t{cell}\t5\nB\tunknown\t1\n")) == pytest.approx(place, abs=1e-6)


def test_no_data_codes_are_left_out_and_listed():
    made = places("sentinel.geojson")
    assert (people(made), made.instance.cities.names[0]) == ((5, 49_900), "Alpha")
    assert "ignored row 3: no population" in said(made)
    assert people(table("lon,lat,pop\n1,2,5\n2,2,-9999\n3,2,*\n4,2,-666666666\n-999,-999,7\n")) == (1, 5)


def test_the_real_columns_are_listed_and_not_the_titles_words():
    message = refusal(places, "titles_nocoords.csv")
    assert "among Code, Nom, Population:" in message
    assert "problem.locations" in message


@pytest.mark.parametrize(
    ("name", "content", "what"),
    [
        ("t.csv.gz", b"\x1f\x8b\x08", "gzip archive"),
        ("t.pdf", b"%PDF-1.7", "PDF"),
        ("t.xls", b"<html><table>", "web page"),
        ("t.gpx", b'<?xml version="1.0"?><gpx version="1.1">', "GPX"),
        ("t.gml", b'<?xml version="1.0"?><ogr:FeatureCollection>', "GML"),
        ("t.json", b'{"type": "Topology"}', "TopoJSON"),
        ("t.dbf", b"\x03", "dBase"),
        ("t.tab", b"!table\n!version 300", "MapInfo"),
        ("t.sav", b"$FL2@", "SPSS"),
    ],
)
def test_other_formats_are_named(tmp_path, name, content, what):
    (tmp_path / name).write_bytes(content)
    assert what in refusal(places, name)
    assert what in refusal(places, "name_type.csv", f"problem.region={name}")


def test_zipped_and_projected_forms_of_the_new_formats(tmp_path):
    import pyarrow.parquet

    shutil.make_archive("towns.gdb", "zip", AWKWARD, "towns.gdb")
    assert people(places("towns.gdb.zip")) == (6, 50_850)
    with zipfile.ZipFile("t.zip", "w") as archive:
        archive.writestr("towns.csv", "")
    assert "but towns.csv: unpack it" in refusal(places, "t.zip")
    column = {"encoding": "WKB", "crs": pyproj.CRS(3857).to_json_dict()}
    about = {"geo": json.dumps({"primary_column": "g", "columns": {"g": column}})}
    pyarrow.parquet.write_table(
        pyarrow.table({"pop": [5], "g": [shapely.Point(111319.4908, 0).wkb]}, metadata=about), "t.parquet"
    )
    assert first_place(places("t.parquet")) == pytest.approx([1, 0], abs=1e-6)


# Two files.


def test_population_and_places_are_joined():
    made = places("join_pop.csv", f"problem.locations='{AWKWARD}/join_geo.csv'", "problem.join=code")
    assert (people(made), made.instance.cities.names, first_place(made)) == (
        (6, 50_850),
        GREEK,
        pytest.approx([19.5, 52]),
    )
    by_name = places("titles_nocoords.csv", f"problem.locations='{AWKWARD}/towns.fgb'", "problem.join=[Nom,name]")
    assert by_name.instance_hash == made.instance_hash


def test_keys_match_whatever_their_zeros_case_and_accents(tmp_path):
    (tmp_path / "g.csv").write_text("key,name,lon,lat\n3014,A,1,2\naguilas,B,2,2\nLODZ,C,3,2\nspare,D,4,2\n", "utf-8")
    made = table(
        "key;pop\n03014;10\nÁguilas;20\nŁódź;40\nlost;1500\nTotal;1570\n", "problem.locations=g.csv", "problem.join=key"
    )
    assert (made.instance.cities.names, made.instance.cities.weight.tolist()) == (("A", "B", "C"), [10, 20, 40])
    assert "1 town with 1,500 people" in warnings(made)
    assert "lost (1,500)" in warnings(made)
    assert "1 row with no matching town (spare)" in said(made)


@pytest.mark.parametrize(
    ("towns", "locations", "cause"),
    [
        ("1,5\n01,6", "1,1,2", "t.csv: row 2, column key: '1' also appears in row 3"),
        ("1,5", "1,1,2\n1,3,4", "g.csv: row 2, column key: '1' also appears in row 3"),
        ("1,5\n2,about 6", "1,1,2\n2,3,4", "t.csv: row 3, column pop: 'about 6' is not a number"),
        ("30001,5", "ES30001,1,2", "the values look like '30001' here, and 'ES30001' there"),
    ],
)
def test_a_join_that_cannot_be_right_is_refused(tmp_path, towns, locations, cause):
    (tmp_path / "g.csv").write_text(f"key,lon,lat\n{locations}\n")
    message = refusal(table, f"key,pop\n{towns}\n", "problem.locations=g.csv", "problem.join=key")
    assert cause in message
    assert message.count(".csv: ") == 1 or "look like" in message


# Advice works when it is followed.


def advised(tmp_path):
    """Messages that offer an override, each with the job to which it is to be added."""
    (tmp_path / "my maps").mkdir()
    write_layer(tmp_path / "my maps" / "ríos (2).gpkg", [shapely.LineString([(-1.2, 37.9), (-1.2, 38)])])
    write_layer(write_layer(tmp_path / "two.gpkg", [REGION], layer="Región 1"), [REGION], layer="b")
    write_geojson(tmp_path / "park.geojson", shapely.box(-1.1, 37.9, -1.08, 37.95))
    workbook(tmp_path / "book.xlsx", {"L'an 2010": SHEET, "2020": SHEET})
    (tmp_path / "t.csv").write_text("lon,lat,pop\n-1.13,37.98,5\n")
    (tmp_path / "swapped.csv").write_text("x (°),y (°),pop\n37.98,-1.13,5\n", "utf-8")
    (tmp_path / "dots.csv").write_text("lon,lat,pop\n-1.13,37.98,5.000\n")
    write_geojson(tmp_path / "region.geojson", REGION)
    jobs = [
        (["t.csv", "problem.protected=[park.geojson,'my maps/ríos (2).gpkg']"], [0]),
        (["t.csv", "problem.region=two.gpkg"], [0]),
        (["book.xlsx"], [0]),
        (["swapped.csv", "problem.region=region.geojson"], [0, 1]),
        (["dots.csv"], [0]),
        (["years.csv"], [0]),
        (["latlon_one.csv"], [0]),
    ]
    return [(arguments, refusal(places, *arguments), which) for arguments, which in jobs]


def test_advice_works_when_pasted_into_cmd_or_powershell(tmp_path):
    made = [places(*arguments, *pasted(message, *which)) for arguments, message, which in advised(tmp_path)]
    assert len(made[0].instance.protected) == 2
    assert np.all([len(each.instance.cities) for each in made])


def test_bash_passes_advice_on_alike(tmp_path, program):
    run = program("bash")
    for _, message, which in advised(tmp_path):
        line = " ".join(shells.advice_in(message)[index] for index in which)
        assert shells.bash(run, line) == pasted(message, *which)


def test_a_cut_off_download_is_refused(tmp_path):
    for name in ("towns.fgb", "towns.parquet", "towns.kmz"):
        (tmp_path / f"cut-{name}").write_bytes((AWKWARD / name).read_bytes()[:-120])
        assert f"cut-{name}" in refusal(places, f"cut-{name}")
