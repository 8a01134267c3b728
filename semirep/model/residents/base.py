"""The interface that every kind of residents implements."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from semirep.jit import Floats, leaf
from semirep.model.curves.base import Curve
from semirep.model.curves.kinds import CurveArrays, share_opposed
from semirep.model.norms import Norm, NormArrays, distance

# A smaller share of the people counts as nobody. It is far below the rounding of the others' objections.
NEGLIGIBLE_SHARE = 1e-18


@dataclass(frozen=True, eq=False)
class Residents(ABC):
    """Points at which people live, and the curve by which they object. They need not be the customers."""

    x: Floats
    y: Floats
    people: Floats
    curve: Curve
    norm: Norm

    @property
    @abstractmethod
    def arrays(self) -> Any:
        """The named tuple that the kernels in `kinds` read."""

    @property
    @abstractmethod
    def points_in_reach(self) -> int:
        """About how many points, besides the cities, are looked at to value one site."""

    @abstractmethod
    def by_city(self, values: Floats) -> Floats:
        """Add up a value of each point under the city that stands for it in a report."""

    @property
    def is_fine_grained(self) -> bool:
        """Whether the points show where in a town its people live, and count those beyond the border too."""
        return False

    @property
    def in_short(self) -> str:
        """A few words for the first line of a job's summary. The towns themselves need none."""
        return ""

    @abstractmethod
    def described(self, neighbours: int) -> list[str]:
        """Return what the report assumes about who objects.

        `neighbours` is the number of cities that are not served.
        """

    @cached_property
    def people_by_city(self) -> Floats:
        return self.by_city(self.people)

    @cached_property
    def curve_arrays(self) -> Any:
        return self.curve.arrays()

    def objections_to(self, x: float, y: float) -> Floats:
        """Return how many people at each point object to a site."""
        shares = np.empty(len(self.people))
        _fill_shares(self.curve_arrays, self.norm.arrays, x - self.x, y - self.y, shares)
        return shares * self.people


@leaf
def _fill_shares(curve: CurveArrays, norm: NormArrays, dx: Floats, dy: Floats, shares: Floats) -> None:
    for resident in range(len(shares)):
        shares[resident] = share_opposed(curve, resident, distance(norm, dx[resident], dy[resident]))
