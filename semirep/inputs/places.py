"""A real region as an instance: towns and layers, projected to kilometres."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from semirep.errors import SemirepError, brief, check_number
from semirep.inputs.existing import read_existing
from semirep.inputs.join import Locations
from semirep.inputs.limited_reading import reading, under_file
from semirep.inputs.maps.layers import read_layer
from semirep.inputs.maps.shapes import MARGIN_KM, beside, parts_of, projected
from semirep.inputs.maps.source import Source
from semirep.inputs.neighbours import read_neighbours, with_neighbours
from semirep.inputs.protected import read_protected
from semirep.inputs.roads.building import RoadSettings, read_roads
from semirep.inputs.room import with_room
from semirep.inputs.tables.table import Hints
from semirep.inputs.towns import Towns, read_towns
from semirep.jit import Floats
from semirep.model.cities import BETA_TIMES_FADE, Cities
from semirep.model.instance import Instance
from semirep.model.projection import Projection
from semirep.plural import count


@dataclass(frozen=True)
class Repulsion:
    """Half the people object at `half_km`; the share falls from 90 % to 10 % over `fade_km`."""

    half_km: float = 10.0
    fade_km: float = 20.0
    by_town: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for half_km, fade_km in ((self.half_km, self.fade_km), *self.by_town.values()):
            check_number("problem.repulsion.half_km", half_km, -1e6, 1e6)
            check_number("problem.repulsion.fade_km", fade_km, 1e-9, 1e6)


def read_places(
    towns: Source,
    region: Source | None = None,
    protected: Sequence[Source] = (),
    *,
    hints: Hints = Hints(),  # noqa: B008  It is frozen.
    repulsion: Repulsion = Repulsion(),
    buffer_km: float = 2.0,
    name: str = "places",
    locations: Locations | None = None,
    add_repeats: bool = False,
    existing: tuple[Source, Hints] | None = None,
    neighbours: tuple[Source, Hints] | None = None,
    roads: RoadSettings | None = None,
    site_hectares: float = 0.0,
) -> tuple[Instance, list[str]]:
    """The instance, and an account of what was read and assumed."""
    check_number("problem.buffer_km", buffer_km, 0, 1e4)
    check_number("problem.site_hectares", site_hectares, 0, 1e9)
    read = read_towns(towns, hints, locations, add_repeats=add_repeats)
    notes = list(read.notes)
    if read.axis_doubt and not region:
        notes.append(read.axis_doubt)
    outlines = _read_region(region, read, notes) if region else []
    everything = np.concatenate([read.lonlat, shapely.get_coordinates(outlines)])
    projection = Projection.around(everything)
    _check_distortion(projection.distortion(everything), notes)
    cities = _cities(read, projection, repulsion, buffer_km, [])
    if outlines:
        outline = shapely.union_all([beside(projection.lon, each) for each in outlines])
        land = projected(outline, projection).buffer(-MARGIN_KM, join_style="mitre")
        if land.is_empty:
            raise SemirepError("the region has no area: it is nowhere more than 4 cm wide")
    else:
        reach = max(repulsion.half_km, 2 * float(cities.radius.max()), 1.0)
        land = shapely.multipoints(np.column_stack([cities.x, cities.y])).convex_hull.buffer(reach)
        notes.append(f"no region given: sites may lie up to {reach:g} km beyond the outermost towns, also at sea")
    if neighbours:
        # So far off, fewer than two in a million would object even if people minded twice as far.
        curves = [(repulsion.half_km, repulsion.fade_km), *repulsion.by_town.values()]
        reach = 2 * max(max(half_km, 0) + 3 * fade_km for half_km, fade_km in curves) + buffer_km
        beyond = read_neighbours(*neighbours, read, projection, land, is_region=bool(outlines), reach_km=reach)
        notes += beyond.notes
        read = with_neighbours(read, beyond)
    cities = _cities(read, projection, repulsion, buffer_km, notes)
    zones = [zone for source in protected for zone in read_protected(source, protected, land, projection, notes)]
    built, built_notes = read_existing(*existing, projection) if existing else ([], [])
    instance = Instance(
        name=name, cities=cities, region=land, protected=zones, crs=projection.definition, existing=built
    )
    notes += built_notes
    if site_hectares:
        instance, note = with_room(instance, site_hectares)
        notes.append(note)
    if len(protected) + bool(site_hectares) > 1:  # rules overlap, so what each removes does not add up
        left = instance.land.area
        notes.append(f"together these rules leave at most {left:,.1f} km² ({left / land.area:.1%} of the region)")
    if roads:
        network, road_notes = read_roads(roads, projection, land, cities)
        instance, notes = replace(instance, roads=network), notes + road_notes
    return instance, notes


def _cities(towns: Towns, projection: Projection, repulsion: Repulsion, buffer_km: float, notes: list[str]) -> Cities:
    if unknown := sorted(set(repulsion.by_town) - set(towns.names)):
        notes.append(f"warning: problem.repulsion.by_town names places that are not among the towns: {brief(unknown)}")
    usual = repulsion.half_km, repulsion.fade_km
    half_km, fade_km = np.array([repulsion.by_town.get(name, usual) for name in towns.names], dtype=float).T
    columns = {"half_km": half_km, "fade_km": fade_km, "radius": np.full(len(half_km), float(buffer_km))}
    for role, own in towns.own.items():
        columns[role] = np.where(np.isnan(own), columns[role], own)
    if (columns["half_km"] == Repulsion.half_km).all() and (columns["fade_km"] == Repulsion.fade_km).all():
        notes.append(f"half the people object at {usual[0]:g} km: an illustration, not a survey (problem.repulsion)")
    x, y = projection.to_km(towns.lonlat).T
    if buffer_km > max(math.hypot(np.ptp(x), np.ptp(y)), 50):
        notes.append(
            f"warning: problem.buffer_km={buffer_km:g} is wider than the map of the towns: it is in kilometres"
        )
    beta = BETA_TIMES_FADE / columns["fade_km"]
    alpha = -beta * columns["half_km"]
    return Cities(
        names=towns.names,
        x=x,
        y=y,
        weight=towns.population,
        alpha=alpha,
        beta=beta,
        radius=columns["radius"],
        demand=towns.demand,
    )


def _read_region(source: Source, towns: Towns, notes: list[str]) -> list[shapely.Geometry]:
    with reading(source.path):
        layer = read_layer(source)
        polygons = [part for part in parts_of(layer.geometries) if part.geom_type == "Polygon"]
        if not polygons:
            raise SemirepError("a region needs polygons, and it has none")
    if layer.notes:
        notes += [f"{source.path.name}: {count(len(polygons), 'polygon')}", *under_file(source.path, layer.notes)]
    points = shapely.get_coordinates(polygons)
    projection = Projection.around(points)
    reach = 1.5 * np.hypot(*projection.to_km(points).T).max() + 10

    def near(lonlat: Floats) -> int:
        return int((np.hypot(*projection.to_km(lonlat).T) <= reach).sum())

    as_given, swapped = near(towns.lonlat), near(towns.lonlat[:, ::-1])
    if swapped > 2 * as_given:
        raise SemirepError(f"the towns lie far from the region {source.path.name}. {towns.swap_advice}")
    if far := len(towns.names) - as_given:
        example = towns.names[int(np.argmax(np.hypot(*projection.to_km(towns.lonlat).T)))]
        notes.append(f"warning: {far:,} of the towns lie far from the region, such as {example}; they still count")
    return polygons


def _check_distortion(distortion: float, notes: list[str]) -> None:
    message = f"the places are so far apart that a flat map stretches distances by up to {min(distortion, 9.99):.1%}"
    if distortion > 0.1:
        raise SemirepError(f"{message}, over the limit of 10%: check the coordinates, or choose fewer (+problem.where)")
    if distortion > 0.01:
        notes.append(f"warning: {message}")
