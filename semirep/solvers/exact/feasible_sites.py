"""Move points onto allowed sites."""

import math
from typing import Any

import numpy as np

from semirep.jit import Floats, leaf
from semirep.model.evaluation import InstanceArrays, rows_at
from semirep.model.sites.kinds import project_to_feasible


def allowed_near(arrays: InstanceArrays, points: Floats) -> Floats:
    """Return rows, not yet evaluated, for the points that are allowed or can be moved onto a border."""
    sites = np.array(points, order="C")
    _project_all(arrays.sites, sites)
    return rows_at(np.compress(~np.isnan(sites[:, 0]), sites, axis=0), 1)


def plans_moved_to_feasible(arrays: InstanceArrays, plans: Floats) -> Floats:
    """Return the plans whose sites are all allowed or can be moved onto a border."""
    sites = plans.reshape(-1, 2).copy()
    _project_all(arrays.sites, sites)
    moved: Floats = sites.reshape(plans.shape)
    return moved[~np.isnan(moved).any(axis=(1, 2))]


@leaf
def _project_all(space: Any, points: Floats) -> None:
    for point in range(len(points)):
        if not math.isnan(points[point, 0]):
            points[point, 0], points[point, 1] = project_to_feasible(space, points[point, 0], points[point, 1])
