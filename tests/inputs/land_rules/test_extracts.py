"""The zones, the notes and the warnings that come from an OpenStreetMap extract."""

from dataclasses import asdict, replace
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

import semirep
from semirep import Cities, SemirepError
from semirep.inputs.files.source import Source
from semirep.inputs.osm.extract import Extract
from semirep.inputs.osm.land import CutArea
from semirep.inputs.places.checks import extract
from semirep.inputs.places.checks.findings import Findings
from semirep.inputs.places.land_rules import check_setbacks, read_osm_land, zones_of
from semirep.inputs.places.region import Outlines, Region
from semirep.inputs.places.settings import Setbacks
from tests.inputs.files import allowed
from tests.inputs.land_rules.plane import (
    PROJECTION,
    REGION,
    area_and_percentage,
    around_the_border,
    assert_keeps_away,
    in_degrees,
)
from tests.inputs.osm.extracts import SETBACKS_M, MadeUp

TAGS = {
    "homes": {"building": "yes"},
    "water": {"natural": "water"},
    "airports": {"aeroway": "aerodrome"},
    "cemeteries": {"landuse": "cemetery"},
    "reserves": {"leisure": "nature_reserve"},
    "military": {"landuse": "military"},
    "barns": {"building": "barn"},
    "coast": {"natural": "coastline"},
}
DEFAULTS = {rule: metres / 1000 for rule, metres in SETBACKS_M.items()}
OWN = {"homes": 7, "water": 0.3, "airports": 0, "cemeteries": 0.05, "reserves": 1, "military": 2}
NO_RULES = dict.fromkeys(DEFAULTS)
HOME = shapely.box(0, 0, 0.01, 0.01)


def surveyed(folder, setbacks=None, **features):
    made = MadeUp()
    for kind, shapes in features.items():
        for shape in shapes:
            points = list(map(tuple, 100 * shapely.get_coordinates(in_degrees(shape))))
            if len(points) == 1:
                made.node(*points[0], **TAGS[kind])
            else:
                made.way(*points, **TAGS[kind])
    return read_osm_land(Extract(Source(made.write(folder / "a.osm"))), REGION, PROJECTION, Setbacks(**setbacks or {}))


def zones_and_notes(found, people=0, towns=(("Middle", 0, 0, 1),)):
    names, x, y, weight = zip(*towns, strict=True)
    notes = []
    zones = zones_of(found, REGION, notes)
    cities = Cities(x=x, y=y, weight=weight, names=names)
    residents = SimpleNamespace(cities=cities, inside=lambda region: people)
    findings = Findings(Outlines(), Region(REGION, PROJECTION, is_given=True), residents, True, found, None)
    checks = (extract.homes_against_the_people, extract.areas_against_their_members, extract.coast_against_itself)
    return zones, notes + [note for check in checks for note in check(findings)]


def warnings_of(found, **residents):
    """The first clause of each warning."""
    notes = zones_and_notes(found, **residents)[1]
    start = "warning: a.osm: "
    return [note.removeprefix(start).split(". ")[0].split(", so a site")[0] for note in notes if start in note]


@pytest.fixture(scope="module")
def one_home(tmp_path_factory):
    return surveyed(tmp_path_factory.mktemp("one-home"), homes=[HOME])


@pytest.mark.parametrize("setbacks", [DEFAULTS, OWN], ids=["defaults", "own"])
def test_each_rule_keeps_its_setback_on_both_sides_of_the_border_and_says_what_that_removes(tmp_path, setbacks):
    features = {
        rule: around_the_border(setback or 1, 0.3 + 0.2 * number, shift=0.3 * number)
        for number, (rule, setback) in enumerate(setbacks.items())
    }
    zones, notes = zones_and_notes(surveyed(tmp_path, setbacks, **features))
    assert notes[0] == "a.osm: land rules, © OpenStreetMap contributors (ODbL)"
    for (rule, setback), zone, note in zip(setbacks.items(), zones, notes[1:7], strict=True):
        assert_keeps_away(zone.geometry, features[rule], setback, excess=0.03)
        assert REGION.buffer(0.2).contains(zone.geometry)
        assert note.startswith(f"  {rule}: 15 features, with a setback of {setback:g} km, ")
        area = zone.geometry.intersection(REGION).area
        assert area_and_percentage(note) == pytest.approx((area, 100 * area / (40 * 36)), abs=0.051)


