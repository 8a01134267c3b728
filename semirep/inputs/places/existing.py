"""The facilities that a region has already."""

from collections import Counter

import numpy as np

from semirep import limits
from semirep.errors import check_number
from semirep.inputs.files.limited_reading import reading
from semirep.inputs.files.source import Source
from semirep.inputs.points.located_table import LocatedTable, leave_out_notes
from semirep.inputs.tables.table import Hints
from semirep.model.features import Facility
from semirep.model.projection import Projection
from semirep.plural import count


def read_existing(source: Source, hints: Hints, projection: Projection, notes: list[str]) -> list[Facility]:
    """A row that is left out gets a warning, as the answer depends on each."""
    with reading(source.path):
        points = LocatedTable.read(source, [], hints)
        table = points.table
        leave_out_notes(table, ["x", "y"])
        points.leave_out_unplaced()
        check_number("the number of existing facilities", len(table), 1, limits.EXISTING)
        sites = projection.to_km(points.located())
        table.require(np.isfinite(sites.sum(axis=1)), "x", "lies far off the map")
    names = [name or f"existing {number}" for number, name in enumerate(table.texts("name"), 1)]
    facilities = [Facility(x, y, name) for name, (x, y) in zip(names, sites.tolist(), strict=True)]
    notes += table.described(source.path, "existing facility", things="existing facilities")
    if lost := len(table.left_out.get("no figures", [])) + len(table.left_out.get("no coordinates", [])):
        notes.append(
            f"warning: {source.path.name} has {count(lost, 'row')} with no place; no facility is counted there"
        )
    spots = Counter((facility.x, facility.y) for facility in facilities)
    if twins := [facility.name for facility in facilities if spots[facility.x, facility.y] > 1]:
        notes.append(f"  some stand on one spot, where the first serves for all: {', '.join(twins[:6])}")
    return facilities
