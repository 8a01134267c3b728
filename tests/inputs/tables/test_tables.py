import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from semirep import SemirepError
from semirep.inputs.files.source import Source
from semirep.inputs.places.towns import read_towns
from semirep.inputs.tables.table import Hints
from tests.inputs.files import SHEET, TOWNS, workbook

HEADERS = [
    ("name", "lon", "lat", "population"),
    ("Town", "Longitude (deg)", "LATITUDE", "Inhabitants 2020"),
    ("Población", "Longitud", "Latitud", "Habitantes"),
    ("Nom de la commune", "longitude", "latitude", "Population municipale"),
    ("Gemeinde", "Längengrad", "Breitengrad", "Einwohner"),
    ("NAME", "X", "Y", "pop"),
]


def read(tmp_path, content, crs=None, name="t.csv", **hints):
    (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_towns(Source(path, crs=crs), Hints(**hints))


def assert_usual(towns):
    assert towns.names == [town[0] for town in TOWNS]
    np.testing.assert_allclose(towns.lonlat, [town[1:3] for town in TOWNS], atol=1e-12)
    assert towns.population.tolist() == [town[3] for town in TOWNS]


def angle(value, letters, style, mark):
    letter, seconds = letters[value < 0], round(abs(value) * 3600)
    parts = seconds // 3600, seconds // 60 % 60, seconds % 60
    forms = [
        f"{value}",
        f"{abs(value)}° {letter}",
        f"{letter} {abs(value)}",
        "{}°{}'{}\"".format(*parts) + letter,
        "-" * (value < 0) + "{} {} {}.0".format(*parts),
    ]
    return forms[style].replace(".", mark)


@given(
    st.sampled_from(HEADERS),
    st.permutations(range(4)),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(",;\t"),
    st.sampled_from([(".", ""), (".", ","), (",", "."), (",", " "), (".", "\xa0"), (".", "."), (".", "'")]),
    st.integers(0, 4),
    st.sets(st.sampled_from(["sep", "title", "blank", "total", "footnote", "units", "quoted"])),
)
def test_any_written_form_reads_back(
    tmp_path_factory, header, order, encoding, ending, delimiter, marks, style, extras
):
    rows = [header, *[("", "(°)", "(°)", "(persons)")] * ("units" in extras)]
    for name, lon, lat, people in TOWNS:
        rows += [
            (
                name,
                angle(lon, "EW", style, marks[0]),
                angle(lat, "NS", style, marks[0]),
                f"{people:,}".replace(",", marks[1]),
            )
        ]
        rows += [("",) * 4] * ("blank" in extras)
    rows = [[row[column] for column in order] for row in rows + [("Total", "", "", "1736795")] * ("total" in extras)]
    rows = (
        [["Towns and their population, 2020"]] * ("title" in extras)
        + rows
        + [[], ["1) Source: census; 2020"]] * ("footnote" in extras)
    )
    stream = io.StringIO()
    stream.write(f"sep={delimiter}{ending}" * ("sep" in extras))
    csv.writer(stream, delimiter=delimiter, lineterminator=ending, quoting=int("quoted" in extras)).writerows(rows)
    assert_usual(read(tmp_path_factory.getbasetemp(), stream.getvalue().encode(encoding)))


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_workbooks(tmp_path, suffix):
    path = workbook(tmp_path / f"t{suffix}", {"Contents": [["About", "this file"]], "Data": SHEET})
    towns = read_towns(Source(path), Hints())
    assert_usual(towns)
    assert "  ignored row 9: a total" in towns.notes
    workbook(path, {"2010": SHEET, "2020": SHEET})
    with pytest.raises(SemirepError, match=r"several sheets.*problem\.sheet"):
        read_towns(Source(path), Hints())
    assert_usual(read_towns(Source(path), Hints(sheet="2020")))


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ["Besançon", "Nîmes", "Sète"]),
        ("cp1252", ["Köln", "Gießen", "Münster"]),
        ("cp1250", ["Łódź", "Gdańsk", "Kraków"]),
        ("cp1250", ["Plzeň", "České Budějovice", "Třebíč"]),
        ("cp1251", ["София", "Пловдив", "Варна"]),
        ("cp1253", ["Αθήνα", "Πάτρα", "Βόλος"]),
    ],
)
def test_code_pages_are_told_apart_and_named(tmp_path, page, names):
    towns = read(tmp_path, ("name,lon,lat,pop\n" + "".join(f"{name},1,2,3\n" for name in names)).encode(page))
    assert towns.names == names
    assert page in towns.notes[1]


def test_text_aligned_with_spaces(tmp_path):
    towns = read(tmp_path, "name        lon    lat   population\nSan Javier  -0.8   37.8  33 129\n")
    assert (towns.names, towns.population.tolist()) == (["San Javier"], [33129])


