"""The way from a site to its road: its gradient, and what it crosses."""

import json

import numpy as np
import pytest
import rasterio
import shapely

import semirep
from semirep import SemirepError
from semirep.inputs.instance_file import instance_text
from semirep.model.projection import Projection
from semirep.notices import doubts_in, warnings_in
from tests.inputs.checks import reading
from tests.inputs.files import raster
from tests.inputs.roads.county import EAST_KM, NORTH_KM, at, in_units, main_road, read, said, table
from tests.inputs.roads.plain_access import plain_faults

CELL = 0.05  # units
NORTH = 4 - CELL * (np.arange(160) + 0.5)


def hillside(folder, name="heights.tif", change=None, unit=None, columns=slice(0, 320)):
    """North of the road, the land rises by 250 m a unit. South of it, it falls by 50 m a unit."""
    metres = np.tile(1000 + np.where(NORTH > 0, 250, 50) * NORTH, (320, 1)).T.astype("float32")
    values = (change(metres) if change else metres)[:, columns]
    path = raster(
        folder / name, values, corner=((-2 + CELL * columns.start) / 100, 0.04), cell=CELL / 100, nodata=-32768
    )
    if unit:
        with rasterio.open(path, "r+") as file:
            file.units = [unit]
    return path


def sites_of(instance):
    return in_units(instance, instance.problem.lookup.sites)


def farthest_north(instance):
    return sites_of(instance)[:, 1].max() * NORTH_KM


def test_a_site_may_rise_as_far_as_the_gradient_allows(tmp_path):
    heights = hillside(tmp_path)
    instance = read(tmp_path, main_road(), heights=heights, spacing_km=0.05)
    # The road lies between two rows of cells, at 1,002.5 m. So a site may lie 0.41 units north of it, or 0.453 km.
    assert (farthest_north(instance), sites_of(instance)[:, 1].min() * NORTH_KM) == pytest.approx((0.45, -1), abs=1e-3)
    assert instance.allows(np.vstack([at(instance, 2, 0.405), at(instance, 2, 0.415)])).tolist() == [True, False]
    assert farthest_north(read(tmp_path, main_road(), heights=heights, access_gradient=0.2)) == pytest.approx(0.75)
    assert farthest_north(
        read(tmp_path, main_road(), heights=heights, access_gradient=None, access_km=1.1)
    ) == pytest.approx(1)


def test_a_site_far_below_its_road_is_left_out_too(tmp_path):
    instance = read(tmp_path, main_road(), heights=hillside(tmp_path, change=lambda metres: 3000 - metres))
    assert farthest_north(instance) == pytest.approx(0.25)


@pytest.mark.parametrize(("travel", "on_the_road", "on_the_access"), [("length", 1, 1), ("time", 60 / 65, 3)])
def test_the_winding_way_counts_in_the_journeys_of_new_facilities(tmp_path, travel, on_the_road, on_the_access):
    existing = table(Tip=(9, 0.3))
    instance = read(tmp_path, main_road(), heights=hillside(tmp_path), travel=travel, existing=existing)
    journeys = instance.journeys(np.vstack([at(instance, 2, 0.3), at(instance, 2, -0.3)]))[:, 0]
    assert journeys == pytest.approx(
        2 * EAST_KM * on_the_road + on_the_access * np.array([0.725, 0.3 * NORTH_KM]), rel=1e-4
    )
    assert instance.problem.existing_journeys[0, 1] == pytest.approx(
        EAST_KM * on_the_road + 0.3 * NORTH_KM * on_the_access, rel=1e-4
    )


def test_feet_tiles_and_the_raster_of_a_slope_rule_give_the_same_sites(tmp_path):
    expected = sites_of(read(tmp_path, main_road(), heights=hillside(tmp_path))).tolist()
    in_feet = hillside(tmp_path, "feet.tif", lambda metres: metres / 0.3048, "ft")
    tiles = [hillside(tmp_path, f"{first}.tif", columns=slice(first, first + 160)) for first in (0, 160)]
    rule = {"path": in_feet, "slope_above": 80}
    for settings in ({"heights": in_feet}, {"heights": tiles}, {"protected": rule}):
        assert sites_of(read(tmp_path, main_road(), **settings)).tolist() == expected
    assert len(sites_of(read(tmp_path, main_road(), protected=rule, heights="none"))) > len(expected)


