"""The instance file: JSON, in one of the formats 1 to 4. docs/formats.md describes it."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, brief, check_number, check_type
from semirep.inputs.documents import check_keys, checked_text, list_in
from semirep.inputs.files.limited_reading import checked_path, read_json, reading
from semirep.inputs.maps.geojson import geometry_of
from semirep.inputs.stored_impacts import impact_documents, stored_impact
from semirep.inputs.stored_roads import LATER_ROAD_KEYS, oldest_format_for, proposed_rises, roads_document, stored_roads
from semirep.jit import Floats
from semirep.model.cities import CITY_COLUMNS, Cities
from semirep.model.constraints import Constraint
from semirep.model.curves.kinds import curve_from, keys_of
from semirep.model.features import Area, Disc, Facility
from semirep.model.instance import Instance
from semirep.model.norms import Norm
from semirep.model.objectives import longest_allowed
from semirep.model.population import Population
from semirep.model.projection import Projection
from semirep.model.site_list import SiteList

FORMATS = (1, 2, 3, 4)
_OPTIONAL_KEYS = ("name", "norm", "protected", "crs", "constraints")
# These give the format version that introduced each later key of the file, and of a city.
_LATER_KEYS = {"facilities": 2, "existing": 2, "roads": 2, "curve": 3, "population": 3, "sites": 3, "impact": 4}
# These go with an impact or with heights.
_KEYS_OF_FORMAT_4 = ("spacing", "proposed", "proposed_rises")
_CELL_KEYS = ("x", "y", "people")
_LATER_CITY_KEYS = {"demand": 2, "served": 3}
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
_encode_tightly = json.JSONEncoder(separators=(",", ":")).encode
# The fields of an instance that fill one long line each, with the functions that write them.
_LARGE_PARTS: dict[str, Callable[[Any, Instance], str]] = {
    "roads": lambda roads, instance: _encode_tightly(roads_document(roads, instance)),
    "population": lambda cells, _: _encode_tightly({key: getattr(cells, key).tolist() for key in _CELL_KEYS}),
    "sites": lambda sites, _: _encode(_sites_document(sites)),
}


def read_instance(path: str | PathLike[str], constraints: Mapping[str, Constraint] | None = None) -> Instance:
    """Read an instance file. It holds no code: if it names analytic constraints, pass them under those names."""
    file = checked_path(path)
    with reading(file):
        return _instance_of(read_json(file), file.stem, constraints or {})


def read_unconstrained(path: Path) -> Instance:
    """Read an instance without its analytic constraints, to describe plans that were found under them."""
    with reading(path):
        document = read_json(path)
        return _instance_of(document | {"constraints": []} if isinstance(document, dict) else document, path.stem, {})


def write_instance(instance: Instance, path: str | PathLike[str]) -> None:
    """Write an instance file, at full precision."""
    check_type("instance", instance, Instance)
    checked_path(path).write_text(instance_text(instance), encoding="utf-8")


def instance_text(instance: Instance, proposed: Floats | None = None) -> str:
    """Return the file's text, with one line for each city and zone so that it can be read and edited.

    A score, a function and the heights are stored as their values, at the possible sites and at the `proposed` ones.
    """
    proposed = np.empty((0, 2)) if proposed is None else proposed
    impact, of_proposed = impact_documents(instance, proposed)
    rises = proposed_rises(instance.roads, proposed)
    head: dict[str, Any] = {"format": format_of(instance), "name": instance.name}
    head |= {"facilities": instance.facilities} if instance.facilities > 1 else {}
    head |= {"proposed": of_proposed} if of_proposed else {}
    head |= {"proposed_rises": rises} if rises else {}
    head["norm"] = {"kind": instance.norm.kind} | instance.norm.parameters
    head |= {"curve": keys_of(instance.curve)} if instance.curve else {}
    head |= {"crs": instance.crs} if instance.crs else {}
    head |= {"constraints": list(instance.constraints)} if instance.constraints else {}
    head["region"] = shapely.geometry.mapping(instance.region)
    members = [f'"{key}": {_encode(value)}' for key, value in head.items()]
    lists: dict[str, Iterable[dict[str, Any]]] = {
        "cities": _city_documents(instance.cities),
        "protected": map(_zone_document, instance.protected),
    }
    if instance.existing:
        lists["existing"] = map(_facility_document, instance.existing)
    for key, items in lists.items():
        members.append(f'"{key}": [' + ",".join(f"\n  {_encode(item)}" for item in items) + "]")
    members += [
        f'"{key}": {text_of(part, instance)}'
        for key, text_of in _LARGE_PARTS.items()
        if (part := getattr(instance, key))
    ]
    if impact:
        members += [
            f'"spacing": {_encode(instance.possible_sites.spacing or None)}',
            f'"impact": {_encode_tightly(impact)}',
        ]
    # Half a surrogate pair is legal in JSON but not in UTF-8; this writes it as JSON's escape.
    return ("{" + ",\n ".join(members) + "}\n").encode(errors="backslashreplace").decode()


def format_of(instance: Instance) -> int:
    """Return the oldest format that can hold the instance."""
    cities = instance.cities
    needed = [since for key, since in _LATER_KEYS.items() if key != "facilities" and getattr(instance, key)]
    if instance.facilities > 1 or _has_own_demand(cities):
        needed.append(2)
    if (cities.served & (cities.demand == 0)).any():
        needed.append(3)
    if longest_allowed(instance):
        needed.append(4)
    return max([*needed, oldest_format_for(instance.roads)])


def map_text(text: str) -> str:
    """Return the part of an instance's text that decides the value of a plan. It is hashed, so it must never change.

    The first lines hold the format, the name, the number of facilities and the proposed sites.
    `served` matters only to the report.
    """
    return text[text.index('\n "norm"') :].replace(', "served": true}', "}")


def _has_own_demand(cities: Cities) -> bool:
    return bool((cities.demand != cities.weight).any())


def _city_documents(cities: Cities) -> Iterator[dict[str, Any]]:
    """A city with no demand is a neighbour, unless it is marked as served."""
    keys = (*cities.columns, "demand") if _has_own_demand(cities) else cities.columns
    rows = zip(*(getattr(cities, key).tolist() for key in keys), strict=True)
    for name, row, is_marked in zip(cities.names, rows, (cities.served & (cities.demand == 0)).tolist(), strict=True):
        document = dict(zip(("name", *keys), (name, *row), strict=True))
        yield document | {"served": True} if is_marked else document


def _facility_document(facility: Facility) -> dict[str, Any]:
    named = {"name": facility.name} if facility.name else {}
    limited = {} if facility.capacity is None else {"capacity": float(facility.capacity)}
    return named | {"x": float(facility.x), "y": float(facility.y)} | limited


def _sites_document(sites: SiteList) -> dict[str, Any]:
    """Return the listed sites as JSON. It has no infinity, so null stands for no limit or no route."""
    document: dict[str, Any] = {"names": sites.names, "x": sites.x.tolist(), "y": sites.y.tolist()}
    if np.isfinite(sites.capacity).any():
        document["capacity"] = _with_nulls(sites.capacity.tolist())
    if sites.haul_rate is not None:
        document |= {"cost": sites.cost.tolist(), "haul_rate": sites.haul_rate}
    if sites.max_journey is not None:
        document["max_journey"] = sites.max_journey
    if sites.matrix is not None:
        document |= {"unit": sites.unit, "matrix": list(map(_with_nulls, sites.matrix.tolist()))}
    return document


def _with_nulls(values: list[float]) -> list[float | None]:
    return [None if value == math.inf else value for value in values]


def _zone_document(zone: Disc | Area) -> dict[str, Any]:
    named = {"name": zone.name} if zone.name else {}
    if isinstance(zone, Disc):
        return named | {"x": float(zone.x), "y": float(zone.y), "radius": float(zone.radius)}
    return {**named, "geometry": shapely.geometry.mapping(zone.geometry)}


def _instance_of(document: Any, name: str, constraints: Mapping[str, Constraint]) -> Instance:
    version = document.get("format") if isinstance(document, dict) else None
    if type(version) not in (int, float):
        raise SemirepError('not an instance file: it has no "format" number')
    if version not in FORMATS:
        raise SemirepError(f"it has format {brief(version)}, and this semirep reads formats 1 to 4: upgrade semirep")
    check_keys(
        "the file", document, ("format", "region", "cities"), (*_OPTIONAL_KEYS, *_LATER_KEYS, *_KEYS_OF_FORMAT_4)
    )
    cities = list_in(document, "cities")
    needed = {key: since for key, since in _LATER_KEYS.items() if key in document}
    for key, since in _LATER_CITY_KEYS.items():
        if since > version and any(isinstance(city, dict) and key in city for city in cities):
            needed[key] = since
    needed |= {key: 4 for key in _KEYS_OF_FORMAT_4 if key in document}
    for part, later_keys in (("roads", LATER_ROAD_KEYS), ("sites", ("max_journey",))):
        if isinstance(document.get(part), dict):
            needed |= {key: 4 for key in later_keys if key in document[part]}
    for key, since in needed.items():
        if since > version:
            raise SemirepError(f'it has format {version}, and {key!r} needs "format": {since}')
    if "curve" in document:
        check_type("curve", document["curve"], dict)
    facilities = document.get("facilities", 1)
    check_number("facilities", facilities, 1, limits.FACILITIES, whole=True)
    norm = document.get("norm", {"kind": "euclidean"})
    check_keys("norm", norm, ("kind",), ("b1", "b2", "k", "p"))
    if missing := [key for key in Norm(**norm).parameters if key not in norm and norm["kind"] != "euclidean"]:
        raise SemirepError(f"norm lacks {missing[0]!r}")
    for constraint in list_in(document, "constraints"):
        if checked_text("a constraint", constraint) not in constraints:
            raise SemirepError(f"it was solved under the constraint {brief(constraint)}, which must be supplied again")
    crs = document.get("crs")
    return Instance(
        name=checked_text("name", document.get("name", name)),
        norm=Norm(**norm),
        region=geometry_of(document["region"]),
        cities=_cities_of(cities, has_curve="curve" in document or "impact" in document),
        curve=curve_from(document["curve"]) if "curve" in document else None,
        protected=[_zone_of(number, zone) for number, zone in enumerate(list_in(document, "protected"), 1)],
        crs=None if crs is None else Projection.parse(crs).definition,
        impact=stored_impact(document["impact"], list_in(document, "proposed")) if "impact" in document else None,
        spacing=document.get("spacing"),
        constraints=constraints,
        facilities=facilities,
        population=_population_of(document["population"]) if "population" in document else None,
        roads=stored_roads(document["roads"], list_in(document, "proposed_rises")) if "roads" in document else None,
        sites=_sites_of(document["sites"]) if "sites" in document else None,
        existing=[_facility_of(number, each) for number, each in enumerate(list_in(document, "existing"), 1)],
    )


def _cities_of(cities: list[Any], *, has_curve: bool) -> Cities:
    """Under a curve or a score, the cities need no alpha and beta."""
    keys: tuple[str, ...] = CITY_COLUMNS
    if has_curve and not any(isinstance(city, dict) and city.keys() & {"alpha", "beta"} for city in cities):
        keys = tuple(key for key in keys if key not in ("alpha", "beta"))
    usual = {"name", *keys}
    for number, city in enumerate(cities, 1):
        if not isinstance(city, dict) or city.keys() != usual:
            check_keys(f"city {number}", city, keys, ("name", *_LATER_CITY_KEYS))
            if not isinstance(city.get("served", True), bool):
                raise SemirepError(f"city {number}: served must be true or false, not {brief(city['served'])}")
    columns = {name: [city[name] for city in cities] for name in keys}
    columns["demand"] = [city.get("demand", city["weight"]) for city in cities]
    for name, column in columns.items():
        if not set(map(type, column)) <= {int, float}:
            number, value = next(pair for pair in enumerate(column, 1) if type(pair[1]) not in (int, float))
            raise SemirepError(f"city {number}: {name} must be a number, not {brief(value)}")
    names = [checked_text("a city's name", city.get("name", f"c{number}")) for number, city in enumerate(cities, 1)]
    served = [city.get("served", demand != 0) for city, demand in zip(cities, columns["demand"], strict=True)]
    return Cities(names=names, served=served, **columns)


def _zone_of(number: int, zone: Any) -> Disc | Area:
    is_area = isinstance(zone, dict) and "geometry" in zone
    check_keys(f"protected zone {number}", zone, ("geometry",) if is_area else ("x", "y", "radius"), ("name",))
    name = checked_text("a zone's name", zone.get("name", ""))
    return Area(geometry_of(zone["geometry"]), name) if is_area else Disc(zone["x"], zone["y"], zone["radius"], name)


def _population_of(cells: Any) -> Population:
    check_keys("population", cells, _CELL_KEYS, ())
    if not all(set(map(type, list_in(cells, key))) <= {int, float} for key in _CELL_KEYS):
        raise SemirepError("the population's x, y and people must be lists of numbers")
    return Population(**cells)


def _sites_of(sites: Any) -> SiteList:
    check_keys("sites", sites, ("x", "y"), ("names", "capacity", "cost", "haul_rate", "unit", "matrix", "max_journey"))
    values: dict[str, Any] = {key: _numbers(key, sites[key]) for key in sites.keys() & {"x", "y", "capacity", "cost"}}
    if "names" in sites:
        values["names"] = [checked_text("a site's name", name) for name in list_in(sites, "names")]
    if "matrix" in sites:
        values["matrix"] = [_numbers("matrix", row) for row in list_in(sites, "matrix")]
    values |= {key: sites.get(key) for key in ("haul_rate", "max_journey")}
    return SiteList(**values, unit=checked_text("the unit", sites.get("unit", "km")))


def _numbers(key: str, values: Any) -> list[float]:
    if not isinstance(values, list) or not set(map(type, values)) <= {int, float, type(None)}:
        raise SemirepError(f"the sites' {key} must hold lists of numbers, not {brief(values)}")
    return [math.inf if value is None else value for value in values]


def _facility_of(number: int, facility: Any) -> Facility:
    check_keys(f"existing facility {number}", facility, ("x", "y"), ("name", "capacity"))
    name = checked_text("a facility's name", facility.get("name", ""))
    return Facility(facility["x"], facility["y"], name, facility.get("capacity"))
