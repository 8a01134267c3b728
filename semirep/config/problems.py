"""Build an instance from the `problem`, `norm`, `curve`, `impact` and `constraints` keys."""

import functools
import hashlib
import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from semirep.config.curves import curve_of
from semirep.config.impacts import impact_of
from semirep.config.own_code import running_source, users_modules_behind
from semirep.config.targets import located
from semirep.errors import SemirepError, brief, whole
from semirep.inputs.files.limited_reading import user_path
from semirep.inputs.generator import random_instance
from semirep.inputs.instance_file import read_instance
from semirep.inputs.places.objections import doubts_on_a_new_reach
from semirep.inputs.places.reading import read_places
from semirep.inputs.places.settings import PlacesSettings, PlanarSettings, filled
from semirep.inputs.planar_points import read_points
from semirep.model.checks import check_facilities
from semirep.model.constraints import Constraint
from semirep.model.instance import Instance
from semirep.model.norms import Norm

# The keys that each kind of problem requires.
_REQUIRED_KEYS = {"random": ("cities", "seed"), "file": ("path",), "points": ("path",), "places": ()}


def instance_of(config: Mapping[str, Any]) -> Instance:
    problem = config["problem"]
    if problem.get("kind") not in _REQUIRED_KEYS:
        found = f"has the unknown kind {brief(problem['kind'])}" if "kind" in problem else "has no kind"
        kinds = ", ".join(_REQUIRED_KEYS)
        raise SemirepError(f"the problem {found}: begin its file with defaults: [KIND], for one of {kinds}")
    if lacking := [key for key in ("name", "facilities", *_REQUIRED_KEYS[problem["kind"]]) if key not in problem]:
        raise SemirepError(f"the problem lacks {', '.join(lacking)}: begin its file with defaults: [{problem['kind']}]")
    own_keys = {key: value for key, value in problem.items() if key != "kind"}
    changes: dict[str, Any] = {"norm": Norm(**config["norm"])} if config.get("norm") else {}
    if config.get("curve") is not None:
        changes["curve"] = curve_of(config["curve"])
    if config.get("impact") is not None:
        changes["impact"] = impact_of(config["impact"])
    if problem["facilities"] is not None:
        changes["facilities"] = whole(problem["facilities"])
        check_facilities(changes["facilities"])
    constraints = {name: _constraint(name, keys) for name, keys in config["constraints"].items()}
    if problem["kind"] == "random":
        instance = random_instance(whole(problem["cities"]), problem["seed"])
    elif problem["kind"] == "file":
        instance = read_instance(user_path(problem["path"]), constraints)
        if own := {key: changes.pop(key) for key in ("curve", "impact") if key in changes}:
            saved, instance = instance, instance.changed(**own)
            changes["notes"] = doubts_on_a_new_reach(saved, instance) + (
                instance.site_impact.notes if "impact" in own else []
            )
    elif problem["kind"] == "points":
        instance = read_points(filled(PlanarSettings, own_keys))
    else:
        instance = read_places(
            filled(PlacesSettings, own_keys), changes.pop("curve", None), changes.pop("impact", None)
        )
    return instance.changed(name=problem["name"] or instance.name, constraints=constraints, **changes)


def _constraint(name: str, keys: Any) -> Constraint:
    """Return the user's constraint as a function of x and y.

    If the target is a function, the other keys are bound to it as keywords. If it is a class, they go to its
    constructor, and the object must be callable with x and y.
    """
    target = located(f"constraints.{name}", keys)
    keywords = {key: value for key, value in keys.items() if key not in ("_target_", "_partial_")}
    try:
        function: Any = target(**keywords) if inspect.isclass(target) else functools.partial(target, **keywords)
        inspect.signature(function).bind(0.0, 0.0)
    except (TypeError, ValueError) as error:
        raise SemirepError(f"constraints.{name} must be callable with x and y: {error}") from None
    return cast(Constraint, function)


def code_digest(config: Mapping[str, Any]) -> str:
    """Return a hash of the constraints' settings and source files, so that editing either gives a new problem."""
    digest = hashlib.sha256()
    for name, keys in config["constraints"].items():
        digest.update(repr((name, sorted(keys.items()))).encode())
        module = inspect.getmodule(located(name, keys))
        if module and (file := getattr(module, "__file__", None)):
            digest.update(running_source(module.__name__, Path(file)))
            digest.update(b"".join(users_modules_behind(keys["_target_"], besides=Path(file))))
    return digest.hexdigest()
