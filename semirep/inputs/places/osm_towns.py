"""The towns of a region and their neighbours, from the places that an extract names."""

import math
from itertools import compress

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import reading, under_file
from semirep.inputs.maps.shapes import window_around
from semirep.inputs.osm.counting import counted_once
from semirep.inputs.osm.cut_outs import overview_of, places_in
from semirep.inputs.osm.extract import CREDIT, Extract
from semirep.inputs.osm.settlements import KINDS, PARTS, Settlement, read_settlements
from semirep.inputs.places.towns import Towns
from semirep.model.projection import Projection
from semirep.model.site_list import some_of
from semirep.notices import Notice
from semirep.plural import count

# Hamlets seldom have a figure, and hardly matter. A city or a town must have one. Of the villages, this share may
# lack one without a warning.
_MOST_WITHOUT_POPULATION = 0.25
_WHOLE_COUNTRY_KM = 1000
# A suburb in reach may belong to a town that lies this much farther away.
_WIDEST_TOWN_KM = 30
_REMEDY = "give a table in problem.towns, or a grid in problem.population with problem.towns=none"


def read_osm_towns(
    extract: Extract, outlines: list[shapely.Geometry], reach_km: float, command: str
) -> tuple[Towns, Towns]:
    """Return the places inside the outlines, and those outside. With no outlines, all are inside.

    Of a large extract, only those within about `reach_km` of the outlines are read.
    `command` is the start of a command for this extract and region, which a refusal completes.
    """
    region = shapely.union_all(outlines) if outlines else None
    shapely.prepare(region)

    def divided(places: list[Settlement]) -> tuple[list[Settlement], list[Settlement]]:
        lon, lat = [each.lon for each in places], [each.lat for each in places]
        is_inside = np.full(len(places), True) if region is None else shapely.intersects_xy(region, lon, lat)
        return list(compress(places, is_inside)), list(compress(places, ~is_inside))

    with reading(extract.path):
        window = _window(outlines, reach_km)
        counted = counted_once(read_settlements(places_in(extract, window) if window else overview_of(extract)), region)
        inside, outside = divided(counted.places)
        towns = _towns(inside)
        if not towns.names:
            raise SemirepError(
                f"none of its {count(len(inside), 'place')} in the region has a population. Download a grid of "
                "population counts for the country, from WorldPop (www.worldpop.org) or the EU's GHS-POP, save it as "
                f"grid.tif, and run `{command} problem.towns=none problem.population=grid.tif algorithm=exact`. Or "
                "get a table of towns with their coordinates and populations from the statistics office, save it as "
                f"towns.csv, and run `{command} problem.towns=towns.csv algorithm=exact`"
            )
    towns.notes.append(
        f"{extract.path.name}: {count(len(towns.names), 'town')}, {towns.population.sum():,.0f} people, {CREDIT}"
    )
    kinds = {
        "counted once, though mapped twice": divided(counted.repeated)[0],
        "counted from its area, as it has no node": [each for each in inside if each.area and each.population > 0],
        "counted by itself, as no town near it can hold its people": [each for each in inside if each.kind in PARTS],
    }
    lines = [f"{how}: {some_of([each.name for each in places], 5)}" for how, places in kinds.items() if places]
    towns.notes.extend(under_file(extract.path, lines + _lacking(inside)))
    return towns, _towns(outside)


def _window(outlines: list[shapely.Geometry], reach_km: float) -> shapely.Geometry | None:
    if not outlines or reach_km > _WHOLE_COUNTRY_KM:
        return None
    points = shapely.get_coordinates(outlines)
    projection = Projection.around(points)
    box = shapely.multipoints(projection.to_km(points)).envelope
    return window_around(box.buffer(reach_km + _WIDEST_TOWN_KM, join_style="mitre"), projection)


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
    cause = (
        f"{len(lacking):,} of its {len(places):,} places in the region have no population, and are left out ({some})"
    )
    return [Notice.doubt(f"{cause}. Their people are missing from the result", _REMEDY)]
