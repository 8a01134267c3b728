"""An OpenStreetMap file, opened through pyosmium: its objects by tag, and the lines of its ways."""

import locale
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, first_line
from semirep.inputs.files.limited_reading import existing
from semirep.inputs.files.source import InMemory, Source
from semirep.inputs.maps.shapes import parts_of, polygons_in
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
    has_only_holes: bool = False
    """Whether its outer ring is lost altogether, so that the area lies somewhere around the loose lines."""


class Member(NamedTuple):
    way: int
    is_hole: bool = False


def is_extract(source: Source) -> bool:
    return source.path.name.lower().endswith(SUFFIXES)


def _let_the_library_open_any_name() -> None:
    """osmium hands UTF-8 paths to the C library. On Windows, that misreads a name such as Cádiz unless it is told."""
    if sys.platform == "win32":
        with suppress(locale.Error):  # Windows before 2018 has no such locale.
            locale.setlocale(locale.LC_CTYPE, ".UTF8")


class Extract:
    """An extract that is read again for each query. That is quick, as the library skips what is not asked for."""

    def __init__(self, source: Source) -> None:
        self.path = self.content = source.path
        """The user's file, and the file that is read, which may hold only a part of it."""
        if source.data != InMemory() or not is_extract(source):
            raise SemirepError(
                f"it is not an OpenStreetMap extract: the name must end in .osm.pbf, {', '.join(SUFFIXES[1:])}"
            )
        if source.layer or source.crs or source.encoding or source.where:
            raise SemirepError("an OpenStreetMap extract takes no layer, crs, encoding or where")
        _let_the_library_open_any_name()
        self.is_pbf = self.path.name.lower().endswith(".pbf")
        self.size = existing(self.path, any_size=self.is_pbf).stat().st_size
        if self.size > limits.EXTRACT_BYTES:
            raise SemirepError(
                f"it holds {self.size / 1e6:,.0f} MB; the limit is {limits.EXTRACT_BYTES / 1e6:,.0f} MB. Download the "
                "extract of a state or province instead, or cut your region out with the program `osmium extract`"
            )

    def with_content_of(self, cut_out: Path) -> "Extract":
        """Return this extract, with its name and its box, but read from a file that holds only a part of it."""
        import osmium

        part = copy(self)
        vars(part).update(box=self.box, content=cut_out, _file=osmium.io.File(str(cut_out), "pbf"))
        return part

    @cached_property
    def box(self) -> shapely.Geometry | None:
        """The longitudes and latitudes to which the file says it was cut, or None if it does not say."""
        import osmium

        with damage_explained(), osmium.io.Reader(self._file, osmium.osm.NOTHING) as reader:
            box = reader.header().box()
        if not box.valid() or not box.size():
            return None
        return shapely.box(box.bottom_left.lon, box.bottom_left.lat, box.top_right.lon, box.top_right.lat)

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
        with damage_explained():
            found = osmium.FileProcessor(self._file, entity | osmium.osm.NODE if kind == "way" else entity)
            if kind == "way":
                found.with_locations().with_filter(osmium.filter.EntityFilter(entity))
            found.with_filter(osmium.filter.KeyFilter(*keys) if ids is None else osmium.filter.IdFilter(ids))
            yield _once_each(iter(found), kind)

    def outlines(self, members: list[list[Member]]) -> list[Outline]:
        """Return an outline for each list of ways."""
        lines: dict[int, tuple[list[shapely.Geometry], bool]] = {}
        if wanted := {way for ways in members for way, _ in ways if way > 0}:
            with self.objects("way", ids=wanted) as ways:
                lines = {way.id: lines_of(way) for way in ways}
        outlines = []
        for listed in members:
            own = [(lines.get(way, ([], False)), is_hole) for way, is_hole in dict(listed).items()]
            outline = _outline([way for way, _ in own])
            if not outline.is_whole and (holes := [way for way, is_hole in own if is_hole and way[0]]):
                outline = _by_roles(_outline([way for way, is_hole in own if not is_hole]), _outline(holes))
            outlines.append(outline)
        return outlines


@contextmanager
def damage_explained() -> Iterator[None]:
    import osmium

    try:
        yield
    except SemirepError:
        raise
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise SemirepError(f"it is damaged or cut off ({first_line(error)}): download it again") from None


def _once_each(objects: Iterator[Any], kind: str) -> Iterator[Any]:
    """Skip a copy of the object before. Refuse another version of it, as we could not tell what was deleted since."""
    last_id = last_version = None
    for each in objects:
        if each.id != last_id:
            last_id, last_version = each.id, each.version
            yield each
        elif each.version != last_version:
            raise SemirepError(
                f"it holds two versions of {kind} {last_id}, as a history does, or a merger of extracts of different "
                "dates. Use extracts of one date, or keep the last versions with: osmium time-filter OLD -o new.osm.pbf"
            )


def tags_as_dict(tags: Any) -> dict[str, str]:
    """This stops at the last tag. osmium ends a loop over tags with an exception, which costs more than all of them."""
    return dict(islice(tags, len(tags)))


def outline_ways(relation: Any) -> list[Member]:
    ways = (each for each in relation.members if each.type == "w" and each.role in ("outer", "inner", ""))
    return [Member(each.ref, each.role == "inner") for each in ways]


def _by_roles(outer: Outline, inner: Outline) -> Outline:
    """Build an outline that lacks some ways. A hole whose outer ring is among those must not become the area."""
    shells = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(polygons_in([outer.area]))))
    holes = polygons_in([inner.area])
    within = [hole for hole in holes if shells.covers(hole)]
    orphans = [hole.boundary for hole in holes if not shells.covers(hole)] + inner.loose
    area = outer.area.symmetric_difference(shapely.union_all(within)) if within else outer.area
    loose = outer.loose + parts_of(orphans)
    return Outline(area, loose, is_whole=False, has_only_holes=bool(orphans) and not outer.loose)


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
