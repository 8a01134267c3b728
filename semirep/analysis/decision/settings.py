"""The keys of `shortlist` and `stability`, with their defaults. Hydra's schema and the Python API both use them."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from semirep import limits
from semirep.errors import SemirepError, brief, check_number

USUAL_SCALES = (0.25, 0.5, 2.0)


@dataclass
class ShortlistSettings:
    sites: int = 5
    max_transport: float | None = None
    max_repulsion: float | None = None
    apart_km: float | None = None

    def __post_init__(self) -> None:
        check_number("shortlist.sites", self.sites, 3, 20, whole=True)
        if self.max_transport is not None:
            check_number("shortlist.max_transport", self.max_transport, 0)
        if self.max_repulsion is not None:
            check_number("shortlist.max_repulsion", self.max_repulsion)  # A score may be negative.
        if self.apart_km is not None:
            check_number("shortlist.apart_km", self.apart_km, 0, limits.MAGNITUDE)


@dataclass
class StabilitySettings:
    scales: list[float] = field(default_factory=lambda: list(USUAL_SCALES))

    def __post_init__(self) -> None:
        if not isinstance(self.scales, Iterable):
            raise SemirepError(f"stability.scales must be a list of numbers, not {brief(self.scales)}")
        self.scales = list(self.scales)
        for scale in self.scales:
            check_number("each of stability.scales", scale, 1e-3, 1e3)

    @property
    def other_scales(self) -> list[float]:
        """The scales in ascending order, without 1, which the job itself has already solved."""
        return sorted(set(self.scales) - {1})
