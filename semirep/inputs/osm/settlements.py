"""The cities, towns, villages and hamlets of an extract, with their populations."""

import math
import re
from typing import NamedTuple

from semirep.inputs.osm.extract import Extract

# Suburbs and quarters are left out, as their people are counted in their town.
KINDS = ("city", "town", "village", "hamlet")


class Settlement(NamedTuple):
    name: str
    kind: str
    lon: float
    lat: float
    population: float
    """NaN if the extract gives none."""


def read_settlements(extract: Extract) -> list[Settlement]:
    with extract.objects("node", "place") as nodes:
        return [
            Settlement(
                " ".join(node.tags.get("name", "").split()) or f"unnamed {node.tags['place']}",
                node.tags["place"],
                node.location.lon,
                node.location.lat,
                _population(node.tags.get("population", "")),
            )
            for node in nodes
            if node.tags["place"] in KINDS and node.location.valid()
        ]


def _population(text: str) -> float:
    """A head count has no fraction, so a mark before three digits groups thousands.

    >>> [_population(text) for text in ("5229", "12,345", "1.234", "~ 1 200 (2021)", "100-200", "1.5", "")]
    [5229.0, 12345.0, 1234.0, 1200.0, nan, nan, nan]
    """
    found = re.fullmatch(r"(?:~|ca?\.?)?\s*([0-9]{1,9}|[0-9]{1,3}(?:[.,'\s][0-9]{3}){1,2})(?:\s*\(.*\))?", text.strip())
    return float(re.sub(r"\D", "", found[1])) if found else math.nan
