"""The files of points that benchmark libraries publish, as rows under a header."""

import re
from typing import Any

from semirep.errors import SemirepError, brief


def tsplib_rows(text: str) -> list[list[Any]] | None:
    """Return None if the text is not in TSPLIB's format (Reinelt, 1991). A DEMAND_SECTION gives the weights."""
    keys = dict(re.findall(r"(?m)^\s*([A-Z_]+)\s*:[ \t]*(.*?)\s*$", text[:5000]))
    parts = re.split(r"(?m)^\s*([A-Z_]+_SECTION|EOF)\s*:?\s*$", text)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    if not sections.keys() - {"EOF"}:
        return None
    kind = keys.get("EDGE_WEIGHT_TYPE", "")
    if kind.startswith("GEO"):
        raise SemirepError("its coordinates are latitudes and longitudes, which are not planar: use problem=places")
    if "NODE_COORD_SECTION" not in sections or kind.endswith("3D"):
        raise SemirepError("it has no points in a plane: a TSPLIB file needs a NODE_COORD_SECTION of x and y")
    points = _section(sections["NODE_COORD_SECTION"], 2)
    if keys.get("DIMENSION", "").isdecimal() and keys["DIMENSION"].lstrip("0") != str(len(points)):
        raise SemirepError(f"its DIMENSION is {keys['DIMENSION']}, but it has {len(points):,} points: is it cut short?")
    if "DEMAND_SECTION" not in sections:
        return [["name", "x", "y"], *([f"c{node}", *point] for node, point in points.items())]
    weights = _section(sections["DEMAND_SECTION"], 1)
    return [
        ["name", "x", "y", "weight"],
        *([f"c{node}", *point, *weights.get(node, [""])] for node, point in points.items()),
    ]


def _section(text: str, numbers: int) -> dict[str, list[float]]:
    found = {}
    for node, *cells in filter(None, map(str.split, text.splitlines())):
        try:
            if len(cells) != numbers or node in found:
                raise ValueError
            found[node] = list(map(float, cells))
        except ValueError:
            line = brief(" ".join([node, *cells]))
            raise SemirepError(
                f"the line {line} is not a new node with {numbers} number{'s' * (numbers > 1)}"
            ) from None
    return found
