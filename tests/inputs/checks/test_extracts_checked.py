"""Extracts that end early, have lost parts, or count people twice or not at all."""

from pathlib import Path

import numpy as np
import pytest
import shapely

import semirep
from semirep.model.projection import Projection
from tests.inputs.checks.reading import CHECKS, broken_at, doubted, read, refusal, said, served, warned
from tests.inputs.osm.extracts import MadeUp

SHIRE = {"area": "Shire", "roads": "none"}
NORTH, MIDDLE = (10.1, 50.085), (10.1, 50.055)


def county(**tags):
    """A clean extract: a square of 20 by 20 with a town of 100 people, whose houses stand at (5, 5)."""
    made = MadeUp()
    made.relation(made.box(0, 0, 20, 20), type="boundary", boundary="administrative", name="Shire", **tags)
    made.node(5, 5, place="town", name="Aton", population="100")
    for house in range(1, 60):
        made.node(5 + house / 100, 5.1, building="yes")
    return made


def of(made, **settings):
    return read(osm=made.write(Path("made.osm")), **SHIRE | settings)


def share_allowed(instance):
    return instance.land.area / instance.region.area


@pytest.mark.parametrize("file", ["park_whole.osm", "island_reserve.osm", "school_and_farms.osm", "danger_area.osm"])
def test_a_clean_extract_draws_no_warning(file):
    assert not warned(read(osm=file, area="Shire"))


def test_no_site_lies_beyond_the_box():
    instance = read(osm="ends_early.osm", region="ends_early_region.geojson")
    lon, lat = Projection.parse(instance.crs).to_degrees(semirep.solve(instance, "exact").front.sites).T
    assert ((lon > 9.98) & (lon < 10.04) & (lat > 49.98) & (lat < 50.02)).all()
    assert "beyond the extract" in broken_at(instance, 10.1, 50)[0]
    assert "does not cover 90% of the region" in doubted(instance)  # 1 - (0.06 * 0.04) / (0.25 * 0.1)


def test_an_editor_s_file_keeps_its_boxes_and_a_stale_box_is_not_trusted():
    text = (CHECKS / "ends_early.osm").read_text("utf-8")
    second = '<bounds minlon="10.04" minlat="49.98" maxlon="10.1" maxlat="50.02"/><bounds '
    Path("two.osm").write_text(text.replace("<bounds ", second), "utf-8")
    instance = read(osm="two.osm", region="ends_early_region.geojson", roads="none")
    assert (bool(broken_at(instance, 10.07, 50)), bool(broken_at(instance, 10.11, 50))) == (False, True)
    Path("stale.osm").write_text(text.replace('minlon="9.98"', 'minlon="10.03"'), "utf-8")
    assert not broken_at(read(osm="stale.osm", region="ends_early_region.geojson", roads="none"), 10.11, 50)


def test_without_a_box_the_end_of_the_data_is_found():
    lines = (CHECKS / "ends_early.osm").read_text("utf-8").splitlines()
    Path("no_box.osm").write_text("\n".join(line for line in lines if "<bounds" not in line), "utf-8")
    assert "data seem to end inside" in doubted(read(osm="no_box.osm", region="ends_early_region.geojson"))


@pytest.mark.parametrize(("shown", "is_doubted"), [("all", False), ("all but the middle", False), ("one side", True)])
def test_a_file_cut_along_a_border_is_told_from_one_with_an_empty_middle(shown, is_doubted):
    made = county()
    for x, y in np.random.default_rng(0).uniform(-6, 26, (2500, 2)).tolist():
        if {"all": True, "all but the middle": np.hypot(x - 12, y - 12) > 6, "one side": x + y < 24}[shown]:
            made.node(x, y, building="barn")
    assert ("data seem to end" in doubted(of(made))) == is_doubted


def test_a_hole_is_never_the_area():
    whole, cut = (
        read(osm=file, buffer_km=0, setbacks_km={"homes": None}, **SHIRE)
        for file in ("park_whole.osm", "park_cut.osm.pbf")
    )
    assert share_allowed(whole) == pytest.approx(0.04, abs=0.001)
    assert (bool(broken_at(whole, *NORTH)), bool(broken_at(whole, *MIDDLE))) == (True, False)
    assert not broken_at(cut, *MIDDLE)
    assert "reserves: the extract has only a part of the outline of 1 area in the region (Park)" in doubted(cut)


def test_an_area_that_lacks_one_ring_keeps_the_others_with_their_holes():
    made = county()
    rings = made.box(10, 10, 16, 16), made.box(12, 12, 14, 14), made.box(2, 14, 4, 16)
    made.relation(*rings, 999, type="multipolygon", landuse="military")
    text = made.write(Path("made.osm")).read_text("utf-8")
    for hole in rings[1:]:
        text = text.replace(f'ref="{hole}" role="outer"', f'ref="{hole}" role="inner"')
    Path("made.osm").write_text(text, "utf-8")
    instance = read(osm="made.osm", **SHIRE)
    assert [bool(broken_at(instance, *at)) for at in ((0.11, 0.11), (0.13, 0.13), (0.03, 0.15))] == [True, False, False]
    assert "military" in doubted(instance)


