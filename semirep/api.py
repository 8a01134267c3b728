"""Solve and measure from Python, with neither Hydra nor MLflow."""

from typing import Any

from semirep.analysis.indicators import Indicators
from semirep.errors import SemirepError, brief
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.base import Budget, Result
from semirep.solvers.evolutionary.abyss import AbYSS
from semirep.solvers.evolutionary.nsga2 import NSGAII
from semirep.solvers.evolutionary.spea2 import SPEA2
from semirep.solvers.exact.search import Exact
from semirep.solvers.factory import make_solver
from semirep.solvers.sampling import GridSearch, RandomSearch

ALGORITHMS = {
    "nsga2": NSGAII,
    "spea2": SPEA2,
    "abyss": AbYSS,
    "exact": Exact,
    "random": RandomSearch,
    "grid": GridSearch,
}


def solve(
    instance: Instance,
    algorithm: str | type = "nsga2",
    *,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    engine: str = "platypus",
    **settings: Any,
) -> Result:
    """Find a front with the named algorithm, or with any Platypus `Algorithm` class.

    `settings` are the keys of the algorithm's config, and Platypus operators as `crossover`, `mutation` and
    `selection`. Given no budget, `exact` runs to its end and the others make 25,000 evaluations.

    >>> from semirep import random_instance
    >>> result = solve(random_instance(cities=10), "exact", points=5)
    >>> len(result.front), result.proved_epsilon
    (5, 0.0001)
    """
    if isinstance(algorithm, str) and algorithm not in ALGORITHMS:
        raise SemirepError(f"algorithm must be one of {', '.join(ALGORITHMS)}, not {brief(algorithm)}")
    target = ALGORITHMS[algorithm] if isinstance(algorithm, str) else algorithm
    usual = evaluations is None and seconds is None and target is not Exact
    budget = Budget() if usual else Budget(evaluations, seconds)
    return make_solver(target, settings, engine).solve(instance, budget, seed)


def measure(front: Front, reference: Front) -> dict[str, float]:
    """`gd`, `spread`, `hv`, `igd_plus` and `epsilon` of a front against a reference front."""
    return Indicators(reference.values).measure(front.values)
