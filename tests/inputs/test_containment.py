"""No connection but to the tracker, and no data file that reaches beyond itself."""

import json
import socket
import sqlite3
import zipfile
from contextlib import closing

import pytest
import shapely

import semirep
from semirep import SemirepError, limits
from semirep.inputs.files.source import Source
from semirep.inputs.maps.layers import read_layer
from semirep.inputs.places.towns import read_towns
from semirep.inputs.tables.table import Hints
from tests.inputs.files import REGION, workbook, write_layer
from tests.support import CASES, SMALL, free_port, spawned, started, write_geojson


@pytest.fixture
def address():
    """A listener of our own, which no one may have called by the end of the test."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize(
    "suffix", [".geojson", ".shp", ".gpkg", ".kml", ".zip", ".vrt", ".kmz", ".fgb", ".gdb", ".parquet"]
)
@pytest.mark.parametrize("remote", [True, False])
def test_a_virtual_layer_in_disguise_is_refused(tmp_path, address, suffix, remote):
    target = f"/vsicurl/{address}/r.geojson" if remote else write_geojson(tmp_path / "other.geojson", REGION)
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>'
    text = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    (path := tmp_path / f"r{suffix}").write_text(text)
    path.with_suffix(".shx").write_text(text)
    if suffix == ".fgb":
        path.write_bytes(b"fgb\x03fgb\x01" + text.encode())
    if suffix == ".gdb":
        path.unlink()
        path.mkdir()
        (path / "a00000001.gdbtable").write_text(text)
    if suffix in (".zip", ".kmz"):
        with zipfile.ZipFile(path, "w") as archive:
            for name in ("r.shp", "r.shx", "r.vrt", "doc.kml"):
                archive.writestr(name, text)
    with pytest.raises(SemirepError):
        read_layer(Source(path))


def test_links_in_a_crs_are_refused(tmp_path, address):
    for crs in (
        {"type": "link", "properties": {"href": f"{address}/crs", "type": "proj4"}},
        {"type": "name", "properties": {"name": f"{address}/crs"}},
        {"type": "name", "properties": {"name": f"+proj=longlat +ellps=intl +nadgrids={address}/grid.tif"}},
    ):
        with pytest.raises(SemirepError, match=r"crs|CRS"):
            read_layer(Source(write_geojson(tmp_path / "r.geojson", REGION, crs=crs)))


def test_links_and_entities_in_kml_are_not_followed(tmp_path, address):
    body = f"""<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
    <NetworkLink><Link><href>{address}</href></Link></NetworkLink>
    <Placemark><styleUrl>{address}/s#a</styleUrl>
    <Point><coordinates>1,2</coordinates></Point></Placemark>
    </Document></kml>"""
    (path := tmp_path / "r.kml").write_text(body)
    assert read_layer(Source(path)).geometries == [shapely.Point(1, 2)]
    path.write_text(f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{address}">]>{body}')
    with pytest.raises(SemirepError, match="DOCTYPE"):
        read_layer(Source(path))


def test_sql_in_a_geopackage_is_not_run(tmp_path, address):
    with closing(sqlite3.connect(path := write_layer(tmp_path / "r.gpkg", [REGION]))) as database:
        database.execute(f"CREATE VIEW v AS SELECT gdal_get_pixel_value('/vsicurl/{address}', 1, 'pixel', 0, 0)")
    assert len(read_layer(Source(path)).geometries) == 1
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("INSERT INTO gpkg_geometry_columns VALUES ('v', 'geom', 'POLYGON', 4326, 0, 0)")
    with pytest.raises(SemirepError, match="view"):
        read_layer(Source(path))


@pytest.mark.slow
def test_no_task_opens_a_connection(tmp_path, address):
    """Python reports and stops each of its own; a C library would go to the proxy, which is our listener."""
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\n"
        "def hook(event, arguments):\n"
        "    outgoing = event in ('socket.connect', 'socket.getaddrinfo')\n"
        "    if outgoing and os.environ['OWN_PORT'] not in str(arguments[:2]):\n"
        "        print(arguments, file=open(os.environ['CONNECTIONS'], 'a'))\n"
        "        raise OSError('refused by the test')\n"
        "sys.addaudithook(hook)\n"
    )
    env = {
        "PYTHONPATH": str(tmp_path),
        "CONNECTIONS": str(tmp_path / "connections"),
        "OWN_PORT": str(port := free_port()),
    }
    env |= dict.fromkeys(("http_proxy", "https_proxy", "HTTPS_PROXY"), address) | {"no_proxy": "", "NO_PROXY": ""}
    region = write_layer(tmp_path / "r.gpkg", [REGION], "EPSG:23030")
    spawned(tmp_path, "problem=murcia", f"problem.region={region}", SMALL[0], env=env | {"PROJ_NETWORK": "ON"})
    spawned(tmp_path, "task=compare", env=env)
    spawned(tmp_path, "task=sync", env=env)
    with started(tmp_path, "task=ui", f"task.port={port}", env=env) as server:
        assert "http://127.0.0.1" in server.stdout.readline()
    assert not (tmp_path / "connections").exists()


def test_sizes_past_the_limits(tmp_path, monkeypatch):
    with (path := tmp_path / "huge.json").open("wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(SemirepError, match="the limit is 300 MB"):
        semirep.read_instance(path)

    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(path := tmp_path / "far.xlsx")
    with pytest.raises(SemirepError, match="more cells than the limit"):
        read_towns(Source(path), Hints())

    with zipfile.ZipFile(path := tmp_path / "far.ods", "w") as archive:
        row = '<table:table-row table:number-rows-repeated="900000">'
        cell = '<table:table-cell table:number-columns-repeated="900" office:value-type="float"/>'
        archive.writestr("content.xml", f"<table:table>{row}{cell}</table:table-row></table:table>")
    with pytest.raises(SemirepError, match="more cells than the limit"):
        read_towns(Source(path), Hints())

    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    with zipfile.ZipFile(path := workbook(tmp_path / "bomb.xlsx", {"a": [[1]]}), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(200_000))
    with pytest.raises(SemirepError, match="when unpacked"):
        read_towns(Source(path), Hints())


def test_new_formats_past_the_limits(monkeypatch):
    awkward = CASES / "awkward"
    monkeypatch.setattr(limits, "TABLE_ROWS", 5)
    for name in ("towns.parquet", "towns.fgb", "towns.gdb", "towns.kmz"):
        with pytest.raises(SemirepError, match="than the limit of 5"):
            read_layer(Source(awkward / name))
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    for name in ("towns.gdb", "towns.kmz"):
        with pytest.raises(SemirepError, match="the limit is"):
            read_layer(Source(awkward / name))


@pytest.mark.parametrize("suffix", [".geojson", ".shp", ".gpkg", ".kml", ".fgb"])
def test_vertices_past_the_limit(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(limits, "VERTICES", 100)
    with pytest.raises(SemirepError, match="vertices"):
        read_layer(Source(write_layer(tmp_path / f"r{suffix}", [REGION])))


def test_cities_past_the_limit(tmp_path, monkeypatch):
    semirep.write_instance(semirep.random_instance(11), path := tmp_path / "i.json")
    (table := tmp_path / "t.csv").write_text("lon,lat,pop\n" + "1,2,3\n" * 11)
    monkeypatch.setattr(limits, "CITIES", 10)
    with pytest.raises(SemirepError, match="more cities than the limit"):
        semirep.read_instance(path)
    with pytest.raises(SemirepError, match="number of towns must be at most 10"):
        read_towns(Source(table), Hints())
    path.write_text(json.dumps({"name": "[" * 99, "format": 7}))  # brackets in a text are no nesting
    with pytest.raises(SemirepError, match="format 7"):
        semirep.read_instance(path)
