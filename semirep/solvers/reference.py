"""The front against which every indicator is measured."""

from dataclasses import dataclass

import numpy as np

from semirep.jit import Floats
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.base import UNLIMITED, Result
from semirep.solvers.exact.search import Exact
from semirep.solvers.sampling import DenseSample


@dataclass(frozen=True, eq=False)
class Reference:
    front: Front
    proved_epsilon: float | None

    @property
    def label(self) -> str:
        if self.proved_epsilon is None:
            return "uncertified sample"
        return f"certified front (ε = {self.proved_epsilon:.2g})"


def reference_for(instance: Instance, known_sites: Floats | None = None) -> Reference:
    """The certified front; or with analytic constraints a dense sample, for which feasible sites are a help."""
    known = np.empty((0, 2)) if known_sites is None else known_sites
    solver = DenseSample(known) if instance.constraints else Exact(points=None)
    result = solver.solve(instance, UNLIMITED, 0)
    return Reference(result.front, result.proved_epsilon)


def reference_in(result: Result) -> Reference | None:
    """The exact solver's own front, if it is as good as the usual reference."""
    if result.whole_front and result.proved_epsilon and result.proved_epsilon <= Exact.epsilon:
        return Reference(result.whole_front, result.proved_epsilon)
    return None
