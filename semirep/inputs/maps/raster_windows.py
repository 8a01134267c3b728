"""The part of a GeoTIFF around a region, with what the file declares. It needs rasterio, the extra `terrain`."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, first_line
from semirep.inputs.files.source import Source
from semirep.inputs.maps.crs import System, system_for
from semirep.jit import Floats
from semirep.model.projection import Projection

SUFFIXES = (".tif", ".tiff", ".geotiff")
# GDAL looks at no other file, as a raster can name any. The two usual files beside it are read here, as plain text.
_ALONE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "GDAL_GEOREF_SOURCES": "INTERNAL"}
_WORLD_FILES = (".tfw", ".tifw", ".tiffw", ".wld", ".TFW")
# These mean "no data" also where the file does not say so.
_USUAL_VOIDS = (-32768, -32767, -9999, -99999)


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
    declares_no_data: bool

    @property
    def cell_sides(self) -> Floats:
        """The steps to the next column and to the next row, in the raster's coordinates."""
        return np.array([(self.transform.a, self.transform.d), (self.transform.b, self.transform.e)])

    def coordinates(self, cells: Floats) -> Floats:
        return _transformed(self.transform, cells)

    def lonlat(self, cells: Floats) -> Floats:
        return self.system.unchecked_wgs84(self.coordinates(cells))

    def cells(self, points: Floats, projection: Projection) -> Floats:
        """Return the column and the row at each point of the map."""
        return _transformed(~self.transform, _in_system(points, self.system, projection))


def is_raster(source: Source) -> bool:
    return source.path.suffix.lower() in SUFFIXES


def read_windows(source: Source, around: tuple[shapely.Geometry, Projection] | None) -> tuple[list[Window], list[str]]:
    """Return the cells around a shape on the map, or all of them, with notes on the file.

    There is no window if the raster misses the shape, and two if its own edge runs through it, as at longitude 180.
    """
    if source.layer or source.encoding or source.where:
        raise SemirepError("a raster takes no layer, encoding or where")
    with _opened(source.path) as raster:
        transform, notes = _transform_of(raster, source.path)
        corners = _transformed(transform, np.array([(0.0, 0.0), (raster.width, raster.height)]))
        if not (raster.crs or source.crs or source.shared_crs):
            raise SemirepError(f"it has no coordinate system: give it one, as in {source.advice(crs='EPSG:CODE')}")
        declared = raster.crs and (f"EPSG:{code}" if (code := raster.crs.to_epsg(90)) else raster.crs.to_wkt())
        system, of_the_system = system_for(source, declared or None, in_degrees=np.abs(corners).max() <= 361)
        if around is None:
            return [_window(raster, source.path, transform, system, np.array([(0, 0), raster.shape[::-1]]))], notes
        box, projection = around[0].envelope, around[1]
        outline = _in_system(shapely.get_coordinates(box.segmentize(box.length / 200)), system, projection)
        windows = []
        for turn in (0,) if system.projected else (0, -360, 360):
            turned = type(transform)(
                transform.a, transform.b, transform.c + turn, transform.d, transform.e, transform.f
            )
            cells = np.nan_to_num(_transformed(~turned, outline))
            # Two more cells give the slope its neighbours.
            span = np.clip([np.floor(cells.min(axis=0)) - 2, np.ceil(cells.max(axis=0)) + 2], 0, raster.shape[::-1])
            if (span[1] > span[0]).all():
                windows.append(_window(raster, source.path, turned, system, span.astype(int)))
        middle = outline.mean(axis=0, keepdims=True)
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


def _transform_of(raster: Any, path: Path) -> tuple[Any, list[str]]:
    """Return the raster's transform, with notes. Fall back on a world file, which gives the first cell's centre."""
    transform, notes = raster.transform, []
    if transform.is_identity:
        world = next((file for ending in _WORLD_FILES if (file := path.with_suffix(ending)).is_file()), None)
        if world is None:
            raise SemirepError("it does not say where it lies: save it as a GeoTIFF, or put its .tfw file beside it")
        try:
            a, d, b, e, x, y = map(float, _text_beside(world).replace(",", ".").split())
        except ValueError:
            raise SemirepError(f"its world file {world.name} must hold six numbers") from None
        transform = type(transform)(a, b, x - (a + b) / 2, d, e, y - (d + e) / 2)
        notes.append(f"its position was read from {world.name}")
    if not (np.isfinite(tuple(transform)).all() and 1e-30 < abs(transform.determinant) < 1e30):
        raise SemirepError("its cells have no usable size: save it again")
    return transform, notes


def _text_beside(path: Path) -> str:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as stream:
                return stream.read(1_000_000).decode("latin-1")
    return ""


def _window(raster: Any, path: Path, transform: Any, system: System, span: Any) -> Window:
    """Read a rectangle of cells. `span` holds the first column and row, and those after the last."""
    if (count := math.prod((span[1] - span[0]).tolist())) > limits.RASTER_CELLS:
        raise SemirepError(
            f"the region covers {count:,} of its cells, and the limit is {limits.RASTER_CELLS:,}: resample it"
        )
    stored = raster.read(1, window=(tuple(span[:, 1].tolist()), tuple(span[:, 0].tolist())), masked=True)
    if stored.dtype.kind not in "iuf":
        raise SemirepError(f"its cells hold {stored.dtype}, not plain numbers")
    values, voids = stored.astype(float).filled(np.nan), list[float](_USUAL_VOIDS)
    if beside := re.search(r"<NoDataValue[^>]*>\s*([-+\d.eE]+)", _text_beside(path.with_name(f"{path.name}.aux.xml"))):
        with suppress(ValueError):
            voids.append(float(beside[1]))
    values[~(np.abs(values) < 1e30) | np.isin(values, voids)] = np.nan
    is_scaled = (raster.scales[0], raster.offsets[0]) != (1, 0)
    if is_scaled:
        values = values * raster.scales[0] + raster.offsets[0]
    left, top = _transformed(transform, span[:1]).ravel().tolist()
    moved = type(transform)(transform.a, transform.b, left, transform.d, transform.e, top)
    stored_as = np.dtype(float) if is_scaled else stored.dtype
    unit = raster.units[0] or system.vertical_unit
    return Window(values, moved, system, stored_as, unit, declares_no_data=raster.nodata is not None or bool(beside))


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
