"""How good all the allowed land is for one new facility."""

from dataclasses import dataclass

import numpy as np

from semirep.analysis.decision.land_survey import LandSurvey
from semirep.jit import Floats, Ints


@dataclass(frozen=True, eq=False)
class Suitability:
    """Square cells around the allowed points of a lattice. Every array has an entry for each cell."""

    spacing: float
    top_left: tuple[float, float]
    """The outer corner of the grid."""
    rows: Ints
    """Counted from the north."""
    columns: Ints
    transport: Floats
    repulsion: Floats
    behind: Floats
    """The least share of the ranges by which both values must fall until no site of the front beats them."""


def suitability_of(survey: LandSurvey) -> Suitability | None:
    """Return None for several new facilities, for a list, and if no point of the lattice is allowed."""
    if survey.instance.facilities > 1 or not len(survey.cells):
        return None
    values, spacing = survey.values_beside(np.empty((0, 2)))[: len(survey.cells)], survey.spacing
    across, up = np.rint(survey.cells / spacing).astype(np.int64).T
    top_left = float((across.min() - 0.5) * spacing), float((up.max() + 0.5) * spacing)
    behind = distance_behind(values * survey.weights, survey.front.values * survey.weights)
    return Suitability(spacing, top_left, up.max() - up, across - across.min(), values[:, 0], values[:, 1], behind)


def distance_behind(values: Floats, front: Floats) -> Floats:
    """Return for each row the most by which one point of the front beats it on both counts.

    >>> distance_behind(np.array([[3.0, 5], [0.5, 3], [9, 9]]), np.array([[0.0, 4], [2, 1], [6, 0]])).tolist()
    [1.0, 0.0, 7.0]
    """
    # Along the front the gain in transport falls and that in repulsion rises, so the best point is where they cross.
    after = np.searchsorted(front[:, 0] - front[:, 1], values[:, 0] - values[:, 1])
    gains = [(values - front[np.clip(each, 0, len(front) - 1)]).min(axis=1) for each in (after - 1, after)]
    behind: Floats = np.maximum(np.maximum(*gains), 0)
    return behind