def test_a_coast_or_a_moat_can_be_the_outline_of_an_area_too():
    instance = read(osm="island_reserve.osm", **SHIRE)
    assert "reserves: 1 feature, with a setback of 0 km, which removes 6.4 km²" in said(instance)
    made = county()
    made.box(10, 10, 16, 16, waterway="canal", landuse="military")
    (rule,) = broken_at(of(made), 0.13, 0.13)
    assert "military" in rule


def test_a_town_that_is_an_area_is_counted():
    assert served(read(osm="city_as_area.osm", **SHIRE)) == {"West": 100, "East": 100, "Areaton": 50_000}


def test_an_area_adds_only_the_people_who_have_no_node():
    made = county()
    made.box(4, 4, 6, 6, place="town", name="Aton", population="110")
    made.node(15, 15, place="village", name="Béton")
    made.relation(made.box(14, 14, 16, 16), type="multipolygon", place="village", name="Beton", population="70")
    made.node(15, 5, place="village", name="Ceton", population="90")
    made.box(14, 4, 16, 6, place="village", name="Parish of Ceton", population="95")
    assert served(of(made)) == {"Aton": 100, "Béton": 70, "Ceton": 90}


def test_far_suburbs_count_and_a_town_counts_once():
    instance = read(osm="suburbs.osm", area="Shire")
    assert served(instance) == {"Aton": 300, "Beton": 50, "Eastend": 650}
    assert "the people who were read: 1,000 are served; 5,000 beyond the border only object" in instance.notes
    assert "counted once, though mapped twice: Beton" in said(instance)
    assert "boundary Shire" not in warned(instance)


def test_a_suburb_is_part_of_its_town_and_a_quarter_of_its_suburb():
    made = county()
    made.node(6, 5, place="suburb", name="Near", population="60")
    made.node(15, 15, place="suburb", name="Far", population="80")
    made.node(15, 16, place="quarter", name="Part of Far", population="30")
    made.node(-0.5, 10, place="city", name="Abroad", population="1000")
    made.node(0.5, 10, place="neighbourhood", name="Spill", population="200")
    made.node(18, 2, place="village", name="Aton", population="10")
    instance = of(made)
    assert list(zip(instance.cities.names, instance.cities.weight, instance.cities.served, strict=True)) == [
        ("Aton", 100, True),
        ("Aton", 10, True),
        ("Far", 80, True),
        ("Spill", 200, True),
        ("Abroad", 800, False),
    ]


@pytest.mark.parametrize(("stated", "doubt"), [("125", "missing"), ("110", None), ("70", "counted twice"), ("?", None)])
def test_the_served_are_compared_with_the_boundary_s_population(stated, doubt):
    found = doubted(of(county(population=stated)))
    assert doubt in found if doubt else not found


def test_two_versions_of_an_object_are_refused():
    assert "two versions of node 5" in refusal(osm="two_versions.osm.pbf", area="Shire")


@pytest.mark.parametrize(
    ("tags", "rule"),
    [
        ({"amenity": "school"}, "a home"),
        ({"tourism": "camp_site"}, "a home"),
        ({"place": "farm"}, "a home"),
        ({"military": "danger_area"}, "military"),
        ({"military": "ammunition"}, "military"),
        ({"aeroway": "airstrip"}, "an airport"),
        ({"aeroway": "heliport"}, "an airport"),
        ({"amenity": "parking"}, None),
        ({"place": "locality"}, None),
        ({"military": "no"}, None),
    ],
)
def test_land_is_forbidden_under_its_other_tags(tags, rule):
    made = county()
    made.box(12, 12, 16, 16, **tags)
    broken = "".join(broken_at(of(made), 0.14, 0.14))
    assert rule in broken if rule else not broken


def test_the_given_files_with_other_tags():
    assert all(broken_at(read(osm=file, **SHIRE), *NORTH) for file in ("danger_area.osm", "airstrip.osm"))
    homes = read(osm="school_and_farms.osm", area="Shire").context.mapped_land.rules["homes"].features
    assert (len(homes), (shapely.get_dimensions(homes) == 0).sum()) == (63, 2)


@pytest.mark.parametrize(
    ("file", "transport"), [("jersey_barrier", 2810), ("chain", 2810), ("low_bar", 2810), ("rising_bollard", 1170)]
)
def test_a_barrier_s_own_tags_decide_and_otherwise_its_kind(file, transport):
    instance = read(osm=f"road_{file}.osm", area="Shire", sites="roadside_site.csv")
    assert semirep.solve(instance, "exact").front.transport[0] == pytest.approx(transport, abs=5)


def test_the_gaps_in_a_network_are_one_line():
    made = county()
    for y in (5, 9, 13, 17):
        made.way((0, y), (19, y), highway="primary")
        made.node(12, y + 0.1, place="village", name=f"V{y}", population="10")
    (line,) = [note for note in of(made, roads=None).notes if "gap" in note]
    assert line.startswith("warning: made.osm: assumed straight roads across 3 gaps")


def test_with_no_populations_the_refusal_has_whole_commands():
    made = county()
    made.nodes[5, 5][1].pop("population")
    message = refusal(osm=made.write(Path("my county.osm")), area="Shire")
    start = """python -m semirep problem=places "problem.osm='my county.osm'" problem.area=Shire"""
    assert f"{start} problem.towns=none problem.population=grid.tif algorithm=exact" in message
    assert f"{start} problem.towns=towns.csv algorithm=exact" in message
    assert "WorldPop" in message
