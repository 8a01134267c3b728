"""Build a solver from a class or function, its settings and an engine."""

from collections.abc import Mapping
from typing import Any

import platypus

from semirep.errors import SemirepError, brief
from semirep.solvers.base import Solver
from semirep.solvers.compiled.solver import ALGORITHMS, CompiledSolver
from semirep.solvers.evolutionary.solver import OPERATORS, PlatypusSolver
from semirep.solvers.function import FunctionSolver
from semirep.solvers.settings import check_settings


def make_solver(target: Any, settings: Mapping[str, Any], engine: str = "platypus") -> Solver:
    """Return a solver for `target`, which is a Platypus `Algorithm`, a `Solver` or a function.

    The settings include the operators, as objects.
    """
    if engine not in ("platypus", "compiled"):
        raise SemirepError(f"engine must be platypus or compiled, not {brief(engine)}")
    if callable(target) and not isinstance(target, type):
        if engine == "compiled":
            raise SemirepError("engine=compiled cannot run a function: it runs nsga2, spea2 and abyss")
        return FunctionSolver(target, settings)
    if not (isinstance(target, type) and issubclass(target, platypus.Algorithm | Solver)):
        raise SemirepError(f"an algorithm must be a subclass of platypus.Algorithm or a function, not {brief(target)}")
    if engine == "compiled" and target not in ALGORITHMS:
        raise SemirepError(f"engine=compiled has no {target.__name__}: it runs nsga2, spea2 and abyss")
    if issubclass(target, Solver):
        if operators := [name for name in OPERATORS if name in settings]:
            raise SemirepError(f"{target.__name__} cannot use a {' or '.join(operators)} operator")
        check_settings("algorithm", target, settings)
        return target(**settings)
    solver = PlatypusSolver(target, settings)
    return CompiledSolver(solver) if engine == "compiled" else solver
