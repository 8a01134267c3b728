"""A map layer in any named format and any CRS, as valid geometries in WGS84."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, brief, check_number
from semirep.inputs.files.features import Features
from semirep.inputs.files.limited_reading import read_json
from semirep.inputs.files.other_formats import refuse_other_formats
from semirep.inputs.files.source import Source
from semirep.inputs.maps.crs import system_for
from semirep.inputs.maps.gdal_formats import GDAL_SUFFIXES, read_with_gdal
from semirep.inputs.maps.geojson import geometry_of
from semirep.inputs.maps.geoparquet import has_geometry, read_geoparquet
from semirep.plural import count

_GEOJSON, _GEOPARQUET = (".geojson", ".json"), (".parquet", ".geoparquet")
SUFFIXES = (*_GEOJSON, *_GEOPARQUET, *GDAL_SUFFIXES)
_SAVE_AS = "as GeoPackage or GeoJSON"
# An edge that is straight in the file's system is curved in ours. Cut this fine, it strays by under 2 cm.
STEP_METRES, STEP_DEGREES = 500.0, 0.005

Choice = Callable[[list[Features], list[str]], list[Features]]
"""A function that returns the wanted features, before their size is checked, and may add to the notes."""


@dataclass(frozen=True)
class Layer:
    geometries: list[shapely.Geometry]
    """In longitude and latitude. One that crosses the 180th meridian runs on beyond it."""
    attributes: list[dict[str, Any]]
    notes: list[str]


def read_layer(source: Source, *, several: bool = False, chosen: Choice | None = None, blanks: bool = False) -> Layer:
    """With `several`, all the layers of a file that has more than one are read as one.

    With `blanks`, a feature that has no geometry is kept, with None in its place.
    """
    everything = _features(source)
    found = [features for features in everything if features.geometries]
    names = ", ".join(features.layer for features in found)
    if len(found) > 1 and source.path.suffix.lower() in (".kml", ".kmz"):  # folders of one map
        found = [each._replace(attributes=[{"folder": each.layer} | own for own in each.attributes]) for each in found]
    elif len(found) > 1 and not several:
        advice = source.advice(layer=found[0].layer)
        raise SemirepError(f"it has the layers {names}: choose one, as in {advice}")
    notes = [f"read the layers {names}"] if len(found) > 1 else []
    if chosen and found:
        found = chosen(found, notes)
    vertices = sum(int(shapely.get_num_coordinates(features.geometries).sum()) for features in found)
    check_number("the number of vertices", vertices, high=limits.VERTICES)
    layer = Layer([], [], notes)
    layer.notes.extend(note for features in everything for note in features.notes)
    for features in found:
        _add(layer, features, source, blanks=blanks)
    return Layer(layer.geometries, layer.attributes, list(dict.fromkeys(layer.notes)))


def is_layer(source: Source) -> bool:
    if source.path.suffix.lower() in _GEOPARQUET:
        return has_geometry(source.path)
    return source.data.features is not None or source.path.suffix.lower() in SUFFIXES


def _features(source: Source) -> list[Features]:
    if source.data.features is not None:
        return [source.data.features]
    if source.data.rows is not None:
        raise SemirepError("a plain table has no shapes: give a GeoDataFrame or Shapely geometry")
    path, suffix = source.path, source.path.suffix.lower()
    if suffix != ".gdb" or not path.exists():
        refuse_other_formats(path, _SAVE_AS)
    if suffix not in SUFFIXES:
        raise SemirepError(f"it is not a map format that semirep reads: save it {_SAVE_AS}")
    if source.layer is not None and suffix not in GDAL_SUFFIXES:
        raise SemirepError("this format has no layers to choose from")
    if source.encoding and suffix not in (*_GEOJSON, ".shp", ".zip"):
        raise SemirepError(f"this format states its own encoding: leave out {source.encoding_key}")
    if suffix in _GEOJSON:
        return [_geojson(path, source.encoding)]
    if suffix in _GEOPARQUET:
        return [read_geoparquet(path)]
    return read_with_gdal(path, source.layer, source.encoding, source.encoding_key)


def _add(layer: Layer, features: Features, source: Source, *, blanks: bool) -> None:
    present = [index for index, each in enumerate(features.geometries) if each is not None and not each.is_empty]
    if (blank := len(features.geometries) - len(present)) and not blanks:
        layer.notes.append(f"ignored {count(blank, 'feature')} with no geometry")
    geometries = np.array([features.geometries[index] for index in present], dtype=object)
    points = shapely.get_coordinates(geometries)
    if not np.isfinite(points).all():
        raise SemirepError("it has a coordinate that is not a number")
    key = source.crs_key
    system, notes = system_for(source, features.crs, in_degrees=not len(points) or np.abs(points).max() <= 360)
    if not (notes or features.crs or source.crs or source.path.suffix.lower() in _GEOJSON):
        notes = [f"it declares no CRS and is taken to be in {system.name}"]
    system.to_wgs84(points, key)  # refuses nonsense before it is cut into steps
    layer.notes.extend(notes + system.doubts(points, key))
    if system.projected:
        geometries = in_steps(geometries, STEP_METRES / system.metres_per_unit)
    geometries = _unwrapped(shapely.transform(geometries, lambda each: system.to_wgs84(each, key)))
    broken = np.flatnonzero(~shapely.is_valid(geometries))
    if len(broken):
        reason = shapely.is_valid_reason(geometries[broken[0]])
        shape = "polygon" if (shapely.get_dimensions(geometries[broken]) == 2).all() else "shape"
        layer.notes.append(f"repaired {count(len(broken), f'invalid {shape}')} (first: {reason})")
        geometries[broken] = shapely.make_valid(geometries[broken], method="structure", keep_collapsed=False)
    kept = range(len(features.geometries)) if blanks else present
    layer.geometries.extend(map(dict(zip(present, geometries, strict=True)).get, kept))
    layer.attributes.extend(features.attributes[index] for index in kept)


def in_steps(geometries: Any, step: float) -> Any:
    """Cut edges into steps of this length, or into longer ones if the vertices would exceed the limit."""
    return shapely.segmentize(geometries, max(step, 4 * float(np.sum(shapely.length(geometries))) / limits.VERTICES))


def _unwrapped(geometries: Any) -> Any:
    """Make an edge from 179° to −179° cross the 180th meridian instead of running around the world."""
    bounds = shapely.bounds(geometries).reshape(-1, 4)
    for index in np.flatnonzero(bounds[:, 2] - bounds[:, 0] > 180):
        longitudes = shapely.get_coordinates(geometries[index])[:, 0]
        eastward = longitudes % 360
        if 0 < np.ptp(eastward) < 180:
            geometries[index] = shapely.transform(
                geometries[index], lambda points: np.column_stack([points[:, 0] % 360, points[:, 1]])
            )
            if geometries[index].geom_type == "MultiPolygon":  # halves that were cut at the meridian now touch
                parts = shapely.make_valid(shapely.get_parts(geometries[index]), method="structure")
                geometries[index] = shapely.union_all(parts)
    return geometries


def _geojson(path: Path, encoding: str | None) -> Features:
    """Read GeoJSON without GDAL, which would follow a `crs` that links to an address."""
    document = read_json(path, encoding)
    kind = document.get("type") if isinstance(document, dict) else None
    if kind is None and isinstance(document, dict) and "elements" in document:
        raise SemirepError("it is JSON from Overpass: export the same query as XML, to a file that ends in .osm")
    if kind is None or kind == "Topology":
        what = "TopoJSON" if kind else "Esri JSON" if isinstance(document, dict) and "features" in document else "JSON"
        raise SemirepError(f"it is {what}, not GeoJSON: save it {_SAVE_AS}")
    lone = document if kind == "Feature" else {"geometry": document}
    features = document.get("features") if kind == "FeatureCollection" else [lone]
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise SemirepError("it is not GeoJSON: features must be a list of objects")
    geometries = []
    for number, feature in enumerate(features, 1):
        try:
            geometries.append(None if feature.get("geometry") is None else geometry_of(feature["geometry"]))
        except SemirepError as error:
            raise SemirepError(f"feature {number}: {error}") from None
    attributes = [each if isinstance(each := feature.get("properties"), dict) else {} for feature in features]
    return Features(path.stem, geometries, attributes, _declared_crs(document.get("crs")))


def _declared_crs(crs: Any) -> str | None:
    match crs:
        case None:
            return None
        case {"type": "name", "properties": {"name": str(name)}}:
            return name
        case {"type": "EPSG", "properties": {"code": int(code)}}:
            return f"EPSG:{code}"
    raise SemirepError(f"its crs must be given by name, not as {brief(crs)}")
