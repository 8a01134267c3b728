"""Formats that users may have and we do not read. Each is named as what it is, with what to save it as."""

import re
from pathlib import Path

from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import existing, open_zip

_UNPACK = "unpack it first"
_RASTER = "a grid of people goes in problem.population, and other rasters in problem.protected with a rule"
# What a file begins with, what it then is, and the remedy if that is not to save it in another format.
_BY_CONTENT = (
    (rb"%PDF-", "a PDF document", "get the data behind it"),
    (rb"\x1f\x8b", "a gzip archive", _UNPACK),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!", "a RAR archive", _UNPACK),
    (rb"BZh\d1AY|\xfd7zXZ", "a compressed file", _UNPACK),
    (rb".{257}ustar", "a tar archive", _UNPACK),
    (rb"II[*+]\0|MM\0[*+]", "a TIFF raster", _RASTER),
    (rb"\x89PNG|\xff\xd8\xff", "a picture", "get the data behind it"),
    (rb"\0\0\0..\tOSMHeader", "an OpenStreetMap extract", "give it as problem.osm, with the ending .osm.pbf"),
    (rb"....Standard (Jet|ACE) DB", "an Access database", None),
    (rb"\$FL[23]", "an SPSS file", None),
    (rb"<stata_dta>", "a Stata file", None),
    (rb"ARROW1", "an Arrow or Feather file", None),
    (rb"\x89HDF|CDF[\x01\x02]", "an HDF or NetCDF file", None),
    (rb"AC10\d\d", "an AutoCAD drawing", None),
    (rb'(\xef\xbb\xbf)?(CHARSET=|AXIS-VERSION=)"', "a PC-Axis file", None),
    (rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!(?i:doctype) )?(?i:html|table)", "a web page", None),
    (rb"(\xef\xbb\xbf)?\s*<.{0,400}<?gpx[ >]", "a GPX file", None),
    (
        rb"(\xef\xbb\xbf)?\s*<.{0,200}<osm[ >]",
        "an OpenStreetMap extract",
        "give it as problem.osm, with the ending .osm",
    ),
    (rb"(\xef\xbb\xbf)?\s*<.{0,900}(opengis.net/gml|FeatureCollection)", "a GML file", None),
)
_BY_SUFFIX = {
    **dict.fromkeys((".shx", ".prj", ".cpg", ".sbn", ".sbx"), ("a part of a Shapefile", "name its .shp file")),
    ".dbf": ("a dBase table", "name the .shp file that it belongs to, or save it as CSV"),
    **dict.fromkeys((".gdbtable", ".gdbtablx"), ("a part of a File Geodatabase", "name its .gdb folder")),
    **dict.fromkeys((".mif", ".mid"), ("a MapInfo file", None)),
    **dict.fromkeys((".sqlite", ".db", ".spatialite"), ("an SQLite database", None)),
    **dict.fromkeys((".qgz", ".qgs", ".mxd", ".aprx", ".lyr", ".lyrx"), ("a GIS project", "export the layer from it")),
    **dict.fromkeys((".doc", ".docx", ".odt", ".pptx"), ("a document", None)),
    **dict.fromkeys((".rds", ".rdata", ".rda"), ("an R file", None)),
    ".dxf": ("an AutoCAD drawing", None),
    ".numbers": ("a Numbers spreadsheet", None),
    ".topojson": ("TopoJSON", None),
    ".vrt": ("a virtual layer, which names other files", None),
}


def refuse_other_formats(path: Path, save_as: str) -> None:
    """Raise an error if the file has a known format that we do not read. `save_as` completes "save it …"."""
    with existing(path).open("rb") as stream:
        head = stream.read(1024)
    found = _BY_SUFFIX.get(path.suffix.lower())
    found = found or next(
        ((what, remedy) for magic, what, remedy in _BY_CONTENT if re.match(magic, head, re.DOTALL)), None
    )
    if head.lower().startswith(b"!table"):
        found = "a MapInfo file", None
    if found:
        raise SemirepError(f"it is {found[0]}, which semirep does not read here: {found[1] or f'save it {save_as}'}")


def what_a_zip_holds(path: Path) -> str:
    with open_zip(path) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/")]
    return ", ".join(names[:3]) + (", …" if len(names) > 3 else "") if names else "nothing"
