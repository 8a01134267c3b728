"""Solvers that only sample sites: two baselines, and the reference for instances where nothing can be proved."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from semirep.errors import SemirepError, check_number
from semirep.jit import Floats
from semirep.model.evaluation import REPULSION, TRANSPORT, X, row_width
from semirep.model.front import Front, best_rows, ranges
from semirep.model.instance import Instance
from semirep.solvers.base import Solver
from semirep.solvers.meter import Budget, Meter
from semirep.solvers.results import Result

_BATCH = 2500


@dataclass(frozen=True)
class _Baseline(Solver):
    points: int | None = 100

    def __post_init__(self) -> None:
        if self.points is not None:
            check_number("algorithm.points", self.points, 2, whole=True)

    @property
    def own_parts(self) -> tuple[type, ...]:
        return (type(self),)

    def search(self, instance: Instance, meter: Meter, seed: int) -> Result:
        lower, upper = np.tile([instance.arrays.lower, instance.arrays.upper], instance.facilities)
        best = np.empty((0, row_width(instance.facilities)))
        for shares in self.batches(meter, upper - lower, np.random.default_rng(seed)):
            sites = np.minimum(lower + shares * (upper - lower), upper)
            best = best_rows(np.concatenate([best, instance.scored(sites)]))
            meter.evaluations += len(sites)
            meter.observe(best.view)
            if meter.spent:
                break
        return meter.result(Front.of_rows(best).thinned(self.points))

    def batches(self, meter: Meter, size: Floats, rng: np.random.Generator) -> Iterator[Floats]:
        """Yield batches of plans, with coordinates scaled to [0, 1]. `size` is the map's extent in each coordinate."""
        raise NotImplementedError


def _batch_size(meter: Meter) -> int:
    return min(_BATCH, meter.remaining, meter.checkpoint - meter.evaluations)


class RandomSearch(_Baseline):
    """Draws each site uniformly from the box around the land."""

    def batches(self, meter: Meter, size: Floats, rng: np.random.Generator) -> Iterator[Floats]:
        while True:
            yield rng.random((_batch_size(meter), len(size)))


class GridSearch(_Baseline):
    """The finest grid of about square cells that the budget pays for, borders included."""

    def check(self, budget: Budget, *, constrained: bool, facilities: int) -> None:
        if facilities > 1:
            raise SemirepError(
                f"algorithm=grid places one facility: a grid over the {2 * facilities} coordinates of a plan would be "
                "too coarse to mean anything. Use algorithm=random as the baseline"
            )
        if budget.evaluations is None:
            raise SemirepError("algorithm=grid needs budget.evaluations, which sets the size of the grid")

    def batches(self, meter: Meter, size: Floats, rng: np.random.Generator) -> Iterator[Floats]:
        columns = int(np.clip(math.sqrt(meter.limit * size[0] / size[1]), 1, meter.limit))
        shape = np.array([columns, meter.limit // columns])
        total = int(shape.prod())
        # A stride near the golden ratio of the total, and coprime to it, visits each node once and covers the map
        # evenly from the start. So the history is fair, and a time limit does not leave one side unseen.
        stride = next(step for step in range(int(total * 0.618), 2 * total + 1) if math.gcd(step, total) == 1)
        while meter.evaluations < total:
            steps = np.arange(min(_batch_size(meter), total - meter.evaluations))
            nodes = np.column_stack(np.divmod((meter.evaluations * stride % total + steps * stride) % total, shape[1]))
            yield np.where(shape > 1, nodes / np.maximum(shape - 1, 1), 0.5)


class DenseSample(Solver):
    """A grid, then shrinking jitter around the best sites and points between them. It proves nothing."""

    def __init__(self, known_sites: Floats) -> None:
        self.known_sites = known_sites

    def check(self, budget: Budget, *, constrained: bool, facilities: int) -> None:
        """Accept any budget, because this solver ends by itself."""

    def search(self, instance: Instance, meter: Meter, seed: int) -> Result:
        rng = np.random.default_rng(seed)
        lower, upper = np.array(instance.arrays.lower), np.array(instance.arrays.upper)
        grid = np.stack(np.meshgrid(*np.linspace(lower, upper, 300).T), axis=-1).reshape(-1, 2)
        best = best_rows(instance.scored(grid))
        meter.evaluations += len(grid)
        if not len(best):  # known sites are a last resort, so that jobs on an instance normally get the same sample
            best = best_rows(instance.scored(self.known_sites))
        for scale in np.geomspace(1e-2, 1e-7, 30) if len(best) else ():
            spaced = Front.of_rows(best).thinned(1000).sites
            centres = np.concatenate([np.resize(spaced, (2000, 2)), best[[0, -1] * 250, X:]])
            values = best[:, TRANSPORT : REPULSION + 1]
            wide = np.abs(np.diff(values, axis=0) / ranges(values)).max(axis=1) > 2e-4
            between = ((best[1:, X:] + best[:-1, X:]) / 2)[wide]
            jittered = np.clip(centres + scale * (upper - lower) * rng.normal(size=centres.shape), lower, upper)
            best = best_rows(np.concatenate([best, instance.scored(np.concatenate([jittered, between]))]))
            meter.evaluations += len(jittered) + len(between)
        front = Front.of_rows(best)
        return replace(meter.result(front), whole_front=front)
