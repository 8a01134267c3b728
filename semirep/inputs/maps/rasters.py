"""The cells of a GeoTIFF that break a rule, as a polygon on the plane. Several tiles count as one raster."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import reading
from semirep.inputs.files.source import RasterRule, Source
from semirep.inputs.maps.cell_outlines import outline_of
from semirep.inputs.maps.raster_windows import Window, read_windows
from semirep.inputs.maps.slope import slope_degrees, unit_notes
from semirep.jit import Flags, Floats
from semirep.model.projection import Projection
from semirep.notices import Notice

_MOST_VALUES_LISTED = 20
# Files whose areas add up to more than this many times their union lie over each other, and are not tiles of one
# raster.
_MOST_OVERLAP = 1.5


def forbidden_by_rule(
    tiles: Sequence[Source], region: shapely.Geometry, projection: Projection
) -> tuple[shapely.Geometry, list[str]]:
    """Return the cells that break the tiles' one rule, as far as its setback around the region, and notes."""
    reach = region.buffer(tiles[0].setback_km) if tiles[0].setback_km else region
    rule, notes = tiles[0].rule, list[str]()
    forbidden, covered, codes = [], [], dict[float, int]()
    seen: dict[Path, Floats] = {}
    for tile in tiles:
        with reading(tile.path):
            if rule == RasterRule():
                raise SemirepError("a raster needs a rule beside its path: slope_above, above, below or classes")
            windows, own_notes = read_windows(tile, (reach, projection))
            near = [(window, cells) for window in windows if (cells := cells_near(reach, window, projection)).any()]
            if not near and len(tiles) > 1:
                own_notes.append(f"{tile.path.name} lies outside the region, and is not used")
            for window, is_near in near:
                broken, unknown = _judged(window, rule)
                forbidden.append(outline_of(broken & is_near, window, projection))
                covered.append(outline_of(~unknown | broken, window, projection))
                values = window.values[is_near & ~np.isnan(window.values)]
                seen[tile.path] = np.unique(np.concatenate([seen.get(tile.path, []), values]))
                codes |= window.likely_voids
                own_notes += unit_notes(window) if "slope_above" in rule.parts else []
            notes += own_notes
    with reading(tiles[0].path):
        if not covered:
            raise SemirepError("it does not cover the region: check that it is of this area, and its coordinate system")
        whole = shapely.union_all(covered)
        notes += _coverage(region, reach, whole)
    forbidden = [each for each in forbidden if not each.is_empty]
    rasters = {"": np.unique(np.concatenate(list(seen.values())))}
    if shapely.area(covered).sum() > _MOST_OVERLAP * whole.area:
        rasters = {f" (in {path.name})": values for path, values in seen.items() if len(values)}
    for where, values in rasters.items():
        doubts = [] if rule.parts.keys() == {"classes"} else void_doubts(values, codes)
        doubts += _value_doubts(values, rule, forbids_any=bool(forbidden))
        notes += [_said_of(doubt, where) for doubt in doubts]
    return forbidden[0] if len(forbidden) == 1 else shapely.union_all(forbidden), list(dict.fromkeys(notes))


def _said_of(note: str, where: str) -> str:
    return Notice(note.level, note.cause + where, note.remedy) if isinstance(note, Notice) else note + where


def _judged(window: Window, rule: RasterRule) -> tuple[Flags, Flags]:
    """Return the cells that break the rule, and those of which that is not known."""

    def as_stored(numbers: object) -> Floats:
        """Round numbers to the raster's precision, as a single-precision cell that was given 0.3 holds more."""
        with np.errstate(over="ignore"):
            return np.asarray(numbers, dtype=window.stored_as if window.stored_as.kind == "f" else float).astype(float)

    values = window.values
    broken, unknown = np.isin(values, as_stored(rule.classes or [])), np.isnan(values) & (not window.is_mask)
    if rule.above is not None:
        broken |= values > as_stored(rule.above)
    if rule.below is not None:
        broken |= values < as_stored(rule.below)
    if rule.slope_above is not None:
        slope = slope_degrees(window)
        broken, unknown = broken | (slope > rule.slope_above), unknown | np.isnan(slope)
    return broken, unknown


def cells_near(region: shapely.Geometry, window: Window, projection: Projection) -> Flags:
    """Return which cells touch the region or lie just beside it."""
    from rasterio.features import rasterize

    size = region.envelope.length
    around = region.simplify(size / 4000).buffer(size / 1000).segmentize(size / 400)
    outlines = window.outlines_in_cells(around, projection)
    near: Flags = rasterize(outlines, window.values.shape, all_touched=True, dtype="uint8") > 0
    return near


def _coverage(region: shapely.Geometry, reach: shapely.Geometry, covered: shapely.Geometry) -> list[str]:
    if reach.difference(covered).area > 0.999 * reach.area:
        raise SemirepError("it has no data in the region: check that it covers this area")
    uncovered = region.difference(covered).area
    if uncovered <= 1e-6 * region.area:
        return ["it has data for all of the region"]
    line = f"it has no data for {uncovered:,.2f} km² of the region, where sites remain allowed"
    return [Notice.doubt(line) if uncovered > 0.05 * region.area else line]


def void_doubts(values: Floats, codes: dict[float, int]) -> list[str]:
    """Warn if a common no-data code is the lowest or the highest value, and is far from the next value."""
    if len(values) < 2:
        return []
    suspects = [
        codes[end]
        for end, next_one in ((values[0], values[1]), (values[-1], values[-2]))
        if end in codes and abs(end - next_one) > 0.2 * abs(end)
    ]
    return list(map(undeclared_void, suspects))


def undeclared_void(code: int) -> Notice:
    return Notice.doubt(
        f"the value {code} looks like a code for no data, but the file does not declare it, "
        "so it counts as a real value",
        "If it is no data, set that in your GIS and save the file again",
    )


def _value_doubts(values: Floats, rule: RasterRule, *, forbids_any: bool) -> list[str]:
    if not len(values):
        return ["it is a mask of one class, and marks no cell in the region"]
    listed = ", ".join(f"{value:g}" for value in values[:_MOST_VALUES_LISTED])
    occurring = listed if len(values) <= _MOST_VALUES_LISTED else f"from {values[0]:g} to {values[-1]:g}"
    absent = [each for each in rule.classes or [] if not np.isclose(values, each, rtol=1e-6, atol=0).any()]
    if absent and len(absent) == len(rule.classes or []):
        return [Notice.doubt(f"none of the classes {absent} occurs in the region. Its values there are {occurring}")]
    if absent:
        return [f"the classes {absent} do not occur in the region"]
    return [] if forbids_any else [f"no cell in the region breaks the rule. Its values there are {occurring}"]
