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


def plain_violation(instance, sites):
    """The depth in the discs, and the distance from the land."""
    x, y, radius = np.vstack([instance.city_discs, instance.protected_discs]).T
    depth = np.maximum(radius - np.hypot(sites[:, :1] - x, sites[:, 1:] - y), 0).sum(axis=1)
    land = instance.region.difference(shapely.union_all(instance.areas))
    return depth, shapely.distance(land, shapely.points(sites))


@pytest.fixture(params=[(1, 1, 0, 0), (3, 0.5, -40, 17), (0.01, 0.04, 5, -3)], ids=["square", "wide", "small and tall"])
def ragged(request):
    """An instance with a ragged border, a park and overlapping discs, and some sites in the box around it."""
    rng, (scale, shift) = np.random.default_rng(0), np.reshape(request.param, (2, 2))
    region, park = (
        shapely.transform(blob(rng, (5, 5), radius, corners), lambda points: points * scale + shift)
        for radius, corners in ((5, 25), (1.5, 9))
    )
    (x, y), radii = (rng.uniform(2, 8, (12, 2)) * scale + shift).T, rng.uniform(0.5, 2, 12) * scale.min()
    zones = [Area(park), Disc(x[0], y[0], radii[0])]
    instance = square(region=region, protected=zones, x=x[1:], y=y[1:], radius=radii[1:])
    return instance, rng.uniform(*np.reshape(region.bounds, (2, 2)), (3000, 2))


def test_violation_is_the_depth_in_each_disc_plus_about_the_distance_from_the_land(ragged):
    instance, sites = ragged
    depth, distance = plain_violation(instance, sites)
    beyond_discs, on_land = instance.scored(sites)[:, 0] - depth, distance == 0
    assert min((on_land & (depth > 0)).sum(), (~on_land & (depth > 0)).sum()) > 20
    np.testing.assert_allclose(beyond_discs[on_land], 0, atol=1e-12)
    excess, cell = (beyond_discs - distance)[~on_land], np.sqrt(instance.region.envelope.area / 1000)
    assert -1e-12 < excess.min() <= excess.max() < 2 * cell
    assert np.median(excess) < 1e-12


def test_just_beside_a_border_the_violation_is_exact(ragged):
    instance, _ = ragged
    border = instance.land.boundary
    sites = shapely.get_coordinates(border.segmentize(border.length / 2000))
    sites += np.random.default_rng(0).normal(0, 1e-9 * border.length, sites.shape)
    np.testing.assert_allclose(instance.scored(sites)[:, 0], sum(plain_violation(instance, sites)), rtol=0, atol=1e-12)


def test_beyond_the_map_the_violation_is_the_distance_to_the_nearest_side_or_corner():
    instance = square(region=shapely.box(1, 2, 13, 9))
    sites = [(-2, -2), (16, -2), (16, 13), (-2, 13), (0.9, 5), (13.1, 5), (6, 1.9), (6, 9.1), (-99, 5), (6, 109)]
    assert instance.scored(sites)[:, 0] == pytest.approx([5] * 4 + [0.1] * 4 + [100] * 2)


def test_a_site_may_cross_a_border_by_rounding_and_no_more():
    instance = square(region=shapely.box(1, 2, 13, 9))
    assert instance.allows([(np.nextafter(13, 14), 5), (6, np.nextafter(2, 1))]).all()
    assert not instance.allows([(13 + 1e-13, 5), (6, 2 - 1e-13)]).any()


def test_land_with_round_coordinates_is_judged_rightly_at_round_sites():
    """Many of these edges and sites lie in line with one another, and with the corners and middles of the cells."""
    diamonds = [[(x - 1, y), (x, y - 1), (x + 1, y), (x, y + 1)] for x in (2, 5, 8) for y in (2, 5, 8)]
    parks = [*shapely.polygons(diamonds), shapely.box(3, 3, 4, 7)]
    instance = square(protected=list(map(Area, parks)), radius=0)
    sites = np.mgrid[-1:11:0.125, -1:11:0.125].reshape(2, -1).T
    np.testing.assert_array_equal(instance.allows(sites), plain_allowed(instance, sites))
