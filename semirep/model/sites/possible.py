"""Where a facility may stand: on all the allowed land, or only on a lattice or a list of sites within it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from semirep.jit import Flags, Floats
from semirep.model.sites.nearest_site import SiteIndex
from semirep.model.travel import Length, Travel


class NoSite(Exception):
    """A set of sites that is being built would be empty. The message says why."""


class OutOfReach(NoSite):
    """There is allowed land, but no lorry can get to it."""


@dataclass(frozen=True, eq=False)
class PossibleSites:
    """All the allowed land, where a site has no name, no capacity and no cost. Subclasses narrow it down."""

    area: float
    """About how much land the sites cover."""
    step: float
    """How far to look around a site for the forbidden land that holds it in its place."""
    spacing: float = field(default=0.0, kw_only=True)
    """The step between the sites if they are a lattice, and otherwise 0."""

    @property
    def columns(self) -> set[str]:
        """The columns of the output files that only some kinds of sites have, such as `site_name`."""
        return set()

    @property
    def left_out(self) -> list[str]:
        """What the report must say that these sites lack."""
        topics = {"site_cost": "land prices and building costs", "capacity": "a facility's capacity"}
        return [topic for column, topic in topics.items() if column not in self.columns]

    def admits(self, points: Floats) -> Flags:
        """Return whether each point counts as one of these sites. Only a list refuses a point between its sites."""
        return np.ones(len(points), dtype=bool)

    def can_value(self, points: Floats) -> Flags:
        """Return for each point whether its journeys, its capacity and its cost are known."""
        return self.admits(points)

    def names_of(self, points: Floats) -> list[str] | None:
        """Return the sites' names, or None if they have none."""
        return None

    def capacities_and_costs(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the most that each site can take, which may be infinite, and what it costs to build there."""
        return np.full(len(points), np.inf), np.zeros(len(points))

    def proposed(self, points: Floats, names: Sequence[str], within: float) -> Floats:
        """Return the sites that a user means by these named points, whose coordinates may be off by `within`."""
        return points

    def in_short(self, travel: Travel) -> str:
        """Return a few words on the sites and the journeys, for the first line of a job's summary."""
        return ""

    def scope(self, length: Length) -> str:
        """Return what a proof covers, such as "on the 36 listed sites", or nothing if it is the whole map."""
        return ""

    def described(self, length: Length) -> list[str]:
        """Return what the report assumes about the sites, besides the rules of the land."""
        return []


@dataclass(frozen=True, eq=False)
class SiteSet(PossibleSites):
    """Finitely many sites."""

    index: SiteIndex

    opens_once = False
    """Whether a plan can have each site only once."""

    @property
    def max_journey(self) -> float:
        return math.inf

    @property
    def examined(self) -> Floats:
        """The points whose access was examined to find these sites."""
        return self.index.sites
