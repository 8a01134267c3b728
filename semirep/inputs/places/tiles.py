"""A population grid from its files: one raster or table, or several tiles."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.inputs.files.limited_reading import reading, under_file
from semirep.inputs.files.source import Source
from semirep.inputs.maps.raster_windows import is_raster
from semirep.inputs.maps.shapes import on_the_globe
from semirep.inputs.places.cells import Cells, cells_of_table
from semirep.inputs.places.raster_cells import Reach, cells_of_raster
from semirep.inputs.places.sources import TableSource
from semirep.inputs.tables.table import Hints
from semirep.jit import Flags
from semirep.notices import Notice
from semirep.plural import count

# Tiles may share their edges. Files that share more than this part of their people are not tiles of one grid.
_MOST_SHARED = 0.3
# Two cells that are known only by their points are one cell if those are this close.
_SAME_POINT_KM = 0.005


def read_cells(tiles: Sequence[TableSource], reach: Reach | None) -> Cells:
    """Return at least the cells in reach of a region, or all of them. Where tiles overlap, the first one counts."""
    whole = _read_tile(*tiles[0], reach)
    for source, hints in tiles[1:]:
        tile = _read_tile(source, hints, reach)
        is_new = ~_are_among(tile, whole)
        empties = [each.empty for each in (whole, tile) if each.empty is not None]
        extents = [each.extent for each in (whole, tile) if each.extent is not None]
        whole = Cells(
            np.vstack([whole.lonlat, tile.lonlat[is_new]]),
            np.append(whole.people, tile.people[is_new]),
            np.append(whole.width_km, tile.width_km[is_new]),
            whole.notes + tile.notes + under_file(source.path, _overlap(tile, is_new)),
            shapely.union_all(extents) if len(extents) == 2 else None,
            np.vstack(empties) if len(empties) == 2 else None,
            whole.swap_advice,
        )
        check_number("the number of inhabited cells", len(whole.people), high=limits.POPULATION_CELLS)
    return replace(whole, notes=list(dict.fromkeys(whole.notes)))


def _read_tile(source: Source, hints: Hints, reach: Reach | None) -> Cells:
    with reading(source.path):
        if is_raster(source) and replace(hints, group="") != Hints(group=""):
            raise SemirepError(f"a raster has no columns or sheets: leave out {hints.group}")
        cells = cells_of_raster(source, reach) if is_raster(source) else cells_of_table(source, hints)
        if not (cells.people <= 1e12).all():
            raise SemirepError(f"a cell holds {cells.people.max():g}, which cannot be a number of people")
    if source.per_km2:
        cells.notes.append("its values are people per km², and were multiplied by each cell's area")
    return replace(cells, notes=under_file(source.path, cells.notes))


def _are_among(cells: Cells, others: Cells) -> Flags:
    """Return which cells have their middle in one of the others."""
    from scipy.spatial import KDTree

    if not (len(cells.people) and len(others.people)):
        return np.zeros(len(cells.people), dtype=bool)
    # A cell in degrees is narrower than it is high, so its middle must be well within half its width.
    radii = np.nan_to_num(0.4 * others.width_km, nan=_SAME_POINT_KM)
    tree = KDTree(on_the_globe(others.lonlat))
    distance, nearest = tree.query(on_the_globe(cells.lonlat), distance_upper_bound=radii.max())
    are_among: Flags = distance <= np.append(radii, 0)[nearest]
    return are_among


def _overlap(tile: Cells, is_new: Flags) -> list[str]:
    if is_new.all():
        return []
    people = tile.people[~is_new].sum()
    line = f"ignored {count((~is_new).sum(), 'cell')} with {people:,.0f} people, which an earlier tile covers too"
    remedy = "The files seem to show the same land, so give only one of them"
    return [Notice.doubt(line, remedy) if people > _MOST_SHARED * tile.people.sum() else line]
