"""The thesis's random instances (its section 4.4)."""

import numpy as np
import shapely

from semirep import limits
from semirep.errors import check_number
from semirep.model.cities import Cities
from semirep.model.features import Disc
from semirep.model.instance import Instance
from semirep.model.norms import Norm


def random_instance(cities: int = 25, seed: int = 1, facilities: int = 1) -> Instance:
    """Cities in the square [0, 10]², each with a disc as wide as its weight, and some protected discs.

    `cities` is how many, `seed` chooses the instance, and `facilities` is how many to place.

    >>> random_instance(cities=10, facilities=2)
    <Instance 'random-10-1': 10 cities, 2 protected zones, 2 facilities to place>
    """
    check_number("problem.cities", cities, 1, limits.CITIES, whole=True)
    check_number("problem.seed", seed, 0, limits.SEED, whole=True)
    # The size is part of the seed, so that instances of different sizes have nothing in common.
    rng = np.random.default_rng([seed, cities])
    x, y = rng.uniform(0, 10, (2, cities))
    inhabitants = rng.uniform(1e4, 1e5, cities)
    weight = 10 * inhabitants / inhabitants.sum()
    alpha, beta = rng.uniform(-5, 1, cities), rng.uniform(1, 6, cities)
    b1, b2 = rng.uniform(1, 2.5, 2)
    count = max(round(rng.uniform(0.05, 0.2) * cities), 1)
    discs = np.column_stack([rng.uniform(0, 10, (count, 2)), rng.uniform(5, 20, count) / cities])
    return Instance(
        name=f"random-{cities}-{seed}",
        cities=Cities(x=x, y=y, weight=weight, alpha=alpha, beta=beta, radius=weight),
        region=shapely.box(0, 0, 10, 10),
        protected=[Disc(*disc) for disc in discs.tolist()],
        norm=Norm("l2b", b1, b2),
        facilities=facilities,
    )
