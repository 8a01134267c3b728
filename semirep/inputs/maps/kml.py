"""KML and KMZ, written again with only the tags that hold features: no links, styles, comments or entities."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

from semirep import limits
from semirep.errors import SemirepError, brief, check_number
from semirep.inputs.files.features import check_geometry_bytes
from semirep.inputs.files.limited_reading import check_size, chunks, open_zip, unpacked
from semirep.notices import Notice

_KML_TAGS = frozenset(
    [
        "kml",
        "Document",
        "Folder",
        "Placemark",
        "name",
        "ExtendedData",
        "Data",
        "value",
        "Schema",
        "SimpleField",
        "SchemaData",
        "SimpleData",
        "Point",
        "LineString",
        "LinearRing",
        "Polygon",
        "MultiGeometry",
        "outerBoundaryIs",
        "innerBoundaryIs",
        "coordinates",
    ]
)


def _parsed(content: Iterator[bytes]) -> ElementTree.Element:
    """Parse the XML, dropping namespace prefixes unchecked, because ArcGIS writes `xsi:` without declaring it."""

    def refuse_doctype(*_: object) -> None:
        raise SemirepError("it is not KML: it has a DOCTYPE")

    parser, builder = expat.ParserCreate(), ElementTree.TreeBuilder()
    parser.StartElementHandler = lambda tag, attributes: builder.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse_doctype
    try:
        for chunk in content:
            parser.Parse(chunk, False)
        parser.Parse(b"", True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise SemirepError(f"it is not KML: {error}") from None
    return builder.close()


def zipped_kml(path: Path, scratch: Path, notes: list[str]) -> list[Path]:
    """Return a cleaned copy of each KML file in a KMZ, as the main one often only links to the others."""
    with open_zip(path) as archive:
        members = [name for name in archive.namelist() if name.lower().endswith(".kml") and "__MACOSX" not in name]
        if not members:
            raise SemirepError("the KMZ file holds no KML")
        check_number("the number of KML files in it", len(members), high=1000)
        return [
            _cleaned(unpacked(path, archive, member), scratch / f"{number}.kml", notes, members)
            for number, member in enumerate(members)
        ]


def kml(path: Path, scratch: Path, notes: list[str]) -> list[Path]:
    return [_cleaned(chunks(path), scratch / "layers.kml", notes, [])]


def _cleaned(content: Iterator[bytes], target: Path, notes: list[str], read_anyway: list[str]) -> Path:
    commas = 0
    # Parsed only when it is known to be small enough.
    with target.open("wb") as copy:
        for chunk in content:
            commas += chunk.count(b",")
            check_geometry_bytes(20 * commas)
            copy.write(chunk)
    root = _parsed(chunks(target))
    if root.tag != "kml":
        raise SemirepError("it is not KML")
    links = [link.findtext(".//href", "").strip() for link in root.iter() if link.tag == "NetworkLink"]
    if unread := [link for link in links if link not in read_anyway]:
        notes.append(
            Notice.doubt(
                f"it links to {brief(unread[0])}, and linked features were not read", "save them in the file itself"
            )
        )
    if others := sorted({each.tag for each in root.iter()} & {"GroundOverlay", "Model", "Track"}):
        notes.append(Notice.doubt(f"its {' and '.join(others)} was not read: only points, lines and polygons are"))
    clean = _only_features(root, 0)
    clean.set("xmlns", "http://www.opengis.net/kml/2.2")
    ElementTree.ElementTree(clean).write(target, "utf-8", xml_declaration=True)
    check_size(target, target.stat().st_size)
    return target


def _only_features(element: ElementTree.Element, depth: int) -> ElementTree.Element:
    if depth > limits.NESTING:
        raise SemirepError(f"it is nested deeper than the limit of {limits.NESTING} levels")
    kept = {key: value for key, value in element.items() if key in ("name", "type", "id")}
    if element.get("schemaUrl", "").startswith("#"):
        kept["schemaUrl"] = element.get("schemaUrl", "")
    clean = ElementTree.Element(element.tag, kept)
    clean.text = element.text
    for child in (_only_features(each, depth + 1) for each in element if each.tag in _KML_TAGS):
        if child.tag == "innerBoundaryIs":  # many programs put all holes in one, where GDAL reads a single ring
            for ring in child:
                ElementTree.SubElement(clean, child.tag).append(ring)
        else:
            clean.append(child)
    return clean
