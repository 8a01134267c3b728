"""A few plans to put before a decision maker, out of a front of thousands."""

import math
from dataclasses import dataclass

import numpy as np

from semirep.errors import check_number
from semirep.jit import Floats, Ints
from semirep.model.front import Front, ranges


@dataclass(frozen=True)
class ShortlistSettings:
    sites: int = 5
    max_transport: float | None = None
    max_repulsion: float | None = None

    def __post_init__(self) -> None:
        check_number("shortlist.sites", self.sites, 3, 20, whole=True)
        for name in ("max_transport", "max_repulsion"):
            if getattr(self, name) is not None:
                check_number(f"shortlist.{name}", getattr(self, name), 0)


def knee(values: Floats) -> int:
    """The site farthest below the line that joins the two ends.

    >>> knee(np.array([[0.0, 10], [1, 6], [3, 2], [10, 0]]))
    2
    """
    return int(np.argmin(((values - values.min(axis=0)) / ranges(values)).sum(axis=1)))


def landmarks(values: Floats) -> dict[int, str]:
    """The two ends and the knee, by index. One site may be several of them."""
    return _merged([(0, "cheapest"), (knee(values), "knee"), (len(values) - 1, "least opposed")])


def shortlist(front: Front, settings: ShortlistSettings, *, resolution: float, apart: float) -> dict[int, str]:
    """Indices into the front, by rising transport, each with the reason for offering it.

    Differences of repulsion under `resolution` do not count, and sites less than `apart` are in one area.
    """
    last = _least_opposed(front.repulsion, resolution)
    values, plans = front.values[: last + 1], front.plans[: last + 1]
    bend = knee(values)
    for end in (0, last):
        bend = end if abs(values[bend, 1] - values[end, 1]) < resolution else bend
    picks = [(0, "cheapest"), (bend, "knee"), (last, "least opposed")]

    scaled = (values - values.min(axis=0)) / ranges(values)
    others = _best_of_other_areas(plans[:, 0], scaled, [0, bend, last], apart) if plans.shape[1] == 1 else []
    for indices, reason in ((others, "best of another area"), (range(len(values)), "in between")):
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


def _capped(front: Front, settings: ShortlistSettings, resolution: float) -> list[tuple[int, str]]:
    allowed, picks = within_caps(front, settings), []
    if len(allowed) and settings.max_repulsion is not None:
        picks.append((int(allowed[0]), "cheapest under the cap"))
    if len(allowed) and settings.max_transport is not None:
        picks.append(
            (int(allowed[_least_opposed(front.repulsion[allowed], resolution)]), "least opposed under the cap")
        )
    return picks


def _least_opposed(repulsion: Floats, resolution: float) -> int:
    """The cheapest site that the least opposed does not noticeably improve on."""
    return int(np.argmax((repulsion - repulsion[-1] < resolution) | (repulsion == repulsion[-1])))


def _merged(picks: list[tuple[int, str]]) -> dict[int, str]:
    return {index: ", ".join(why for other, why in picks if other == index) for index, _ in sorted(picks)}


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
