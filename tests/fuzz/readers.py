"""Feed mutated files to the table, instance and layer readers. Anything but a SemirepError is a finding.

python -m tests.fuzz.readers [SECONDS [SEED]]
"""

import random
import re
import shutil
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from pathlib import Path

import semirep
from semirep.inputs.files.source import Source
from semirep.inputs.instance_file import instance_text
from semirep.inputs.measurements import read_roads, read_survey
from semirep.inputs.tables.table import Hints
from tests.inputs.files import SHEET, read_places, workbook
from tests.inputs.roads.networks import osm
from tests.support import ROOT

TOKENS = [
    *b"\" ' , ; . - + : [ ] { } [] {} null true 1e999 1e30 -1e-320 NaN 0 -0 90 180 360 1.234 1,234 N W O".split(),
    *[b"\n", b"\r", b"\t", b" ", b"\0", b"\xff\xfe", b"\xef\xbb\xbf", b"sep=;\n", b"9" * 400, b'"\\ud800"'],
    *(each.encode() for each in ("°", "²", "٣", "Total", "lat", "pop", '"Point"', '"MultiPolygon"', '"lp"')),
]


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4, 10])):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        word = rng.choice([*re.finditer(rb'"[^"]*"|[\w.-]+', data[:3000]), None])
        changes = [
            data[:at] + rng.choice(TOKENS) + data[at:],
            data[:at] + data[at + rng.randrange(1, 12) :],
            data[:at] + data[other : other + 40] + data[at:],
            data[:at] + rng.randbytes(1) + data[at + 1 :],
        ]
        data = rng.choice(
            changes + 4 * [data[: word.start()] + rng.choice(TOKENS) + data[word.end() :]] if word else changes
        )
    return data


