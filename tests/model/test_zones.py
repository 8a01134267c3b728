import numpy as np
import pytest
import shapely

from semirep import Area, Disc, Norm
from tests.support import plain_allowed, square


def blob(rng, centre, radius, corners):
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    radii = radius * rng.uniform(0.5, 1, corners)
    return shapely.Polygon(centre + np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]))


@pytest.mark.parametrize("seed", range(8))
def test_index_agrees_with_shapely(seed):
    rng = np.random.default_rng(seed)
    region = blob(rng, (5, 5), 5, 10 + 200 * seed).difference(blob(rng, (5, 5), 1, 9)).union(blob(rng, (13, 2), 2, 7))
    zones = [Area(blob(rng, rng.uniform(0, 10, 2), 1.5, 30)) for _ in range(4)] + [Disc(20, 2, 6.5), Disc(-9, 0, 1)]
    x, y = rng.uniform(0, 10, (2, 60))
    instance = square(region=region, protected=zones, x=x, y=y, radius=rng.uniform(0, 0.6, 60))
    sites = rng.uniform(-3, 17, (30_000, 2))
    allowed = instance.allows(sites)
    assert 500 < allowed.sum() < 20_000
    np.testing.assert_array_equal(allowed, plain_allowed(instance, sites))


def test_borders_are_allowed_and_discs_are_euclidean():
    zones = [Disc(8, 1, 1), Area(shapely.Polygon([(1, 7), (3, 7), (1, 9)]))]
    instance = square(x=[5], y=[5], radius=2, protected=zones, norm=Norm("l2b", 9, 0.1))
    assert instance.allows([(0, 0), (10, 10), (0, 4), (7, 5), (5, 3), (8, 2), (2, 7), (2, 8), (3, 7)]).all()
    inside = [(-1e-9, 4), (6.999999, 5), (5, 3.000001), (8, 1.999999), (2, 7.000001), (1e9, 1e9)]
    assert not instance.allows(inside).any()


def test_violation_leads_towards_allowed_land():
    instance = square(region=shapely.Polygon([(0, 0), (10, 0), (0, 10)]), x=[2], y=[2], radius=1)
    violation = instance.scored([(2, 2), (2.75, 2), (6, 6), (9, 9)])[:, 0]
    assert violation == pytest.approx([1, 0.25, 2**0.5, 4 * 2**0.5], rel=0.05)
