"""The sites that a user proposes."""

from dataclasses import dataclass

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.inputs.limited_reading import reading
from semirep.inputs.located_table import LocatedTable
from semirep.inputs.maps.layers import Source
from semirep.inputs.maps.projection import Projection
from semirep.inputs.tables.table import Hints
from semirep.jit import Floats
from semirep.model.instance import Instance


@dataclass(frozen=True, eq=False)
class Candidates:
    names: list[str]
    sites: Floats
    """In the instance's plane."""
    notes: list[str]


def read_candidates(source: Source, hints: Hints, instance: Instance) -> Candidates:
    """For places they are given on the globe; for any other instance, as its own x and y."""
    with reading(source.path):
        points = LocatedTable.read(source, [], hints)
        points.leave_out_notes(["x", "y"])
        points.leave_out_unplaced()
        check_number("the number of candidates", len(points.table), 1, limits.CANDIDATES)
        if instance.crs is None:
            sites = points.planar()
            points.table.require(np.hypot(*sites.T) <= limits.MAGNITUDE, "x", "is too far away")
        else:
            projection, lonlat = Projection.parse(instance.crs), points.located()
            sites = projection.to_km(lonlat)
            inside = [
                shapely.contains_xy(instance.region, projection.to_km(each)).any() for each in (lonlat, lonlat[:, ::-1])
            ]
            if inside == [False, True]:
                raise SemirepError(f"no candidate is in the region. {points.swap_advice()}")
    return Candidates(points.names(), sites, points.table.described(source.path, "candidate", notes=points.notes))
