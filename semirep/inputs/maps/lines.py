"""Roads as a file has them: segments between nodes in degrees, not yet tidied."""

from dataclasses import dataclass, replace

import numpy as np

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
        """Build lines from their vertices in order. They meet at vertices with equal keys, not at mere crossings."""
        _, first, node = np.unique(keys, return_index=True, return_inverse=True)
        within = np.flatnonzero(line[:-1] == line[1:])
        return cls(
            lonlat[first], np.column_stack([node[within], node[within + 1]]), joinable[line[within]], notes, credit
        )

    def cut_at(self, is_barred: Flags) -> "Lines":
        """Return the lines cut at the barred nodes. Each segment that ends at one gets its own copy of the node."""
        segments, at_barrier = self.segments.copy(), is_barred[self.segments]
        copies = self.lonlat[segments[at_barrier]]
        segments[at_barrier] = len(self.lonlat) + np.arange(len(copies))
        return replace(self, lonlat=np.vstack([self.lonlat, copies]), segments=segments)
