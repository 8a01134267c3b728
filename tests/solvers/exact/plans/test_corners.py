"""The corners and the specks of the allowed land, against Shapely."""

import numpy as np
import pytest
import shapely

import semirep
from semirep import Area, Cities, Instance
from semirep.solvers.exact.plans.corners import corners_of
from semirep.solvers.exact.plans.site_table import site_table
from semirep.solvers.meter import UNLIMITED, Meter
from tests.support import plain_allowed, rows_of


def nearly_covered(points, radius, facilities=3, **more):
    cities = Cities(x=points[:, 0], y=points[:, 1], weight=1, radius=radius, alpha=-2, beta=2)
    return Instance(cities=cities, region=shapely.box(0, 0, 10, 10), facilities=facilities, **more)


def test_the_corners_of_two_discs_on_a_border_by_hand():
    instance = nearly_covered(np.array([(2.0, 0), (8, 0)]), 5)
    assert sorted(corners_of(instance.map.zones).round(9).tolist()) == [
        [0, round(21**0.5, 9)],
        [5, 4],
        [10, round(21**0.5, 9)],
    ]


@pytest.mark.parametrize("seed", range(3))
def test_the_table_has_a_site_in_every_speck(seed):
    rng = np.random.default_rng(seed)
    park = Area(shapely.Polygon([(3, -1), (4, 11), (6, 11), (5, -1)]).difference(shapely.box(4.5, 5, 4.501, 5.001)))
    points = rng.uniform(0, 10, (300, 2))
    points = points[np.hypot(*(points - (4.5, 5)).T) > 0.6]
    instance = nearly_covered(points, rng.uniform(0.45, 0.58, len(points)), protected=[park])
    discs = shapely.buffer(shapely.points(points), instance.cities.radius * 1.0001, quad_segs=64)
    specks = shapely.get_parts(instance.land.difference(shapely.union_all(discs)))
    sites = site_table(instance, np.empty((0, 2)), Meter(UNLIMITED)).sites
    assert len(specks) > 20
    assert plain_allowed(instance, sites).all()
    assert shapely.distance(specks, shapely.multipoints(sites)).max() < 2e-3


@pytest.mark.slow
def test_the_cheapest_plan_among_specks_is_the_best_known(shared):
    points = np.loadtxt(shared("pockets/points.csv"), delimiter=",", skiprows=1)
    for case in rows_of(shared("pockets/known.csv"))[4:7]:
        instance = nearly_covered(points[: int(case["points"])], float(case["radius"]), int(case["facilities"]))
        assert semirep.solve(instance, "exact").front.transport[0] <= float(case["best_known"]) * 1.0005
