"""One OpenStreetMap extract as the land rules, the region, the towns and the roads."""

import numpy as np
import pandas as pd
import pytest
import shapely

import semirep
from semirep import SemirepError, limits
from semirep.inputs.maps.setbacks import land_near
from semirep.inputs.osm.sea import sea_within
from semirep.model.broken_rules import forbidden_by
from semirep.model.projection import Projection
from semirep.outputs.text.surroundings import how_to_apply_the_rules, nearby_columns
from tests.inputs.osm.extracts import SETBACKS_M, MadeUp, plain_breaches, shire
from tests.jobs import job
from tests.shells import advice_in
from tests.support import cli, rows_of, write_geojson

NEAR = ["problem.repulsion.half_km=2", "problem.repulsion.fade_km=4", "problem.buffer_km=0.5"]
SHIRE = ["problem=places", "problem.osm=shire.osm", "problem.area=Shire", *NEAR]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def extract(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shire().write(tmp_path / "shire.osm")


def rules_at(instance, x, y):
    return forbidden_by(instance, *Projection.parse(instance.crs).to_km(np.array([[x, y]]) / 100)[0])


def test_each_rule_forbids_its_own_land_and_names_itself():
    instance = job(*SHIRE, "problem.roads=none").instance
    expected = {
        (8.4, 9.5): "within 0.5 km of a home",
        (7.4, 18): "within 0.5 km of a home",
        (1.5, 1.5): "within 0.1 km of water",
        (10, 14.08): "within 0.1 km of water",
        (19.95, 8): "within 0.1 km of water",
        (16, 15.5): "within 3 km of an airport",
        (15.05, 2): "within 0.1 km of a cemetery",
        (17, 2): "in a nature reserve",
        (7, 2): "on military land",
    }
    assert {place: rules_at(instance, *place) for place in expected} == {
        place: [f"protected: {rule}"] for place, rule in expected.items()
    }
    # Beyond a setback, beside a barn, on an island in the lake and on one in the sea.
    for place in ((8.48, 9.5), (12.05, 9.5), (3, 3.2), (22.5, 4.5), (18.01, 2), (16, 15.2)):
        assert rules_at(instance, *place) == []
    assert rules_at(instance, 23, 12)[0] == "outside the region"


def test_what_was_found_is_said():
    made = job(*SHIRE, "problem.setbacks_km.airports=null", "problem.setbacks_km.reserves=1")
    said = "\n".join(made.notes)
    assert made.instance.cities.names == ("=West <b>", "East", "Abroad")
    assert (made.instance.name, made.instance.cities.demand.tolist()) == ("Shire", [1200, 400, 0])
    assert made.instance.region.area == pytest.approx(401 * 1.1132 * 1.1057, rel=1e-3)
    assert "military: 1 feature, with a setback of 0 km, which removes 4.9 km² (1.0% of the region)" in said
    assert (
        "reserves: 1 feature, with a setback of 1 km, which removes 17.1 km²" in said
    )  # 4.92 + 8.88 + π, a little more
    for words in (
        "airports: no rule",
        "examples and not law",
        "1 place with no population figure (Nameless)",
        "only 2 buildings for 1,600 people",
    ):
        assert words in said


@pytest.mark.parametrize("settings", [{}, {"roads": "none"}, {"facilities": 2, "spacing_km": 0.2}])
def test_no_site_of_a_front_breaks_a_rule(extract, settings):
    instance = semirep.read_places(osm=extract, area="gau", buffer_km=0, **settings)
    sites = semirep.solve(instance, "exact", points=None).front.sites.reshape(-1, 2)
    lonlat = Projection.parse(instance.crs).to_degrees(sites)
    assert plain_breaches(extract, lonlat) == dict.fromkeys(SETBACKS_M, 0)
    assert plain_breaches(extract, np.array([[0.08, 0.095], [0.17, 0.02]]))["homes"] == 1  # the check can fail


@pytest.mark.slow
@pytest.mark.parametrize(
    ("place", "area"), [("liechtenstein", "Liechtenstein"), ("andorra", "Andorra"), ("malta", "Malta:2")]
)
def test_no_site_in_a_real_extract_breaks_a_rule(shared, place, area):
    path = shared(f"places/{place}/roads.osm.pbf")
    instance = semirep.read_places(osm=path, area=area, buffer_km=0)
    on_borders = shapely.get_coordinates(instance.land)
    sites = np.vstack([instance.problem.lookup.sites, on_borders])
    assert plain_breaches(path, Projection.parse(instance.crs).to_degrees(sites)) == dict.fromkeys(SETBACKS_M, 0)
    assert instance.cities.demand.sum() == {"liechtenstein": 38_195, "andorra": 36_881, "malta": 422_429}[place]


@pytest.mark.parametrize("setback", [0.05, 0.5])
def test_a_setback_covers_all_that_it_must_and_little_more(setback):
    rng = np.random.default_rng(0)
    corners = rng.normal(0, 0.7, (300, 2))
    features = shapely.box(*corners.T, *(corners + rng.uniform(0.005, 0.3, (300, 2)) ** 2).T)
    zone, points = land_near(features, setback, shapely.box(-9, -9, 9, 9)), rng.uniform(-3, 3, (20_000, 2))
    on_edge = shapely.points(shapely.get_coordinates(zone.segmentize(setback / 50)))
    distances = shapely.STRtree(features).query_nearest(on_edge, return_distance=True)[1]
    assert setback <= distances.min() <= distances.max() <= 1.03 * setback
    near = shapely.STRtree(features).query(shapely.points(points), "dwithin", setback)[0]
    assert shapely.contains_xy(zone, points[near]).all()


@pytest.mark.parametrize(
    ("lines", "area"),
    [
        ([[(6, -1), (6, 11)]], 40),
        ([[(6, 11), (6, -1)]], 60),
        ([[(6, 1), (6, 9)]], 40),  # it stops short of both edges
        ([[(6, -1), (6, 4)], [(6, 4.5), (6, 11)]], 40),  # it has a gap
        ([[(2, 2), (4, 2), (4, 4), (2, 4), (2, 2)]], 96),
        ([], 0),
    ],
)
def test_the_sea_lies_to_the_right_of_the_coast(lines, area):
    coast = np.array([shapely.LineString(line) for line in lines], dtype=object)
    assert sea_within(shapely.box(0, 0, 10, 10), coast).area.area == pytest.approx(area)


def test_the_report_and_the_files_say_what_is_near(tmp_path):
    (tmp_path / "mine.csv").write_text("name,lon,lat\nField,0.09,0.0951\nCamp,0.07,0.02\n")
    keys = ["algorithm=exact", "tracking=none", "candidates.path=mine.csv", "stability.scales=[2]", "hydra.run.dir=job"]
    said = cli(tmp_path, *SHIRE, *keys, "problem.spacing_km=0.2").stdout
    assert "Camp: forbidden (protected: on military land)" in said
    assert "No protected land" not in said
    field = rows_of(tmp_path / "job" / "candidates.csv")[0]
    distances = [float(field[f"{thing}_distance"]) for thing in ("home", "water", "road")]
    assert distances == pytest.approx([0.99 * 1.1132, 4.49 * 1.1057, 0.49 * 1.1057], rel=1e-3)
    assert "people_within_1km" not in field
    assert min(float(row["home_distance"] or 9) for row in rows_of(tmp_path / "job" / "shortlist.csv")) >= 0.5
    page = (tmp_path / "job" / "report.html").read_text("utf-8")
    assert ("Nearest home" in page, "=West <b>" in page, "examples and not law" in page) == (True, False, True)
    (tmp_path / "shire.osm").unlink()
    cli(tmp_path, "--config-path", "job/.hydra", "hydra.run.dir=again", "stability.scales=[]")
    assert rows_of(tmp_path / "again" / "front.csv") == rows_of(tmp_path / "job" / "front.csv")


def test_the_border_is_warned_of_but_not_the_coast_nor_where_neighbours_are_counted():
    instance = job(*SHIRE).instance
    places = Projection.parse(instance.crs).to_km(np.array([[0.2, 0.1], [0, 0.1], [0.1, 0.2]]))
    assert (shapely.distance(instance.context.uncounted_border, shapely.points(places)) > 3).tolist() == [
        True,
        True,
        False,
    ]


@pytest.mark.slow
def test_an_extract_given_only_for_its_roads_changes_no_site_but_warns(tmp_path):
    (tmp_path / "towns.csv").write_text("name,lon,lat,pop\nA,0.073,0.18,9000\nB,0.14,0.1,400\n")
    write_geojson(tmp_path / "region.geojson", shapely.box(0, 0, 0.2, 0.2))
    keys = ["problem=places", "problem.towns=towns.csv", "problem.region=region.geojson", "problem.roads=shire.osm"]
    keys += ["problem.buffer_km=0", "problem.spacing_km=0.2", "algorithm=exact", "tracking=none", "stability.scales=[]"]
    said = cli(tmp_path, *keys, "hydra.run.dir=job").stdout
    assert "0 protected zones" in said
    assert "warning: A lies " in said
    assert "m from a home (setback 500 m)" in rows_of(tmp_path / "job" / "shortlist.csv")[0]["would_break"]
    assert "m from a home (setback 500 m)" in (tmp_path / "job" / "report.html").read_text("utf-8")
    assert "warning: cheapest" in cli(tmp_path, *keys, "report=false").stdout
    (advice,) = (each for each in advice_in(said) if "osm" in each)
    assert "would_break" not in cli(tmp_path, *keys, advice, "hydra.run.dir=ruled").stdout
    assert float(rows_of(tmp_path / "ruled" / "shortlist.csv")[0]["home_distance"]) >= 0.5


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ("problem.area=null", r"must name the region. Its whole boundaries are Shire \(level 6\), Twin \(level 8\)"),
        ("problem.area=Mordor", "no boundary called 'Mordor'.*as in problem.area=Shire"),
        ("problem.area=twin", "2 boundaries are called 'twin'.*problem.area=Twin:8 .*problem.area=Twin:9"),
        ("problem.area=Empire", "'Empire' is cut by the extract's edge: use a larger extract"),
        ("problem.region=r.geojson", "both set the region"),
        ("problem.osm=null", "apply only with problem.osm"),
        ("problem.osm=towns.csv", "not an OpenStreetMap extract"),
        ("problem.setbacks_km.homes=-1", "problem.setbacks_km.homes must be at least 0"),
        ("problem.towns=none", "problem.towns must be given"),
        ("problem.columns.name=x", "describe problem.towns"),
        (
            "problem.setbacks_km.airports=99",
            r"remove the most: protected land \(within 99 km of an airport\) 100%.*setbacks_km",
        ),
        ("problem.buffer_km=40", r"remove the most: the buffers around the towns \(problem.buffer_km\) 100%"),
        ("problem.buffer_km=40 problem.roads=none", r"remove the most: the buffers around the towns"),
    ],
)
def test_bad_input_gets_the_cause_and_the_remedy(overrides, cause):
    with pytest.raises(SemirepError, match=cause):
        semirep.solve(job(*SHIRE, *overrides.split()).instance, "exact")


