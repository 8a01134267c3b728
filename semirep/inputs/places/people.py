"""Who is served and who objects: the towns, their neighbours, and a population grid."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from semirep.inputs.places.grid_coverage import uncounted_border
from semirep.inputs.places.neighbours import neighbours_among, with_neighbours
from semirep.inputs.places.objections import alpha_and_beta, reach_km, steepness_of
from semirep.inputs.places.osm_towns import read_osm_towns
from semirep.inputs.places.population import Grid, cells_as_towns, merged, read_grid
from semirep.inputs.places.region import Region
from semirep.inputs.places.settings import PlacesSettings, is_switched_off
from semirep.inputs.places.sources import Sources
from semirep.inputs.places.tiles import read_cells
from semirep.inputs.places.towns import Towns, read_towns
from semirep.jit import Floats
from semirep.model.cities import Cities
from semirep.model.curves.base import Curve
from semirep.model.curves.logistic import LogisticCurve
from semirep.model.impacts.base import Impact
from semirep.model.population import Population
from semirep.notices import Notice

# An extract may end at the border. We trust it to show who lives beyond only this close to one of its places there.
_SHOWN_AROUND_A_PLACE_KM = 5


@dataclass(frozen=True, eq=False)
class People:
    cities: Cities
    uncounted_border: shapely.Geometry
    """The part of the region's border beyond which nobody is counted."""
    left_out: dict[str, float]
    """The people who were read but neither are served nor object, by the reason."""
    population: Population | None = None
    grid: Grid | None = None
    """The population grid as it was read, before small cells were merged."""
    cells_are_served: bool = False

    def inside(self, region: shapely.Geometry) -> float:
        """Return how many live in the region, by the best count that there is."""
        if self.grid:
            return self.grid.people_inside
        return float(self.cities.weight[shapely.intersects_xy(region, self.cities.points)].sum())


def read_served_towns(
    sources: Sources, settings: PlacesSettings, outlines: list[shapely.Geometry], reach: float
) -> tuple[Towns | None, Towns | None]:
    """Return the towns to serve and the extract's places outside the region.

    The towns are None if the grid's cells in the region will be served instead. The places outside are None unless the
    towns come from the extract. `reach` is the farthest, in km, that a place outside can matter.
    """
    if sources.towns:
        return read_towns(sources.towns, sources.town_hints, sources.locations, add_repeats=settings.add_repeats), None
    if sources.extract and not is_switched_off(settings.towns):
        return read_osm_towns(sources.extract, outlines, reach, sources.command_for_the_region)
    if outlines:
        return None, None
    assert sources.population
    cells = read_cells(sources.population, None)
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
    cells_are_served = not sources.towns and in_extract is None
    if sources.population:
        steepness = steepness_of(settings.repulsion, curve, towns) / shortest
        grid = read_grid(sources.population, region, reach, steepness, impact, notes)
        if towns is None:
            cells = grid.population
            towns = cells_as_towns(region.projection.to_degrees(cells.points[grid.belongs]), cells.people[grid.belongs])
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
    if not grid:
        return People(cities, shapely.MultiLineString() if sources.neighbours else border, towns.left_out)
    steepness = (curve or LogisticCurve(cities.alpha, cities.beta)).steepness / shortest
    border, population = uncounted_border(grid.population, region.shape), merged(grid.population, steepness, notes)
    return People(cities, border, towns.left_out, population, grid, cells_are_served)


def _cities(
    towns: Towns, region: Region, settings: PlacesSettings, alpha: Floats, beta: Floats, notes: list[str]
) -> Cities:
    x, y = region.on_map(towns.lonlat).T
    if settings.buffer_km > max(math.hypot(np.ptp(x), np.ptp(y)), 50):
        cause = f"problem.buffer_km={settings.buffer_km:g} is wider than the whole area of the towns"
        notes.append(Notice.doubt(cause, "check that it is in kilometres"))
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
