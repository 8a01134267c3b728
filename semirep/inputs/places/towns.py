"""The towns of a region, from the table or layer that the user has."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.inputs.files.limited_reading import reading
from semirep.inputs.files.source import Source
from semirep.inputs.maps.layers import is_layer
from semirep.inputs.places.join import JOIN, NO_MATCH, Locations, join, read_locations
from semirep.inputs.places.plausibility import check_distances, check_repeats, extent_km, middle_in_words
from semirep.inputs.points.located_table import (
    LocatedTable,
    layer_table,
    leave_out_notes,
    names_in,
    note_missing_names,
    plain_table,
)
from semirep.inputs.points.place_column import NO_COORDINATES
from semirep.inputs.tables.columns import MissingColumn
from semirep.inputs.tables.numerals import is_no_data, looks_numeric, readings
from semirep.inputs.tables.table import Hints, Table
from semirep.inputs.tables.vocabulary import DEMAND, FADE, HALF, POPULATION, RADIUS, plain
from semirep.jit import Flags, Floats
from semirep.notices import Notice

_ROLES = [POPULATION, DEMAND, RADIUS, HALF, FADE]


@dataclass(frozen=True)
class Towns:
    names: list[str]
    lonlat: Floats
    population: Floats
    demand: Floats | None = None
    own: dict[str, Floats] = field(default_factory=dict)
    """`radius`, `half_km` and `fade_km` where the table has them; NaN where a town has none of its own."""
    notes: list[str] = field(default_factory=list)
    swap_advice: str = ""
    axis_doubt: str | None = None
    """A warning that x and y may be swapped. It is shown only if there is no region to check them against."""
    neighbours: int = 0
    """The number of rows, at the end, that are neighbours."""
    left_out: dict[str, float] = field(default_factory=dict)
    """The people of the file who are not among these towns, by the reason."""

    def own_or(self, role: str, usual: Floats | float) -> Floats:
        """Return each town's own value of a column, or the usual one where it has none."""
        own = self.own.get(role, np.full(len(self.names), np.nan))
        return np.where(np.isnan(own), usual, own)


def read_towns(source: Source, hints: Hints, locations: Locations | None = None, *, add_repeats: bool = False) -> Towns:
    with reading(source.path):
        if locations:
            table, points, lonlat, population = _from_two_files(source, hints, locations)
        else:
            table, points, lonlat, population = _from_one_file(source, hints)
        # A row that equals the sum of all the others is a total, whatever it is called.
        is_total = (population > 0) & (2 * population == population.sum()) & (len(population) > 4)
        table.leave_out(is_total, "the total of all other rows")
        lonlat, population = lonlat[~is_total], population[~is_total]
        check_repeats(table, lonlat, population, add_up=add_repeats)
        own = {role.title: _kilometres(table, role.title) for role in (RADIUS, HALF, FADE) if role.title in table.cells}
        for role, kilometres in own.items():
            check_distances(table, role, kilometres, lonlat)
        demand = _demand(table) if "demand" in table.cells else None
    note_missing_names(table)
    width, height = extent_km(lonlat)
    table.notes.append(
        f"the towns lie around {middle_in_words(lonlat)}, and spread over {width:,.0f} by {height:,.0f} km"
    )
    totals = f", {population.sum():,.0f} people" + ("" if demand is None else f", a demand of {demand.sum():,.10g}")
    notes = table.described(source.path, "town", totals)
    if locations:
        notes += points.table.described(locations.source.path, "place")
    swap_advice, axis_doubt = points.swap_advice(), _axis_doubt(points, lonlat)
    return Towns(
        names_in(table), lonlat, population, demand, own, notes, swap_advice, axis_doubt, left_out=_left_out(table)
    )


def _left_out(table: Table) -> dict[str, float]:
    """Return the people in the rows that could not be placed."""
    found = {}
    for reason in (NO_COORDINATES, NO_MATCH):
        figures = [max(filter(None, readings(cell)), default=0) for cell in table.cells_left_out("population", reason)]
        if people := sum(figure for figure in figures if 0 < figure < 1e10):
            found[reason] = people * (1000 if _is_in_thousands(table) else 1)
    return found


