"""The interface of a repulsion curve."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

from semirep.jit import Floats, Ints


class Curve(ABC):
    """The share f(d) of the residents who object to a site at the distance d. It lies in [0, 1] and never rises."""

    kind: ClassVar[str]

    @abstractmethod
    def arrays(self) -> Any:
        """Return the named tuple that the kernels in `kinds` read."""

    def of_residents(self, chosen: Ints) -> "Curve":
        """Return the curve for the chosen residents, in that order.

        This is the curve itself, unless each resident has parameters of their own.
        """
        return self

    @abstractmethod
    def scaled(self, factor: float) -> "Curve":
        """Return the curve f(d / factor), under which people object `factor` times as far."""

    @abstractmethod
    def distance_at(self, share: float) -> float | Floats:
        """Return the distance beyond which no more than this share objects. It is infinite if there is none."""

    @property
    def least_share(self) -> float:
        """The share that objects however far away a site is."""
        return 0.0

    @property
    @abstractmethod
    def steepness(self) -> float:
        """The largest relative fall, −f′ / f. It says how much a rounded coordinate can change the repulsion."""

    @abstractmethod
    def described(self, length: Callable[[float], str]) -> str:
        """Return a sentence or two for the report. `length` formats a distance with its unit."""