@pytest.mark.parametrize(
    "region", [shapely.Point(0, 0).buffer(17), shapely.Polygon([(-19, -17), (19, -1), (-19, 17), (0, 0)])]
)
def test_a_zone_reaches_every_corner_of_the_region(tmp_path, region):
    found = surveyed(tmp_path, military=[shapely.box(-22, -22, 22, 22)])
    (zone,) = zones_of(found, region, [])
    assert zone.geometry.contains_properly(region)


@pytest.mark.parametrize(("setbacks", "margin"), [(DEFAULTS, 8), (OWN, 12), (NO_RULES, 5)])
def test_features_are_read_up_to_5_km_beyond_the_largest_setback(tmp_path, setbacks, margin):
    found = surveyed(tmp_path, setbacks, homes=[shapely.Point(20 + margin + more, 0) for more in (-0.1, 0.1)])
    assert shapely.get_x(found.mapped.rules["homes"].features) == pytest.approx([19.9 + margin], abs=1e-4)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("hectares", "reach"), [(0, 0.5), (50, 0.899)])
def test_no_part_of_a_facility_comes_within_500_m_of_a_home_across_the_border(tmp_path, hectares, reach):
    extract = surveyed(tmp_path, homes=[shapely.Point(20.15, 0)]).extract.path
    (towns := tmp_path / "towns.csv").write_text("name,lon,lat,pop\nA,0.01,0.01,10\n")
    instance = semirep.read_places(towns, in_degrees(REGION), osm=extract, roads="none", site_hectares=hectares)
    sites = np.array([(20.15 - share * reach, 0) for share in (0.999, 1.03)])
    assert allowed(instance, *PROJECTION.to_degrees(sites)) == [False, True]


def test_a_dropped_rule_forbids_nothing_and_leaves_the_later_ones_in_force(tmp_path):
    found = surveyed(tmp_path, {"homes": None}, homes=[HOME], military=[shapely.box(2, 2, 11, 10)])
    zones, notes = zones_and_notes(found, people=1000, towns=[("Far", 15, 15, 1000)])
    assert [zone.name for zone in zones] == ["on military land"]
    nothing = "which removes 0.0 km² (0.0% of the region), so it has no effect"
    assert notes[1:] == [
        "  homes: no rule applied, as you asked",
        f"  water: 0 features, with a setback of 0.1 km, {nothing}",
        f"  airports: 0 features, with a setback of 3 km, {nothing}",
        f"  cemeteries: 0 features, with a setback of 0.1 km, {nothing}",
        f"  reserves: 0 features, with a setback of 0 km, {nothing}",
        "  military: 1 feature, with a setback of 0 km, which removes 72.0 km² (5.0% of the region)",
        "  the default setbacks are examples and not law: set your own in problem.setbacks_km",
    ]


@pytest.mark.parametrize(("setbacks", "is_said"), [(OWN, False), (OWN | {"water": 0.1}, True), (NO_RULES, False)])
def test_the_defaults_are_called_examples_only_while_one_is_in_use(tmp_path, setbacks, is_said):
    assert any("examples and not law" in note for note in zones_and_notes(surveyed(tmp_path, setbacks))[1]) == is_said


def test_the_sea_is_water_beside_the_lakes(tmp_path):
    lake, sea = shapely.box(0, 0, 2, 2), shapely.box(15, -30, 40, 30)
    found = surveyed(tmp_path, water=[lake], coast=[shapely.LineString([(15, -30), (15, 30)])])
    (zone,), notes = zones_and_notes(found)
    assert_keeps_away(zone.geometry, [lake, sea], 0.1, excess=0.03)
    assert [note.split(",")[0] for note in notes if "the sea" in note] == ["  water: 1 feature and the sea"]


