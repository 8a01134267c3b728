"""Which land a lorry can reach. Without roads all of it can, and `RoadAccess` narrows that down."""

from typing import NamedTuple

import numpy as np

from semirep.jit import Flags, Floats
from semirep.model.travel import Length


class Fault(NamedTuple):
    """A reason why no lorry can get to a point."""

    cause: str
    """It completes "these points are"."""
    remedy: str


class AccessRoad(NamedTuple):
    """The way from one site to its road. A number that is not known is NaN."""

    length: float
    rise: float
    """How many metres the site lies above the road."""
    slope: float
    """The slope of the ground at the site, in degrees."""
    road_class: str
    faults: list[str]
    """Why it cannot be built, in words. There are none if it can."""


class Access:
    """Points are rows of x and y.

    No site may be too far from a road. A site whose access road cannot be built is left out of a lattice, but a
    user's own site is kept, with a warning.
    """

    @property
    def credit(self) -> str:
        return ""

    @property
    def lines(self) -> Floats:
        """The two ends of each stretch of road, for a map."""
        return np.empty((0, 2, 2))

    @property
    def columns(self) -> set[str]:
        """The columns about the access that the files of sites have."""
        return set()

    @property
    def lacks_heights(self) -> bool:
        """Whether a rule on the gradient is set, but cannot be checked."""
        return False

    def reaches(self, points: Floats) -> Flags:
        """Return whether each point is near enough to a road."""
        return np.ones(len(points), dtype=bool)

    def why_out_of_reach(self, x: float, y: float) -> list[str]:
        return []

    def faults_of_far(self, points: Floats) -> dict[Fault, Flags]:
        """Return the reasons why these points are out of reach, each with the points that it holds for."""
        return {}

    def faults_of_near(self, points: Floats) -> dict[Fault, Flags]:
        """Return the reasons why an access road cannot be built, each with the points that it holds for."""
        return {}

    def can_be_built(self, points: Floats) -> Flags:
        is_sound = np.ones(len(points), dtype=bool)
        for has_fault in self.faults_of_near(points).values():
            is_sound &= ~has_fault
        return is_sound

    def road_to(self, x: float, y: float) -> AccessRoad | None:
        return None

    def distances_around(self, x: float, y: float) -> dict[str, float]:
        """Return how far a point is from what gives access to it, such as {"road": 0.2}."""
        return {}

    def described(self, length: Length) -> list[str]:
        """Return what the report assumes about the access."""
        return []
