"""The tables that calibration needs: survey answers, and road distances."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import reading
from semirep.inputs.tables.finding import read_table
from semirep.inputs.tables.numerals import degrees
from semirep.inputs.tables.table import Hints, Table
from semirep.inputs.tables.vocabulary import EASTINGS, LATITUDES, LONGITUDES, NAME, NORTHINGS, Role, plain
from semirep.jit import Flags, Floats
from semirep.model.instance import Instance
from semirep.model.projection import Projection

_DISTANCE = Role(
    "distance",
    "+task.columns.distance",
    ("road roads carretera route strasse", "distance distancia entfernung abstand distanz dist", "km"),
    required=True,
)
_OBJECTS = Role(
    "objects",
    "+task.columns.objects",
    (
        "objects object objection opposed opposes oppose against opone contra oppose contre dagegen ablehnung",
        "answer respuesta reponse antwort",
    ),
    required=True,
    numeric=False,
)
_TOWN = replace(NAME, title="town", key="+task.columns.town", tiers=(NAME.tiers[1],))
_YES, _NO = "yes y true 1 si s oui ja j wahr vrai verdadero", "no n false 0 non nein falsch faux falso"
_ENDS = {
    "from": "from origin start 1 a origen desde origine depart von",
    "to": "to destination end 2 b destino hasta arrivee nach ziel",
}
_AXES = {"x": (LONGITUDES, EASTINGS), "y": (LATITUDES, NORTHINGS)}
_COORDINATES = [
    Role(f"{end}_{axis}", f"+task.columns.{end}_{axis}", tiers, along_with=marks)
    for end, marks in _ENDS.items()
    for axis, tiers in _AXES.items()
]
_NAMED_ENDS = [Role(end, f"+task.columns.{end}", (marks,), numeric=False) for end, marks in _ENDS.items()]
COLUMNS = [role.title for role in (_DISTANCE, _OBJECTS, _TOWN, *_COORDINATES, *_NAMED_ENDS)]


class Survey(NamedTuple):
    distance: Floats
    objects: Flags
    towns: list[str] | None
    notes: list[str]


class Roads(NamedTuple):
    legs: Floats
    """Δx and Δy in kilometres."""
    distance: Floats
    notes: list[str]


def read_survey(path: Path, hints: Hints) -> Survey:
    with reading(path):
        table = read_table(path, [_DISTANCE, _OBJECTS, _TOWN], hints)
        table.leave_out(table.missing("distance") | table.missing("objects"), "no answer or no distance")
        answers = [plain(text) for text in table.texts("objects")]
        table.require(np.isin(answers, f"{_YES} {_NO}".split()), "objects", "is neither yes nor no")
        distance = _distances(table)
    towns = table.texts("town") if "town" in table.cells else None
    return Survey(distance, np.isin(answers, _YES.split()), towns, table.described(path, "answer"))


def read_roads(path: Path, hints: Hints, instance: Instance | None) -> Roads:
    """Read measured road distances. Their ends are coordinates, or the names of the instance's towns."""
    with reading(path):
        table = read_table(path, [_DISTANCE, *_COORDINATES, *_NAMED_ENDS], hints)
        table.leave_out(table.missing("distance"), "no distance")
        if not len(table):
            raise SemirepError("no row has a distance")
        if all(role.title in table.cells for role in _COORDINATES):
            start, end = _by_coordinates(table, instance)
        elif "from" not in table.cells or "to" not in table.cells:
            raise SemirepError("it needs the columns from and to, or from_lon, from_lat, to_lon and to_lat")
        elif instance is None:
            raise SemirepError("it names towns, so say where they are: add problem=places problem.towns=FILE")
        else:
            start, end = _by_name(table, "from", instance), _by_name(table, "to", instance)
        distance, apart = _distances(table), (start != end).any(axis=1)
        table.require((distance > 0) | ~apart, "distance", "cannot be the distance between two different places")
        table.leave_out(~apart, "both ends are the same")
    return Roads((end - start)[apart], distance[apart], table.described(path, "road"))


def _distances(table: Table) -> Floats:
    distance = table.kilometres("distance")
    table.require((distance >= 0) & (distance < 1e6), "distance", "is not a distance")
    return distance


def _by_name(table: Table, end: str, instance: Instance) -> Floats:
    served = instance.cities.served
    towns = {plain(name) for name, is_served in zip(instance.cities.names, served, strict=True) if is_served}
    # A neighbour's name counts only where no town has it.
    names = [
        plain(name) if served[city] or plain(name) not in towns else ""
        for city, name in enumerate(instance.cities.names)
    ]
    index, times = {name: city for city, name in enumerate(names)}, Counter(names)
    wanted = [plain(text) for text in table.texts(end)]
    table.require(np.array([name in index for name in wanted]), end, "is not among the towns")
    table.require(np.array([times[name] == 1 for name in wanted]), end, "is the name of several towns")
    return instance.city_discs[[index[name] for name in wanted], :2]


def _by_coordinates(table: Table, instance: Instance | None) -> tuple[Floats, Floats]:
    """Columns called longitude and latitude hold degrees; those called x and y, kilometres."""
    in_degrees = replace(_COORDINATES[0], along_with="").tier_of(table.full_headings["from_x"]) == 0
    columns = []
    for role in (role.title for role in _COORDINATES):
        hemispheres, limit = ("EW", 360) if role.endswith("x") else ("NS", 90)
        values = (
            np.array([degrees(cell, hemispheres) for cell in table.cells[role]], float)
            if in_degrees
            else table.numbers(role)
        )
        table.require(np.abs(values) <= (limit if in_degrees else 1e12), role, "is not a coordinate")
        columns.append(values)
    start, end = np.column_stack(columns[:2]), np.column_stack(columns[2:])
    if not in_degrees:
        return start, end
    projection = (
        Projection.parse(instance.crs) if instance and instance.crs else Projection.around(np.vstack([start, end]))
    )
    return projection.to_km(start), projection.to_km(end)
