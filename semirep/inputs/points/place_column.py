"""Both coordinates in one column: as WKT or GeoJSON, as a pair of numbers, or as the code of a grid's cell."""

import re
from itertools import accumulate
from typing import Any

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError
from semirep.inputs.points.grid_cells import is_cell_code, place_by_codes
from semirep.inputs.tables.numerals import degrees
from semirep.inputs.tables.table import Table
from semirep.inputs.tables.vocabulary import Role, plain

NO_COORDINATES = "no coordinates"
_GEOJSON = re.compile(r'\s*\{.*"coordinates"', re.DOTALL)
_WKT = re.compile(r"(?:SRID=(\d+);)?\s*((?:MULTI)?(?:POINT|POLYGON)\s*(?:Z|M|ZM)?\s*\(.*)", re.IGNORECASE | re.DOTALL)
# In this order, so that 52,1; 19,7 and 52,1 19,7 are not cut at a decimal comma.
_SEPARATORS = (r"\s*[;/]\s*", r",\s+", r"(?<=[NSEW])\s*,?\s*(?=\d)", r"\s+", ",")


def place_role(named: bool) -> Role:
    return Role(
        "place", "problem.columns.lat_lon", (), required=True, numeric=False, recognises=None if named else _is_place
    )


def _is_place(cell: Any) -> bool:
    if not isinstance(cell, str):
        return False
    if is_cell_code(cell) or _GEOJSON.match(cell):
        return True
    # Two whole numbers are more likely one with a space or a comma in it.
    pair = _pair(cell)
    return bool(_WKT.match(cell.strip())) or (pair is not None and all(re.search("[.,°]", part) for part in pair))


def _pair(cell: str) -> list[str] | None:
    for separator in _SEPARATORS:
        parts = re.split(separator, cell.strip().strip("()[]").strip())
        if len(parts) == 2 and all(
            any(degrees(part, axis, "E") is not None for axis in ("EW", "NS")) for part in parts
        ):
            return parts
    return None


def split_places(table: Table, order: str | None) -> str | None:
    """Give the table the roles x and y, from its column of places. Returns the CRS that the cells declare, if any.

    `order` is lat_lon or lon_lat, if the user has said.
    """
    blank = [not re.search(r"\d", text) for text in table.texts("place")]
    table.leave_out(np.array(blank, dtype=bool), NO_COORDINATES)
    texts, declared = table.texts("place"), None
    if not texts:
        raise SemirepError(f"no cell of column {table.headings['place']} holds coordinates")
    if is_cell_code(texts[0]):
        return place_by_codes(table)
    shapes = [_WKT.match(text) for text in texts]
    if _GEOJSON.match(texts[0]):
        pairs, order = _points_of_geojson(table), order or "lon_lat"
    elif any(shapes):
        table.require(np.array([shape is not None for shape in shapes]), "place", "is not WKT, unlike other cells")
        with np.errstate(all="ignore"):
            geometries = shapely.from_wkt([shape[2] for shape in shapes if shape], on_invalid="ignore")
        table.require(np.abs(shapely.bounds(geometries)).max(axis=1) < 1e12, "place", "is not valid WKT")
        pairs = shapely.get_coordinates(standing_points(geometries)).tolist()
        codes = {shape[1] for shape in shapes if shape}
        if len(codes) > 1:
            raise SemirepError(f"column {table.headings['place']} mixes coordinate systems")
        declared, order = next((f"EPSG:{code}" for code in codes if code), None), order or "lon_lat"
    else:
        found = [_pair(text) for text in texts]
        table.require(
            np.array([pair is not None for pair in found], dtype=bool), "place", "is not a pair of coordinates"
        )
        pairs = [pair for pair in found if pair]
        order = order or _order(table, pairs)
    for role, place in zip("xy", (0, 1) if order == "lon_lat" else (1, 0), strict=True):
        table.cells[role] = [pair[place] for pair in pairs]
    table.pair_order = order
    table.notes.append(
        f"in column {table.headings['place']} the {'longitude' if order == 'lon_lat' else 'latitude'} comes first"
    )
    return declared


def _points_of_geojson(table: Table) -> list[Any]:
    # GEOS would follow nesting without a limit.
    texts = [text if text.count("{") < 5 and _deepest(text) <= limits.NESTING else "" for text in table.texts("place")]
    geometries = shapely.from_geojson(texts, on_invalid="ignore")
    is_usable = (np.abs(shapely.bounds(geometries)).max(axis=1) < 1e12) & (shapely.get_dimensions(geometries) != 1)
    table.require(is_usable, "place", "is not a point or a polygon in GeoJSON")
    pairs: list[Any] = shapely.get_coordinates(standing_points(geometries)).tolist()
    return pairs


def _deepest(text: str) -> int:
    return max(accumulate(1 if mark == "[" else -1 for mark in re.findall(r"[][]", text)), default=0)


def _order(table: Table, pairs: list[list[str]]) -> str:
    """Return lat_lon or lon_lat, judging by the hemispheres or the size of the numbers, or else by the heading."""

    def fits(latitude: int) -> bool:
        values = [(degrees(pair[latitude], "NS"), degrees(pair[1 - latitude], "EW", "E")) for pair in pairs]
        return all(lat is not None and lon is not None and abs(lat) <= 90 for lat, lon in values)

    if fits(0) != fits(1):
        return "lat_lon" if fits(0) else "lon_lat"
    heading = plain(table.full_headings["place"])
    lat, lon = re.search("lat|breite", heading), re.search("lon|lng|la?e?nge", heading)
    if lat and lon:
        return "lat_lon" if lat.start() < lon.start() else "lon_lat"
    one, other = (table.advice(role, table.columns["place"]) for role in ("lat_lon", "lon_lat"))
    raise table.fault(
        "place", 0, f"may be in either order: add {one} if the latitude or northing is first, else {other}"
    )


def standing_points(geometries: Any) -> Any:
    """Return a point for each geometry: its centroid, or an inner point if a polygon's centroid lies outside it."""
    centres = shapely.centroid(geometries)
    astray = (shapely.get_dimensions(geometries) == 2) & ~shapely.intersects(geometries, centres)
    centres[astray] = shapely.point_on_surface(geometries[astray])
    return centres
