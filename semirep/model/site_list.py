"""The user's own list of candidate sites, with what each costs and can take, and perhaps the journeys to them."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from semirep import limits
from semirep.errors import SemirepError, brief, check_number
from semirep.jit import Floats, Ints
from semirep.model.checks import checked_count, checked_sequence

NEEDS_A_LIST = (
    "need a list of sites in problem.sites. If you have none, solve once without them, "
    "and give that run's sites.geojson as problem.sites"
)


class SiteList:
    """The only places where a facility may stand. Each opens at most once. A single number stands for all sites.

    Args:
        x, y: Planar coordinates. No two sites have the same.
        names: By default s1, s2 and so on.
        capacity: The most demand that a site can take. Infinity is no limit.
        cost: What it costs to build there. The first objective is then money, so it needs `haul_rate`.
        haul_rate: Money for one unit of demand over one unit of distance.
        matrix: Your own distances or times, with a row for each served city. It has a column for each site, and then
            one for each existing facility. Infinity means that the city cannot use that site.
        unit: What the matrix is measured in.
        max_journey: No city may travel farther, to a new facility or an existing one. It is in the journeys' unit.

    >>> SiteList(x=[1, 5, 9], y=[2, 2, 7], capacity=400)
    <SiteList: 3 sites>
    """

    def __init__(
        self,
        *,
        x: ArrayLike,
        y: ArrayLike,
        names: Sequence[str] | None = None,
        capacity: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        haul_rate: float | None = None,
        matrix: ArrayLike | None = None,
        unit: str = "km",
        max_journey: float | None = None,
    ) -> None:
        count = checked_count(x)
        check_number("the number of listed sites", count, 1, limits.LISTED_SITES)
        given = [f"s{number + 1}" for number in range(count)] if names is None else names
        self.names = tuple(" ".join(str(name).split()) for name in checked_sequence("names", given, object, ""))
        if len(self.names) != count:
            raise SemirepError(f"there are {len(self.names)} names for {count} sites")
        refuse_repeats(self.names, "the listed sites")
        self.x, self.y = self._column("x", x, -limits.MAGNITUDE), self._column("y", y, -limits.MAGNITUDE)
        self.capacity, self.cost = self._column("capacity", capacity, 0, np.inf), self._column("cost", cost, 0)
        if len(np.unique(self.points, axis=0)) < count:
            raise SemirepError("two listed sites have the same coordinates: move one of them a little")
        if haul_rate is not None:
            check_number("problem.haul_rate", haul_rate, 1 / limits.MAGNITUDE, limits.MAGNITUDE)
        elif self.cost.any():
            raise SemirepError(
                "the sites have a cost, so transport must be money too: set problem.haul_rate, "
                "the price of moving one unit of demand over one unit of distance"
            )
        self.haul_rate = None if haul_rate is None else float(haul_rate)
        self.matrix, self.unit = None if matrix is None else _checked_matrix(matrix), " ".join(str(unit).split())
        if max_journey is not None:
            check_number("problem.max_journey", max_journey, 0, limits.MAGNITUDE, above=True)
        self.max_journey = None if max_journey is None else float(max_journey)

    def _column(self, name: str, given: ArrayLike, low: float, high: float = limits.MAGNITUDE) -> Floats:
        try:
            column = np.broadcast_to(np.array(given, dtype=float), len(self.names)).copy()
        except (ValueError, TypeError, OverflowError):
            raise SemirepError(f"{name} must be one number, or one for each of the {len(self.names)} sites") from None
        if not (valid := (column >= low) & (column <= high)).all():
            site = int(np.argmin(valid))
            raise SemirepError(f"site {brief(self.names[site])}: {name} cannot be {column[site]:g}")
        return column

    @property
    def points(self) -> Floats:
        return np.column_stack([self.x, self.y])

    def take(self, chosen: Ints) -> "SiteList":
        """Return some of the sites. The matrix keeps its columns for existing facilities."""
        values: dict[str, Any] = {name: getattr(self, name)[chosen] for name in ("x", "y", "capacity", "cost")}
        if self.matrix is not None:
            values["matrix"] = np.hstack([self.matrix[:, chosen], self.matrix[:, len(self) :]])
        names = [self.names[site] for site in chosen]
        values |= {"names": names, "haul_rate": self.haul_rate, "unit": self.unit, "max_journey": self.max_journey}
        return SiteList(**values)

    def with_matrix(self, matrix: ArrayLike, unit: str) -> "SiteList":
        values: dict[str, Any] = {**vars(self), "matrix": matrix, "unit": unit}
        return SiteList(**values)

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<SiteList: {len(self):,} sites>"


def _checked_matrix(given: ArrayLike) -> Floats:
    try:
        matrix = np.array(given, dtype=float)
    except (ValueError, TypeError, OverflowError):
        raise SemirepError("the matrix must be rows of numbers, all of one length") from None
    matrix[np.isnan(matrix)] = np.inf
    if matrix.ndim != 2 or (matrix < 0).any() or (matrix[np.isfinite(matrix)] > limits.MAGNITUDE).any():
        raise SemirepError(f"the matrix must be rows of numbers from 0 to {limits.MAGNITUDE:g}, or infinity")
    return matrix


def refuse_repeats(names: Sequence[str], whose: str) -> None:
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise SemirepError(f"names repeat among {whose}: {some_of(repeated)}. Give each a name of its own")


def some_of(names: Sequence[str], most: int = 10) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
