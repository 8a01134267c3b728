"""Named points on the globe, from a table or a layer: towns, facilities, and the sites that a user proposes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.attributes.filtering import Attributes
from semirep.inputs.files.source import Source
from semirep.inputs.maps.crs import System, system_for
from semirep.inputs.maps.gazetteer import in_words
from semirep.inputs.maps.layers import is_layer, read_layer
from semirep.inputs.points.grid_cells import moved_to_middles
from semirep.inputs.points.place_column import NO_COORDINATES, place_role, split_places, standing_points
from semirep.inputs.tables.columns import MissingColumn
from semirep.inputs.tables.finding import read_table
from semirep.inputs.tables.headers import Header
from semirep.inputs.tables.numerals import degrees, is_no_data, looks_numeric, marks_shown, readings
from semirep.inputs.tables.sheets import Sheet
from semirep.inputs.tables.table import Hints, Table
from semirep.inputs.tables.vocabulary import NAME, TOTALS, Role, coordinate_roles, words
from semirep.jit import Flags, Floats

_TOTAL = re.compile(rf"(grand |sub-)?({TOTALS.replace(' ', '|')})([ :].*)?")
_ORDERS = ("lat_lon", "lon_lat")


@dataclass(frozen=True)
class LocatedTable:
    """A table whose rows have a place. Rows may still be left out of it before they are located."""

    table: Table
    system: System
    crs_key: str = "problem.crs"
    shapes: Any = None
    """The geometry of each feature in longitude and latitude, if the table comes from a layer."""

    @classmethod
    def read(cls, source: Source, roles: Sequence[Role], hints: Hints, *, blanks: bool = False) -> "LocatedTable":
        """With `blanks`, a layer's features that have no geometry become rows with no coordinates."""
        if is_layer(source):
            table, shapes = _layer_with_shapes(source, roles, hints, blanks=blanks)
            return cls(table, System(None), shapes=shapes)
        table, declared = _table_with_places(source, roles, hints)
        sample = [degrees(cell, "EW", "E") for cell in table.cells["x"][:100]]
        small = [abs(value) <= 360 for value in sample if value is not None]
        system, notes = system_for(source, declared, in_degrees=2 * sum(small) > len(small))
        table.notes += notes
        return cls(table, system, source.crs_key)

    def keep_placed_rows(self, *, zero_is_unknown: bool = True) -> None:
        """Leave out the notes, the totals, and the rows whose place is not known."""
        table = self.table
        has_no_place = table.missing("x") | table.missing("y")
        table.leave_out(has_no_place & _called_a_total(table.texts("name")), "a total")
        leave_out_notes(table, ["x", "y", *table.cells.keys() & {"population"}])
        table.leave_out(_called_a_total([x if isinstance(x, str) else "" for x in table.cells["x"]]), "a total")
        table.leave_out(table.missing("x") | table.missing("y") | self._coded_as_unknown(), NO_COORDINATES)
        if zero_is_unknown:
            table.leave_out(self._at_zero(), NO_COORDINATES)

    def _coded_as_unknown(self) -> Flags:
        """Return which rows have a code such as -999 for both coordinates, as many exports write for no location."""
        pairs = zip(self.table.cells["x"], self.table.cells["y"], strict=True)
        return np.array([x == y and is_no_data(x) and (readings(x)[0] or 0) < -90 for x, y in pairs], dtype=bool)

    def _at_zero(self) -> Flags:
        """Return which rows lie at 0, 0, which some exports write for an unknown location."""
        pairs = zip(self.table.cells["x"], self.table.cells["y"], strict=True)
        return np.array([_is_zero(x) and _is_zero(y) for x, y in pairs], dtype=bool)

    def row_shapes(self) -> Any:
        """Return the shapes of the rows that are still kept."""
        return self.shapes[np.array(self.table.rows, dtype=int) - 1]

    def planar(self) -> Floats:
        return np.column_stack([self.table.numbers("x"), self.table.numbers("y")])

    def located(self) -> Floats:
        """Return the longitude and latitude of each row."""
        points = self.planar() if self.system.projected else np.column_stack([self._angles("x"), self._angles("y")])
        if not self.system.projected:
            inside = np.abs(points) <= (360, 90)
            if inside.all(axis=1).mean() > 0.5:
                self.table.require(inside[:, 0], "x", "is not a longitude")
                self.table.require(inside[:, 1], "y", "is not a latitude")
            elif (np.abs(points) <= (90, 360)).all():
                raise SemirepError(f"some latitudes are beyond 90°. {self.swap_advice()}")
        elif self.has_bare_axes and self.system.may_call_the_northing_x:
            self._ask_for_the_easting(points)
        points = moved_to_middles(self.table, points)
        self.table.notes += self.system.doubts(points, self.crs_key)
        return self.system.to_wgs84(points, self.crs_key)

    @property
    def has_bare_axes(self) -> bool:
        """Whether only the letters x and y say which coordinate is which."""
        headings, named = self.table.full_headings, self.table.hints.columns
        if self.table.form == "a map layer" or "x" not in headings or "x" in named:
            return False
        other_words = words(headings["x"]) - {"x", "xcoord", "coordx"}
        return coordinate_roles(projected=False)[0].claim_of(" ".join(other_words)) is None

    def _ask_for_the_easting(self, points: Floats) -> None:
        """Ask which column is the easting if reading y as the easting puts the rows within the system's area."""
        table, choices = self.table, []
        orders = [(points, "x", "y"), (points[:, ::-1], "y", "x")]
        for ordered, east, north in orders:
            lonlat = self.system.unchecked_wgs84(ordered[:200])
            if np.isfinite(lonlat).all() and self.system.share_outside(lonlat) < 0.5:
                advice = f"{table.advice('x', table.columns[east])} {table.advice('y', table.columns[north])}"
                choices.append((east, f"{advice} if row {table.rows[0]} lies at {in_words(*lonlat[0])}"))
        if [east for east, _ in choices] not in ([], ["x"]):
            options = "; or ".join(text for _, text in reversed(choices))
            raise SemirepError(f"{self.system.name} puts the northing first, so X may be either axis: add {options}")

    def _angles(self, role: str) -> Floats:
        table, hemispheres = self.table, "EW" if role == "x" else "NS"
        cells = table.cells[role]
        values = [degrees(cell, hemispheres) for cell in cells]
        if None in values:
            letter_o = _meaning_of_o(table)
            values = [degrees(cell, hemispheres, letter_o) for cell in cells]
        if None in values:
            row = values.index(None)
            if degrees(cells[row], hemispheres, "E") is not None:
                raise table.fault(role, row, "is east in German and west in Spanish and French: write E or W")
            if degrees(cells[row], "NS" if role == "x" else "EW", "E") is not None:
                raise table.fault(
                    role, row, f"has a compass letter that belongs to the other coordinate. {self.swap_advice()}"
                )
            if readings(cells[row]) != (None, None):
                raise table.fault(role, row, f"is not in degrees: if it is projected, set {self.crs_key}")
            raise table.fault(role, row, "is not a coordinate")
        table.decimal_marks |= marks_shown(readings(cell) for cell in cells[:1000])
        return np.array(values, dtype=float)

    def swap_overrides(self) -> str:
        table = self.table
        if "place" in table.columns:
            is_lat_first = table.pair_order == "lat_lon"
            return table.advice("lon_lat" if is_lat_first else "lat_lon", table.columns["place"])
        return f"{table.advice('x', table.columns['y'])} {table.advice('y', table.columns['x'])}"

    def swap_advice(self) -> str:
        remedy = "correct the file" if self.table.form == "a map layer" else f"add {self.swap_overrides()}"
        return f"Longitude and latitude seem to be swapped: {remedy}"


