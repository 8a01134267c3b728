"""The heights of the ground from one or more GeoTIFF tiles, for the gradient of access roads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import reading, under_file
from semirep.inputs.files.source import Source
from semirep.inputs.maps.raster_windows import Window, is_raster, read_windows
from semirep.inputs.maps.rasters import cells_near, void_doubts
from semirep.inputs.maps.slope import metres_per_unit, slope_degrees, unit_notes
from semirep.jit import Floats, Ints
from semirep.model.exclusions import points_over
from semirep.model.projection import Projection
from semirep.model.roads.access_rules import Heights
from semirep.notices import Notice
from semirep.plural import count

# A void is filled from its neighbours if it is no larger than this area, or than this number of cells.
_SMALL_VOID_KM2, _SMALL_VOID_CELLS = 0.05, 4
# No land on Earth lies outside these heights.
_LOWEST_M, _HIGHEST_M = -450, 8900
# The land with no heights is measured on a grid with this many points on each side.
_SAMPLE_SIDE = 400


@dataclass(frozen=True, eq=False)
class RasterHeights(Heights):
    windows: list[Window]
    """Their values are in metres."""
    projection: Projection

    def at(self, points: Floats) -> Floats:
        """Return the height at each point, or NaN if the cell under it has none."""
        heights = np.full(len(points), np.nan)
        for window in self.windows:
            unknown = np.isnan(heights)
            heights[unknown] = _interpolated(window.values, window.cells_under(points[unknown], self.projection))
        return heights

    def rises(self, sites: Floats, on_the_road: Floats) -> Floats:
        return (self.at(sites) - self.at(on_the_road)).round(1)  # decimetres keep the instance file short

    def slope_at(self, x: float, y: float) -> float:
        """Return the slope of the cell under the point, as the rule `slope_above` finds it."""
        for window in self.windows:
            cell = window.cells_under(np.array([[x, y]]), self.projection)
            if not np.isnan(_interpolated(window.values, cell)[0]):
                column, row = cell[0].astype(int).tolist()
                left, top = max(column - 1, 0), max(row - 1, 0)
                return float(slope_degrees(window.part(left, top, column + 2, row + 2))[row - top, column - left])
        return np.nan


def _interpolated(values: Floats, cells: Floats) -> Floats:
    """Interpolate between the middles of the four nearest cells, or of those among them that have a value."""

    def value_at(columns: Floats, rows: Floats) -> Floats:
        is_inside = (columns >= 0) & (columns < values.shape[1]) & (rows >= 0) & (rows < values.shape[0])
        found = np.full(len(rows), np.nan)
        found[is_inside] = values[rows[is_inside].astype(int), columns[is_inside].astype(int)]
        return found

    cells = np.nan_to_num(cells, nan=-1, posinf=-1, neginf=-1)
    first, total, weights = np.floor(cells - 0.5), np.zeros(len(cells)), np.zeros(len(cells))
    for step in ((0, 0), (0, 1), (1, 0), (1, 1)):
        corner = first + step
        value, weight = value_at(*corner.T), (1 - np.abs(cells - 0.5 - corner)).prod(axis=1)
        total += weight * np.nan_to_num(value)
        weights += weight * ~np.isnan(value)
    return np.where(np.isnan(value_at(*cells.T)), np.nan, total / np.maximum(weights, 1e-9))


def read_heights(
    tiles: Sequence[Source], region: shapely.Geometry, access_km: float, projection: Projection, all_notes: list[str]
) -> RasterHeights:
    """Read the heights of the region, and of the roads as far beyond it as an access road can reach."""
    reach = region.envelope.buffer(access_km, join_style="mitre")
    windows, notes, filled, extremes = [], [], 0, list[float]()
    for tile in tiles:
        with reading(tile.path):
            if not is_raster(tile):
                raise SemirepError(f"{tile.key} must be a GeoTIFF of heights, whose name ends in .tif")
            found, own_notes = read_windows(tile, (reach, projection))
            notes += own_notes
            for window in found:
                is_near = cells_near(region, window, projection)
                values = np.unique(window.values[is_near & ~np.isnan(window.values)])
                notes += unit_notes(window) + void_doubts(values, window.likely_voids)
                windows.append(replace(window, values=window.values * metres_per_unit(window), unit="m"))
                extremes += (values[[0, -1]] * metres_per_unit(window)).tolist() if len(values) else []
                filled += int(is_near.ravel()[_fill_small_voids(windows[-1], projection)].sum())
    heights, path = RasterHeights(windows, projection), tiles[0].path
    lacking = float(np.isnan(heights.at(points_over(region, _SAMPLE_SIDE))).mean())
    if not extremes or lacking == 1:
        with reading(path):
            raise SemirepError(
                "it has no heights in the region: check that it is of this area, and its coordinate system"
            )
    lowest, highest = min(extremes), max(extremes)
    if lowest < _LOWEST_M or highest > _HIGHEST_M:
        cause = f"no land on Earth has heights from {lowest:,.0f} to {highest:,.0f} m"
        notes.append(Notice.doubt(cause, "Declare the band's unit and its value for no data in your GIS"))
    if filled:
        notes.append(f"filled {count(filled, 'cell')} with no height from their neighbours")
    if lacking:
        line = (
            f"it has no heights for about {lacking * region.area:,.2f} km² ({100 * lacking:.2g}% of the region), "
            "so that land does not count as reachable"
        )
        notes.append(Notice.doubt(line, "Add the tiles that cover it") if lacking > 0.05 else line)
    files = path.name + (f" and {count(len(tiles) - 1, 'more tile')}" if len(tiles) > 1 else "")
    all_notes += [
        f"{files}: heights from {lowest:,.0f} to {highest:,.0f} m",
        *under_file(path, list(dict.fromkeys(notes))),
    ]
    return heights


def _fill_small_voids(window: Window, projection: Projection) -> Ints:
    """Fill them from the rim inwards, in place. Return the flat indices of the cells that were filled."""
    from scipy.ndimage import label

    values = window.values
    if not (is_void := np.isnan(values)).any() or is_void.all():
        return np.empty(0, np.int64)
    corners = projection.to_km(window.lonlat(np.array([(0.0, 0), (1, 0), (0, 1)])))
    cell_km2 = abs(np.linalg.det(corners[1:] - corners[0]))
    void = label(is_void)[0]
    is_small = np.bincount(void.ravel()) <= max(_SMALL_VOID_KM2 / cell_km2, _SMALL_VOID_CELLS)
    filled = np.flatnonzero(is_void & is_small[void])
    cells, last = np.column_stack(np.unravel_index(filled, values.shape)), np.subtract(values.shape, 1)
    while len(cells):
        around = np.array([values[*np.clip(cells + step, 0, last).T] for step in ((0, 1), (0, -1), (1, 0), (-1, 0))])
        on_the_rim = ~np.isnan(around).all(axis=0)
        values[*cells[on_the_rim].T] = np.nanmean(around[:, on_the_rim], axis=0)
        cells = cells[~on_the_rim]
    return filled
