"""The interface of a site space, which values the sites among which a solver chooses.

There are two: the thesis's continuous map, and a finite problem.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from semirep.jit import Floats


class SiteSpace(ABC):
    """Points and sites are rows of x and y."""

    @property
    @abstractmethod
    def arrays(self) -> Any:
        """The named tuple that the kernels in `kinds` read."""

    def arrays_for(self, points: Floats) -> Any:
        """Return `arrays` in which each of these points stands for itself, so that it is valued where it lies."""
        return self.arrays

    def snapped(self, points: Floats) -> Floats:
        """Return the sites that a solver's points stand for, in the same shape. `points` has a row for each plan."""
        return points

    @abstractmethod
    def journeys(self, points: Floats) -> Floats:
        """Return a row for each point, with each city's journey to it. Neighbours at the end may have no column."""

    def journeys_to_existing(self, points: Floats) -> Iterable[Floats]:
        """Return those rows for all the existing facilities."""
        return (self.journeys(point[None])[0] for point in points)  # one by one, as they may not all fit in memory

    @abstractmethod
    def repulsion_at(self, points: Floats) -> Floats:
        """Return what a facility on each point adds to the second objective."""