def test_small_voids_are_filled_and_land_with_no_heights_is_counted_and_not_allowed(tmp_path):
    def with_voids(metres):
        metres[85:88, 79:82] = -32768  # about (2, -0.3)
        metres[82:122, 160:200] = -32768  # from (6, -2.1) to (8, -0.1)
        return metres

    instance = read(tmp_path, main_road(), heights=hillside(tmp_path, change=with_voids))
    assert instance.allows(np.vstack([at(instance, x, -0.325) for x in (2.025, 7, 9)])).tolist() == [True, False, True]
    assert instance.access.road_to(*at(instance, 2.025, -0.325)[0]).rise == pytest.approx(-18.75, abs=0.2)
    assert "filled 9 cells" in said(instance)
    lacking = float(said(instance).partition("no heights for about ")[2].split()[0])
    assert lacking == pytest.approx(4 * EAST_KM * NORTH_KM, rel=0.03)


def test_odd_heights_are_doubted_and_other_files_refused(tmp_path):
    half = read(tmp_path, main_road(), heights=hillside(tmp_path, columns=slice(0, 160)))
    assert any("(50% of the region), so that land does not count" in each for each in doubts_in(half.notes))
    assert sites_of(half)[:, 0].max() < 6
    assert "no land on Earth" in said(
        read(tmp_path, main_road(), heights=hillside(tmp_path, change=lambda metres: 10 * metres))
    )
    elsewhere = raster(tmp_path / "norway.tif", np.ones((5, 5), "float32"))
    refused = {
        "no heights in the region": elsewhere,
        "must hold heights": hillside(tmp_path, unit="degree"),
        "must be a GeoTIFF": "a.csv",
    }
    for cause, heights in refused.items():
        with pytest.raises(SemirepError, match=cause):
            read(tmp_path, main_road(), heights=heights)


@pytest.mark.parametrize(
    ("tags", "obstacle"),
    [
        ({"waterway": "river"}, "a river"),
        ({"waterway": "canal"}, "a canal"),
        ({"natural": "cliff"}, "a cliff"),
        ({"natural": "coastline"}, "the sea"),
        ({"railway": "rail"}, "a railway"),
        ({"highway": "motorway"}, "a motorway"),
        ({"waterway": "stream"}, None),
        ({"waterway": "river", "tunnel": "culvert"}, None),
        ({"railway": "abandoned"}, None),
        ({"highway": "motorway", "tunnel": "yes"}, None),
    ],
)
def test_no_site_lies_across_an_obstacle(tmp_path, tags, obstacle):
    made = main_road()
    made.way((30, 0.3), (-20, 0.3), **tags)
    instance = read(tmp_path, made, access_km=1.1)
    assert farthest_north(instance) == pytest.approx(0.25 if obstacle else 1)
    faults = instance.access.road_to(*at(instance, 2, 0.5)[0]).faults
    assert faults == [f"its way to the road crosses {obstacle}"] * bool(obstacle)
    assert farthest_north(read(tmp_path, made, access_km=1.1, check_crossings=False)) == pytest.approx(1)


def test_a_lake_is_an_obstacle_as_a_way_and_as_a_relation(tmp_path):
    made = main_road()
    made.box(1, 0.2, 3, 0.4, natural="water")
    made.relation(made.box(7, 0.2, 9, 0.4), type="multipolygon", landuse="reservoir")
    made.box(10, 0.2, 11, 0.4, natural="wetland")
    instance = read(tmp_path, made)
    assert instance.allows(np.vstack([at(instance, x, 0.6) for x in (2, 5, 8, 10.5)])).tolist() == [
        False,
        True,
        False,
        True,
    ]


def test_the_far_bank_of_a_river_with_no_bridge_has_no_sites():
    checked, unchecked = (
        reading.read(osm="school_and_farms.osm", area="Shire", check_crossings=flag, spacing_km=0.2)
        for flag in (True, False)
    )
    crossings = []
    for instance in (checked, unchecked):
        sites, to_degrees = instance.problem.lookup.sites, Projection.parse(instance.crs).to_degrees
        on_the_road = instance.roads.points_of(instance.roads.joins(sites))
        crossings.append(
            plain_faults(instance.context.mapped_land.path, to_degrees(sites), to_degrees(on_the_road))["crosses"]
        )
    assert crossings[0] == 0 < crossings[1] == len(unchecked.problem.impact) - len(checked.problem.impact)


