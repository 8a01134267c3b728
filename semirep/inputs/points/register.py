"""A table or layer of facilities or of sites. Unlike a table of towns, it has no head count."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from semirep import limits
from semirep.errors import SemirepError
from semirep.inputs.files.source import Source
from semirep.inputs.points.located_table import LocatedTable, note_missing_names
from semirep.inputs.tables.numerals import looks_numeric, readings
from semirep.inputs.tables.table import Hints, Table
from semirep.inputs.tables.vocabulary import FACILITY_NAME, TOTALS, Role, plain
from semirep.jit import Flags, Floats, Ints
from semirep.model.checks import is_far_off
from semirep.model.projection import Projection
from semirep.model.site_list import some_of
from semirep.notices import Notice
from semirep.plural import count

SAME_SPOT_KM = 0.001
_CURRENCY = r"[A-Z]{0,2}[$¢-¥₠-⃀]|USD|EUR|GBP|CHF|CAD|AUD|JPY|INR|zł|Kč|kr\.?"
_MONEY = re.compile(rf"({_CURRENCY})?\s*([-+]?[\d.,'’\s]*?\d)\s*({_CURRENCY})?")


@dataclass
class Register:
    points: LocatedTable
    lonlat: Floats

    @classmethod
    def read(cls, source: Source, roles: Sequence[Role], hints: Hints) -> "Register":
        """Read the register. Warn of rows without coordinates, because every row can change the answer."""
        points = LocatedTable.read(source, [*roles, FACILITY_NAME], hints, blanks=True)
        _leave_out_the_total(points.table)
        points.keep_placed_rows()
        table = points.table
        if not len(table):
            raise SemirepError("no row has coordinates; " + "; ".join(table.account()))
        if lost := len(table.left_out.get("no figures", [])) + len(table.left_out.get("no coordinates", [])):
            table.notes.append(
                Notice.doubt(f"ignored {count(lost, 'row')} without coordinates, which may change the result")
            )
        note_missing_names(table)
        return cls(points, points.located())

    @property
    def table(self) -> Table:
        return self.points.table

    def leave_out(self, unwanted: Flags, reason: str) -> None:
        self.table.leave_out(unwanted, reason)
        self.lonlat = self.lonlat[~unwanted]

    def far_rows(self, projection: Projection, map_points: Floats) -> Flags:
        """Return which rows lie far off the map. Swapped coordinates are refused, or warned of if only some are."""
        is_far, far_if_swapped = (
            is_far_off(projection.to_km(lonlat), map_points, in_km=True)
            for lonlat in (self.lonlat, self.lonlat[:, ::-1])
        )
        swapped = is_far & ~far_if_swapped
        if swapped.sum() > (~is_far).sum():
            raise SemirepError(f"its rows lie far off the map. {self.points.swap_advice()}")
        if swapped.any():
            rows = some_of([str(self.table.rows[row]) for row in np.flatnonzero(swapped)])
            self.table.notes.append(Notice.doubt(f"longitude and latitude seem to be swapped in row {rows}"))
        return is_far

    def amounts(self, role: str, if_empty: float | None) -> Floats:
        """Return a column such as the capacity. With None for `if_empty`, an empty cell is refused."""
        if role not in self.table.cells:
            return np.full(len(self.table), if_empty or 0.0)
        if if_empty is None:
            self.table.require(~self.table.missing(role), role, f"is not a {role}: write 0 if there is none")
        if role == "cost":
            _drop_the_currency(self.table)
        values = self.table.numbers(role, counts=True)  # Beside 37.98, a price of 250.000 is still in doubt.
        self.table.require(~(values < 0), role, f"is negative, which a {role} cannot be")
        if if_empty == np.inf and (empty := int(np.isnan(values).sum())):
            self.table.notes.append(f"the {role} is blank in {count(empty, 'row')}, which counts as unlimited")
        return np.where(np.isnan(values), if_empty or 0.0, values)


def _drop_the_currency(table: Table) -> None:
    """Take the sign or the code of a currency off each cost, as in $12000.5 or 900 EUR. All must have the same one."""
    cells, first = table.cells["cost"], None
    for row, cell in enumerate(cells):
        if isinstance(cell, str) and (found := _MONEY.fullmatch(cell.strip())) and (found[1] or found[3]):
            currency = " ".join(filter(None, found.group(1, 3)))
            if currency != (first := first or currency):
                raise table.fault("cost", row, f"is in another currency than the costs above it ({first}): convert it")
            cells[row] = found[2]


def _leave_out_the_total(table: Table) -> None:
    """Leave out a last row whose figures are the sums of the others, if it is not plainly a place of its own."""
    if not 2 < len(table) <= limits.LISTED_SITES + 1:
        return
    cells = [table.other_cells(column) for column in range(len(table.header.parts))]
    figures = np.array([[next(filter(None, readings(cell)), 0) for cell in column] for column in cells]).T
    last = int(np.flatnonzero(figures.any(axis=1)).max(initial=0))
    above = figures[:last]
    is_sum = np.isclose(above.sum(axis=0), figures[last], rtol=1e-4, atol=0) & (np.count_nonzero(above, axis=0) > 1)
    axes = [table.columns[axis] for axis in "xy" if axis in table.columns]
    has_a_place = all(
        looks_numeric(table.cells[axis][last]) and table.cells[axis][last] not in (0, "0") for axis in "xy"
    )
    is_called_so = plain(table.texts("name")[last]).strip(" :") in TOTALS.split()
    if is_sum.any() and (is_called_so or not has_a_place or (axes and is_sum[axes].all())):
        table.leave_out(np.arange(len(table)) == last, "the total of all other rows")


def first_on_its_spot(sites: Floats) -> Ints:
    """Return for each site the index of the first that stands on the same spot, which may be itself."""
    from scipy.spatial import KDTree

    first = np.arange(len(sites))
    tree = KDTree(sites)
    for site in np.flatnonzero(tree.query(sites, k=2)[0][:, 1] <= SAME_SPOT_KM):
        if first[site] == site:
            twins = np.array(tree.query_ball_point(sites[site], SAME_SPOT_KM))
            first[twins[(twins > site) & (first[twins] == twins)]] = site
    return first
