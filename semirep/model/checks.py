"""Checks on the facilities and sites that are given to an instance."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from semirep import limits
from semirep.errors import SemirepError, brief, check_number
from semirep.jit import Flags, Floats

# An existing facility more than this many map diagonals off the map probably has a mistake in its coordinates.
_FARTHEST_DIAGONALS = 2
# For real places this distance is always accepted, since a small map may well be served from far outside it.
_FARTHEST_KM = 100


def is_far_off(sites: Floats, map_points: Floats, *, in_km: bool) -> Flags:
    """Return which sites lie far off the map, which is the box around `map_points`."""
    lower, upper = map_points.min(axis=0), map_points.max(axis=0)
    farthest = max(_FARTHEST_DIAGONALS * math.dist(lower, upper), _FARTHEST_KM if in_km else 0)
    is_near: Flags = _distances_from(sites, map_points) <= farthest
    return ~is_near


def _distances_from(sites: Floats, map_points: Floats) -> Floats:
    distances: Floats = np.hypot(*(sites - np.clip(sites, map_points.min(axis=0), map_points.max(axis=0))).T)
    return distances


def check_near_the_map(names: list[str], sites: Floats, map_points: Floats, *, in_km: bool) -> None:
    """Refuse an existing facility that lies far off the map."""
    if len(far := np.flatnonzero(is_far_off(sites, map_points, in_km=in_km))):
        away = _distances_from(sites, map_points)[far[0]]
        distance = f"{away:,.0f} km" if in_km else f"{away:.3g}"
        raise SemirepError(
            f"the existing facility {brief(names[far[0]])} lies {distance} off the map: check its coordinates"
        )


def check_facilities(facilities: object) -> None:
    check_number("problem.facilities", facilities, 1, limits.FACILITIES, whole=True)


def checked_sequence(name: str, given: Any, kind: Any, rule: str) -> tuple[Any, ...]:
    """Return the items as a tuple. `rule` completes "each NAME …"."""
    try:
        items = tuple(given)
    except TypeError:
        raise SemirepError(f"{name} must be a list, not {brief(given)}") from None
    if not all(isinstance(item, kind) for item in items):
        raise SemirepError(f"each {name} {rule}")
    return items


def checked_count(x: ArrayLike) -> int:
    """Return how many points a column of coordinates holds."""
    try:
        return int(np.size(x))
    except ValueError:
        raise SemirepError("x must be a list of numbers") from None


def numbers_or_nan(given: Any) -> Floats:
    """Return an array of the given numbers. Anything else gives a single NaN, for the caller's own check to refuse."""
    try:
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return np.array(math.nan)


def checked_plans(sites: ArrayLike, facilities: int, *, lone_sites: bool = False) -> Floats:
    """Return the plans in the shape (plans, sites, 2). Given in that shape, a plan may have any number of sites.

    With `lone_sites`, each row of x and y is a plan by itself.
    """
    points = numbers_or_nan(sites)
    if lone_sites and points.shape[-1:] == (2,):
        facilities = 1
    if np.isfinite(points).all():
        if points.ndim == 3 and points.shape[1] > 0 and points.shape[2] == 2:
            return points
        flat = points.ndim in (1, 2) and points.shape[-1] == 2 * facilities
        if flat or points.shape == (facilities, 2) or not points.size:
            return points.reshape(-1, facilities, 2)
    each = f", {facilities} for each plan" if facilities > 1 else ""
    raise SemirepError(f"sites must be pairs of finite coordinates (x, y){each}")
