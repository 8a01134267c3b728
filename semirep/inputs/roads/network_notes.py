"""Say what was done to a file's roads: what was left out, and what was assumed."""

from typing import Any

import numpy as np

from semirep.inputs.osm.lorry import Lorry
from semirep.inputs.roads.connecting import Connected
from semirep.jit import Floats
from semirep.model.roads.nearest import index_segments, nearest_segments
from semirep.model.roads.network import Roads
from semirep.model.site_list import some_of
from semirep.notices import Notice
from semirep.plural import count

_FAR_FROM_A_ROAD_KM = 2
# A wider gap is more likely water or a missing road than a slip in the map.
_WIDE_GAP_KM = 2
# A town is cut off if the nearest road that works is this much farther away than its nearest road.
_CUT_OFF_KM = 0.05


def notes_on_roads(lengths: Floats, table: Any, found: Connected, lorry: Lorry) -> list[str]:
    """`lengths` and `table` describe all the segments that were read."""
    notes, is_limited, is_ferry = [], table["limited"].any(axis=1), table["is_ferry"]
    if found.unused_pieces:
        fragments = lengths[~found.kept & ~found.out_of_use & ~is_ferry].sum()
        notes.append(
            f"ignored {count(found.unused_pieces, 'disconnected road fragment')} ({fragments:,.1f} km in total)"
        )
    causes = ["one-way streets"] if (table["speeds"] == 0).any() else []
    if is_limited.any():
        size = " and ".join(
            f"{value:g} {unit}" for value, unit in ((lorry.tonnes, "t"), (lorry.height_m, "m")) if value
        )
        notes.append(
            f"limits of weight or height close {lengths[is_limited].sum():,.1f} km of road to a lorry of {size}"
        )
        causes.insert(0, "those limits")
    if (cut_off := lengths[found.out_of_use & ~is_limited].sum()) > 0:
        notes.append(f"ignored {cut_off:,.1f} km of road that {' or '.join(causes)} cut off")
    if (afloat := lengths[found.kept & is_ferry].sum()) > 0:
        notes.append(f"lorries may use {afloat:,.1f} km of ferry routes; waiting is not counted")
    return notes


def notes_on_towns(roads: Roads, towns: Floats, names: list[str], links: Floats) -> list[str]:
    """`links` are the ends of the straight roads that were assumed across gaps."""
    near = [names[np.argmin(np.hypot(*(towns - end).T))] for end in links[:, 1]]
    notes = _gaps(np.hypot(*(links[:, 1] - links[:, 0]).T).tolist(), near)
    away = roads.joins(towns).distance
    farthest_first = np.argsort(-away)

    def named(towns: Any) -> list[str]:
        return [f"{names[town]} ({away[town]:.1f} km)" for town in farthest_first[towns[farthest_first]]]

    is_cut_off = np.zeros(len(towns), dtype=bool)
    if roads.details and len(roads.details.out_of_use):
        index = index_segments(roads.details.out_of_use.reshape(-1, 4))
        is_cut_off = nearest_segments(index, towns).distance + _CUT_OFF_KM < away
    if cut_off := named(is_cut_off):
        rules = "limits of weight or height" + ", or one-way streets," * (roads.speeds is not None)
        level = Notice.doubt if away[is_cut_off].max() > _FAR_FROM_A_ROAD_KM else Notice.warning
        notes.append(
            level(
                f"{rules} cut off {count(len(cut_off), 'town')}, and each joins the nearest road that works in a "
                f"straight line: {some_of(cut_off)}",
                "If smaller lorries go there, lower problem.lorry.tonnes or problem.lorry.height_m",
            )
        )
    if far := named((away > _FAR_FROM_A_ROAD_KM) & ~is_cut_off):
        cause = f"assumed a straight access road for {count(len(far), 'town')} far from any road"
        notes.append(Notice.doubt(f"{cause}, such as {', '.join(far[:5])}", "Check that no road is missing there"))
    return notes


def _gaps(lengths: list[float], near: list[str]) -> list[str]:
    """Return one line for all the gaps that were bridged, each of which is near a town."""
    if not lengths:
        return []
    gaps = [f"{length:.2f} km near {town}" for length, town in sorted(zip(lengths, near, strict=True), reverse=True)]
    which = "a straight road across a gap of" if len(gaps) == 1 else f"straight roads across {len(gaps):,} gaps, of"
    line = f"assumed {which} {some_of(gaps, 3)}, to connect the network"
    remedy = "If no lorry can cross there, solve each side by itself"
    return [Notice.doubt(line, remedy) if max(lengths) > _WIDE_GAP_KM else line]
