"""A real region as an instance: towns and layers, projected to kilometres."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from semirep.errors import SemirepError, brief, check_number
from semirep.inputs.existing import read_existing
from semirep.inputs.limited_reading import reading
from semirep.inputs.maps.layers import STEP_DEGREES, Source, in_steps, read_layer
from semirep.inputs.maps.projection import Projection
from semirep.inputs.tables.headers import text_of
from semirep.inputs.tables.table import Hints
from semirep.inputs.tables.vocabulary import NAME
from semirep.inputs.towns import Towns, read_towns
from semirep.jit import Floats
from semirep.model.cities import BETA_TIMES_FADE, Cities
from semirep.model.instance import Area, Disc, Instance
from semirep.plural import count

# Borders move this far towards the allowed side, so that a site on one is allowed in the user's own GIS too.
_MARGIN_KM = 2e-5
_ARC_STEPS = 16


@dataclass(frozen=True)
class Repulsion:
    """Half the people object at `half_km`; the share falls from 90 % to 10 % over `fade_km`."""

    half_km: float = 10.0
    fade_km: float = 20.0
    by_town: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for half_km, fade_km in ((self.half_km, self.fade_km), *self.by_town.values()):
            check_number("problem.repulsion.half_km", half_km, -1e6, 1e6)
            check_number("problem.repulsion.fade_km", fade_km, 1e-9, 1e6)


def read_places(
    towns: Source,
    region: Source | None = None,
    protected: Sequence[Source] = (),
    *,
    hints: Hints = Hints(),  # noqa: B008  It is frozen.
    repulsion: Repulsion = Repulsion(),
    buffer_km: float = 2.0,
    name: str = "places",
    existing: tuple[Source, Hints] | None = None,
) -> tuple[Instance, list[str]]:
    """The instance, and an account of what was read and assumed."""
    check_number("problem.buffer_km", buffer_km, 0, 1e4)
    read = read_towns(towns, hints)
    notes = list(read.notes)
    outlines = _read_region(region, read, notes) if region else []
    everything = np.concatenate([read.lonlat, shapely.get_coordinates(outlines)])
    projection = Projection.around(everything)
    _check_distortion(projection.distortion(everything), notes)
    cities = _cities(read, projection, repulsion, buffer_km, notes)
    if outlines:
        outline = shapely.union_all([_beside(projection.lon, each) for each in outlines])
        land = _projected(outline, projection).buffer(-_MARGIN_KM, join_style="mitre")
        if land.is_empty:
            raise SemirepError("the region has no area: it is nowhere more than 4 cm wide")
    else:
        reach = max(repulsion.half_km, 2 * float(cities.radius.max()), 1.0)
        land = shapely.multipoints(np.column_stack([cities.x, cities.y])).convex_hull.buffer(reach)
        notes.append(f"no region given: sites may lie up to {reach:g} km beyond the outermost towns, also at sea")
    zones = [zone for source in protected for zone in _read_protected(source, land, projection, notes)]
    built, built_notes = read_existing(*existing, projection) if existing else ([], [])
    instance = Instance(
        name=name, cities=cities, region=land, protected=zones, crs=projection.definition, existing=built
    )
    return instance, notes + built_notes


def _cities(towns: Towns, projection: Projection, repulsion: Repulsion, buffer_km: float, notes: list[str]) -> Cities:
    if unknown := sorted(set(repulsion.by_town) - set(towns.names)):
        notes.append(f"warning: problem.repulsion.by_town names places that are not among the towns: {brief(unknown)}")
    usual = repulsion.half_km, repulsion.fade_km
    half_km, fade_km = np.array([repulsion.by_town.get(name, usual) for name in towns.names], dtype=float).T
    columns = {"half_km": half_km, "fade_km": fade_km, "radius": np.full(len(half_km), float(buffer_km))}
    for role, own in towns.own.items():
        columns[role] = np.where(np.isnan(own), columns[role], own)
    if (columns["half_km"] == Repulsion.half_km).all() and (columns["fade_km"] == Repulsion.fade_km).all():
        notes.append(f"half the people object at {usual[0]:g} km: an illustration, not a survey (problem.repulsion)")
    x, y = projection.to_km(towns.lonlat).T
    beta = BETA_TIMES_FADE / columns["fade_km"]
    alpha = -beta * columns["half_km"]
    return Cities(
        names=towns.names,
        x=x,
        y=y,
        weight=towns.population,
        alpha=alpha,
        beta=beta,
        radius=columns["radius"],
        demand=towns.demand,
    )


def _read_region(source: Source, towns: Towns, notes: list[str]) -> list[shapely.Geometry]:
    with reading(source.path):
        layer = read_layer(source)
        polygons = [part for part in _parts(layer.geometries) if part.geom_type == "Polygon"]
        if not polygons:
            raise SemirepError("a region needs polygons, and it has none")
    notes += [f"{source.path.name}: {note}" for note in layer.notes]
    points = shapely.get_coordinates(polygons)
    projection = Projection.around(points)
    reach = 1.5 * np.hypot(*projection.to_km(points).T).max() + 10

    def near(lonlat: Floats) -> int:
        return int((np.hypot(*projection.to_km(lonlat).T) <= reach).sum())

    as_given, swapped = near(towns.lonlat), near(towns.lonlat[:, ::-1])
    if swapped > 2 * as_given:
        raise SemirepError(f"the towns lie far from the region {source.path.name}. {towns.swap_advice}")
    if far := len(towns.names) - as_given:
        example = towns.names[int(np.argmax(np.hypot(*projection.to_km(towns.lonlat).T)))]
        notes.append(f"warning: {far:,} of the towns lie far from the region, such as {example}; they still count")
    return polygons


def _check_distortion(distortion: float, notes: list[str]) -> None:
    message = f"the places are so far apart that a flat map stretches distances by up to {min(distortion, 9.99):.1%}"
    if distortion > 0.1:
        raise SemirepError(f"{message}, over the limit of 10%: check the coordinates, or choose fewer (+problem.where)")
    if distortion > 0.01:
        notes.append(f"warning: {message}")


def _read_protected(
    source: Source, land: shapely.Geometry, projection: Projection, notes: list[str]
) -> list[Disc | Area]:
    with reading(source.path):
        layer = read_layer(source, several=True)
        if not source.setback_km and any(part.geom_type != "Polygon" for part in _parts(layer.geometries)):
            raise SemirepError(
                f"lines and points protect nothing without a setback: "
                f"give it as {{path:{source.path.name},setback_km:0.5}}"
            )
    window = _window(land.envelope.buffer(source.setback_km + 5, join_style="mitre"), projection)
    zones: list[Disc | Area] = []
    used = 0
    for number, (geometry, attributes) in enumerate(zip(layer.geometries, layer.attributes, strict=True), 1):
        labels = [text_of(value) for key, value in attributes.items() if NAME.tier_of(key) == 0 and value == value]
        name = next(filter(None, labels), f"{source.path.name} #{number}")
        nearby = [_beside(projection.lon, part).intersection(window) for part in _parts([geometry])]
        own = _zones(_projected(shapely.union_all(nearby), projection), source.setback_km, name)
        zones += own
        used += bool(own)
    setback = f", with a setback of {source.setback_km:g} km" if source.setback_km else ""
    far = f"; {len(layer.geometries) - used:,} more lie far from the region" if used < len(layer.geometries) else ""
    warning = "" if used else "warning: "
    notes.append(f"{warning}{source.path.name}: {count(used, 'protected feature')}{setback}{far}")
    notes += [f"  {note}" for note in layer.notes]
    return zones


def _zones(geometry: shapely.Geometry, setback_km: float, name: str) -> list[Disc | Area]:
    parts = _parts([geometry])
    if not setback_km:
        area = shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])
        return [] if area.is_empty else [Area(shapely.make_valid(area).buffer(_MARGIN_KM, join_style="mitre"), name)]
    zones: list[Disc | Area] = [Disc(part.x, part.y, setback_km, name) for part in parts if part.geom_type == "Point"]
    # An arc is drawn as chords of up to one and a half steps: widened so, none comes nearer than the setback.
    reach = setback_km / math.cos(1.5 * math.pi / (4 * _ARC_STEPS)) + _MARGIN_KM
    if buffers := [part.buffer(reach, quad_segs=_ARC_STEPS) for part in parts if part.geom_type != "Point"]:
        zones.append(Area(shapely.union_all(buffers), name))
    return zones


def _window(box: shapely.Geometry, projection: Projection) -> shapely.Geometry:
    """The longitudes and latitudes around a box of the map. A national layer is cut down to these."""
    lon, lat = projection.to_degrees(shapely.get_coordinates(box.segmentize(box.length / 400))).T
    lon = (lon - projection.lon + 180) % 360 - 180
    if np.ptp(lon) > 300:  # it holds a pole
        south, north = (lat.min(), 90) if lat[0] > 0 else (-90, lat.max())
        return shapely.box(projection.lon - 360, south, projection.lon + 360, north)
    return shapely.box(projection.lon + lon.min(), lat.min(), projection.lon + lon.max(), lat.max())


def _parts(geometries: Sequence[shapely.Geometry]) -> list[shapely.Geometry]:
    parts = shapely.get_parts(np.array(geometries, dtype=object))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    return [part for part in parts if not part.is_empty]


def _beside(longitude: float, geometry: shapely.Geometry) -> shapely.Geometry:
    """Moved by whole turns to lie near a longitude, so that halves cut at the 180th meridian meet again."""
    west, _, east, _ = geometry.bounds
    turns = round((longitude - (west + east) / 2) / 360)
    return shapely.transform(geometry, lambda points: points + np.array([360.0 * turns, 0])) if turns else geometry


def _projected(geometry: shapely.Geometry, projection: Projection) -> shapely.Geometry:
    flat = shapely.transform(in_steps(geometry, STEP_DEGREES), projection.to_km)
    return flat if flat.is_valid else shapely.make_valid(flat, method="structure", keep_collapsed=False)
