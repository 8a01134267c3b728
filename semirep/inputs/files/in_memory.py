"""A DataFrame, a GeoDataFrame or Shapely geometry as what the readers take, without importing GeoPandas."""

from typing import Any

import shapely

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.inputs.files.features import Features
from semirep.inputs.files.source import InMemory


def in_memory(key: str, value: Any) -> InMemory:
    if isinstance(value, list) and value and all(isinstance(each, shapely.Geometry) for each in value):
        return InMemory(features=Features(key, value, [{} for _ in value], None))
    if isinstance(value, shapely.Geometry):
        is_points = shapely.get_dimensions(value) == 0 and not value.is_empty
        return in_memory(key, shapely.get_parts(value).tolist() if is_points else [value])
    is_layer = hasattr(type(value), "__geo_interface__") and hasattr(type(value), "geometry")
    if not is_layer and not hasattr(value, "itertuples"):
        raise SemirepError(
            f"{key} must be a path, a DataFrame, a GeoDataFrame or Shapely geometry, not a {type(value).__name__}"
        )
    check_number(f"the number of rows of {key}", len(value), high=limits.TABLE_ROWS)
    if key == "matrix" and not any(value.index.names) and value.index.dtype.kind == "O":
        value = value.rename_axis("town")  # the labels of its rows are the towns
    if not is_layer:
        return InMemory(rows=_rows(value))
    attributes: list[dict[str, Any]] = [{}] * len(value)
    if hasattr(value, "columns") and (len(value.columns) > 1 or any(value.index.names)):
        header, *rows = _rows(value.drop(columns=value.geometry.name))
        attributes = [dict(zip(header, row, strict=True)) for row in rows]
    crs = value.crs and (f"EPSG:{code}" if (code := value.crs.to_epsg()) else value.crs.to_wkt())
    return InMemory(features=Features(key, list(value.geometry), attributes, crs))


def _rows(frame: Any) -> list[list[Any]]:
    """Return a frame's header and rows. A named index becomes a column, a missing value "", and a geometry WKT."""
    if any(frame.index.names) and not set(frame.index.names) & set(frame.columns):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows = [[cell if isinstance(cell, str | int | float) else str(cell) for cell in row] for row in cells]
    return [[str(heading) for heading in frame.columns], *rows]
