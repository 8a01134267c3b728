"""A real region as an instance: towns and layers, projected to kilometres. The command and Python both come here."""

import math
from dataclasses import replace

import numpy as np
import shapely

from semirep.errors import SemirepError, check_number, whole
from semirep.inputs.places.existing import read_existing
from semirep.inputs.places.neighbours import read_neighbours, with_neighbours
from semirep.inputs.places.objections import alpha_and_beta, check_repulsion, reach_km
from semirep.inputs.places.protected import read_protected
from semirep.inputs.places.region import (
    check_towns_are_near,
    projection_for,
    read_outlines,
    region_around,
    region_within,
)
from semirep.inputs.places.room import with_room
from semirep.inputs.places.settings import PlacesSettings
from semirep.inputs.places.sources import Sources
from semirep.inputs.places.towns import Towns, read_towns
from semirep.inputs.roads.building import read_roads
from semirep.model.checks import check_facilities
from semirep.model.cities import Cities
from semirep.model.context import Context
from semirep.model.curves.base import Curve
from semirep.model.curves.kinds import as_curve
from semirep.model.curves.sampling import ShareFunction
from semirep.model.instance import Instance
from semirep.model.projection import Projection


def read_places(settings: PlacesSettings, curve: Curve | ShareFunction | None = None) -> Instance:
    """Return the instance. Its `notes` say what was read and assumed."""
    _check(settings)
    sources = Sources(settings)
    towns = read_towns(sources.towns, sources.town_hints, sources.locations, add_repeats=settings.add_repeats)
    notes = list(towns.notes)
    projection, region = _region(settings, sources, towns, notes)
    corners = np.vstack([np.reshape(region.bounds, (2, 2)), projection.to_km(towns.lonlat)])
    curve = as_curve(curve, math.hypot(*np.ptp(corners, axis=0)))
    if sources.neighbours:
        reach = reach_km(settings.repulsion, curve) + settings.buffer_km
        beyond = read_neighbours(
            *sources.neighbours, towns, projection, region, is_region=bool(sources.region), reach_km=reach
        )
        notes += beyond.notes
        towns = with_neighbours(towns, beyond)
    cities = _cities(towns, projection, settings, curve, notes)
    zones = [
        zone
        for each in sources.protected
        for zone in read_protected(each, sources.protected, region, projection, notes)
    ]
    existing = read_existing(*sources.existing, projection, notes) if sources.existing else []
    instance = Instance(
        name=settings.name or sources.name,
        facilities=1 if settings.facilities is None else whole(settings.facilities),
        cities=cities,
        region=region,
        protected=zones,
        curve=curve,
        crs=projection.definition,
        existing=existing,
        context=Context(protected_land_given=bool(sources.protected), neighbours_given=bool(sources.neighbours)),
    )
    if settings.site_hectares:
        instance = with_room(instance, settings.site_hectares, notes)
    if len(sources.protected) + bool(settings.site_hectares) > 1:  # rules overlap, so what each removes does not add up
        left = instance.land.area
        notes.append(f"together these rules leave at most {left:,.1f} km² ({left / region.area:.1%} of the region)")
    roads = None
    if sources.roads:
        roads = read_roads(sources.roads, settings.access_km, settings.spacing_km, projection, region, cities, notes)
    sources.check_crs_was_used()
    if settings.credit:
        notes.append(f"data: {settings.credit}")
    return replace(instance, roads=roads, notes=tuple(notes))


def _check(settings: PlacesSettings) -> None:
    """Settings are checked before any file is read."""
    if settings.facilities is not None:
        check_facilities(whole(settings.facilities))
    check_number("problem.buffer_km", settings.buffer_km, 0, 1e4)
    check_number("problem.site_hectares", settings.site_hectares, 0, 1e9)
    check_number("problem.access_km", settings.access_km, 0, 1e4, above=True)
    if settings.spacing_km is not None:
        check_number("problem.spacing_km", settings.spacing_km, 0.001, 1e4)
    if settings.roads is None and (settings.access_km != PlacesSettings.access_km or settings.spacing_km):
        raise SemirepError("problem.access_km and problem.spacing_km go with problem.roads")
    check_repulsion(settings.repulsion)


def _region(
    settings: PlacesSettings, sources: Sources, towns: Towns, notes: list[str]
) -> tuple[Projection, shapely.Geometry]:
    if sources.region:
        outlines = read_outlines(sources.region, notes)
        check_towns_are_near(towns, outlines, sources.region.path.name, notes)
        projection = projection_for(np.concatenate([towns.lonlat, shapely.get_coordinates(outlines)]), notes)
        return projection, region_within(outlines, projection)
    if towns.axis_doubt:
        notes.append(towns.axis_doubt)
    projection = projection_for(towns.lonlat, notes)
    widest_buffer = float(towns.own_or("radius", settings.buffer_km).max())
    margin_km = max(settings.repulsion.half_km, 2 * widest_buffer, 1.0)
    return projection, region_around(projection.to_km(towns.lonlat), margin_km, notes)


def _cities(
    towns: Towns, projection: Projection, settings: PlacesSettings, curve: Curve | None, notes: list[str]
) -> Cities:
    alpha, beta = alpha_and_beta(towns, settings.repulsion, curve, notes)
    x, y = projection.to_km(towns.lonlat).T
    if settings.buffer_km > max(math.hypot(np.ptp(x), np.ptp(y)), 50):
        notes.append(
            f"warning: problem.buffer_km={settings.buffer_km:g} is wider than the map of the towns: it is in kilometres"
        )
    return Cities(
        names=towns.names,
        x=x,
        y=y,
        weight=towns.population,
        alpha=alpha,
        beta=beta,
        radius=towns.own_or("radius", settings.buffer_km),
        demand=towns.demand,
        served=np.arange(len(x)) < len(x) - towns.neighbours,
    )
