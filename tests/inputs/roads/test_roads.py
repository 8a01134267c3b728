from dataclasses import replace
from itertools import combinations_with_replacement, pairwise

import numpy as np
import pytest
import shapely

import semirep
from semirep import Facility, SemirepError, limits
from semirep.inputs.files.source import Source
from semirep.inputs.osm.extract import Extract
from semirep.inputs.osm.roads import read_osm
from semirep.inputs.roads.connecting import pieces_of
from semirep.inputs.roads.line_layers import read_line_layer
from semirep.model.broken_rules import forbidden_by
from semirep.model.front import nondominated
from semirep.model.projection import Projection
from semirep.model.roads.nearest import index_segments, nearest_segments
from semirep.model.roads.network import Roads
from tests.inputs.roads.networks import osm, plain_distances, valley
from tests.jobs import job
from tests.solvers.exact.plans.test_plans import epsilon_against
from tests.solvers.test_algorithms import SOLVERS
from tests.support import cli, load, plain_allowed, plain_objectives, rows_of, write_geojson

DEGREE = 111.32


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return job(*valley(tmp_path_factory.mktemp("valley")))


def plain_values(instance, plans):
    towns, roads = instance.city_discs[:, :2], instance.roads
    values = plain_objectives(replace(instance, roads=None), plans.reshape(len(plans), -1))
    for row, plan in zip(values, plans, strict=True):
        journeys = [plain_distances(roads, site, towns) for site in (*plan, *instance.existing_sites)]
        row[0] = np.min(journeys, axis=0) @ instance.cities.demand
    return values


