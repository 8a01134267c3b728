"""The interface of a site space: the sites among which a solver chooses, and the journeys to them."""

from abc import ABC, abstractmethod
from typing import Any

from semirep.jit import Flags, Floats


class NoSite(Exception):
    """A site space that is being built would be empty. The message says why."""


class SiteSpace(ABC):
    """The sites among which a solver chooses. Points and sites are rows of x and y."""

    @property
    @abstractmethod
    def arrays(self) -> Any:
        """The named tuple that the kernels in `kinds` read."""

    @property
    @abstractmethod
    def area(self) -> float:
        """About how much land the sites cover."""

    @property
    @abstractmethod
    def finite_sites(self) -> Floats | None:
        """Every site, or None if they are infinitely many."""

    @abstractmethod
    def snapped(self, points: Floats) -> Floats:
        """Return the sites that these points stand for, in the same shape."""

    @abstractmethod
    def including(self, points: Floats) -> "SiteSpace":
        """Return a space in which each of these points stands for itself, so that it can be valued where it lies."""

    @abstractmethod
    def journeys(self, points: Floats) -> Floats:
        """Return a row for each point, with each city's journey to it. Neighbours at the end may have no column."""

    def journeys_to_existing(self, points: Floats, first: int) -> Floats:
        """Return `journeys` for consecutive existing facilities, starting at the one with the index `first`."""
        return self.journeys(points)

    def names_of(self, points: Floats) -> list[str] | None:
        """Return the sites' names, or None if they have none."""
        return None

    @abstractmethod
    def unchecked_violation(self, points: Floats) -> Floats | None:
        """Return each point's violation of the rules that kernels cannot check, or None if there are no such rules."""

    @abstractmethod
    def reaches(self, points: Floats) -> Flags:
        """Return whether each point meets the rules that this space adds to those of the land."""

    @abstractmethod
    def why_out_of_reach(self, x: float, y: float) -> list[str]:
        """Return each of those rules that a point breaks, in words."""

    def distances_around(self, x: float, y: float) -> dict[str, float]:
        """Return how far a point is from what this space is built on, such as {"road": 0.2}."""
        return {}

    @abstractmethod
    def with_map(self, changed: Any) -> "SiteSpace":
        """Return the same sites and journeys over a `ContinuousMap` whose residents differ."""
