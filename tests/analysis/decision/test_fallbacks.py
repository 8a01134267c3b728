"""Fallbacks and the map of the land, against a plain search."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely

import semirep
from semirep import Area, Cities, Facility, Instance, SemirepError
from semirep.analysis.decision.plans import plan_of
from semirep.analysis.decision.scarcity import scarcity_of
from semirep.model.projection import Projection
from tests.inputs.roads.county import main_road, read, table
from tests.solvers.test_listed import listed, plain_values
from tests.support import plain_allowed, plain_objectives


def best_compromise(instance, result):
    shortlist = semirep.shortlist(instance, result)
    best = shortlist[shortlist.reason.str.contains("knee")]
    return (best[~best.existing] if "existing" in best else best)[["x", "y"]].to_numpy()


def assert_are_the_best(instance, points, values_of, apart, tolerance, **settings):
    """Each fallback must be as good as the best of the points that keep the distances, and have its true values."""
    result = semirep.solve(instance, "exact", epsilon=0.01)
    found, plan = semirep.fallbacks(instance, result, **settings), best_compromise(instance, result)
    weights = 1 / np.ptp(result.whole_front.values, axis=0)
    for facility, site in enumerate(plan):
        kept, avoided = np.delete(plan, facility, axis=0), [site]
        points_left = np.array([each for each in points if not (each == kept).all(axis=1).any()])
        sums = values_of(kept, points_left) @ weights
        rows = found[found.facility == facility + 1]
        for rank in range(3):
            is_far = np.isfinite(sums) & (np.linalg.norm(points_left[:, None] - avoided, axis=2) >= apart).all(axis=1)
            order = np.flatnonzero(is_far)[np.argsort(sums[is_far])]
            needed = (
                each
                for each in order
                if all(f.needed for f in plan_of(instance, np.vstack([kept, points_left[each]])).new)
            )
            if (best := next(needed, None)) is None:
                assert len(rows) == rank or tolerance > 1e-6
                break
            point, values = rows[["x", "y"]].to_numpy()[rank], rows[["transport", "repulsion"]].to_numpy()[rank]
            assert min(math.dist(point, each) for each in avoided) >= apart
            assert values == pytest.approx(values_of(kept, point[None])[0], rel=1e-6)
            assert values @ weights <= sums[best] + tolerance
            assert all(each.needed for each in plan_of(instance, np.vstack([kept, point])).new)
            avoided.append(point)
    return found


@pytest.mark.parametrize(
    ("facilities", "existing"),
    [(1, []), (1, [Facility(3, 6), Facility(7, 3)]), pytest.param(2, [], marks=pytest.mark.slow)],
)
def test_on_the_open_map(facilities, existing):
    instance = replace(semirep.random_instance(25, 3), facilities=facilities, existing=existing)
    points = np.stack(np.meshgrid(*[np.linspace(0, 10, 61)] * 2), axis=-1).reshape(-1, 2)

    def values_of(kept, sites):
        return plain_objectives(instance, np.hstack([np.tile(kept.ravel(), (len(sites), 1)), sites]))

    found = assert_are_the_best(
        instance, points[plain_allowed(instance, points)], values_of, 0.05 * math.sqrt(200), 1e-3
    )
    assert plain_allowed(instance, found[["x", "y"]].to_numpy()).all()
    assert list(found) == ["facility", "x", "y", "transport", "repulsion"]
    assert found.facility.tolist() == [number for number in range(1, facilities + 1) for _ in range(3)]


@pytest.mark.parametrize("kind", ["straight", "capacity cost gaps", "capacity existing"])
def test_on_a_list_a_fallback_is_another_plot_and_capacities_hold(kind):
    instance = listed(kind, sites=9)
    index_of = {tuple(point): index for index, point in enumerate(instance.sites.points.tolist())}

    def values_of(kept, sites):
        return plain_values(
            instance, [[index_of[tuple(each)] for each in (*kept.tolist(), site)] for site in sites.tolist()]
        )

    found = assert_are_the_best(instance, instance.sites.points, values_of, 2.0, 1e-9, apart_km=2)
    assert found.site_name.tolist() == [
        instance.sites.names[index_of[each]] for each in zip(found.x, found.y, strict=True)
    ]


def test_a_speck_of_land_between_the_points_of_the_lattice_is_a_fallback():
    land = shapely.union(shapely.box(0, 0, 1, 1), shapely.box(8.00101, 8.00101, 8.00102, 8.00102))
    instance = Instance(cities=Cities(x=[0.2, 1], y=[0.3, 1], weight=[9, 1], alpha=-1, beta=5), region=land)
    result = semirep.solve(instance, "exact")
    far_only = semirep.fallbacks(instance, result.front.take(np.flatnonzero(result.front.sites[:, 0] < 2)), apart_km=5)
    assert far_only[["x", "y"]].to_numpy() == pytest.approx(np.array([[8.001015, 8.001015]]), abs=1e-5)
    assert semirep.fallbacks(instance, result, apart_km=20).shape == (0, 5)
    with pytest.raises(SemirepError, match=r"shortlist\.apart_km must be at least 0"):
        semirep.fallbacks(instance, result, apart_km=-1)


@pytest.mark.parametrize("by_road", [False, True])
def test_the_raster_has_the_values_of_each_cells_middle_in_the_right_place(tmp_path, by_road):
    settings = {
        "buffer_km": 0.8,
        "repulsion": {"half_km": 2, "fade_km": 4},
        "protected": shapely.box(0.02, -0.05, 0.07, 0.005),
    }
    instance = read(tmp_path, main_road(), **settings) if by_road else read(tmp_path, spacing_km=None, **settings)
    semirep.write_suitability(instance, tmp_path / "land.tif")
    with rasterio.open(tmp_path / "land.tif") as raster:
        assert raster.descriptions == ("transport", "repulsion", "behind")
        bands, transform, crs = raster.read(masked=True), raster.transform, raster.crs
    rows, columns = (np.random.default_rng(0).integers(size, size=400) for size in bands.shape[1:])
    east, north = transform.c + (columns + 0.5) * transform.a, transform.f + (rows + 0.5) * transform.e
    lonlat = np.column_stack(pyproj.Transformer.from_crs(crs.to_wkt(), 4326, always_xy=True).transform(east, north))
    points, cells = Projection.parse(instance.crs).to_km(lonlat).round(7), bands[:, rows, columns].T
    allowed = instance.allows(points)
    assert 100 < allowed.sum() < 390
    assert (cells.mask == ~allowed[:, None]).all()
    values, front = instance.evaluate(points[allowed]), semirep.solve(instance, "exact", points=None).front.values
    assert cells[allowed, :2].data == pytest.approx(values, rel=1e-5)
    behind = ((values[:, None] - front) / np.ptp(front, axis=0)).min(axis=2).max(axis=1).clip(0)
    assert cells[allowed, 2].data == pytest.approx(behind, abs=1e-6)
    assert bands[2].min() < 1e-3 < 0.05 < bands[2].max()


def test_a_raster_is_refused_where_there_is_no_land_to_map(tmp_path):
    cases = {
        "needs real places": semirep.random_instance(10),
        "is for one new facility": read(tmp_path, spacing_km=None, facilities=2),
        "the sites are a list": read(tmp_path, sites=table(P=(3, 1), Q=(5, 1))),
    }
    for cause, instance in cases.items():
        with pytest.raises(SemirepError, match=cause):
            semirep.write_suitability(instance, tmp_path / "land.tif")


@pytest.mark.parametrize(("strip", "is_scarce"), [(0.06, True), (0.12, False)])
def test_the_land_that_each_rule_alone_keeps_out_of_use(strip, is_scarce):
    """Of 10 by 10 km, two rules overlap and leave a strip in the east. A town's buffer lies within the first."""
    towns = pd.DataFrame({"lon": [10.0], "lat": [50.0], "population": [5]})
    zones = [Area(shapely.box(-5, -5, 2, 5), "west"), Area(shapely.box(-2, -5, 5 - strip, 5), "middle")]
    instance = replace(semirep.read_places(towns, buffer_km=1), region=shapely.box(-5, -5, 5, 5), protected=zones)
    if not is_scarce:
        assert scarcity_of(instance) is None
        return
    scarcity = scarcity_of(instance)
    assert (scarcity.left, scarcity.by_buffers) == (pytest.approx(0.6, abs=0.15), 0)
    assert scarcity.by_zones == pytest.approx({"west": 30, "middle": 29.4}, abs=0.4)
