"""OpenStreetMap XML as Overpass and the editor JOSM save it, put into the order and the form of a plain extract.

Overpass lists the nodes after the ways, or only inside them.
JOSM gives new objects negative ids, and keeps deleted ones.
"""

import bz2
import gzip
import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from semirep import limits
from semirep.errors import SemirepError, first_line
from semirep.inputs.files.limited_reading import check_size

_KINDS = ("node", "way", "relation")
_SIDES = ("minlon", "minlat", "maxlon", "maxlat")
_UNUSUAL = re.compile(rb"""\s(?:action|visible=.false)|\sid=["']-|<remark|<nd\s[^>]*lat=""")


@dataclass
class _Object:
    place: str = ""
    tags: list[str] = field(default_factory=list)
    members: list[tuple[str, str, str]] = field(default_factory=list)
    """The kind, the id and the role of each. A way's nodes have no role."""


def tidied_xml(path: Path) -> bytes | None:
    """Return the XML in the form of a plain extract, or None if the file can be read as it is."""
    opened = {".gz": gzip.open, ".bz2": bz2.open}.get(path.suffix.lower(), open)
    try:
        with opened(path, "rb") as stream:  # type: ignore[operator]
            data = stream.read(limits.FILE_BYTES + 1)
        check_size(path, len(data), " or more when unpacked")
        if (
            not _UNUSUAL.search(data)
            and data.count(b"<bounds") < 2
            and not 0 <= data.find(b"<way") < data.rfind(b"<node")
        ):
            return None
        return _Export(data).as_extract()
    except SemirepError:
        raise
    except (OSError, EOFError, zlib.error, expat.ExpatError, LookupError, ValueError) as error:
        raise SemirepError(f"it is damaged or cut off ({first_line(error)}): download it again") from None


class _Export:
    def __init__(self, data: bytes) -> None:
        self.objects: dict[str, dict[str, _Object]] = {kind: {} for kind in _KINDS}
        self.current = self.line = _Object()
        self.remark: list[str] | None = None
        self.boxes: list[list[float]] = []
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = self._refuse_entities
        parser.Parse(data, True)

    def _text(self, text: str) -> None:
        if self.remark is not None:
            self.remark.append(text)

    def _refuse_entities(self, *_: object) -> None:
        raise SemirepError("it declares XML entities, which no OpenStreetMap file has")

    def _start(self, element: str, attributes: dict[str, str]) -> None:
        if element in _KINDS:
            self.current = self.line = _Object(_place(attributes))
            if attributes.get("action") != "delete" and attributes.get("visible") != "false":
                # Overpass may list an object twice: once with its tags, and once bare.
                known = self.objects[element].get(attributes["id"])
                if known is None or not known.tags:
                    self.objects[element][attributes["id"]] = self.current
        elif element == "tag":
            self.current.tags.append(f"<tag k={quoteattr(attributes['k'])} v={quoteattr(attributes['v'])}/>")
        elif element == "member":
            self.current.members.append((attributes["type"], attributes["ref"], attributes.get("role", "")))
            self.line = _Object()
            if attributes["type"] == "way":  # its nodes may follow here
                self.objects["way"].setdefault(attributes["ref"], self.line)
        elif element == "nd":
            place = _place(attributes)
            node = attributes.get("ref", place)
            self.line.members.append(("node", node, ""))
            if place:
                self.objects["node"].setdefault(node, _Object(place))
        elif element == "bounds" and not any(self.objects.values()):  # A later one is the box of a single way.
            self.boxes.append([float(attributes[side]) for side in _SIDES])
        elif element == "remark":
            self.remark = []

    def _end(self, element: str) -> None:
        if element == "remark":
            text, self.remark = " ".join("".join(self.remark or []).split()), None
            if re.search("error|timed out|out of memory", text, re.IGNORECASE):
                raise SemirepError(
                    f"the export is incomplete, as Overpass says in it: {text[:200]!r}. "
                    "Export it again, for a smaller area or with a longer timeout"
                )

    def as_extract(self) -> bytes:
        """Nodes and ways are numbered anew. A relation keeps its id, by which the user may choose it."""
        numbers = {kind: {key: number for number, key in enumerate(self.objects[kind], 1)} for kind in _KINDS}
        parts = ['<osm version="0.6">']
        if self.boxes:  # JOSM has one for each download.
            ends = [
                end(values) for end, values in zip((min, min, max, max), zip(*self.boxes, strict=True), strict=True)
            ]
            parts += ["<bounds", *(f' {side}="{end:.7f}"' for side, end in zip(_SIDES, ends, strict=True)), "/>"]
        for kind in _KINDS:
            for key, each in self.objects[kind].items():
                number = key if kind == "relation" and key.isdecimal() else numbers[kind][key]
                parts += [f'<{kind} id="{number}"{each.place}>', *each.tags]
                for member_kind, member, role in each.members:
                    ref = numbers[member_kind].get(member, len(numbers[member_kind]) + 1)
                    of_relation = f'<member type="{member_kind}" ref="{ref}" role={quoteattr(role)}/>'
                    parts.append(f'<nd ref="{ref}"/>' if kind == "way" else of_relation)
                parts.append(f"</{kind}>")
        return "".join([*parts, "</osm>"]).encode()


def _place(attributes: dict[str, str]) -> str:
    return "".join(f" {axis}={quoteattr(attributes[axis])}" for axis in ("lon", "lat") if axis in attributes)
