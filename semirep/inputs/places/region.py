"""The region in which sites may lie, and the projection on which it is solved."""

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import reading, under_file
from semirep.inputs.files.source import Source
from semirep.inputs.maps.layers import read_layer
from semirep.inputs.maps.shapes import MARGIN_KM, beside, parts_of, projected
from semirep.inputs.places.towns import Towns
from semirep.jit import Floats
from semirep.model.projection import Projection
from semirep.plural import count


def read_outlines(source: Source, notes: list[str]) -> list[shapely.Geometry]:
    """Return the region's polygons, in longitude and latitude."""
    with reading(source.path):
        layer = read_layer(source)
        polygons = [part for part in parts_of(layer.geometries) if part.geom_type == "Polygon"]
        if not polygons:
            raise SemirepError("a region needs polygons, and it has none")
    if layer.notes:
        notes += [f"{source.path.name}: {count(len(polygons), 'polygon')}", *under_file(source.path, layer.notes)]
    return polygons


def check_towns_are_near(towns: Towns, outlines: list[shapely.Geometry], region_name: str, notes: list[str]) -> None:
    points = shapely.get_coordinates(outlines)
    projection = Projection.around(points)
    reach = 1.5 * np.hypot(*projection.to_km(points).T).max() + 10

    def near(lonlat: Floats) -> int:
        return int((np.hypot(*projection.to_km(lonlat).T) <= reach).sum())

    as_given, swapped = near(towns.lonlat), near(towns.lonlat[:, ::-1])
    if swapped > 2 * as_given:
        raise SemirepError(f"the towns lie far from the region {region_name}. {towns.swap_advice}")
    if far := len(towns.names) - as_given:
        example = towns.names[int(np.argmax(np.hypot(*projection.to_km(towns.lonlat).T)))]
        notes.append(f"warning: {far:,} of the towns lie far from the region, such as {example}; they still count")


def projection_for(lonlat: Floats, notes: list[str]) -> Projection:
    projection = Projection.around(lonlat)
    distortion = projection.distortion(lonlat)
    message = f"the places are so far apart that a flat map stretches distances by up to {min(distortion, 9.99):.1%}"
    if distortion > 0.1:
        raise SemirepError(f"{message}, over the limit of 10%: check the coordinates, or choose fewer (+problem.where)")
    if distortion > 0.01:
        notes.append(f"warning: {message}")
    return projection


def region_within(outlines: list[shapely.Geometry], projection: Projection) -> shapely.Geometry:
    outline = shapely.union_all([beside(projection.lon, each) for each in outlines])
    region = projected(outline, projection).buffer(-MARGIN_KM, join_style="mitre")
    if region.is_empty:
        raise SemirepError("the region has no area: it is nowhere more than 4 cm wide")
    return region


def region_around(towns: Floats, margin_km: float, notes: list[str]) -> shapely.Geometry:
    notes.append(f"no region given: sites may lie up to {margin_km:g} km beyond the outermost towns, also at sea")
    return shapely.multipoints(towns).convex_hull.buffer(margin_km)