@pytest.mark.parametrize("area", ["Twin:9", "relation/3"])
def test_a_boundary_is_chosen_by_its_level_or_its_id(extract, area):
    cities = semirep.read_places(osm=extract, area=area).cities
    assert (cities.names[0], cities.served.sum()) == ("East", 1)


def test_what_an_extract_lacks_is_warned_of(tmp_path):
    made = MadeUp()
    made.node(1, 1, place="town", name="Known", population="50")
    made.node(2, 2, place="village", name="Unknown", population="many")
    made.box(0, 0, 9, 9, boundary="administrative", name="Plot")
    made.way((5, 5), (6, 5), 9999, (5, 6), (5, 5), natural="water")
    made.way((8, 3), (8, 6), natural="coastline")
    said = "\n".join(semirep.read_places(osm=made.write(tmp_path / "a.osm"), area="Plot", roads="none").notes)
    for words in ("1 of its 2 places in the region have no population", "it has no buildings", "outline of 1 area"):
        assert words in said
    with pytest.raises(SemirepError, match=r"no road that a lorry may take.*problem.roads=none"):
        semirep.read_places(osm=tmp_path / "a.osm", area="Plot")


def test_the_limit_of_features(monkeypatch):
    monkeypatch.setattr(limits, "OSM_FEATURES", 3)
    with pytest.raises(SemirepError, match="than the limit of 3: choose a smaller region"):
        job(*SHIRE)


