"""The roads of an OpenStreetMap extract that a lorry may take."""

from array import array
from typing import Any

import numpy as np

from semirep import limits
from semirep.errors import SemirepError
from semirep.inputs.maps.lines import Lines
from semirep.inputs.osm.extract import CREDIT, Extract
from semirep.plural import count

_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
_HIGHWAYS = {*_MAIN, *(f"{kind}_link" for kind in _MAIN), "unclassified", "residential", "living_street"}
# The most specific key that is present decides.
_ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")
_CLOSED = ("no", "private", "agricultural", "forestry", "emergency", "psv")
# These barriers let a lorry pass, unless their own tags forbid it. Any other stops it, unless its tags allow it.
_PASSABLE = frozenset(
    "no gate lift_gate swing_gate sliding_gate sliding_beam bump_gate hampshire_gate entrance arch sally_port coupure "
    "toll_booth border_control checkpoint cattle_grid height_restrictor kerb".split()
)


def read_osm(extract: Extract) -> Lines:
    ids, lonlat, line, joinable = array("q"), array("d"), array("q"), list[bool]()
    closed = cut = 0
    with extract.objects("way", "highway") as ways:
        for way in ways:
            if way.tags["highway"] not in _HIGHWAYS:
                continue
            if _is_closed(way.tags):
                closed += 1
                continue
            lines_before = len(joinable)
            joinable.append(_can_be_joined(way.tags))
            for node in way.nodes:
                if (location := node.location).valid():
                    ids.append(node.ref)
                    lonlat.extend((location.lon, location.lat))
                    line.append(len(joinable) - 1)
                else:  # the extract's edge cut it off: what follows is another line, with no road across the gap
                    joinable.append(joinable[-1])
            cut += len(joinable) > lines_before + 1
            if len(ids) > 2 * limits.ROAD_NODES:
                raise SemirepError(
                    f"it has more road nodes than the limit of {limits.ROAD_NODES:,}: use a smaller extract"
                )
    if not ids:
        raise SemirepError(
            "it holds no road that a lorry may take: use an extract with its highways and their nodes, "
            "or set problem.roads=none for straight lines"
        )
    notes = [f"ignored {count(closed, 'road')} closed to vehicles"] if closed else []
    notes += [f"cut {count(cut, 'road')} where points are missing from the extract"] if cut else []
    lines = Lines.of_vertices(
        np.array(lonlat).reshape(-1, 2), np.array(ids), np.array(line), np.array(joinable), notes, CREDIT
    )
    is_barred = np.isin(np.unique(ids), _barriers(extract))
    if is_barred.any():
        notes.append(f"treated {count(is_barred.sum(), 'barrier')}, such as bollards and closed gates, as impassable")
    return lines.cut_at(is_barred)


def _barriers(extract: Extract) -> list[int]:
    with extract.objects("node", "barrier") as nodes:
        return [node.id for node in nodes if _stops_a_lorry(node.tags)]


def _stops_a_lorry(tags: Any) -> bool:
    if any(tags.get(key, "unknown") != "unknown" for key in _ACCESS_KEYS):
        return _is_closed(tags)
    return tags.get("locked") == "yes" or not all(kind.strip() in _PASSABLE for kind in tags["barrier"].split(";"))


def _is_closed(tags: Any) -> bool:
    """Return whether the access tags bar lorries. A value may be a list, as in agricultural;forestry."""
    value = next((tags[key] for key in _ACCESS_KEYS if key in tags), "yes")
    return all(part.strip() in _CLOSED for part in value.split(";"))


def _can_be_joined(tags: Any) -> bool:
    return not tags["highway"].startswith("motorway") and tags.get("tunnel", "no") == tags.get("bridge", "no") == "no"
