"""Group repeats into a table with a row for each instance and a column for each distinct solver setting."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from semirep.analysis.indicators import Indicators
from semirep.analysis.repeats import Repeat, mean_and_deviation
from semirep.analysis.study.labels import OF_THE_INSTANCE, column_labels, row_labels
from semirep.jit import Floats
from semirep.model.front import Front, nondominated
from semirep.overrides import without_noise
from semirep.plural import count

# The measures that are compared, and what each is multiplied by so that less is better.
COMPARED = {"seconds": 1, "gd": 1, "spread": 1, "hv": -1, "igd_plus": 1, "epsilon": 1}
TITLES = {"seconds": "time", "gd": "GD", "spread": "spread Δ", "hv": "HV", "igd_plus": "IGD+", "epsilon": "additive ε"}
_NON_SOLVER_GROUPS = (*OF_THE_INSTANCE, "seed", "repeats", "shortlist", "stability", "candidates")


Cells = dict[str, tuple[float, float | None, int | None]]


class FinishedJob(NamedTuple):
    instance: Mapping[str, Any]
    settings: Mapping[str, Any]
    certified: bool
    repeats: Sequence[Repeat]
    proved_epsilon: float | None = None

    @property
    def facilities(self) -> int:
        return int(self.instance.get("facilities", 1))


@dataclass(frozen=True)
class Row:
    label: str
    hash: str
    cities: int
    certified: bool
    cells: dict[str, list[Repeat]]
    """The repeats in each column. A setting that was not run on this instance has no entry."""
    facilities: int = 1
    map_hash: str = ""
    """A hash that is equal for instances that differ only in their number of facilities."""
    proved_epsilon: float | None = None
    on_lattice: bool = False
    """Whether the proof covers only a lattice of sites."""

    def values(self, measure: str) -> dict[str, Floats]:
        """Return the measure's values by column, without columns that lack it, as imported plans lack a time.

        A repeat that found no plan has only an HV.
        """
        found = {
            column: np.array([each.measures[measure] for each in cell if measure == "hv" or not each.has_failed])
            for column, cell in self.cells.items()
        }
        return {column: values for column, values in found.items() if not np.isnan(values).any()}

    def scores(self, measure: str) -> dict[str, Floats]:
        """Return a number for each repeat, where less is better. One that found no plan is last."""
        return {
            column: np.array(
                [
                    np.inf if each.has_failed else COMPARED[measure] * each.measures[measure]
                    for each in self.cells[column]
                ]
            )
            for column in self.values(measure)
        }

    def standings(self, measure: str) -> dict[str, tuple[float, float]]:
        """Return what ranks each column, where less is better: first its share of failures, and then its mean."""
        return {
            column: (self.failure_rates[column], COMPARED[measure] * float(values.mean()))
            for column, values in self.values(measure).items()
        }

    @cached_property
    def failure_rates(self) -> dict[str, float]:
        return {column: float(np.mean([each.has_failed for each in cell])) for column, cell in self.cells.items()}

    @property
    def has_failures(self) -> bool:
        return any(self.failure_rates.values())

    @property
    def points(self) -> dict[str, float]:
        """The mean size of the fronts that each column found."""
        return {
            column: float(np.mean([len(each.front) for each in cell if not each.has_failed]))
            for column, cell in self.cells.items()
        }

    def union(self) -> Floats:
        """Return the non-dominated objective values of all the runs in this row."""
        return self.best_front().values

    def best_front(self) -> Front:
        fronts = [repeat.front for cell in self.cells.values() for repeat in cell]
        every = Front(np.concatenate([each.sites for each in fronts]), np.concatenate([each.values for each in fronts]))
        return every.take(nondominated(every.values)).without_reorderings()

    def union_against(self, reference: Floats) -> dict[str, float]:
        """Return indicators of how far the union of this row's runs is from a reference front."""
        indicators, union = Indicators(reference), self.union()
        measures = indicators.measure(union)
        return {
            "sites": len(union),
            "hv_short": indicators.hypervolume(reference) - measures["hv"],
            "igd_plus": measures["igd_plus"],
            "epsilon": measures["epsilon"],
            "range_error": float(abs(Indicators(union).ranges / indicators.ranges - 1).max()),
        }

    def against_union(self) -> "Row":
        indicators = Indicators(self.union())
        cells = {column: [each.measured_again(indicators) for each in cell] for column, cell in self.cells.items()}
        return replace(self, cells=cells)