@pytest.mark.parametrize(("bulge", "land"), [(-0.4, 16.96), (0.4, 15.04)])
def test_a_short_piece_of_coast_is_neither_an_island_nor_a_lake(bulge, land):
    region, coast = shapely.box(0, -3, 4, 4), shapely.LineString([(-0.5, 0), (2, bulge), (4.5, 0)])
    sea = sea_within(region.buffer(8, join_style="mitre"), np.array([coast]), region).area
    assert region.difference(sea).area == pytest.approx(land)


@pytest.mark.parametrize("seed", range(12))
def test_the_sea_in_a_region_does_not_depend_on_where_the_extract_ends(seed):
    rng = np.random.default_rng(seed)
    island = shapely.orient_polygons(shapely.union_all(shapely.buffer(shapely.points(rng.uniform(0, 12, (60, 2))), 1)))
    region = shapely.Point(rng.uniform(0, 12, 2)).buffer(2).envelope
    coast = shapely.clip_by_rect(island.boundary, *region.buffer(0.5).bounds)
    sea = sea_within(region.buffer(8, join_style="mitre"), np.array([coast]), region).area
    assert region.intersection(sea).symmetric_difference(region.difference(island)).area < 1e-6


def test_an_inland_region_is_land_even_where_the_far_bank_of_an_inlet_has_a_nearer_vertex():
    region = shapely.Point(-2, 2).buffer(1.5)
    coast = shapely.LineString([(-20, -3), (-0.5, -3), (0, 0), (0.05, -0.3), (0.5, -3), (6, -3)])
    sea = sea_within(region.envelope.buffer(8, join_style="mitre"), np.array([coast]), region).area
    assert not sea.intersects(region)


