"""Real places, from files or from what a notebook holds."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from semirep.errors import SemirepError, brief
from semirep.inputs.in_memory import in_memory
from semirep.model.instance import Instance
from semirep.overrides import PLACES_FILE_KEYS

_TEXTS = ("name", "credit", "crs", "sheet", "encoding", "thousands")
_POINT_COLUMNS = dict.fromkeys(("name", "x", "y", "lat_lon", "lon_lat"))
_TOWN_COLUMNS = _POINT_COLUMNS | dict.fromkeys(("population", "demand", "radius", "half_km", "fade_km"))
_HINTS: dict[str, Any] = {"where": {}, "crs": None, "sheet": None, "encoding": None, "thousands": None}
# The same as conf/problem/places.yaml, which only Hydra can compose.
DEFAULTS: dict[str, Any] = {
    **dict.fromkeys((*PLACES_FILE_KEYS, "name", "facilities", "join", "spacing_km", "credit")),
    **_HINTS,
    "add_repeats": False,
    "site_hectares": 0.0,
    "access_km": 1.0,
    "buffer_km": 2.0,
    "repulsion": {"half_km": 10.0, "fade_km": 20.0, "by_town": []},
    "columns": _TOWN_COLUMNS,
    "tables": {
        "locations": _HINTS | {"columns": _POINT_COLUMNS},
        "neighbours": _HINTS | {"columns": _TOWN_COLUMNS},
        "existing": _HINTS | {"columns": _POINT_COLUMNS},
    },
}


def read_places(towns: Any, region: Any = None, protected: Any = None, **settings: Any) -> Instance:
    """An instance of real places, in kilometres. Its `notes` say what was read; doubts are also warnings.

    Wherever a file goes, so does a DataFrame, a GeoDataFrame or Shapely geometry, which is in longitude and latitude
    unless `crs` is given. To say more of one, put it in a dict as `path`. Messages call a keyword `problem.KEYWORD`.

    Args:
        towns: Their coordinates and populations.
        region: The polygons in which sites may lie; by default the area around the towns.
        protected: Where they may not; or a list, as in `[parks, {"path": rivers, "setback_km": 0.5}]`.
        settings: The other keys of `problem=places`, nested ones as dicts. The usual ones are `facilities` (how many
            to place), `existing`, `neighbours`, `roads`, `buffer_km` (around each town), `site_hectares`,
            `repulsion={"half_km": 10, "fade_km": 20}` and `columns={"population": "HEADING"}`.

    >>> import pandas as pd
    >>> towns = pd.DataFrame({"lon": [-1.49, -1.42], "lat": [38.04, 38.24], "population": [17000, 35000]})
    >>> read_places(towns, buffer_km=1, facilities=2)
    <Instance 'places': 2 cities, 0 protected zones, 2 facilities to place>
    """
    from semirep.config.places import places_of

    problem = _merged(DEFAULTS, {"towns": towns, "region": region, "protected": protected, **settings}, "")
    problem |= {key: _as_setting(key, problem[key]) for key in PLACES_FILE_KEYS}
    instance, notes = places_of(problem)
    for note in notes:
        if note.startswith("warning: "):
            warnings.warn(note.removeprefix("warning: "), stacklevel=2)
    facilities = 1 if problem["facilities"] is None else problem["facilities"]
    return replace(instance, name=problem["name"] or instance.name, facilities=facilities, notes=tuple(notes))


def _merged(defaults: dict[str, Any], given: Any, group: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise SemirepError(f"{group.rstrip('.')} must be a dict, not {brief(given)}")
    merged = dict(defaults)
    for key, value in given.items():
        if defaults and key not in defaults:
            raise SemirepError(f"read_places has no setting {group}{key}, only {', '.join(sorted(defaults))}")
        if isinstance(defaults.get(key), dict):
            merged[key] = _merged(defaults[key], value, f"{group}{key}.")
        elif value is not None and defaults and (key in _TEXTS or group.endswith("columns.")):
            merged[key] = str(value)  # as Hydra's schema would, so that crs=25830 serves
        else:
            merged[key] = list(value) if isinstance(value, tuple) else value
    return merged


def _as_setting(key: str, value: Any) -> Any:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, dict):
        return value | {"path": _as_setting(key, value.get("path"))}
    if isinstance(value, list) and key == "protected":
        return [_as_setting(key, each) for each in value]
    return in_memory(key, value)
