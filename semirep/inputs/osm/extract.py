"""An OpenStreetMap file, opened through pyosmium: its objects by tag, and the lines of its ways."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from semirep.errors import SemirepError, first_line
from semirep.inputs.files.limited_reading import existing
from semirep.inputs.files.source import InMemory, Source
from semirep.inputs.osm.xml_exports import tidied_xml

SUFFIXES = (".pbf", ".osm", ".osm.bz2", ".osm.gz")
CREDIT = "© OpenStreetMap contributors (ODbL)"


class Outline(NamedTuple):
    """What the ways of a boundary or of a multipolygon make, in longitude and latitude."""

    area: shapely.Geometry
    """What its closed rings enclose. It may be empty."""
    loose: list[shapely.Geometry]
    """The lines that close no ring, because the extract's edge cuts them."""
    is_whole: bool


def is_extract(source: Source) -> bool:
    return source.path.name.lower().endswith(SUFFIXES)


class Extract:
    """An extract that is read again for each query. That is quick, as the library skips what is not asked for."""

    def __init__(self, source: Source) -> None:
        self.path = source.path
        if source.data != InMemory() or not is_extract(source):
            raise SemirepError(
                f"it is not an OpenStreetMap extract: the name must end in .osm.pbf, {', '.join(SUFFIXES[1:])}"
            )
        if source.layer or source.crs or source.encoding or source.where:
            raise SemirepError("an OpenStreetMap extract takes no layer, crs, encoding or where")
        existing(self.path)

    @cached_property
    def _file(self) -> Any:
        import osmium

        kind = next(suffix[1:] for suffix in SUFFIXES if self.path.name.lower().endswith(suffix))
        if kind != "pbf" and (tidied := tidied_xml(self.path)):
            return osmium.io.FileBuffer(tidied, "osm")
        # An absolute path, as the library would fetch a name that begins like an address.
        return osmium.io.File(str(self.path.absolute()), kind)

    @contextmanager
    def objects(self, kind: str, *keys: str, ids: Collection[int] | None = None) -> Iterator[Iterator[Any]]:
        """Yield an iterator over the nodes, ways or relations that have one of these keys, or one of these ids.

        Each object is valid only until the next one is read.
        """
        import osmium

        entity = getattr(osmium.osm, kind.upper())
        try:
            found = osmium.FileProcessor(self._file, entity | osmium.osm.NODE if kind == "way" else entity)
            if kind == "way":
                found.with_locations().with_filter(osmium.filter.EntityFilter(entity))
            yield iter(
                found.with_filter(osmium.filter.KeyFilter(*keys) if ids is None else osmium.filter.IdFilter(ids))
            )
        except SemirepError:
            raise
        except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
            raise SemirepError(f"it is damaged or cut off ({first_line(error)}): download it again") from None

    def outlines(self, members: list[list[int]]) -> list[Outline]:
        """Return an outline for each list of ways."""
        lines: dict[int, tuple[list[shapely.Geometry], bool]] = {}
        if wanted := {way for ways in members for way in ways if way > 0}:
            with self.objects("way", ids=wanted) as ways:
                lines = {way.id: lines_of(way) for way in ways}
        return [_outline([lines.get(way, ([], False)) for way in dict.fromkeys(ways)]) for ways in members]


def outline_ways(relation: Any) -> list[int]:
    return [each.ref for each in relation.members if each.type == "w" and each.role in ("outer", "inner", "")]


def lines_of(way: Any) -> tuple[list[shapely.Geometry], bool]:
    """Return a way's line, and whether it is whole. Where the extract lacks nodes, no line is drawn across the gap."""
    stretches: list[list[tuple[float, float]]] = [[]]
    for node in way.nodes:
        if (location := node.location).valid():
            stretches[-1].append((location.lon, location.lat))
        else:
            stretches.append([])
    return [shapely.linestrings(each) for each in stretches if len(each) > 1], len(stretches) == 1


def _outline(ways: list[tuple[list[shapely.Geometry], bool]]) -> Outline:
    """Build an outline from ways. A point is inside if an odd number of rings surround it, whatever their roles."""
    lines = np.array([line for own, _ in ways for line in own], dtype=object)
    if not len(lines):
        return Outline(shapely.Polygon(), [], is_whole=False)
    noded = shapely.union_all(_without_shared_edges(lines) if shapely.is_closed(lines).sum() > 1 else lines)
    faces, cuts, dangles, _ = shapely.polygonize_full([noded])
    loose = list(shapely.get_parts([cuts, dangles]))
    area = shapely.make_valid(shapely.build_area(noded), method="structure") if len(faces.geoms) else shapely.Polygon()
    return Outline(area, loose, not loose and not area.is_empty and all(is_whole for _, is_whole in ways))


def _without_shared_edges(lines: Any) -> Any:
    """Drop the edges that two rings share, as two holes side by side do, so that both become one ring."""
    lines = lines[np.unique(shapely.to_wkb(shapely.normalize(lines)), return_index=True)[1]]  # a ring drawn twice
    points, line = shapely.get_coordinates(lines, return_index=True)
    ends = (points @ [1, 1j])[np.flatnonzero(np.diff(line) == 0)[:, None] + [0, 1]]
    edges, times = np.unique(np.sort(ends, axis=1), axis=0, return_counts=True)
    kept = edges[times % 2 == 1]
    return shapely.linestrings(np.stack([kept.real, kept.imag], axis=-1)) if 0 < len(kept) < len(edges) else lines
