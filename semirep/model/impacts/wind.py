"""Objections that reach farther downwind. The formula is an illustration, and no model of dispersion."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, brief, check_number
from semirep.jit import Floats, inline, leaf, summation
from semirep.model.compass import direction
from semirep.model.curves.kinds import share_opposed
from semirep.model.elementary import bearing
from semirep.model.impacts.base import Objections
from semirep.model.norms import distance
from semirep.model.residents.grid import GridArrays, cells_in_reach, indexed, rows_in_reach
from semirep.model.travel import Length

if TYPE_CHECKING:
    from semirep.model.instance import Instance


@dataclass(frozen=True)
class Wind(Objections):
    """People object from farther away the more often the wind blows from the site towards them.

    The share that objects at the distance d is the curve's share at d / s. The *stretch* s is 1 − strength +
    strength · q, where q is how often the wind blows that way, as a multiple of the average over all directions.

    Args:
        rose: How often the wind blows *from* each of several equal sectors, clockwise from north, in any unit.
        strength: How much the wind matters, from 0 to under 1.

    >>> Wind([3, 1, 0, 0]).stretches.tolist()
    [2.0, 1.0, 0.5, 0.5]
    """

    rose: Sequence[float]
    strength: float = 0.5

    kind = "wind"

    def __post_init__(self) -> None:
        object.__setattr__(self, "rose", _checked_rose(self.rose))
        check_number("impact.strength", self.strength, 0)
        if self.strength >= 1:
            raise SemirepError(f"impact.strength must be under 1, not {brief(self.strength)}")
        object.__setattr__(self, "strength", float(self.strength))

    @property
    def shares(self) -> Floats:
        """The share of the time for which the wind blows from each sector."""
        return np.array([each / math.fsum(self.rose) for each in self.rose])

    @property
    def stretches(self) -> Floats:
        """The stretch for the people whom the wind from the middle of each sector reaches."""
        return 1 - self.strength + self.strength * len(self.rose) * self.shares

    @property
    def reach(self) -> tuple[float, float]:
        return float(self.stretches.min()), float(self.stretches.max())

    @property
    def in_short(self) -> str:
        if self.reach[0] == self.reach[1]:
            return "wind that makes no difference"
        angle = 2 * math.pi * int(np.argmax(self.rose)) / len(self.rose)
        return f"wind most often from the {direction(math.sin(angle), math.cos(angle))}"

    @property
    def left_out(self) -> list[str]:
        return ["water and geology"]

    def described(self, instance: "Instance", length: Length) -> str:
        return (
            f"{super().described(instance, length)} The wind multiplies these distances by {self.reach[0]:.2g} to "
            f"{self.reach[1]:.2g}: the more often it blows from a site towards people, the farther away they object. "
            "That is an illustration, and no model of how smell or smoke spreads."
        )

    def at(self, sites: Floats, instance: "Instance") -> Floats:
        cells, totals = indexed(instance.residents), np.empty(len(sites))
        (east, north), radius = self._circle_of_reach()
        middles = sites + cells.radius * np.array([east, north])
        cells = cells._replace(radius=cells.radius * radius)
        _fill_totals(cells, self._ring(), np.array(sites, dtype=float, order="C"), middles, totals)
        return totals

    def objections_to(self, x: float, y: float, instance: "Instance") -> Floats:
        residents, shares = instance.residents, np.empty(len(instance.residents.people))
        _fill_shares(
            residents.curve_arrays, residents.norm.arrays, self._ring(), x - residents.x, y - residents.y, shares
        )
        return shares * residents.people

    def _ring(self) -> Floats:
        """Return the stretches with the first two again at the end, so that any bearing lies between two entries."""
        return np.resize(self.stretches, len(self.rose) + 2)

    def _circle_of_reach(self) -> tuple[Floats, float]:
        """Return the middle and the radius of a circle around all who object to a site at the origin.

        Both are multiples of the distance at which objections end without wind. The middle lies downwind, which spares
        most of the residents that a circle around the site itself would hold.
        """
        sectors = np.linspace(0, len(self.rose), 200 * len(self.rose), endpoint=False)
        angles, stretches = (
            2 * np.pi * sectors / len(self.rose),
            np.interp(sectors, range(len(self.rose) + 2), self._ring()),
        )
        outline = -stretches[:, None] * np.column_stack([np.sin(angles), np.cos(angles)])
        middle = (outline.min(axis=0) + outline.max(axis=0)) / 2
        return middle, 1.01 * float(np.hypot(*(outline - middle).T).max())


def _checked_rose(given: Any) -> tuple[float, ...]:
    if isinstance(given, str | dict) or not hasattr(given, "__len__"):
        raise SemirepError(f"impact.rose must be a list of numbers, as in [3,1,1,2,4,12,9,3], not {brief(given)}")
    check_number("the number of sectors in impact.rose", len(given), 2, limits.ROSE_SECTORS)
    for sector, value in enumerate(given, 1):
        if value is None or (isinstance(value, float) and math.isnan(value)):
            raise SemirepError(
                f"impact.rose has no value for sector {sector}: write 0 if the wind never blows from there"
            )
        check_number(f"sector {sector} of impact.rose", value, 0, limits.MAGNITUDE)
    if not any(given):
        raise SemirepError("impact.rose is all zeros: say how often the wind blows from each sector")
    return tuple(map(float, given))


@inline
def _share_in_wind(curve: Any, norm: Any, ring: Floats, resident: int, dx: float, dy: float) -> float:
    """Return the share that objects to a site at (dx, dy) from a resident. Wind from there carries its nuisance."""
    position = bearing(dx, dy) * (len(ring) - 2)
    sector = np.uint32(np.int32(position))  # unsigned, so that Numba compiles no check for a negative index
    before, after = ring[sector], ring[sector + np.uint32(1)]
    stretch = before + (position - sector) * (after - before)
    return share_opposed(curve, resident, distance(norm, dx, dy) / stretch)


@leaf
def _fill_shares(curve: Any, norm: Any, ring: Floats, dx: Floats, dy: Floats, shares: Floats) -> None:
    for resident in range(len(shares)):
        shares[resident] = _share_in_wind(curve, norm, ring, resident, dx[resident], dy[resident])


@leaf
def _fill_totals(cells: GridArrays, ring: Floats, sites: Floats, middles: Floats, totals: Floats) -> None:
    for site in range(len(sites)):
        total, (first_row, end_row) = 0.0, rows_in_reach(cells, middles[site, 0], middles[site, 1])
        for row in range(first_row, end_row):
            first, end = cells_in_reach(cells, row, middles[site, 0], middles[site, 1])
            total += _total_of_cells(cells, first, end, ring, sites[site, 0], sites[site, 1])
        totals[site] = total


@summation
def _total_of_cells(cells: GridArrays, first: int, end: int, ring: Floats, x: float, y: float) -> float:
    total = 0.0
    for cell in range(first, end):
        share = _share_in_wind(cells.curve, cells.norm, ring, cell, x - cells.x[cell], y - cells.y[cell])
        total += cells.people[cell] * share
    return total
