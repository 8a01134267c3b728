"""Shapefile, GeoPackage, KML, FlatGeobuf and File Geodatabase through pyogrio.

GDAL chooses its driver by a file's content, and some drivers open other files or addresses. So it is only given
copies whose content is of a format that we name.
"""

import re
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Any

import shapely

from semirep import limits
from semirep.errors import SemirepError, brief, first_line
from semirep.inputs.files.decoding import decode_cells
from semirep.inputs.files.features import Features, check_geometry_bytes
from semirep.inputs.files.limited_reading import check_size, chunks, existing, open_zip, unpacked
from semirep.inputs.files.other_formats import what_a_zip_holds
from semirep.inputs.maps.kml import kml, zipped_kml
from semirep.notices import Notice, warnings_in

_GDB_FILE = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]", re.IGNORECASE)
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_with_gdal(path: Path, layer: str | None, encoding: str | None, encoding_key: str) -> list[Features]:
    """Return the features of the named layer, or of all layers. The encoding applies only to Shapefiles."""
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pyogrio.raw

        notes: list[str] = []
        try:
            copies = _PREPARE[path.suffix.lower()](path, Path(scratch), notes)
            found = [(copy, name) for copy in copies for name, kind in pyogrio.list_layers(copy) if kind is not None]
            if not found:
                reasons = "".join(f"; {notice.message}" for notice in warnings_in(notes))
                raise SemirepError(f"it holds no layer of shapes{reasons}")
            if layer is not None and layer not in [name for _, name in found]:
                raise SemirepError(f"it has no layer {brief(layer)}, only {', '.join(name for _, name in found)}")
            chosen = [_read(copy, name, encoding, encoding_key) for copy, name in found if layer in (None, name)]
            return [*chosen, Features("", [], [], None, tuple(notes))]
        except SemirepError:
            raise
        except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
            raise SemirepError(f"it cannot be read: {first_line(error).replace(scratch, '')}") from None