class TableLine(NamedTuple):
    """A line of a table. Each cell has a mean and, in an instance's line, the standard deviation and run count."""

    label: str
    cities: int | None
    cells: Cells
    is_mean: bool
    failure_rates: Mapping[str, float]


@dataclass(frozen=True)
class Study:
    rows: list[Row]
    columns: list[str]
    repeated: int
    """The number of runs that were left out because their seed was already counted."""
    column_of_job: Sequence[str] = ()

    def having(self, measure: str) -> "Study":
        """Return the study without the settings for which a measure is not known."""
        known = {column for row in self.rows for column in row.values(measure)}
        rows = [
            replace(row, cells={name: cell for name, cell in row.cells.items() if name in known}) for row in self.rows
        ]
        return replace(self, rows=rows, columns=[column for column in self.columns if column in known])

    @property
    def runs(self) -> int:
        return sum(len(cell) for row in self.rows for cell in row.cells.values())

    @property
    def whole_rows(self) -> list[Row]:
        """The instances on which every setting ran. Only they can be averaged or ranked fairly."""
        return [row for row in self.rows if len(row.cells) == len(self.columns)]

    @property
    def facility_sweeps(self) -> list[list[Row]]:
        """The rows of each map that was solved for several numbers of facilities, with the fewest facilities first."""
        by_map: dict[str, list[Row]] = {}
        for row in self.rows:
            by_map.setdefault(row.map_hash, []).append(row)
        return [rows for rows in by_map.values() if len(rows) > 1]

    def means(self, measure: str, rows: Sequence[Row]) -> Floats:
        return np.array(
            [[values[column].mean() for column in self.columns] for values in (row.values(measure) for row in rows)]
        )

    def places(self, measure: str, rows: Sequence[Row]) -> Floats:
        """Return for each instance and column how many other columns stand before it."""
        standings = (row.standings(measure) for row in rows)
        return np.array([[sorted(own.values()).index(own[name]) for name in self.columns] for own in standings], float)

    def table(self, measure: str) -> list[TableLine]:
        return self.having(measure)._table(measure)

    def _table(self, measure: str) -> list[TableLine]:
        def mean_line(label: str, cities: int | None, rows: list[Row]) -> list[TableLine]:
            if len(rows) < 2 or not self.columns:
                return []
            means = self.means(measure, rows).mean(axis=0).tolist()
            cells: Cells = {column: (mean, None, None) for column, mean in zip(self.columns, means, strict=True)}
            rates = {column: float(np.mean([row.failure_rates[column] for row in rows])) for column in self.columns}
            return [TableLine(label, cities, cells, is_mean=True, failure_rates=rates)]

        lines, sizes = [], sorted({(row.cities, row.facilities) for row in self.rows})
        has_plans = any(facilities > 1 for _, facilities in sizes)
        for size, facilities in sizes:
            rows = [row for row in self.rows if (row.cities, row.facilities) == (size, facilities)]
            for row in rows:
                cells: Cells = {}
                for column, values in row.values(measure).items():
                    mean, deviation = mean_and_deviation(values)
                    cells[column] = mean, deviation if len(values) > 1 else None, len(values)
                lines.append(TableLine(row.label, size, cells, is_mean=False, failure_rates=row.failure_rates))
            if len(sizes) > 1:
                label = f"mean, {size} cities" + (
                    f", {count(facilities, 'facility', 'facilities')}" if has_plans else ""
                )
                lines += mean_line(label, size, [row for row in rows if len(row.cells) == len(self.columns)])
        return lines + mean_line("mean, all", None, self.whole_rows)


def places_in(line: TableLine, measure: str) -> dict[str, int]:
    """Map the best column in a line to 1, and the second best to 2: by the share of failures, and then by the mean."""
    standings = {name: (line.failure_rates[name], COMPARED[measure] * cell[0]) for name, cell in line.cells.items()}
    ranked = sorted(set(standings.values()))
    places = {column: ranked.index(standing) + 1 for column, standing in standings.items()}
    return {column: place for column, place in places.items() if place <= 2 and len(ranked) > 1}


