"""Population grids: how they are read, and what they do to the model."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import semirep
from semirep import Facility, Norm, Population, PowerCurve, SemirepError, TableCurve, limits
from semirep.inputs.places.population import merged
from semirep.model.projection import Projection
from semirep.solvers.exact.planes import Box, lower_planes
from tests.inputs.files import raster
from tests.jobs import job
from tests.solvers.exact.plans.test_plans import best_of_all_pairs, epsilon_against
from tests.solvers.exact.test_exact import BASE, assert_certified
from tests.solvers.test_algorithms import SOLVERS
from tests.support import assert_sound, cli, load, plain_objectives, rows_of, square, write_geojson

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
NEAR = {"repulsion": {"half_km": 2, "fade_km": 4}, "buffer_km": 0.5}
REGION = shapely.box(10, 50, 10.2, 50.2)
TOWNS = pd.DataFrame({"name": ["West", "East"], "lon": [10.035, 10.165], "lat": [50.105, 50.105], "pop": [900, 300]})


def scattered(seed, cells=150):
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(-25, 35, (2, cells)) * rng.choice([0.3, 1], cells)
    return Population(x=x, y=y, people=rng.uniform(0, 1, cells) ** 3)


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Cells of 0.01° from 9.9° E and 50.3° N: both towns, a village that their table lacks, and a town abroad."""
    monkeypatch.chdir(tmp_path)
    values = np.zeros((40, 40), "float32")
    values[19, 13], values[19, 26], values[19, 20], values[19, 8], values[0, :3] = 900, 300, 100, 5000, -1
    raster(tmp_path / "grid.tif", values, corner=(9.9, 50.3), cell=0.01)
    TOWNS.to_csv("towns.csv", index=False)
    write_geojson(tmp_path / "region.geojson", REGION)
    return values


def test_the_cells_object_and_the_towns_only_send():
    instance = replace(square(x=[0], y=[0], weight=7), population=Population(x=[3, 90], y=[3, 0], people=[100, 5]))
    assert instance.evaluate([3, 4]).tolist() == [pytest.approx([35, 50])]


@settings(max_examples=100)
@given(st.integers(0, 10**6), st.sampled_from([None, TableCurve([[0, 1], [1, 0.6], [4, 0]])]))
def test_values_and_planes_agree_with_a_plain_sum(seed, curve):
    rng, norm = np.random.default_rng(seed), Norm("l2b", *np.random.default_rng(seed).uniform(0.3, 3, 2))
    instance = replace(BASE, population=scattered(seed), curve=curve, norm=norm, existing=[Facility(3, 3)] * (seed % 2))
    centre, half = rng.uniform(0, 10, 2), 10 ** rng.uniform(-4, 0.7) * np.array([1, 0.6])
    steps = np.vstack([rng.uniform(-1, 1, (50, 2)), [(1, 1), (1, -1), (-1, 1), (-1, -1)]]) * half
    values = plain_objectives(instance, centre + steps)
    np.testing.assert_allclose(instance.evaluate(centre + steps), values, rtol=1e-10, atol=1e-16)
    planes = np.array(lower_planes(instance.residents.arrays, instance.arrays.cities, Box(*centre, *half), True))
    assert (planes[:, 0] + steps @ planes[:, 1:].T <= values + 1e-13).all()


@pytest.mark.parametrize(
    "changes", [{}, pytest.param({"curve": PowerCurve(0.5, 2), "norm": Norm("lp", p=9)}, marks=pytest.mark.slow)]
)
def test_no_sampled_site_beats_the_front(changes):
    assert_certified(replace(BASE, population=scattered(1, 60), **changes))


@pytest.mark.slow
def test_every_algorithm_and_the_proof_for_pairs():
    instance = replace(BASE, population=scattered(2), facilities=2, existing=[Facility(1, 1)])
    for algorithm, engine in SOLVERS:
        if algorithm != "grid":
            assert_sound(instance, semirep.solve(instance, algorithm, engine=engine, evaluations=600).front)
    result = semirep.solve(instance, "exact", points=None)
    assert epsilon_against(instance, result.front, best_of_all_pairs(instance)) <= result.proved_epsilon < 0.1


def test_stability_scales_the_cells_curves():
    instance, sites = replace(BASE, population=scattered(3)), np.array([[1.0, 2], [8, 8]])
    scaled = instance.with_reach_scaled(3)
    assert scaled.evaluate(sites) == pytest.approx(plain_objectives(scaled, sites))


