"""Speeds, one-way streets, ferries and limits, each against a journey worked out by hand."""

import pytest
import shapely

from semirep import SemirepError
from semirep.inputs.osm.lorry import Lorry
from semirep.inputs.osm.road_tags import TagReader, class_of
from semirep.notices import warnings_in
from tests.inputs.files import write_layer
from tests.inputs.osm.extracts import MadeUp
from tests.inputs.roads.county import (
    EAST_KM,
    NORTH_KM,
    at,
    in_units,
    main_road,
    read,
    said,
    table,
    west_to_east,
    with_detour,
)
from tests.jobs import job

STRAIGHT, ROUND = 10 * EAST_KM, 10 * EAST_KM + 4 * NORTH_KM
# At these speeds, a kilometre of primary road takes a minute.
BY_TIME = {"travel": "time", "lorry": {"speeds": {"primary": 60, "service": 12, "ferry": 6}}}


def road(text, *, by_time=True, **lorry):
    tags = {"highway": "primary"} | dict(tag.split("=", 1) for tag in text.split(" + ") if tag)
    return TagReader(Lorry(speeds={"primary": 60}, **lorry), by_time=by_time).road(tags, tags["highway"])


@pytest.mark.parametrize(
    ("tags", "speeds"),
    [
        ("", (60, 60)),
        ("highway=primary_link", (60, 60)),
        ("maxspeed=30", (30, 30)),
        ("maxspeed=100", (60, 60)),
        ("maxspeed=20 mph", (32.19, 32.19)),
        ("maxspeed=20mph", (32.19, 32.19)),
        ("maxspeed=40 km/h", (40, 40)),
        ("maxspeed=10 knots", (18.52, 18.52)),
        ("maxspeed=walk", (6, 6)),
        ("maxspeed=none", (60, 60)),
        ("maxspeed=0", (60, 60)),
        ("maxspeed=RO:urban", (50, 50)),
        ("maxspeed=GB:zone20", (32.19, 32.19)),
        ("zone:maxspeed=DE:30", (30, 30)),
        ("source:maxspeed=IT:urban + maxspeed=70", (60, 60)),
        ("maxspeed=50 + maxspeed:backward=30", (50, 30)),
        ("maxspeed=50 + maxspeed:hgv=40", (40, 40)),
        ("oneway=yes", (60, 0)),
        ("oneway=-1", (0, 60)),
        ("oneway=alternating", (60, 60)),
        ("oneway=reversible", (0, 0)),
        ("oneway=yes + oneway:hgv=no", (60, 60)),
        ("oneway=yes + oneway:bicycle=no", (60, 0)),
        ("hgv:forward=no", (0, 60)),
        ("junction=roundabout", (60, 0)),
        ("junction=roundabout + oneway=no", (60, 60)),
        ("highway=motorway", (90, 0)),
        ("highway=motorway_link", (90, 90)),
    ],
)
def test_the_speeds_of_a_way(tags, speeds):
    assert road(tags).speeds == speeds
    assert all(road(tags, by_time=False).speeds)


CLOSED = """maxweight=7.5 | maxweight=25,5 t | maxweight=28 st | maxweight=20000 kg | maxweight=10,000 lbs
| maxweightrating=12 | maxweight:hgv=18 | maxweightrating:hgv=7.5
| maxweight:backward=3 | maxweight=7.5 + access=destination
| maxweight=18 + hgv=destination | maxweight=7.5 + maxweight:conditional=none @ (22:00-06:00)
| maxweight=7.5 + maxweight:conditional=12 @ delivery | hgv:conditional=no @ (weight>7.5)
| maxheight=3.5 | maxheight=11'6" | maxheight=350 cm | maxheight=4 + maxheight:physical=3.4
| maxheight=3 + maxweight:conditional=none @ delivery"""
OPEN = """maxweight=26 | maxweight=29 st | maxweight=none | maxweight=unsigned | maxweight=3.5 + maxweight:hgv=40
| maxweight=7.5 + maxweight:conditional=none @ delivery | maxweight=3.5 + hgv=delivery
| maxweightrating:hgv=7.5 + maxweightrating:hgv:conditional=none @ (destination)
| maxweight=7.5 + maxweight:conditional=12 @ wet; 40 @ (delivery AND Mo-Fr) | maxweight=5 + maxweight:destination=none
| hgv:conditional=destination @ (weight>7.5) | hgv:conditional=no @ (weight>30)
| maxheight=3.6 | maxheight=12' | maxheight=default | maxheight=below_default"""