def test_what_was_read_is_said_and_the_way_round_is_taken(made):
    said = "\n".join(made.notes)
    assert "roads.geojson: 44.4 km of road in 3 pieces" in said
    assert all(
        words in said
        for words in (
            "1 disconnected road fragment (0.1 km",
            "gap of 5.57 km near East",
            "Ridge (5.5 km)",
            "grid with a spacing of 250 m",
        )
    )
    west = made.instance.city_discs[:1, :2]
    assert made.instance.journeys(west)[0, 1] == pytest.approx(0.1 * DEGREE + 0.2 * 110.57, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_nearest_segment_agrees_with_shapely(seed):
    rng = np.random.default_rng(seed)
    starts = rng.normal(0, 3, (300, 2))
    ends, points = np.hstack([starts, starts + rng.normal(0, 0.3, (300, 2)) ** 3]), rng.normal(0, 9, (500, 2))
    expected = shapely.distance(shapely.multilinestrings(ends.reshape(-1, 2, 2)), shapely.points(points))
    assert nearest_segments(index_segments(ends), points).distance == pytest.approx(expected)
    assert ((nearest_segments(index_segments(ends), points, 2.0).segment >= 0) == (expected <= 2)).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "engine", "facilities"),
    [
        (*solver, count)
        for solver in (*SOLVERS, ("exact", "platypus"))
        for count in (1, 2)
        if (solver[0], count) != ("grid", 2)
    ],
)
def test_every_algorithm_returns_lattice_sites_valued_by_road(made, algorithm, engine, facilities):
    instance = replace(made.instance, facilities=facilities, existing=[Facility(-9.0, -3.0)])
    front = semirep.solve(
        instance, algorithm, engine=engine, evaluations=None if algorithm == "exact" else 600
    ).front.thinned(8)
    assert (front.sites % 0.25 == 0).all()
    assert plain_allowed(instance, front.plans.reshape(-1, 2)).all()
    assert instance.allows(front.plans).all()
    np.testing.assert_allclose(front.values, plain_values(instance, front.plans), rtol=1e-6)
    np.testing.assert_allclose(front.values, instance.evaluate(front.plans), rtol=1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_skipping_the_bends_changes_no_distance(seed):
    """A ring, and on it some winding roads that come back, end blindly or repeat a stretch."""
    rng = np.random.default_rng(seed)
    segments, nodes = [(node, (node + 1) % 12) for node in range(12)], 12
    for _ in range(seed):
        way = [rng.integers(nodes), *range(nodes, nodes + 4), *rng.integers(nodes, size=rng.integers(2))]
        segments, nodes = [*segments, *pairwise(way), segments[seed]], nodes + 4
    segments = rng.permuted(rng.permutation(segments), axis=1)
    joinable = np.isin(np.arange(len(segments)), np.unique(np.sort(segments), axis=0, return_index=True)[1])
    roads = Roads(rng.uniform(0, 9, (nodes, 2)), segments, joinable, 1, 1)
    middles = roads.nodes[segments].transpose(0, 2, 1) @ (0.3, 0.7)
    expected = [plain_distances(roads, site, middles) for site in middles[:5]]
    assert roads.between(middles[:5], middles) == pytest.approx(np.array(expected), rel=1e-6, abs=1e-9)


def test_the_proof_holds_against_all_pairs_of_the_lattice(made):
    instance = replace(made.instance, facilities=2, roads=replace(made.instance.roads, spacing=0.7))
    sites = instance.problem.lookup.sites
    values = instance.evaluate(sites[np.array(list(combinations_with_replacement(range(len(sites)), 2)))])
    result = semirep.solve(instance, "exact", points=None)
    assert epsilon_against(instance, result.front, values[nondominated(values)]) <= min(result.proved_epsilon, 0.003)


def test_a_proposed_site_is_valued_where_it_stands_and_told_of_the_road(made):
    instance, site = made.instance, np.array([[[-1.03, 1.07]]])
    np.testing.assert_allclose(instance.evaluate(site), plain_values(instance, site), rtol=1e-6)
    assert "km from a road, where 1 km is allowed" in forbidden_by(instance, -1.03, 1.07)[0]


def test_a_run_by_road_is_solved_again_from_its_folder(tmp_path):
    said = cli(tmp_path, *valley(tmp_path), "algorithm=exact", "tracking=none", "hydra.run.dir=one").stdout
    (tmp_path / "roads.geojson").unlink()
    cli(
        tmp_path,
        "problem=file",
        "problem.path=one/instance.json",
        "algorithm=exact",
        "tracking=none",
        "hydra.run.dir=two",
    )
    assert rows_of(tmp_path / "one" / "front.csv") == rows_of(tmp_path / "two" / "front.csv")
    assert (
        load(tmp_path / "one" / "run.json")["instance"]["hash"]
        == load(tmp_path / "two" / "run.json")["instance"]["hash"]
    )
    assert (
        "no other allowed site on a grid of 250 m beside the roads is better on both counts by more than 0.01%" in said
    )
    assert "For every allowed site on a grid of 250 m" in (tmp_path / "one" / "report.html").read_text("utf-8")


def test_the_rules_of_openstreetmap(tmp_path):
    nodes = {ref: (ref / 100, 0) for ref in range(1, 12) if ref != 9}
    ways = [
        ([1, 2], {"highway": "primary_link"}),
        ([2, 3], {"highway": "motorway"}),
        ([3, 4], {"highway": "residential", "bridge": "viaduct"}),
        ([4, 5], {"highway": "tertiary", "access": "no", "motorcar": "yes", "tunnel": "no"}),
        ([5, 6], {"highway": "tertiary", "access": "yes", "vehicle": "private"}),
        ([6, 7], {"highway": "track"}),
        ([7, 8, 9, 10, 11], {"highway": "unclassified"}),
    ]
    lines = read_osm(Extract(Source(osm(tmp_path / "R.OSM", nodes, ways))))
    found = zip((lines.lonlat[lines.segments, 0] * 100).round().tolist(), lines.joinable.tolist(), strict=True)
    assert list(found) == [
        ([1, 2], True),
        ([2, 3], False),
        ([3, 4], False),
        ([4, 5], True),
        ([7, 8], True),
        ([10, 11], True),
    ]
    assert lines.notes == ["ignored 1 road closed to vehicles", "cut 1 road where points are missing from the extract"]


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ("problem.roads=far.geojson", "none of its roads is in the region"),
        ("problem.roads=region.geojson", "holds no lines"),
        ("problem.roads=paths.osm", "no road that a lorry may take"),
        ("problem.roads=cut.osm", "damaged or cut off"),
        ("problem.roads=cut.osm.pbf", "damaged or cut off"),
        ("problem.roads=null", "applies only with problem.roads"),
        ("problem.access_km=0", "problem.access_km must be above 0"),
        ("problem.access_km=1e-9", "raise problem.access_km"),
        ("problem.spacing_km=0.001", r"the limit is 16,000,000: set problem.spacing_km=0.005\d or more"),
    ],
)
def test_bad_roads_are_refused_with_the_remedy(tmp_path, monkeypatch, overrides, cause):
    monkeypatch.chdir(tmp_path)
    write_geojson(tmp_path / "far.geojson", shapely.LineString([(20, 20), (21, 21)]))
    text = osm(tmp_path / "paths.osm", {1: (1, 0), 2: (1, 1)}, [([1, 2], {"highway": "path"})]).read_bytes()
    (tmp_path / "cut.osm").write_bytes(text[:-20])
    (tmp_path / "cut.osm.pbf").write_bytes(b"\0\0\0\x0d\x0a\x09OSMHeader\x18\x7f")
    with pytest.raises(SemirepError, match=cause):
        semirep.solve(job(*valley(tmp_path), overrides).instance, "exact")


