"""Build a solver from the `algorithm`, `engine` and operator keys."""

from collections.abc import Callable, Mapping
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import get_object, instantiate

from semirep.errors import SemirepError, brief, first_line
from semirep.model.users_code import fault_in_users_code, seeded
from semirep.solvers.base import Solver
from semirep.solvers.evolutionary.operators import WithProbability
from semirep.solvers.evolutionary.solver import OPERATORS
from semirep.solvers.factory import make_solver
from semirep.solvers.settings import check_ranges, check_settings, parameters_of


def solver_of(config: Mapping[str, Any]) -> Solver:
    target = located("algorithm", config.get("algorithm"))
    with seeded(0):  # An operator's constructor may draw random numbers.
        settings = _arguments("algorithm", config["algorithm"])
        operators = {role: _instantiated(role, config[role]) for role in OPERATORS if config.get(role)}
    return make_solver(target, settings | operators, config["engine"])


def located(key: str, keys: Any) -> Callable[..., Any]:
    """Import and return the class or function that `keys["_target_"]` names. `key` is used in error messages."""
    if not isinstance(keys, dict) or not isinstance(keys.get("_target_"), str):
        raise SemirepError(f"{key} needs a _target_, or to be chosen from its group")
    try:
        target: Callable[..., Any] = get_object(keys["_target_"])
    except (ImportError, ValueError, InstantiationException) as error:
        cause = error.__cause__ or error
        fault = fault_in_users_code(cause) or first_line(cause)
        raise SemirepError(f"{key}: cannot load {keys['_target_']}: {fault}") from None
    return target


def named_function(key: str, name: Any, example: str) -> Callable[..., Any]:
    """Import and return the user's function that the setting `key` names."""
    if not isinstance(name, str) or "." not in name:
        raise SemirepError(f"{key} must be a module and a function, as in {example}, not {brief(name)}")
    function = located(key, {"_target_": name})
    if not callable(function):
        raise SemirepError(f"{key}={name} is no function")
    return function


def _arguments(key: str, keys: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _instantiated(f"{key}.{name}", value) for name, value in keys.items() if name != "_target_"}


def _instantiated(key: str, keys: Any) -> Any:
    """Instantiate each `_target_` in a config value with Hydra, and return any other value as it is.

    The keywords are checked against the target first, because Platypus does not refuse unknown ones.
    """
    if isinstance(keys, list):
        return [_instantiated(key, each) for each in keys]
    if not isinstance(keys, dict) or "_target_" not in keys:
        return keys
    target, arguments = located(key, keys), _arguments(key, keys)
    hydra_keys = {name: arguments.pop(name) for name in ("_partial_", "_args_") if name in arguments}
    check_ranges(key, arguments)
    needs_probability_wrapper = key == "crossover" and "probability" not in parameters_of(target)
    probability = arguments.pop("probability", None) if needs_probability_wrapper else None
    check_settings(key, target, arguments)
    try:
        made = instantiate({"_target_": keys["_target_"], **hydra_keys}, **arguments, _convert_="all")
    except InstantiationException as error:
        cause = error.__cause__ or error
        fault = f"{key}: {fault_in_users_code(cause) or first_line(cause)}"
        raise SemirepError(str(cause) if isinstance(cause, SemirepError) else fault) from None
    return made if probability is None else WithProbability(made, probability)
