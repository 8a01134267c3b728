"""A composed config, checked once, as the job that it asks for."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from semirep import limits
from semirep.analysis.shortlist import Wishes
from semirep.config.problems import code_digest, hints_of, instance_of, source_of, whole
from semirep.config.targets import solver_of
from semirep.errors import SemirepError, check_number
from semirep.inputs.candidates import Candidates, read_candidates
from semirep.inputs.instance_file import instance_text
from semirep.model.instance import Instance
from semirep.solvers.base import Budget, Solver

_RECORDED = ("problem", "norm", "constraints", "algorithm", "engine", "crossover", "mutation", "selection", "budget")


@dataclass(frozen=True, eq=False)
class Job:
    instance: Instance
    instance_text: str
    instance_hash: str
    notes: list[str]
    solver: Solver
    budget: Budget
    seeds: range
    wishes: Wishes | None
    """What the shortlist should offer; None if there is to be no report."""
    candidates: Candidates | None
    settings: dict[str, Any]
    """Flat, under the config's names. A group's own name holds the option chosen from it."""

    @property
    def key(self) -> str:
        """Equal for jobs that would write the same results, wherever their input files lie."""
        settings = {
            key: value for key, value in self.settings.items() if key.split(".")[0] not in ("problem", "candidates")
        }
        proposed = self.candidates and (self.candidates.names, self.candidates.sites.tolist())
        return _digest(json.dumps([self.instance_hash, settings, repr(self.wishes), proposed], sort_keys=True))


def job_of(config: dict[str, Any], choices: Mapping[str, str | None]) -> Job:
    """Settings are checked before any file is read."""
    check_number("seed", config["seed"], 0, limits.SEED, whole=True)
    check_number("repeats", config["repeats"], 1, limits.REPEATS, whole=True)
    if config["reference"] != "certified":
        raise SemirepError("a job is always measured against its own reference front; reference= is for task=compare")
    config["budget"]["evaluations"] = whole(config["budget"]["evaluations"])
    budget, solver, wishes = Budget(**config["budget"]), solver_of(config), Wishes(**config["shortlist"])
    solver.check(budget, constrained=bool(config["constraints"]))
    proposed = config["candidates"]
    asked = proposed["path"] is not None or wishes != Wishes()
    if asked and config["report"] is False:
        raise SemirepError("shortlist and candidates are part of the report, so they cannot go with report=false")

    instance, notes = instance_of(config)
    candidates = None
    if proposed["path"] is not None:
        source = source_of("candidates.path", proposed["path"], proposed["crs"])
        candidates = read_candidates(source, hints_of("candidates", proposed), instance)
    reported = (asked or instance.crs is not None) if config["report"] is None else config["report"]
    recorded = [*_RECORDED, "seed", "repeats", *["shortlist"] * reported, *["candidates"] * bool(candidates)]
    settings = {group: choices[group] for group in recorded if choices.get(group)}
    settings |= _flat({group: config[group] for group in recorded if config.get(group) is not None})
    text = instance_text(instance)
    unnamed = text[text.index('\n "norm"') :]  # an instance is the same under any name
    return Job(
        instance=instance,
        instance_text=text,
        instance_hash=_digest(unnamed + (code_digest(config) if instance.constraints else "")),
        notes=notes + (candidates.notes if candidates else []),
        solver=solver,
        budget=budget,
        seeds=range(config["seed"], config["seed"] + config["repeats"]),
        wishes=wishes if reported else None,
        candidates=candidates,
        settings=settings,
    )


def _flat(keys: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in keys.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
