"""The cities of an instance, checked once when they are made."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from semirep import limits
from semirep.errors import SemirepError, brief, check_number
from semirep.jit import Flags, Floats

CITY_COLUMNS = ("x", "y", "weight", "alpha", "beta", "radius")


# β times the distance over which the share opposed falls from 90 % to 10 %.
BETA_TIMES_FADE = 2 * math.log(9)


class Cities:
    """The cities, as read-only columns. A single number stands for all of them.

    Args:
        x, y: Planar coordinates, in any one unit of length.
        weight: How many can object, such as people.
        alpha, beta: At a distance d, the share 1 / (1 + exp(alpha + beta · d)) objects. `beta` is per unit of length.
        radius: No site may lie nearer to the city.
        demand: What must be carried, such as tonnes; by default the weight.
        names: By default c1, c2 and so on.

    >>> Cities(x=[2, 8], y=[3, 6], weight=[300, 200], alpha=-2, beta=1.5)
    <Cities: 2, of total weight 500>
    """

    x: Floats
    y: Floats
    weight: Floats
    alpha: Floats
    beta: Floats
    radius: Floats
    demand: Floats

    def __init__(
        self,
        *,
        x: ArrayLike,
        y: ArrayLike,
        weight: ArrayLike,
        alpha: ArrayLike,
        beta: ArrayLike,
        radius: ArrayLike = 0.0,
        demand: ArrayLike | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        count = np.size(x)
        check_number("the number of cities", count, 1, limits.CITIES)
        self.names = tuple(f"c{city + 1}" for city in range(count)) if names is None else tuple(map(str, names))
        if len(self.names) != count:
            raise SemirepError(f"there are {len(self.names)} names for {count} cities")
        columns = (x, y, weight, alpha, beta, radius, weight if demand is None else demand)
        for name, given in zip((*CITY_COLUMNS, "demand"), columns, strict=True):
            try:
                column = np.broadcast_to(np.asarray(given, dtype=float), count).copy()
            except (ValueError, TypeError, OverflowError):
                raise SemirepError(f"{name} must be one number, or one for each of the {count} cities") from None
            column.flags.writeable = False
            setattr(self, name, column)
            self._require(np.abs(column) <= limits.MAGNITUDE, name, f"a number within ±{limits.MAGNITUDE:g}")
        self._require(self.weight >= 0, "weight", "at least 0")
        self._require(self.demand >= 0, "demand", "at least 0")
        self._require(self.radius >= 0, "radius", "at least 0")
        self._require(self.beta > 0, "beta", "above 0")
        if self.weight.sum() < 1 / limits.MAGNITUDE:
            raise SemirepError("every city has weight 0, so all sites are equally good")
        if self.demand.sum() < 1 / limits.MAGNITUDE:
            raise SemirepError("every city has demand 0, so there is nobody to serve")

    def _require(self, holds: Flags, column: str, what: str) -> None:
        if not holds.all():
            city = int(np.argmin(holds))
            value = getattr(self, column)[city]
            raise SemirepError(f"city {brief(self.names[city])}: {column} must be {what}, not {value:g}")

    def __repr__(self) -> str:
        return f"<Cities: {len(self):,}, of total weight {self.weight.sum():,.10g}>"

    def __len__(self) -> int:
        return len(self.names)
