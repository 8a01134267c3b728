"""The towns of a region and their neighbours, from the places that an extract names."""

import math

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import reading, under_file
from semirep.inputs.osm.extract import CREDIT, Extract
from semirep.inputs.osm.settlements import KINDS, Settlement, read_settlements
from semirep.inputs.places.towns import Towns
from semirep.plural import count

# Hamlets seldom have a figure, and hardly matter. A city or a town must have one. Of the villages, this share may
# lack one without a warning.
_MOST_WITHOUT_POPULATION = 0.25
_REMEDY = "give a table in problem.towns, or a grid in problem.population with problem.towns=none"


def read_osm_towns(extract: Extract, outlines: list[shapely.Geometry]) -> tuple[Towns, Towns]:
    """Return the places inside the outlines, and those outside. With no outlines, all are inside."""
    with reading(extract.path):
        places = read_settlements(extract)
        is_inside = np.full(len(places), not outlines)
        for outline in outlines:
            is_inside |= shapely.intersects_xy(outline, [each.lon for each in places], [each.lat for each in places])
        inside = [place for place, chosen in zip(places, is_inside, strict=True) if chosen]
        outside = [place for place, chosen in zip(places, is_inside, strict=True) if not chosen]
        towns = _towns(inside)
        if not towns.names:
            raise SemirepError(f"none of its {count(len(inside), 'place')} in the region has a population: {_REMEDY}")
    towns.notes.append(
        f"{extract.path.name}: {count(len(towns.names), 'town')}, {towns.population.sum():,.0f} people, {CREDIT}"
    )
    towns.notes.extend(under_file(extract.path, _lacking(inside)))
    return towns, _towns(outside)


def _towns(places: list[Settlement]) -> Towns:
    inhabited = [place for place in places if place.population > 0]
    lonlat = np.array([(place.lon, place.lat) for place in inhabited]).reshape(-1, 2)
    return Towns([place.name for place in inhabited], lonlat, np.array([place.population for place in inhabited]))


def _lacking(places: list[Settlement]) -> list[str]:
    lacking = sorted(
        (place for place in places if math.isnan(place.population)), key=lambda place: KINDS.index(place.kind)
    )
    if not lacking:
        return []
    some = ", ".join(place.name for place in lacking[:5]) + (", …" if len(lacking) > 5 else "")
    larger = [place for place in places if place.kind != "hamlet"] or places
    share = np.mean([math.isnan(place.population) for place in larger])
    if lacking[0].kind not in ("city", "town") and share <= _MOST_WITHOUT_POPULATION:
        return [f"ignored {count(len(lacking), 'place')} with no population figure ({some})"]
    return [
        f"warning: {len(lacking):,} of its {len(places):,} places in the region have no population, and are left out "
        f"({some}). Their people are missing from the result: {_REMEDY}"
    ]
