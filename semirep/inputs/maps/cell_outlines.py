"""The outline of some cells of a raster, as a polygon on the map."""

from itertools import chain

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError
from semirep.inputs.maps.raster_windows import Window
from semirep.inputs.maps.shapes import MARGIN_KM
from semirep.jit import Flags, Floats
from semirep.model.projection import Projection

# An edge that is straight in the raster is curved on the map. Cut this fine, it strays by less than the margin.
_LONGEST_EDGE_KM = 0.5


def outline_of(cells: Flags, window: Window, projection: Projection) -> shapely.Geometry:
    """Return the cells' outline, widened by 2 cm so that a site on its edge is allowed in the user's GIS too."""
    from rasterio.features import shapes

    def on_the_map(corners: Floats) -> Floats:
        return projection.to_km(window.lonlat(corners))

    if not cells.any():
        return shapely.MultiPolygon()
    widened, rings, polygon_ends = _with_seams(cells), list[list[tuple[float, float]]](), [0]
    vertices = 0
    for found, _ in shapes(widened.view(np.uint8), mask=widened):
        rings += found["coordinates"]
        polygon_ends.append(len(rings))
        if (vertices := vertices + sum(map(len, found["coordinates"]))) > limits.VERTICES:
            raise SemirepError(f"its rule gives more vertices than the limit of {limits.VERTICES:,}: resample it")
    lines = np.fromiter(chain.from_iterable(chain.from_iterable(rings)), float, 2 * vertices).reshape(-1, 2)
    middle = np.array(cells.shape[::-1]) / 2
    cell_km = np.hypot(*(on_the_map(middle + np.eye(2)) - on_the_map(middle[None])).T)
    corners = lines // 2 + (lines % 2 * 2 - 1) * np.minimum(MARGIN_KM / cell_km, 0.1)
    offsets = np.cumsum([0, *map(len, rings)]), np.array(polygon_ends), np.array([0, len(polygon_ends) - 1])
    (outline,) = shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, corners, offsets)
    flat = shapely.transform(outline.segmentize(max(_LONGEST_EDGE_KM / cell_km.max(), 0.1)), on_the_map)
    return flat if flat.is_valid else shapely.make_valid(flat, method="structure", keep_collapsed=False)


def _with_seams(cells: Flags) -> Flags:
    """Put a thin row and column around each cell, which is set if a cell beside it is.

    Tracing that grid widens the outline far sooner than buffering a polygon of many thousand parts would.
    """
    widened = np.zeros(2 * np.array(cells.shape) + 1, dtype=bool)
    for row in range(3):
        for column in range(3):
            widened[row : row + 2 * len(cells) : 2, column : column + 2 * cells.shape[1] : 2] |= cells
    return widened
