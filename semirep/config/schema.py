"""The type of every key. Defaults and comments stand in `conf/`, whose files name their schema."""

from dataclasses import make_dataclass
from typing import Any

from hydra.core.config_store import ConfigStore

_TABLE = {"where": dict[str, Any], "sheet": str | None, "encoding": str | None, "thousands": str | None}
_POINT_COLUMNS = {"name": str | None, "x": str | None, "y": str | None}
_TOWN_COLUMNS = _POINT_COLUMNS | dict.fromkeys(("population", "radius", "half_km", "fade_km"), str | None)
_PROBLEM = {"kind": str, "name": str | None}
_OPERATOR = {"_target_": str, "probability": float}
_POPULATION = {"_target_": str, "population_size": int}
# Hydra refuses 1e5 for an int, so a count that people write that way is checked later.
_LARGE_COUNT = int | float


def _section(name: str, keys: dict[str, Any]) -> type:
    return make_dataclass(name.title(), list(keys.items()))


_ROOT = {
    "name": str,
    "engine": str,
    "seed": int,
    "repeats": int,
    "resume": bool,
    "reference": str,
    "constraints": dict[str, Any],
    "report": bool | None,
    "shortlist": _section("shortlist", {"sites": int, "max_transport": float | None, "max_repulsion": float | None}),
    "candidates": _section(
        "candidates", {"path": str | None, "crs": str | None, "columns": _section("columns", _POINT_COLUMNS), **_TABLE}
    ),
}

GROUPS: dict[str, dict[str, dict[str, Any]]] = {
    "task": {
        "task": {"name": str},
        "compare": {"name": str, "pdf": bool},
        "ui": {"name": str, "port": int | None},
        "calibrate": {
            "name": str,
            "survey": str | None,
            "by_town": bool,
            "roads": str | None,
            "columns": dict[str, str],
            **{key: kind for key, kind in _TABLE.items() if key != "where"},
        },
    },
    "problem": {
        "random_problem": _PROBLEM | {"cities": _LARGE_COUNT, "seed": int},
        "file_problem": _PROBLEM | {"path": str},
        "places": {
            **_PROBLEM,
            "towns": Any,
            "region": Any,
            "protected": Any,
            "credit": str | None,
            "buffer_km": float,
            "repulsion": _section("repulsion", {"half_km": float, "fade_km": float, "by_town": list[Any]}),
            "columns": _section("columns", _TOWN_COLUMNS),
            "crs": str | None,
            **_TABLE,
        },
    },
    "norm": {
        "norm": {"kind": str},
        "l2b": {"kind": str, "b1": float, "b2": float},
        "lp": {"kind": str, "k": float, "p": float},
    },
    "algorithm": {
        "population": _POPULATION,
        "spea2": _POPULATION | {"archive_size": int, "k": int | None, "normalise": bool},
        "abyss": _POPULATION
        | dict.fromkeys(("refset1_size", "refset2_size", "archive_size", "subranges", "improvement_rounds"), int),
        "exact": {"_target_": str, "epsilon": float, "points": int | None},
        "baseline": {"_target_": str, "points": int | None},
        "moead": _POPULATION | {"neighborhood_size": int, "delta": float},
        "smpso": {"_target_": str, "swarm_size": int, "leader_size": int},
    },
    "crossover": {
        "sbx": _OPERATOR | {"distribution_index": float},
        "multiparent": _OPERATOR | {"nparents": int, "noffspring": int},
        "differential": {"_target_": str, "crossover_rate": float, "step_size": float},
    },
    "mutation": {"polynomial": _OPERATOR | {"distribution_index": float}, "uniform": _OPERATOR},
    "selection": {"tournament": {"_target_": str, "size": int, "by": str}},
    "budget": {"budget": {"evaluations": _LARGE_COUNT | None, "seconds": float | None}},
    "tracking": {"tracking": {"enabled": bool, "uri": str | None}},
}
KEYS = (*_ROOT, *GROUPS)


def register_schemas() -> None:
    store = ConfigStore.instance()
    groups = [(group, Any, None) for group in GROUPS]
    store.store("schema", make_dataclass("Config", [*_ROOT.items(), *groups]))
    for group, schemas in GROUPS.items():
        for name, keys in schemas.items():
            store.store(f"schema_{name}", _section(name, keys), package=group)
