"""The ranges of the algorithms' settings, and the check that a target can use what it is given."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from semirep import limits
from semirep.errors import SemirepError, check_number

# A setting means the same under every algorithm that has it, those that users add included.
_WHOLE_NUMBERS = {
    "population_size": (2, limits.POPULATION),
    "archive_size": (2, limits.POPULATION),
    "swarm_size": (2, limits.POPULATION),
    "leader_size": (1, limits.POPULATION),
    "neighborhood_size": (2, limits.POPULATION),
    "refset1_size": (2, limits.REFERENCE_SET),
    "refset2_size": (2, limits.REFERENCE_SET),
    "subranges": (1, limits.POPULATION),
    "improvement_rounds": (0, limits.POPULATION),
    "restart_after": (1, limits.EVALUATIONS),
    "k": (1, 2 * limits.POPULATION),
    "size": (1, limits.POPULATION),
    "nparents": (2, 100),
    "noffspring": (1, 100),
}
_NUMBERS = {"probability": (0, 1), "crossover_rate": (0, 1), "delta": (0, 1), "distribution_index": (0, 1e6)}


def check_ranges(group: str, settings: Mapping[str, Any]) -> None:
    for name, value in settings.items():
        if name in _WHOLE_NUMBERS and not (name in ("k", "restart_after") and value is None):
            check_number(f"{group}.{name}", value, *_WHOLE_NUMBERS[name], whole=True)
        elif name in _NUMBERS:
            check_number(f"{group}.{name}", value, *_NUMBERS[name])


def parameters_of(target: Callable[..., Any]) -> set[str]:
    """Return the keywords that a class really reads. Platypus passes `**kwargs` to its bases and drops the rest."""
    names: set[str] = set()
    chain = [vars(base)["__init__"] for base in getattr(target, "__mro__", ()) if "__init__" in vars(base)]
    for function in chain or [target]:
        parameters = inspect.signature(function).parameters.values()
        names |= {each.name for each in parameters if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)}
        if not any(each.kind is each.VAR_KEYWORD for each in parameters):
            break
    return names - {"self", "problem", "evaluator", "log_frequency"}


def check_settings(group: str, target: Callable[..., Any], settings: Mapping[str, Any]) -> None:
    known = parameters_of(target)
    for name in settings:
        if name not in known:
            raise SemirepError(
                f"{target.__name__} cannot use {group}.{name}; it takes {', '.join(sorted(known)) or 'no settings'}"
            )
    check_ranges(group, settings)