def test_a_whole_job_counts_the_village_and_the_town_abroad(files, tmp_path):
    (tmp_path / "mine.csv").write_text("name,lon,lat\nGap,10.105,50.11\n")
    keys = ["problem=places", "problem.towns=towns.csv", "problem.region=region.geojson", "problem.population=grid.tif"]
    keys += ["problem.repulsion.half_km=2", "problem.repulsion.fade_km=4", "candidates.path=mine.csv"]
    said = cli(tmp_path, *keys, "algorithm=exact", "tracking=none", "hydra.run.dir=job", "stability.scales=[2]").stdout
    assert "grid.tif: 1,300 people in the region and 5,000 within 28 km of it, in 4 inhabited cells" in said
    assert "3 cells with no data or a negative value" in said
    assert said.count("warning") == said.count("warning: No protected land was given") == 1
    (gap,) = rows_of(tmp_path / "job" / "candidates.csv")
    km = pyproj.Geod(ellps="WGS84").inv([10.105] * 4, [50.11] * 4, [10.035, 10.165, 10.105, 9.985], [50.105] * 4)[2]
    plain = np.array([900, 300, 100, 5000]) @ (1 / (1 + 9 ** ((np.array(km) / 1000 - 2) / 2)))
    assert float(gap["repulsion"]) == pytest.approx(plain, rel=1e-4)
    assert [float(gap[f"people_within_{km}km"]) for km in (1, 2, 5)] == [100, 100, 400]
    page = (tmp_path / "job" / "report.html").read_text("utf-8")
    assert all(words in page for words in ('["West", ', "of them beyond the border", "People within 5 km"))
    stored = semirep.read_instance(tmp_path / "job" / "instance.json")
    assert load(tmp_path / "job" / "instance.json")["format"] == 3
    assert stored.evaluate([float(gap["x"]), float(gap["y"])])[0, 1] == float(gap["repulsion"])


def cell_table(values):
    rows, columns = np.indices(values.shape).reshape(2, -1)
    return pd.DataFrame({"lon": 9.905 + columns / 100, "lat": 50.295 - rows / 100, "Einwohner": values.ravel()})


@pytest.mark.parametrize("form", ["csv", "parquet", "frame", "corners", "density", "density table", "polygons"])
def test_every_form_gives_the_same_cells(files, tmp_path, form):
    table, grid = cell_table(files), f"grid.{form}"
    square_km = 1.1123 * 0.71540  # at 50.105° N
    if form in ("csv", "parquet"):
        getattr(table, f"to_{form}")(grid, index=False)
    elif form == "density":
        grid = {"path": raster(tmp_path / "d.tif", files / square_km, corner=(9.9, 50.3), cell=0.01), "per": "km2"}
    elif form == "density table":
        grid = {"path": table.assign(Einwohner=table.Einwohner / square_km), "per": "km2"}
    elif form == "corners":
        grid = pd.DataFrame({"lon_min": table.lon - 0.005, "lat_min": table.lat - 0.005, "value": table.Einwohner})
    elif form == "polygons":
        kept = table[table.Einwohner > 0]
        boxes = shapely.box(kept.lon - 0.005, kept.lat - 0.005, kept.lon + 0.005, kept.lat + 0.005)
        features = [
            {"type": "Feature", "properties": {"pop": people / square_km}, "geometry": shapely.geometry.mapping(box)}
            for box, people in zip(boxes, kept.Einwohner, strict=True)
        ]
        grid = {"path": write_geojson(tmp_path / "cells.geojson", features=features), "per": "km2"}
    else:
        grid = table
    ours, theirs = (
        semirep.read_places(TOWNS, REGION, population=each, **NEAR).population for each in (grid, "grid.tif")
    )
    assert ours.points == pytest.approx(theirs.points, abs=1e-5)
    assert ours.people == pytest.approx(theirs.people, rel=1e-3)


@pytest.mark.parametrize("code", ["CRS3035RES1000mN{}000E{}000", "1kmN{}E{}"])
def test_cells_known_only_by_their_codes(code):
    grid = pd.DataFrame({"GRD_ID": [code.format(3000, 4325), code.format(3001, 4326)], "TOT_P": [30, 40]})
    instance = semirep.read_places(population=grid)
    lonlat = Projection.parse(instance.crs).to_degrees(instance.population.points)
    middles = pyproj.Transformer.from_crs(4326, 3035, always_xy=True).transform(*lonlat.T)
    assert np.transpose(middles) == pytest.approx(np.array([[4325500, 3000500], [4326500, 3001500]]), abs=0.01)


