"""The journeys of the cities: by straight lines, or by the user's matrix. `Roads` is the third kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from semirep.errors import SemirepError
from semirep.jit import Flags, Floats, Singles, leaf
from semirep.model.norms import Norm, NormArrays, distance
from semirep.model.site_list import SiteList

Length = Callable[[float], str]
"""A function that formats a distance with its unit."""


class Travel(ABC):
    """How far it is from each town to a site. Towns and sites are rows of x and y."""

    @property
    def in_short(self) -> str:
        """A few words for the first line of a job's summary, such as "by road"."""
        return ""

    @property
    def left_out(self) -> tuple[str, ...]:
        """What the report must say that these journeys ignore."""
        return ()

    @abstractmethod
    def between(self, sites: Floats, towns: Floats, precision: type = np.float64) -> Any:
        """Return a row for each site and a column for each town. It is infinite where there is no way."""

    def to_existing(self, sites: Floats, towns: Floats, precision: type = np.float64) -> Any:
        """Return `between` for all the existing facilities."""
        return self.between(sites, towns, precision)

    @property
    def unit(self) -> str:
        """The unit of the journeys, if they are not lengths on the map."""
        return ""

    def described(self, length: Length) -> list[str]:
        """Return what the report assumes about the journeys."""
        return []


@dataclass(frozen=True)
class StraightLines(Travel):
    norm: Norm

    @property
    def left_out(self) -> tuple[str, ...]:
        return ("roads", "the people along the lorries' routes")

    def between(self, sites: Floats, towns: Floats, precision: type = np.float64) -> Any:
        table: Any = np.empty((len(sites), len(towns)), precision)
        _fill_distances(self.norm.arrays, np.array(sites, float, order="C"), np.ascontiguousarray(towns.T), table)
        return table


@leaf
def _fill_distances(norm: NormArrays, sites: Floats, towns: Floats, table: Floats | Singles) -> None:
    for site in range(len(sites)):
        x, y, row = sites[site, 0], sites[site, 1], table[site]
        for town in range(len(row)):
            row[town] = distance(norm, x - towns[0, town], y - towns[1, town])


class Matrix(Travel):
    """The user's own journeys. They are known only for the listed sites and the existing facilities."""

    def __init__(self, listed: SiteList, matrix: Floats, served: Flags) -> None:
        self._listed, self._matrix, self._served = listed, matrix, served
        self._column_at = {(x, y): column for column, (x, y) in enumerate(listed.points.tolist())}

    def between(self, sites: Floats, towns: Floats, precision: type = np.float64) -> Any:
        if unknown := [site for site in sites.tolist() if tuple(site) not in self._column_at]:
            raise SemirepError(
                "({:g}, {:g}) is no listed site, so the matrix has no journeys to it".format(*unknown[0])
            )
        return self._journeys([self._column_at[x, y] for x, y in sites.tolist()], towns)

    def to_existing(self, sites: Floats, towns: Floats, precision: type = np.float64) -> Any:
        return self._journeys(slice(len(self._listed), None), towns)

    def _journeys(self, columns: list[int] | slice, towns: Floats) -> Floats:
        known = self._matrix[:, columns].T
        table = np.zeros((len(known), len(towns)))
        table[:, self._served[: len(towns)]] = known
        return table

    @property
    def in_short(self) -> str:
        return "with journeys from your matrix"

    @property
    def left_out(self) -> tuple[str, ...]:
        return ("the people along the lorries' routes",)

    @property
    def unit(self) -> str:
        return self._listed.unit

    def described(self, length: Length) -> list[str]:
        return [f"Journeys are those of your matrix, in {self.unit}."]
