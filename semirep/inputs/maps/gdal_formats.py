"""Shapefile, GeoPackage and KML through pyogrio.

GDAL chooses its driver by a file's content, and some drivers open other files or addresses. So it is only given
files whose content is of a format that we name.
"""

import sqlite3
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple
from xml.etree import ElementTree

import shapely

from semirep import limits
from semirep.errors import SemirepError, brief, first_line
from semirep.inputs.limited_reading import check_size, chunks, existing, open_zip, unpacked

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_KML_TAGS = frozenset(
    [
        "kml",
        "Document",
        "Folder",
        "Placemark",
        "name",
        "description",
        "ExtendedData",
        "Data",
        "value",
        "Schema",
        "SimpleField",
        "SchemaData",
        "SimpleData",
        "Point",
        "LineString",
        "LinearRing",
        "Polygon",
        "MultiGeometry",
        "outerBoundaryIs",
        "innerBoundaryIs",
        "coordinates",
    ]
)
# A vertex takes at most 32 bytes, and a small polygon as much again for its record.
_MOST_GEOMETRY_BYTES = 40 * limits.VERTICES


class Features(NamedTuple):
    layer: str
    geometries: list[shapely.Geometry | None]
    attributes: list[dict[str, Any]]
    crs: str | None


def read_with_gdal(path: Path, layer: str | None) -> list[Features]:
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pyogrio.raw

        prepare = {".shp": _shapefile, ".zip": _zipped_shapefiles, ".gpkg": _geopackage, ".kml": _kml}
        try:
            found = [
                (source, name)
                for source in prepare[path.suffix.lower()](existing(path), Path(scratch))
                for name, kind in pyogrio.list_layers(source)
                if kind is not None
            ]
            if layer is not None and layer not in [name for _, name in found]:
                raise SemirepError(f"it has no layer {brief(layer)}, only {', '.join(name for _, name in found)}")
            return [_read(source, name) for source, name in found if layer in (None, name)]
        except SemirepError:
            raise
        except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
            raise SemirepError(f"it cannot be read: {first_line(error).replace(scratch, '')}") from None


def _read(source: Path, layer: str) -> Features:
    import pyogrio.raw

    meta, _, wkb, fields = pyogrio.raw.read(source, layer=layer, force_2d=True, datetime_as_string=True)
    columns = [field.tolist() for field in fields]
    attributes = [dict(zip(meta["fields"], row, strict=True)) for row in zip(*columns, strict=True)]
    crs = None if "Undefined" in (meta["crs"] or "Undefined")[:40] else meta["crs"]
    return Features(
        layer, list(shapely.from_wkb(wkb, on_invalid="fix")), attributes or [dict[str, Any]()] * len(wkb), crs
    )


def _write(target: Path, content: Iterator[bytes]) -> None:
    with target.open("wb") as stream:
        stream.writelines(content)


def _check_geometry_bytes(size: int) -> None:
    if size > _MOST_GEOMETRY_BYTES:
        raise SemirepError(f"it has more vertices than the limit of {limits.VERTICES:,}: clip or simplify it")


def _shapefile(path: Path, scratch: Path) -> list[Path]:
    _check_geometry_bytes(path.stat().st_size)
    for part in path.parent.iterdir():
        if part.stem == path.stem and part.suffix.lower() in _SHAPEFILE_PARTS:
            _write(scratch / f"layer{part.suffix.lower()}", chunks(part))
    return [_checked_shapefile(scratch / "layer.shp")]


def _zipped_shapefiles(path: Path, scratch: Path) -> list[Path]:
    """Members are written under plain names, so none can land outside the scratch folder."""
    with open_zip(path) as archive:
        members = {PurePosixPath(each.filename.replace("\\", "/")): each for each in archive.infolist()}
        shapes = [name for name in members if name.suffix.lower() == ".shp" and not name.name.startswith("._")]
        if not shapes:
            raise SemirepError("the zip file holds no Shapefile")
        _check_geometry_bytes(sum(members[shape].file_size for shape in shapes))
        sources = []
        for number, shape in enumerate(shapes):
            (folder := scratch / str(number)).mkdir()
            stem = "".join(letter if letter.isalnum() or letter in " -" else "_" for letter in shape.stem)[:80]
            for name, member in members.items():
                if (name.parent, name.stem) == (shape.parent, shape.stem) and name.suffix.lower() in _SHAPEFILE_PARTS:
                    _write(folder / (stem + name.suffix.lower()), unpacked(path, archive, member.filename))
            sources.append(_checked_shapefile(folder / f"{stem}.shp"))
    return sources


