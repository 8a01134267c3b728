"""AbYSS's crowding archive, sorted by transport so that an offer changes only its neighbours' crowding."""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, Ints, inline, leaf
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION, copy_row
from semirep.solvers.genetics.ranking import dominates


class Archive(NamedTuple):
    rows: Floats  # one more than its capacity, for the moment before the most crowded leaves
    crowding: Floats
    size: Ints


def empty_archive(capacity: int, width: int) -> Archive:
    return Archive(np.zeros((capacity + 1, width)), np.zeros(capacity + 1), np.zeros(1, np.int64))


@inline
def _count_with_transport_up_to(archive: Archive, transport: float) -> int:
    low, length = 0, archive.size[0]
    while length > 1:  # bisection without a branch
        half = length // 2
        low += half * (archive.rows[low + half - 1, TRANSPORT] <= transport)
        length -= half
    return int(low + (length > 0 and archive.rows[low, TRANSPORT] <= transport))


@inline
def archive_dominates(archive: Archive, rows: Floats, row: int) -> bool:
    nearest = max(_count_with_transport_up_to(archive, rows[row, TRANSPORT]) - 1, 0)
    return bool(archive.size[0] > 0) and dominates(archive.rows, nearest, rows, row)


@leaf
def offer(archive: Archive, rows: Floats, row: int) -> None:
    kept, transport, repulsion = archive.rows, rows[row, TRANSPORT], rows[row, REPULSION]
    start = _count_with_transport_up_to(archive, transport)
    if rows[row, VIOLATION] > 0 or (start > 0 and kept[start - 1, REPULSION] <= repulsion):
        return
    start -= start > 0 and kept[start - 1, TRANSPORT] == transport
    end = start
    while end < archive.size[0] and kept[end, REPULSION] >= repulsion:
        end += 1
    _shift(archive, end, start + 1 - end)
    copy_row(rows, row, kept, start)
    archive.crowding[start] = math.inf
    if start == 0 or start == archive.size[0] - 1:  # a new end changes the ranges
        _recrowd(archive, 0, archive.size[0])
    else:
        _recrowd(archive, start - 1, start + 2)
    if archive.size[0] == len(kept):
        victim = _most_crowded(archive.crowding)
        _shift(archive, victim + 1, -1)
        _recrowd(archive, victim - 1, victim + 1)


@inline
def _shift(archive: Archive, start: int, by: int) -> None:
    """Move the members from `start` on, and change the size with them."""
    size, width = archive.size[0], archive.rows.shape[1]
    _slide(archive.rows.reshape(-1), start * width, size * width, by * width)
    _slide(archive.crowding, start, size, by)
    archive.size[0] += by


@inline
def _slide(values: Floats, start: int, end: int, by: int) -> None:
    """Move values[start:end] by `by` places. Indexing slices from 0 avoids sign checks, so the loops vectorise."""
    source, target = values[start:end], values[start + by : end + by]
    if by > 0:
        for place in range(len(source) - 1, -1, -1):
            target[place] = source[place]
    elif by < 0:
        for place in range(len(source)):
            target[place] = source[place]


@inline
def _recrowd(archive: Archive, start: int, end: int) -> None:
    rows, last = archive.rows, archive.size[0] - 1
    width, height = rows[last, TRANSPORT] - rows[0, TRANSPORT], rows[0, REPULSION] - rows[last, REPULSION]
    for at in range(max(start, 1), min(end, last)):
        across = (rows[at + 1, TRANSPORT] - rows[at - 1, TRANSPORT]) / width
        archive.crowding[at] = across + (rows[at - 1, REPULSION] - rows[at + 1, REPULSION]) / height


@inline
def _most_crowded(crowding: Floats) -> int:
    victim, least = 0, crowding[0]
    for member in range(len(crowding)):
        victim, least = (member, crowding[member]) if crowding[member] < least else (victim, least)
    return victim
