"""AbYSS's reference set: RefSet1 holds the best solutions, RefSet2 those farthest from them."""

import math
from itertools import combinations

import numpy as np

from semirep.solvers.evolutionary.archives import CrowdingArchive, Member, dominates


class ReferenceSet:
    def __init__(self, population: list[Member], sizes: tuple[int, int], archive: CrowdingArchive) -> None:
        """Build it from a population (algorithm 8 of the thesis)."""
        self.sizes, self.archive = sizes, archive
        ranked = _by_strength(population)
        self.best, rest = ranked[: sizes[0]], ranked[sizes[0] :]
        for member in self.best:
            archive.offer(member)
        self.diverse: list[Member] = []
        self.distances: list[float] = []
        distances = [_distance(member, self.best) for member in rest]
        while rest and len(self.diverse) < sizes[1]:
            farthest = distances.index(max(distances))
            self.diverse.append(chosen := rest.pop(farthest))
            self.distances.append(distances.pop(farthest))
            distances = [min(d, math.dist(one.point, chosen.point)) for d, one in zip(distances, rest, strict=True)]
        self._combined: list[Member] = []

    def new_pairs(self) -> list[tuple[Member, Member]]:
        """Return every pair within either set that has not been combined yet."""
        combined = {id(member) for member in self._combined}
        pairs = [
            (one, other)
            for members in (self.best, self.diverse)
            for one, other in combinations(members, 2)
            if id(one) not in combined or id(other) not in combined
        ]
        self._combined = self.best + self.diverse
        return pairs

    def update(self, member: Member) -> None:
        if not self._offer_to_best(member):
            self._offer_to_diverse(member)

    def _offer_to_best(self, member: Member) -> bool:
        """Algorithm 9. Whatever RefSet1 does not dominate is offered to the archive, so none of it is lost."""
        scores, beaten = member[:2], []
        for kept in self.best:
            # Only the lexicographically smaller of two can dominate.
            if kept[:2] > scores:
                if dominates(member, kept):
                    beaten.append(id(kept))
            elif kept[:2] == scores or dominates(kept, member):
                return False
        if beaten:
            self.best = [kept for kept in self.best if id(kept) not in beaten]
        if len(self.best) < self.sizes[0]:
            self.best.append(member)
        self.archive.offer(member)
        return True

    def _offer_to_diverse(self, member: Member) -> None:
        """Replace the least distant member of RefSet2 if the newcomer is farther from the reference set."""
        least = min(self.distances, default=math.inf)
        distance = _distance(member, self.best + self.diverse)
        if distance > least:
            nearest = self.distances.index(least)
            self.diverse[nearest], self.distances[nearest] = member, distance


def _distance(member: Member, others: list[Member]) -> float:
    return min([math.dist(member.point, other.point) for other in others])


def _by_strength(population: list[Member]) -> list[Member]:
    """Return the population sorted by SPEA2's fitness, with k = √n and normalised objectives."""
    beats = np.array([[dominates(one, other) for other in population] for one in population])
    raw = beats.sum(axis=1) @ beats
    values = np.array([member.values for member in population])
    spans = np.ptp(values[raw == 0], axis=0)
    spans = np.where(spans > 0, spans, np.abs(values - values[raw == 0][0]).max(axis=0))
    values = values / np.where(spans > 0, spans, 1.0)
    k = min(math.isqrt(len(population)), len(population) - 1)
    kth = np.array([np.partition(np.linalg.norm(values - row, axis=1), k)[k] for row in values])
    return [population[index] for index in np.argsort(raw + 1 / (2 + kth), kind="stable")]
