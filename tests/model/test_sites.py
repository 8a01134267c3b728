import numpy as np
import pytest

from semirep.model.sites.nearest_site import index_sites, nearest_sites


@pytest.mark.parametrize("shape", [(1, 1), (1, 0), (1e-6, 30)])
@pytest.mark.parametrize("count", [1, 2, 300])
def test_a_point_among_the_sites_stands_for_the_very_nearest(count, shape):
    rng = np.random.default_rng(count)
    sites = rng.normal(size=(count, 2)) ** 3 * shape
    points = np.vstack([sites, rng.uniform(sites.min(axis=0), sites.max(axis=0), (500, 2))])
    expected = np.linalg.norm(points[:, None] - sites, axis=2).argmin(axis=1)
    assert np.array_equal(nearest_sites(index_sites(sites), points), expected)
