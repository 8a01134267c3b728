"""The administrative boundaries of an extract, one of which can be the region."""

from dataclasses import dataclass
from typing import Any

import shapely

from semirep.errors import SemirepError, brief
from semirep.inputs.osm.extract import Extract, Member, Outline, outline_ways
from semirep.inputs.osm.settlements import population_in
from semirep.inputs.tables.vocabulary import plain
from semirep.notices import Notice
from semirep.overrides import can_be_pasted, override

_MOST_LISTED = 30


@dataclass(frozen=True)
class Boundary:
    id: str
    """The OpenStreetMap id, as in relation/1155955."""
    name: str
    other_names: frozenset[str]
    level: int
    """OpenStreetMap's admin_level: 2 is a country, and larger numbers are its parts."""
    ways: list[Member]
    population: float
    """NaN if the extract gives none."""


def find_boundary(extract: Extract, wanted: str | None) -> tuple[Boundary, shapely.Geometry, list[str]]:
    """Return the wanted boundary, its outline in longitude and latitude, and warnings.

    `wanted` is a name in any language, or NAME:LEVEL, or an id.
    """
    every = sorted(_boundaries(extract), key=lambda each: (each.level, each.name))
    matches = _matches(every, wanted) if wanted else []
    whole = _whole(extract, matches)
    if len(whole) == 1:
        return whole[0][0], whole[0][1].area, _larger_namesakes(extract, whole[0][0], plain(wanted or ""), every)
    if whole:
        choices = "; ".join(f"{_choice(each, matches)} for the one of level {each.level}" for each, _ in whole[:10])
        raise SemirepError(f"{len(whole)} boundaries are called {brief(wanted)}. Choose one: {choices}")
    if matches:
        fault = f"the boundary {brief(matches[0].name)} is cut by the extract's edge: use a larger extract"
    else:
        fault = f"it has no boundary called {brief(wanted)}" if wanted else "problem.area must name the region"
    usable = [each for each, _ in _whole(extract, every)]
    if not usable:
        raise SemirepError(f"{fault}. It holds no whole boundary, so give the region as a layer in problem.region")
    listed = ", ".join(f"{each.name} (level {each.level})" for each in usable[:_MOST_LISTED])
    more = f" and {len(usable) - _MOST_LISTED:,} smaller ones" if len(usable) > _MOST_LISTED else ""
    raise SemirepError(
        f"{fault}. Its whole boundaries are {listed}{more}. Choose one, as in {_choice(usable[0], usable)}"
    )


def _larger_namesakes(extract: Extract, chosen: Boundary, name: str, every: list[Boundary]) -> list[str]:
    """Warn if the user may have meant a larger boundary, which is cut or has that name in another language."""
    larger = [each for each in every if each.level < chosen.level and name in each.other_names]
    if not larger:
        return []
    whole = [each for each, _ in _whole(extract, larger)]
    remedy = f"use {_choice(whole[0], every)}" if whole else "use an extract that holds all of it"
    cause = (
        f"the boundary {chosen.name} of level {chosen.level} is used, but a larger one of level "
        f"{(whole or larger)[0].level} has that name too"
    )
    return [Notice.doubt(cause, f"If you meant the larger one, {remedy}")]


def _boundaries(extract: Extract) -> list[Boundary]:
    with extract.objects("relation", "boundary") as relations:
        found = [
            _boundary(f"relation/{each.id}", each.tags, outline_ways(each))
            for each in relations
            if _is_named_boundary(each.tags) and each.tags.get("type") in ("boundary", "multipolygon")
        ]
    # A closed way can be a boundary by itself. One that a relation uses only repeats that relation's tags.
    used = {way for boundary in found for way, _ in boundary.ways}
    with extract.objects("way", "boundary") as ways:
        return found + [
            _boundary(f"way/{way.id}", way.tags, [Member(way.id)])
            for way in ways
            if _is_named_boundary(way.tags) and len(way.nodes) > 3 and way.is_closed() and way.id not in used
        ]


def _is_named_boundary(tags: Any) -> bool:
    return tags["boundary"] == "administrative" and "name" in tags


def _boundary(identity: str, tags: Any, ways: list[Member]) -> Boundary:
    level = tags.get("admin_level", "")
    names = frozenset(plain(tag.v) for tag in tags if tag.k.partition(":")[0] in ("name", "int_name", "official_name"))
    number = int(level) if level.isdecimal() and len(level) < 3 else 99
    return Boundary(identity, tags["name"], names, number, ways, population_in(tags.get("population", "")))


def _matches(boundaries: list[Boundary], wanted: str) -> list[Boundary]:
    text = plain(wanted)
    by_own_name = [
        each for each in boundaries if text in (each.id, plain(each.name), f"{plain(each.name)}:{each.level}")
    ]
    return by_own_name or [each for each in boundaries if text.removesuffix(f":{each.level}") in each.other_names]


def _whole(extract: Extract, boundaries: list[Boundary]) -> list[tuple[Boundary, Outline]]:
    outlines = extract.outlines([each.ways for each in boundaries])
    return [(boundary, outline) for boundary, outline in zip(boundaries, outlines, strict=True) if outline.is_whole]


def _choice(boundary: Boundary, rivals: list[Boundary]) -> str:
    """Return the shortest override that chooses this boundary."""
    texts = [boundary.name, f"{boundary.name}:{boundary.level}"] if can_be_pasted(boundary.name) else []
    return override("problem.area", next((text for text in texts if len(_matches(rivals, text)) == 1), boundary.id))
