"""A real region as an instance: towns and layers, projected to kilometres. The command and Python both come here."""

import math
from dataclasses import replace

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, check_number, whole
from semirep.inputs.files.limited_reading import reading
from semirep.inputs.maps.shapes import window_around
from semirep.inputs.osm.cut_outs import surroundings_in
from semirep.inputs.osm.extract import Extract, is_extract
from semirep.inputs.places.access import roads_with_access
from semirep.inputs.places.checks.findings import Findings
from semirep.inputs.places.checks.stage import run_checks
from semirep.inputs.places.existing import read_existing
from semirep.inputs.places.key_checks import check_settings
from semirep.inputs.places.land_rules import OsmLand, read_osm_land, surveyed_box, zones_of
from semirep.inputs.places.listed_sites import allowed_sites, read_sites, scores_of
from semirep.inputs.places.matrix import Journeys, read_matrix
from semirep.inputs.places.objections import reach_km
from semirep.inputs.places.people import People, read_people, read_served_towns
from semirep.inputs.places.protected import read_protected
from semirep.inputs.places.region import Region, read_outlines, region_of
from semirep.inputs.places.room import with_room
from semirep.inputs.places.scores import Score
from semirep.inputs.places.settings import PlacesSettings
from semirep.inputs.places.sources import Sources, TableSource
from semirep.inputs.points.located_table import names_in
from semirep.jit import Floats
from semirep.model.cities import Cities
from semirep.model.context import Context
from semirep.model.curves.base import Curve
from semirep.model.curves.kinds import as_curve
from semirep.model.curves.sampling import ShareFunction
from semirep.model.features import Facility
from semirep.model.impacts.base import Impact, Objections
from semirep.model.instance import Instance
from semirep.model.site_list import SiteList
from semirep.notices import Notice, gathered

# A stretch of border counts as coast if the sea is this near, as boundaries are often drawn coarsely.
_COAST_KM = 0.5
# From a large extract, roads are read this far beyond the box around the region and its towns.
_DETOUR_KM = 15


def read_places(
    settings: PlacesSettings, curve: Curve | ShareFunction | None = None, impact: Impact | None = None
) -> Instance:
    """Return the instance. Its `notes` say what was read and assumed."""
    check_settings(settings, has_impact=impact is not None)
    sources = Sources(settings)
    by_column = impact if isinstance(impact, Score) and impact.column is not None else None
    if by_column and not sources.sites:
        raise SemirepError("impact.column names a column of problem.sites, which is not set")
    outlines = read_outlines(sources, settings.area)
    # How far another curve reaches may be known only once the map is.
    reach = (impact or Objections()).reach[1] * reach_km(settings.repulsion, None) + settings.buffer_km
    towns, beyond = read_served_towns(sources, settings, outlines.polygons, math.inf if curve else reach)
    notes = list(towns.notes if towns else [])
    listed = read_sites(*sources.sites, str(by_column.column) if by_column else None) if sources.sites else None
    region = region_of(outlines, towns, listed.lonlat if listed else None, settings, notes)
    window = _window(region, region.on_map(towns.lonlat) if towns else np.empty((0, 2)), settings)
    land = _osm_land(sources, region, window, settings, notes)
    if land and outlines.name:
        region = region.without_the_sea(land.sea.area, notes)
    corners = np.vstack([np.reshape(region.shape.bounds, (2, 2)), *([region.on_map(towns.lonlat)] if towns else [])])
    given_curve, curve = curve, as_curve(curve, math.hypot(*np.ptp(corners, axis=0)))
    people = read_people(sources, settings, towns, beyond, region, curve, impact or Objections(), notes)
    if given_curve is not curve:  # A function must be a valid curve as far as the people beyond the border, too.
        residents = (people.population or people.cities).points
        as_curve(given_curve, math.hypot(*np.ptp(np.vstack([corners, residents]), axis=0)))

    zones = read_protected(sources.protected, region.shape, region.projection, notes)
    if land and sources.extract:
        zones += zones_of(land, region.shape, notes)
    instance = Instance(
        name=settings.name or outlines.name or sources.name,
        facilities=1 if settings.facilities is None else whole(settings.facilities),
        cities=people.cities,
        population=people.population,
        region=region.shape,
        protected=zones,
        curve=curve,
        impact=None if isinstance(impact, Score) and impact.path is None else impact,  # that one needs the list
        spacing=None if sources.roads else settings.spacing_km,
        crs=region.projection.definition,
        context=_context(sources, settings, region, people, land),
    )
    notes += instance.site_impact.notes
    existing = (
        read_existing(*sources.existing, region.projection, instance.map_points, notes) if sources.existing else []
    )
    if settings.site_hectares:
        instance = with_room(instance, settings.site_hectares, notes)
    if len(sources.protected) + bool(settings.site_hectares) > 1 or sources.extract:
        left, area = instance.land.area, region.shape.area  # rules overlap, so what each removes does not add up
        notes.append(f"together these rules leave at most {left:,.1f} km² ({left / area:.1%} of the region)")
        notes += ["  that is before the buffers around the towns"] * bool(settings.buffer_km)
    roads = sites = journeys = None
    if sources.roads:
        roads = roads_with_access(sources, settings, window, region, people.cities, land, notes)
    if sources.sites and listed:
        sites = allowed_sites(sources.sites[0], listed, instance.changed(roads=roads), settings, notes)
        if by_column:
            impact = by_column.with_scores(sites.points, scores_of(sources.sites[0], listed, sites))
    if sources.matrix and listed and sites:
        journeys = _journeys(sources.matrix, people.cities, sites, existing, names_in(listed.table), settings, notes)
        sites = sites.with_matrix(journeys.values, journeys.unit)
    sources.check_crs_was_used()
    counts_objections = (impact or Objections()).counts_objections
    notes += run_checks(
        Findings(outlines, region, people, counts_objections, land if sources.extract else None, journeys)
    )
    if settings.credit:
        notes.append(f"data: {settings.credit}")
    return instance.changed(
        existing=existing, roads=roads, sites=sites, impact=instance.impact or impact, notes=tuple(gathered(notes))
    )