def study_of(jobs: Sequence[FinishedJob]) -> Study:
    jobs = [job._replace(settings=without_noise(job.settings)) for job in jobs]
    solvers = solver_settings(jobs)
    distinct = {json.dumps(settings, sort_keys=True): settings for settings in solvers}
    first_seen = list(dict.fromkeys(settings.get("algorithm") for settings in solvers))
    keys = sorted(distinct, key=lambda key: first_seen.index(distinct[key].get("algorithm")))
    columns = dict(zip(keys, column_labels([distinct[key] for key in keys]), strict=True))

    instances: dict[str, FinishedJob] = {}
    by_seed: dict[tuple[str, str], dict[object, Repeat]] = {}
    for job, settings in zip(jobs, solvers, strict=True):
        instances.setdefault(job.instance["hash"], job)
        cell = by_seed.setdefault((job.instance["hash"], json.dumps(settings, sort_keys=True)), {})
        for repeat in job.repeats:
            cell.setdefault(identity_of(repeat, job.settings), repeat)

    firsts = list(instances.values())
    labels = row_labels([job.instance["name"] for job in firsts], [job.settings for job in firsts])
    rows = []
    for label, (digest, job) in zip(labels, instances.items(), strict=True):
        cells = {name: list(by_seed[digest, key].values()) for key, name in columns.items() if (digest, key) in by_seed}
        rows.append(
            Row(
                label,
                digest,
                job.instance["cities"],
                job.certified,
                cells,
                job.facilities,
                job.instance.get("map_hash", digest),
                job.proved_epsilon,
                "lattice_km" in job.instance,
            )
        )
    repeated = sum(len(job.repeats) for job in jobs) - sum(map(len, by_seed.values()))
    job_columns = [columns[json.dumps(settings, sort_keys=True)] for settings in solvers]
    return Study(
        sorted(rows, key=lambda row: (row.cities, row.facilities)), list(columns.values()), repeated, job_columns
    )


def identity_of(repeat: Repeat, settings: Mapping[str, Any]) -> object:
    """Return what tells the runs of one setting on one instance apart. The seed of an import only numbers its files."""
    return (repeat.seed, repeat.front.sites.tobytes()) if "algorithm.files" in settings else repeat.seed


def solver_settings(jobs: Sequence[FinishedJob]) -> list[dict[str, Any]]:
    """Return each job's solver settings, in a form that is equal for jobs that belong in the same column.

    The default mutation probability is 1/n for n coordinates, so its value changes with the number of facilities. If
    the jobs differ in that number, it is written as "1/n". It stays a number if another job has the same settings
    although that value is not its default.
    """
    key = "mutation.probability"
    solvers = [
        {name: value for name, value in job.settings.items() if name.split(".")[0] not in _NON_SOLVER_GROUPS}
        for job in jobs
    ]
    if len({job.facilities for job in jobs}) > 1:
        has_default_rate = [job.settings.get(key) == 1 / (2 * job.facilities) for job in jobs]
        fixed = [settings for settings, follows in zip(solvers, has_default_rate, strict=True) if not follows]
        for settings, follows in zip(solvers, has_default_rate, strict=True):
            if follows and settings not in fixed:
                settings[key] = "1/n"
    for settings in solvers:  # A start's file decides the column. Its hash would split that by instance.
        settings.pop("start.plans", None)
    return _without_imported_files(jobs, solvers)


def _without_imported_files(jobs: Sequence[FinishedJob], solvers: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Drop the file names from the settings of imported plans, so that one external tool gets one column.

    A tool's plans come in different files for each instance. The names are kept only if the tool has no name and
    different fronts claim the same instance and seed, because then nothing says that they are from one tool.
    """
    tools = [
        {
            key: value
            for key, value in each.items()
            if "algorithm.files" not in each or key not in ("algorithm.path", "algorithm.files")
        }
        for each in solvers
    ]
    fronts: dict[tuple[str, str, int], set[bytes]] = {}
    for job, tool in zip(jobs, tools, strict=True):
        for repeat in job.repeats if "algorithm.files" in job.settings and not tool.get("algorithm.name") else ():
            fronts.setdefault((repr(tool), job.instance["hash"], repeat.seed), set()).add(repeat.front.sites.tobytes())
    clashing = {tool for (tool, _, _), found in fronts.items() if len(found) > 1}
    return [solver if repr(tool) in clashing else tool for solver, tool in zip(solvers, tools, strict=True)]
