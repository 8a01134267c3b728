"""Protected land, from the user's layers."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import shapely

from semirep.errors import SemirepError
from semirep.inputs.attributes.filtering import read_filtered
from semirep.inputs.files.limited_reading import reading, under_file
from semirep.inputs.files.source import Source
from semirep.inputs.maps import rasters
from semirep.inputs.maps.raster_windows import is_raster
from semirep.inputs.maps.shapes import (
    MARGIN_KM,
    area_in_words,
    area_taken,
    beside,
    parts_of,
    projected,
    widened,
    window_around,
)
from semirep.inputs.tables.headers import text_of
from semirep.inputs.tables.numerals import is_missing
from semirep.inputs.tables.vocabulary import NAME
from semirep.model.features import Area, Disc
from semirep.model.projection import Projection
from semirep.notices import Notice
from semirep.plural import count


def read_protected(
    sources: Sequence[Source], land: shapely.Geometry, projection: Projection, notes: list[str]
) -> list[Disc | Area]:
    """Return the protected zones of all files. Rasters with the same rule and setback are tiles of one raster."""
    zones: list[Disc | Area] = []
    for source in sources:
        if not is_raster(source):
            zones += _read_layer(source, land, projection, notes)
            continue
        tiles = [
            each
            for each in sources
            if is_raster(each) and (each.rule, each.setback_km) == (source.rule, source.setback_km)
        ]
        if source is tiles[0]:
            zones += _read_raster(tiles, land, projection, notes)
    return zones


def _read_layer(source: Source, land: shapely.Geometry, projection: Projection, notes: list[str]) -> list[Disc | Area]:
    with reading(source.path):
        if source.rule.parts:
            raise SemirepError(
                f"{next(iter(source.rule.parts))} is a rule for a raster, but this file is not a GeoTIFF"
            )
        layer = read_filtered(source, several=True)
        if not source.setback_km:
            layer = replace(layer, geometries=list(map(_without_label, layer.geometries)))
        if not source.setback_km and any(part.geom_type != "Polygon" for part in parts_of(layer.geometries)):
            advice = source.advice(setback_km=0.5)
            raise SemirepError(f"lines and points protect nothing without a setback: give one, as in {advice}")
    window = window_around(land.envelope.buffer(source.setback_km + 5, join_style="mitre"), projection)
    zones: list[Disc | Area] = []
    used = 0
    claims = {key: NAME.claim_of(key) for key in {key: 0 for attributes in layer.attributes for key in attributes}}
    name_keys = sorted(
        (key for key, claim in claims.items() if claim and claim.tier == 0), key=lambda key: claims[key] or ()
    )
    for number, (geometry, attributes) in enumerate(zip(layer.geometries, layer.attributes, strict=True), 1):
        labels = [text_of(attributes.get(key)) for key in name_keys if not is_missing(attributes.get(key))]
        name = next(filter(None, labels), f"{source.path.name} #{number}")
        nearby = [beside(projection.lon, part).intersection(window) for part in parts_of([geometry])]
        own = _zones(projected(shapely.union_all(nearby), projection), source.setback_km, name)
        zones += own
        used += bool(own)
    setback = f", with a setback of {source.setback_km:g} km" if source.setback_km else ""
    far = f"; {len(layer.geometries) - used:,} more lie far from the region" if used < len(layer.geometries) else ""
    rule = f"{count(used, 'protected feature')}{setback}"
    effect = _effect(source.path.name, rule, zones, land, far)
    notes.append(effect if used else Notice.doubt(effect))
    notes += under_file(source.path, layer.notes)
    return zones


def _read_raster(
    tiles: list[Source], land: shapely.Geometry, projection: Projection, notes: list[str]
) -> list[Disc | Area]:
    source = tiles[0]
    forbidden, own_notes = rasters.forbidden_by_rule(tiles, land, projection)
    files = source.path.name + (f" and {count(len(tiles) - 1, 'more tile')}" if len(tiles) > 1 else "")
    name = f"{source.rule} in {files}"
    zones: list[Disc | Area] = []
    if not forbidden.is_empty:
        zones = _zones(forbidden, source.setback_km, name) if source.setback_km else [Area(forbidden, name)]
    notes += [_effect(files, str(source.rule), zones, land), *under_file(Path(files), own_notes)]
    return zones


def _effect(file: str, rule: str, zones: list[Disc | Area], land: shapely.Geometry, more: str = "") -> str:
    area = area_taken(zones, land)
    line = f"{file}: {rule}, {area_in_words(area, land)}{more}"
    if area > 0.99 * land.area:
        return Notice.doubt(line, "That leaves almost nothing: check the rule and its unit")
    return line


def _without_label(geometry: shapely.Geometry) -> shapely.Geometry:
    """Drop the point that Google Earth stores with a polygon only to position its name."""
    if geometry.geom_type != "GeometryCollection":
        return geometry
    others = [part for part in parts_of([geometry]) if part.geom_type != "Point"]
    return shapely.GeometryCollection(others) if any(part.geom_type == "Polygon" for part in others) else geometry


def _zones(geometry: shapely.Geometry, setback_km: float, name: str) -> list[Disc | Area]:
    parts = parts_of([geometry])
    if not setback_km:
        area = shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])
        return [] if area.is_empty else [Area(shapely.make_valid(area).buffer(MARGIN_KM, join_style="mitre"), name)]
    zones: list[Disc | Area] = [Disc(part.x, part.y, setback_km, name) for part in parts if part.geom_type == "Point"]
    if buffers := [widened(part, setback_km) for part in parts if part.geom_type != "Point"]:
        zones.append(Area(shapely.union_all(buffers), name))
    return zones
