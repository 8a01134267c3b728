"""Named points on the globe, from a table or a layer: the towns, and the sites that a user proposes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.maps.crs import System
from semirep.inputs.maps.layers import SUFFIXES, Source, read_layer
from semirep.inputs.tables.headers import Header, override
from semirep.inputs.tables.numerals import degrees, looks_numeric, marks_shown, readings
from semirep.inputs.tables.sheets import Sheet
from semirep.inputs.tables.table import Hints, Table, read_table
from semirep.inputs.tables.vocabulary import NAME, TOTALS, Role, coordinate_roles, plain, words
from semirep.jit import Floats

_TOTAL = re.compile(rf"(grand |sub-)?({TOTALS.replace(' ', '|')})([ :].*)?")


@dataclass(frozen=True)
class LocatedTable:
    """A table whose rows have a place. Rows may still be left out of it before they are located."""

    table: Table
    system: System
    notes: list[str]

    @classmethod
    def read(cls, source: Source, roles: Sequence[Role], hints: Hints) -> "LocatedTable":
        if source.path.suffix.lower() in SUFFIXES:
            return _from_layer(source, roles, hints)
        system = System(source.crs)
        table = read_table(source.path, _keyed([*coordinate_roles(projected=system.projected), *roles], hints), hints)
        if system.projected and coordinate_roles(projected=False)[0].tier_of(table.full_headings["x"]) == 0:
            # The CRS may be meant for a layer: columns called longitude that hold degrees are degrees.
            sample = [degrees(cell, "EW", "E") for cell in table.cells["x"][:100]]
            system = System(None) if all(abs(value or 0) <= 180 for value in sample) else system
        is_total = [bool(_TOTAL.fullmatch(name.casefold())) for name in table.texts("name")]
        table.leave_out(np.array(is_total, dtype=bool), "a total")
        return cls(table, system, [])

    def leave_out_notes(self, roles: Sequence[str]) -> None:
        """Captions, footnotes and repeated headers: rows with no number in any of these columns."""
        rows = zip(*(self.table.cells[role] for role in roles), strict=True)
        wordy = np.array([not any(cell != "" and looks_numeric(cell) for cell in row) for row in rows], dtype=bool)
        self.table.leave_out(wordy, "no figures")

    def leave_out_unplaced(self) -> None:
        table = self.table
        totals = [isinstance(x, str) and x[:1].isalpha() and bool(_TOTAL.fullmatch(plain(x))) for x in table.cells["x"]]
        table.leave_out(np.array(totals, dtype=bool), "a total")
        table.leave_out(table.missing("x") | table.missing("y"), "no coordinates")

    def leave_out_null_island(self) -> None:
        """Many exports write 0, 0 for an unknown place."""
        zeros, cells = (0, "0", "0.0", "0,0"), self.table.cells
        at_zero = [x in zeros and y in zeros for x, y in zip(cells["x"], cells["y"], strict=True)]
        self.table.leave_out(np.array(at_zero, dtype=bool), "no coordinates")

    def names(self) -> list[str]:
        return [name or f"row {row}" for name, row in zip(self.table.texts("name"), self.table.rows, strict=True)]

    def planar(self) -> Floats:
        return np.column_stack([self.table.numbers("x"), self.table.numbers("y")])

    def located(self) -> Floats:
        """Longitude and latitude of each row."""
        points = self.planar() if self.system.projected else np.column_stack([self._angles("x"), self._angles("y")])
        if not self.system.projected:
            inside = np.abs(points) <= (360, 90)
            if inside.all(axis=1).mean() > 0.5:
                self.table.require(inside[:, 0], "x", "is not a longitude")
                self.table.require(inside[:, 1], "y", "is not a latitude")
        return self.system.to_wgs84(points, f"{self.table.hints.group}.crs")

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
                raise table.fault(role, row, f"has the other axis's hemisphere. {self.swap_advice()}")
            if readings(cells[row]) != (None, None):
                raise table.fault(role, row, f"is not in degrees: if it is projected, set {table.hints.group}.crs")
            raise table.fault(role, row, "is not a coordinate")
        table.decimal_marks |= marks_shown(readings(cell) for cell in cells[:1000])
        return np.array(values, dtype=float)

    def swap_advice(self) -> str:
        headings, key = self.table.headings, f"{self.table.hints.group}.columns"
        advice = f"{override(f'{key}.x', headings['y'])} {override(f'{key}.y', headings['x'])}"
        return "Longitude and latitude seem to be swapped" + ("" if self.table.form == "layer" else f": add {advice}")


def _keyed(roles: Sequence[Role], hints: Hints) -> list[Role]:
    """With the name, and each under the config key by which the user would name it for this file."""
    return [replace(role, key=role.key.replace("problem", hints.group, 1)) for role in (*roles, NAME)]


def _meaning_of_o(table: Table) -> str | None:
    """By the other letter in the column, or else by the language of the headings."""
    letters = set(re.findall("[EW]", "".join(table.texts("x")).upper()))
    if len(letters) == 1:
        return "E" if letters == {"W"} else "W"
    headings = words(" ".join(table.full_headings.values()))
    if headings & {"lange", "laenge", "langengrad", "laengengrad"}:
        return "E"
    return "W" if headings & {"longitud", "nom", "commune", "ville", "habitants"} else None


def _from_layer(source: Source, roles: Sequence[Role], hints: Hints) -> LocatedTable:
    """A layer's attributes as a table, each polygon standing at its centroid, or in it if that is outside."""
    layer = read_layer(source)
    geometries = np.array(layer.geometries, dtype=object)
    if not len(geometries):
        raise SemirepError("it has no features")
    if (shapely.get_dimensions(geometries) == 1).any():
        raise SemirepError("it has lines, where points or polygons are needed")
    centres = shapely.centroid(geometries)
    astray = (shapely.get_dimensions(geometries) == 2) & ~shapely.intersects(geometries, centres)
    centres[astray] = shapely.point_on_surface(geometries[astray])
    fields = list(dict.fromkeys(key for attributes in layer.attributes for key in attributes))
    rows = [
        [x, y, *(_cell(attributes.get(field)) for field in fields)]
        for x, y, attributes in zip(
            shapely.get_x(centres).tolist(), shapely.get_y(centres).tolist(), layer.attributes, strict=True
        )
    ]
    header = Header([["geometry x"], ["geometry y"], *([field] for field in fields)], 0)
    placed = replace(hints, columns={**hints.columns, "x": "#1", "y": "#2"})
    table = Table(Sheet(rows, "layer"), header, _keyed([*coordinate_roles(projected=False), *roles], hints), placed)
    return LocatedTable(table, System(None), layer.notes)


def _cell(value: object) -> object:
    return value if isinstance(value, str | int | float) else "" if value is None else str(value)
