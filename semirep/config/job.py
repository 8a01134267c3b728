"""A composed config, checked once, as the job that it asks for."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from semirep import limits
from semirep.analysis.decision.settings import ShortlistSettings, StabilitySettings
from semirep.analysis.study.labels import algorithm_name
from semirep.config.own_code import all_code_hash, solver_code_hash
from semirep.config.problems import code_digest, instance_of
from semirep.config.targets import solver_of
from semirep.errors import SemirepError, check_number, whole
from semirep.inputs.instance_file import instance_text, map_text
from semirep.inputs.places.candidates import Candidates, read_candidates
from semirep.inputs.places.settings import CandidateTable, filled
from semirep.inputs.places.sources import source_of, table_of
from semirep.model.instance import Instance
from semirep.solvers.base import Budget, Solver

_RECORDED = (
    "problem",
    "norm",
    "curve",
    "constraints",
    "algorithm",
    "engine",
    "crossover",
    "mutation",
    "selection",
    "budget",
)


@dataclass(frozen=True, eq=False)
class Job:
    instance: Instance
    instance_text: str
    instance_hash: str
    """Equal for an instance under any name."""
    map_hash: str
    """Equal also for any number of facilities."""
    algorithm: str
    """The option chosen from that group."""
    solver: Solver
    budget: Budget
    seeds: range
    shortlist: ShortlistSettings | None
    """None if there is to be no report."""
    candidates: Candidates | None
    stability: StabilitySettings
    settings: Mapping[str, object]
    """For the record: flat, under the config's names. A group's own name holds the option chosen from it."""
    own_code: str | None
    """The hash of the user's algorithm, operators, constraints and curve, if any is theirs."""

    @property
    def notes(self) -> list[str]:
        """What was read and assumed."""
        return list(self.instance.notes)

    def stopped_after(self, repeats: int) -> "Job":
        """For the record of a job that the user stopped. Its key differs, so `resume` does not take it for done."""
        return replace(
            self, seeds=self.seeds[:repeats], settings={**self.settings, "repeats": repeats, "interrupted": True}
        )

    @property
    def key(self) -> str:
        """Equal for jobs that would write the same results, wherever their input files lie.

        `resume` looks for it in the folders of earlier releases too, so the text that is hashed must never change.
        """
        of_inputs = ("problem", "candidates")
        settings = {key: value for key, value in self.settings.items() if key.split(".")[0] not in of_inputs}
        shortlist = "None"
        if asked := self.shortlist:
            caps = f"max_transport={asked.max_transport}, max_repulsion={asked.max_repulsion}"
            shortlist = f"Wishes(sites={asked.sites}, {caps})"
        proposed: list[object] | None = None
        if self.candidates:
            proposed = [self.candidates.names, self.candidates.sites.tolist(), *(self.candidates.plans or [])]
        return _digest(json.dumps([self.instance_hash, settings, shortlist, proposed], sort_keys=True))


def job_of(config: dict[str, Any], choices: Mapping[str, str | None]) -> Job:
    """Settings are checked before any file is read."""
    check_number("seed", config["seed"], 0, limits.SEED, whole=True)
    check_number("repeats", config["repeats"], 1, limits.REPEATS, whole=True)
    if config["reference"] != "certified":
        raise SemirepError("a job is always measured against its own reference front; reference= is for task=compare")
    config["budget"]["evaluations"] = whole(config["budget"]["evaluations"])
    budget, solver = Budget(**config["budget"]), solver_of(_with_mutation_rate(config, facilities=1))
    shortlist, proposed = ShortlistSettings(**config["shortlist"]), filled(CandidateTable, config["candidates"])
    solver.check(budget, constrained=bool(config["constraints"]), facilities=1)
    stability = StabilitySettings(**config["stability"])
    own_scales = stability != StabilitySettings()
    needs_report = (
        proposed.path is not None or shortlist != ShortlistSettings() or (own_scales and bool(stability.scales))
    )
    if needs_report and config["report"] is False:
        raise SemirepError(
            "shortlist, stability and candidates are part of the report, so they cannot go with report=false"
        )

    instance = instance_of(config)
    config = _with_mutation_rate(config, instance.facilities)
    config["problem"] = config["problem"] | {"facilities": instance.facilities}
    if instance.facilities > 1:
        solver = solver_of(config)
        solver.check(budget, constrained=bool(config["constraints"]), facilities=instance.facilities)
    recorded = [*_RECORDED, "seed", "repeats"]
    reported = (needs_report or instance.crs is not None) if config["report"] is None else config["report"]
    if reported:
        recorded.append("shortlist")
    if reported and own_scales:  # the usual ones are left out, so that the first release's jobs keep their keys
        recorded.append("stability")
    candidates = None
    source = source_of("candidates.path", proposed.path) if proposed.path else None
    if table := table_of("candidates.path", source, "candidates", proposed):
        candidates = read_candidates(*table, instance)
        instance = instance.changed(notes=(*instance.notes, *candidates.notes))
        recorded.append("candidates")
    settings: dict[str, Any] = {group: choices[group] for group in recorded if choices.get(group)}
    settings |= _flat({group: config[group] for group in recorded if config.get(group) is not None})
    seeds = solver.seeds(config["seed"], config["repeats"])
    settings |= {"repeats": len(seeds), **solver.inputs()}
    if code := solver_code_hash(config):
        settings["code"] = code
    text = instance_text(instance)
    map_hash = _digest(map_text(text) + (code_digest(config) if instance.constraints else ""))
    return Job(
        instance=instance,
        instance_text=text,
        instance_hash=map_hash if instance.facilities == 1 else _digest(f"{map_hash} {instance.facilities}"),
        map_hash=map_hash,
        algorithm=algorithm_name(settings),
        solver=solver,
        budget=budget,
        seeds=seeds,
        shortlist=shortlist if reported else None,
        candidates=candidates,
        stability=stability,
        settings=settings,
        own_code=all_code_hash(config),
    )


def _with_mutation_rate(config: Mapping[str, Any], facilities: int) -> dict[str, Any]:
    """A copy in which a mutation's probability of null is one in as many variables as there are."""
    mutation = config.get("mutation")
    if isinstance(mutation, dict) and mutation.get("probability", 0) is None:
        return {**config, "mutation": mutation | {"probability": 1 / (2 * facilities)}}
    return dict(config)


def _flat(keys: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in keys.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
