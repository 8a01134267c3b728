"""The cities of an instance, checked once when they are made."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from semirep import limits
from semirep.errors import SemirepError, brief, check_number
from semirep.jit import Flags, Floats
from semirep.model.checks import checked_count, checked_sequence

CITY_COLUMNS = ("x", "y", "weight", "alpha", "beta", "radius")


class Cities:
    """The cities, as read-only columns. A single number stands for all of them.

    Args:
        x, y: Planar coordinates, in any one unit of length.
        weight: How many can object, such as people.
        alpha, beta: At a distance d, the share 1 / (1 + exp(alpha + beta · d)) objects. `beta` is per unit of length.
            Both may be left out if the instance has a `curve`.
        radius: No site may lie nearer to the city.
        demand: What must be carried, such as tonnes; by default the weight.
        names: By default c1, c2 and so on.
        served: Whether a city uses the facilities. One that does not is a neighbour: it objects, and has no demand.
            By default, those with a demand are served.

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
    served: Flags

    def __init__(
        self,
        *,
        x: ArrayLike,
        y: ArrayLike,
        weight: ArrayLike,
        alpha: ArrayLike | None = None,
        beta: ArrayLike | None = None,
        radius: ArrayLike = 0.0,
        demand: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        served: ArrayLike | None = None,
    ) -> None:
        count = checked_count(x)
        check_number("the number of cities", count, 1, limits.CITIES)
        given_names = [f"c{city + 1}" for city in range(count)] if names is None else names
        self.names = tuple(map(str, checked_sequence("names", given_names, object, "")))
        if len(self.names) != count:
            raise SemirepError(f"there are {len(self.names)} names for {count} cities")
        if (alpha is None) != (beta is None):
            raise SemirepError("alpha and beta go together: give both, or neither and the instance a curve")
        self.has_own_curves = alpha is not None
        if not self.has_own_curves:
            alpha, beta = 0.0, 1.0  # nothing reads these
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
        try:
            if np.asarray(served).dtype.kind == "U":  # "no" would count as true
                raise ValueError
            self.served = np.broadcast_to(np.array(self.demand if served is None else served, dtype=bool), count)
        except ValueError:
            raise SemirepError(f"served must be true or false for each of the {count} cities") from None
        self._require(self.served | (self.demand == 0), "demand", "0 for a city that is not served")

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns that every instance file holds for these cities."""
        return tuple(name for name in CITY_COLUMNS if self.has_own_curves or name not in ("alpha", "beta"))

    @property
    def points(self) -> Floats:
        """Rows of x and y."""
        return np.column_stack([self.x, self.y])

    @property
    def up_to_the_last_served(self) -> Floats:
        """The points of the cities that need journeys. Neighbours usually come after them all."""
        return self.points[: np.flatnonzero(self.served)[-1] + 1]

    def changed(self, **columns: Any) -> "Cities":
        """Return the same cities with other values in some columns."""
        return Cities(**{name: getattr(self, name) for name in (*self.columns, "demand", "names", "served")} | columns)

    def _require(self, holds: Flags, column: str, what: str) -> None:
        if not holds.all():
            city = int(np.argmin(holds))
            value = getattr(self, column)[city]
            raise SemirepError(f"city {brief(self.names[city])}: {column} must be {what}, not {value:g}")

    def __repr__(self) -> str:
        return f"<Cities: {len(self):,}, of total weight {self.weight.sum():,.10g}>"

    def __len__(self) -> int:
        return len(self.names)
