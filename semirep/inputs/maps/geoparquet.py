"""GeoParquet, and Parquet with its own geometry type."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from semirep.errors import SemirepError, first_line
from semirep.inputs.files import parquet
from semirep.inputs.files.features import Features, check_geometry_bytes

_LONGITUDE_AND_LATITUDE = "OGC:CRS84"


def has_geometry(path: Path) -> bool:
    with parquet.opened(path) as file:
        return _geometry_column(file) is not None


def read_geoparquet(path: Path) -> Features:
    with parquet.opened(path) as file:
        if (found := _geometry_column(file)) is None:
            raise SemirepError("it is a plain table with no shapes, and a map layer is needed here")
        geometry, about = found
        columns = parquet.read_columns(path, file, also=geometry)
        try:
            shapes = _geometries(columns.pop(geometry), about["encoding"])
        except shapely.errors.ShapelyError as error:
            raise SemirepError(f"it is not readable Parquet: {first_line(error)}") from None
        if about.get("edges", "planar") != "planar":
            shapes = [shape and _along_great_circles(shape) for shape in shapes]
        attributes = [{name: values[row] for name, values in columns.items()} for row in range(len(shapes))]
        return Features(path.stem, shapes, attributes, _crs(about))


def _geometry_column(file: Any) -> tuple[str, dict[str, Any]] | None:
    """Return its name, and what GeoParquet's metadata say of it."""
    if b"geo" in (metadata := file.schema_arrow.metadata or {}):
        about = json.loads(metadata[b"geo"])
        return about["primary_column"], dict(about["columns"][about["primary_column"]])
    for column in map(file.schema.column, range(len(file.schema))):
        kind = json.loads(column.logical_type.to_json())
        if kind.get("Type") in ("Geometry", "Geography"):
            crs = kind.get("crs") or _LONGITUDE_AND_LATITUDE
            if isinstance(crs, str) and crs.startswith("projjson:"):
                crs = metadata[crs.removeprefix("projjson:").encode()].decode()
            if isinstance(crs, str):
                crs = json.loads(crs) if crs.startswith("{") else crs.replace("srid:", "EPSG:")
            return column.name, {"encoding": "WKB", "crs": crs, "edges": "planar" if kind["Type"] == "Geometry" else ""}
    return None


def _geometries(shapes: list[Any], encoding: str) -> list[shapely.Geometry | None]:
    if encoding == "point":
        return [shapely.Point(shape["x"], shape["y"]) if shape else None for shape in shapes]
    if encoding != "WKB":
        raise SemirepError(f"its geometry is stored as GeoArrow {encoding}: save it with the usual WKB")
    check_geometry_bytes(sum(len(shape or b"") for shape in shapes))
    return list(shapely.force_2d(shapely.from_wkb(shapes, on_invalid="fix")))


def _along_great_circles(shape: shapely.Geometry) -> shapely.Geometry:
    """Return the shape with points along its long edges, which the file says are shortest ways on the globe."""
    import pyproj

    if hasattr(shape, "geoms"):
        return type(shape)([_along_great_circles(part) for part in shape.geoms])
    if shape.geom_type == "Polygon":
        return shapely.Polygon(_along_great_circles(shape.exterior), list(map(_along_great_circles, shape.interiors)))
    points = shapely.get_coordinates(shape)
    if len(points) < 2 or not (np.abs(points) <= (360, 90)).all():
        return shape
    globe, filled = pyproj.Geod(ellps="sphere"), [points[0].tolist()]
    for end in points[1:].tolist():
        if steps := min(int(globe.inv(*filled[-1], *end)[2] // 2000), 500):
            filled += globe.npts(filled[-1][0], filled[-1][1], end[0], end[1], steps)
        filled.append(end)
    return type(shape)(filled)


def _crs(about: dict[str, Any]) -> str | None:
    """Return the declared CRS. A missing entry means longitude and latitude, and a null one means unknown."""
    crs = about.get("crs", _LONGITUDE_AND_LATITUDE)
    if not isinstance(crs, dict):
        return None if crs is None else str(crs)
    if isinstance(code := crs.get("id"), dict):
        return f"{code['authority']}:{code['code']}"
    import pyproj

    try:
        return pyproj.CRS.from_json_dict(crs).to_wkt()  # which `System` then checks for the names of files
    except pyproj.exceptions.CRSError:
        raise SemirepError("its CRS is unknown: save it with an EPSG code") from None