def test_with_no_towns_the_cells_in_the_region_are_the_demand(files):
    cities = semirep.read_places(region=REGION, population="grid.tif", **NEAR).cities
    assert (cities.demand.tolist(), cities.radius.max(), cities.names[0]) == (
        [900, 100, 300],
        0,
        "cell 50.105°N 10.035°E",
    )


@pytest.mark.slow
def test_merging_small_cells_moves_the_repulsion_by_under_a_thousandth():
    rng = np.random.default_rng(0)
    x, y = np.indices((300, 300)).reshape(2, -1) * 0.05
    fine = replace(square(alpha=-2.2, beta=0.22), population=Population(x=x, y=y, people=rng.pareto(1.5, len(x))))
    coarse, sites = replace(fine, population=merged(fine.population, 0.22, [])), rng.uniform(-20, 30, (20, 2))
    assert len(coarse.population) < 1500
    assert coarse.evaluate(sites) == pytest.approx(fine.evaluate(sites), rel=1e-3)


def test_doubtful_grids_are_warned_of(files, tmp_path):
    def said(grid, towns=TOWNS):
        return "\n".join(
            note for note in semirep.read_places(towns, REGION, population=grid).notes if "warning" in note
        )

    assert said("grid.tif") == ""
    dense = raster(tmp_path / "dense.tif", files * 2, corner=(9.9, 50.3), cell=0.01)
    assert "2,600 people in the region, and the towns have 1,200. If it holds people per km², say so" in said(dense)
    assert "covers only 60% of the region" in said(
        raster(tmp_path / "w.tif", files[:, :22], corner=(9.9, 50.3), cell=0.01)
    )
    table = cell_table(files)
    assert "nobody near 1 town, such as East" in said(table[table.lon < 10.04], TOWNS.assign(lon=[10.035, 10.195]))


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ("problem.population=far.tif", "it has nobody in the region. Check that it covers this area"),
        ("problem.population=far.csv", "nobody in the region. Its people live around 40.0°N"),
        ("problem.population=bands.tif", "it has 2 bands: save the one with the values"),
        ("problem.population={path:grid.tif,per:acre}", "must be km2 or cell"),
        ("problem.population={path:towns.csv,per:km2}", "needs the size of a cell"),
        ("problem.population=grid.tif problem.tables.population.sheet=a", "a raster has no columns or sheets"),
        ("problem.tables.population.sheet=a", "problem.population names no file"),
    ],
)
def test_bad_grids_get_the_cause_and_the_remedy(files, tmp_path, overrides, cause):
    import rasterio

    raster(tmp_path / "far.tif", files, corner=(30, 40), cell=0.01)
    (tmp_path / "far.csv").write_text("lon,lat,pop\n30,40,5\n")
    with rasterio.open("grid.tif") as one, rasterio.open("bands.tif", "w", **one.profile | {"count": 2}) as two:
        two.write(np.stack([files, files]))
    with pytest.raises(SemirepError, match=cause):
        job("problem=places", "problem.towns=towns.csv", "problem.region=region.geojson", *overrides.split())


def test_the_limit_of_cells(files, monkeypatch):
    monkeypatch.setattr(limits, "POPULATION_CELLS", 3)
    with pytest.raises(SemirepError, match=r"4 inhabited cells .* the limit is 3: use a coarser grid"):
        semirep.read_places(TOWNS, REGION, population="grid.tif")


@pytest.mark.parametrize("grid", ["tif", pytest.param("parquet", marks=pytest.mark.slow)])
def test_detmold_agrees_with_a_plain_sum_over_all_germany(shared, grid):
    cells = pd.read_parquet(shared("grids/germany_zensus_1km.parquet")).query("Einwohner > 0")
    lon, lat = pyproj.Transformer.from_crs(3035, 4326, always_xy=True).transform(cells.x, cells.y)
    source = {"path": shared(f"grids/germany_zensus_1km.{grid}"), "crs": "EPSG:3035"}
    place = shared("places/detmold")
    instance = semirep.read_places(place / "towns.csv", place / "region.geojson", population=source, **NEAR)
    assert not [note for note in instance.notes if "warning" in note]
    for row in semirep.solve(instance, "exact", points=3).front.to_frame().itertuples():
        km = pyproj.Geod(ellps="WGS84").inv(np.full(len(lon), row.lon), np.full(len(lon), row.lat), lon, lat)[2] / 1000
        assert row.repulsion == pytest.approx(cells.Einwohner @ (1 / (1 + 9 ** ((km - 2) / 2))), rel=1e-3)


