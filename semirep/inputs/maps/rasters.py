"""The cells of a GeoTIFF that break a rule, as a polygon on the plane. It needs rasterio, the extra `terrain`."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, first_line
from semirep.inputs.files.source import RasterRule, Source
from semirep.inputs.maps.crs import System, system_for
from semirep.inputs.maps.shapes import MARGIN_KM
from semirep.jit import Flags, Floats
from semirep.model.projection import Projection

SUFFIXES = (".tif", ".tiff", ".geotiff")
# Neither a file beside it nor any other is looked at.
_ALONE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "GDAL_GEOREF_SOURCES": "INTERNAL"}


@dataclass(frozen=True, eq=False)
class Window:
    """The cells around the region. Those with no data hold NaN."""

    values: Floats
    transform: Any
    """From a column and a row to the raster's coordinates."""
    system: System

    def lonlat(self, cells: Floats) -> Floats:
        return self.system.unchecked_wgs84(_transformed(self.transform, cells))


def forbidden_by_rule(
    source: Source, region: shapely.Geometry, projection: Projection
) -> tuple[shapely.Geometry, list[str]]:
    """The land that the rule forbids, and what is to be said of the raster."""
    rule = source.rule
    if rule == RasterRule():
        raise SemirepError("a raster needs a rule beside its path: slope_above, above, below or classes")
    window, notes = _read_window(source, region, projection)
    values = window.values
    broken, unknown = np.isin(values, rule.classes or []), np.isnan(values)
    if rule.above is not None:
        broken |= values > rule.above
    if rule.below is not None:
        broken |= values < rule.below
    if rule.slope_above is not None:
        slope = _slope(window)
        broken, unknown = broken | (slope > rule.slope_above), unknown | np.isnan(slope)
    uncovered = region.difference(_outline(~unknown | broken, window, projection)).area
    if uncovered > 0.999 * region.area:
        raise SemirepError("it has no data in the region: check that it covers this area")
    if uncovered > 1e-6 * region.area:
        start = "warning: " if uncovered > 0.05 * region.area else ""
        notes.append(f"{start}it has no data for {uncovered:,.2f} km² of the region, which stay allowed")
    else:
        notes.append("it has data for all of the region")
    forbidden = _outline(broken & _near(region, window, projection), window, projection)
    return forbidden.buffer(MARGIN_KM, join_style="mitre"), notes


def _read_window(source: Source, region: shapely.Geometry, projection: Projection) -> tuple[Window, list[str]]:
    try:
        import rasterio
    except ImportError:
        raise SemirepError("a raster needs rasterio: install semirep with the extra [terrain]") from None
    if not source.path.is_file():
        raise SemirepError("no such file")
    try:
        with warnings.catch_warnings(), rasterio.Env(**_ALONE):
            warnings.simplefilter("ignore")
            with rasterio.open(source.path.absolute(), driver="GTiff") as raster:
                return _window_of(raster, source, region, projection)
    except rasterio.errors.RasterioError as error:
        raise SemirepError(
            f"it is no GeoTIFF, or is cut off ({first_line(error)}): download or save it again"
        ) from None


