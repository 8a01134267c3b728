"""GeoParquet through PyArrow, from an open file, so that it can name no other."""

import json
from pathlib import Path
from typing import Any

import shapely

from semirep import limits
from semirep.errors import SemirepError, first_line
from semirep.inputs.files.features import Features, check_geometry_bytes
from semirep.inputs.files.limited_reading import check_size, existing


def read_geoparquet(path: Path) -> Features:
    import pyarrow
    import pyarrow.parquet

    try:
        with existing(path).open("rb") as stream:
            file = pyarrow.parquet.ParquetFile(stream)
            geometry, about = _geometry_column(file.schema_arrow.metadata or {})
            names = [each.name for each in file.schema_arrow if each.name == geometry or not each.type.num_fields]
            _check_extent(path, file.metadata, len(names))
            attributes: list[dict[str, Any]] = []
            size = 0
            # A small file can repeat one long value in every row, so its size is counted as it is unpacked.
            for batch in file.iter_batches(batch_size=64, columns=names, use_threads=False):
                check_size(path, size := size + batch.nbytes, " when unpacked")
                attributes += batch.to_pylist()
        shapes = [row.pop(geometry) for row in attributes]
        return Features(path.stem, _geometries(shapes, about["encoding"]), attributes, _crs(about))
    except SemirepError:
        raise
    except (
        pyarrow.ArrowException,
        shapely.errors.ShapelyError,
        OSError,
        ValueError,
        LookupError,
        TypeError,
        OverflowError,
    ) as error:
        raise SemirepError(f"it is not readable GeoParquet: {first_line(error)}") from None


def _geometry_column(metadata: dict[bytes, bytes]) -> tuple[str, dict[str, Any]]:
    if b"geo" not in metadata:
        raise SemirepError("it is Parquet without geometry, which semirep does not read: save it as CSV")
    about = json.loads(metadata[b"geo"])
    return about["primary_column"], dict(about["columns"][about["primary_column"]])


def _check_extent(path: Path, metadata: Any, columns: int) -> None:
    if metadata.num_rows > limits.TABLE_ROWS:
        raise SemirepError(f"it has more rows than the limit of {limits.TABLE_ROWS:,}")
    if metadata.num_rows * columns > limits.SHEET_CELLS:
        raise SemirepError("it has more cells than the limit: delete the columns and rows that are not needed")
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    check_size(path, sum(group.total_byte_size for group in groups), " when unpacked")


def _geometries(shapes: list[Any], encoding: str) -> list[shapely.Geometry | None]:
    if encoding == "point":
        return [shapely.Point(shape["x"], shape["y"]) if shape else None for shape in shapes]
    if encoding != "WKB":
        raise SemirepError(f"its geometry is stored as GeoArrow {encoding}: save it with the usual WKB")
    check_geometry_bytes(sum(len(shape or b"") for shape in shapes))
    return list(shapely.force_2d(shapely.from_wkb(shapes, on_invalid="fix")))


def _crs(about: dict[str, Any]) -> str | None:
    """With no entry it is longitude and latitude; with an empty one, unknown."""
    crs = about.get("crs", "OGC:CRS84")
    if not isinstance(crs, dict):
        return None if crs is None else str(crs)
    if isinstance(code := crs.get("id"), dict):
        return f"{code['authority']}:{code['code']}"
    import pyproj

    try:
        return pyproj.CRS.from_json_dict(crs).to_wkt()  # which `System` then checks for the names of files
    except pyproj.exceptions.CRSError:
        raise SemirepError("its CRS is unknown: save it with an EPSG code") from None
