"""How far a site is from a city, as people feel it."""

import math
from dataclasses import dataclass

from semirep import limits
from semirep.errors import SemirepError, brief, check_number
from semirep.jit import inline
from semirep.model.elementary import power

L2B, RECTANGULAR, LP = range(3)
PARAMETERS = {"l2b": ("b1", "b2"), "euclidean": (), "rectangular": (), "lp": ("k", "p")}


@dataclass(frozen=True)
class Norm:
    """A distance: `l2b` is √(b1·Δx² + b2·Δy²), `rectangular` |Δx| + |Δy|, `lp` k·(|Δx|^p + |Δy|^p)^(1/p).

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
    def packed(self) -> tuple[int, float, float]:
        """The first three arguments of `distance`."""
        if self.kind == "lp":
            return LP, self.k, self.p
        return (L2B if self.kind == "l2b" else RECTANGULAR), self.b1, self.b2

    def __str__(self) -> str:
        if self == Norm("euclidean"):
            return "Euclidean"
        values = ", ".join(f"{name} = {value:.3g}" for name, value in self.parameters.items())
        return f"{self.kind} ({values})" if values else self.kind


@inline
def distance(kind: int, a: float, b: float, dx: float, dy: float) -> float:
    if kind == L2B:
        return math.sqrt(a * dx * dx + b * dy * dy)
    dx, dy = abs(dx), abs(dy)
    if kind == RECTANGULAR:
        return dx + dy
    # With the longer leg taken out of the root, no power overflows.
    longer, shorter = (dx, dy) if dx > dy else (dy, dx)
    return a * longer * power(1.0 + power(shorter / (longer + 1e-300), b), 1.0 / b)


@inline
def slope(kind: int, a: float, b: float, dx: float, dy: float, inverse: float) -> tuple[float, float]:
    """A subgradient of the norm at (dx, dy), where its value is 1 / inverse."""
    if kind == L2B:
        return a * dx * inverse, b * dy * inverse
    if kind == RECTANGULAR:
        return math.copysign(1.0, dx), math.copysign(1.0, dy)
    along_x = a * power(min(a * abs(dx) * inverse, 1.0), b - 1.0)
    along_y = a * power(min(a * abs(dy) * inverse, 1.0), b - 1.0)
    return math.copysign(along_x, dx), math.copysign(along_y, dy)
