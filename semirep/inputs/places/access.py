"""The roads of a region, with the rules for the access from a site to them."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from semirep.inputs.maps.heights import read_heights
from semirep.inputs.maps.shapes import parts_with_owners
from semirep.inputs.places.land_rules import OsmLand
from semirep.inputs.places.region import Region
from semirep.inputs.places.settings import PlacesSettings
from semirep.inputs.places.sources import Sources
from semirep.inputs.roads.building import RoadSettings, read_roads
from semirep.model.cities import Cities
from semirep.model.roads.access_rules import AccessRules
from semirep.model.roads.network import Roads


def roads_with_access(
    sources: Sources,
    settings: PlacesSettings,
    window: shapely.Geometry,
    region: Region,
    cities: Cities,
    land: OsmLand | None,
    notes: list[str],
) -> Roads:
    """`window` is the range of longitudes and latitudes that is needed of a large extract."""
    assert sources.roads
    own = RoadSettings(settings.lorry, settings.travel == "time", settings.access_km, settings.spacing_km)
    roads = read_roads(sources.roads, window, own, region.projection, region.shape, cities, notes)
    on_lattice = "" if sources.sites else f"on a grid with a spacing of {1000 * roads.spacing:,.0f} m, "
    notes.append(f"  possible sites lie {on_lattice}within {settings.access_km:g} km of a road")

    obstacles, heights = {}, None
    if land and sources.extract and settings.check_crossings:
        around = region.shape.envelope.buffer(settings.access_km, join_style="mitre")
        outlines = {name: _outlines(shapes, around) for name, shapes in land.land.obstacles.items()}
        obstacles = {name: lines for name, lines in outlines.items() if not lines.is_empty}
    if sources.heights:
        heights = read_heights(sources.heights, region.shape, settings.access_km, region.projection, notes)
    if heights and settings.access_gradient:
        notes.append(
            f"  an access road may be {100 * settings.access_gradient:g}% steep, so a site may lie up to "
            f"{1000 * settings.access_gradient * settings.access_km:,.0f} m above or below its road"
        )
    elif settings.access_gradient:
        notes.append("  the terrain between a site and its road is not checked, as problem.heights is not set")
    return replace(roads, rules=AccessRules(heights, settings.access_gradient, obstacles))


def _outlines(shapes: Any, box: shapely.Geometry) -> shapely.Geometry:
    """Return the lines, and the outlines of the areas, within a box."""
    parts = parts_with_owners(shapes)[0]
    lines = np.where(shapely.get_dimensions(parts) == 2, shapely.boundary(parts), parts)
    lines = parts_with_owners(shapely.intersection(lines, box))[0]
    lines = shapely.MultiLineString(list(lines[shapely.get_dimensions(lines) == 1]))
    return shapely.transform(lines, lambda points: points.round(6))  # millimetres keep the instance file short
