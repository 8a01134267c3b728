"""Whether an extract shows all of the region: its extent, its homes, its areas and its coast."""

from collections.abc import Iterator

import numpy as np
import shapely

from semirep.inputs.osm.land_tags import BUILDINGS, COAST
from semirep.inputs.places.checks.findings import Findings
from semirep.inputs.places.land_rules import OsmLand
from semirep.jit import Floats
from semirep.model.cities import Cities
from semirep.model.site_list import some_of
from semirep.notices import Notice
from semirep.plural import count

# Well mapped regions have two to twelve people to a building.
_MOST_PEOPLE_A_BUILDING = 20
# A town with no mapped home within this distance is taken to lie outside the extract.
_NO_HOME_WITHIN_KM = 3
# An outline that comes no farther into the region than this only follows its border.
_ALONG_THE_BORDER_KM = 0.1
# Land is blank if no feature lies this near. Long features do not count, as they run on past an extract's edge.
_BLANK_KM, _LONG_KM = 2.5, 3
# The land within this distance of the outermost features is taken to be shown.
_RIM_KM = 1.2
# This share of the region may be blank, or beyond the extract's box, without a warning.
_MOST_UNKNOWN = 0.02
# With fewer features than this, an extract is trusted if it has a box or holds the region's boundary.
_ENOUGH_FEATURES = 500
_WHOLE_REGION = "use an extract of the whole region"


def data_against_the_region(found: Findings) -> Iterator[str]:
    land, region = found.land, found.region.shape
    if not (land and found.region.is_given):
        return
    file = land.extract.path.name
    if (beyond := region.intersection(land.unknown).area / region.area) > _MOST_UNKNOWN:
        cause = f"it does not cover {beyond:.0%} of the region. No site is allowed there, and its people may be missing"
        yield Notice.doubt(cause, _WHOLE_REGION, file)
    points = _small_features(land)
    if len(points) < _ENOUGH_FEATURES and (land.has_a_box or found.outlines.name):
        return
    if (blank := _blank_share(land, points, region)) > _MOST_UNKNOWN:
        yield Notice.doubt(
            f"its data seem to end inside the region: it shows nothing in at least {blank:.0%} of it, "
            "so the sites there are not kept from homes or water",
            f"Unless that land is really empty, {_WHOLE_REGION}",
            file,
        )


def _small_features(land: OsmLand) -> Floats:
    shapes = np.concatenate([each for rule, each in land.land.features.items() if rule != COAST])
    lower, upper = np.hsplit(shapely.bounds(shapes), 2)
    middles: Floats = ((lower + upper) / 2)[(upper - lower).max(axis=1, initial=0) < _LONG_KM]
    return middles


def _blank_share(land: OsmLand, points: Floats, region: shapely.Geometry) -> float:
    """Return the share of the region that is blank and open to the outside. A blank amid the data is just empty."""
    from scipy.ndimage import distance_transform_edt, label
    from scipy.spatial import KDTree

    left, bottom, right, top = land.mapped.box.bounds
    step = max(right - left, top - bottom) / 200
    grid = np.stack(np.meshgrid(np.arange(left, right, step), np.arange(bottom, top, step)), axis=-1)
    is_blank = np.isinf(KDTree(points, balanced_tree=False).query(grid, distance_upper_bound=_BLANK_KM)[0])
    pieces = label(np.pad(is_blank, 1, constant_values=True))[0]
    is_inside = shapely.intersects_xy(region, grid[..., 0], grid[..., 1])
    is_open = pieces[1:-1, 1:-1] == pieces[0, 0]
    if not is_open.any():
        return 0.0
    # A blank begins where the data end, and so nearer to them than it can be recognised.
    is_open = step * distance_transform_edt(~is_open) <= _BLANK_KM - _RIM_KM
    blank = shapely.points(grid[is_open & is_inside])
    forbidden = [land.unknown, *(shape for rule in land.mapped.rules.values() for shape in rule.features)]
    covered = np.unique(shapely.STRtree(blank).query(np.array(forbidden, dtype=object), "intersects")[1])
    return (len(blank) - len(covered)) / max(int(is_inside.sum()), 1)


def homes_against_the_people(found: Findings) -> Iterator[str]:
    land, region = found.land, found.region.shape
    if not land or land.mapped.rules["homes"].setback_km is None:
        return
    corners = shapely.bounds(land.land.features[BUILDINGS])[:, :2]
    buildings, people = int(shapely.contains_xy(region, corners).sum()), found.people.inside(region)
    if people > _MOST_PEOPLE_A_BUILDING * buildings:
        has = f"only {count(buildings, 'building')} for {people:,.0f} people" if buildings else "no buildings"
        yield Notice.doubt(
            f"it has {has} in the region, so a site may lie beside homes that are not mapped",
            "Use a full and recent extract, or add a layer of buildings to problem.protected, "
            "and check each site on an aerial photo",
            land.extract.path.name,
        )
    elif unmapped := _towns_with_no_homes(land, region, found.people.cities):
        yield Notice.doubt(
            f"it shows no home near these towns: {some_of(unmapped, 5)}. It seems to cover only a part of the "
            "region, or homes are not mapped there",
            "Use an extract of the whole region, and check the sites near those towns on an aerial photo",
            land.extract.path.name,
        )


def _towns_with_no_homes(land: OsmLand, region: shapely.Geometry, cities: Cities) -> list[str]:
    """Return their names, the largest first. A few small ones are not worth a warning."""
    towns = np.flatnonzero(shapely.intersects_xy(region.difference(land.unknown), cities.points))
    unmapped = towns[~land.mapped.rules["homes"].has_feature_within(cities.points[towns], _NO_HOME_WITHIN_KM)]
    if cities.weight[unmapped].sum() <= 0.05 * cities.weight[towns].sum():
        return []
    return [cities.names[town] for town in unmapped[np.argsort(-cities.weight[unmapped])]]


def areas_against_their_members(found: Findings) -> Iterator[str]:
    """Warn of areas that lack a part of their outline, if the region may lie in them."""
    if not (land := found.land):
        return
    inner = found.region.shape.buffer(-_ALONG_THE_BORDER_KM, quad_segs=2)
    for rule in land.mapped.rules.values():
        cut = [
            area
            for area in land.land.cut
            if rule.key in area.rules
            and (
                area.has_only_holes
                or inner.intersects(area.lines)
                or inner.intersection(area.lines.convex_hull).area > inner.area / 2
            )
        ]
        if cut and rule.setback_km is not None:
            names = some_of(sorted({area.name for area in cut} - {""}), 3)
            yield Notice.doubt(
                f"{rule.key}: the extract has only a part of the outline of {count(len(cut), 'area')} in the region"
                f"{f' ({names})' if names else ''}. "
                "A site keeps away from the incomplete outline, but may lie inside it",
                "use a larger extract",
                land.extract.path.name,
            )


def coast_against_itself(found: Findings) -> Iterator[str]:
    if not found.land or found.land.sea.guessed.is_empty:
        return
    inner = found.region.shape.buffer(-_ALONG_THE_BORDER_KM, quad_segs=2)
    if (gap := found.land.sea.guessed.intersection(inner).length) > _ALONG_THE_BORDER_KM:
        yield Notice.doubt(
            f"its coastline has gaps, so {gap:,.1f} km of coast in the region had to be guessed",
            "check that no site lies at sea, or use a larger extract",
            found.land.extract.path.name,
        )