def _is_zero(cell: Any) -> bool:
    return not cell.strip(" -0.,") if isinstance(cell, str) else cell == 0


def _called_a_total(labels: list[str]) -> Flags:
    return np.array([label[:1].isalpha() and bool(_TOTAL.fullmatch(label.casefold())) for label in labels], dtype=bool)


def names_in(table: Table) -> list[str]:
    return [name or f"row {row}" for name, row in zip(table.texts("name"), table.rows, strict=True)]


def note_missing_names(table: Table) -> None:
    if "name" not in table.cells and "name" not in table.hints.columns:
        key = f"{table.hints.group}.columns.name"
        table.notes.append(f"no column of names was found, so its rows are numbered. If it has one, set {key}")


def leave_out_notes(table: Table, roles: Sequence[str]) -> None:
    """Drop captions, footnotes and repeated headers: the rows with no number in any of these columns."""
    rows = zip(*(table.cells[role] for role in roles), strict=True)
    wordy = np.array([not any(cell != "" and looks_numeric(cell) for cell in row) for row in rows], dtype=bool)
    table.leave_out(wordy, "no figures")


def plain_table(source: Source, roles: Sequence[Role], hints: Hints) -> Table:
    """Read a table, with its column of names if it has one. In a table of towns, drop the rows called a total."""
    if source.layer is not None:
        raise SemirepError(f"a table has no layers; {hints.group}.sheet chooses a sheet")
    content = source.path if source.data.rows is None else Sheet(source.data.rows, source.data.form, first_row=0)
    table = read_table(content, _keyed(roles, hints), replace(hints, encoding=source.encoding or hints.encoding))
    if "population" in table.cells or "join" in table.cells:
        is_total = _called_a_total(table.texts("name" if "name" in table.cells else "join"))
        table.leave_out(is_total & ~_are_small_towns(table, is_total), "a total")
    return table


