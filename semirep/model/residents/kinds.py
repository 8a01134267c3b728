"""The kinds of residents, and the kernels that value a point of the map with any of them."""

from collections.abc import Callable

from semirep.jit import by_type
from semirep.model.residents.towns import TownArrays, town_opening, town_values

ResidentArrays = TownArrays

values_on_map: Callable[..., tuple[float, float]] = by_type({TownArrays: town_values})
"""As `values_at` in `sites.kinds`, with the residents in the place of the site space."""

open_on_map: Callable[..., float] = by_type({TownArrays: town_opening})
"""As `open_at` there."""
