"""Put a programme together from blocks of variables, rows and entries."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from semirep.jit import Floats, Ints
from semirep.solvers.programmes.highs import Programme

# A limit that is no whole number is loosened by this share, so that rounding cannot exclude a plan that meets it.
LOOSENING = 1e-8


class Builder:
    """It starts with a variable for each site, which is 1 if the site is open."""

    def __init__(self, site_costs: Floats) -> None:
        self.sites = np.arange(len(site_costs))
        self._costs = [site_costs]
        self._entries: list[tuple[Any, ...]] = []
        self._limits: list[Floats] = []

    def add_variables(self, costs: Floats) -> Ints:
        self._costs.append(costs)
        return sum(map(len, self._costs[:-1])) + np.arange(len(costs))

    def add_rows(self, count: int, lower: ArrayLike, upper: ArrayLike) -> Ints:
        self._limits.append(np.array([np.broadcast_to(each, count) for each in (lower, upper)], dtype=float))
        return sum(each.shape[1] for each in self._limits[:-1]) + np.arange(count)

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        self._entries.append(tuple(np.broadcast_arrays(rows, columns, values)))

    def programme(self) -> Programme:
        from scipy.sparse import coo_array

        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        costs, (lower, upper) = np.concatenate(self._costs), np.hstack(self._limits)
        matrix = coo_array((values.astype(float), (rows, columns)), shape=(len(lower), len(costs)))
        return Programme(len(self.sites), costs, matrix, lower, upper)