@pytest.mark.parametrize(
    ("tags", "is_closed"), [(tags.strip(), text is CLOSED) for text in (CLOSED, OPEN) for tags in text.split("|")]
)
def test_the_limits_of_a_way(tags, is_closed):
    assert road(tags, by_time=False).limited == (is_closed, is_closed)
    assert any(road(tags).limited) == is_closed
    assert not any(road(tags, tonnes=None, height_m=None).limited)


@pytest.mark.parametrize(
    ("tags", "by_time"),
    [
        ({"highway": "service"}, "service"),
        ({"route": "ferry", "motor_vehicle": "yes"}, "ferry"),
        ({"route": "ferry", "ferry": "primary"}, "ferry"),
        ({"route": "ferry", "motorcar": "yes", "hgv": "no"}, None),
        ({"route": "ferry", "foot": "yes"}, None),
    ],
)
def test_service_roads_and_ferries_count_only_by_time(tags, by_time):
    assert (class_of(tags, by_time=True), class_of(tags, by_time=False)) == (by_time, None)


@pytest.mark.parametrize(
    ("tags", "km", "minutes"),
    [
        ({}, STRAIGHT, STRAIGHT),
        ({"maxspeed": "30"}, STRAIGHT, 12 * EAST_KM),
        ({"maxspeed": "10"}, STRAIGHT, ROUND),
        ({"oneway": "yes"}, STRAIGHT, (STRAIGHT + ROUND) / 2),
        ({"maxweight": "7.5"}, ROUND, ROUND),
        ({"maxheight__backward": "3"}, ROUND, (STRAIGHT + ROUND) / 2),
    ],
)
def test_a_journey_by_length_and_by_time(tmp_path, tags, km, minutes):
    made = with_detour(main_road(**tags))
    assert west_to_east(read(tmp_path, made)) == pytest.approx(km, rel=1e-4)
    assert west_to_east(read(tmp_path, made, **BY_TIME)) == pytest.approx(minutes, rel=1e-4)


def test_the_legs_are_driven_at_20_kmh_and_a_driveway_is_no_road(tmp_path):
    made = main_road()
    made.way((10, 0), (10, 1), highway="service")
    made.way((10, 1), (10, 1.5), highway="service", service="driveway")
    instance = read(tmp_path, made, **BY_TIME)
    assert instance.journeys(at(instance, 10, 1.5))[0, 1] == pytest.approx(NORTH_KM * (5 + 0.5 * 3), rel=1e-4)


def test_the_quicker_of_two_ways_on_the_same_nodes_counts_in_each_direction(tmp_path):
    made = main_road(oneway="yes", maxspeed="30")
    made.way((6, 0), (5, 0), (4, 0), highway="primary", oneway="yes")
    made.way((4, 0), (5, 0), (6, 0), highway="trunk", maxweight="3")
    assert west_to_east(read(tmp_path, made, **BY_TIME)) == pytest.approx(11 * EAST_KM, rel=1e-4)


