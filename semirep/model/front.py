"""The Pareto front: feasible plans of which none dominates another."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from semirep.jit import Floats, Ints
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION, X
from semirep.model.projection import Projection
from semirep.plural import count


@dataclass(frozen=True, eq=False)
class Front:
    """A Pareto front, by rising transport and so by falling repulsion. With one facility, a plan is a site."""

    sites: Floats
    """A row for each plan: x and y, or with several facilities x1, y1, x2, y2 and so on."""
    values: Floats
    """A row for each plan, with its transport and its repulsion."""
    crs: str | None = None
    """For places, the projection whose kilometres the sites are in."""
    names: Any = None
    """For listed sites, an array of their names, with a row for each plan."""

    @classmethod
    def of_rows(cls, rows: Floats) -> "Front":
        return cls.of_sorted_rows(best_rows(rows))

    @classmethod
    def of_sorted_rows(cls, best: Floats) -> "Front":
        return cls(best[:, X:].copy(), best[:, TRANSPORT : REPULSION + 1].copy())

    @property
    def plans(self) -> Floats:
        """The sites in the shape (plans, facilities, 2)."""
        return self.sites.reshape(len(self), self.sites.shape[1] // 2, 2)

    @property
    def transport(self) -> Floats:
        return self.values[:, 0]

    @property
    def repulsion(self) -> Floats:
        return self.values[:, 1]

    def __len__(self) -> int:
        return len(self.values)

    def take(self, indices: Ints) -> "Front":
        names = None if self.names is None else self.names[indices]
        return replace(self, sites=self.sites[indices], values=self.values[indices], names=names)

    def without_reorderings(self) -> "Front":
        """Keep one of the plans that have the same sites in different orders, whose values differ only by rounding."""
        if self.plans.shape[1] == 1:
            return self
        in_order = np.sort(self.plans[..., 0] + 1j * self.plans[..., 1], axis=1)  # by x, and then by y
        return self.take(np.sort(np.unique(in_order, axis=0, return_index=True)[1]))

    def __repr__(self) -> str:
        facilities = self.plans.shape[1]
        size = count(len(self), "site") if facilities == 1 else f"{count(len(self), 'plan')} of {facilities} sites"
        if not len(self):
            return f"<Front: {size}>"
        transport, repulsion = (f"{column[0]:,.6g} to {column[-1]:,.6g}" for column in self.values.T)
        return f"<Front: {size}, transport {transport}, repulsion {repulsion}>"

    def to_frame(self) -> Any:
        """A pandas DataFrame with the columns of `front.csv`: x, y, transport, repulsion, and for places lon, lat.

        >>> Front(np.array([[1.0, 2, 3, 4]]), np.array([[9.0, 8]])).to_frame().columns.tolist()
        ['x1', 'y1', 'x2', 'y2', 'transport', 'repulsion']
        """
        import pandas as pd

        projection = Projection.parse(self.crs) if self.crs else None
        frame = pd.DataFrame(
            table_of(self, projection), columns=columns_of(self.plans.shape[1], places=bool(projection))
        )
        return frame if self.names is None else frame.join(pd.DataFrame(self.names, columns=self.name_columns))

    @property
    def name_columns(self) -> list[str]:
        if self.names is None:
            return []
        return [f"site{number + 1}" for number in range(self.names.shape[1])] if self.names.shape[1] > 1 else ["site"]

    def thinned(self, points: int | None) -> "Front":
        """Return at most `points` plans, evenly spaced along the normalised front and including both ends."""
        if points is None or len(self) <= points:
            return self
        across, down = (np.diff(column) / (column[-1] - column[0]) for column in self.values.T)
        steps = np.sqrt(across * across + down * down)
        # A jump between pieces of the front counts as one spacing. Otherwise several samples would fall into it.
        spacing = steps.sum() / max(points - 1, 1)
        for _ in range(20):
            spacing = np.minimum(steps, spacing).sum() / max(points - 1, 1)
        along = np.concatenate([[0.0], np.cumsum(np.minimum(steps, spacing))])
        nearest = np.interp(np.linspace(0, along[-1], points), along, np.arange(len(self))).round()
        # Samples that land on the same plan are moved apart, so that exactly `points` remain.
        counter = np.arange(points)
        spare = np.minimum(np.maximum.accumulate(nearest.astype(np.int64) - counter), len(self) - points)
        spare[-1] = len(self) - points if points > 1 else 0
        return self.take(spare + counter)


def columns_of(facilities: int, *, places: bool) -> list[str]:
    numbers = range(1, facilities + 1) if facilities > 1 else [""]
    plane = [f"{axis}{number}" for number in numbers for axis in ("x", "y")]
    globe = [f"{axis}{number}" for number in numbers for axis in ("lon", "lat")]
    return [*plane, "transport", "repulsion", *(globe if places else [])]


def table_of(front: Front, projection: Projection | None) -> Floats:
    """Return the front as a table, with the columns that `columns_of` names."""
    columns = [front.sites, front.values]
    if projection:
        columns.append(projection.to_degrees(front.sites.reshape(-1, 2)).reshape(front.sites.shape))
    return np.hstack(columns)


def ranges(values: Floats) -> Floats:
    """Return the range of each objective. A zero range counts as 1."""
    spans = np.array([np.ptp(column) for column in values.T])
    return np.where(spans > 0, spans, 1.0)


def nondominated(values: Floats) -> Ints:
    """Indices of the distinct non-dominated rows, by rising first objective.

    >>> nondominated(np.array([[2.0, 1], [1, 3], [2, 2], [1, 3]])).tolist()
    [1, 0]
    """
    order = np.lexsort((values[:, 1], values[:, 0]))
    second = values[order, 1]
    best_before = np.concatenate([[np.inf], np.minimum.accumulate(second)[:-1]])
    kept: Ints = order[second < best_before[: len(second)]]
    return kept


def best_rows(rows: Floats) -> Floats:
    """Return the feasible, non-dominated rows, by rising transport."""
    allowed: Floats = rows[rows[:, VIOLATION] == 0]
    return allowed[nondominated(allowed[:, TRANSPORT : REPULSION + 1])]
