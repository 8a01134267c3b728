"""The places of an extract where people live, as nodes and as areas, with their populations."""

import math
import re
from typing import Any, NamedTuple

import shapely

from semirep.inputs.osm.extract import Extract, Member, outline_ways

KINDS = ("city", "town", "village", "hamlet")
# The people of these are usually counted in a town as well. The largest kind comes first.
PARTS = ("borough", "suburb", "quarter", "neighbourhood")


class Settlement(NamedTuple):
    name: str
    kind: str
    population: float
    """NaN if the extract gives none."""
    lon: float = math.nan
    lat: float = math.nan
    area: shapely.Geometry | None = None


def read_settlements(extract: Extract) -> list[Settlement]:
    with extract.objects("node", "place") as nodes:
        places = [
            place._replace(lon=location.lon, lat=location.lat)
            for node in nodes
            if (location := node.location).valid() and (place := _settlement(node.tags))
        ]
    with extract.objects("way", "place") as ways:
        areas = [(place, [Member(way.id)]) for way in ways if (place := _settlement(way.tags))]
    with extract.objects("relation", "place") as relations:
        areas += [(place, outline_ways(each)) for each in relations if (place := _settlement(each.tags))]
    for (place, _), outline in zip(areas, extract.outlines([ways for _, ways in areas]), strict=True):
        if outline.is_whole:
            middle = outline.area.centroid
            middle = middle if outline.area.contains(middle) else outline.area.point_on_surface()
            places.append(place._replace(lon=middle.x, lat=middle.y, area=outline.area))
    return places


def _settlement(tags: Any) -> Settlement | None:
    kind, population = tags["place"], population_in(tags.get("population", ""))
    if kind not in KINDS and not (kind in PARTS and population > 0):
        return None
    return Settlement(" ".join(tags.get("name", "").split()) or f"unnamed {kind}", kind, population)


def population_in(text: str) -> float:
    """A head count has no fraction, so a mark before three digits groups thousands.

    >>> [population_in(text) for text in ("5229", "12,345", "1.234", "~ 1 200 (2021)", "100-200", "1.5", "")]
    [5229.0, 12345.0, 1234.0, 1200.0, nan, nan, nan]
    """
    found = re.fullmatch(r"(?:~|ca?\.?)?\s*([0-9]{1,9}|[0-9]{1,3}(?:[.,'\s][0-9]{3}){1,2})(?:\s*\(.*\))?", text.strip())
    return float(re.sub(r"\D", "", found[1])) if found else math.nan
