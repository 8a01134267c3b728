"""Objections that reach farther downwind. The formula is an illustration, and no model of dispersion."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, brief, check_number
from semirep.jit import Floats, kernel, leaf, summation
from semirep.model.compass import direction
from semirep.model.curves.kinds import share_opposed
from semirep.model.elementary import bearing
from semirep.model.impacts.base import Objections
from semirep.model.norms import distance
from semirep.model.residents.grid import GridArrays, cells_in_reach, indexed, rows_in_reach
from semirep.model.travel import Length

if TYPE_CHECKING:
    from semirep.model.instance import Instance

# A lattice under a population grid takes seconds to value, so some threads share it in batches.
_THREADS, _SITES_AT_ONCE = 4, 2000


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
        cells, ring, totals = indexed(instance.residents), self._ring(), np.empty(len(sites))
        sites, (downwind, radius) = np.array(sites, dtype=float, order="C"), self._circle_of_reach()
        middles, cells = sites + cells.radius * downwind, cells._replace(radius=cells.radius * radius)

        def fill(start: int) -> None:
            batch = slice(start, start + _SITES_AT_ONCE)
            _fill_totals(cells, ring, sites[batch], middles[batch], totals[batch])

        with ThreadPoolExecutor(_THREADS) as threads:  # Kernels release the GIL.
            list(threads.map(fill, range(0, len(sites), _SITES_AT_ONCE)))
        return totals

    def objections_to(self, x: float, y: float, instance: "Instance") -> Floats:
        residents, objections = instance.residents, np.empty(len(instance.residents.people))
        arrays = _Residents(residents.x, residents.y, residents.people, residents.curve_arrays, residents.norm.arrays)
        _fill_objections(arrays, 0, len(objections), self._ring(), float(x), float(y), objections)
        return objections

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


class _Residents(NamedTuple):
    """The residents in their own order, with the fields of `GridArrays` that describe them."""

    x: Floats
    y: Floats
    people: Floats
    curve: Any
    norm: Any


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


@leaf
def _fill_objections(
    residents: GridArrays | _Residents, first: int, end: int, ring: Floats, x: float, y: float, objections: Floats
) -> None:
    """Fill `objections[first:end]` with how many of each of those residents' people object to the site (x, y).

    Only the second loop looks values up. It stands alone, as that would stop the others from being vectorised.
    """
    for resident in range(first, end):  # Wind from the site's bearing carries its nuisance to the resident.
        objections[resident] = bearing(x - residents.x[resident], y - residents.y[resident]) * (len(ring) - 2)
    for resident in range(first, end):
        position = objections[resident]
        sector = np.uint64(int(position))  # unsigned, so that Numba compiles no check for a negative index
        before, after = ring[sector], ring[sector + np.uint64(1)]
        objections[resident] = before + (position - int(position)) * (after - before)
    for resident in range(first, end):
        stretch = objections[resident]
        d = distance(residents.norm, x - residents.x[resident], y - residents.y[resident])
        objections[resident] = residents.people[resident] * share_opposed(residents.curve, resident, d / stretch)


@kernel
def _fill_totals(cells: GridArrays, ring: Floats, sites: Floats, middles: Floats, totals: Floats) -> None:
    """Add up the objections to each site, of the cells within `cells.radius` of that site's row of `middles`."""
    objections = np.empty(len(cells.x))
    for site in range(len(sites)):
        total, (first_row, end_row) = 0.0, rows_in_reach(cells, middles[site, 0], middles[site, 1])
        for row in range(first_row, end_row):
            first, end = cells_in_reach(cells, row, middles[site, 0], middles[site, 1])
            _fill_objections(cells, first, end, ring, sites[site, 0], sites[site, 1], objections)
            total += _sum(objections, first, end)
        totals[site] = total


@summation
def _sum(values: Floats, first: int, end: int) -> float:
    total = 0.0
    for index in range(first, end):
        total += values[index]
    return total