def test_a_limit_says_how_much_it_closes_and_can_be_dropped(tmp_path):
    made = with_detour(main_road(maxweight="7.5", maxheight="low"))
    notes = said(read(tmp_path, made))
    assert "limits of weight or height close 2.2 km of road to a lorry of 26 t and 3.6 m" in notes
    assert "which give no usable number: maxheight=low" in said(read(tmp_path, made, lorry={"tonnes": None}))
    for tonnes in (None, 7.5):
        assert west_to_east(read(tmp_path, made, lorry={"tonnes": tonnes})) == pytest.approx(STRAIGHT, rel=1e-4)


def test_a_limit_on_a_node_closes_only_that_point(tmp_path):
    made = with_detour(main_road())
    made.nodes[5, 0][1].update(barrier="height_restrictor", maxheight="2.5")
    instance = read(tmp_path, made)
    assert west_to_east(instance) == pytest.approx(ROUND, rel=1e-4)
    assert instance.journeys(at(instance, 4.9, 0))[0, 0] == pytest.approx(4.9 * EAST_KM, rel=1e-4)


@pytest.mark.parametrize(("tags", "settings"), [({"maxweight": "3.5"}, {}), ({"oneway": "yes"}, BY_TIME)])
def test_a_town_that_is_cut_off_is_named_and_no_link_leads_round_the_cause(tmp_path, tags, settings):
    made = main_road(**tags)
    made.way((0, 0), (0, 1), highway="primary")  # West's side is then long enough to count as a piece.
    instance = read(tmp_path, made, **settings)
    [warning] = [each for each in warnings_in(instance.notes) if "cut off" in each]
    assert "cut off 1 town, and each joins the nearest road that works in a straight line: West (6.7 km)" in warning
    assert "gap" not in said(instance)
    assert west_to_east(instance) == pytest.approx((6 * (3 if settings else 1) + 4) * EAST_KM, rel=1e-4)
    assert in_units(instance, instance.problem.lookup.sites)[:, 0].min() > 5


def islands(**ferry):
    made = MadeUp()
    made.way((-1, 2), (-1, 0), (0, 0), (3.9, 0), highway="primary")
    made.way((3.9, 0), (4, 0), highway="service", service="driveway")  # the ramp
    made.way((4, 0), (5, 0), (6, 0), route="ferry", **ferry)
    made.way((6, 0), (12, 0), highway="primary")
    return made


@pytest.mark.parametrize(
    ("ferry", "minutes", "has_gap"),
    [
        ({"hgv": "yes"}, (7.9 + 0.1 * 5 + 2 * 10) * EAST_KM, False),
        ({"motor_vehicle": "yes", "duration": "00:45"}, (7.9 + 0.1 * 5) * EAST_KM + 45, False),
        ({"motor_vehicle": "no"}, (7.9 + 2.1 * 10) * EAST_KM, True),
    ],
)
def test_a_ferry_or_an_assumed_link_joins_two_islands(tmp_path, ferry, minutes, has_gap):
    instance = read(tmp_path, islands(**ferry), **BY_TIME)
    assert west_to_east(instance) == pytest.approx(minutes, rel=3e-3)
    assert ("gap" in said(instance)) == has_gap
    assert not instance.allows(at(instance, 5, 0.3))[0]  # No site joins a ferry.


def layer(folder, **fields):
    lines = [
        shapely.MultiLineString([[(0, 0), (0.02, 0)], [(0.02, 0), (0.04, 0)]]),
        shapely.MultiLineString([[(0.04, 0), (0.1, 0)]]),
    ]
    return write_layer(folder / "roads.gpkg", lines, **fields)


@pytest.mark.parametrize(
    ("speed", "values", "first", "second"),
    [
        (40, [1, 2], 40, 40),
        ("kmh", [30.0, 100 / 3], 30, 33.33),
        ("kmh", ["30 mph", "50"], 48.28, 50),
        ("limit_mph", [30, 50], 48.28, 80.47),
        ("fclass", ["service", "Primary"], 12, 60),
    ],
)
def test_a_layer_takes_one_speed_or_a_column(tmp_path, speed, values, first, second):
    roads = {"path": layer(tmp_path, **{str(speed): values}), "speed": speed}
    assert west_to_east(read(tmp_path, roads=roads, **BY_TIME)) == pytest.approx(
        60 * EAST_KM * (4 / first + 6 / second), rel=1e-4
    )
    assert west_to_east(read(tmp_path, roads=roads)) == pytest.approx(STRAIGHT, rel=1e-4)


