"""Real places, from files or from what a notebook holds."""

import warnings
from collections.abc import Callable
from typing import Any

from semirep.model.curves.base import Curve
from semirep.model.curves.sampling import ShareFunction
from semirep.model.impacts.base import Impact
from semirep.model.impacts.kinds import as_impact
from semirep.model.instance import Instance
from semirep.notices import warnings_in


def read_places(
    towns: Any = None,
    region: Any = None,
    protected: Any = None,
    *,
    curve: Curve | ShareFunction | None = None,
    impact: Impact | Callable[..., Any] | None = None,
    **settings: Any,
) -> Instance:
    """An instance of real places, in kilometres. Its `notes` say what was read; doubts are also warnings.

    Wherever a file goes, so does a DataFrame, a GeoDataFrame or Shapely geometry, which is in longitude and latitude
    unless `crs` is given. To say more of one, put it in a dict as `path`. Messages call a keyword `problem.KEYWORD`.

    Args:
        towns: Their coordinates and populations. They may be left out if `osm` or `population` is given.
        region: The polygons in which sites may lie; by default the area around the towns.
        protected: Where they may not; or a list, as in `[parks, {"path": rivers, "setback_km": 0.5}]`.
        curve: A `PowerCurve`, a `TableCurve` or a function of kilometres, in the place of `repulsion`.
        impact: A `Wind`, a `Score` or a function of sites and instance, in the place of the usual objections.
        settings: The other keys of `problem=places`, nested ones as dicts. The usual ones are `facilities` (how many
            to place), `osm` and `area`, `population`, `existing`, `neighbours`, `roads`, `travel="time"`, `heights`,
            `lorry={"tonnes": 26}`, `buffer_km` (around each town), `site_hectares`,
            `repulsion={"half_km": 10, "fade_km": 20}` and `columns={"population": "HEADING"}`.

    >>> import pandas as pd
    >>> towns = pd.DataFrame({"lon": [-1.49, -1.42], "lat": [38.04, 38.24], "population": [17000, 35000]})
    >>> read_places(towns, buffer_km=1, facilities=2)
    <Instance 'places': 2 cities, 0 protected zones, 2 facilities to place>
    """
    from semirep.inputs.places import reading
    from semirep.inputs.places.settings import PlacesSettings, filled

    given = {"towns": towns, "region": region, "protected": protected, **settings}
    instance = reading.read_places(filled(PlacesSettings, given), curve, as_impact(impact))
    for notice in warnings_in(instance.notes):
        warnings.warn(notice.message, stacklevel=2)
    return instance
