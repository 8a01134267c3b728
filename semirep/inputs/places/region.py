"""The region in which sites may lie, and the projection on which it is solved."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.attributes.filtering import Attributes, read_filtered
from semirep.inputs.files.limited_reading import reading, under_file
from semirep.inputs.files.source import Source
from semirep.inputs.maps.shapes import MARGIN_KM, beside, polygons_in, projected
from semirep.inputs.osm.boundaries import find_boundary
from semirep.inputs.osm.cut_outs import overview_of
from semirep.inputs.places.settings import PlacesSettings
from semirep.inputs.places.sources import Sources
from semirep.inputs.places.towns import Towns
from semirep.inputs.tables.numerals import looks_numeric
from semirep.inputs.tables.vocabulary import NAME
from semirep.jit import Floats
from semirep.model.checks import is_far_off
from semirep.model.projection import Projection
from semirep.notices import Notice


@dataclass(frozen=True)
class Outlines:
    """The region as its file has it."""

    polygons: list[shapely.Geometry] = field(default_factory=list)
    """They are in longitude and latitude. There are none if no region was given."""
    file: str = ""
    notes: list[str] = field(default_factory=list)
    name: str = ""
    """The boundary's name, if the region comes from an extract."""
    features: list[shapely.Geometry] = field(default_factory=list)
    """The features, if the region comes from a layer."""
    how_to_choose: str = ""
    """The override that keeps only one of several features."""
    population: float = math.nan
    """What the boundary's own tag says, if it has one."""


@dataclass(frozen=True)
class Region:
    shape: shapely.Geometry
    projection: Projection
    is_given: bool

    def on_map(self, lonlat: Floats) -> Floats:
        return self.projection.to_km(lonlat)

    def without_the_sea(self, sea: shapely.Geometry, notes: list[str]) -> "Region":
        """Return the region without the sea, because a country's boundary includes its territorial waters."""
        if sea.is_empty:
            return self
        land = shapely.MultiPolygon(polygons_in([self.shape.difference(sea.buffer(MARGIN_KM, join_style="mitre"))]))
        if land.is_empty:
            raise SemirepError(
                "the whole boundary lies at sea, according to the extract's coastline: give problem.region"
            )
        notes.append(f"  without the sea, the region has {land.area:,.1f} km²")
        return replace(self, shape=land)


def read_outlines(sources: Sources, area: str | None) -> Outlines:
    if sources.extract and sources.region_is_in_extract:
        file = sources.extract.path.name
        with reading(sources.extract.path):
            boundary, outline, doubts = find_boundary(overview_of(sources.extract), area)
        note = f"{file}: the region is the boundary {boundary.name} (level {boundary.level}, {boundary.id})"
        notes = [note, *under_file(sources.extract.path, doubts)]
        return Outlines(polygons_in([outline]), file, notes, boundary.name, population=boundary.population)
    if not (source := sources.region):
        return Outlines()
    with reading(source.path):
        layer = read_filtered(source)
        if not (polygons := polygons_in(layer.geometries)):
            raise SemirepError("a region needs polygons, and it has none")
    notes, attributes = under_file(source.path, layer.notes), Attributes.of(layer.attributes)
    return Outlines(polygons, source.path.name, notes, "", layer.geometries, _how_to_choose(attributes, source))


def _how_to_choose(attributes: Attributes, source: Source) -> str:
    """Return an override that filters the features, by a column of names if one tells them apart."""
    telling = [column for column in attributes.columns if len(set(attributes.texts(column))) > 1]
    if not telling:
        return ""
    column = min(
        telling,
        key=lambda column: (
            not NAME.claim_of(attributes.header.heading(column)),
            looks_numeric(attributes.rows[0][column]),
        ),
    )
    return attributes.advice(source, column, attributes.texts(column)[:1])


def _headline(outlines: Outlines, region: shapely.Geometry, towns: Towns | None) -> str:
    """Return the note on the region's size. Warn if some features hold no town, as in a layer of a whole country."""
    size, features = f"{region.area:,.1f} km²", outlines.features
    if len(features) == 1:
        return f"{outlines.file}: a region of {size}"
    line = f"{outlines.file}: its {len(features):,} features together form a region of {size}"
    if not outlines.how_to_choose:
        return line
    with_towns = shapely.STRtree(features).query(shapely.points(towns.lonlat), "intersects")[1] if towns else None
    remedy = f"To choose among them, use a filter such as {outlines.how_to_choose}"
    if with_towns is not None and (empty := len(features) - len(set(with_towns))):
        return Notice.doubt(f"{line}, though no town lies in {empty:,} of them", remedy)
    return f"{line}. {remedy}"


def region_of(
    outlines: Outlines, towns: Towns | None, listed: Floats | None, settings: PlacesSettings, notes: list[str]
) -> Region:
    """Return the given region, or else the convex hull of the towns with a margin.

    `listed` holds the longitudes and latitudes of the listed sites. The hull includes those that are not far off.
    """
    if outlines.polygons:
        everything = shapely.get_coordinates(outlines.polygons)
        if towns:
            _check_towns_are_near(towns, outlines.polygons, outlines.file, notes)
            everything = np.concatenate([towns.lonlat, everything])
        projection = _projection_for(everything, notes)
        shape = _region_within(outlines.polygons, projection)
        notes += [_headline(outlines, shape, towns), *outlines.notes] if outlines.features else outlines.notes
        return Region(shape, projection, is_given=True)
    assert towns
    if towns.axis_doubt:
        notes.append(towns.axis_doubt)
    projection = _projection_for(towns.lonlat, notes)
    margin_km = max(settings.repulsion.half_km, 2 * float(towns.own_or("radius", settings.buffer_km).max()), 1.0)
    points = projection.to_km(towns.lonlat)
    if listed is None:
        notes.append(f"no region given: sites may lie up to {margin_km:g} km beyond the outermost towns, even at sea")
    else:
        sites = projection.to_km(listed)
        points = np.vstack([points, sites[~is_far_off(sites, points, in_km=True)]])
    hull = shapely.multipoints(points).convex_hull
    return Region(hull.buffer(margin_km), projection, is_given=False)


def _check_towns_are_near(towns: Towns, outlines: list[shapely.Geometry], region_name: str, notes: list[str]) -> None:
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
        notes.append(Notice.doubt(f"{far:,} of the towns lie far from the region, such as {example}; they still count"))


def _projection_for(lonlat: Floats, notes: list[str]) -> Projection:
    projection = Projection.around(lonlat)
    distortion = projection.distortion(lonlat)
    message = f"the places are so far apart that a flat map stretches distances by up to {min(distortion, 9.99):.1%}"
    if distortion > 0.1:
        raise SemirepError(f"{message}, over the limit of 10%: check the coordinates, or choose fewer (+problem.where)")
    if distortion > 0.01:
        notes.append(Notice.doubt(message))
    return projection


def _region_within(outlines: list[shapely.Geometry], projection: Projection) -> shapely.Geometry:
    outline = shapely.union_all([beside(projection.lon, each) for each in outlines])
    region = projected(outline, projection).buffer(-MARGIN_KM, join_style="mitre")
    if region.is_empty:
        raise SemirepError("the region has no area: it is nowhere more than 4 cm wide")
    return region