def _from_one_file(source: Source, hints: Hints) -> tuple[Table, LocatedTable, Floats, Floats]:
    try:
        points = LocatedTable.read(source, _ROLES, hints)
    except MissingColumn as missing:
        if missing.role not in ("x", "y"):
            raise
        raise SemirepError(
            f"{missing}. If the places are in another file, set problem.locations and problem.join"
        ) from None
    table = points.table
    leave_out_notes(table, ["population", "x", "y"])
    _leave_out_empty(table)
    points.keep_placed_rows()
    _check_count(table)
    lonlat = points.located()
    return table, points, lonlat, _population(table)


def _from_two_files(source: Source, hints: Hints, locations: Locations) -> tuple[Table, LocatedTable, Floats, Floats]:
    if source.crs:
        raise SemirepError("its places come from problem.locations, so its own crs cannot be used")
    hints = replace(hints, columns={**hints.columns, "join": locations.towns_column})
    read = layer_table if is_layer(source) else plain_table
    table = read(source, [JOIN, *_ROLES], hints)
    places = read_locations(locations)
    # A row without a figure is a note; but if its key names a place, it is a town whose figure must be read.
    wordy = np.array([not looks_numeric(cell) for cell in table.cells["population"]], dtype=bool)
    table.leave_out(wordy & ~places.have(table), "no figures")
    _leave_out_empty(table)
    _check_count(table)
    population, before = _population(table), table.rows
    rows = join(table, population, places, locations)
    return table, places.points, places.lonlat[rows], population[np.isin(before, table.rows)]


def _leave_out_empty(table: Table) -> None:
    table.leave_out(np.array([is_no_data(cell) for cell in table.cells["population"]], dtype=bool), "no population")
    # An uninhabited district is not a town: a disc around its middle would forbid land where no one lives.
    empty = _is_zero(table, "population")
    if "radius" in table.cells:
        empty &= table.missing("radius")
    if "demand" in table.cells:  # an industrial estate has waste, but no inhabitants
        empty &= table.missing("demand") | _is_zero(table, "demand")
    table.leave_out(empty, "uninhabited")


def _check_count(table: Table) -> None:
    if not len(table):
        raise SemirepError("no row has coordinates and a population; " + "; ".join(table.account()))
    check_number("the number of towns", len(table), high=limits.CITIES)


def _population(table: Table) -> Floats:
    population = table.numbers("population", counts=True)
    table.require((population >= 0) & (population <= 1e12), "population", "is not a population")
    if _is_in_thousands(table):
        table.notes.append("the population is in thousands, as its heading says")
        return population * 1000
    return population


def _is_in_thousands(table: Table) -> bool:
    heading = plain(table.full_headings["population"])
    return bool(re.search(r"thousands?\b|\bmiles\b|milliers|tausend|\btsd\b|(?<![\d])1?[ .,']?000s?\b", heading))


def _axis_doubt(points: LocatedTable, lonlat: Floats) -> str | None:
    if not points.has_bare_axes or points.system.projected or np.abs(lonlat[:, 0]).max() > 90:
        return None
    return Notice.doubt(
        f"{points.table.headings['x']} was taken for the longitude. "
        f"The other way round, the towns lie around {middle_in_words(lonlat[:, ::-1])}",
        f"for that, add {points.swap_overrides()}",
    )


def _is_zero(table: Table, role: str) -> Flags:
    return np.array([cell in (0, "0") for cell in table.cells[role]], dtype=bool)


def _demand(table: Table) -> Floats:
    table.require(~table.missing("demand"), "demand", "is not a demand: write 0 for a town that is not served")
    demand = table.numbers("demand")
    table.require((demand >= 0) & (demand <= 1e18), "demand", "is not a demand")
    if not demand.any():
        raise SemirepError(f"column {table.headings['demand']} is 0 in every row, so there is nobody to serve")
    return demand


def _kilometres(table: Table, role: str) -> Floats:
    if role != "half_km":
        table.cells[role] = ["" if is_no_data(cell) and cell not in (-1, "-1") else cell for cell in table.cells[role]]
    values = table.kilometres(role)
    if role != "half_km":
        table.require(~(values <= 0) if role == "fade_km" else ~(values < 0), role, "is too small")
    return values
