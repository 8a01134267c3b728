"""The part of a GeoTIFF around a region, with what the file declares. It needs rasterio, the extra `terrain`."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, first_line
from semirep.inputs.files.source import Source
from semirep.inputs.maps.crs import System, system_for
from semirep.inputs.maps.sidecars import AuxFile, position_beside
from semirep.jit import Floats
from semirep.model.projection import Projection

SUFFIXES = (".tif", ".tiff", ".geotiff")
# GDAL looks at no other file, as a raster can name any.
_ALONE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "GDAL_GEOREF_SOURCES": "INTERNAL"}
# These mean "no data" also where the file does not say so.
_USUAL_VOIDS = (-32768, -32767, -9999, -99999)
# These often do, but they can be real values too.
_LIKELY_VOIDS = (255, 65535, 32767, 2**31 - 1, 2**32 - 1, 9999, 99999, -99, -128, -999, -(2**31))


@dataclass(frozen=True, eq=False)
class Window:
    """A rectangle of cells. Those with no data hold NaN."""

    values: Floats
    transform: Any
    """The transform from a column and a row to the raster's coordinates."""
    system: System
    stored_as: np.dtype[Any]
    unit: str
    """The unit of the values, if the file declares one."""
    likely_voids: dict[float, int]
    """The values that would stand for a common code for no data, each with that code as it is stored."""

    @property
    def cell_sides(self) -> Floats:
        """The steps to the next column and to the next row, in the raster's coordinates."""
        return np.array([(self.transform.a, self.transform.d), (self.transform.b, self.transform.e)])

    def coordinates(self, cells: Floats) -> Floats:
        return _transformed(self.transform, cells)

    def lonlat(self, cells: Floats) -> Floats:
        return self.system.unchecked_wgs84(self.coordinates(cells))

    def cells_under(self, points: Floats, projection: Projection) -> Floats:
        """Return the column and the row of each point of the map, with their fractions."""
        return _transformed(~self.transform, _in_system(points, self.system, projection))

    def outlines_in_cells(self, shape: shapely.Geometry, projection: Projection) -> list[shapely.Geometry]:
        """Return a shape of the map in columns and rows, in two parts if the edge of the world runs through it."""
        return [
            shapely.transform(part, lambda points: _transformed(~self.transform, points))
            for part in _parts_in_system(shape, self.system, projection)
        ]


def is_raster(source: Source) -> bool:
    return source.path.suffix.lower() in SUFFIXES


def read_windows(source: Source, around: tuple[shapely.Geometry, Projection] | None) -> tuple[list[Window], list[str]]:
    """Return the cells around a shape on the map, or all of them, with notes on the file.

    There is no window if the raster misses the shape, and two if its own edge runs through it, as at longitude 180.
    """
    if source.layer or source.encoding or source.where:
        raise SemirepError("a raster takes no layer, encoding or where")
    with _opened(source.path) as raster:
        aux = AuxFile.beside(source.path)
        transform, notes = _transform_of(raster, source.path, aux)
        corners = _transformed(transform, np.array([(0.0, 0.0), (raster.width, raster.height)]))
        declared = raster.crs and (f"EPSG:{code}" if (code := raster.crs.to_epsg(90)) else raster.crs.to_wkt())
        if not (declared or source.crs or source.shared_crs):
            raise SemirepError(
                f"it has no coordinate system: give it one, with its EPSG number in the place of CODE, as in "
                f"{source.advice(crs='EPSG:CODE')}"
            )
        system, of_the_system = system_for(source, declared or None, in_degrees=np.abs(corners).max() <= 361)
        if around is None:
            return [_window(raster, aux, transform, system, np.array([(0, 0), raster.shape[::-1]]))], notes
        box, projection = around[0].envelope, around[1]
        parts = _parts_in_system(box.segmentize(box.length / 200), system, projection)
        outlines, windows = [shapely.get_coordinates(part) for part in parts], []
        for outline, turn in product(outlines, (0,) if system.projected else (0, -360, 360)):
            turned = type(transform)(
                transform.a, transform.b, transform.c + turn, transform.d, transform.e, transform.f
            )
            cells = np.nan_to_num(_transformed(~turned, outline))
            # Two more cells give the slope its neighbours.
            span = np.clip([np.floor(cells.min(axis=0)) - 2, np.ceil(cells.max(axis=0)) + 2], 0, raster.shape[::-1])
            if (span[1] > span[0]).all():
                windows.append(_window(raster, aux, turned, system, span.astype(int)))
        middle = outlines[0].mean(axis=0, keepdims=True)
        return windows, notes + of_the_system + (system.doubts(middle, source.crs_key) if windows else [])


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        import rasterio
    except ImportError:
        raise SemirepError("a raster needs rasterio: install semirep with the extra [terrain]") from None
    if not path.is_file():
        raise SemirepError("no such file")
    try:
        with warnings.catch_warnings(), rasterio.Env(**_ALONE):
            warnings.simplefilter("ignore")
            with rasterio.open(path.absolute(), driver="GTiff") as raster:
                if raster.count > 1:
                    raise SemirepError(f"it has {raster.count} bands: save the one with the values by itself")
                yield raster
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError) as error:
        raise SemirepError(
            f"it is not a GeoTIFF, or is cut off ({first_line(error)}): download or save it again"
        ) from None