def _are_small_towns(table: Table, is_called_a_total: Flags) -> Flags:
    """Return which rows called a total are really towns, because they are smaller than the rows beside them."""
    are_small, cells = np.zeros(len(table), dtype=bool), table.cells.get("population", [])
    for row in np.flatnonzero(is_called_a_total) if cells else ():
        around = [other for other in (row - 1, row + 1) if 0 <= other < len(cells) and not is_called_a_total[other]]
        own, *others = (max(filter(None, readings(cells[each])), default=0) for each in (row, *around))
        are_small[row] = bool(others) and 0 < own < min(others)
    return are_small


def _table_with_places(source: Source, roles: Sequence[Role], hints: Hints) -> tuple[Table, str | None]:
    """Return the table, with its coordinates from one column or two, and the CRS that its cells declare."""
    orders = [order for order in _ORDERS if order in hints.columns]
    if orders and len(orders) + len(hints.columns.keys() & {"x", "y"}) > 1:
        raise SemirepError(f"of {hints.group}.columns, name either x and y, or lat_lon, or lon_lat")
    if orders:
        named = replace(hints, columns={**hints.columns, "place": hints.columns[orders[0]]})
        table = plain_table(source, [place_role(named=True), *roles], named)
        return table, split_places(table, orders[0])
    given = source.crs or (source.shared_crs.definition if source.shared_crs else None)
    try:
        return plain_table(source, [*coordinate_roles(projected=System(given).projected), *roles], hints), None
    except MissingColumn as missing:
        if missing.role not in ("x", "y", ""):
            raise
        try:
            table = plain_table(source, [place_role(named=False), *roles], hints)
        except MissingColumn as other:
            raise (missing if other.role in ("place", "") else other) from None
    return table, split_places(table, None)


def _keyed(roles: Sequence[Role], hints: Hints) -> list[Role]:
    """Return the roles plus the name, each with the config key that names its column in this file."""
    named = roles if any(role.title == "name" for role in roles) else [*roles, NAME]
    return [replace(role, key=role.key.replace("problem.columns", f"{hints.group}.columns")) for role in named]


def _meaning_of_o(table: Table) -> str | None:
    """Return whether O means east or west, judging by the column's other letter or the headings' language."""
    letters = set(re.findall("[EW]", "".join(table.texts("x")).upper()))
    if len(letters) == 1:
        return "E" if letters == {"W"} else "W"
    headings = words(" ".join(table.full_headings.values()))
    if headings & {"lange", "laenge", "langengrad", "laengengrad"}:
        return "E"
    return "W" if headings & {"longitud", "nom", "commune", "ville", "habitants"} else None


def layer_table(source: Source, roles: Sequence[Role], hints: Hints) -> Table:
    """Return a layer's attributes as a table, with each feature's location as x and y."""
    return _layer_with_shapes(source, roles, hints)[0]


def _layer_with_shapes(
    source: Source, roles: Sequence[Role], hints: Hints, *, blanks: bool = False
) -> tuple[Table, Any]:
    if hints.sheet:
        raise SemirepError(f"a layer has no sheets: leave out {hints.group}.sheet")
    if named := hints.columns.keys() & {"x", "y", *_ORDERS}:
        raise SemirepError(
            f"a layer takes its coordinates from its shapes: leave out {hints.group}.columns.{min(named)}"
        )
    layer = read_layer(replace(source, encoding=source.encoding or hints.encoding), blanks=blanks)
    geometries = np.array(layer.geometries, dtype=object)
    if not len(geometries):
        raise SemirepError("it has no features")
    is_placed = ~(shapely.is_missing(geometries) | shapely.is_empty(geometries))
    places = np.full((len(geometries), 2), "", dtype=object)
    places[is_placed] = shapely.get_coordinates(standing_points(geometries[is_placed]))
    attributes = Attributes.of(layer.attributes)
    rows = [[*place, *cells] for place, cells in zip(places.tolist(), attributes.rows, strict=True)]
    header = Header([["geometry x"], ["geometry y"], *attributes.header.parts], 0)
    placed = replace(hints, columns={**hints.columns, "x": "#1", "y": "#2"})
    table = Table(
        Sheet(rows, "a map layer"), header, _keyed([*coordinate_roles(projected=False), *roles], hints), placed
    )
    kept = geometries[np.array(table.rows, dtype=int) - 1]
    if (shapely.get_dimensions(kept) == 1).any():
        raise SemirepError("it has lines, where points or polygons are needed")
    if shapely.is_empty(kept).any():
        raise SemirepError(f"feature {table.rows[np.argmax(shapely.is_empty(kept))]} is a polygon with no area")
    table.notes += layer.notes
    return table, geometries
