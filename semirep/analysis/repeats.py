"""The measured repeats of a job, and their summary statistics."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from semirep.analysis.indicators import INDICATORS, Indicators
from semirep.jit import Floats
from semirep.model.front import Front
from semirep.solvers.base import Result

MEASURES = (*INDICATORS, "evaluations", "seconds")


@dataclass(frozen=True, eq=False)
class Repeat:
    seed: int
    front: Front
    measures: dict[str, float]
    """For imported plans the seconds are NaN, and so are the evaluations if they are not known."""
    history: Floats
    """One row for each snapshot: the number of evaluations so far, and the hypervolume."""
    history_seconds: Floats | None = None
    """The seconds at which each row of the history was reached, or None if the folder has no timing.csv."""

    @classmethod
    def measured(cls, seed: int, result: Result, indicators: Indicators) -> "Repeat":
        measures = indicators.measure(result.front.values) | {
            "evaluations": result.evaluations or math.nan,
            "seconds": result.seconds,
        }
        if result.proved_epsilon is not None:
            measures["proved_epsilon"] = result.proved_epsilon
        history = np.array([(made, indicators.hypervolume(values)) for made, values in result.history])
        return cls(seed, result.front, measures, history, np.array(result.history_seconds))

    def measured_again(self, indicators: Indicators) -> "Repeat":
        """Return the repeat with its final front measured against another reference. Its history stays as it is."""
        return replace(self, measures=self.measures | indicators.measure(self.front.values))

    def against(self, indicators: Indicators) -> "Repeat":
        """Return this repeat measured against another reference front.

        Only the final front is stored, so the new history has just its last row.
        """
        measures = self.measures | indicators.measure(self.front.values)
        return Repeat(self.seed, self.front, measures, np.array([[self.history[-1, 0], measures["hv"]]]))


def summary(repeats: Sequence[Repeat]) -> dict[str, float]:
    """Return each measure's mean and, as NAME_std, its sample standard deviation, which is 0 for one repeat."""
    metrics: dict[str, float] = {}
    for name in MEASURES:
        if not np.isnan(values := [repeat.measures[name] for repeat in repeats]).any():
            metrics[name], metrics[f"{name}_std"] = mean_and_deviation(values)
    if all("proved_epsilon" in repeat.measures for repeat in repeats):
        metrics["proved_epsilon"] = max(repeat.measures["proved_epsilon"] for repeat in repeats)
    return metrics


def mean_and_deviation(values: Sequence[float] | Floats) -> tuple[float, float]:
    return float(np.mean(values)), float(np.std(values, ddof=1)) if np.ptp(values) else 0.0


def median_repeat(repeats: Sequence[Repeat]) -> Repeat:
    """Return the repeat with the median hypervolume. Of an even number, take the lower of the middle two."""
    return sorted(repeats, key=lambda repeat: repeat.measures["hv"])[(len(repeats) - 1) // 2]


def aligned_histories(repeats: Sequence[Repeat]) -> tuple[Floats, Floats]:
    """Return common evaluation counts, and a row for each repeat with its hypervolume interpolated at them."""
    steps = max((repeat.history[:, 0] for repeat in repeats), key=lambda steps: steps[-1])
    return steps, np.array([np.interp(steps, *repeat.history.T) for repeat in repeats])


def seconds_at(repeats: Sequence[Repeat], steps: Floats) -> Floats:
    """Return the mean time taken to reach each evaluation count. Assume an even pace where no times were recorded."""
    times = []
    for repeat in repeats:
        made = repeat.history[:, 0]
        even = repeat.measures["seconds"] * made / max(made[-1], 1)
        times.append(np.interp(steps, made, even if repeat.history_seconds is None else repeat.history_seconds))
    mean: Floats = np.mean(times, axis=0)
    return mean
