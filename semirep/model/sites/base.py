"""The interface of a site space: the sites among which a solver chooses, and the journeys to them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from semirep.jit import Flags, Floats
from semirep.model.cities import Cities

Length = Callable[[float], str]
"""A function that formats a distance with its unit."""


class NoSite(Exception):
    """A site space that is being built would be empty. The message says why."""


@dataclass(frozen=True)
class Traits:
    """How a site space differs from the continuous map. Solvers and outputs read this, and never ask for its kind."""

    is_listed: bool = False
    """Whether the sites have names, and a plan opens each at most once."""
    has_capacities: bool = False
    is_money: bool = False
    """Whether the first objective is the cost of building and hauling."""
    journey_unit: str = ""
    """The unit of the journeys, if they are not lengths on the map."""
    has_straight_journeys: bool = True
    spacing: float | None = None
    """The step between the sites, if they are a lattice."""


class SplitDemand(NamedTuple):
    """Both have a row for each city, and a column for each site of a plan and then for each existing facility."""

    amounts: Floats
    journeys: Floats


class SiteSpace(ABC):
    """The sites among which a solver chooses. Points and sites are rows of x and y.

    The methods that are not abstract answer for sites that have no name, no capacity and no cost.
    """

    @property
    def traits(self) -> Traits:
        return Traits()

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

    def proposed(self, points: Floats, names: Sequence[str], within: float) -> Floats:
        """Return the sites that a user means by these named points, whose coordinates may be off by `within`."""
        return points

    def can_value(self, points: Floats) -> Flags:
        """Return for each point whether its journeys, its capacity and its cost are known."""
        return np.ones(len(points), dtype=bool)

    def capacities_and_costs(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the most that each site can take, which may be infinite, and what it costs to build there."""
        return np.full(len(points), np.inf), np.zeros(len(points))

    def split_demand(self, points: Floats) -> SplitDemand | None:
        """Return how the cities share their demand among a plan's facilities, or None if each uses its nearest."""
        return None

    def cannot_be_spared(self, points: Floats, site: int) -> bool:
        """Return whether some demand could not be served without this site of a plan."""
        return False

    def transport_today(self, demand: Floats, journeys: Floats) -> float | None:
        """Return the transport with the existing facilities alone, or None if they cannot serve everyone.

        `journeys` are each city's to the nearest of them.
        """
        return float(demand @ journeys)

    def check_plans_can_exist(self, cities: Cities, facilities: int) -> None:
        """Refuse a number of facilities with which no plan can serve everyone."""
        return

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

    @property
    def in_short(self) -> str:
        """A few words for the first line of a job's summary. The continuous map needs none."""
        return ""

    def scope(self, length: Length) -> str:
        """Return what a proof covers, such as "on the 36 listed sites", or nothing if it is the whole map."""
        return ""

    def described(self, length: Length) -> list[str]:
        """Return what the report assumes about the sites and the journeys, besides the rules of the land."""
        return []
