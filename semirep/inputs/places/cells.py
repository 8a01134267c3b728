"""The inhabited cells of a population grid, from a GeoTIFF or from a table or layer."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import reading, under_file
from semirep.inputs.files.source import Source
from semirep.inputs.maps.crs import System
from semirep.inputs.maps.raster_windows import Window, is_raster, read_windows
from semirep.inputs.points.grid_cells import cell_size
from semirep.inputs.points.located_table import LocatedTable, leave_out_notes
from semirep.inputs.tables.numerals import is_no_data
from semirep.inputs.tables.table import Hints
from semirep.inputs.tables.vocabulary import POPULATION
from semirep.jit import Floats
from semirep.model.projection import Projection
from semirep.plural import count

# Tables that were made from a raster or by Eurostat give the head count these names.
_PEOPLE = replace(POPULATION, tiers=(*POPULATION.tiers, "count value obs tot z band"))


@dataclass(frozen=True, eq=False)
class Cells:
    lonlat: Floats
    people: Floats
    notes: list[str]
    """The details to print under the file's line."""
    extent: shapely.Geometry | None = None
    """The part of the map that a raster covers. It is None for a table."""
    empty: Floats | None = None
    """The longitudes and latitudes of a table's uninhabited cells, which show how far it reaches."""
    swap_advice: str = ""


def read_cells(source: Source, hints: Hints, around: tuple[shapely.Geometry, Projection] | None) -> Cells:
    """Return at least the cells in a box of the map, or all of them."""
    with reading(source.path):
        if is_raster(source) and replace(hints, group="") != Hints(group=""):
            raise SemirepError(f"a raster has no columns or sheets: leave out {hints.group}")
        cells = _from_raster(source, around) if is_raster(source) else _from_table(source, hints)
        if not (cells.people <= 1e12).all():
            raise SemirepError(f"a cell holds {cells.people.max():g}, which cannot be a number of people")
    if source.per_km2:
        cells.notes.append("its values are people per km², and were multiplied by each cell's area")
    return replace(cells, notes=under_file(source.path, cells.notes))


def _from_raster(source: Source, around: tuple[shapely.Geometry, Projection] | None) -> Cells:
    windows, notes = read_windows(source, around)
    if (inhabited := sum(int((window.values > 0).sum()) for window in windows)) > limits.POPULATION_CELLS:
        raise SemirepError(
            f"it has {inhabited:,} inhabited cells in reach of the region, and the limit is "
            f"{limits.POPULATION_CELLS:,}: use a coarser grid, or shorter distances of objection"
        )
    lonlat, people = [np.empty((0, 2))], [np.empty(0)]
    for window in windows:
        rows, columns = np.nonzero(window.values > 0)
        middles = np.column_stack([columns + 0.5, rows + 0.5]).astype(float)
        lonlat.append(window.lonlat(middles))
        people.append(window.values[rows, columns])
        if source.per_km2:
            people[-1] *= _areas_km2(window.coordinates(middles), window.cell_sides, window.system)
    notes += _empty_cells(sum(int((~(window.values >= 0)).sum()) for window in windows))
    extent = around and shapely.union_all([_extent(window, around[1]) for window in windows])
    return Cells(np.concatenate(lonlat), np.concatenate(people), notes, extent)


def _extent(window: Window, projection: Projection) -> shapely.Geometry:
    box = shapely.box(0, 0, *window.values.shape[::-1])
    outline = shapely.transform(box.segmentize(box.length / 200), lambda cells: projection.to_km(window.lonlat(cells)))
    return shapely.make_valid(outline)


def _from_table(source: Source, hints: Hints) -> Cells:
    points = LocatedTable.read(source, [_PEOPLE], hints)
    table = points.table
    leave_out_notes(table, ["population", "x", "y"])
    points.keep_placed_rows()
    if not len(table):
        raise SemirepError("no row has coordinates; " + "; ".join(table.account()))
    # The empty cells stay until the others are placed, as they help to show the size of a cell.
    table.cells["population"] = ["" if is_no_data(cell) else cell for cell in table.cells["population"]]
    lonlat, people = points.located(), table.numbers("population", counts=True)
    if source.per_km2:
        people = people * _row_areas_km2(points, lonlat)
    notes = table.account() + _empty_cells(int((~(people >= 0)).sum()))
    return Cells(
        lonlat[people > 0], people[people > 0], notes, empty=lonlat[~(people > 0)], swap_advice=points.swap_advice()
    )


def _empty_cells(number: int) -> list[str]:
    return [f"treated {count(number, 'cell')} with no data or a negative value as uninhabited"] if number else []


def _row_areas_km2(points: LocatedTable, lonlat: Floats) -> Floats:
    if points.shapes is not None and (shapely.get_dimensions(shapes := points.row_shapes()) == 2).all():
        areas: Floats = shapely.area(shapely.transform(shapes, Projection.around(lonlat).to_km))
        return areas
    own = points.planar() if points.system.projected else lonlat
    if (size := cell_size(own)) is None:
        raise SemirepError(
            "per:km2 needs the size of a cell, but the points are not on a regular grid: give head counts instead"
        )
    return _areas_km2(own, np.diag(size), points.system)


def _areas_km2(middles: Floats, steps: Floats, system: System) -> Floats:
    """Return each cell's area on the ground. `steps` has the two sides of a cell, in the file's own coordinates."""
    (east, north), (other_east, other_north) = (system.ground_steps(middles, step) for step in steps)
    areas: Floats = np.abs(east * other_north - north * other_east) / 1e6
    return areas
