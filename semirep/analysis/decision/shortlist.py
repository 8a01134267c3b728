"""Choose a few plans for a decision maker from a Pareto front that may hold thousands."""

import math
from enum import Enum, auto

import numpy as np

from semirep.analysis.decision.settings import ShortlistSettings
from semirep.jit import Floats, Ints
from semirep.model.front import Front, ranges


class Reason(Enum):
    """Why a plan is offered."""

    CHEAPEST = auto()
    KNEE = auto()
    LEAST_OPPOSED = auto()
    BEST_OF_ANOTHER_AREA = auto()
    IN_BETWEEN = auto()
    CHEAPEST_UNDER_THE_CAP = auto()
    LEAST_OPPOSED_UNDER_THE_CAP = auto()


Reasons = tuple[Reason, ...]


def knee(values: Floats) -> int:
    """Return the index of the knee: the point farthest below the line that joins the two ends of the front.

    >>> knee(np.array([[0.0, 10], [1, 6], [3, 2], [10, 0]]))
    2
    """
    return int(np.argmin(((values - values.min(axis=0)) / ranges(values)).sum(axis=1)))


def landmarks(values: Floats) -> dict[int, Reasons]:
    """Return the indices of the two ends and the knee, each with its reasons. One plan may have several reasons."""
    return _reasons_by_index(
        [(0, Reason.CHEAPEST), (knee(values), Reason.KNEE), (len(values) - 1, Reason.LEAST_OPPOSED)]
    )


def shortlist(front: Front, settings: ShortlistSettings, *, resolution: float, apart: float) -> dict[int, Reasons]:
    """Return the indices of the shortlisted plans, in order of rising transport, each with its reasons.

    The two ends and the knee come first. The list is then filled up to `settings.sites`: for a single facility with the
    best sites of other areas, and after that with plans in between. Each time, the plan that is farthest from those
    already chosen in the scaled objectives is added. The best plans within the user's caps are added last.

    Differences in repulsion below `resolution` are ignored, and sites closer than `apart` count as one area.
    """
    last = _least_opposed(front.repulsion, resolution)
    values, plans = front.values[: last + 1], front.plans[: last + 1]
    knee_index = knee(values)
    for end in (0, last):  # An end replaces the knee if their repulsion does not differ noticeably.
        knee_index = end if abs(values[knee_index, 1] - values[end, 1]) < resolution else knee_index
    picks = [(0, Reason.CHEAPEST), (knee_index, Reason.KNEE), (last, Reason.LEAST_OPPOSED)]

    scaled = (values - values.min(axis=0)) / ranges(values)
    others = _best_of_other_areas(plans[:, 0], scaled, [0, knee_index, last], apart) if plans.shape[1] == 1 else []
    for indices, reason in ((others, Reason.BEST_OF_ANOTHER_AREA), (range(len(values)), Reason.IN_BETWEEN)):
        pool, compared = np.array(indices, dtype=int), set[int]()
        while len(chosen := sorted({index for index, _ in picks})) < settings.sites:
            for index in set(chosen) - compared:
                pool = pool[np.abs(values[pool, 1] - values[index, 1]) >= resolution]
                pool = pool[separation(plans[pool], plans[index]) >= apart]
            compared.update(chosen)
            if not len(pool):
                break
            distance_to_chosen = np.linalg.norm(scaled[pool, None] - scaled[chosen], axis=2).min(axis=1)
            picks.append((int(pool[np.argmax(distance_to_chosen)]), reason))
    return _reasons_by_index(picks + _picks_within_caps(front, settings, resolution))


def _best_of_other_areas(sites: Floats, scaled: Floats, chosen: list[int], apart: float) -> list[int]:
    """Return the site with the least sum of scaled objectives in each area that has no chosen site yet."""
    area = areas(sites, apart)
    members = (np.flatnonzero(area == each) for each in np.setdiff1d(area, area[chosen]))
    return [int(own[np.argmin(scaled[own].sum(axis=1))]) for own in members]


def separation(plans: Floats, other: Floats) -> Floats:
    """Return for each plan the largest distance from one of its sites to the nearest site of `other`."""
    nearest = np.min([np.linalg.norm(plans - site, axis=2) for site in other], axis=0)
    separation: Floats = nearest.max(axis=1)
    return separation


def within_caps(front: Front, settings: ShortlistSettings) -> Ints:
    """Return the indices of the plans that exceed neither `max_transport` nor `max_repulsion`."""
    caps = [math.inf if cap is None else cap for cap in (settings.max_transport, settings.max_repulsion)]
    return np.flatnonzero((front.values <= caps).all(axis=1))


def _picks_within_caps(front: Front, settings: ShortlistSettings, resolution: float) -> list[tuple[int, Reason]]:
    allowed, picks = within_caps(front, settings), []
    if len(allowed) and settings.max_repulsion is not None:
        picks.append((int(allowed[0]), Reason.CHEAPEST_UNDER_THE_CAP))
    if len(allowed) and settings.max_transport is not None:
        picks.append(
            (int(allowed[_least_opposed(front.repulsion[allowed], resolution)]), Reason.LEAST_OPPOSED_UNDER_THE_CAP)
        )
    return picks


def _least_opposed(repulsion: Floats, resolution: float) -> int:
    """Return the index of the cheapest plan whose repulsion is within `resolution` of the lowest."""
    return int(np.argmax((repulsion - repulsion[-1] < resolution) | (repulsion == repulsion[-1])))


def _reasons_by_index(picks: list[tuple[int, Reason]]) -> dict[int, Reasons]:
    return {index: tuple(why for other, why in picks if other == index) for index in sorted(dict(picks))}


def areas(sites: Floats, apart: float) -> Ints:
    """Return an area number for each site.

    Two sites are in the same area if a chain of sites joins them in steps shorter than about `apart`.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    # One site represents all the sites in its small grid cell, so that a dense front yields few pairs.
    _, first, cell = np.unique(np.floor(sites / (apart / 8)), axis=0, return_index=True, return_inverse=True)
    pairs = KDTree(sites[first]).query_pairs(apart, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(first), len(first)))
    labels: Ints = connected_components(links, directed=False)[1][cell.ravel()]
    return labels