def test_a_larger_boundary_of_the_same_name_is_warned_of(tmp_path):
    made, area = shire(), {"type": "boundary", "boundary": "administrative", "admin_level": "10"}
    for name in ("Empire", "Gau"):
        made.relation(made.box(1, 6, 7, 14), **area, name=name)
    path = made.write(tmp_path / "a.osm")

    def said(name):
        return "\n".join(semirep.read_places(osm=path, area=name, roads="none").notes)

    assert "level 2 has that name too. If you meant the larger one, use an extract that" in said("Empire")
    assert "the larger one, use problem.area=Shire" in said("Gau")
    assert "the boundary Shire (level 6" in said("Gau:6")


def test_a_city_with_no_population_is_always_warned_of_and_named_first(tmp_path):
    made = shire()
    for number in range(6):
        made.node(10 + number, 6, place="village", name=f"V{number}", population="10")
    made.node(15, 15, place="city", name="Capital")
    notes = semirep.read_places(osm=made.write(tmp_path / "a.osm"), area="Shire", roads="none").notes
    assert any(note.startswith("warning") and "(Capital, Nameless)" in note for note in notes)


def test_an_extract_of_part_of_the_region_is_warned_of(extract):
    towns = pd.DataFrame({"name": ["Near", "Far"], "lon": [0.08, -0.2], "lat": [0.1, 0.1], "pop": [10, 10]})
    notes = semirep.read_places(towns, shapely.box(-0.3, 0, 0.2, 0.2), osm=extract, roads="none").notes
    assert any("it shows no home near these towns: Far." in note for note in notes)


def test_an_extract_of_roads_alone_gives_no_all_clear_and_its_advice_works(tmp_path):
    made = MadeUp()
    made.way((0, 2), (4, 2), highway="primary")
    made.write(tmp_path / "roads.osm")
    (tmp_path / "towns.csv").write_text("name,lon,lat,pop\nA,0.01,0.02,9000\nB,0.03,0.02,400\n")
    keys = ["problem=places", "problem.towns=towns.csv", "problem.roads=roads.osm", "problem.buffer_km=0"]
    instance = job(*keys).instance
    assert any("shows no homes" in note for note in instance.notes)
    assert "home_distance" not in nearby_columns(instance, 0, 0)
    advice = how_to_apply_the_rules(instance).partition("add ")[2].split()
    assert job(*keys, *advice).instance.context.mapped_land.is_applied


def test_features_far_from_the_region_do_not_count_against_the_limit(tmp_path, monkeypatch):
    made = shire()
    for number in range(30):
        made.way((200 + number, 200), (200 + number, 201), waterway="stream")
    monkeypatch.setattr(limits, "OSM_FEATURES", 20)
    assert semirep.read_places(osm=made.write(tmp_path / "a.osm"), area="Shire", roads="none").protected


def test_two_holes_side_by_side_stay_holes(tmp_path):
    made = MadeUp()
    made.node(1, 1, place="town", name="A", population="10")
    rings = made.box(0, 0, 10, 10), made.box(0, 0, 10, 10), made.box(4, 4, 6, 8), made.box(6, 4, 8, 8)
    made.relation(*rings, type="boundary", boundary="administrative", name="Ring")
    region = semirep.read_places(osm=made.write(tmp_path / "a.osm"), area="Ring", roads="none").region
    assert region.area / region.envelope.area == pytest.approx(0.84, abs=0.001)