def _checked_shapefile(path: Path) -> Path:
    if not next(chunks(path), b"").startswith(b"\x00\x00\x27\x0a"):
        raise SemirepError("it is not a Shapefile")
    if not path.with_suffix(".shx").exists():
        raise SemirepError("the .shx file that belongs to the Shapefile is missing")
    if (prj := path.with_suffix(".prj")).exists() and not prj.read_bytes().rstrip(b"\0 \t\r\n").endswith(b"]"):
        prj.unlink()  # not WKT, so as good as none
    return path


def _geopackage(path: Path, scratch: Path) -> list[Path]:
    """Views and virtual tables hold SQL that GDAL would run, with functions that read other files."""
    copy = scratch / "layers.gpkg"
    _write(copy, chunks(path))
    if (journal := path.with_name(path.name + "-wal")).is_file():  # edits that a running GIS has saved
        _write(scratch / "layers.gpkg-wal", chunks(journal))
    try:
        with closing(sqlite3.connect(copy)) as database:
            for kind, name, sql in database.execute("SELECT type, name, upper(sql) FROM sqlite_master").fetchall():
                virtual = kind == "table" and "VIRTUAL" in sql.split("(")[0].split()
                if kind == "view" or (virtual and not sql.split("(")[0].split()[-1].endswith("RTREE")):
                    raise SemirepError(f"it holds the view {brief(name)}: export the layer to a plain GeoPackage")
            size = 0
            for names in database.execute("SELECT column_name, table_name FROM gpkg_geometry_columns").fetchall():
                column, table = (str(name).replace('"', '""') for name in names)
                size += database.execute(f'SELECT total(length("{column}")) FROM "{table}"').fetchone()[0]
    except sqlite3.Error as error:
        raise SemirepError(f"it is not a GeoPackage: {error}") from None
    _check_geometry_bytes(size)
    return [copy]


def _kml(path: Path, scratch: Path) -> list[Path]:
    """Written again with only the tags that hold features: no links, styles, comments or entities."""
    commas = 0
    for chunk in chunks(path):
        commas += chunk.count(b",")
        _check_geometry_bytes(20 * commas)
        if b"<!DOCTYPE" in chunk.replace(b"\0", b""):
            raise SemirepError("it is not KML: it has a DOCTYPE")
    try:
        root = ElementTree.parse(path).getroot()
    except (ElementTree.ParseError, LookupError) as error:
        raise SemirepError(f"it is not KML: {error}") from None
    if root.tag.rpartition("}")[2] != "kml":
        raise SemirepError("it is not KML")
    clean = _only_features(root, 0)
    clean.set("xmlns", "http://www.opengis.net/kml/2.2")
    ElementTree.ElementTree(clean).write(target := scratch / "layers.kml", "utf-8", xml_declaration=True)
    check_size(path, target.stat().st_size)
    return [target]


def _only_features(element: ElementTree.Element, depth: int) -> ElementTree.Element:
    if depth > limits.NESTING:
        raise SemirepError(f"it is nested deeper than the limit of {limits.NESTING} levels")
    kept = {key: value for key, value in element.items() if key in ("name", "type", "id")}
    if element.get("schemaUrl", "").startswith("#"):
        kept["schemaUrl"] = element.get("schemaUrl", "")
    clean = ElementTree.Element(element.tag.rpartition("}")[2], kept)
    clean.text = element.text
    clean.extend(_only_features(child, depth + 1) for child in element if child.tag.rpartition("}")[2] in _KML_TAGS)
    return clean
