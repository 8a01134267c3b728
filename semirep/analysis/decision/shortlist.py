"""A few plans to put before a decision maker, out of a front of thousands."""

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
    """The site farthest below the line that joins the two ends.

    >>> knee(np.array([[0.0, 10], [1, 6], [3, 2], [10, 0]]))
    2
    """
    return int(np.argmin(((values - values.min(axis=0)) / ranges(values)).sum(axis=1)))


def landmarks(values: Floats) -> dict[int, Reasons]:
    """The two ends and the knee, by index. One site may be several of them."""
    return _merged([(0, Reason.CHEAPEST), (knee(values), Reason.KNEE), (len(values) - 1, Reason.LEAST_OPPOSED)])


def shortlist(front: Front, settings: ShortlistSettings, *, resolution: float, apart: float) -> dict[int, Reasons]:
    """Indices into the front, by rising transport, each with the reason for offering it.

    Differences of repulsion under `resolution` do not count, and sites less than `apart` are in one area.
    """
    last = _least_opposed(front.repulsion, resolution)
    values, plans = front.values[: last + 1], front.plans[: last + 1]
    bend = knee(values)
    for end in (0, last):
        bend = end if abs(values[bend, 1] - values[end, 1]) < resolution else bend
    picks = [(0, Reason.CHEAPEST), (bend, Reason.KNEE), (last, Reason.LEAST_OPPOSED)]

    scaled = (values - values.min(axis=0)) / ranges(values)
    others = _best_of_other_areas(plans[:, 0], scaled, [0, bend, last], apart) if plans.shape[1] == 1 else []
    for indices, reason in ((others, Reason.BEST_OF_ANOTHER_AREA), (range(len(values)), Reason.IN_BETWEEN)):
        pool, compared = np.array(indices, dtype=int), set[int]()
        while len(chosen := sorted({index for index, _ in picks})) < settings.sites:
            for index in set(chosen) - compared:
                pool = pool[np.abs(values[pool, 1] - values[index, 1]) >= resolution]
                pool = pool[separation(plans[pool], plans[index]) >= apart]
            compared.update(chosen)
            if not len(pool):
                break
            novelty = np.linalg.norm(scaled[pool, None] - scaled[chosen], axis=2).min(axis=1)
            picks.append((int(pool[np.argmax(novelty)]), reason))
    return _merged(picks + _capped(front, settings, resolution))


def _best_of_other_areas(sites: Floats, scaled: Floats, chosen: list[int], apart: float) -> list[int]:
    area = areas(sites, apart)
    members = (np.flatnonzero(area == each) for each in np.setdiff1d(area, area[chosen]))
    return [int(own[np.argmin(scaled[own].sum(axis=1))]) for own in members]


def separation(plans: Floats, other: Floats) -> Floats:
    """For each plan, how far its most remote site is from the other plan's nearest."""
    nearest = np.min([np.linalg.norm(plans - site, axis=2) for site in other], axis=0)
    separation: Floats = nearest.max(axis=1)
    return separation


def within_caps(front: Front, settings: ShortlistSettings) -> Ints:
    caps = [math.inf if cap is None else cap for cap in (settings.max_transport, settings.max_repulsion)]
    return np.flatnonzero((front.values <= caps).all(axis=1))


def _capped(front: Front, settings: ShortlistSettings, resolution: float) -> list[tuple[int, Reason]]:
    allowed, picks = within_caps(front, settings), []
    if len(allowed) and settings.max_repulsion is not None:
        picks.append((int(allowed[0]), Reason.CHEAPEST_UNDER_THE_CAP))
    if len(allowed) and settings.max_transport is not None:
        picks.append(
            (int(allowed[_least_opposed(front.repulsion[allowed], resolution)]), Reason.LEAST_OPPOSED_UNDER_THE_CAP)
        )
    return picks


def _least_opposed(repulsion: Floats, resolution: float) -> int:
    """The cheapest site that the least opposed does not noticeably improve on."""
    return int(np.argmax((repulsion - repulsion[-1] < resolution) | (repulsion == repulsion[-1])))


def _merged(picks: list[tuple[int, Reason]]) -> dict[int, Reasons]:
    return {index: tuple(why for other, why in picks if other == index) for index in sorted(dict(picks))}


def areas(sites: Floats, apart: float) -> Ints:
    """A number for each site, shared by those that a chain of steps shorter than about `apart` joins."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    # One site for each small cell stands for the others there, so a dense front makes few pairs.
    _, first, cell = np.unique(np.floor(sites / (apart / 8)), axis=0, return_index=True, return_inverse=True)
    pairs = KDTree(sites[first]).query_pairs(apart, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(first), len(first)))
    labels: Ints = connected_components(links, directed=False)[1][cell.ravel()]
    return labels