def _window_of(
    raster: Any, source: Source, region: shapely.Geometry, projection: Projection
) -> tuple[Window, list[str]]:
    if raster.transform.is_identity or not (raster.crs or source.crs or source.shared_crs):
        raise SemirepError("it has no coordinate system: save it as a GeoTIFF with one, or give a crs beside its path")
    if raster.count > 1:
        raise SemirepError(f"it has {raster.count} bands, as a picture does: save the one with the values by itself")
    declared = raster.crs and (f"EPSG:{code}" if (code := raster.crs.to_epsg(90)) else raster.crs.to_wkt())
    system, notes = system_for(source, declared or None, in_degrees=max(map(abs, raster.bounds)) <= 360)
    box = region.envelope
    outline = system.from_wgs84(projection.to_degrees(shapely.get_coordinates(box.segmentize(box.length / 200))))
    cells = _transformed(~raster.transform, outline)
    size = (raster.width, raster.height)
    # Two more cells give the slope its neighbours.
    first = np.clip(np.floor(np.nan_to_num(cells.min(axis=0))) - 2, 0, size).astype(int)
    last = np.clip(np.ceil(np.nan_to_num(cells.max(axis=0))) + 2, 0, size).astype(int)
    if (last - first < 2).any():
        raise SemirepError("it does not cover the region: check that it is of this area, and its coordinate system")
    if (count := math.prod((last - first).tolist())) > limits.RASTER_CELLS:
        raise SemirepError(
            f"the region takes {count:,} of its cells, and the limit is {limits.RASTER_CELLS:,}: resample it"
        )
    spans = ((first[1], last[1]), (first[0], last[0]))
    values = (
        raster.read(1, window=spans, masked=True).astype(float).filled(np.nan) * raster.scales[0] + raster.offsets[0]
    )
    values[~(np.abs(values) < 1e30) | (values == -32768) | (values == -9999)] = np.nan  # voids that it does not declare
    whole, (left, top) = raster.transform, _transformed(raster.transform, first[None]).ravel().tolist()
    window = Window(values, type(whole)(whole.a, whole.b, left, whole.d, whole.e, top), system)
    return window, notes + system.doubts(outline, source.crs_key)


def _near(region: shapely.Geometry, window: Window, projection: Projection) -> Flags:
    """The cells that touch the region or lie just beside it."""
    from rasterio.features import rasterize

    def to_cells(points: Floats) -> Floats:
        return _transformed(~window.transform, window.system.from_wgs84(projection.to_degrees(points)))

    size = region.envelope.length
    outline = shapely.transform(region.simplify(size / 4000).buffer(size / 1000).segmentize(size / 400), to_cells)
    near: Flags = rasterize([outline], window.values.shape, all_touched=True, dtype="uint8") > 0
    return near


def _slope(window: Window) -> Floats:
    """In degrees, by Horn's method, with heights in metres. On the ground a cell's sides differ, and change by row."""
    import pyproj

    rows, columns = window.values.shape
    middles = np.column_stack([np.full(rows, columns / 2), np.arange(rows) + 0.5])
    width, height = (
        pyproj.Geod(ellps="WGS84").inv(*window.lonlat(middles - step).T, *window.lonlat(middles + step).T)[2][:, None]
        for step in np.array([(0.5, 0), (0, 0.5)])
    )
    padded = np.pad(window.values, 1, "reflect", reflect_type="odd")
    across, down = padded[:, 2:] - padded[:, :-2], padded[2:] - padded[:-2]
    east = (across[:-2] + 2 * across[1:-1] + across[2:]) / (8 * width)
    south = (down[:, :-2] + 2 * down[:, 1:-1] + down[:, 2:]) / (8 * height)
    slope: Floats = np.degrees(np.arctan(np.hypot(east, south)))
    return slope


def _outline(cells: Flags, window: Window, projection: Projection) -> shapely.Geometry:
    from rasterio.features import shapes

    polygons, vertices = [], 0
    for found, _ in shapes(cells.astype(np.uint8), mask=cells) if cells.any() else ():
        shell, *holes = map(np.array, found["coordinates"])
        polygons.append(shapely.Polygon(shell, holes))
        if (vertices := vertices + len(shell) + sum(map(len, holes))) > limits.VERTICES:
            raise SemirepError(f"its rule gives more vertices than the limit of {limits.VERTICES:,}: resample it")
    cell_km = float(np.hypot(*np.diff(projection.to_km(window.lonlat(np.array([(0.0, 0), (1, 1)]))), axis=0)[0]))
    in_steps = shapely.MultiPolygon(polygons).segmentize(max(0.5 / cell_km, 0.1))
    flat = shapely.transform(in_steps, lambda points: projection.to_km(window.lonlat(points)))
    return flat if flat.is_valid else shapely.make_valid(flat, method="structure", keep_collapsed=False)


def _transformed(affine: Any, points: Floats) -> Floats:
    """Written out, as the versions of `affine` disagree on the operator."""
    x, y = points.T
    return np.column_stack([affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f])