@pytest.mark.parametrize(("limit", "cause"), [("ROAD_NODES", "road nodes"), ("ROAD_DISTANCES", "distances from sites")])
def test_the_limits(tmp_path, monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 4)
    with pytest.raises(SemirepError, match=cause):
        semirep.solve(job(*valley(tmp_path)).instance, "exact")


def real(shared, place, *overrides):
    files = {"towns": "csv", "region": "geojson", "protected": "geojson", "roads": "osm.pbf"}
    paths = [f"problem.{key}={shared(f'places/{place}/{key}.{kind}')}" for key, kind in files.items()]
    near = ["problem.repulsion.half_km=2", "problem.repulsion.fade_km=4", "problem.buffer_km=0.5"]
    return job("problem=places", *paths, *near, *overrides).instance


def test_andorra_by_road_matches_the_known_front(shared):
    instance = real(shared, "andorra", "problem.lorry.tonnes=null", "problem.lorry.height_m=null")
    known = np.loadtxt(shared("places/andorra/by_road.front.csv"), delimiter=",", skiprows=1)
    sites = Projection.parse(instance.crs).to_km(known[:, :2])
    assert instance.evaluate(sites) == pytest.approx(known[:, 2:], rel=0.005)
    front = semirep.solve(instance, "exact", points=None).front
    assert semirep.measure(front, semirep.Front(sites, known[:, 2:]))["epsilon"] <= 0.01


@pytest.mark.slow
def test_gozo_is_served_and_may_hold_a_site(shared):
    instance = real(shared, "malta", "problem.spacing_km=0.2")
    sites = instance.problem.lookup.sites
    on_gozo = sites[Projection.parse(instance.crs).to_degrees(sites)[:, 1] > 36.03]
    assert len(on_gozo) > 500
    expected = plain_distances(instance.roads, on_gozo[0], instance.city_discs[:, :2])
    assert instance.journeys(on_gozo[:1])[0] == pytest.approx(expected, rel=1e-5)


def test_real_files_with_traps(shared):
    lines = read_line_layer(Source(shared("roads/roads_33S.shp")))
    lengths = pieces_of(Projection.around(lines.lonlat).to_km(lines.lonlat), lines.segments)[1]
    assert (len(lengths), lengths.sum()) == (7, pytest.approx(659.7, rel=0.005))
    assert "where points are missing from the extract" in "".join(
        read_osm(Extract(Source(shared("roads/clipped.osm.pbf")))).notes
    )
