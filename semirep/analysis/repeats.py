"""The measured repeats of a job, and their summary statistics."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from semirep.analysis.indicators import INDICATORS, OF_NO_FRONT, Indicators
from semirep.jit import Floats
from semirep.model.front import Front, nondominated
from semirep.solvers.results import Result

MEASURES = (*INDICATORS, "evaluations", "seconds")


@dataclass(frozen=True, eq=False)
class Repeat:
    seed: int
    front: Front
    measures: dict[str, float]
    """For imported plans the seconds are NaN, and so are the evaluations if they are not known.

    A repeat that found no feasible plan has an empty front and an HV of 0, and its other indicators are NaN.
    """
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
        points = len(result.front)
        history = np.array(
            [(made, indicators.hypervolume(_at_most(points, values))) for made, values in result.history]
        )
        return cls(seed, result.front, measures, history, np.array(result.history_seconds))

    @classmethod
    def failed(cls, seed: int, evaluations: int, seconds: float, coordinates: int) -> "Repeat":
        """Return a repeat that found no plan. Its measures are the same against any reference."""
        nothing = Front(np.empty((0, coordinates)), np.empty((0, 2)))
        measures = OF_NO_FRONT | {"evaluations": evaluations, "seconds": seconds}
        return cls(seed, nothing, measures, np.array([[evaluations, measures["hv"]]]))

    @property
    def has_failed(self) -> bool:
        return not len(self.front)

    def measured_again(self, indicators: Indicators) -> "Repeat":
        """Return the repeat with its final front measured against another reference. Its history stays as it is."""
        return replace(self, measures=self.measures | indicators.measure(self.front.values))

    def against(self, indicators: Indicators) -> "Repeat":
        """Return this repeat measured against another reference front.

        Only the final front is stored, so the new history has just its last row.
        """
        measures = self.measures | indicators.measure(self.front.values)
        return Repeat(self.seed, self.front, measures, np.array([[self.history[-1, 0], measures["hv"]]]))


def _at_most(points: int, values: Floats) -> Floats:
    """Cut the plans of a snapshot evenly to the size of the final front, as more plans alone would give a higher HV."""
    if len(values) <= points or not points:
        return values
    best = values[nondominated(values)]
    return Front(best, best).thinned(points).values


def summary(repeats: Sequence[Repeat]) -> dict[str, float]:
    """Return each measure's mean and, as NAME_std, its sample standard deviation, which is 0 for one repeat.

    The indicators other than HV are those of the repeats that found a plan.
    """
    metrics: dict[str, float] = {}
    succeeded = [repeat for repeat in repeats if not repeat.has_failed]
    for name in MEASURES:
        measured = succeeded if name in INDICATORS and name != "hv" else repeats
        if not np.isnan(values := [repeat.measures[name] for repeat in measured]).any():
            metrics[name], metrics[f"{name}_std"] = mean_and_deviation(values)
    metrics["points"] = float(np.mean([len(repeat.front) for repeat in succeeded]))
    metrics["success_rate"] = len(succeeded) / len(repeats)
    if all("proved_epsilon" in repeat.measures for repeat in repeats):
        metrics["proved_epsilon"] = max(repeat.measures["proved_epsilon"] for repeat in repeats)
    return metrics


def mean_and_deviation(values: Sequence[float] | Floats) -> tuple[float, float]:
    return float(np.mean(values)), float(np.std(values, ddof=1)) if np.ptp(values) else 0.0


def median_repeat(repeats: Sequence[Repeat]) -> Repeat:
    """Of those that found a plan, return the one with the median hypervolume, or the lower of the middle two."""
    succeeded = [repeat for repeat in repeats if not repeat.has_failed]
    return sorted(succeeded, key=lambda repeat: repeat.measures["hv"])[(len(succeeded) - 1) // 2]


def aligned_histories(repeats: Sequence[Repeat]) -> tuple[Floats, Floats]:
    """Return common evaluation counts, and a row for each repeat with its hypervolume interpolated at them.

    If only the final value of a successful repeat is known, the counts begin there, as it was not that good earlier.
    """
    steps = max((repeat.history[:, 0] for repeat in repeats), key=lambda steps: steps[-1])
    final_only = [repeat.history[0, 0] for repeat in repeats if len(repeat.history) == 1 and not repeat.has_failed]
    steps = steps[steps >= max(final_only, default=0)]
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
