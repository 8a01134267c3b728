"""The towns beyond the border, which object but are not served."""

from dataclasses import replace

import numpy as np
import shapely

from semirep.inputs.places.region import Region
from semirep.inputs.places.towns import Towns
from semirep.inputs.tables.vocabulary import plain
from semirep.jit import Flags, Floats
from semirep.model.impacts.base import Impact
from semirep.model.projection import Projection
from semirep.notices import Notice
from semirep.plural import count

# Two tables may place the same town a little apart. Places this close are one town, whatever their names.
_SAME_PLACE_KM = 0.1
# Places with the same name are one town if they are this close.
_SAME_NAME_KM = 5


def neighbours_among(
    read: Towns, file: str, towns: Towns, region: Region, reach_km: float, impact: Impact, notes: list[str]
) -> Towns:
    """Return the places in `read`, except those inside a given region, among the towns, or too far to object."""
    projection, land = region.projection, region.shape
    points = np.nan_to_num(projection.to_km(read.lonlat), nan=1e5, posinf=1e5)
    lower, upper = np.reshape(land.bounds, (2, 2))
    reach = (
        reach_km + sum(np.nan_to_num(read.own.get(role, 0)) for role in ("half_km", "fade_km")) * 6 * impact.reach[1]
    )
    too_far, effect = (
        ("too far to object", "may object") if impact.counts_objections else ("too far away", "may keep sites away")
    )
    reasons = {
        "inside the region": shapely.intersects_xy(land, points) & region.is_given,
        "already among the towns": _are_towns(read.names, points, towns, projection),
        too_far: np.hypot(*(points - np.clip(points, lower, upper)).T) > reach,
    }
    kept = np.ones(len(points), dtype=bool)
    left_out = dict(read.left_out)
    notes += read.notes
    for reason, unwanted in reasons.items():
        if dropped := int((kept & unwanted).sum()):
            notes.append(f"  ignored {count(dropped, 'town')}: {reason}")
            if reason == too_far:
                left_out[reason] = float(read.population[kept & unwanted].sum())
        kept &= ~unwanted
    notes.append(
        f"  {count(kept.sum(), 'neighbour')} with {read.population[kept].sum():,.0f} people {effect}, "
        "but will not be served"
    )
    if reasons[too_far].all():
        swapped = np.nan_to_num(projection.to_km(read.lonlat[:, ::-1]), nan=1e5, posinf=1e5)
        fits_swapped = (np.hypot(*(swapped - np.clip(swapped, lower, upper)).T) <= reach).any()
        remedy = read.swap_advice if fits_swapped and read.swap_advice else "check its coordinates"
        notes.append(Notice.doubt("all its towns lie far from the region", remedy, file))
    return replace(
        read,
        names=[name for name, is_kept in zip(read.names, kept, strict=True) if is_kept],
        lonlat=read.lonlat[kept],
        population=read.population[kept],
        own={role: values[kept] for role, values in read.own.items()},
        left_out={f"neighbours: {reason}": people for reason, people in left_out.items()},
    )


def _are_towns(names: list[str], points: Floats, towns: Towns, projection: Projection) -> Flags:
    from scipy.spatial import KDTree

    tree = KDTree(projection.to_km(towns.lonlat))
    same: Flags = tree.query(points)[0] <= _SAME_PLACE_KM
    for row, nearby in enumerate(tree.query_ball_point(points, _SAME_NAME_KM)):
        same[row] |= any(
            plain(towns.names[town]) == plain(names[row]) for town in nearby if not names[row].startswith("row ")
        )
    return same


def with_neighbours(towns: Towns, neighbours: Towns) -> Towns:
    """Return the towns and the neighbours in one table, where the neighbours come last and have no demand."""

    def own(role: str) -> Floats:
        return np.concatenate([each.own.get(role, np.full(len(each.names), np.nan)) for each in (towns, neighbours)])

    demand = towns.population if towns.demand is None else towns.demand
    return replace(
        towns,
        names=towns.names + neighbours.names,
        lonlat=np.vstack([towns.lonlat, neighbours.lonlat]),
        population=np.concatenate([towns.population, neighbours.population]),
        demand=np.concatenate([demand, np.zeros(len(neighbours.names))]),
        own={role: own(role) for role in towns.own | neighbours.own},
        neighbours=len(neighbours.names),
        left_out=towns.left_out | neighbours.left_out,
    )
