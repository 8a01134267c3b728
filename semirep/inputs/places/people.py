"""Who is served and who objects: the towns, their neighbours, and a population grid."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from semirep.inputs.places.cells import read_cells
from semirep.inputs.places.grid_coverage import (
    check_against_neighbours,
    check_against_towns,
    check_table_reaches,
    uncounted_border,
)
from semirep.inputs.places.neighbours import neighbours_among, with_neighbours
from semirep.inputs.places.objections import alpha_and_beta, reach_km
from semirep.inputs.places.osm_towns import read_osm_towns
from semirep.inputs.places.population import cells_as_towns, merged, population_of, window_km
from semirep.inputs.places.region import Region
from semirep.inputs.places.settings import PlacesSettings, is_switched_off
from semirep.inputs.places.sources import Sources
from semirep.inputs.places.towns import Towns, read_towns
from semirep.jit import Floats
from semirep.model.cities import Cities
from semirep.model.curves.base import Curve
from semirep.model.curves.logistic import LogisticCurve
from semirep.model.impacts.base import Impact
from semirep.model.population import Population

# An extract may end at the border. We trust it to show who lives beyond only this close to one of its places there.
_SHOWN_AROUND_A_PLACE_KM = 5


@dataclass(frozen=True, eq=False)
class People:
    cities: Cities
    uncounted_border: shapely.Geometry
    """The part of the region's border beyond which nobody is counted."""
    population: Population | None = None
    fine_population: Population | None = None
    """The population grid before small cells were merged."""

    def inside(self, region: shapely.Geometry) -> float:
        """Return how many live in a region, by the best count that there is."""
        if self.population:
            return float(self.population.people[shapely.intersects_xy(region, self.population.points)].sum())
        return float(self.cities.weight[shapely.intersects_xy(region, self.cities.points)].sum())


def read_served_towns(
    sources: Sources, settings: PlacesSettings, outlines: list[shapely.Geometry]
) -> tuple[Towns | None, Towns | None]:
    """Return the towns to serve and the extract's places outside the region.

    The towns are None if the grid's cells in the region will be served instead. The places outside are None unless the
    towns come from the extract.
    """
    if sources.towns:
        return read_towns(sources.towns, sources.town_hints, sources.locations, add_repeats=settings.add_repeats), None
    if sources.extract and not is_switched_off(settings.towns):
        return read_osm_towns(sources.extract, outlines)
    if outlines:
        return None, None
    assert sources.population
    cells = read_cells(*sources.population, around=None)
    return cells_as_towns(cells.lonlat, cells.people), None


def read_people(
    sources: Sources,
    settings: PlacesSettings,
    towns: Towns | None,
    in_extract: Towns | None,
    region: Region,
    curve: Curve | None,
    impact: Impact,
    notes: list[str],
) -> People:
    """Read the population grid and the neighbours, and combine them with the towns.

    `in_extract` holds the extract's places outside the region, which are the neighbours unless others are given.
    """
    shortest, longest = impact.reach
    reach, border, grid = longest * reach_km(settings.repulsion, curve, towns), region.shape.boundary, None
    window = window_km(reach)
    if sources.population:
        box = region.shape.envelope.buffer(window, join_style="mitre")
        cells = read_cells(*sources.population, around=(box, region.projection))
        grid = population_of(sources.population[0], cells, region.shape, region.projection, reach, impact, notes)
        if region.is_given:
            notes += check_table_reaches(sources.population[0], cells, region.shape, region.projection)
        if towns is None:
            inside = shapely.intersects_xy(region.shape, grid.points)
            towns = cells_as_towns(region.projection.to_degrees(grid.points[inside]), grid.people[inside])
            notes += towns.notes
    assert towns
    # The logistic curve's reach counts too, because `curve=logistic` can switch a saved instance back to it.
    reach = longest * max(reach_km(settings.repulsion, each) for each in (curve, None)) + settings.buffer_km
    if sources.neighbours:
        given, name = read_towns(*sources.neighbours), sources.neighbours[0].path.name
        towns = with_neighbours(towns, neighbours_among(given, name, towns, region, reach, impact, notes))
    elif in_extract and in_extract.names and not is_switched_off(settings.neighbours):
        notes.append(f"the extract has {len(in_extract.names):,} more places with a population outside the region")
        neighbours = neighbours_among(in_extract, "the extract", towns, region, reach, impact, notes)
        shown = shapely.union_all(
            shapely.buffer(shapely.points(region.on_map(neighbours.lonlat)), _SHOWN_AROUND_A_PLACE_KM)
        )
        towns, border = with_neighbours(towns, neighbours), border.difference(shown)
    # The logistic curve is stored with any impact, but the notes on it matter only if people object.
    alpha, beta = alpha_and_beta(towns, settings.repulsion, curve, notes if impact.counts_objections else [])
    cities = _cities(towns, region, settings, alpha, beta, notes)
    if not (grid and sources.population):
        return People(cities, shapely.MultiLineString() if sources.neighbours else border)
    notes += check_against_towns(sources.population[0], grid, cities, region.shape, is_given=region.is_given)
    if impact.counts_objections:
        notes += check_against_neighbours(sources.population[0], grid, cities, region.shape, window)
    steepness = (curve or LogisticCurve(cities.alpha, cities.beta)).steepness / shortest
    return People(cities, uncounted_border(grid, region.shape), merged(grid, steepness, notes), grid)


def _cities(
    towns: Towns, region: Region, settings: PlacesSettings, alpha: Floats, beta: Floats, notes: list[str]
) -> Cities:
    x, y = region.on_map(towns.lonlat).T
    if settings.buffer_km > max(math.hypot(np.ptp(x), np.ptp(y)), 50):
        notes.append(
            f"warning: problem.buffer_km={settings.buffer_km:g} is wider than the whole area of the towns: "
            "check that it is in kilometres"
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
