"""The norms that measure the distance between a site and a city."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from semirep import limits
from semirep.errors import SemirepError, brief, check_number
from semirep.jit import by_type, inline
from semirep.model.elementary import power

PARAMETERS = {"l2b": ("b1", "b2"), "euclidean": (), "rectangular": (), "lp": ("k", "p")}


class L2b(NamedTuple):
    b1: float
    b2: float


class Rectangular(NamedTuple):
    """The rectangular (Manhattan) norm, which has no parameters."""


class Lp(NamedTuple):
    k: float
    p: float


NormArrays = L2b | Rectangular | Lp


@dataclass(frozen=True)
class Norm:
    """A distance: `l2b` is √(b1·Δx² + b2·Δy²), `rectangular` `|Δx| + |Δy|`, `lp` `k·(|Δx|^p + |Δy|^p)^(1/p)`.

    >>> Norm("euclidean") == Norm("l2b", b1=1, b2=1)
    True
    """

    kind: str = "l2b"
    b1: float = 1.0
    b2: float = 1.0
    k: float = 1.0
    p: float = 2.0

    def __post_init__(self) -> None:
        if not isinstance(self.kind, str) or self.kind not in PARAMETERS:
            raise SemirepError(f"the norm must be one of {', '.join(PARAMETERS)}, not {brief(self.kind)}")
        for name in ("b1", "b2", "k", "p"):
            value = getattr(self, name)
            allowed = (1, limits.NORM_EXPONENT) if name == "p" else (1 / limits.MAGNITUDE, limits.MAGNITUDE)
            check_number(f"norm.{name}", value, *allowed)
            if name not in PARAMETERS[self.kind] and value != getattr(Norm, name):
                raise SemirepError(f"the {self.kind} norm has no parameter {name}")
            object.__setattr__(self, name, float(value))
        if self.kind == "euclidean":
            object.__setattr__(self, "kind", "l2b")

    @property
    def parameters(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in PARAMETERS[self.kind]}

    @property
    def arrays(self) -> NormArrays:
        """The norm as the kernels read it."""
        if self.kind == "lp":
            return Lp(self.k, self.p)
        return L2b(self.b1, self.b2) if self.kind == "l2b" else Rectangular()

    @property
    def packed(self) -> tuple[int, float, float]:
        """A number for the kind, and two parameters."""
        return (2, self.k, self.p) if self.kind == "lp" else (int(self.kind == "rectangular"), self.b1, self.b2)

    def length(self, dx: float, dy: float) -> float:
        """Return the length of one step. It is plain Python, so nothing is compiled for it."""
        shorter, longer = sorted((abs(dx), abs(dy)))
        if self.kind == "lp":
            return float(self.k * longer * (1 + (shorter / (longer or 1)) ** self.p) ** (1 / self.p))
        return math.sqrt(self.b1 * dx * dx + self.b2 * dy * dy) if self.kind == "l2b" else shorter + longer

    def __str__(self) -> str:
        if self == Norm("euclidean"):
            return "Euclidean"
        values = ", ".join(f"{name} = {value:.3g}" for name, value in self.parameters.items())
        return f"{self.kind} ({values})" if values else self.kind


@inline
def _l2b_distance(norm: L2b, dx: float, dy: float) -> float:
    return math.sqrt(norm.b1 * dx * dx + norm.b2 * dy * dy)


@inline
def _l2b_slope(norm: L2b, dx: float, dy: float, inverse: float) -> tuple[float, float]:
    return norm.b1 * dx * inverse, norm.b2 * dy * inverse


@inline
def _rectangular_distance(norm: Rectangular, dx: float, dy: float) -> float:
    return abs(dx) + abs(dy)


@inline
def _rectangular_slope(norm: Rectangular, dx: float, dy: float, inverse: float) -> tuple[float, float]:
    return math.copysign(1.0, dx), math.copysign(1.0, dy)


@inline
def _lp_distance(norm: Lp, dx: float, dy: float) -> float:
    dx, dy = abs(dx), abs(dy)
    # With the longer leg taken out of the root, no power overflows.
    longer, shorter = (dx, dy) if dx > dy else (dy, dx)
    return norm.k * longer * power(1.0 + power(shorter / (longer + 1e-300), norm.p), 1.0 / norm.p)


@inline
def _lp_slope(norm: Lp, dx: float, dy: float, inverse: float) -> tuple[float, float]:
    along_x = norm.k * power(min(norm.k * abs(dx) * inverse, 1.0), norm.p - 1.0)
    along_y = norm.k * power(min(norm.k * abs(dy) * inverse, 1.0), norm.p - 1.0)
    return math.copysign(along_x, dx), math.copysign(along_y, dy)


distance: Callable[..., float] = by_type({L2b: _l2b_distance, Rectangular: _rectangular_distance, Lp: _lp_distance})
"""distance(norm, dx, dy) is the length of a step."""

slope: Callable[..., tuple[float, float]] = by_type({L2b: _l2b_slope, Rectangular: _rectangular_slope, Lp: _lp_slope})
"""slope(norm, dx, dy, inverse) is a subgradient of the norm at (dx, dy), where its value is 1 / inverse."""
