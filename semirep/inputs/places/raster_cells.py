"""The inhabited cells of a population grid in a GeoTIFF. Very many small ones are merged as they are read."""

from typing import NamedTuple

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError
from semirep.inputs.files.source import Source
from semirep.inputs.maps.raster_windows import Window, read_strips
from semirep.inputs.maps.rasters import undeclared_void
from semirep.inputs.places.cells import Cells, areas_km2, empty_cells
from semirep.jit import Floats
from semirep.model.population import NEARBY_KM
from semirep.model.projection import Projection

# Cells are merged if the land in reach has room for more than this many. Those in and beside the region stay as they
# are, unless they too are this many.
_MANY_CELLS = 2_000_000
# No real count fills a square of this many cells a side with the same number, at the top of the raster's range.
_BLOCK = 3


class Reach(NamedTuple):
    """The land around a region whose people count."""

    region: shapely.Geometry
    projection: Projection
    km: float
    square_km: float
    """Cells may be merged into squares of this side without a change in the result."""

    def box(self, km: float) -> shapely.Geometry:
        return self.region.envelope.buffer(km, join_style="mitre")


def cells_of_raster(source: Source, reach: Reach | None) -> Cells:
    """Return the cells in reach, or all of them."""
    notes: list[str] = []
    found, extents, empty, is_merged = [np.empty((0, 4))], [], 0, False
    for strip in read_strips(source, reach and (reach.box(reach.km), reach.projection), notes):
        people = np.where(strip.values > 0, strip.values, 0)
        sides = _sides_km(strip)
        blocks = _take_blocks(people, strip, sides, reach) if reach else np.empty((0, 4))
        rows, columns = np.nonzero(people)
        single = np.column_stack([columns + 0.5, rows + 0.5, people[rows, columns], np.ones(len(rows))])
        middles, numbers, cells = np.hsplit(np.vstack([single, blocks]), [2, 3])
        if source.per_km2:
            numbers *= areas_km2(strip.coordinates(middles), strip.cell_sides, strip.system)[:, None]
        found.append(np.hstack([strip.lonlat(middles), numbers, np.sqrt(cells * sides.prod())]))
        if (inhabited := sum(map(len, found))) > limits.POPULATION_CELLS:
            raise SemirepError(
                f"it has at least {inhabited:,} inhabited cells in reach of the region, "
                f"and the limit is {limits.POPULATION_CELLS:,}: "
                + ("use a coarser grid, or shorter distances of objection" if reach else "give problem.region")
            )
        extents += [_extent(strip, reach.projection)] if reach else []
        empty, is_merged = empty + int((~(strip.values >= 0)).sum()), is_merged or len(blocks) > 0
        notes += _voids(strip)
    notes += ["its cells are very small, so they were merged as they were read"] * is_merged + empty_cells(empty)
    table = np.vstack(found)
    extent = shapely.union_all(extents) if reach else None
    return Cells(table[:, :2], table[:, 2], table[:, 3], list(dict.fromkeys(notes)), extent)


def _sides_km(strip: Window) -> Floats:
    """Return the width and the height of the cell in the middle."""
    middle = strip.coordinates(np.array([strip.values.shape[::-1]]) / 2)
    sides = [np.hypot(*strip.system.ground_steps(middle, step))[0] / 1000 for step in strip.cell_sides]
    return np.nan_to_num(sides, nan=1.0, posinf=1.0)


def _take_blocks(people: Floats, strip: Window, sides: Floats, reach: Reach) -> Floats:
    """Take the cells that are to be merged out of `people`, and return a row for each block of them.

    A row has the column and the row of the block's centre of population, its people, and its size in cells.
    """
    across, down = np.maximum(reach.square_km // sides, 1).astype(int).tolist()
    if across * down == 1 or reach.box(reach.km).area < _MANY_CELLS * sides.prod():
        return np.empty((0, 4))
    merged, near = people.copy(), reach.box(max(NEARBY_KM))
    if near.area < _MANY_CELLS * sides.prod():
        for part in strip.outlines_in_cells(near.segmentize(near.length / 200), reach.projection):
            left, top, right, bottom = np.clip(np.nan_to_num(part.bounds), 0, max(people.shape)).astype(int)
            merged[top:bottom, left:right] = 0
    people -= merged

    def sums(values: Floats) -> Floats:
        by_rows = np.add.reduceat(values, np.arange(0, values.shape[1], across), axis=1)
        return np.add.reduceat(by_rows, np.arange(0, len(values), down)).ravel()

    rows, columns = np.arange(len(merged))[:, None], np.arange(merged.shape[1])
    totals = sums(merged)
    kept = totals > 0
    x, y = (sums(merged * (place + 0.5))[kept] / totals[kept] for place in (columns, rows))
    return np.column_stack([x, y, totals[kept], np.full(len(x), across * down)])


def _voids(strip: Window) -> list[str]:
    """Warn if the largest value is a usual code for no data, and fills whole blocks."""
    top = float(np.fmax.reduce(strip.values, axis=None))
    if top <= 0 or top not in strip.likely_voids or min(strip.values.shape) < _BLOCK:
        return []
    blocks = np.lib.stride_tricks.sliding_window_view(strip.values == top, (_BLOCK, _BLOCK))
    is_far_above = not (strip.values[strip.values < top] > top / 5).any() and top > 1000
    return [undeclared_void(strip.likely_voids[top])] if is_far_above or blocks.all(axis=(2, 3)).any() else []


def _extent(strip: Window, projection: Projection) -> shapely.Geometry:
    box = shapely.box(0, 0, *strip.values.shape[::-1])
    outline = shapely.transform(box.segmentize(box.length / 200), lambda cells: projection.to_km(strip.lonlat(cells)))
    return shapely.make_valid(outline)