def _read(copy: Path, layer: str, encoding: str | None, encoding_key: str) -> Features:
    import pyogrio.raw

    declared = pyogrio.read_info(copy, layer=layer, encoding="ISO-8859-1" if copy.suffix == ".shp" else None)[
        "features"
    ]
    if declared > limits.TABLE_ROWS:
        raise SemirepError(f"it has more features than the limit of {limits.TABLE_ROWS:,}")
    as_bytes = copy.suffix == ".shp" and (encoding or not _states_encoding(copy))
    meta, _, wkb, fields = pyogrio.raw.read(
        copy, layer=layer, force_2d=True, datetime_as_string=True, encoding="ISO-8859-1" if as_bytes else None
    )
    names, columns, notes = list(meta["fields"]), [field.tolist() for field in fields], list[str]()
    if as_bytes:
        (names, *columns), page = decode_cells([names, *columns], encoding, encoding_key)
        notes += [f"its text is read in the encoding {page} (to change it, set {encoding_key})"] if page else []
    attributes = [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
    crs = None if "Undefined" in (meta["crs"] or "Undefined")[:40] else meta["crs"]
    geometries = [] if wkb is None else list(shapely.from_wkb(wkb, on_invalid="fix"))
    if copy.suffix == ".fgb" and len(geometries) < declared:
        raise SemirepError(f"it is cut short: it holds {len(geometries):,} of its {declared:,} features")
    return Features(layer, geometries, attributes or [dict[str, Any]()] * len(geometries), crs, tuple(notes))


def _states_encoding(shape: Path) -> bool:
    """Return whether a .cpg file or the .dbf header states the encoding. Code 87 only means "Windows' default"."""
    table, stated = shape.with_suffix(".dbf"), shape.with_suffix(".cpg")
    if not table.exists() or (stated.exists() and stated.read_bytes().strip()):
        return True
    return next(chunks(table), b"")[29:30] not in (b"\x00", b"\x57")


def _write(target: Path, content: Iterator[bytes]) -> None:
    with target.open("wb") as stream:
        stream.writelines(content)


def _shapefile(path: Path, scratch: Path, notes: list[str]) -> list[Path]:
    """Copy a Shapefile's parts, whatever their letter case. An exact match is copied last, and so wins."""
    check_geometry_bytes(existing(path).stat().st_size)
    for part in sorted(path.parent.iterdir(), key=lambda part: part.stem == path.stem):
        if part.stem.casefold() == path.stem.casefold() and part.suffix.lower() in _SHAPEFILE_PARTS:
            _write(scratch / f"layer{part.suffix.lower()}", chunks(part))
    return [_checked_shapefile(scratch / "layer.shp", notes)]


def _zipped(path: Path, scratch: Path, notes: list[str]) -> list[Path]:
    with open_zip(path) as archive:
        tables = [name for name in archive.namelist() if _GDB_FILE.fullmatch(PurePosixPath(name).name)]
        if not tables:
            return _zipped_shapefiles(path, scratch, notes)
        if len({PurePosixPath(name).parent for name in tables}) > 1:
            raise SemirepError("the zip file holds several File Geodatabases: unpack it, and name one")
        return _copied_geodatabase(
            ((PurePosixPath(name).name, unpacked(path, archive, name)) for name in tables), scratch
        )


def _geodatabase(path: Path, scratch: Path, notes: list[str]) -> list[Path]:
    if not path.is_dir():
        raise SemirepError("a File Geodatabase must be a folder, but this is not one")
    tables = [part for part in path.iterdir() if _GDB_FILE.fullmatch(part.name) and not part.is_symlink()]
    check_size(path, sum(part.stat().st_size for part in tables))
    return _copied_geodatabase(((part.name, chunks(part)) for part in tables), scratch)


def _copied_geodatabase(tables: Iterator[tuple[str, Iterator[bytes]]], scratch: Path) -> list[Path]:
    (folder := scratch / "layers.gdb").mkdir()
    for name, content in tables:
        _write(folder / name.lower(), content)
    if not (folder / "a00000001.gdbtable").exists():
        raise SemirepError("it is not a File Geodatabase")
    return [folder]


def _flatgeobuf(path: Path, scratch: Path, notes: list[str]) -> list[Path]:
    content = chunks(path)
    first = next(content, b"")
    if not first.startswith(b"fgb\x03fgb"):
        raise SemirepError("it is not FlatGeobuf")
    # The eighth byte is a minor version. As a zero, it ends the text in which other drivers look for their own.
    _write(copy := scratch / "layer.fgb", chain([first[:7], b"\0", first[8:]], content))
    return [copy]


def _zipped_shapefiles(path: Path, scratch: Path, notes: list[str]) -> list[Path]:
    """Members are written under plain names, so none can land outside the scratch folder."""
    with open_zip(path) as archive:
        members = {PurePosixPath(each.filename.replace("\\", "/")): each for each in archive.infolist()}
        shapes = [name for name in members if name.suffix.lower() == ".shp" and not name.name.startswith("._")]
        if not shapes:
            raise SemirepError(f"the zip file holds no Shapefile, but {what_a_zip_holds(path)}: unpack it first")
        check_geometry_bytes(sum(members[shape].file_size for shape in shapes))
        sources = []
        for number, shape in enumerate(shapes):
            (folder := scratch / str(number)).mkdir()
            stem = "".join(letter if letter.isalnum() or letter in " -" else "_" for letter in shape.stem)[:80]
            for name, member in members.items():
                if (name.parent, name.stem.casefold()) == (
                    shape.parent,
                    shape.stem.casefold(),
                ) and name.suffix.lower() in _SHAPEFILE_PARTS:
                    _write(folder / (stem + name.suffix.lower()), unpacked(path, archive, member.filename))
            sources.append(_checked_shapefile(folder / f"{stem}.shp", notes))
    return sources


def _checked_shapefile(path: Path, notes: list[str]) -> Path:
    if not next(chunks(path), b"").startswith(b"\x00\x00\x27\x0a"):
        raise SemirepError("it is not a Shapefile")
    if not path.with_suffix(".shx").exists():
        raise SemirepError("the .shx file that belongs to the Shapefile is missing")
    if (prj := path.with_suffix(".prj")).exists() and not prj.read_bytes().rstrip(b"\0 \t\r\n").endswith(b"]"):
        prj.unlink()
        notes.append(Notice.doubt("its .prj file is not WKT, and was not read"))
    return path


def _geopackage(path: Path, scratch: Path, notes: list[str]) -> list[Path]:
    """Copy a GeoPackage without its views and virtual tables, whose SQL could make GDAL read other files."""
    copy = scratch / "layers.gpkg"
    _write(copy, chunks(path))
    if (journal := path.with_name(path.name + "-wal")).is_file():  # edits that a running GIS has saved
        _write(scratch / "layers.gpkg-wal", chunks(journal))
    try:
        with closing(sqlite3.connect(copy)) as database:
            _remove_views(database)
            size = 0
            for names in database.execute("SELECT column_name, table_name FROM gpkg_geometry_columns").fetchall():
                column, table = (str(name).replace('"', '""') for name in names)
                size += database.execute(f'SELECT total(length("{column}")) FROM "{table}"').fetchone()[0]
    except sqlite3.Error as error:
        raise SemirepError(f"it is not a GeoPackage: {error}") from None
    check_geometry_bytes(size)
    return [copy]


def _remove_views(database: sqlite3.Connection) -> None:
    unsafe = []
    for kind, name, sql in database.execute("SELECT type, name, upper(sql) FROM sqlite_master").fetchall():
        start = str(sql).split("(")[0].split()
        if kind in ("view", "trigger") or (kind == "table" and "VIRTUAL" in start and not start[-1].endswith("RTREE")):
            unsafe.append(name)
    database.execute("PRAGMA writable_schema = ON")
    database.executemany("DELETE FROM sqlite_master WHERE name = ?", [(name,) for name in unsafe])
    database.commit()
    database.execute("PRAGMA writable_schema = RESET")
    for (layer,) in database.execute("SELECT table_name FROM gpkg_geometry_columns").fetchall():
        if str(layer).casefold() in map(str.casefold, unsafe):
            raise SemirepError(f"its layer {brief(layer)} is a view: export it to a plain GeoPackage")


_PREPARE = {
    ".shp": _shapefile,
    ".zip": _zipped,
    ".gpkg": _geopackage,
    ".kml": kml,
    ".kmz": zipped_kml,
    ".fgb": _flatgeobuf,
    ".gdb": _geodatabase,
}
GDAL_SUFFIXES = tuple(_PREPARE)