def test_rows_left_out_are_accounted_for(tmp_path):
    towns = read(
        tmp_path,
        "name,lon,lat,pop,kind\nA,1,2,3,x\nB,,,4,x\nC,1,2,0,x\nD,1,2,n/a,x\nE,1,2,5,y\nF,0,0,6,x\n",
        where={"kind": "x"},
    )
    assert towns.notes == [
        "t.csv: 1 town, 3 people",
        "  read as a table separated by commas; columns used: x = lon, y = lat, population = pop, name = name",
        "  ignored row 6: kind is not x",
        "  ignored row 5: no population",
        "  ignored row 4: uninhabited",
        "  ignored 2 rows (3, 7): no coordinates",
        "  the towns lie around 2.0°N 1.0°E, 420 km S of Accra (Ghana), and spread over 0 by 0 km",
    ]


@pytest.mark.parametrize(
    ("content", "cause", "hints", "people"),
    [
        (
            "lon,lat,pop2010,pop2020\n1,2,3,4",
            "pop2020, pop2010. Choose one, as in problem.columns.population=pop2020",
            {"columns": {"population": "pop2020"}},
            4,
        ),
        ("lon,lat,pop,pop\n1,2,3,4", "population='#4'", {"columns": {"population": "#4"}}, 4),
        (
            "lon,lat,pop\n1.5,2.5,1.234",
            r"row 2, column pop: '1.234' is ambiguous.*thousands=point",
            {"thousands": "point"},
            1234,
        ),
        ("lon;lat;pop\n1,5;2,5;1,234", "thousands=comma", {"thousands": "none"}, 1.234),
        (
            "lon,lat,size\n1,2,3",
            "no column for the population among lon, lat, size",
            {"columns": {"population": "SIZE"}},
            3,
        ),
        ("x,y,pop\n664000,4205000,3", "set problem.crs to the EPSG code", {"crs": "EPSG:25830"}, 3),
        ("lon,lat,pop\n35,139,3", "swapped", {"columns": {"x": "lat", "y": "lon"}}, 3),
    ],
)
def test_a_doubt_is_named_with_the_override_that_settles_it(tmp_path, content, cause, hints, people):
    with pytest.raises(SemirepError, match=cause):
        read(tmp_path, content)
    assert read(tmp_path, content, **hints).population.tolist() == [people]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("name,lon,lat,pop\n", "no row has"),
        ("A,1,2,3\nB,1,2,3\n", "no header"),
        ("name,lon,lat,pop\nA,1,2,many\n", "row 2, column pop: 'many' is not a number"),
        ("name,lon,lat,pop\nA\tB,1,2,x3\n", "row 2, column pop"),
        ("name,lon,lat,pop\nA,1,2,-3\n", "not a population"),
        ("name,lon,lat,pop\nA,east,2,3\n", "column lon: 'east' is not a coordinate"),
        ("name,lon,lat,pop\nA,1,2,3\nB,1,2,3\nC,1,200,3\n", "row 4, column lat"),
        ("name,lon,lat,pop\nA,1,5,2,5,3\n", "row 2, column 5"),
        ('name,lon,lat,pop\n"A,1,2,3\nB,1,2,3\n"C",1,2,3\n', "row 2: a quote"),
        ("name,lon,lat,pop\nA,38 N,1 W,3\n", "swapped"),
        ("name,lon,lat,pop\nA,1 O,38 N,3\n", "east in German and west in Spanish"),
        (b"PK\x03\x04junk", "damaged"),
        (b"\xd0\xcf\x11\xe0junk", "not a readable"),
    ],
)
def test_faults_are_named(tmp_path, content, cause):
    with pytest.raises(SemirepError, match=f"t.csv.*{cause}"):
        read(tmp_path, content)


def test_the_letter_o_and_units_follow_the_headings(tmp_path):
    spanish = read(tmp_path, "longitud;latitud;habitantes (miles);radio (m)\n1,5 O;38 N;2,5;500")
    assert (spanish.lonlat[0, 0], spanish.population[0], spanish.own["radius"][0]) == (-1.5, 2500, 0.5)
    assert read(tmp_path, "Länge;Breite;Einwohner\n9,5 O;50 N;7").lonlat[0, 0] == 9.5


MUNI = {"columns": {"population": "POBLACION_MUNI"}}


@pytest.mark.parametrize(
    ("file", "hints", "count", "people"),
    [
        ("us_2014_us_cities.csv", {}, 3228, 157_766_145),
        ("es_MUNICIPIOS_semicolon.csv", MUNI, 8131, 47_475_420),
        ("es_MUNICIPIOS_semicolon.csv", MUNI | {"where": {"COD_PROV": 30}}, 45, 1_531_878),
        ("lu_geonames_LU.txt", {}, 437, 437_992),
        ("de_AuszugGV2QAktuell.xlsx", {}, 10_993 - 207, 83_155_031),
    ],
)
def test_real_tables(shared, file, hints, count, people):
    towns = read_towns(Source(shared(f"tables/{file}")), Hints(**hints))
    assert (len(towns.names), towns.population.sum()) == (count, people)
    assert all(name == name.strip() and not name.startswith("row ") for name in towns.names)


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("es_MUNICIPIOS_misaligned.csv", "row 2, column 19"),
        ("es_MUNICIPIOS_semicolon.csv", "POBLACION_MUNI, POBLACION_CAPITAL"),
    ],
)
def test_real_tables_that_must_be_refused(shared, file, cause):
    with pytest.raises(SemirepError, match=cause):
        read_towns(Source(shared(f"tables/{file}")), Hints())
