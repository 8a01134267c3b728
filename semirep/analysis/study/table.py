"""A study as a table, with a row for each instance and a column for each setting, and how the columns rank."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from semirep.analysis.indicators import INDICATORS, Indicators
from semirep.analysis.repeats import Repeat, mean_and_deviation
from semirep.jit import Floats
from semirep.model.front import Front, nondominated
from semirep.plural import count

# The measures that are compared, and what each is multiplied by so that less is better.
COMPARED = {"seconds": 1, "gd": 1, "spread": 1, "hv": -1, "igd_plus": 1, "epsilon": 1}
TITLES = {"seconds": "time", "gd": "GD", "spread": "spread Δ", "hv": "HV", "igd_plus": "IGD+", "epsilon": "additive ε"}

Cells = dict[str, tuple[float, float | None, int | None]]


class Standing(NamedTuple):
    """What ranks a setting, where less is better: first its share of failures, and then its mean."""

    failure_rate: float
    signed_mean: float

    @classmethod
    def of(cls, measure: str, failure_rate: float, mean: float) -> "Standing":
        return cls(failure_rate, COMPARED[measure] * float(mean))


def _lacks(repeat: Repeat, measure: str) -> bool:
    """Return whether the measure is unknown for another reason than that the repeat found no plan."""
    return math.isnan(repeat.measures[measure]) and not (repeat.has_failed and measure in INDICATORS)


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

        Of the repeats that found no plan, only the HV counts. So a column may have no values.
        """
        return {
            column: np.array([each.measures[measure] for each in cell if measure == "hv" or not each.has_failed])
            for column, cell in self.cells.items()
            if not any(_lacks(each, measure) for each in cell)
        }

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

    def standings(self, measure: str) -> dict[str, Standing]:
        return {
            column: Standing.of(measure, self.failure_rates[column], values.mean() if len(values) else 0)
            for column, values in self.values(measure).items()
        }

    @cached_property
    def failure_rates(self) -> dict[str, float]:
        return {column: float(np.mean([each.has_failed for each in cell])) for column, cell in self.cells.items()}

    @property
    def has_failures(self) -> bool:
        return any(self.failure_rates.values())

    @property
    def fronts(self) -> dict[str, list[Front]]:
        """The fronts that each column found. One that found none has no entry."""
        found = {column: [each.front for each in cell if not each.has_failed] for column, cell in self.cells.items()}
        return {column: fronts for column, fronts in found.items() if fronts}

    @cached_property
    def points(self) -> dict[str, float]:
        """The mean size of those fronts."""
        return {column: float(np.mean(list(map(len, fronts)))) for column, fronts in self.fronts.items()}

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
    def has_failures(self) -> bool:
        return any(row.has_failures for row in self.rows)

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
        """Return the mean for each instance and column, which is NaN where no run found a plan."""
        found = (row.values(measure) for row in rows)
        return np.array([[own[name].mean() if len(own[name]) else np.nan for name in self.columns] for own in found])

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
            by_column = zip(self.columns, means, strict=True)
            cells: Cells = {column: (mean, None, None) for column, mean in by_column if not math.isnan(mean)}
            rates = {column: float(np.mean([row.failure_rates[column] for row in rows])) for column in self.columns}
            return [TableLine(label, cities, cells, is_mean=True, failure_rates=rates)]

        lines, sizes = [], sorted({(row.cities, row.facilities) for row in self.rows})
        has_plans = any(facilities > 1 for _, facilities in sizes)
        for size, facilities in sizes:
            rows = [row for row in self.rows if (row.cities, row.facilities) == (size, facilities)]
            for row in rows:
                cells: Cells = {}
                for column, values in row.values(measure).items():
                    if len(values):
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
    """Map the best column in a line to 1, and the second best to 2."""
    standings = {name: Standing.of(measure, line.failure_rates[name], cell[0]) for name, cell in line.cells.items()}
    ranked = sorted(set(standings.values()))
    places = {column: ranked.index(standing) + 1 for column, standing in standings.items()}
    return {column: place for column, place in places.items() if place <= 2 and len(ranked) > 1}
