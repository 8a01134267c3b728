"""The roads of an OpenStreetMap extract that a lorry may take, through pyosmium."""

from array import array
from pathlib import Path
from typing import Any

import numpy as np

from semirep import limits
from semirep.errors import SemirepError, first_line
from semirep.inputs.files.limited_reading import existing
from semirep.inputs.maps.lines import Lines
from semirep.plural import count

SUFFIXES = (".pbf", ".osm", ".osm.bz2", ".osm.gz")
CREDIT = "© OpenStreetMap contributors (ODbL)"
_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
_HIGHWAYS = (*_MAIN, *(f"{kind}_link" for kind in _MAIN), "unclassified", "residential", "living_street")
# The most specific that is present decides.
_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")


def read_osm(path: Path) -> Lines:
    import osmium

    ids, lonlat, line, joinable = array("q"), array("d"), array("q"), list[bool]()
    closed = cut = 0
    kind = next(suffix[1:] for suffix in SUFFIXES if path.name.lower().endswith(suffix))
    try:
        # An absolute path, as the library would fetch a name that begins like an address.
        file = osmium.io.File(str(existing(path).absolute()), kind)
        extract = osmium.FileProcessor(file).with_locations()
        extract.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        extract.with_filter(osmium.filter.TagFilter(*(("highway", kind) for kind in _HIGHWAYS)))
        way: Any
        for way in extract:
            if _is_closed(way.tags):
                closed += 1
                continue
            lines_before = len(joinable)
            joinable.append(_can_be_joined(way.tags))
            for node in way.nodes:
                if node.location.valid():
                    ids.append(node.ref)
                    lonlat.extend((node.lon, node.lat))
                    line.append(len(joinable) - 1)
                else:  # the extract's edge cut it off: what follows is another line, with no road across the gap
                    joinable.append(joinable[-1])
            cut += len(joinable) > lines_before + 1
            if len(ids) > 2 * limits.ROAD_NODES:
                raise SemirepError(
                    f"it has more road nodes than the limit of {limits.ROAD_NODES:,}: use a smaller extract"
                )
    except (RuntimeError, osmium.InvalidLocationError, UnicodeError) as error:
        raise SemirepError(f"it is damaged or cut off ({first_line(error)}): download it again") from None
    if not ids:
        raise SemirepError("it holds no road that a lorry may take: use an extract with its highways and their nodes")
    notes = [f"left out, closed to vehicles: {count(closed, 'way')}"] if closed else []
    notes += [f"cut where the extract lacks their nodes: {count(cut, 'way')}"] if cut else []
    points = np.array(lonlat).reshape(-1, 2)
    return Lines.of_vertices(points, np.array(ids), np.array(line), np.array(joinable), notes, CREDIT)


def _is_closed(tags: Any) -> bool:
    return next((tags[key] for key in _ACCESS_KEYS if key in tags), None) in ("no", "private")


def _can_be_joined(tags: Any) -> bool:
    return not tags["highway"].startswith("motorway") and tags.get("tunnel", "no") == tags.get("bridge", "no") == "no"
