"""The zones and the notes that come from the user's layers."""

import json

import pytest
import shapely

from semirep import Area, Disc, SemirepError
from semirep.inputs.files.source import RasterRule, Source
from semirep.inputs.places.protected import read_protected
from tests.inputs.land_rules.plane import (
    PROJECTION,
    REGION,
    area_and_percentage,
    around_the_border,
    assert_keeps_away,
    in_degrees,
    land_of,
)
from tests.support import load, write_geojson

PARK, WELL, DITCH = shapely.box(2, 2, 11, 10), shapely.Point(-9, 5), shapely.LineString([(-9, -9), (1, -9)])


@pytest.fixture
def layer(tmp_path):
    def written(*shapes, name="a", attributes=(), **options):
        path = write_geojson(tmp_path / f"{name}.geojson", *map(in_degrees, shapes))
        document = load(path)
        for feature, own in zip(document["features"], attributes, strict=False):
            feature["properties"] = own
        path.write_text(json.dumps(document))
        return Source(path, **options)

    return written


def read(*sources):
    notes = []
    return read_protected(sources, REGION, PROJECTION, notes), notes


@pytest.mark.parametrize("setback", [0.05, 0.5, 7])
def test_a_setback_holds_for_features_inside_across_and_beyond_the_border(layer, setback):
    features = around_the_border(setback, 1.5)
    zones, (note,) = read(layer(*features, setback_km=setback))
    assert [type(zone) for zone in zones] == [Disc] * 5 + [Area] * 10
    assert_keeps_away(land_of(zones), features, setback, excess=0.003)
    assert note.startswith(f"a.geojson: 15 protected features, with a setback of {setback:g} km, ")
    area = land_of(zones).intersection(REGION).area
    assert area_and_percentage(note) == pytest.approx((area, 100 * area / (40 * 36)), abs=0.06, rel=0.002)


def test_polygons_without_a_setback_are_forbidden_up_to_their_edges(layer):
    features = [*around_the_border(1, 3)[10:], PARK.difference(shapely.box(4, 4, 6, 6))]
    assert_keeps_away(land_of(read(layer(*features))[0]), features, 0, excess=0)


def test_every_part_of_a_mixed_feature_keeps_the_setback(layer):
    parts = [PARK, WELL, shapely.Point(-15, 0), DITCH]
    zones, _ = read(layer(shapely.GeometryCollection(parts), setback_km=0.5))
    assert [type(zone) for zone in zones] == [Disc, Disc, Area]
    assert_keeps_away(land_of(zones), parts, 0.5, excess=0.003)


def test_a_point_keeps_its_setback_beside_a_polygon_but_is_only_a_label_without_one(layer):
    labelled = shapely.GeometryCollection([WELL, PARK])
    assert_keeps_away(land_of(read(layer(labelled, setback_km=2))[0]), [WELL, PARK], 2, excess=0.003)
    assert_keeps_away(land_of(read(layer(labelled))[0]), [PARK], 0, excess=0)


@pytest.mark.parametrize(
    "shape",
    [
        WELL,
        DITCH,
        shapely.MultiPoint([WELL]),
        *map(shapely.GeometryCollection, ([WELL], [WELL, DITCH], [PARK, DITCH], [PARK, WELL, DITCH])),
    ],
)
def test_points_and_lines_without_a_setback_are_refused(layer, shape):
    with pytest.raises(SemirepError, match=r"protect nothing without a setback.*setback_km: ?0\.5"):
        read(layer(PARK, shape))


def test_a_rule_for_a_raster_is_refused_on_a_layer(layer):
    with pytest.raises(SemirepError, match="below is a rule for a raster"):
        read(layer(PARK, rule=RasterRule(below=0)))


def test_each_layer_has_its_own_zones_and_its_own_note(layer):
    across = shapely.box(11, -8, 29, -4)
    zones, notes = read(layer(PARK, PARK, across), layer(WELL, DITCH, name="b", setback_km=1))
    assert [zone.name for zone in zones] == [f"a.geojson #{n}" for n in (1, 2, 3)] + ["b.geojson #1", "b.geojson #2"]
    assert notes == [
        "a.geojson: 3 protected features, which removes 108.0 km² (7.5% of the region)",  # 9 · 8 + 9 · 4
        "b.geojson: 2 protected features, with a setback of 1 km, which removes 26.3 km² (1.8% of the region)",
    ]  # 10 · 2 + 2π


@pytest.mark.parametrize("setback", [0, 3])
def test_features_over_5_km_beyond_the_setback_are_counted_and_left_out(layer, setback):
    near, far = (shapely.box(20 + setback + gap, 0, 40, 1) for gap in (4.9, 5.1))
    zones, (note,) = read(layer(far, near, far, PARK, far, setback_km=setback))
    assert [zone.name for zone in zones] == ["a.geojson #2", "a.geojson #4"]
    assert note.startswith("a.geojson: 2 protected features")
    assert note.endswith("of the region); 3 more lie far from the region")
    zones, (note,) = read(layer(far, setback_km=setback))
    assert zones == []
    assert note.startswith("warning: a.geojson: 0 protected features")


@pytest.mark.parametrize(("share", "is_warned_of"), [(0.989, False), (0.991, True), (1.1, True)])
def test_a_layer_that_removes_over_99_percent_is_warned_of(layer, share, is_warned_of):
    (note,) = read(layer(shapely.box(-21, -19, -20 + 40 * share, 19)))[1]
    assert note.startswith("warning: ") == ("That leaves almost nothing" in note) == is_warned_of


def test_a_zone_takes_the_plainest_name_that_its_feature_has(layer):
    attributes = [
        {"name_of_owner": "Crown", "name": "Heath"},
        {"name_of_owner": "Crown", "name": None},
        {"name": "", "id": "7", "label": "x", "town": "Ely", "kind": "bog"},
    ]
    zones, _ = read(layer(PARK, PARK, PARK, attributes=attributes))
    assert [zone.name for zone in zones] == ["Heath", "Crown", "a.geojson #3"]


def test_what_was_done_to_a_layer_is_said_under_its_note(tmp_path):
    path = write_geojson(tmp_path / "a.geojson", shapely.Polygon([(0, 0), (0.1, 0.1), (0.1, 0), (0, 0.1)]))
    assert read(Source(path))[1][1].startswith("  repaired 1 invalid polygon")
