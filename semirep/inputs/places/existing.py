"""The facilities that a region has already."""

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.inputs.files.limited_reading import reading
from semirep.inputs.files.source import Source
from semirep.inputs.points.register import Register, first_on_its_spot
from semirep.inputs.points.status import status_in
from semirep.inputs.tables.table import Hints
from semirep.inputs.tables.vocabulary import CAPACITY
from semirep.jit import Floats
from semirep.model.features import Facility
from semirep.model.projection import Projection
from semirep.model.site_list import some_of
from semirep.notices import Notice


def read_existing(
    source: Source, hints: Hints, projection: Projection, map_points: Floats, notes: list[str]
) -> list[Facility]:
    """Read the existing facilities, ignoring those far from the box around `map_points`.

    A national register can therefore be used as it is.
    """
    with reading(source.path):
        register = Register.read(source, [CAPACITY], hints)
        table = register.table
        _leave_out_far_rows(register, projection, map_points)
        if status := status_in(table):
            if status.is_certain:
                raise SemirepError(f"{status.finding}. {status.advice}")
            table.notes.append(status.notice("all rows that were read are counted as open"))
        first = first_on_its_spot(projection.to_km(register.lonlat))
        capacities = np.bincount(first, register.amounts("capacity", np.inf), len(first))
        is_repeat = first != np.arange(len(first))
        if is_repeat.any() and "capacity" in table.cells:
            table.notes.append(
                Notice.warning("rows at the same location count as one facility, and their capacities were added up")
            )
        register.leave_out(is_repeat, "at the same location as an earlier row, so counted as the same facility")
        check_number("the number of existing facilities", len(table), 1, limits.EXISTING)
    notes += table.described(source.path, "existing facility", things="existing facilities")
    rows = zip(table.texts("name"), projection.to_km(register.lonlat).tolist(), capacities[~is_repeat], strict=True)
    return [
        Facility(x, y, name or f"existing {number}", float(capacity) if np.isfinite(capacity) else None)
        for number, (name, (x, y), capacity) in enumerate(rows, 1)
    ]


def _leave_out_far_rows(register: Register, projection: Projection, map_points: Floats) -> None:
    table, is_far = register.table, register.far_rows(projection, map_points)
    names = [
        name or f"row {row}" for name, row, far in zip(table.texts("name"), table.rows, is_far, strict=True) if far
    ]
    if is_far.all():
        raise SemirepError(f"all its facilities lie far off the map ({some_of(names, 3)}): check their coordinates")
    if names:
        table.notes.append(f"too far away to serve anyone: {some_of(names)}")
    register.leave_out(is_far, "far off the map")
