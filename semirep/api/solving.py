"""Find a front, and measure it."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from semirep.analysis.indicators import Indicators
from semirep.api.checks import check_instance, values_in
from semirep.errors import SemirepError, brief
from semirep.jit import Floats
from semirep.model.checks import numbers_or_nan
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.base import Solver, within_bounds
from semirep.solvers.evolutionary.abyss import AbYSS
from semirep.solvers.evolutionary.nsga2 import NSGAII
from semirep.solvers.evolutionary.spea2 import SPEA2
from semirep.solvers.exact.search import Exact
from semirep.solvers.factory import make_solver
from semirep.solvers.meter import Budget, Callback
from semirep.solvers.results import Result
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
    algorithm: str | Callable[..., Any] = "nsga2",
    *,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    engine: str = "platypus",
    callback: Callback | None = None,
    start: Result | Front | ArrayLike | None = None,
    **settings: Any,
) -> Result:
    """Find a front.

    Args:
        instance: The problem.
        algorithm: The name of any algorithm of the command, such as nsga2, moead or exact; any Platypus `Algorithm`
            class; or a function `search(problem, rng, **settings)` that returns its final plans.
        evaluations: The most plans to evaluate. With no limit, `exact` runs to its end and the others make 25,000.
        seconds: The longest to run, compilation excluded.
        seed: The same seed gives the same front.
        engine: platypus; or compiled, for nsga2, spea2 and abyss.
        callback: Called after each step with an object that has `evaluations`, `seconds` and `front`. A true
            answer stops the run.
        start: A `Front`, or rows of x and y in the instance's units, for the first population or AbYSS's archive.
            Each costs an evaluation. Of more than fit, an even selection is taken.
        settings: The keys of the algorithm's config, and Platypus operators as `crossover`, `mutation` and `selection`.

    >>> from semirep import random_instance
    >>> result = solve(random_instance(cities=10), "exact", points=5)
    >>> len(result.front), result.proved_epsilon
    (5, 0.0001)
    """
    check_instance(instance)
    if isinstance(algorithm, str) and algorithm not in ALGORITHMS:
        solver = _solver_in_conf(algorithm, settings, engine, instance.facilities)
    else:
        solver = make_solver(ALGORITHMS[algorithm] if isinstance(algorithm, str) else algorithm, settings, engine)
    usual = evaluations is None and seconds is None and not isinstance(solver, Exact)
    budget = Budget() if usual else Budget(evaluations, seconds)
    if callback is not None and not callable(callback):
        raise SemirepError(f"callback must be a function, not {brief(callback)}")
    if start is not None:
        solver.begin_from(_plans_of(start, instance))
    result = solver.solve(instance, budget, seed, callback=callback)
    for warning in result.warnings:
        warnings.warn(warning, stacklevel=2)
    return result


def _solver_in_conf(name: str, settings: dict[str, Any], engine: str, facilities: int) -> Solver:
    from semirep.config.job import with_mutation_rate
    from semirep.config.named_algorithms import algorithm_names, config_of
    from semirep.config.targets import solver_of

    if name not in algorithm_names():
        raise SemirepError(f"algorithm must be one of {', '.join(algorithm_names())}, not {brief(name)}")
    return solver_of(with_mutation_rate(config_of(name, settings), facilities) | {"engine": engine})


def _plans_of(start: Result | Front | ArrayLike, instance: Instance) -> Floats:
    """A row a plan. A site beyond the box that is searched moves onto it."""
    width = 2 * instance.facilities
    start = start.front if isinstance(start, Result) else start
    given = numbers_or_nan(start.sites if isinstance(start, Front) else start)
    fits = given.shape[-1:] == (width,) or given.shape[-2:] == (instance.facilities, 2)
    if not (fits and given.size and np.isfinite(given).all()):
        raise SemirepError(f"start must be a Front, or rows of {width} numbers: x and y for each new facility")
    return within_bounds(given.reshape(-1, width), instance)


def measure(front: Result | Front, reference: Result | Front) -> dict[str, float]:
    """`gd`, `spread`, `hv`, `igd_plus` and `epsilon` of a front against a reference front.

    All are pure numbers, on objectives scaled to the reference's ranges. Less is better, except for `hv`.
    Either may be a result, or a DataFrame with the columns `transport` and `repulsion`. Dominated plans are left out.
    Of a result of `exact`, the whole front is the reference, as it is for the command.

    >>> from semirep import random_instance
    >>> front = solve(random_instance(cities=10), "exact").front
    >>> measure(front, front)["gd"]
    0.0
    """
    if isinstance(reference, Result) and reference.whole_front is not None:
        reference = reference.whole_front
    return Indicators(values_in("reference", reference)).measure(values_in("front", front))
