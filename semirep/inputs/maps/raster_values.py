"""The values of a GeoTIFF under the points of a region, and the land for which it has none."""

from dataclasses import dataclass

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import under_file
from semirep.inputs.files.source import Source
from semirep.inputs.maps.cell_outlines import outline_of
from semirep.inputs.maps.raster_windows import Window, read_windows
from semirep.inputs.maps.rasters import cells_near, void_doubts
from semirep.inputs.maps.shapes import MARGIN_KM, polygons_in
from semirep.jit import Floats
from semirep.model.projection import Projection
from semirep.notices import Notice


@dataclass(frozen=True, eq=False)
class RasterValues:
    windows: list[Window]
    projection: Projection
    no_data: shapely.Geometry
    notes: list[str]

    def under(self, points: Floats) -> Floats:
        """Return the value of the cell under each point of the map, or NaN."""
        values = np.full(len(points), np.nan)
        for window in self.windows:
            columns, rows = np.floor(window.cells_under(points, self.projection)).T
            is_inside = (columns >= 0) & (columns < window.values.shape[1]) & (rows >= 0) & (rows < len(window.values))
            values[is_inside] = window.values[rows[is_inside].astype(int), columns[is_inside].astype(int)]
        return values


def read_raster_values(source: Source, region: shapely.Geometry, projection: Projection) -> RasterValues:
    windows, notes = read_windows(source, (region, projection))
    near = [(window, cells) for window in windows if (cells := cells_near(region, window, projection)).any()]
    if not near:
        raise SemirepError("it does not cover the region: check that it is of this area, and its coordinate system")
    covered = shapely.union_all([outline_of(cells, window, projection) for window, cells in near])
    # An outline is widened by a margin. Twice that takes it back, so that no site is allowed just beyond the raster.
    beyond = region.difference(covered.buffer(-2 * MARGIN_KM, join_style="mitre")).buffer(MARGIN_KM, join_style="mitre")
    voids = [outline_of(np.isnan(window.values) & cells, window, projection) for window, cells in near]
    no_data = shapely.MultiPolygon(polygons_in([shapely.union_all([beyond, *voids])]))
    lacking = no_data.intersection(region).area
    if lacking > (1 - 1e-9) * region.area:
        raise SemirepError("it has no data in the region: check that it covers this area")

    values = np.unique(np.concatenate([window.values[cells & ~np.isnan(window.values)] for window, cells in near]))
    notes += void_doubts(values, near[0][0].likely_voids)
    if (outside := beyond.area / region.area) > 0.05:
        notes.append(
            Notice.doubt(f"it covers only {1 - outside:.0%} of the region, and no site is allowed in the rest")
        )
    if lacking >= 0.005:
        notes.append(
            f"it has no data for {lacking:,.2f} km² ({lacking / region.area:.1%} of the region), "
            "where no site is allowed"
        )
    if len(values) == 1:
        notes.append(Notice.doubt("all its cells in the region have the same value, so it cannot tell sites apart"))
    headline = f"{source.path.name}: scores from {values[0]:g} to {values[-1]:g}"
    return RasterValues(
        [window for window, _ in near], projection, no_data, [headline, *under_file(source.path, notes)]
    )
