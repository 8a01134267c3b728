"""Residents who live in the cells of a population grid. An index limits each evaluation to the nearby cells."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from semirep.jit import Floats, Ints, inline, leaf, summation
from semirep.model.city_arrays import CityArrays
from semirep.model.curves.kinds import CurveArrays, share_opposed
from semirep.model.norms import NormArrays, distance
from semirep.model.residents.base import NEGLIGIBLE_SHARE, Residents
from semirep.model.zones import Grid, column_and_row
from semirep.plural import count

# The index has this many rows of squares per radius of objection. Each row in reach costs a loop, so they are few.
_ROWS_PER_RADIUS = 5
# Columns can be finer, because the cells of a row are read as one run however many columns it spans.
_COLUMNS_PER_RADIUS = 16
# The index has at most about this many rows and columns, to limit memory when the radius is small.
_MOST_ACROSS = 1000


class GridArrays(NamedTuple):
    """The cells, sorted by their square of the index, so that the cells in a row of squares are contiguous."""

    x: Floats
    y: Floats
    people: Floats
    curve: CurveArrays
    norm: NormArrays
    squares: Grid
    start: Ints  # square s holds the cells start[s] to start[s + 1]
    radius: float  # nobody objects from beyond this Euclidean distance


@dataclass(frozen=True, eq=False)
class GridResidents(Residents):
    city_of: Ints
    """For each cell, the city under which a report counts its people. It is −1 for one beyond the border."""
    cities: int

    @cached_property
    def arrays(self) -> GridArrays:
        return indexed(self)

    @property
    def points_in_reach(self) -> int:
        area = max(float(np.ptp(self.x) * np.ptp(self.y)), 1e-100)
        return int(len(self.x) * min(4 * self.arrays.radius**2 / area, 1))

    def by_city(self, values: Floats) -> Floats:
        return np.bincount(self.city_of + 1, values, self.cities + 1)[1:].astype(float)

    @property
    def is_fine_grained(self) -> bool:
        return True

    @property
    def in_short(self) -> str:
        return f"objections from {count(len(self.people), 'cell')}"

    def described(self, neighbours: int) -> list[str]:
        return [
            f"Objections are counted from the people in {count(len(self.people), 'cell')} of a population grid, "
            "including any beyond the border. The towns' own populations are not added to them. In the table of the "
            "towns most affected, each cell is counted under its nearest town."
        ]


def indexed(residents: Residents) -> GridArrays:
    """Return any residents as the cells of an index."""
    (left, bottom), size = (residents.x.min(), residents.y.min()), np.array([np.ptp(residents.x), np.ptp(residents.y)])
    # No norm of ours is shorter than its shortest axis times the Euclidean length over √2.
    shortest = min(residents.norm.length(1, 0), residents.norm.length(0, 1)) / (
        math.sqrt(2) if residents.norm.p > 2 else 1
    )
    radius = float(np.clip(np.max(residents.curve.distance_at(NEGLIGIBLE_SHARE)) / shortest, 1e-100, 1e100))
    width, height = np.maximum(radius / np.array([_COLUMNS_PER_RADIUS, _ROWS_PER_RADIUS]), size / _MOST_ACROSS)
    columns, rows = int(size[0] / width) + 1, int(size[1] / height) + 1
    square = ((residents.y - bottom) / height).astype(np.int64) * columns + ((residents.x - left) / width).astype(
        np.int64
    )
    order = np.argsort(square, kind="stable")
    return GridArrays(
        x=residents.x[order],
        y=residents.y[order],
        people=residents.people[order],
        curve=residents.curve.of_residents(order).arrays(),
        norm=residents.norm.arrays,
        squares=Grid(float(left), float(bottom), float(width), float(height), columns, rows),
        start=np.searchsorted(square[order], np.arange(columns * rows + 1)),
        radius=radius,
    )


@inline
def rows_in_reach(cells: GridArrays, x: float, y: float) -> tuple[int, int]:
    """Return the first row of squares that can hold someone who objects to a site, and the one after the last."""
    first_row = column_and_row(cells.squares, x, y - cells.radius)[1]
    last_row = column_and_row(cells.squares, x, y + cells.radius)[1]
    return first_row, last_row + 1


@inline
def cells_in_reach(cells: GridArrays, row: int, x: float, y: float) -> tuple[Any, Any]:
    """Return the range of one row's cells in reach of a site. It is unsigned, so that loops over it vectorise."""
    squares = cells.squares
    gap = max(abs(y - squares.bottom - (row + 0.5) * squares.cell_height) - 0.5 * squares.cell_height, 0.0)
    half_chord = math.sqrt(max(cells.radius * cells.radius - gap * gap, 0.0))
    first, last = column_and_row(squares, x - half_chord, y)[0], column_and_row(squares, x + half_chord, y)[0]
    return np.uint64(cells.start[row * squares.columns + first]), np.uint64(
        cells.start[row * squares.columns + last + 1]
    )


@leaf
def _repulsion(cells: GridArrays, x: float, y: float) -> float:
    repulsion, (first_row, end_row) = 0.0, rows_in_reach(cells, x, y)
    for row in range(first_row, end_row):
        repulsion += _repulsion_of_a_row(cells, row, x, y)
    return repulsion


@summation
def _repulsion_of_a_row(cells: GridArrays, row: int, x: float, y: float) -> float:
    repulsion, (first, end) = 0.0, cells_in_reach(cells, row, x, y)
    for cell in range(first, end):
        d = distance(cells.norm, x - cells.x[cell], y - cells.y[cell])
        repulsion += cells.people[cell] * share_opposed(cells.curve, cell, d)
    return repulsion


@summation
def grid_values(cells: GridArrays, cities: CityArrays, ceiling: Floats, x: float, y: float) -> tuple[float, float]:
    transport = 0.0
    for city in range(len(cities.x)):
        d = distance(cells.norm, x - cities.x[city], y - cities.y[city])
        transport += cities.demand[city] * (d if d < ceiling[city] else ceiling[city])
    return transport, _repulsion(cells, x, y)


@inline
def grid_opening(cells: GridArrays, cities: CityArrays, ceiling: Floats, x: float, y: float, lowered: Floats) -> float:
    for city in range(len(cities.x)):
        d = distance(cells.norm, x - cities.x[city], y - cities.y[city])
        lowered[city] = d if d < ceiling[city] else ceiling[city]
    return _repulsion(cells, x, y)
