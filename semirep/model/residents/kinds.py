"""The kinds of residents, and the kernels that value a point of the map with any of them."""

from collections.abc import Callable

import numpy as np
import shapely

from semirep.jit import by_type
from semirep.model.cities import Cities
from semirep.model.curves.base import Curve
from semirep.model.norms import Norm
from semirep.model.population import Population
from semirep.model.residents.base import Residents
from semirep.model.residents.grid import GridArrays, GridResidents, grid_opening, grid_values
from semirep.model.residents.towns import TownArrays, TownResidents, town_opening, town_values

ResidentArrays = TownArrays | GridArrays

values_on_map: Callable[..., tuple[float, float]] = by_type({TownArrays: town_values, GridArrays: grid_values})
"""As `values_at` in `sites.kinds`, with the residents in the place of the site space."""

open_on_map: Callable[..., float] = by_type({TownArrays: town_opening, GridArrays: grid_opening})
"""As `open_at` in `sites.kinds`, with the residents in the place of the site space."""


def residents_of(
    cities: Cities, population: Population | None, region: shapely.Geometry, curve: Curve, norm: Norm
) -> Residents:
    """Return who objects. A grid cell takes its nearest city's `curve`, and is reported under that city."""
    if population is None:
        return TownResidents(cities.x, cities.y, cities.weight, curve, norm)
    from scipy.spatial import KDTree

    nearest = KDTree(cities.points).query(population.points)[1]
    is_abroad = (
        ~shapely.intersects_xy(region, population.points) & shapely.intersects_xy(region, cities.points)[nearest]
    )
    city_of = np.where(is_abroad, -1, nearest)
    return GridResidents(
        population.x, population.y, population.people, curve.of_residents(nearest), norm, city_of, len(cities)
    )
