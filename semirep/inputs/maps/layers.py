"""A map layer in any named format and any CRS, as valid geometries in WGS84."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, brief, check_number
from semirep.inputs.limited_reading import existing, read_json
from semirep.inputs.maps.crs import System
from semirep.inputs.maps.gdal_formats import Features, read_with_gdal
from semirep.inputs.maps.geojson import geometry_of
from semirep.plural import count

SUFFIXES = (".geojson", ".json", ".shp", ".zip", ".gpkg", ".kml")
# An edge that is straight in the file's system is curved in ours. Cut this fine, it strays by under 2 cm.
STEP_METRES, STEP_DEGREES = 500.0, 0.005


@dataclass(frozen=True)
class Source:
    path: Path
    layer: str | None = None
    crs: str | None = None
    """For a file that declares none."""
    setback_km: float = 0.0

    def __post_init__(self) -> None:
        check_number("setback_km", self.setback_km, 0, 1000)


@dataclass(frozen=True)
class Layer:
    geometries: list[shapely.Geometry]
    """In longitude and latitude. One that crosses the 180th meridian runs on beyond it."""
    attributes: list[dict[str, Any]]
    notes: list[str]


def read_layer(source: Source, *, several: bool = False) -> Layer:
    """With `several`, all the layers of a file that has more than one are read as one."""
    suffix = existing(source.path).suffix.lower()
    if suffix not in SUFFIXES:
        raise SemirepError("a map layer must be GeoJSON, a Shapefile (also zipped), a GeoPackage or KML")
    if suffix in (".geojson", ".json") and source.layer is not None:
        raise SemirepError("GeoJSON has no layers to choose from")
    found = [_geojson(source.path)] if suffix in (".geojson", ".json") else read_with_gdal(source.path, source.layer)
    found = [features for features in found if features.geometries]
    names = ", ".join(features.layer for features in found)
    if len(found) > 1 and not several and suffix != ".kml":  # KML's folders only sort a single map
        raise SemirepError(f"it has the layers {names}: choose one, as in {{path:FILE,layer:{found[0].layer}}}")
    vertices = sum(int(shapely.get_num_coordinates(features.geometries).sum()) for features in found)
    check_number("the number of vertices", vertices, high=limits.VERTICES)
    layer = Layer([], [], [f"layers {names}"] if len(found) > 1 else [])
    for features in found:
        _add(layer, features, source)
    return layer


def _add(layer: Layer, features: Features, source: Source) -> None:
    present = [index for index, each in enumerate(features.geometries) if each is not None and not each.is_empty]
    if blank := len(features.geometries) - len(present):
        layer.notes.append(f"left out, no geometry: {blank:,} features")
    geometries = np.array([features.geometries[index] for index in present], dtype=object)
    points = shapely.get_coordinates(geometries)
    if not np.isfinite(points).all():
        raise SemirepError("it has a coordinate that is not a number")
    if features.crs is not None:
        system = System(features.crs, from_file=True)
    else:
        system = System(source.crs if len(points) and np.abs(points).max() > 360 else None)
        if source.path.suffix.lower() in (".shp", ".zip", ".gpkg"):
            layer.notes.append(f"it declares no CRS and is taken to be in {system.name}")
    system.to_wgs84(points, "problem.crs")  # refuses nonsense before it is cut into steps
    if system.projected:
        geometries = in_steps(geometries, STEP_METRES / system.metres_per_unit)
    geometries = _unwrapped(shapely.transform(geometries, lambda each: system.to_wgs84(each, "problem.crs")))
    broken = np.flatnonzero(~shapely.is_valid(geometries))
    if len(broken):
        reason = shapely.is_valid_reason(geometries[broken[0]])
        layer.notes.append(f"repaired {count(len(broken), 'invalid polygon')} (first: {reason})")
        geometries[broken] = shapely.make_valid(geometries[broken], method="structure", keep_collapsed=False)
    layer.geometries.extend(geometries)
    layer.attributes.extend(features.attributes[index] for index in present)


def in_steps(geometries: Any, step: float) -> Any:
    """Edges cut into steps; into longer ones where a continent's worth of them would pass the limit."""
    return shapely.segmentize(geometries, max(step, 4 * float(np.sum(shapely.length(geometries))) / limits.VERTICES))


def _unwrapped(geometries: Any) -> Any:
    """An edge from 179° to −179° crosses the 180th meridian; it does not run around the world."""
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


def _geojson(path: Path) -> Features:
    """Read here and not by GDAL, which would follow a `crs` that links to an address."""
    document = read_json(path)
    kind = document.get("type") if isinstance(document, dict) else None
    if kind is None or kind == "Topology":
        raise SemirepError("it is not GeoJSON")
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
