"""The inhabited cells of a population grid, and how they are read from a table or a layer."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.files.source import Source
from semirep.inputs.maps.crs import System
from semirep.inputs.places.plausibility import KM_A_DEGREE, check_repeated_cells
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
    width_km: Floats
    """It is NaN for a cell that is known only by a point."""
    notes: list[str]
    """The details to print under the file's line."""
    extent: shapely.Geometry | None = None
    """The part of the map that a raster covers. It is None for a table."""
    empty: Floats | None = None
    """The longitudes and latitudes of a table's uninhabited cells, which show how far it reaches."""
    swap_advice: str = ""


def cells_of_table(source: Source, hints: Hints) -> Cells:
    points = LocatedTable.read(source, [_PEOPLE], hints)
    table = points.table
    leave_out_notes(table, ["population", "x", "y"])
    points.keep_placed_rows()
    if not len(table):
        raise SemirepError("no row has coordinates; " + "; ".join(table.account()))
    # The empty cells stay until the others are placed, as they help to show the size of a cell.
    table.cells["population"] = ["" if is_no_data(cell) else cell for cell in table.cells["population"]]
    lonlat, people = points.located(), table.numbers("population", counts=True)
    check_repeated_cells(table, lonlat, people)
    if source.per_km2:
        people = people * _row_areas_km2(points, lonlat)
    notes, kept = table.account() + empty_cells(int((~(people >= 0)).sum())), people > 0
    widths = _widths_km(points, lonlat)[kept]
    return Cells(lonlat[kept], people[kept], widths, notes, empty=lonlat[~kept], swap_advice=points.swap_advice())


def empty_cells(number: int) -> list[str]:
    return [f"treated {count(number, 'cell')} with no data or a negative value as uninhabited"] if number else []


def _widths_km(points: LocatedTable, lonlat: Floats) -> Floats:
    if points.shapes is None:
        return np.full(len(lonlat), np.nan)
    widths = KM_A_DEGREE * np.sqrt(shapely.area(points.row_shapes()) * np.cos(np.radians(lonlat[:, 1])))
    return np.where(widths > 0, widths, np.nan)


def _row_areas_km2(points: LocatedTable, lonlat: Floats) -> Floats:
    if points.shapes is not None and (shapely.get_dimensions(shapes := points.row_shapes()) == 2).all():
        areas: Floats = shapely.area(shapely.transform(shapes, Projection.around(lonlat).to_km))
        return areas
    own = points.planar() if points.system.projected else lonlat
    if (size := cell_size(own)) is None:
        raise SemirepError(
            "per:km2 needs the size of a cell, but the points are not on a regular grid: give head counts instead"
        )
    return areas_km2(own, np.diag(size), points.system)


def areas_km2(middles: Floats, steps: Floats, system: System) -> Floats:
    """Return each cell's area on the ground. `steps` has the two sides of a cell, in the file's own coordinates."""
    (east, north), (other_east, other_north) = (system.ground_steps(middles, step) for step in steps)
    areas: Floats = np.abs(east * other_north - north * other_east) / 1e6
    return areas
