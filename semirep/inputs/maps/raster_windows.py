"""The part of a GeoTIFF around a region, with what the file declares. It needs rasterio, the extra `terrain`."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, first_line
from semirep.inputs.files.source import RasterRule, Source
from semirep.inputs.maps.crs import System, system_for
from semirep.inputs.maps.sidecars import AuxFile, position_beside
from semirep.jit import Floats
from semirep.model.projection import Projection
from semirep.notices import Notice

SUFFIXES = (".tif", ".tiff", ".geotiff")
# GDAL looks at no other file, as a raster can name any.
_ALONE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "GDAL_GEOREF_SOURCES": "INTERNAL"}
# These mean "no data" also where the file does not say so.
_USUAL_VOIDS = (-32768, -32767, -9999, -99999)
# These often do, but they can be real values too.
_LIKELY_VOIDS = (255, 65535, 32767, 2**31 - 1, 2**32 - 1, 9999, 99999, -99, -128, -999, -(2**31))
_STRIP_CELLS = 6_000_000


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
    is_mask: bool = False
    """Whether the raster only marks the cells of one class, so that no data means not marked."""

    @property
    def cell_sides(self) -> Floats:
        """The steps to the next column and to the next row, in the raster's coordinates."""
        return np.array([(self.transform.a, self.transform.d), (self.transform.b, self.transform.e)])

    def coordinates(self, cells: Floats) -> Floats:
        return _transformed(self.transform, cells)

    def part(self, left: int, top: int, right: int, bottom: int) -> "Window":
        """Return the cells from a first column and row up to, but not including, the last."""
        return replace(self, values=self.values[top:bottom, left:right], transform=_moved(self.transform, left, top))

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
    notes: list[str] = []
    return list(_read(source, around, notes, in_strips=False)), notes


def read_strips(
    source: Source, around: tuple[shapely.Geometry, Projection] | None, notes: list[str]
) -> Iterator[Window]:
    """Yield the cells of `read_windows` some rows at a time, so that there may be many more of them."""
    return _read(source, around, notes, in_strips=True)


def _read(
    source: Source, around: tuple[shapely.Geometry, Projection] | None, notes: list[str], *, in_strips: bool
) -> Iterator[Window]:
    if source.layer or source.encoding or source.where:
        raise SemirepError("a raster takes no layer, encoding or where")
    with _opened(source.path) as raster:
        aux = AuxFile.beside(source.path)
        transform = _transform_of(raster, source.path, aux, notes)
        corners = _transformed(transform, np.array([(0.0, 0.0), (raster.width, raster.height)]))
        declared = raster.crs and (f"EPSG:{code}" if (code := raster.crs.to_epsg(90)) else raster.crs.to_wkt())
        if not (declared or source.crs or source.shared_crs):
            raise SemirepError(
                f"it has no coordinate system: give it one, with its EPSG number in the place of CODE, as in "
                f"{source.advice(crs='EPSG:CODE')}"
            )
        system, of_the_system = system_for(source, declared or None, in_degrees=np.abs(corners).max() <= 361)
        notes += of_the_system if around else []
        spans = _spans(raster, transform, system, around) if around else [(transform, [(0, 0), raster.shape[::-1]])]
        if around and spans:
            middle = _in_system(shapely.get_coordinates(around[0].envelope.centroid), system, around[1])
            notes += system.doubts(middle, source.crs_key)
        for turned, ((left, top), (right, bottom)) in spans:
            most = limits.POPULATION_RASTER_CELLS if in_strips else limits.RASTER_CELLS
            if (count := (right - left) * (bottom - top)) > most:
                raise SemirepError(f"the region covers {count:,} of its cells, and the limit is {most:,}: resample it")
            rows = max(_STRIP_CELLS // (right - left), 1) if in_strips else bottom - top
            for first in range(top, bottom, rows):
                window = _window(
                    raster, aux, turned, system, np.array([(left, first), (right, min(first + rows, bottom))])
                )
                yield replace(window, is_mask=_is_mask(raster, window, source.rule))


def _spans(
    raster: Any, transform: Any, system: System, around: tuple[shapely.Geometry, Projection]
) -> list[tuple[Any, Any]]:
    """Return the rectangles of cells around a shape, each after the transform that puts it beside that shape."""
    box, spans = around[0].envelope, []
    parts = _parts_in_system(box.segmentize(box.length / 200), system, around[1])
    for part, turn in product(parts, (0,) if system.projected else (0, -360, 360)):
        turned = type(transform)(transform.a, transform.b, transform.c + turn, transform.d, transform.e, transform.f)
        cells = np.nan_to_num(_transformed(~turned, shapely.get_coordinates(part)))
        # Two more cells give the slope its neighbours.
        span = np.clip([np.floor(cells.min(axis=0)) - 2, np.ceil(cells.max(axis=0)) + 2], 0, raster.shape[::-1])
        if (span[1] > span[0]).all():
            spans.append((turned, span.astype(int).tolist()))
    return spans


def _is_mask(raster: Any, window: Window, rule: RasterRule) -> bool:
    """Return whether the window and a sample of the whole raster hold only no data and one class of the rule."""
    is_known = ~np.isnan(window.values)
    if (
        rule.parts.keys() != {"classes"}
        or is_known.all()
        or not np.isin(window.values[is_known], rule.classes or []).all()
    ):
        return False
    sample = raster.read(1, out_shape=tuple(min(side, 1000) for side in raster.shape), masked=True).compressed()
    values = np.union1d(sample[~np.isnan(sample)], window.values[is_known])
    return len(values) == 1 and values[0] in (rule.classes or [])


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


def _transform_of(raster: Any, path: Path, aux: AuxFile, notes: list[str]) -> Any:
    """Return the raster's transform. As in GDAL, an `.aux.xml` file overrules it, and a world file does not."""
    transform = raster.transform
    if transform.is_identity or aux.element("GeoTransform"):
        coefficients, name = position_beside(path, aux)
        beside = type(transform)(*coefficients)
        if transform.is_identity:
            notes.append(f"its position was read from {name}")
        elif not np.allclose(beside[:6], transform[:6], rtol=1e-9, atol=0):
            cause = f"{name} puts it in another place than the raster itself does. As in a GIS, that file decides"
            notes.append(
                Notice.doubt(
                    cause, "Look at the raster in your GIS, and delete that file if it lies in the wrong place"
                )
            )
        transform = beside
    if not (np.isfinite(tuple(transform)).all() and 1e-30 < abs(transform.determinant) < 1e30):
        raise SemirepError("its cells have no usable size: save it again")
    return transform


def _window(raster: Any, aux: AuxFile, transform: Any, system: System, span: Any) -> Window:
    """Read a rectangle of cells. `span` holds the first column and row, and those after the last."""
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
    stored_as = np.dtype(float) if is_scaled else stored.dtype
    unit = raster.units[0] or aux.element("UnitType") or system.vertical_unit
    return Window(values, _moved(transform, *span[0]), system, stored_as, unit, likely_voids)


def _moved(transform: Any, column: int, row: int) -> Any:
    """Return the transform of a window that starts at this cell."""
    left, top = _transformed(transform, np.array([(column, row)])).ravel().tolist()
    return type(transform)(transform.a, transform.b, left, transform.d, transform.e, top)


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
