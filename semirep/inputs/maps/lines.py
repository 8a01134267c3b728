"""Roads as a file has them: segments between nodes in degrees, not yet tidied."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from semirep.jit import Flags, Floats, Ints


class Road(NamedTuple):
    """What is known of a line. Each pair is for its two directions, forwards first."""

    kind: int = 0
    """Its index in `Lines.classes`."""
    joinable: bool = True
    in_tunnel: bool = False
    is_ferry: bool = False
    speeds: tuple[float, float] = (1.0, 1.0)
    """In km/h, and 0 against a one-way street. By length, only whether it is 0 matters."""
    limited: tuple[bool, bool] = (False, False)
    """Whether the lorry exceeds a limit of weight or height."""


_ROAD = np.dtype(list(zip(Road._fields, ("i4", "?", "?", "?", "2f8", "2?"), strict=True)))


def road_table(roads: list[Road]) -> Any:
    """Return the roads as a record array, whose fields are those of `Road`."""
    return np.array(roads, dtype=_ROAD)


@dataclass(frozen=True, eq=False)
class Lines:
    lonlat: Floats
    segments: Ints
    roads: Any
    """A `road_table` with an entry for each segment."""
    classes: list[str]
    """The classes of road. An empty name means that the file gives none."""
    notes: list[str] = field(default_factory=list)
    credit: str = ""

    @classmethod
    def of_vertices(cls, lonlat: Floats, keys: Ints | Floats, line: Ints, roads: Any, classes: list[str]) -> "Lines":
        """Build lines from their vertices in order. They meet at vertices with equal keys, not at mere crossings.

        `line` has each vertex's index in `roads`.
        """
        _, first, node = np.unique(keys, return_index=True, return_inverse=True)
        within = np.flatnonzero(line[:-1] == line[1:])
        return cls(lonlat[first], np.column_stack([node[within], node[within + 1]]), roads[line[within]], classes)

    @property
    def joinable(self) -> Flags:
        joinable: Flags = self.roads["joinable"]
        return joinable

    def cut_at(self, is_barred: Flags) -> "Lines":
        """Return the lines cut at the barred nodes. Each segment that ends at one gets its own copy of the node."""
        segments, at_barrier = self.segments.copy(), is_barred[self.segments]
        copies = self.lonlat[segments[at_barrier]]
        segments[at_barrier] = len(self.lonlat) + np.arange(len(copies))
        return replace(self, lonlat=np.vstack([self.lonlat, copies]), segments=segments)

    def limited_at(self, has_limit: Flags) -> "Lines":
        """Put a limit on some nodes: cut the lines there, and tie them with limited segments of no length."""
        cut, nodes = self.cut_at(has_limit), self.segments[has_limit[self.segments]]
        ties = np.column_stack([nodes, len(self.lonlat) + np.arange(len(nodes))])
        roads = road_table([Road(joinable=False, limited=(True, True))] * len(ties))
        return replace(cut, segments=np.vstack([cut.segments, ties]), roads=np.append(cut.roads, roads))
