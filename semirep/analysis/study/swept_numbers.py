"""How each measure changes with a number that was swept, such as the population size or the number of cities."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from semirep.analysis.repeats import Repeat
from semirep.analysis.study.grouping import FinishedJob, solver_settings
from semirep.analysis.study.labels import OF_THE_INSTANCE, column_labels, only
from semirep.analysis.study.table import Study
from semirep.jit import Floats
from semirep.overrides import without_noise

_NOT_QUANTITIES = {"problem.seed"}

# For each line and each value, the runs under their instance and their column.
_Lines = dict[str, dict[float, dict[tuple[str, str], list[Repeat]]]]


@dataclass(frozen=True)
class SweptNumber:
    key: str
    lines: dict[str, dict[float, list[Repeat]]]
    """For each algorithm with its other settings, the runs at each value of the key.

    Instances are pooled. Only those count on which all the points that a reader would compare were run.
    """

    def summary(self, line: str, measure: str) -> Floats:
        """Return a row for each value: the value, the mean, both quartiles, and the number of runs."""
        rows = []
        for value, repeats in sorted(self.lines[line].items()):
            sample = np.array([repeat.measures[measure] for repeat in repeats])
            if not np.isnan(sample).any() and (measure == "hv" or not any(each.has_failed for each in repeats)):
                rows.append([value, sample.mean(), *np.quantile(sample, (0.25, 0.75)), len(sample)])
        return np.reshape(rows, (-1, 5))


def swept_numbers(jobs: Sequence[FinishedJob], study: Study) -> list[SweptNumber]:
    """Return each numeric setting that takes several values while the other solver settings stay the same."""
    jobs = [job._replace(settings=without_noise(job.settings)) for job in jobs]
    solvers = solver_settings(jobs)
    everything = [solver | only(job.settings, OF_THE_INSTANCE) for job, solver in zip(jobs, solvers, strict=True)]
    keys = dict.fromkeys(key for each in everything for key, value in each.items() if _is_number(value))
    rows, found = {row.hash: row for row in study.rows}, []
    for key in (key for key in keys if key not in _NOT_QUANTITIES):
        other_settings: dict[str, dict[str, Any]] = {}
        lines: _Lines = {}
        for job, solver, settings, column in zip(jobs, solvers, everything, study.column_of_job, strict=True):
            if _is_number(settings.get(key)):
                rest = {name: value for name, value in solver.items() if name != key}
                other_settings[line := json.dumps(rest, sort_keys=True)] = rest
                runs = lines.setdefault(line, {}).setdefault(settings[key], {})
                runs[job.instance["hash"], column] = rows[job.instance["hash"]].cells[column]
        lines = _on_shared_instances(lines, changes_the_instance=bool(only({key: None}, OF_THE_INSTANCE)))
        if any(len(values) > 1 for values in lines.values()):
            labelled = zip(column_labels([other_settings[line] for line in lines]), lines.values(), strict=True)
            by_label = {
                label: {value: list(chain(*runs.values())) for value, runs in line.items()} for label, line in labelled
            }
            found.append(SweptNumber(key, by_label))
    return found


def _on_shared_instances(lines: _Lines, *, changes_the_instance: bool) -> _Lines:
    """Keep the instances that every line has at every value. If the value changes the instance, do so at each value.

    A line with a single point does not limit the others: it is left out if it lacks one of their instances.
    """
    shared: dict[float | None, set[str]] = {}
    for line in (line for line in lines.values() if len(line) > 1):
        for value, runs in line.items():
            instances = {instance for instance, _ in runs}
            shared.setdefault(value if changes_the_instance else None, instances).intersection_update(instances)
    kept: _Lines = {}
    for label, line in lines.items():
        for value, runs in line.items():
            own = {instance for instance, _ in runs}
            wanted = shared.get(value if changes_the_instance else None, own)
            if wanted and wanted <= own:
                kept.setdefault(label, {})[value] = {cell: each for cell, each in runs.items() if cell[0] in wanted}
    return kept


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
