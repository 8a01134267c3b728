"""From the keys of `problem=places` to an instance. It needs no Hydra, so the Python API takes the same keys."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from semirep.errors import SemirepError, brief
from semirep.inputs.join import Locations
from semirep.inputs.limited_reading import user_path
from semirep.inputs.maps.source import InMemory, RasterRule, SharedCrs, Source
from semirep.inputs.places import Repulsion, read_places
from semirep.inputs.roads.building import RoadSettings
from semirep.inputs.tables.table import Hints
from semirep.model.instance import Instance
from semirep.overrides import override

Settings = Mapping[str, Any]


_RULE_KEYS = ("slope_above", "above", "below", "classes")
_COORDINATE_ROLES = ("x", "y", "lat_lon", "lon_lat")


def places_of(problem: Settings) -> tuple[Instance, list[str]]:
    protected = problem["protected"] or []
    if not isinstance(protected, list):
        protected = [protected]
    crs = SharedCrs(problem["crs"]) if problem["crs"] else None
    towns, hints = source_of("problem.towns", problem["towns"], crs), hints_of("problem", problem)
    locations = _locations(problem, crs)
    if locations:  # the coordinates' columns are then that file's
        of_places = {role: name for role, name in hints.columns.items() if role in _COORDINATE_ROLES}
        locations = replace(
            locations, hints=replace(locations.hints, columns=of_places | dict(locations.hints.columns))
        )
        hints = replace(hints, columns={role: name for role, name in hints.columns.items() if role not in of_places})
    instance, notes = read_places(
        towns,
        source_of("problem.region", problem["region"], crs) if problem["region"] else None,
        [source_of("problem.protected", each, crs) for each in protected],
        hints=hints,
        repulsion=_repulsion(problem["repulsion"]),
        buffer_km=problem["buffer_km"],
        name=_name_of(towns.path) if towns.data == InMemory() else "places",
        locations=locations,
        add_repeats=problem["add_repeats"],
        existing=_other_table(problem, "existing", crs),
        neighbours=_neighbours(problem, towns, hints, crs),
        roads=_roads(problem, crs),
        site_hectares=problem["site_hectares"],
    )
    if crs and not crs.used:
        own = override(towns.key, towns.as_setting(crs=crs.definition))
        raise SemirepError(
            f"problem.crs={crs.definition} fits no file: each is in degrees or declares another system. Leave it out; "
            f"or to overrule a file, give it its own crs, as in {own}"
        )
    return instance, notes + ([f"data: {problem['credit']}"] if problem["credit"] else [])


def _locations(problem: Settings, crs: SharedCrs | None) -> Locations | None:
    table, join = _other_table(problem, "locations", crs), problem["join"]
    if (table is None) != (join is None):
        raise SemirepError(
            "problem.locations and problem.join go together: the other file, and the column that both share"
        )
    if table is None:
        return None
    columns = join if isinstance(join, list) else [join, join]
    if len(columns) != 2 or any(isinstance(column, dict | list) for column in columns):
        raise SemirepError("problem.join must be a column, or a list of two: the towns' and the locations'")
    return Locations(*table, str(columns[0]), str(columns[1]))


def _neighbours(problem: Settings, towns: Source, hints: Hints, crs: SharedCrs | None) -> tuple[Source, Hints] | None:
    """The towns' own file, of which `where` kept a part, is read with the same hints."""
    table = _other_table(problem, "neighbours", crs)
    if table is None or table[0].path != towns.path or table[1] != Hints(group=table[1].group):
        return table
    columns = {role: name for role, name in hints.columns.items() if role != "demand"}
    return replace(towns, key="problem.neighbours"), replace(hints, columns=columns, where={}, group=table[1].group)


def _roads(problem: Settings, crs: SharedCrs | None) -> RoadSettings | None:
    if problem["roads"]:
        source = source_of("problem.roads", problem["roads"], crs)
        return RoadSettings(source, problem["access_km"], problem["spacing_km"])
    if (problem["access_km"], problem["spacing_km"]) != (RoadSettings.access_km, None):
        raise SemirepError("problem.access_km and problem.spacing_km go with problem.roads")
    return None


def _other_table(problem: Settings, key: str, crs: SharedCrs | None) -> tuple[Source, Hints] | None:
    return table_of(f"problem.{key}", problem[key], f"problem.tables.{key}", problem["tables"][key], crs)


def table_of(key: str, file: Any, group: str, keys: Settings, crs: SharedCrs | None) -> tuple[Source, Hints] | None:
    """A table other than the towns', with the hints in its own group of keys."""
    hints = hints_of(group, keys)
    if not file:
        if hints != Hints(group=group) or keys["crs"]:
            raise SemirepError(f"{group} has hints, but {key} names no file")
        return None
    source = source_of(key, file, crs)
    return replace(
        source, crs=source.crs or keys["crs"], crs_key=f"{group}.crs", encoding_key=f"{group}.encoding"
    ), hints


def _name_of(towns: Path) -> str:
    """The file's name; or its folder's, where the file is only called towns."""
    return (towns.resolve().parent.name if towns.stem.lower() == "towns" else "") or towns.stem


def _repulsion(keys: Settings) -> Repulsion:
    entries = keys["by_town"] if isinstance(keys["by_town"], list) else [None]
    if not all(isinstance(town, dict) and town.keys() == {"name", "half_km", "fade_km"} for town in entries):
        raise SemirepError("each entry of problem.repulsion.by_town must have name, half_km and fade_km")
    by_town = {str(town["name"]): (town["half_km"], town["fade_km"]) for town in keys["by_town"]}
    return Repulsion(keys["half_km"], keys["fade_km"], by_town)


def source_of(key: str, value: Any, shared_crs: SharedCrs | None) -> Source:
    """A file's name, or a mapping of `path` and what else must be said of it."""
    keys = value if isinstance(value, dict) else {"path": value}
    allowed = ["path", "layer", "crs", "encoding"]
    if key == "problem.protected":
        allowed += ["setback_km", *_RULE_KEYS]
    if not isinstance(keys.get("path"), str | InMemory) or not keys.keys() <= set(allowed):
        raise SemirepError(f"{key} must be a file or a mapping of {', '.join(allowed)}, not {brief(value)}")
    layer, crs, encoding = (None if keys.get(name) is None else str(keys[name]) for name in allowed[1:4])
    is_file = isinstance(keys["path"], str)
    path, data = (user_path(keys["path"]), InMemory()) if is_file else (Path(key.split(".")[1]), keys["path"])
    source = Source(path, layer, crs, keys.get("setback_km", 0.0), encoding, shared_crs, key, data=data)
    source = replace(source, rule=RasterRule(**{name: keys.get(name) for name in _RULE_KEYS}))
    return source if key == "problem.towns" else replace(source, encoding_key=f"encoding in {key}")


def hints_of(group: str, keys: Settings) -> Hints:
    if keys["thousands"] not in (None, "point", "comma", "none"):
        raise SemirepError(f"{group}.thousands must be point, comma or none, not {brief(keys['thousands'])}")
    columns = {role: heading for role, heading in keys["columns"].items() if heading is not None}
    return Hints(columns, keys.get("where", {}), keys["sheet"], keys["encoding"], keys["thousands"], group)
