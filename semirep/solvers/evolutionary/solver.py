"""Any Platypus algorithm as a solver."""

import copy
import inspect
import random
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from platypus import (
    GDE3,
    IBEA,
    Algorithm,
    DifferentialEvolution,
    GAOperator,
    ParticleSwarm,
    PlatypusError,
    Problem,
    Real,
    SingleObjectiveAlgorithm,
)

from semirep.errors import SemirepError, check_number, first_line
from semirep.jit import Floats
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.base import Meter, Result, Solver, evenly_chosen
from semirep.solvers.evolutionary.abyss import AbYSS
from semirep.solvers.evolutionary.budgeted import Budgeted
from semirep.solvers.evolutionary.problem import BatchEvaluator, LocationProblem, rows_of
from semirep.solvers.evolutionary.solutions import RealGenerator, StartingGenerator, solution_at
from semirep.solvers.settings import check_settings, parameters_of

OPERATORS = ("crossover", "mutation", "selection")
# Platypus's algorithms do not evaluate a child that equals its parent, so with no variation they never end.
_MOST_IDLE_STEPS = 100


class PlatypusSolver(Solver):
    def __init__(self, algorithm: type[Algorithm], settings: Mapping[str, Any]) -> None:
        _refuse_unfit(algorithm)
        self.algorithm = algorithm
        self.start: Floats | None = None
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

    def begin_from(self, plans: Floats) -> None:
        if not isinstance(self.configured, AbYSS) and not hasattr(self.configured, "generator"):
            raise SemirepError(f"{self.algorithm.__name__} has no generator, so it cannot use a start")
        self.start = plans

    def search(self, instance: Instance, meter: Meter, seed: int) -> Result:
        problem = LocationProblem(instance)
        with _seeded(seed), self._refusals():
            # Operators may learn as they go, so each run has its own.
            algorithm = self.algorithm(problem, **copy.deepcopy(self.settings))
            algorithm.evaluator = BatchEvaluator(problem, meter)
            if isinstance(algorithm, Budgeted):
                algorithm.evaluation_limit = meter.limit
            if self.start is not None:
                _begin_from(self.start, algorithm)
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


def _refuse_unfit(algorithm: type[Algorithm]) -> None:
    """What no setting could make run."""
    if issubclass(algorithm, IBEA):
        reason = "cannot handle constraints, and forbidden land is one"
    elif issubclass(algorithm, SingleObjectiveAlgorithm):
        reason = "takes one objective, and there are two"
    elif inspect.isabstract(algorithm) or algorithm is ParticleSwarm:
        reason = "is a base for other algorithms, and none itself"
    elif "algorithm" in parameters_of(algorithm):
        reason = "wraps another algorithm, and is none itself"
    else:
        return
    raise SemirepError(f"{algorithm.__name__} {reason}")


def _begin_from(plans: Floats, algorithm: Algorithm) -> None:
    """The plans fill AbYSS's archive, or come first in the first population."""
    if isinstance(algorithm, AbYSS):
        chosen = evenly_chosen(plans, algorithm.archive_size).tolist()
        for member in algorithm.members([solution_at(algorithm.problem, plan) for plan in chosen]):
            algorithm.archive.offer(member)
    else:
        size = getattr(algorithm, "population_size", None) or getattr(algorithm, "swarm_size", len(plans))
        algorithm.generator = StartingGenerator(evenly_chosen(plans, size), algorithm.generator)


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
