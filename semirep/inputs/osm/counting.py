"""Count each person of an extract once, though a town may be mapped twice, as an area, and with its suburbs."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from semirep.inputs.maps.shapes import on_the_globe
from semirep.inputs.osm.settlements import KINDS, PARTS, Settlement
from semirep.inputs.tables.vocabulary import plain
from semirep.jit import Floats

# Places of one name are one place within the first distance, and within the second if their populations are equal too.
_SAME_NAME_KM, _SAME_FIGURE_KM = 1, 5
# A town reaches as far as a disc that holds its people at this density per km², and then this much farther.
_DENSITY, _OUTSKIRTS_KM = 1000, 2
# Figures are of different years, so the suburbs of a town may add up to this many times its own population.
_SLACK = 1.2


class Counted(NamedTuple):
    places: list[Settlement]
    repeated: list[Settlement]
    """The second nodes of towns that have two. They are not among the places."""


def counted_once(places: list[Settlement], region: shapely.Geometry | None) -> Counted:
    """Return the places whose people are in no other's figure. `region` is in longitude and latitude."""
    kept, repeated = _without_repeats(_with_areas_resolved(places))
    return Counted(_with_suburbs_resolved(kept, region), repeated)


def _lonlat(places: list[Settlement]) -> Floats:
    return np.array([(place.lon, place.lat) for place in places]).reshape(-1, 2)


def _with_areas_resolved(places: list[Settlement]) -> list[Settlement]:
    """Keep an area only for those of its people who are not in a place inside it."""
    found = list(places)
    is_kept = [place.area is None for place in places]
    tree = shapely.STRtree(shapely.points(_lonlat(places)))
    areas = [row for row, place in enumerate(places) if place.area is not None]
    for row in sorted(areas, key=lambda row: shapely.area(places[row].area)):
        area, is_town = places[row], places[row].kind in KINDS
        inside = [each for each in tree.query(area.area, "intersects").tolist() if is_kept[each]]
        inside = [each for each in inside if found[each].kind in KINDS] if is_town else inside
        own = next((each for each in inside if plain(found[each].name) == plain(area.name)), None)
        rest = area.population - (np.nansum([found[each].population for each in inside]) if is_town else 0)
        if own is not None:
            if math.isnan(found[own].population) and rest > 0:
                found[own] = found[own]._replace(population=float(rest))
        elif not inside or rest > area.population / 2:
            found[row], is_kept[row] = area._replace(population=float(rest)), True
    return [place for place, kept in zip(found, is_kept, strict=True) if kept]


def _without_repeats(places: list[Settlement]) -> tuple[list[Settlement], list[Settlement]]:
    """Of places that are one, keep that with the most people."""
    points = on_the_globe(_lonlat(places))
    namesakes: dict[tuple[str, bool], list[int]] = {}
    dropped = set()
    for row in np.argsort([-np.nan_to_num(place.population) for place in places], kind="stable").tolist():
        place = places[row]
        if place.name.startswith("unnamed "):
            continue
        others = namesakes.setdefault((plain(place.name), place.kind in KINDS), [])
        if not others:
            others.append(row)
            continue
        is_equal = np.array([places[other].population == place.population for other in others])
        distances = np.linalg.norm(points[others] - points[row], axis=1)
        if (distances <= np.where(is_equal, _SAME_FIGURE_KM, _SAME_NAME_KM)).any():
            dropped.add(row)
        else:
            others.append(row)
    repeated = [places[row] for row in sorted(dropped) if places[row].population > 0]
    return [place for row, place in enumerate(places) if row not in dropped], repeated


def _with_suburbs_resolved(places: list[Settlement], region: shapely.Geometry | None) -> list[Settlement]:
    """Keep a suburb only if no larger place near it can hold its people.

    If the region's border runs between the two, keep it too, and take its people out of the larger place.
    """
    from scipy.spatial import KDTree

    def is_inside(place: Settlement) -> bool:
        return region is None or bool(shapely.intersects_xy(region, place.lon, place.lat))

    counted = [place for place in places if place.kind in KINDS]
    for kind in PARTS:
        if not (parts := [place for place in places if place.kind == kind]):
            continue
        people = np.nan_to_num([place.population for place in counted])
        reach = _OUTSKIRTS_KM + np.sqrt(people / (math.pi * _DENSITY))
        hosts, points = on_the_globe(_lonlat(counted)), on_the_globe(_lonlat(parts))
        pairs = [
            (math.dist(hosts[host], points[part]) / reach[host], host, part)
            for host, near in enumerate(KDTree(points).query_ball_point(hosts, reach))
            for part in near
        ]
        room, absorbed, placed = _SLACK * people, set(), set()
        for _, host, part in sorted(pairs):
            if part not in placed and parts[part].population <= min(room[host], people[host]):
                room[host] -= parts[part].population
                placed.add(part)
                if is_inside(parts[part]) == is_inside(counted[host]):
                    absorbed.add(part)
                else:
                    rest = max(counted[host].population - parts[part].population, 0)
                    counted[host] = counted[host]._replace(population=rest)
        counted += [place for part, place in enumerate(parts) if part not in absorbed]
    return counted
