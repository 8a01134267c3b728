"""Check a composed config once, and turn it into the job that it describes."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from semirep import limits
from semirep.analysis.decision.settings import ShortlistSettings, StabilitySettings
from semirep.analysis.study.labels import algorithm_name
from semirep.config.older_releases import shortlist_text_for_key, stability_belongs_in_key, without_unset_new_keys
from semirep.config.own_code import all_code_hash, solver_code_hash
from semirep.config.problems import code_digest, instance_of
from semirep.config.targets import solver_of
from semirep.errors import SemirepError, check_number, whole
from semirep.inputs.files.limited_reading import user_path
from semirep.inputs.instance_file import instance_text, map_text
from semirep.inputs.places.candidates import Candidates, read_candidates
from semirep.inputs.places.settings import CandidateTable, filled
from semirep.inputs.places.sources import source_of, table_of
from semirep.inputs.plan_files import read_plans
from semirep.model.instance import Instance
from semirep.solvers.base import Solver, within_bounds
from semirep.solvers.meter import Budget

_RECORDED_GROUPS = (
    "problem",
    "norm",
    "curve",
    "impact",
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
    """A hash of the instance that does not depend on its name."""
    map_hash: str
    """A hash of the instance that depends neither on its name nor on the number of facilities."""
    algorithm: str
    """The option chosen from the `algorithm` group, or the name of the user's function or imported plans."""
    solver: Solver
    budget: Budget
    seeds: range
    shortlist: ShortlistSettings | None
    """None if there is to be no report."""
    candidates: Candidates | None
    stability: StabilitySettings
    settings: Mapping[str, object]
    """The settings to record, under their dotted config keys. A group's name maps to the option chosen from it."""
    own_code: str | None
    """The hash of the user's algorithm, operators, constraints, curve and impact, if any is theirs."""

    @property
    def notes(self) -> list[str]:
        """Notes for the user on what was read from the input files and what was assumed."""
        return list(self.instance.notes)

    def stopped_after(self, repeats: int) -> "Job":
        """Return the job to record when the user stopped it after this many repeats.

        Its key differs from that of the full job, so `resume` does not mistake the full job for finished.
        """
        return replace(
            self, seeds=self.seeds[:repeats], settings={**self.settings, "repeats": repeats, "interrupted": True}
        )

    def differs_only_in_seeds(self, described: Mapping[str, Any]) -> bool:
        """Return whether the job of this run.json is this one, apart from its `seed` and `repeats`."""
        theirs = {key: described["settings"][key] for key in ("seed", "repeats")}
        return bool(replace(self, settings={**self.settings, **theirs}).key == described["key"])

    @property
    def key(self) -> str:
        """A hash that is equal for jobs that would write the same results, wherever their input files are.

        Run folders store the key and `resume` searches for it, so the hashed text must never change. See
        `older_releases.py`.
        """
        input_groups = ("problem", "impact", "candidates")
        settings = {key: value for key, value in self.settings.items() if key.split(".")[0] not in input_groups}
        shortlist = shortlist_text_for_key(self.shortlist)
        proposed: list[object] | None = None
        if self.candidates:
            proposed = [self.candidates.names, self.candidates.sites.tolist(), *(self.candidates.plans or [])]
        return _digest(json.dumps([self.instance_hash, settings, shortlist, proposed], sort_keys=True))


def job_of(config: dict[str, Any], choices: Mapping[str, str | None]) -> Job:
    """Build the job that a config describes. The settings are checked first, before any input file is read."""
    check_number("seed", config["seed"], 0, limits.SEED, whole=True)
    check_number("repeats", config["repeats"], 1, limits.REPEATS, whole=True)
    if config["reference"] != "certified":
        raise SemirepError("a job is always measured against its own reference front; reference= is for task=compare")
    config["budget"]["evaluations"] = whole(config["budget"]["evaluations"])
    budget, solver = Budget(**config["budget"]), solver_of(with_mutation_rate(config, facilities=1))
    shortlist, proposed = ShortlistSettings(**config["shortlist"]), filled(CandidateTable, config["candidates"])
    solver.check(budget, constrained=bool(config["constraints"]), facilities=1)
    stability = StabilitySettings(**config["stability"])
    has_custom_scales = stability != StabilitySettings()
    needs_report = (
        proposed.path is not None or shortlist != ShortlistSettings() or (has_custom_scales and bool(stability.scales))
    )
    if needs_report and config["report"] is False:
        raise SemirepError(
            "shortlist, stability and candidates are part of the report, so they cannot go with report=false"
        )

    instance = instance_of(config)
    if has_custom_scales and stability.scales and not instance.site_impact.counts_objections:
        raise SemirepError("stability.scales changes how far away people object, which a score or a function ignores")
    config = with_mutation_rate(config, instance.facilities)
    config["problem"] = config["problem"] | {"facilities": instance.facilities}
    if instance.facilities > 1:
        solver = solver_of(config)
        solver.check(budget, constrained=bool(config["constraints"]), facilities=instance.facilities)
    recorded = [*_RECORDED_GROUPS, "seed", "repeats"]
    reported = (needs_report or instance.crs is not None) if config["report"] is None else config["report"]
    if reported:
        recorded.append("shortlist")
    if reported and stability_belongs_in_key(stability):
        recorded.append("stability")
    candidates = None
    source = source_of("candidates.path", proposed.path) if proposed.path else None
    if table := table_of("candidates.path", source, "candidates", proposed):
        candidates = read_candidates(*table, instance)
        instance = instance.changed(notes=(*instance.notes, *candidates.notes))
        recorded.append("candidates")
    settings: dict[str, Any] = {group: choices[group] for group in recorded if choices.get(group)}
    settings |= _flattened({group: config[group] for group in recorded if config.get(group) is not None})
    settings = without_unset_new_keys(settings)
    seeds = solver.seeds(config["seed"], config["repeats"])
    settings |= {"repeats": len(seeds), **solver.inputs()}
    if config["start"] is not None:
        plans = read_plans(user_path(config["start"]), instance)[1]
        solver.begin_from(within_bounds(plans, instance))
        settings |= {"start": config["start"], "start.plans": _digest(repr(plans.tolist()))[:8]}
    if code := solver_code_hash(config):
        settings["code"] = code
    text = instance_text(instance, candidates.sites if candidates else None)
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


def with_mutation_rate(config: Mapping[str, Any], facilities: int) -> dict[str, Any]:
    """Return a copy of the config in which a null mutation probability becomes 1 / the number of coordinates."""
    mutation = config.get("mutation")
    if isinstance(mutation, dict) and mutation.get("probability", 0) is None:
        return {**config, "mutation": mutation | {"probability": 1 / (2 * facilities)}}
    return dict(config)


def _flattened(keys: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in keys.items():
        flat |= _flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
