"""Any Platypus algorithm as a solver."""

import copy
import random
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from platypus import GDE3, Algorithm, DifferentialEvolution, GAOperator, PlatypusError, Problem, Real

from semirep.errors import SemirepError, check_number, first_line
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.base import Meter, Result, Solver
from semirep.solvers.evolutionary.budgeted import Budgeted
from semirep.solvers.evolutionary.problem import BatchEvaluator, LocationProblem, rows_of
from semirep.solvers.evolutionary.solutions import RealGenerator
from semirep.solvers.settings import check_settings, parameters_of

OPERATORS = ("crossover", "mutation", "selection")
# Platypus's algorithms do not evaluate a child that equals its parent, so with no variation they never end.
_MOST_IDLE_STEPS = 100


class PlatypusSolver(Solver):
    def __init__(self, algorithm: type[Algorithm], settings: Mapping[str, Any]) -> None:
        self.algorithm = algorithm
        self.settings = _under_its_names(algorithm, settings)
        check_settings("algorithm", algorithm, self.settings)
        stand_in = Problem(2, 2, 1)
        stand_in.types[:] = Real(0, 1)
        with self._refusals():
            self.configured = algorithm(stand_in, **self.settings)
        """The algorithm on a stand-in problem: it has checked its settings and filled in its defaults."""
        if isinstance(self.configured, GDE3):
            # It sets child i against parent i, so a crossover with two children would silently mismatch them.
            variator = self.configured.variator
            if not isinstance(getattr(variator, "variation", variator), DifferentialEvolution):
                raise SemirepError("GDE3 can use only crossover=differential")
            check_number("algorithm.population_size", self.configured.population_size, variator.arity)

    def search(self, instance: Instance, meter: Meter, seed: int) -> Result:
        problem = LocationProblem(instance)
        with _seeded(seed), self._refusals():
            # Operators may learn as they go, so each run has its own.
            algorithm = self.algorithm(problem, **copy.deepcopy(self.settings))
            algorithm.evaluator = BatchEvaluator(problem, meter)
            if isinstance(algorithm, Budgeted):
                algorithm.evaluation_limit = meter.limit
            idle = counted = 0

            def after_step(algorithm: Algorithm) -> None:
                nonlocal idle, counted
                idle, counted = (idle + 1 if meter.evaluations == counted else 0), meter.evaluations
                meter.observe(lambda: rows_of(algorithm.result, instance.facilities))

            algorithm.run(lambda _: meter.spent or idle >= _MOST_IDLE_STEPS, after_step)
        return meter.result(Front.of_rows(rows_of(algorithm.result, instance.facilities)))

    @contextmanager
    def _refusals(self) -> Iterator[None]:
        """Platypus checks few settings, so one that does not fit shows as a failure somewhere inside it."""
        try:
            yield
        except SemirepError:
            raise
        except (PlatypusError, TypeError, ValueError, IndexError, AttributeError, ZeroDivisionError) as error:
            name = self.algorithm.__name__
            raise SemirepError(f"{name} cannot run with these settings: {first_line(error)}") from error


def _under_its_names(algorithm: type[Algorithm], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Platypus's own algorithms take our three operators as `variator`, `mutate` and `selector`."""
    known, named = parameters_of(algorithm), dict(settings)
    if "generator" in known:
        named.setdefault("generator", RealGenerator())
    foreign = {name: named.pop(name) for name in OPERATORS if name in named and name not in known}
    if "selection" in foreign and "selector" in known and "selector" not in named:
        named["selector"] = foreign.pop("selection")
    if "variator" in known and "variator" not in named:
        variators = [foreign.pop(name) for name in ("crossover", "mutation") if name in foreign]
        if variators:
            named["variator"] = GAOperator(*variators) if len(variators) == 2 else variators[0]
    if "mutation" in foreign and "mutate" in known and "mutate" not in named:
        named["mutate"] = foreign.pop("mutation")
    if foreign:
        raise SemirepError(f"{algorithm.__name__} cannot use a {' or '.join(foreign)} operator")
    return named


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """Platypus draws from the global generator; the caller gets it back as it was."""
    state = random.getstate()
    random.seed(seed)
    try:
        yield
    finally:
        random.setstate(state)
