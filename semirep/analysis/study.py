"""Repeats sorted into rows, one an instance, and columns, one for each distinct setting."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from semirep.analysis.indicators import Yardstick
from semirep.analysis.repeats import Repeat, mean_and_deviation
from semirep.jit import Floats
from semirep.model.front import nondominated

# The measures of the thesis's tables, and what each is multiplied by so that less is better.
COMPARED = {"seconds": 1, "gd": 1, "spread": 1, "hv": -1}
TITLES = {"seconds": "time", "gd": "GD", "spread": "spread Δ", "hv": "HV"}
_OF_THE_INSTANCE = ("problem", "norm", "constraints")
_NOT_OF_THE_SOLVER = (*_OF_THE_INSTANCE, "seed", "repeats", "shortlist", "candidates")


class Job(NamedTuple):
    instance: Mapping[str, Any]
    settings: Mapping[str, Any]
    certified: bool
    repeats: Sequence[Repeat]


@dataclass(frozen=True)
class Row:
    label: str
    hash: str
    cities: int
    certified: bool
    cells: dict[str, list[Repeat]]
    """By column. A setting that was not run on this instance has no entry."""

    def values(self, measure: str) -> dict[str, Floats]:
        return {column: np.array([each.measures[measure] for each in cell]) for column, cell in self.cells.items()}

    def union(self) -> Floats:
        """The non-dominated values of all its runs."""
        values = np.concatenate([repeat.front.values for cell in self.cells.values() for repeat in cell])
        return values[nondominated(values)]

    def against_union(self) -> "Row":
        yardstick = Yardstick(self.union())
        cells = {
            column: [
                replace(each, measures=each.measures | yardstick.thesis_measures(each.front.values)) for each in cell
            ]
            for column, cell in self.cells.items()
        }
        return replace(self, cells=cells)


class Line(NamedTuple):
    """A line of a table: for each column its mean, and for an instance also its s.d. and its number of runs."""

    label: str
    cities: int | None
    cells: dict[str, tuple[float, float | None, int | None]]
    is_mean: bool


@dataclass(frozen=True)
class Study:
    rows: list[Row]
    columns: list[str]
    repeated: int
    """Runs left out because their seed was already counted."""

    @property
    def runs(self) -> int:
        return sum(len(cell) for row in self.rows for cell in row.cells.values())

    @property
    def whole_rows(self) -> list[Row]:
        """The instances on which every setting ran. Only they can be averaged or ranked fairly."""
        return [row for row in self.rows if len(row.cells) == len(self.columns)]

    def means(self, measure: str, rows: Sequence[Row]) -> Floats:
        return np.array(
            [[values[column].mean() for column in self.columns] for values in (row.values(measure) for row in rows)]
        )

    def table(self, measure: str) -> list[Line]:
        def mean_line(label: str, cities: int | None, rows: list[Row]) -> list[Line]:
            if len(rows) < 2:
                return []
            means = self.means(measure, rows).mean(axis=0).tolist()
            return [
                Line(
                    label,
                    cities,
                    {column: (mean, None, None) for column, mean in zip(self.columns, means, strict=True)},
                    True,
                )
            ]

        lines, sizes = [], sorted({row.cities for row in self.rows})
        for size in sizes:
            for row in (row for row in self.rows if row.cities == size):
                cells: dict[str, tuple[float, float | None, int | None]] = {}
                for column, values in row.values(measure).items():
                    mean, deviation = mean_and_deviation(values)
                    cells[column] = mean, deviation if len(values) > 1 else None, len(values)
                lines.append(Line(row.label, size, cells, False))
            if len(sizes) > 1:
                lines += mean_line(f"mean, {size} cities", size, [row for row in self.whole_rows if row.cities == size])
        return lines + mean_line("mean, all", None, self.whole_rows)


def places_in(line: Line, measure: str) -> dict[str, int]:
    """1 for the best mean of a line and 2 for the second best. Equal means share a place."""
    ranked = sorted({COMPARED[measure] * cell[0] for cell in line.cells.values()})
    places = {column: ranked.index(COMPARED[measure] * cell[0]) + 1 for column, cell in line.cells.items()}
    return {column: place for column, place in places.items() if place <= 2 and len(ranked) > 1}


def study_of(jobs: Sequence[Job]) -> Study:
    solvers = [_only(job.settings, _NOT_OF_THE_SOLVER, keep=False) for job in jobs]
    distinct = {json.dumps(settings, sort_keys=True): settings for settings in solvers}
    first_seen = list(dict.fromkeys(settings.get("algorithm") for settings in solvers))
    keys = sorted(distinct, key=lambda key: first_seen.index(distinct[key].get("algorithm")))
    columns = dict(zip(keys, _column_labels([distinct[key] for key in keys]), strict=True))

    instances: dict[str, Job] = {}
    seeds: dict[tuple[str, str], dict[int, Repeat]] = {}
    for job, settings in zip(jobs, solvers, strict=True):
        instances.setdefault(job.instance["hash"], job)
        cell = seeds.setdefault((job.instance["hash"], json.dumps(settings, sort_keys=True)), {})
        for repeat in job.repeats:
            cell.setdefault(repeat.seed, repeat)
    rows = [
        Row(
            label,
            digest,
            job.instance["cities"],
            job.certified,
            {name: list(seeds[digest, key].values()) for key, name in columns.items() if (digest, key) in seeds},
        )
        for label, (digest, job) in zip(_row_labels(list(instances.values())), instances.items(), strict=True)
    ]
    repeated = sum(len(job.repeats) for job in jobs) - sum(map(len, seeds.values()))
    return Study(sorted(rows, key=lambda row: row.cities), list(columns.values()), repeated)


def _only(settings: Mapping[str, Any], groups: Sequence[str], *, keep: bool) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if (key.split(".")[0] in groups) == keep}


def _differences(own: Mapping[str, Any], peers: Iterable[Mapping[str, Any]]) -> list[str]:
    """The settings by which one differs from some peer. A group's chosen option stands for its keys."""
    keys: set[str] = set()
    for peer in peers:
        differing = {key for key in own if key not in peer or own[key] != peer[key]}
        keys |= {key for key in differing if "." not in key or key.split(".")[0] not in differing}
    return [f"{key.removeprefix('algorithm.')}={_shown(own[key])}" for key in own if key in keys]


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _column_labels(settings: list[dict[str, Any]]) -> list[str]:
    """The algorithm, and what else tells the column apart: from its namesakes, or in budget and engine from any."""
    labels = []
    for own in settings:
        namesakes = [other for other in settings if other.get("algorithm") == own.get("algorithm")]
        budgeted = [
            _only(each, ("budget", "engine"), keep=True) for each in settings if each.get("budget") == own.get("budget")
        ]
        shared = _differences(_only(own, ("budget", "engine"), keep=True), budgeted)
        labels.append(" ".join(dict.fromkeys([str(own.get("algorithm")), *_differences(own, namesakes), *shared])))
    return _numbered(labels)


def _row_labels(jobs: list[Job]) -> list[str]:
    labels = []
    for job in jobs:
        namesakes = [
            _only(other.settings, _OF_THE_INSTANCE, keep=True)
            for other in jobs
            if other.instance["name"] == job.instance["name"]
        ]
        labels.append(
            " ".join([job.instance["name"], *_differences(_only(job.settings, _OF_THE_INSTANCE, keep=True), namesakes)])
        )
    return _numbered(labels)


def _numbered(labels: list[str]) -> list[str]:
    """Equal labels for different things, as when an input file was edited between two sweeps, get numbers."""
    totals = Counter(labels)
    return [
        f"{label} ({labels[: place + 1].count(label)})" if totals[label] > 1 else label
        for place, label in enumerate(labels)
    ]
