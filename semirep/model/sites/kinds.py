"""The kinds of site space, and the kernels that work with any of them."""

from collections.abc import Callable

from semirep.jit import by_type
from semirep.model.sites.continuous import MapArrays, map_feasible_site, map_opening, map_values, map_violation
from semirep.model.sites.finite import (
    FiniteArrays,
    finite_feasible_site,
    finite_opening,
    finite_values,
    finite_violation,
)

SiteArrays = MapArrays | FiniteArrays

violation_of: Callable[..., float] = by_type({MapArrays: map_violation, FiniteArrays: finite_violation})
"""violation_of(space, x, y) is 0 for an allowed site, and grows with the point's depth in forbidden land."""

project_to_feasible: Callable[..., tuple[float, float]] = by_type(
    {MapArrays: map_feasible_site, FiniteArrays: finite_feasible_site}
)
"""project_to_feasible(space, x, y) returns an allowed site at or near the point, or NaN if it finds none."""

values_at: Callable[..., tuple[float, float]] = by_type({MapArrays: map_values, FiniteArrays: finite_values})
"""values_at(space, cities, ceiling, x, y) returns the transport with a facility here, and this site's repulsion.

No city travels farther than its ceiling, which is its distance to the nearest other facility.
"""

open_at: Callable[..., float] = by_type({MapArrays: map_opening, FiniteArrays: finite_opening})
"""open_at(space, cities, ceiling, x, y, lowered) returns this site's repulsion.

It fills `lowered` with the cities' ceilings once a facility stands here.
"""