def targets(folder):
    (towns := folder / "towns.csv").write_text("name,lon,lat,pop\nA,-1.1,38,100\nB,-1.3,38.1,50\n")
    example = ROOT / "tests" / "stored" / "format-1"
    layer = b'{"type":"Feature","properties":{"name":"x"},'
    layer += b'"geometry":{"type":"Polygon","coordinates":[[[-2,37],[0,37],[0,39],[-2,37]]]}}'

    def as_towns(path):
        read_places(Source(path))[0].evaluate([0, 0])

    def as_instance(path):
        semirep.write_instance(instance := semirep.read_instance(path), folder / "again.json")
        semirep.solve(instance, "exact", epsilon=0.01, evaluations=20_000)

    def as_geodatabase(path):
        shutil.copytree(awkward / "towns.gdb", folder / "towns.gdb", dirs_exist_ok=True)
        shutil.copy(path, folder / "towns.gdb" / "a00000009.gdbtable")
        as_towns(folder / "towns.gdb")

    def as_kmz(path):
        with zipfile.ZipFile(folder / "towns.kmz", "w") as archive:
            archive.write(path, "doc.kml")
        as_towns(folder / "towns.kmz")

    def as_joined(path):
        read_places(Source(path), locations=awkward / "join_geo.csv", join="code")

    def as_roads(path):
        semirep.solve(read_places(Source(towns), roads=path, access_km=5, spacing_km=1)[0], "exact")

    def as_key(key, **settings):
        """Read the file as one key of a job on the made-up region of `registers`."""

        def read(path):
            given = {"towns": registers / "towns.csv", "region": registers / "region.geojson"} | settings
            given[key] = settings.get(key, {}) | {"path": path}
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", category=UserWarning)
                semirep.solve(semirep.read_places(**given), "exact", epsilon=0.05, evaluations=5000)

        return read

    registers, sources = ROOT / "tests" / "cases" / "registers", ROOT / "tests" / "cases" / "sources"
    (plots := folder / "plots.csv").write_text("plot,lon,lat,room,price\nP,19.55,52.06,2e4,5\nQ,19.8,52.1,,7\n")
    own_columns = {"sites": {"columns": {"capacity": "room", "cost": "price"}}}
    pairs = [(town, plot) for town in ("Alpha", "Beta", "Gamma", "Delta") for plot in "PQ"]
    on_the_region = [
        (registers / "closed.csv", as_key("existing", existing={"where": {"Status": "Open"}})),
        (registers / "closed.csv", as_key("existing")),
        (registers / "national.csv", as_key("existing")),
        (registers / "footway.geojson", as_key("roads", spacing_km=1)),
        (registers / "t_junction.geojson", as_key("roads", spacing_km=1)),
        (registers / "provinces.geojson", as_key("region", region={"where": {"province": "Centre"}})),
        (registers / "void_255.tif", as_key("protected", protected={"above": 50})),
        (registers / "void_255.tif", as_key("heights", roads=registers / "t_junction.geojson", spacing_km=1)),
        (registers / "people.tif", as_key("population")),
        (registers / "grid_id.csv", as_key("population", towns=None, region=None)),
        (sources / "k_multi.kml", as_key("protected")),
        (sources / "osm_overpass_geom.osm", as_key("roads", towns=sources / "towns.csv", region=None, spacing_km=1)),
        (plots, as_key("sites", tables=own_columns, haul_rate=1, facilities=2)),
    ]
    wide = "town,P,Q\n" + "".join(f"{town},1.5,20\n" for town, _ in pairs[::2])
    long = "from;to;km\n" + "".join(f"{town};{plot};3,5\n" for town, plot in pairs)
    extract = osm(
        folder / "r.osm", {1: (-1.1, 38), 2: (-1.3, 38.1), 3: (-1.2, 38.1)}, [([1, 2, 3], {"highway": "primary"})]
    )
    tags = {
        "maxspeed": "30 mph",
        "maxweight": "7.5 t",
        "maxweight:conditional": "none @ (delivery)",
        "maxheight": "13'6",
    }
    ways = [([1, 2], {"highway": "primary", **tags}), ([2, 3], {"route": "ferry", "hgv": "yes", "duration": "0:20"})]
    ways += [([3, 4], {"highway": "service", "oneway": "no"}), ([1, 4], {"waterway": "river"})]
    tagged = osm(folder / "t.osm", {1: (19.5, 52), 2: (19.6, 52.1), 3: (19.7, 52.1), 4: (19.8, 52)}, ways)
    by_time = {"travel": "time", "spacing_km": 0.5}
    on_the_region.append((tagged, as_key("osm", **by_time)))
    with warnings.catch_warnings(action="ignore"):
        files = {"osm": tagged, "heights": registers / "void_255.tif"}
        stored = instance_text(
            semirep.read_places(registers / "towns.csv", registers / "region.geojson", **files, **by_time)
        )
    awkward = ROOT / "tests" / "cases" / "awkward"
    names = "wkt.csv wrapped.csv years.csv pobtot.csv gbk.csv sjis.csv towns.fgb towns.parquet towns.kmz".split()
    return [
        *((Path(name).suffix, (awkward / name).read_bytes(), as_towns) for name in names),
        *((path.suffix, path.read_bytes(), read) for path, read in on_the_region),
        *((".csv", text.encode(), as_key("matrix", sites=plots)) for text in (wide, long)),
        (".json", (example.with_name("format-3") / "run" / "instance.json").read_bytes(), as_instance),
        (".json", stored.encode(), as_instance),
        (".osm", extract.read_bytes(), as_roads),
        (".csv", b"name;lat lon;pop\nA;52.0, 19.5;5\nB;52.1, 19.7;7\n", as_towns),
        (".csv", (awkward / "join_pop.csv").read_bytes(), as_joined),
        (".bin", (awkward / "towns.gdb" / "a00000009.gdbtable").read_bytes(), as_geodatabase),
        (".kml", zipfile.ZipFile(awkward / "towns.kmz").read("doc.kml"), as_kmz),
        (".csv", towns.read_bytes(), as_towns),
        (
            ".csv",
            "Título\n\nMunicipio;Población;;Latitud;Longitud;radio\n"
            ";total;mujeres;;;\nÁ;1.200;3;38°1'2\"N;1,5 O;2\n".encode("cp1252"),
            as_towns,
        ),
        (".txt", b"1\tA\tA\t\t49.7\t6.3\tP\tPPL\tLU\t\tEC\t02\t\t\t38\t\t268\tEurope\t2017\n" * 2, as_towns),
        (".xlsx", workbook(folder / "t.xlsx", {"a": SHEET}).read_bytes(), as_towns),
        (".json", (example / "instance.json").read_bytes(), as_instance),
        (".json", (example / "instance.json").read_bytes(), as_instance),
        (".geojson", layer, lambda path: read_places(Source(towns), Source(path), [Source(path, setback_km=1)])),
        (".csv", b"town,distance,objects\nA,1.5,yes\nB,2,no\n", lambda path: read_survey(path, Hints())),
        (".csv", b"lon1,lat1,lon2,lat2,km\n1,2,1.1,2,14.5\n", lambda path: read_roads(path, Hints(), None)),
    ]


def main(seconds=180, seed=0):
    warnings.simplefilter("error")
    rng, findings, count, deadline = random.Random(seed), set(), 0, time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as scratch:
        choices = targets(Path(scratch))
        while time.monotonic() < deadline:
            suffix, sample, read = rng.choice(choices)
            (path := Path(scratch, f"input{suffix}")).write_bytes(data := mutated(sample, rng))
            count += 1
            try:
                read(path)
            except semirep.SemirepError:
                pass
            except Exception as error:
                place = [frame for frame in traceback.extract_tb(error.__traceback__) if "semirep" in frame.filename][
                    -1
                ]
                if (key := (Path(place.filename).name, place.lineno, type(error).__name__)) not in findings:
                    findings.add(key)
                    print(*key, str(error)[:150], data[:700] if suffix != ".xlsx" else "a workbook", sep="\n  ")
    print(f"{count:,} inputs, {len(findings)} findings")
    return bool(findings)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