@pytest.mark.parametrize("rule", asdict(Setbacks()))
def test_a_setback_lies_between_0_and_1000_km(rule):
    for fine in (None, 0, 1000):
        check_setbacks(Setbacks(**NO_RULES | {rule: fine}))
    for wrong in (-0.001, 1000.001):
        with pytest.raises(SemirepError, match=rf"problem\.setbacks_km\.{rule} must be"):
            check_setbacks(Setbacks(**NO_RULES | {rule: wrong}))


def test_over_20_people_to_a_building_in_the_region_are_warned_of(tmp_path):
    beyond = [shapely.Point(20.1, 0), shapely.Point(0, 18.1)]
    found = surveyed(tmp_path, homes=[HOME, shapely.Point(19.9, 0), *beyond], barns=[shapely.Point(5, 5)])
    assert warnings_of(found, people=59) == warnings_of(found, people=60) == []
    assert warnings_of(found, people=61) == ["it has only 3 buildings for 61 people in the region"]
    assert warnings_of(surveyed(tmp_path, homes=beyond), people=1) == ["it has no buildings in the region"]


@pytest.mark.parametrize(
    ("towns", "named"),
    [
        ([("A", -2.99, 0, 1000)], None),
        ([("A", -3.01, 0, 1000)], "A"),
        ([("A", 9, 9, 49), ("Home", 0, 0, 951)], None),
        ([("A", 9, 9, 50), ("Home", 0, 0, 950)], None),
        ([("A", 9, 9, 51), ("Home", 0, 0, 949)], "A"),
        ([("Abroad", 21, 0, 9000), ("Home", 0, 0, 10)], None),
        ([("Abroad", 21, 0, 9000), ("Home", 0, 0, 10), ("A", 9, 9, 10)], "A"),
        ([(f"T{people}", 9, people, people) for people in (2, 7, 1, 5, 3, 6, 4)], "T7, T6, T5, T4, T3 and 2 more"),
    ],
)
def test_towns_over_3_km_from_any_home_are_named_if_they_hold_over_a_twentieth_of_the_people(one_home, towns, named):
    assert warnings_of(one_home, towns=towns) == ([f"it shows no home near these towns: {named}"] if named else [])


@pytest.mark.parametrize(
    ("depths", "setback", "areas"),
    [([0.09], 0, None), ([0.11], 0, "1 area"), ([-1, 0.09, 0.11, 9], 1, "2 areas"), ([9], None, None)],
)
def test_a_cut_outline_is_warned_of_if_it_comes_over_100_m_into_the_region(one_home, depths, setback, areas):
    cut = [CutArea(shapely.LineString([(20 - depth, 0), (25, 0)]), ["reserves"], "", False) for depth in depths]
    rules = one_home.mapped.rules | {"reserves": replace(one_home.mapped.rules["reserves"], setback_km=setback)}
    found = replace(one_home, land=replace(one_home.land, cut=cut), mapped=replace(one_home.mapped, rules=rules))
    warning = f"reserves: the extract has only a part of the outline of {areas} in the region"
    assert warnings_of(found) == ([warning] if areas else [])


@pytest.mark.parametrize(("depth", "guessed"), [(0.05, None), (0.19, None), (0.21, "0.1"), (7.1, "7.0")])
def test_over_100_m_of_guessed_coast_well_inside_the_region_are_warned_of(one_home, depth, guessed):
    sea = one_home.sea._replace(guessed=shapely.LineString([(20 - depth, 0), (25, 0)]))
    said = [warning.split(":")[0] for warning in warnings_of(replace(one_home, sea=sea))]
    warning = f"its coastline has gaps, so {guessed} km of coast in the region had to be guessed"
    assert said == ([warning] if guessed else [])
