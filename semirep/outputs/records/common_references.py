"""Measure all the runs on one instance against the same reference front, so that they can be compared.

Each job was measured against its own. Those differ if a search was stopped, if `exact` tightened its proof on a list,
or if the jobs are from different releases.
"""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from semirep.analysis.indicators import Indicators
from semirep.analysis.repeats import Repeat
from semirep.errors import SemirepError
from semirep.inputs.instance_file import read_instance
from semirep.model.instance import Instance
from semirep.outputs.records.description import ReferenceFacts, reference_facts
from semirep.outputs.records.run_folder import Run
from semirep.solvers.base import placed
from semirep.solvers.reference import Reference, reference_for

# For one facility, every release finds the same front to within its ε. Smaller differences than this do not count.
_SAME_FOR_ONE_FACILITY, _SAME_FOR_SEVERAL = 1e-3, 1e-9


class Earlier(NamedTuple):
    """A repeat that a job takes over from an earlier one."""

    run: Run
    repeat: Repeat

    def measured_against(self, reference: Reference, instance: Instance) -> Repeat:
        repeat = self.repeat
        if not _was_measured_against(self.run, reference_facts(reference)):
            repeat = repeat.against(Indicators(reference.front.values))
        return repeat if repeat.has_failed else replace(repeat, front=placed(instance, repeat.front))


def on_common_references(runs: list[Run], gaps: list[str]) -> list[Run]:
    """Return the runs in their order. Those whose instance file cannot be read are left out, with a line in `gaps`."""
    by_instance: dict[str, list[Run]] = {}
    for run in runs:
        by_instance.setdefault(run.description.instance["hash"], []).append(run)
    measured: dict[Path, Run] = {}
    for own in by_instance.values():
        try:
            measured |= {run.folder: run for run in _on_one_reference(own)}
        except SemirepError as error:
            gaps.append(f"{error}; the runs on that instance are skipped")
    return [measured[run.folder] for run in runs if run.folder in measured]


def _on_one_reference(runs: list[Run]) -> list[Run]:
    first = runs[0].description.reference
    if not first["certified"] and not any(run.description.reference.get("unfinished") for run in runs):
        return runs  # Analytic constraints are not saved, so that front cannot be found again.
    if all(_was_measured_against(run, first) for run in runs):
        return runs
    reference = reference_for(read_instance(runs[0].folder / "instance.json"), tight=True)
    facts, indicators = reference_facts(reference), Indicators(reference.front.values)
    return [
        replace(
            run,
            description=replace(run.description, reference=facts),
            repeats=run.repeats
            if _was_measured_against(run, facts)
            else [each.against(indicators) for each in run.repeats],
        )
        for run in runs
    ]


def _was_measured_against(run: Run, facts: ReferenceFacts) -> bool:
    own, several = run.description.reference, run.description.instance.get("facilities", 1) > 1
    tolerance = _SAME_FOR_SEVERAL if several else _SAME_FOR_ONE_FACILITY
    ends, own_ends = (np.array([each["ideal"], each["nadir"]]) for each in (facts, own))
    has_the_same_ends = np.allclose(own_ends, ends, rtol=1e-9, atol=tolerance * np.ptp(ends, axis=0))
    return not own.get("unfinished") and has_the_same_ends and abs(own["hv"] - facts["hv"]) <= tolerance
