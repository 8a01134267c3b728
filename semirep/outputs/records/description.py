"""The description of a job that `run.json` holds."""

from dataclasses import dataclass
from typing import Any, NotRequired, TypedDict

from semirep.analysis.indicators import Indicators
from semirep.inputs.instance_file import format_of
from semirep.model.instance import Instance
from semirep.solvers.reference import Reference


class InstanceFacts(TypedDict):
    name: str
    hash: str
    cities: int
    crs: str | None
    # From format 2 on:
    facilities: NotRequired[int]
    existing: NotRequired[int]
    map_hash: NotRequired[str]
    lattice_km: NotRequired[float]
    """The spacing of the lattice of sites that the proof covers, if there is one."""
    # From format 3 on:
    format: NotRequired[int]


class ReferenceFacts(TypedDict):
    certified: bool
    proved_epsilon: float | None
    sites: int
    hv: float
    ideal: list[float]
    nadir: list[float]
    unfinished: NotRequired[bool]
    # On a list:
    transport_gap: NotRequired[float]
    repulsion_gap: NotRequired[float]


NO_REFERENCE = ReferenceFacts(certified=False, proved_epsilon=None, sites=0, hv=0.0, ideal=[], nadir=[])
"""A job that found no plan is not measured."""


@dataclass(frozen=True)
class RunDescription:
    """The content of `run.json`."""

    id: str
    key: str
    """A hash that is equal for jobs with the same instance and settings."""
    title: str
    sweep: str | None
    version: str
    started: float
    finished: float
    overrides: list[str]
    settings: dict[str, Any]
    instance: InstanceFacts
    reference: ReferenceFacts
    notes: list[str]


def instance_facts(instance: Instance, instance_hash: str, map_hash: str) -> InstanceFacts:
    facts = InstanceFacts(name=instance.name, hash=instance_hash, cities=len(instance.cities), crs=instance.crs)
    if format_of(instance) > 1:
        facts.update({"facilities": instance.facilities, "existing": len(instance.existing), "map_hash": map_hash})
    if format_of(instance) > 2:
        facts["format"] = format_of(instance)
    if instance.possible_sites.spacing:
        facts["lattice_km"] = instance.possible_sites.spacing
    return facts


def reference_facts(reference: Reference) -> ReferenceFacts:
    values = reference.front.values
    facts = ReferenceFacts(
        certified=reference.proved_epsilon is not None,
        proved_epsilon=reference.proved_epsilon,
        sites=len(values),
        hv=Indicators(values).hypervolume(values),
        ideal=values.min(axis=0).tolist(),
        nadir=values.max(axis=0).tolist(),
    )
    if reference.unfinished:
        facts["unfinished"] = True
    if reference.end_gaps:
        facts["transport_gap"], facts["repulsion_gap"] = reference.end_gaps
    return facts
