"""Roads as a file has them: segments between nodes in degrees, not yet tidied."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.files.source import Source
from semirep.inputs.maps.layers import read_layer
from semirep.inputs.maps.shapes import parts_of
from semirep.jit import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Lines:
    lonlat: Floats
    segments: Ints
    joinable: Flags
    notes: list[str]
    credit: str = ""

    @classmethod
    def of_vertices(
        cls, lonlat: Floats, keys: Ints | Floats, line: Ints, joinable: Flags, notes: list[str], credit: str = ""
    ) -> "Lines":
        """From the vertices in order. Lines meet where vertices have equal keys, and not where they only cross."""
        _, first, node = np.unique(keys, return_index=True, return_inverse=True)
        within = np.flatnonzero(line[:-1] == line[1:])
        return cls(
            lonlat[first], np.column_stack([node[within], node[within + 1]]), joinable[line[within]], notes, credit
        )

    def cut_at(self, is_barred: Flags) -> "Lines":
        """Return the same lines, where no way leads through the barred nodes: each segment gets a copy of its own."""
        segments, at_barrier = self.segments.copy(), is_barred[self.segments]
        copies = self.lonlat[segments[at_barrier]]
        segments[at_barrier] = len(self.lonlat) + np.arange(len(copies))
        return replace(self, lonlat=np.vstack([self.lonlat, copies]), segments=segments)


def read_line_layer(source: Source) -> Lines:
    """Every line is a road."""
    layer = read_layer(source)
    parts = np.array(parts_of(layer.geometries), dtype=object)
    lines = parts[shapely.get_dimensions(parts) == 1]
    if not len(lines):
        raise SemirepError("it holds no lines: roads must be an OpenStreetMap extract or a layer of lines")
    lonlat, line = shapely.get_coordinates(lines, return_index=True)
    others = [f"left out, not lines: {len(parts) - len(lines):,} shapes"] if len(lines) < len(parts) else []
    keys = lonlat.round(8) @ [1, 1j]  # to a millimetre
    return Lines.of_vertices(lonlat, keys, line, np.ones(len(lines), dtype=bool), layer.notes + others)
