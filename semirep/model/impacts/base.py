"""The interface of an impact, and the usual impact: objections that depend on the distance alone."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from semirep.jit import Flags, Floats
from semirep.model.features import Area
from semirep.model.objectives import Objective
from semirep.model.travel import Length

if TYPE_CHECKING:
    from semirep.model.instance import Instance


class Impact(ABC):
    """What a site adds to the second objective. It does not depend on the other sites of a plan."""

    kind: ClassVar[str]
    """Its name in a config and in an instance file."""
    counts_objections: ClassVar[bool] = False
    """Whether it is a number of people who object. Only then do residents and a curve play a part."""

    def prepared_for(self, instance: "Instance") -> "Impact":
        """Return the impact that a new instance keeps. This is the place to read files, and to refuse an instance."""
        return self

    @abstractmethod
    def at(self, sites: Floats, instance: "Instance") -> Floats:
        """Return a number for each row of x and y."""

    @abstractmethod
    def objective(self, instance: "Instance", length: Length) -> Objective:
        """Return its name and its unit, with the sentences that the report needs."""

    @property
    def in_short(self) -> str:
        """A few words for the first line of a job's summary."""
        return ""

    @property
    def left_out(self) -> list[str]:
        """What the report must say that it ignores."""
        return ["wind, water and geology"]

    @property
    def is_higher_better(self) -> bool:
        """Whether `at` gives a merit. A site's impact is then the best merit of any possible site less its own."""
        return False

    @property
    def reach(self) -> tuple[float, float]:
        """The least and the most by which it multiplies the curve's distances. Readers of people obey this."""
        return 1.0, 1.0

    @property
    def unknown_land(self) -> list[Area]:
        """The land on which it has no value, and where no site is allowed therefore."""
        return []

    @property
    def notes(self) -> list[str]:
        """What was read from files, for the user to check."""
        return []

    def can_value(self, sites: Floats) -> Flags:
        return np.ones(len(sites), dtype=bool)

    def objections_to(self, x: float, y: float, instance: "Instance") -> Floats:
        """Return how many people at each point of `instance.residents` object to a site. `at` is their sum."""
        return np.zeros(len(instance.residents.people))

    def to_store(self, instance: "Instance", proposed: Floats) -> "Impact":
        """Return an impact that an instance file can hold, with the same values at the possible and proposed sites."""
        return self


class Objections(Impact):
    """The residents object by the instance's curve."""

    kind = "objections"
    counts_objections = True

    def at(self, sites: Floats, instance: "Instance") -> Floats:
        return instance.map.repulsion_at(sites)

    def objections_to(self, x: float, y: float, instance: "Instance") -> Floats:
        return instance.residents.objections_to(x, y)

    def described(self, instance: "Instance", length: Length) -> str:
        """Return the sentences on who objects to a site."""
        return instance.residents.curve.described(length)

    def objective(self, instance: "Instance", length: Length) -> Objective:
        several = instance.facilities > 1
        assumption = f"{self.described(instance, length)} Repulsion is the sum of those who object."
        if several:
            assumption += " Each new facility meets its own objections, so someone who is near two counts twice."
        if instance.existing:
            assumption += " Objections to the existing facilities are not counted."
        if not instance.crs:
            definition = "Repulsion is the weight that objects."
            return Objective("repulsion", "", "repulsion (weight opposed)", definition, assumption)
        unit, counted = ("objections", "objections") if several else ("people", "people opposed")
        twice = ", where someone near two new facilities counts twice" if several else ""
        definition = f"Repulsion is the number of people expected to object{twice}."
        return Objective("repulsion", unit, f"repulsion ({counted})", definition, assumption)
