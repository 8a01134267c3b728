"""From the `problem`, `norm`, `constraints` and `candidates` keys to an instance and proposed sites."""

import functools
import hashlib
import inspect
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from semirep.config.targets import located
from semirep.errors import SemirepError, brief
from semirep.inputs.generator import random_instance
from semirep.inputs.instance_file import read_instance
from semirep.inputs.maps.layers import Source
from semirep.inputs.places import Repulsion, read_places
from semirep.inputs.tables.table import Hints
from semirep.model.instance import Constraint, Instance, check_facilities
from semirep.model.norms import Norm

Settings = Mapping[str, Any]


def instance_of(config: Settings) -> tuple[Instance, list[str]]:
    """The instance, and what was read and assumed on the way."""
    problem, notes = config["problem"], list[str]()
    changes: dict[str, Any] = {"norm": Norm(**config["norm"])} if config.get("norm") else {}
    if problem["facilities"] is not None:
        changes["facilities"] = whole(problem["facilities"])
        check_facilities(changes["facilities"])
    constraints = {name: _constraint(name, keys) for name, keys in config["constraints"].items()}
    if problem["kind"] == "random":
        instance = random_instance(whole(problem["cities"]), problem["seed"])
    elif problem["kind"] == "file":
        instance = read_instance(Path(problem["path"]).expanduser(), constraints)
    elif problem["kind"] == "places":
        instance, notes = _places(problem)
        notes += [f"data: {problem['credit']}"] if problem["credit"] else []
    else:
        raise SemirepError("choose the kind of problem with problem=random, file, places or murcia")
    return replace(instance, name=problem["name"] or instance.name, constraints=constraints, **changes), notes


def whole(number: Any) -> Any:
    """1e5 as an integer. Anything else is left for the range check to judge."""
    return int(number) if isinstance(number, float) and number.is_integer() else number


def _places(problem: Settings) -> tuple[Instance, list[str]]:
    protected = problem["protected"] or []
    if not isinstance(protected, list):
        protected = [protected]
    towns = source_of("problem.towns", problem["towns"], problem["crs"])
    return read_places(
        towns,
        source_of("problem.region", problem["region"], problem["crs"]) if problem["region"] else None,
        [source_of("problem.protected", each, problem["crs"]) for each in protected],
        hints=hints_of("problem", problem),
        repulsion=_repulsion(problem["repulsion"]),
        buffer_km=problem["buffer_km"],
        name=_name_of(towns.path),
        existing=_other_table(problem, "existing"),
    )


def _other_table(problem: Settings, key: str) -> tuple[Source, Hints] | None:
    if not problem[key]:
        return None
    hints = problem["tables"][key]
    return source_of(f"problem.{key}", problem[key], hints["crs"] or problem["crs"]), hints_of(
        f"problem.tables.{key}", hints
    )


def _name_of(towns: Path) -> str:
    """The file's name; or its folder's, where the file is only called towns."""
    return (towns.resolve().parent.name if towns.stem.lower() == "towns" else "") or towns.stem


def _repulsion(keys: Settings) -> Repulsion:
    if not all(isinstance(town, dict) and town.keys() == {"name", "half_km", "fade_km"} for town in keys["by_town"]):
        raise SemirepError("each entry of problem.repulsion.by_town must have name, half_km and fade_km")
    by_town = {str(town["name"]): (town["half_km"], town["fade_km"]) for town in keys["by_town"]}
    return Repulsion(keys["half_km"], keys["fade_km"], by_town)


def source_of(key: str, value: Any, crs: str | None) -> Source:
    """A file's name, or a mapping of `path` and what else must be said of it."""
    keys = value if isinstance(value, dict) else {"path": value}
    allowed = ["path", "layer", "crs"]
    if key == "problem.protected":
        allowed.append("setback_km")
    if not isinstance(keys.get("path"), str) or not keys.keys() <= set(allowed):
        raise SemirepError(f"{key} must be a file or a mapping of {', '.join(allowed)}, not {brief(value)}")
    layer, crs = (None if text is None else str(text) for text in (keys.get("layer"), keys.get("crs", crs)))
    return Source(Path(keys["path"]).expanduser(), layer, crs, keys.get("setback_km", 0.0))


def hints_of(group: str, keys: Settings) -> Hints:
    if keys["thousands"] not in (None, "point", "comma", "none"):
        raise SemirepError(f"{group}.thousands must be point, comma or none, not {brief(keys['thousands'])}")
    columns = {role: heading for role, heading in keys["columns"].items() if heading is not None}
    return Hints(columns, keys.get("where", {}), keys["sheet"], keys["encoding"], keys["thousands"], group)


def _constraint(name: str, keys: Any) -> Constraint:
    """A function of x and y, with its other keys as keywords; or a class, made from them, whose objects are."""
    target = located(f"constraints.{name}", keys)
    keywords = {key: value for key, value in keys.items() if key not in ("_target_", "_partial_")}
    try:
        function: Any = target(**keywords) if inspect.isclass(target) else functools.partial(target, **keywords)
        inspect.signature(function).bind(0.0, 0.0)
    except (TypeError, ValueError) as error:
        raise SemirepError(f"constraints.{name} must be callable with x and y: {error}") from None
    return cast(Constraint, function)


def code_digest(config: Settings) -> str:
    """Of the files that define the constraints: editing one makes another problem."""
    digest = hashlib.sha256()
    for name, keys in config["constraints"].items():
        digest.update(repr((name, sorted(keys.items()))).encode())
        if file := getattr(inspect.getmodule(located(name, keys)), "__file__", None):
            digest.update(Path(file).read_bytes())
    return digest.hexdigest()