@pytest.mark.parametrize(
    ("speed", "values", "cause"),
    [
        (None, [30, 50], r"needs the speeds of its lines.*speed:40.*kmh"),
        (0, [30, 50], "speed in problem.roads must be above 0, not 0"),
        ("tempo", [30, 50], "no column 'tempo' of speeds"),
        ("kmh", [0, 50], "column kmh gives no usable speed for 1 line: '0'"),
        ("kmh", [999, 50], "for 1 line: '999'"),
        ("kmh", ["", "goat track"], "for 2 lines: an empty cell, 'goat track'"),
    ],
)
def test_a_layer_with_no_usable_speeds_is_refused(tmp_path, speed, values, cause):
    with pytest.raises(SemirepError, match=cause):
        read(tmp_path, roads={"path": layer(tmp_path, kmh=values), "speed": speed}, travel="time")


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("problem.travel=time", "problem.travel=time needs roads, and there are none"),
        ("problem.travel=minutes", "must be length or time, not 'minutes'"),
        ("problem.lorry.speeds.primary=0", "problem.lorry.speeds.primary must be above 0, not 0"),
        ("+problem.lorry.speeds.track=9", "'track' is no class of road. They are motorway, trunk"),
        ("problem.lorry.tonnes=-1", "problem.lorry.tonnes must be above 0"),
        ("problem.lorry.tonnes=40", "problem.lorry.tonnes applies only with problem.roads"),
        ("problem.heights=heights.tif", "problem.heights applies only with problem.roads"),
        ("problem.access_gradient=10", "which is 0.1 for 10%, must be at most 1"),
    ],
)
def test_bad_keys_are_refused_with_the_cause(override, cause):
    with pytest.raises(SemirepError, match=cause):
        job("problem=murcia", override)


def test_no_usable_road_is_refused_with_the_keys(tmp_path):
    made = MadeUp()
    made.way((0, 0), (10, 0), highway="primary", maxweight="3")
    with pytest.raises(SemirepError, match=r"leave no road .* lower problem\.lorry\.tonnes"):
        read(tmp_path, made)


def test_a_listed_site_beyond_a_closed_road_is_told_why(tmp_path):
    made = main_road()
    made.way((10, 0), (10, 2.5), highway="unclassified", maxweight="2.1")
    notes = said(read(tmp_path, made, sites=table(Lane=(10, 2.5), Verge=(2, 0.1))))
    assert "left out: Lane (2.8 km from a road that the lorry can use, where 1 km is allowed)" in notes


@pytest.mark.parametrize("oneway", ["yes", "-1"])
def test_a_one_way_street_that_leads_nowhere_or_from_nowhere_is_not_used(tmp_path, oneway):
    made = main_road()
    made.way((10, 0), (10, 2), highway="primary", oneway=oneway)
    instance = read(tmp_path, made, **BY_TIME)
    assert "ignored 2.2 km of road that one-way streets cut off" in said(instance)
    assert instance.journeys(at(instance, 10, 2))[0, 1] == pytest.approx(2 * NORTH_KM * 3, rel=1e-4)


@pytest.mark.parametrize(("tags", "km"), [({}, STRAIGHT), ({"locked": "yes"}, ROUND)])
def test_only_a_locked_gate_stops_the_lorry(tmp_path, tags, km):
    made = with_detour(main_road())
    made.nodes[5, 0][1].update(barrier="gate", **tags)
    assert west_to_east(read(tmp_path, made)) == pytest.approx(km, rel=1e-4)
