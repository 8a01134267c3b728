"""A population grid: where people really live, apart from the towns that are served."""

import numpy as np
from numpy.typing import ArrayLike

from semirep import limits
from semirep.errors import SemirepError, check_number
from semirep.jit import Floats

# A report says how many people live within each of these distances of a site.
NEARBY_KM = (1, 2, 5)


class Population:
    """The middles of a grid's cells, with the people in each. They object, and the cities' own weights then do not.

    >>> Population(x=[0.5, 1.5], y=[0.5, 0.5], people=[120, 30])
    <Population: 150 people in 2 cells>
    """

    def __init__(self, *, x: ArrayLike, y: ArrayLike, people: ArrayLike) -> None:
        try:
            columns = np.array([x, y, people], dtype=float).reshape(3, -1)
        except (TypeError, ValueError, OverflowError):
            raise SemirepError("a population's x, y and people must be lists of numbers, all of one length") from None
        check_number("the number of inhabited cells", columns.shape[1], 1, limits.POPULATION_CELLS)
        if not (np.abs(columns) <= limits.MAGNITUDE).all():
            raise SemirepError(f"a population's x, y and people must be numbers within ±{limits.MAGNITUDE:g}")
        if columns[2].min() < 0 or columns[2].sum() < 1 / limits.MAGNITUDE:
            raise SemirepError("no cell can have fewer than 0 people, and some cell must have more")
        columns.flags.writeable = False
        self.x: Floats = columns[0]
        self.y: Floats = columns[1]
        self.people: Floats = columns[2]

    @property
    def points(self) -> Floats:
        """Rows of x and y."""
        return np.column_stack([self.x, self.y])

    def within(self, x: float, y: float, distances: tuple[float, ...]) -> list[float]:
        """Return how many people live in the cells whose middles are within each distance of a point."""
        near = np.flatnonzero(np.abs(self.x - x) <= max(distances))
        away = np.hypot(self.x[near] - x, self.y[near] - y)
        return [float(self.people[near][away <= distance].sum()) for distance in distances]

    def __len__(self) -> int:
        return len(self.people)

    def __repr__(self) -> str:
        return f"<Population: {self.people.sum():,.10g} people in {len(self):,} cells>"
