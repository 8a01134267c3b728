"""`problem=points`: an instance from planar points, in a table or a TSPLIB file."""

import math
import re
from dataclasses import asdict, replace

import numpy as np
import shapely

from semirep.errors import SemirepError, check_number
from semirep.inputs.files.limited_reading import chunks, reading
from semirep.inputs.files.source import InMemory, Source
from semirep.inputs.places.settings import PlanarSettings
from semirep.inputs.places.sources import hints_of, source_of
from semirep.inputs.points.located_table import plain_table
from semirep.inputs.tables.bare_numbers import rows_of_bare_numbers
from semirep.inputs.tables.table import Table
from semirep.inputs.tables.tsplib import tsplib_rows
from semirep.inputs.tables.vocabulary import POPULATION, RADIUS, Role, Strength, coordinate_roles
from semirep.jit import Floats
from semirep.model.cities import Cities
from semirep.model.instance import Instance

_ROLES = [
    *coordinate_roles(projected=True),
    Role(
        "weight", "problem.columns.weight", ("weight w peso poids gewicht", POPULATION.tiers[0]), weakest=Strength.PLAIN
    ),
    *(Role(name, f"problem.columns.{name}", (name,), weakest=Strength.PLAIN) for name in ("demand", "alpha", "beta")),
    RADIUS,
]
# Where the file and the keys give no beta, half the people object at this share of the map's diagonal.
_HALF_AT = 0.1


def read_points(settings: PlanarSettings) -> Instance:
    for key, low in (("alpha", -math.inf), ("radius", 0), ("margin", 0)):
        check_number(f"problem.{key}", getattr(settings, key), low)
    if settings.beta is not None:
        check_number("problem.beta", settings.beta, 0, above=True)
    source = source_of("problem.path", settings.path)
    with reading(source.path):
        hints, notes = hints_of("problem", asdict(settings.columns), settings), list[str]()
        table = plain_table(_with_its_rows(source, notes), _ROLES, hints)
        table.notes += notes
        table.leave_out(table.missing("x") & table.missing("y"), "no coordinates")
        if not len(table):
            raise SemirepError("no row has coordinates")
        if re.match("lon|lng", table.headings["x"].lower()):
            raise SemirepError("it has longitudes and latitudes, which are not planar: use problem=places")
        x, y, weight = _column(table, "x", None), _column(table, "y", None), _column(table, "weight", 1.0, None)
        diagonal = math.hypot(np.ptp(x), np.ptp(y)) or 1.0
        beta = settings.beta or max(abs(settings.alpha), 1) / (_HALF_AT * diagonal)
        cities = Cities(
            x=x,
            y=y,
            weight=weight,
            demand=_column(table, "demand", None) if "demand" in table.cells else None,
            alpha=_column(table, "alpha", settings.alpha, settings.alpha),
            beta=_column(table, "beta", beta, beta),
            radius=_column(table, "radius", settings.radius, settings.radius),
            names=table.texts("name") if all(table.texts("name")) else None,
        )
        margin = settings.margin or (0 if np.ptp(x) and np.ptp(y) else _HALF_AT * diagonal)
        region = shapely.box(x.min() - margin, y.min() - margin, x.max() + margin, y.max() + margin)
        assumed = {"weight": 1, "alpha": settings.alpha, "beta": beta, "radius": settings.radius}
        if lacking := [f"{key} {value:.4g}" for key, value in assumed.items() if key not in table.cells]:
            table.notes.append(f"values used for every point, as the file has no column for them: {', '.join(lacking)}")
        return Instance(
            name=source.path.stem, cities=cities, region=region, notes=table.described(source.path, "point")
        )


def _with_its_rows(source: Source, notes: list[str]) -> Source:
    """Return the source with headings added, if it is a TSPLIB file or holds only bare numbers."""
    text = b"".join(chunks(source.path)).decode("utf-8-sig", "replace")
    rows = tsplib_rows(text) or rows_of_bare_numbers(text, notes)
    return replace(source, data=InMemory(rows=rows, form="a list of points")) if rows else source


def _column(table: Table, role: str, if_absent: float | None, if_empty: float | None = None) -> Floats:
    if role not in table.cells:
        return np.full(len(table), if_absent)
    if if_empty is None:
        table.require(~table.missing(role), role, "is not a number")
    values = table.numbers(role)
    return np.where(np.isnan(values), if_empty or 0.0, values)