def test_listed_sites_are_kept_with_a_warning(tmp_path):
    made = main_road()
    made.way((0, -0.2), (4, -0.2), waterway="canal")
    plots = table(Crag=(8, 0.61), Quay=(2, -0.5), Field=(8, -0.5))
    instance = read(tmp_path, made, heights=hillside(tmp_path), sites=plots)
    assert instance.allows(instance.sites.points).tolist() == [True] * 3
    [warning] = [each.cause for each in warnings_in(instance.notes) if "listed" in each]
    assert warning == (
        "kept 2 listed sites that may be out of a lorry's reach: Crag (it lies 150 m above its road, so its access "
        "road would be 1.50 km long, where 1 km is allowed), Quay (its way to the road crosses a canal)"
    )
    assert instance.problem.journeys[0, 1] == pytest.approx(2 * EAST_KM + 1.5, rel=1e-4)


@pytest.mark.parametrize(
    ("north", "first", "second"),
    [(0.9, "too far above or below the road", "across water"), (3, "over 1 km from a road", "too far above")],
)
def test_with_no_site_in_reach_the_rule_that_removes_the_most_comes_first(tmp_path, north, first, second):
    made = main_road()
    made.way((0, 0.2), (3, 0.2), waterway="canal")
    made.way((12, 0), (12, 3), highway="motorway")  # Some road must be in the region.
    instance = read(
        tmp_path,
        made,
        heights=hillside(tmp_path),
        region=shapely.box(0, 0.005, 0.1, north / 100).union(shapely.Point(0.12, 0.015).buffer(1e-4)),
    )
    with pytest.raises(
        SemirepError, match=rf"no lorry can get to any .* Of those, \d+ are {first}[^;]*; \d+ are {second}"
    ):
        semirep.solve(instance, "exact")


@pytest.mark.parametrize("sites", [{}, {"sites": table(Crag=(8, 0.61), Field=(8, -0.5))}])
def test_an_instance_file_keeps_the_speeds_the_obstacles_and_the_rises(tmp_path, sites):
    made = main_road(maxspeed="30 mph")
    made.way((0, -0.2), (4, -0.2), waterway="canal")
    instance = read(tmp_path, made, heights=hillside(tmp_path), travel="time", **sites)
    proposed = at(instance, 3.01, 0.33)
    (tmp_path / "saved.json").write_text(instance_text(instance, proposed), "utf-8")
    saved = semirep.read_instance(tmp_path / "saved.json")
    assert instance_text(saved, proposed) == instance_text(instance, proposed)
    assert np.array_equal(saved.problem.lookup.sites, instance.problem.lookup.sites)
    assert np.array_equal(saved.problem.journeys, instance.problem.journeys)
    assert np.array_equal(saved.evaluate(proposed), instance.evaluate(proposed))
    assert saved.access.road_to(*at(instance, 7.01, 0.1)[0]).faults == ["its height above the road is not known"]


def test_roads_that_need_none_of_it_stay_in_format_2(tmp_path):
    made = main_road()
    made.way((0, -0.2), (4, -0.2), waterway="canal")
    document = json.loads(
        instance_text(read(tmp_path, made, heights=hillside(tmp_path), access_gradient=None, check_crossings=False))
    )
    assert (document["format"], list(document["roads"])) == (
        2,
        ["access", "spacing", "credit", "nodes", "segments", "not_joinable"],
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"speeds": [50]}, "speeds must be two numbers for each segment"),
        ({"speeds": [50, 50]}, "each road segment must have two speeds"),
        ({"obstacles": {"a river": [[1, 2]]}}, "obstacles must be lines"),
        ({"obstacles": []}, "obstacles must be a dict"),
        ({"gradient": 0.1}, "rises and gradient go together"),
        ({"gradient": 0.1, "rises": {"points": [[1, 2]]}}, "two coordinates and then numbers"),
        ({"gradient": "steep", "rises": {}}, "must be a number"),
    ],
)
def test_damaged_roads_in_an_instance_file_are_refused(tmp_path, change, cause):
    document = json.loads(instance_text(read(tmp_path, main_road())))
    document["roads"] |= change
    for version, expected in ((3, 'needs "format": 4'), (4, cause)):
        (tmp_path / "bad.json").write_text(json.dumps(document | {"format": version}))
        with pytest.raises(SemirepError, match=expected):
            semirep.read_instance(tmp_path / "bad.json")
