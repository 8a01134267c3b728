"""A large `.osm.pbf` file, read through pyosmium a few megabytes at a time.

The format is a row of blocks that can be read by themselves. Taking them in batches bounds the memory, because no
index of all nodes is needed, and lets a search skip the batches that cannot hold what it seeks.
"""

import logging
import math
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from semirep.errors import SemirepError
from semirep.jit import Ints

log = logging.getLogger(__name__)

_BATCH_BYTES = 6_000_000
_SECONDS_BETWEEN_REPORTS = 3
_KINDS = ("node", "way", "relation")
# This is how osmium stores an index of locations in a file. The angles are in ten-millionths of a degree.
_LOCATION = np.dtype([("id", np.int64), ("lon", np.int32), ("lat", np.int32)])


class Unsorted(Exception):
    """The file does not hold its nodes, then its ways, then its relations, each by rising id."""


@contextmanager
def _closed_afterwards(file: Path) -> Iterator[None]:
    """osmium never closes the file of an index. Windows could then not delete it, and elsewhere descriptors run out."""
    # A file that is opened gets the lowest free descriptor, so osmium will get this one.
    descriptor = os.open(os.devnull, os.O_RDONLY)
    os.close(descriptor)
    yield
    with suppress(OSError):
        if os.path.samestat(os.fstat(descriptor), file.stat()):
            os.close(descriptor)


class Batches:
    def __init__(self, path: Path, scratch: Path) -> None:
        """`scratch` is a folder for passing data out of osmium, which is much quicker than a loop in Python."""
        self._path, self._scratch, self._reported = path, scratch, time.monotonic()
        with path.open("rb") as stream:
            ends = list(_ends_of_blocks(stream, path.stat().st_size))
            stream.seek(0)
            self._header = stream.read(ends[0])
        self._starts, firsts = list[int](), []
        for start, end in pairwise(ends):
            is_due = not self._starts or start - self._starts[-1] >= _BATCH_BYTES or end == ends[-1]
            if is_due and (first := self._first_in(start, end)):
                self._starts.append(start)
                firsts.append(first)
        if firsts != sorted(firsts) or any(number < 0 for _, number in firsts):
            raise Unsorted
        self._starts.append(ends[-1])
        self._firsts = [*firsts, (len(_KINDS) - 1, math.inf)]

    def _buffer(self, start: int, end: int) -> Any:
        import osmium

        with self._path.open("rb") as stream:
            stream.seek(start)
            return osmium.io.FileBuffer(self._header + stream.read(end - start), "pbf")

    def _first_in(self, start: int, end: int) -> tuple[int, float] | None:
        import osmium

        for each in osmium.FileProcessor(self._buffer(start, end)):
            return "nwr".index(each.type_str()), each.id
        return None

    def _holding(self, kind: str, doing: str) -> Iterator[tuple[int, float, float]]:
        """Yield the number of each batch that can hold objects of a kind, with their least and greatest id."""
        wanted = _KINDS.index(kind)
        spans = [
            (batch, low if first == wanted else 0, high if last == wanted else math.inf)
            for batch, ((first, low), (last, high)) in enumerate(pairwise(self._firsts))
            if first <= wanted <= last
        ]
        for done, span in enumerate(spans):
            if time.monotonic() - self._reported > _SECONDS_BETWEEN_REPORTS:
                log.info("%s: %s, %d%% done", self._path.name, doing, 100 * done / len(spans))
                self._reported = time.monotonic()
            yield span

    def _apply(self, batch: int, kind: str, *handlers: Any) -> None:
        import osmium

        buffer = self._buffer(self._starts[batch], self._starts[batch + 1])
        with osmium.io.Reader(buffer, getattr(osmium.osm, kind.upper())) as reader:
            osmium.apply(reader, *handlers)

    def _filters(self, kind: str, doing: str, chosen: Any) -> Iterator[tuple[int, Any]]:
        """Yield each batch with its filter. `chosen` is one of osmium's filters, or an array of ids."""
        import osmium

        for batch, low, high in self._holding(kind, doing):
            if not isinstance(chosen, np.ndarray):
                yield batch, chosen
            elif len(ids := chosen[(chosen >= low) & (chosen <= high)]):
                yield batch, osmium.filter.IdFilter(ids.tolist())

    def lines(self, kind: str, doing: str, chosen: Any) -> Iterator[list[bytes]]:
        """Yield the chosen objects of each batch, as lines of osmium's text format OPL."""
        import osmium

        file = self._scratch / "objects.opl"
        for batch, own_filter in self._filters(kind, doing, chosen):
            with osmium.SimpleWriter(osmium.io.File(str(file), "opl,add_metadata=version"), overwrite=True) as writer:
                self._apply(batch, kind, own_filter, writer)
            yield file.read_bytes().splitlines()

    def copy_nodes(self, ids: Ints, writer: Any, doing: str) -> None:
        for batch, own_filter in self._filters("node", doing, ids):
            self._apply(batch, "node", own_filter, writer)

    def locations(self, doing: str) -> Iterator[tuple[Ints, Any, Any]]:
        """Yield the ids, the longitudes and the latitudes of the nodes of each batch."""
        import osmium

        file = self._scratch / "locations"
        for batch, low, high in self._holding("node", doing):
            with _closed_afterwards(file):
                index = osmium.index.create_map(f"sparse_file_array,{file}")
                self._apply(batch, "node", osmium.NodeLocationsForWays(index))
                del index
            nodes = np.fromfile(file, _LOCATION)
            file.unlink()
            nodes = nodes[nodes["id"] > 0]  # The file ends in blank entries.
            if len(nodes) and not low <= nodes["id"].min() <= nodes["id"].max() <= high:
                raise Unsorted
            yield nodes["id"], nodes["lon"] / 1e7, nodes["lat"] / 1e7


def _ends_of_blocks(stream: BinaryIO, size: int) -> Iterator[int]:
    """A block has the length of its head, a head whose last field is the length of its data, and the data."""
    end = 0
    while end < size:
        stream.seek(end)
        length = int.from_bytes(stream.read(4))
        found = re.search(rb"\x18([\x80-\xff]{0,4}[\0-\x7f])\Z", stream.read(length)) if length < 65_536 else None
        if found:
            end += 4 + length + sum((byte & 127) << 7 * place for place, byte in enumerate(found[1]))
        if not found or end > size:
            raise SemirepError("it is damaged or cut off: download it again")
        yield end
