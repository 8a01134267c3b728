"""Analytic constraints: the user's own functions g(x, y), each at most 0 where a site is allowed."""

from collections.abc import Callable, Mapping

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, first_line
from semirep.jit import Floats

Constraint = Callable[[float, float], float]
Constraints = Mapping[str, Constraint]


def excess(constraints: Constraints, name: str, x: float, y: float) -> float:
    """Return by how much a site breaks one constraint."""
    try:
        value = constraints[name](x, y)
        if isinstance(value, bool | np.bool_) or np.isnan(value := float(value)):
            raise ValueError(f"it returned {value}, not a number that is at most 0 where sites are allowed")
    except Exception as error:
        raise SemirepError(f"constraint {name} failed at ({x:g}, {y:g}): {first_line(error)}") from error
    return min(max(value, 0.0), limits.MAGNITUDE)


def total_excess(constraints: Constraints, points: Floats) -> Floats:
    total = np.zeros(len(points))
    for name in constraints:
        total += [excess(constraints, name, x, y) for x, y in points.tolist()]
    return total
