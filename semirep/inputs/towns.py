"""The towns of a region, from the table or layer that the user has."""

import re
from dataclasses import dataclass

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.inputs.limited_reading import reading
from semirep.inputs.located_table import LocatedTable
from semirep.inputs.maps.layers import Source
from semirep.inputs.tables.table import Hints, Table
from semirep.inputs.tables.vocabulary import DEMAND, FADE, HALF, POPULATION, RADIUS, plain
from semirep.jit import Flags, Floats


@dataclass(frozen=True)
class Towns:
    names: list[str]
    lonlat: Floats
    population: Floats
    demand: Floats | None
    own: dict[str, Floats]
    """`radius`, `half_km` and `fade_km` where the table has them; NaN where a town has none of its own."""
    notes: list[str]
    swap_advice: str


def read_towns(source: Source, hints: Hints) -> Towns:
    with reading(source.path):
        points = LocatedTable.read(source, [POPULATION, DEMAND, RADIUS, HALF, FADE], hints)
        table = points.table
        points.leave_out_notes(["population", "x", "y"])
        table.leave_out(table.missing("population"), "no population")
        # An empty district is no town: a disc around its middle would forbid land where no one lives.
        empty = _is_zero(table, "population")
        if "radius" in table.cells:
            empty &= table.missing("radius")
        if "demand" in table.cells:  # an industrial estate has waste, but no inhabitants
            empty &= table.missing("demand") | _is_zero(table, "demand")
        table.leave_out(empty, "uninhabited")
        points.leave_out_unplaced()
        points.leave_out_null_island()
        if not len(table):
            raise SemirepError("no row has coordinates and a population; " + "; ".join(table.account()))
        check_number("the number of towns", len(table), high=limits.CITIES)
        lonlat = points.located()
        population = table.numbers("population", counts=True)
        table.require((population >= 0) & (population <= 1e12), "population", "is not a population")
        notes = list(points.notes)
        heading = plain(table.full_headings["population"])
        if re.search(r"thousands?\b|\bmiles\b|milliers|tausend|\btsd\b|(?<![\d])1?[ .,']?000s?\b", heading):
            population = population * 1000
            notes.append("the population is in thousands, as its heading says")
        own = {role.title: _kilometres(table, role.title) for role in (RADIUS, HALF, FADE) if role.title in table.cells}
        demand = _demand(table) if "demand" in table.cells else None
    totals = f", {population.sum():,.0f} people" + ("" if demand is None else f", a demand of {demand.sum():,.10g}")
    notes = table.described(source.path, "town", totals, notes)
    return Towns(points.names(), lonlat, population, demand, own, notes, points.swap_advice())


def _is_zero(table: Table, role: str) -> Flags:
    return np.array([cell in (0, "0") for cell in table.cells[role]], dtype=bool)


def _demand(table: Table) -> Floats:
    table.require(~table.missing("demand"), "demand", "is no demand: write 0 for a town that is not served")
    demand = table.numbers("demand")
    table.require((demand >= 0) & (demand <= 1e18), "demand", "is not a demand")
    if not demand.any():
        raise SemirepError(f"column {table.headings['demand']} is 0 in every row, so there is nobody to serve")
    return demand


def _kilometres(table: Table, role: str) -> Floats:
    values = table.kilometres(role)
    if role != "half_km":
        table.require(~(values <= 0) if role == "fade_km" else ~(values < 0), role, "is too small")
    return values