def _transform_of(raster: Any, path: Path, aux: AuxFile) -> tuple[Any, list[str]]:
    """Return the raster's transform, with notes."""
    transform, notes = raster.transform, []
    if transform.is_identity:
        coefficients, name = position_beside(path, aux)
        transform = type(transform)(*coefficients)
        notes.append(f"its position was read from {name}")
    if not (np.isfinite(tuple(transform)).all() and 1e-30 < abs(transform.determinant) < 1e30):
        raise SemirepError("its cells have no usable size: save it again")
    return transform, notes


def _window(raster: Any, aux: AuxFile, transform: Any, system: System, span: Any) -> Window:
    """Read a rectangle of cells. `span` holds the first column and row, and those after the last."""
    if (count := math.prod((span[1] - span[0]).tolist())) > limits.RASTER_CELLS:
        raise SemirepError(
            f"the region covers {count:,} of its cells, and the limit is {limits.RASTER_CELLS:,}: resample it"
        )
    stored = raster.read(1, window=(tuple(span[:, 1].tolist()), tuple(span[:, 0].tolist())), masked=True)
    if stored.dtype.kind not in "iuf":
        raise SemirepError(f"its cells hold {stored.dtype}, not plain numbers")
    values, voids = stored.astype(float).filled(np.nan), list[float](_USUAL_VOIDS)
    if (void := aux.number("NoDataValue")) is not None and abs(void) < 1e30:
        voids.append(float(np.float32(void)) if stored.dtype == np.float32 else void)
    values[~(np.abs(values) < 1e30) | np.isin(values, voids)] = np.nan
    scale, offset = raster.scales[0], raster.offsets[0]
    if (scale, offset) == (1, 0):
        scale, offset = aux.number("Scale") or 1, aux.number("Offset") or 0
    if not (1e-30 < abs(scale) < 1e30 and abs(offset) < 1e30):
        raise SemirepError(f"its scale of {scale:g} and offset of {offset:g} cannot be used: save it again")
    is_scaled, codes = (scale, offset) != (1, 0), np.array(_LIKELY_VOIDS, dtype=float)
    if is_scaled:
        values, codes = (_scaled(each, scale, offset) for each in (values, codes))
    likely_voids = dict(zip(codes.tolist(), _LIKELY_VOIDS, strict=True))
    if raster.nodata not in (None, 0) and np.isin(stored.compressed(), (0, 255)).all():  # a mask, with its own no-data
        likely_voids = {}
    left, top = _transformed(transform, span[:1]).ravel().tolist()
    moved = type(transform)(transform.a, transform.b, left, transform.d, transform.e, top)
    stored_as = np.dtype(float) if is_scaled else stored.dtype
    unit = raster.units[0] or aux.element("UnitType") or system.vertical_unit
    return Window(values, moved, system, stored_as, unit, likely_voids)


def _scaled(stored: Floats, scale: float, offset: float) -> Floats:
    """Round away the noise of binary fractions, so that 3 times 0.1 is not above 0.3."""
    return np.round(stored * scale + offset, 9 - math.floor(math.log10(abs(scale))))


def _parts_in_system(shape: shapely.Geometry, system: System, projection: Projection) -> list[shapely.Geometry]:
    """Convert a shape of the map to the raster's system. Cut it at longitude 180 if a projected world ends there."""
    lonlat = shapely.transform(shape, lambda points: _in_system(points, System(None), projection))
    west, _, east, _ = lonlat.bounds
    if system.projected and (west < -180 or east > 180):
        edge = 180 if east > 180 else -180
        sides = system.from_wgs84(np.array([(edge - 1e-8, projection.lat), (edge + 1e-8, projection.lat)]))
        if math.dist(*sides) > 1000:
            halves = (shapely.clip_by_rect(lonlat, low, -90, low + 180 - 1e-8, 90) for low in (edge - 180, edge + 1e-8))
            parts = [half.segmentize(lonlat.length / 400) for half in halves if not half.is_empty]
            return [shapely.transform(part, system.from_wgs84) for part in parts]
    return [shapely.transform(shape, lambda points: _in_system(points, system, projection))]


def _in_system(points: Floats, system: System, projection: Projection) -> Floats:
    """Convert map points to the raster's system. Longitudes stay near the map's centre, with no jump at 180°."""
    found = system.from_wgs84(projection.to_degrees(points))
    if not system.projected:
        found[:, 0] = projection.lon + (found[:, 0] - projection.lon + 180) % 360 - 180
    return found


def _transformed(affine: Any, points: Floats) -> Floats:
    """Apply an affine transform. It is written out because versions of `affine` disagree on the operator."""
    x, y = points.T
    return np.column_stack([affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f])