def test_a_real_density_taken_for_counts_is_noticed(shared):
    towns = pd.DataFrame({"lon": [-25.67, -25.52], "lat": [37.75, 37.81], "pop": [90_000, 45_000]})

    def read(name, **more):
        grid = {"path": shared(f"grids/sao_miguel_gpw_{name}_2020.tif"), **more}
        return semirep.read_places(towns, shapely.box(-25.9, 37.6, -25.1, 38), population=grid)

    assert read("count").population.people.sum() == pytest.approx(145_603, abs=1)
    assert read("density", per="km2").population.people.sum() == pytest.approx(203_500, rel=2e-3)
    assert ["per km²" in "".join(read(name).notes) for name in ("count", "density")] == [False, True]


def even_cells(west, south, east, north):
    lon, lat = np.meshgrid(np.arange(west, east, 0.01) + 0.005, np.arange(south, north, 0.01) + 0.005)
    return pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel(), "population": 3})


def warnings_with(cells, region=REGION, **settings):
    instance = semirep.read_places(TOWNS, region, population=cells, **NEAR, **settings)
    return instance, [note for note in instance.notes if note.startswith("warning")]


def test_a_grid_that_ends_at_the_border_is_noticed():
    abroad = pd.DataFrame({"name": ["Abroad"], "lon": [10.22], "lat": [50.1], "pop": [5000]})
    instance, (warning,) = warnings_with(even_cells(9.8, 49.8, 10.195, 50.4), neighbours=abroad)
    assert "no people near Abroad beyond the border" in warning
    east, west = shapely.points(Projection.parse(instance.crs).to_km(np.array([[10.2, 50.1], [10, 50.1]])))
    assert (
        instance.context.uncounted_border.distance(east) < 0.1 < 10 < instance.context.uncounted_border.distance(west)
    )
    instance, warnings = warnings_with(even_cells(9.8, 49.8, 10.4, 50.4), neighbours=abroad)
    assert (warnings, instance.context.uncounted_border.is_empty) == ([], True)


def test_a_table_of_part_of_the_region_is_warned_of():
    assert "does not reach 20% of the region" in warnings_with(even_cells(9.8, 49.8, 10.155, 50.4))[1][0]


def test_a_region_in_which_nobody_lives_can_be_searched():
    cells = even_cells(9.8, 49.8, 10.4, 50.4)
    cells = cells[~shapely.contains_xy(shapely.box(10.06, 50.06, 10.15, 50.15), cells.lon, cells.lat)]
    instance, warnings = warnings_with(cells, shapely.box(10.08, 50.08, 10.13, 50.13))
    assert any("has nobody inside the region" in warning for warning in warnings)
    assert semirep.solve(instance, "exact").front.repulsion[0] > 0


def test_rounded_coordinates_are_not_taken_for_the_size_of_a_cell():
    x, y = np.meshgrid(4_300_500 + 1000.0 * np.arange(60), 3_000_500 + 1000.0 * np.arange(60))
    lon, lat = pyproj.Transformer.from_crs(3035, 4326, always_xy=True).transform(x.ravel(), y.ravel())
    cells = pd.DataFrame({"lon": lon.round(4), "lat": lat.round(4), "population": 100})
    with pytest.raises(SemirepError, match="not on a regular grid"):
        semirep.read_places(population={"path": cells, "per": "km2"})


def test_minutes_of_arc_are_no_corner_of_a_cell():
    rows = [("A", "50°01'N", "9°02'E", 100), ("B", "50°07'N", "9°12'E", 200), ("C", "50°13'N", "9°22'E", 300)]
    towns = pd.DataFrame(rows, columns=["name", "Latitude (deg min)", "Longitude (deg min)", "population"])
    instance = semirep.read_places(towns)
    assert Projection.parse(instance.crs).to_degrees(instance.cities.points)[0] == pytest.approx(
        [9 + 2 / 60, 50 + 1 / 60]
    )
