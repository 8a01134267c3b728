"""AbYSS's archive: distinct, feasible, non-dominated solutions; when it is full, the most crowded one leaves."""

import math
import operator
from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np
from platypus import Solution


class Member(NamedTuple):
    """A solution, with the values that the search reads often copied into plain tuples."""

    violation: float
    values: tuple[float, ...]  # the objectives, all to be minimised
    point: tuple[float, ...]
    solution: Solution


def dominates(one: Member, other: Member) -> bool:
    if one.violation != other.violation:
        return one.violation < other.violation
    return one.values < other.values and all(map(operator.le, one.values, other.values))


class CrowdingArchive:
    """A crowding archive for any number of objectives."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.members: list[Member] = []

    def dominates(self, member: Member) -> bool:
        return any(dominates(kept, member) for kept in self.members)

    def offer(self, member: Member) -> None:
        if member.violation or self.dominates(member) or any(kept.values == member.values for kept in self.members):
            return
        self.members = [kept for kept in self.members if not dominates(member, kept)] + [member]
        if len(self.members) > self.capacity:
            del self.members[int(np.argmin(self.crowding()))]

    def crowding(self) -> list[float]:
        crowding = np.zeros(len(self.members))
        for column in np.array([member.values for member in self.members]).T:
            order = np.argsort(column, kind="stable")
            crowding[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / (np.ptp(column) or 1.0)
            crowding[order[[0, -1]]] = math.inf
        return list(crowding)

    def least_crowded(self) -> list[Member]:
        crowding = self.crowding()
        return [self.members[index] for index in sorted(range(len(crowding)), key=lambda index: -crowding[index])]


class SortedArchive(CrowdingArchive):
    """A crowding archive for two objectives. It stays sorted, so an offer changes only its neighbours' crowding."""

    def __init__(self, capacity: int) -> None:
        super().__init__(capacity)
        self._first: list[float] = []
        self._second: list[float] = []
        self._crowding: list[float] = []

    def dominates(self, member: Member) -> bool:
        before = bisect_right(self._first, member.values[0])
        return bool(self.members) and dominates(self.members[max(before - 1, 0)], member)

    def offer(self, member: Member) -> None:
        first, second = member.values
        before = bisect_right(self._first, first)
        if member.violation or (before and self._second[before - 1] <= second):
            return
        start = end = bisect_left(self._first, first)
        while end < len(self._second) and self._second[end] >= second:
            end += 1
        self.members[start:end], self._crowding[start:end] = [member], [math.inf]
        self._first[start:end], self._second[start:end] = [first], [second]
        if start in (0, len(self.members) - 1):  # a new end changes the ranges
            self._recrowd(0, len(self.members))
        else:
            self._recrowd(start - 1, start + 2)
        if len(self.members) > self.capacity:
            victim = self._crowding.index(min(self._crowding))
            del self.members[victim], self._first[victim], self._second[victim], self._crowding[victim]
            self._recrowd(victim - 1, victim + 1)

    def _recrowd(self, start: int, end: int) -> None:
        first, second = self._first, self._second
        width, height = first[-1] - first[0], second[0] - second[-1]
        for at in range(max(start, 1), min(end, len(first) - 1)):
            self._crowding[at] = (first[at + 1] - first[at - 1]) / width + (second[at - 1] - second[at + 1]) / height

    def crowding(self) -> list[float]:
        return self._crowding