def _journeys(
    matrix: TableSource,
    cities: Cities,
    sites: SiteList,
    existing: list[Facility],
    listed: list[str],
    settings: PlacesSettings,
    notes: list[str],
) -> Journeys:
    served = np.flatnonzero(cities.served)
    x, y = np.vstack([sites.points, *([each.x, each.y] for each in existing)]).T
    check_number("listed sites times towns", len(served) * len(sites), high=limits.LISTED_JOURNEYS)
    straight_km = np.hypot(cities.x[served, None] - x, cities.y[served, None] - y)
    towns, columns = [cities.names[city] for city in served], [*sites.names, *(each.name for each in existing)]
    return read_matrix(*matrix, towns, columns, listed, straight_km, settings.matrix_unit, notes)


def _window(region: Region, towns: Floats, settings: PlacesSettings) -> shapely.Geometry:
    """Return the range of longitudes and latitudes that is needed of an extract."""
    by_road = shapely.multipoints(np.vstack([np.reshape(region.shape.bounds, (2, 2)), towns])).envelope
    by_rules = surveyed_box(region.shape, settings.setbacks_km).buffer(1, join_style="mitre")
    return window_around(by_road.buffer(_DETOUR_KM, join_style="mitre").union(by_rules).envelope, region.projection)


def _osm_land(
    sources: Sources, region: Region, window: shapely.Geometry, settings: PlacesSettings, notes: list[str]
) -> OsmLand | None:
    """Return what an extract shows of the land, or None if there is no extract.

    An extract that was given only for its roads is surveyed too, so that the user can be warned.
    """
    if sources.extract:
        return read_osm_land(
            surroundings_in(sources.extract, window), region.shape, region.projection, settings.setbacks_km
        )
    if not sources.roads or not is_extract(sources.roads):
        return None
    try:
        with reading(sources.roads.path):
            extract = surroundings_in(Extract(sources.roads), window)
            found = read_osm_land(extract, region.shape, region.projection, settings.setbacks_km)
    except SemirepError as error:  # the job does not depend on it
        notes.append(Notice.warning(f"the sites are not checked against homes, water or airports: {error}"))
        return None
    if not len(found.mapped.rules["homes"].features):
        cause = f"{sources.roads.path.name} shows no homes, so a site may lie beside some"
        notes.append(Notice.warning(cause, "To check that, use a full extract"))
    return found


def _context(
    sources: Sources, settings: PlacesSettings, region: Region, people: People, land: OsmLand | None
) -> Context:
    border = people.uncounted_border
    if land and not land.sea.area.is_empty and not border.is_empty:
        coast = land.sea.area.simplify(_COAST_KM / 10).buffer(_COAST_KM, quad_segs=2)
        border = shapely.difference(border, coast)
    return Context(
        protected_land_given=bool(sources.protected or sources.extract),
        uncounted_border=border,
        mapped_land=replace(land.mapped, is_applied=bool(sources.extract), has_given_region=region.is_given)
        if land
        else None,
        fine_population=people.grid.population if people.grid else None,
        buffer_km=settings.buffer_km,
    )
