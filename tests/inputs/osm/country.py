"""A made-up country of any size as `.osm.pbf`, written straight from arrays, as pyosmium would take minutes.

It is a square of villages, one in each cell of a grid, joined by roads. Ids are dealt out to the villages at random
and with wide gaps, so that, as in a real file, a district's objects lie scattered through all of it.
"""

import zlib

import numpy as np

CELL = 0.03
WEST, SOUTH = 5.0, 40.0
DISTRICT_CELLS = 10
_WORDS = ["", "building", "yes", "highway", "secondary", "place", "village", "name", "population", "200", "type"]
_WORDS += ["boundary", "administrative", "admin_level", "6", "District", "outer", "national_park", "Park", "inner"]
_BLOCK = 8000


def _varints(numbers):
    """Return the bytes of each number in a row of ten, and which of them are used."""
    numbers = np.asarray(numbers).astype(np.uint64)
    width = max(int(numbers.max(initial=1)).bit_length() + 6, 7) // 7
    rest = numbers[..., None] >> (7 * np.arange(width, dtype=np.uint64))
    return ((rest & 127) | ((rest > 127).astype(np.uint64) << 7)).astype(np.uint8), (rest > 0) | (np.arange(width) == 0)


def _packed(numbers):
    digits, used = _varints(numbers)
    return digits[used].tobytes()


def _zigzag(numbers):
    numbers = np.asarray(numbers, np.int64)
    return (numbers << 1) ^ (numbers >> 63)


def _deltas(numbers):
    return _zigzag(np.diff(numbers, prepend=0, axis=-1))


def _field(number, content):
    if isinstance(content, bytes):
        return _packed([number << 3 | 2, len(content)]) + content
    return _packed([number << 3, content])


def _blob(kind, content):
    blob = _field(2, len(content)) + _field(3, zlib.compress(content, 1))
    head = _field(1, kind) + _field(3, len(blob))
    return len(head).to_bytes(4) + head + blob


def _block(group, more_words=()):
    words = b"".join(bytes([10, len(word)]) + word.encode() for word in [*_WORDS, *more_words])
    return _blob(b"OSMData", _field(1, words) + _field(2, group))


def _nodes(ids, lonlat, tags=b"", more_words=()):
    lon, lat = (_packed(_deltas(np.round(each * 1e7).astype(np.int64))) for each in lonlat.T)
    dense = _field(1, _packed(_deltas(ids))) + _field(8, lat) + _field(9, lon) + (tags and _field(10, tags))
    return _block(_field(2, dense), more_words)


def _ways(ids, nodes, key, value):
    """Ways with one tag and equally many nodes, which are so few that every length fits in a byte."""
    (id_digits, id_used), (digits, used) = _varints(ids), _varints(_deltas(nodes))
    digits, used = digits.reshape(len(ids), -1), used.reshape(len(ids), -1)
    of_nodes = used.sum(axis=1, keepdims=True)
    whole = 1 + id_used.sum(axis=1, keepdims=True) + 8 + of_nodes

    def each(*numbers):
        return np.tile(numbers, (len(ids), 1))

    tag = each(18, 1, _WORDS.index(key), 26, 1, _WORDS.index(value), 66)
    table = np.hstack([each(26), whole, each(8), id_digits, tag, of_nodes, digits]).astype(np.uint8)
    return _block(table[np.hstack([each(True, True, True), id_used, each(*[True] * 8), used])].tobytes())


def _relation(number, members, **tags):
    keys, values = (_packed([_WORDS.index(word) for word in words]) for words in (tags, tags.values()))
    roles = _packed([_WORDS.index(role) for role in members.values()])
    listed = _field(8, roles) + _field(9, _packed(_deltas(list(members)))) + _field(10, _packed([1] * len(members)))
    return _field(4, _field(1, number) + _field(2, keys) + _field(3, values) + listed)


def write_country(path, side, houses=100, *, only_the_district=False, park=False):
    """`side` is the number of villages along each edge. The district lies in the middle, and a park around it."""
    rng, low = np.random.default_rng(0), (side - DISTRICT_CELLS) // 2
    cells = np.indices((side, side)).reshape(2, -1).T[rng.permutation(side * side)]
    number = np.zeros((side + 1, side + 1), np.int64)
    number[tuple(cells.T)] = np.arange(len(cells))
    stride = 14 * 10**9 // len(cells)  # Real ids run up to about this many billions.
    kept = np.arange(len(cells))
    if only_the_district:
        kept = kept[((cells >= low - 1) & (cells <= low + DISTRICT_CELLS)).all(axis=1)]
    middles = (WEST, SOUTH) + CELL * (cells + 0.5)
    rings = [(low, low + DISTRICT_CELLS)] + [(0.1, side - 0.1), (low + 4, low + 6)] * bool(park)
    at_once, corner = _BLOCK // (4 * houses), np.array([(0, 0), (1, 0), (1, 1), (0, 1)])

    def first_ids(villages):
        return 10**7 + stride * villages[:, None]

    with path.open("wb") as file:
        file.write(_blob(b"OSMHeader", _field(4, b"OsmSchema-V0.6") + _field(4, b"DenseNodes")))
        corners = np.vstack([(WEST, SOUTH) + CELL * (start + (end - start) * corner) for start, end in rings])
        file.write(_nodes(1 + np.arange(len(corners)), corners))
        for villages in np.array_split(kept, len(kept) // _BLOCK + 1):
            tags = np.tile([5, 6, 8, 9, 7, 0, 0], (len(villages), 1))
            tags[:, 5] = len(_WORDS) + np.arange(len(villages))
            file.write(_nodes(100 + villages, middles[villages], _packed(tags), [f"V{each}" for each in villages]))
        plots, sizes = rng.normal(0, 0.002, (97, houses, 1, 2)), rng.uniform(5e-5, 2e-4, (89, houses, 4, 2))
        for start in range(0, len(kept), at_once):
            villages = kept[start : start + at_once]
            lonlat = middles[villages, None, None] + plots[villages % 97] + sizes[villages % 89] * corner
            file.write(_nodes((first_ids(villages) + np.arange(4 * houses)).ravel(), lonlat.reshape(-1, 2)))
        ring_nodes = 1 + 4 * np.arange(len(rings))[:, None] + [0, 1, 2, 3, 0]
        file.write(_ways(1 + np.arange(len(rings)), ring_nodes, "type", "outer"))
        for way, step in enumerate(((1, 0), (0, 1))):
            starts = kept[(cells[kept] + step < side).all(axis=1)]
            starts = starts[np.isin(number[tuple((cells[starts] + step).T)], kept)]
            for villages in np.array_split(starts, len(starts) // _BLOCK + 1):
                ends = 100 + np.column_stack([villages, number[tuple((cells[villages] + step).T)]])
                file.write(_ways(100 + way * len(cells) + villages, ends, "highway", "secondary"))
        for start in range(0, len(kept), 4 * at_once):
            villages = kept[start : start + 4 * at_once]
            nodes = (first_ids(villages) + 4 * np.arange(houses)).reshape(-1, 1) + np.array([0, 1, 2, 3, 0])
            ids = (10**7 + stride // 10 * villages[:, None] + np.arange(houses)).ravel()
            file.write(_ways(ids, nodes, "building", "yes"))
        area = {"type": "boundary", "boundary": "administrative", "admin_level": "6", "name": "District"}
        relations = _relation(1, {1: "outer"}, **area)
        if park:
            members = {2: "outer", 3: "inner"} if park == "with a hole" else {2: "outer"}
            relations += _relation(2, members, type="boundary", boundary="national_park", name="Park")
        file.write(_block(relations))
    return path
