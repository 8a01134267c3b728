"""The land rules of an OpenStreetMap extract: the land that they forbid, and the notes about them."""

from dataclasses import asdict, dataclass

import numpy as np
import shapely

from semirep.errors import check_number
from semirep.inputs.files.limited_reading import reading, under_file
from semirep.inputs.maps.setbacks import land_near
from semirep.inputs.maps.shapes import polygons_in, taken
from semirep.inputs.osm.extract import CREDIT, Extract
from semirep.inputs.osm.land import BUILDINGS, COAST, Land, read_land
from semirep.inputs.osm.sea import Sea, sea_within
from semirep.inputs.places.settings import Setbacks
from semirep.model.cities import Cities
from semirep.model.context import LandRule, MappedLand
from semirep.model.features import Area
from semirep.model.projection import Projection
from semirep.model.site_list import some_of
from semirep.plural import count

# Features are read this far beyond the setbacks, so that the nearest home and water of a site are known.
_SURROUNDINGS_KM = 5
# Well mapped regions have two to twelve people to a building.
_MOST_PEOPLE_A_BUILDING = 20
# A town with no mapped home within this distance is taken to lie outside the extract.
_NO_HOME_WITHIN_KM = 3
# An outline that comes no farther into the region than this only follows its border.
_ALONG_THE_BORDER_KM = 0.1


@dataclass(frozen=True, eq=False)
class OsmLand:
    """What an extract shows of the land in and around a region."""

    extract: Extract
    land: Land
    sea: Sea
    mapped: MappedLand


def check_setbacks(setbacks: Setbacks) -> None:
    for rule, setback_km in asdict(setbacks).items():
        if setback_km is not None:
            check_number(f"problem.setbacks_km.{rule}", setback_km, 0, 1000)


def read_osm_land(extract: Extract, region: shapely.Geometry, projection: Projection, setbacks: Setbacks) -> OsmLand:
    setbacks_km = asdict(setbacks)
    margin = max(each or 0 for each in setbacks_km.values()) + _SURROUNDINGS_KM
    box = region.envelope.buffer(margin, join_style="mitre")
    with reading(extract.path):
        land = read_land(extract, box, projection)
    sea = sea_within(box, land.features[COAST], region)
    features = dict(land.features)
    if not sea.area.is_empty:
        features["water"] = np.append(features["water"], np.array([sea.area], dtype=object))
    rules = {rule: LandRule(rule, setback_km, features[rule]) for rule, setback_km in setbacks_km.items()}
    return OsmLand(extract, land, sea, MappedLand(extract.path, box, rules, sea.area))


def zones_of(found: OsmLand, region: shapely.Geometry, people: float, cities: Cities, notes: list[str]) -> list[Area]:
    """Return a zone for each rule that forbids some of the region. `people` is how many live there."""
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
    if any(rule.setback_km == getattr(Setbacks, rule.key) for rule in found.mapped.rules.values()):
        lines.append("the default setbacks are examples and not law: set your own in problem.setbacks_km")
    path = found.extract.path
    notes += [f"{path.name}: land rules, {CREDIT}", *under_file(path, lines + _doubts(found, region, people, cities))]
    return zones


def _doubts(found: OsmLand, region: shapely.Geometry, people: float, cities: Cities) -> list[str]:
    doubts, inner = [], region.buffer(-_ALONG_THE_BORDER_KM, quad_segs=2)
    corners = shapely.bounds(found.land.features[BUILDINGS])[:, :2]
    buildings = int(shapely.contains_xy(region, corners).sum())
    if found.mapped.rules["homes"].setback_km is not None and people > _MOST_PEOPLE_A_BUILDING * buildings:
        has = f"only {count(buildings, 'building')} for {people:,.0f} people" if buildings else "no buildings"
        doubts.append(
            f"warning: it has {has} in the region, so a site may lie beside homes that are not mapped. Use a full and "
            "recent extract, or add a layer of buildings to problem.protected, and check each site on an aerial photo"
        )
    elif found.mapped.rules["homes"].setback_km is not None and (
        unmapped := _towns_with_no_homes(found, region, cities)
    ):
        doubts.append(
            f"warning: it shows no home near these towns: {some_of(unmapped, 5)}. It seems to cover only a part of the "
            "region, and its land rules forbid nothing in the rest: use an extract of the whole region"
        )
    for rule in found.mapped.rules.values():
        if rule.setback_km is not None and (cut := int(shapely.intersects(inner, found.land.cut[rule.key]).sum())):
            doubts.append(
                f"warning: {rule.key}: the extract has only a part of the outline of {count(cut, 'area')} in the "
                "region. A site keeps away from that outline, but may lie inside it: use a larger extract"
            )
    if (gap := found.sea.guessed.intersection(inner).length) > _ALONG_THE_BORDER_KM:
        doubts.append(
            f"warning: its coastline has gaps, so {gap:,.1f} km of coast in the region had to be guessed: "
            "check that no site lies at sea, or use a larger extract"
        )
    return doubts


def _towns_with_no_homes(found: OsmLand, region: shapely.Geometry, cities: Cities) -> list[str]:
    """Return their names, the largest first. A few small ones are not worth a warning."""
    towns = np.flatnonzero(shapely.intersects_xy(region, cities.points))
    unmapped = towns[~found.mapped.rules["homes"].has_feature_within(cities.points[towns], _NO_HOME_WITHIN_KM)]
    if cities.weight[unmapped].sum() <= 0.05 * cities.weight[towns].sum():
        return []
    return [cities.names[town] for town in unmapped[np.argsort(-cities.weight[unmapped])]]
