"""Any Platypus algorithm as a solver."""

import copy
import inspect
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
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
from semirep.model.evaluation import VIOLATION, X
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.model.users_code import fault_in_users_code, seeded
from semirep.plural import count
from semirep.solvers.base import Solver, evenly_chosen
from semirep.solvers.evolutionary.abyss import AbYSS
from semirep.solvers.evolutionary.budgeted import Budgeted
from semirep.solvers.evolutionary.problem import BatchEvaluator, LocationProblem, rows_of
from semirep.solvers.evolutionary.solutions import RealGenerator, StartingGenerator, solution_at
from semirep.solvers.meter import UNPAID, Meter
from semirep.solvers.results import Result
from semirep.solvers.settings import check_settings, parameters_of

OPERATORS = ("crossover", "mutation", "selection")
# A run stops after this many steps in a row without an evaluation. Platypus's algorithms do not evaluate a child that
# equals its parent, so without variation they would never end.
_MOST_IDLE_STEPS = 100


class PlatypusSolver(Solver):
    def __init__(self, algorithm: type[Algorithm], settings: Mapping[str, Any]) -> None:
        _refuse_unfit(algorithm)
        self.algorithm = algorithm
        self.start: Floats | None = None
        self.settings = _with_platypus_names(algorithm, settings)
        check_settings("algorithm", algorithm, self.settings)
        stand_in = Problem(2, 2, 1)
        stand_in.types[:] = Real(0, 1)
        with seeded(0), self._explained_failures():
            self.configured = algorithm(stand_in, **self.settings)
        """The algorithm on a stand-in problem: it has checked its settings and filled in its defaults."""
        if isinstance(self.configured, GDE3):
            # GDE3 compares child i with parent i, so a crossover with two children would silently mismatch them.
            variator = self.configured.variator
            if not isinstance(getattr(variator, "variation", variator), DifferentialEvolution):
                raise SemirepError("GDE3 can use only crossover=differential")
            check_number("algorithm.population_size", self.configured.population_size, variator.arity)

    @property
    def own_parts(self) -> tuple[type, ...]:
        return (self.algorithm, *_classes_in(list(self.settings.values()), depth=3))

    def begin_from(self, plans: Floats) -> None:
        if not isinstance(self.configured, AbYSS) and not hasattr(self.configured, "generator"):
            raise SemirepError(f"{self.algorithm.__name__} has no generator, so it cannot use a start")
        self.start = plans

    def search(self, instance: Instance, meter: Meter, seed: int) -> Result:
        problem = LocationProblem(instance, meter)
        with seeded(seed), self._explained_failures():
            # Operators may learn as they go, so each run has its own.
            algorithm = self.algorithm(problem, **copy.deepcopy(self.settings))
            algorithm.evaluator = BatchEvaluator(problem)
            if isinstance(algorithm, Budgeted):
                algorithm.evaluation_limit = meter.limit
            if self.start is not None:
                _begin_from(self.start, algorithm)
            idle = counted = 0
            in_budget = rows_of([], instance.facilities)

            def after_step(algorithm: Algorithm) -> None:
                nonlocal idle, counted, in_budget
                if getattr(algorithm, "result", None) is None:
                    raise SemirepError(f"{self.algorithm.__name__} must set self.result to its solutions in each step")
                if problem.was_called_directly and meter.remaining:
                    in_budget = rows_of(algorithm.result, instance.facilities)
                idle, counted = (idle + 1 if meter.evaluations == counted else 0), meter.evaluations
                meter.observe(lambda: rows_of(algorithm.result, instance.facilities))

            algorithm.run(lambda _: meter.spent or idle >= _MOST_IDLE_STEPS, after_step)
            rows = rows_of(algorithm.result, instance.facilities)
        if (rows[:, VIOLATION] == UNPAID).any():  # a local search may have spoiled them in place as the budget ended
            rows = np.vstack([rows, in_budget])
        if not meter.spent:
            meter.warn(
                f"{self.algorithm.__name__} stopped early, after {meter.evaluations:,} evaluations, as "
                f"{_MOST_IDLE_STEPS} steps in a row gave it no new solution to evaluate"
            )
        return meter.result(Front.of_rows(_evaluated_again(instance, rows, meter)))

    @contextmanager
    def _explained_failures(self) -> Iterator[None]:
        """Turn failures into a `SemirepError`. Platypus checks few settings, so a bad one fails deep inside it."""
        try:
            yield
        except SemirepError:
            raise
        except Exception as error:
            if fault := fault_in_users_code(error):
                raise SemirepError(fault) from error
            if not isinstance(
                error, PlatypusError | TypeError | ValueError | IndexError | AttributeError | ZeroDivisionError
            ):
                raise
            raise SemirepError(
                f"{self.algorithm.__name__} cannot run with these settings: {first_line(error)}"
            ) from error


def _classes_in(value: Any, depth: int) -> Iterator[type]:
    """Yield the classes of some operators, and of those that they wrap."""
    if isinstance(value, list | tuple):
        for each in value:
            yield from _classes_in(each, depth)
    elif hasattr(value, "__dict__") and depth:
        yield type(value)
        yield from _classes_in(list(vars(value).values()), depth - 1)


def _evaluated_again(instance: Instance, rows: Floats, meter: Meter) -> Floats:
    """Evaluate the feasible rows again, and warn if their values were false.

    That happens when an operator changes a solution but leaves `evaluated` true, so it keeps its parent's values.
    """
    claimed = rows[rows[:, VIOLATION] == 0]
    true = instance.scored(claimed[:, X:])
    if false := int((~np.isclose(claimed, true, rtol=1e-9, atol=0)).any(axis=1).sum()):
        meter.forget_history()
        meter.warn(
            f"{false:,} of the algorithm's {count(len(claimed), 'final plan')} had false values, so the front was "
            "evaluated again. An operator that changes a solution must set solution.evaluated = False"
        )
    return true


def _refuse_unfit(algorithm: type[Algorithm]) -> None:
    """Refuse an algorithm that cannot run on this problem under any settings."""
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
    """Put the plans into AbYSS's archive, or at the head of another algorithm's first population."""
    if isinstance(algorithm, AbYSS):
        chosen = evenly_chosen(plans, algorithm.archive_size).tolist()
        for member in algorithm.members([solution_at(algorithm.problem, plan) for plan in chosen]):
            algorithm.archive.offer(member)
    else:
        size = getattr(algorithm, "population_size", None) or getattr(algorithm, "swarm_size", len(plans))
        algorithm.generator = StartingGenerator(evenly_chosen(plans, size), algorithm.generator)


def _with_platypus_names(algorithm: type[Algorithm], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings with our operators under Platypus's names: `variator`, `mutate` and `selector`."""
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
