"""The land rules of an OpenStreetMap extract: the land that they forbid, and the notes about them."""

from dataclasses import asdict, dataclass

import numpy as np
import shapely

from semirep.errors import check_number
from semirep.inputs.files.limited_reading import FileError, reading, under_file
from semirep.inputs.maps.setbacks import land_near
from semirep.inputs.maps.shapes import on_every_turn, polygons_in, projected, taken, widened, window_around
from semirep.inputs.osm.extract import CREDIT, Extract
from semirep.inputs.osm.land import Land, read_land
from semirep.inputs.osm.land_tags import BUILDINGS, COAST, HELIPADS
from semirep.inputs.osm.sea import Sea, sea_within
from semirep.inputs.places.settings import Setbacks
from semirep.model.context import LandRule, MappedLand
from semirep.model.features import Area
from semirep.model.projection import Projection
from semirep.plural import count

# Features are read this far beyond the setbacks, so that the nearest home and water of a site are known.
_SURROUNDINGS_KM = 5
# An extract's box is out of date, as after files were merged, if more than this share of its buildings lie beyond it.
_MOST_BEYOND_THE_BOX = 0.2


@dataclass(frozen=True, eq=False)
class OsmLand:
    """What an extract shows of the land in and around a region."""

    extract: Extract
    land: Land
    sea: Sea
    mapped: MappedLand
    has_a_box: bool
    unknown: shapely.Geometry
    """The land beyond the extract's box. It may be empty."""


def check_setbacks(setbacks: Setbacks) -> None:
    for rule, setback_km in asdict(setbacks).items():
        if setback_km is not None:
            check_number(f"problem.setbacks_km.{rule}", setback_km, 0, 1000)


def surveyed_box(region: shapely.Geometry, setbacks: Setbacks) -> shapely.Geometry:
    """Return the box of the map in which features are read."""
    margin = max(each or 0 for each in asdict(setbacks).values()) + _SURROUNDINGS_KM
    return region.envelope.buffer(margin, join_style="mitre")


def read_osm_land(extract: Extract, region: shapely.Geometry, projection: Projection, setbacks: Setbacks) -> OsmLand:
    setbacks_km = asdict(setbacks)
    box = surveyed_box(region, setbacks)
    with reading(extract.path):
        land = read_land(extract, box, projection)
    sea = sea_within(box, land.features[COAST], region)
    features = dict(land.features)
    if not sea.area.is_empty:
        features["water"] = np.append(features["water"], np.array([sea.area], dtype=object))
    rules = {rule: LandRule(rule, setback_km, features[rule]) for rule, setback_km in setbacks_km.items()}
    beyond = _beyond_the_box(extract, land, box, projection)
    mapped = MappedLand(extract.path, box, rules, sea.area, land.dwellings, land.places)
    return OsmLand(extract, land, sea, mapped, beyond is not None, shapely.Polygon() if beyond is None else beyond)


def _beyond_the_box(
    extract: Extract, land: Land, box: shapely.Geometry, projection: Projection
) -> shapely.Geometry | None:
    """Return the part of the map that the extract's own box leaves out, or None if it has no trustworthy box."""
    if extract.box is None:
        return None
    window = window_around(box.buffer(1, join_style="mitre"), projection)
    beyond = projected(window.difference(on_every_turn(extract.box)), projection).intersection(box)
    corners = shapely.bounds(land.features[BUILDINGS])[:, :2]
    strays = shapely.contains_xy(beyond.buffer(-0.5), corners).sum()
    return None if strays > max(_MOST_BEYOND_THE_BOX * len(corners), 10) else beyond


def zones_of(found: OsmLand, region: shapely.Geometry, notes: list[str]) -> list[Area]:
    """Return a zone for each rule that forbids some of the region, and one for the land beyond the extract."""
    zones, lines = [], []
    around = region.buffer(region.envelope.length / 1000, quad_segs=2).simplify(region.envelope.length / 4000)
    for rule in found.mapped.rules.values():
        if rule.setback_km is None:
            lines.append(f"{rule.key}: no rule applied, as you asked")
            continue
        forbidden = land_near(rule.features, rule.setback_km, around).intersection(around)
        polygons = polygons_in([forbidden])
        own = [Area(shapely.MultiPolygon(polygons), rule.broken)] if polygons else []
        features = count(len(found.land.features[rule.key]), "feature")
        features += " and the sea" if rule.key == "water" and not found.sea.area.is_empty else ""
        lines.append(f"{rule.key}: {features}, with a setback of {rule.setback_km:g} km, {taken(own, region)}")
        zones += own
    if region.intersection(found.unknown).area > 1e-4 * region.area:
        if found.unknown.covers(region):
            raise FileError(
                f"{found.extract.path}: the region lies beyond its box: use an extract that covers the region"
            )
        # A home may stand just beyond the box.
        unknown = widened(found.unknown, found.mapped.rules["homes"].setback_km or 0).intersection(around)
        zones.append(Area(shapely.MultiPolygon(polygons_in([unknown])), "beyond the extract"))
        where = "beyond the extract's box, or within the homes' setback of its edge"
        lines.append(f"no site may lie {where}, {taken(zones[-1:], region)}")
    helipads = int(shapely.intersects(region, found.land.features[HELIPADS]).sum())
    if helipads and found.mapped.rules["airports"].setback_km is not None:
        lines.append(f"ignored {count(helipads, 'helipad')}: to keep away from those, add them to problem.protected")
    if any(rule.setback_km == getattr(Setbacks, rule.key) for rule in found.mapped.rules.values()):
        lines.append("the default setbacks are examples and not law: set your own in problem.setbacks_km")
    path = found.extract.path
    notes += [f"{path.name}: land rules, {CREDIT}", *under_file(path, lines)]
    return zones
