"""Population grids and masks are compared with the region and with themselves."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely

import semirep
from semirep.inputs.places import raster_cells
from semirep.solvers.exact import branch_and_bound
from tests.inputs.checks.reading import CHECKS, advised, doubted, read, refusal, said, served, warned

TWO = {"towns": "two_towns.csv", "region": "region.geojson"}
SQUARE = shapely.box(10, 50, 10.2, 50.1)


def raster(name, values, west=9.9, north=50.2, step=0.01, **options):
    shape = {"height": len(values), "width": values.shape[1], "count": 1, "dtype": values.dtype}
    transform = rasterio.Affine(step, 0, west, 0, -step, north)
    with rasterio.open(name, "w", driver="GTiff", crs="EPSG:4326", transform=transform, **shape, **options) as file:
        file.write(values, 1)
    return name


def people(shape=(30, 40), high=200):
    return np.random.default_rng(0).integers(1, high, shape).astype(np.uint8)


def test_a_cell_across_the_coast_is_served():
    instance = read(population="hexagons.geojson", region="island.geojson")
    assert sum(served(instance).values()) == 5200


def test_a_cell_across_a_land_border_belongs_where_its_middle_is():
    region, values = shapely.box(10, 50, 10.203, 50.1), people()
    assert sum(served(read(population=raster("g.tif", values), region=region)).values()) == values[10:20, 10:30].sum()
    values[:, 31:] = values[:10] = values[20:] = values[:, :10] = 0
    assert sum(served(read(population=raster("g.tif", values), region=region)).values()) == values.sum()


def test_an_undeclared_void_is_told_from_a_real_count():
    assert "the value 255 looks like a code for no data" in doubted(read(population="void_255.tif", **TWO))
    values = people(high=255)
    values[3, 4] = 255
    assert not warned(read(population=raster("g.tif", values), region=SQUARE))
    values[:4, :4] = 255
    assert "255 looks like a code" in doubted(read(population=raster("g.tif", values), region=SQUARE))


@pytest.mark.parametrize("file", ["census_country_prefix.csv", "census_statistics.csv"])
def test_totals_are_not_added_to_their_parts(file):
    advice = advised(refusal(population=file))
    assert advice == {"tables": {"population": {"where": {"STAT": "T"}}}}
    found = served(read(population=file, **advice))
    assert (len(found), sum(found.values())) == (24, 240)


def test_no_filter_is_advised_where_the_rows_are_all_parts():
    header, *lines = (CHECKS / "census_statistics.csv").read_text().splitlines()
    Path("g.csv").write_text("\n".join([header, *(line for line in lines if line.split(",")[1] in "MF")]))
    instance = read(population="g.csv")
    assert instance.cities.weight.sum() == 240
    assert ("cells repeat" in doubted(instance), "STAT=" in doubted(instance)) == (True, False)


def test_the_file_beside_a_raster_moves_it():
    instance = read(population="moved.tif", **TWO)
    assert "moved.tif.aux.xml puts it in another place" in doubted(instance)
    inside = shapely.intersects_xy(instance.region, instance.population.points)
    assert instance.population.people[inside].sum() == 1320


def test_counts_that_may_be_a_density():
    (note,) = [note for note in read(population="density_per_km2.tif").notes if "taken as counts" in note]
    assert "per:km2" in note
    as_density = read(population={"path": "density_per_km2.tif", "per": "km2"})
    assert (sum(served(as_density).values()), "taken as counts" in said(as_density)) == (
        pytest.approx(2500, rel=0.01),
        False,
    )


def test_cells_that_are_merged_as_they_are_read_give_the_same_repulsion(monkeypatch):
    values = people((700, 900)) * (people((700, 900), 30) == 7)
    grid = raster("g.tif", values, west=9.65, north=50.4, step=0.001)
    monkeypatch.setattr(raster_cells, "_MANY_CELLS", 10**9)
    fine = read(population=grid, **TWO).context.fine_population
    assert len(fine) == np.count_nonzero(values)
    monkeypatch.setattr(raster_cells, "_MANY_CELLS", 200_000)
    monkeypatch.setattr("semirep.inputs.maps.raster_windows._STRIP_CELLS", 100_000)
    merged = read(population=grid, **TWO)
    assert "merged as they were read" in said(merged)
    assert merged.population.people.sum() == pytest.approx(values.sum())
    assert merged.population.within(1, 1, (1, 5)) == fine.within(1, 1, (1, 5))
    middles = [np.average(each.points, axis=0, weights=each.people) for each in (merged.population, fine)]
    assert middles[0] == pytest.approx(middles[1], abs=0.001)
    shares = 1 / (1 + np.exp(np.log(81) / 20 * (np.hypot(fine.x - 6, fine.y + 4) - 10)))
    assert merged.repulsion_at(np.array([[6.0, -4.0]]))[0] == pytest.approx(shares @ fine.people, rel=1e-3)


@pytest.mark.slow
def test_a_fine_grid_is_read_for_a_small_region():
    instance = read(population="fine_cells.tif", **TWO)
    assert "fine_cells.tif: 2,880 people in the region" in said(instance)  # 240 by 120 cells of 0.1


def test_the_search_ends_on_an_even_grid_and_claims_only_what_it_proved(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_MOST_DISTANCES_IF_FLAT", 3e7)
    with pytest.warns(UserWarning, match="repulsion differs by less than 1%"):
        result = semirep.solve(read(population="uniform.tif", **TWO), "exact")
    assert result.proved_epsilon > 1e-4
    assert result.front.transport[0] == pytest.approx(800 * 11.46, rel=1e-3)  # anywhere between the two towns


def test_tiles_are_one_grid_and_their_shared_edge_counts_once():
    values = people()
    whole = read(population=raster("whole.tif", values), region=SQUARE)
    tiles = [raster("west.tif", values[:, :21]), raster("east.tif", values[:, 20:], west=10.1)]
    tiled = read(population=[*tiles, raster("far.tif", values, west=40)], region=SQUARE)
    assert served(tiled) == served(whole)
    assert (tiled.population.people.sum(), warned(tiled)) == (values.sum(), "")
    assert "show the same land" in doubted(read(population=["whole.tif", "west.tif"], region=SQUARE))
    assert "covers only 55% of the region" in doubted(read(population=["west.tif", "far.tif"], region=SQUARE))


def test_a_mask_that_marks_nothing_in_the_region():
    instance = read(protected={"path": "presence_mask.tif", "classes": [1]}, **TWO)
    assert ("removes 0.0 km²" in said(instance), "marks no cell" in said(instance), warned(instance)) == (
        True,
        True,
        "",
    )


def test_land_cover_with_no_data_in_the_region_is_no_mask():
    values = np.zeros((30, 40), np.uint8)
    values[0, :2] = 1, 2
    rule = {"path": raster("cover.tif", values, nodata=0), "classes": [1]}
    assert "no data in the region" in refusal(protected=rule, **TWO)
