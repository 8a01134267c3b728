"""Solve one programme with HiGHS, within a limit on the work."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from semirep.jit import Floats, Ints

TOLERANCE = 2e-7
"""A bound from HiGHS is lowered by this share of the objective's size, to allow for the solver's tolerances."""
# The objective is scaled to this size. HiGHS's tolerances are absolute, and 1e-6 or less for each variable.
_SCALED_SIZE = 1e6
# No cost exceeds this many times the objective's size. A lower cost keeps a bound valid, and a huge one spoils the LPs.
_DEAREST = 100
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.1 * TOLERANCE * _SCALED_SIZE,
    "parallel": "off",  # so that the result does not depend on the number of cores
    # The programmes come narrowed down, and most only have to show that no better plan exists. For that, the
    # following steps cost several times what they save. A version of HiGHS that lacks an option ignores it.
    "presolve": "off",
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_effort": 0.0,
    **{f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rens", "rins", "root_reduced_cost")},
}


class Programme(NamedTuple):
    """Minimise costs · x, for x in [0, 1] and lower ≤ matrix · x ≤ upper. No cost is negative."""

    sites: int
    """The first so many variables are whole, and say which sites open."""
    costs: Floats
    matrix: Any
    lower: Floats
    upper: Floats


@dataclass
class Effort:
    """What is left to spend. A unit of work takes about a nanosecond. No clock counts it, so a job repeats."""

    work: float
    seconds_left: Callable[[], float] = lambda: math.inf
    is_stopped: Callable[[], bool] = lambda: False
    work_done: float = 0.0

    @property
    def is_spent(self) -> bool:
        return self.work_done >= self.work or self.is_stopped()


class Outcome(NamedTuple):
    bound: float
    """No solution has a lower value. It is infinite if it is proved that there is no solution."""
    plans: list[Ints]
    """The open sites of each solution that was found, the best last. The caller must check them."""
    is_finished: bool


def solve_programme(programme: Programme, effort: Effort, cutoff: float = math.inf) -> Outcome:
    """Look only for solutions below `cutoff`, which must be positive."""
    import highspy

    size = cutoff if cutoff < math.inf else float(programme.costs.sum()) or 1.0
    highs, watch = highspy.Highs(), _Watch(programme, effort)  # type: ignore[no-untyped-call]
    for name, value in (_OPTIONS | {"time_limit": effort.seconds_left()}).items():
        highs.setOptionValue(name, value)
    _pass_model(highs, programme, _SCALED_SIZE / size, has_cutoff=bool(cutoff < math.inf))
    highs.cbMipImprovingSolution.subscribe(lambda event: watch.keep(event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(watch.ask_to_stop)
    highs.run()
    if watch.raised:
        raise watch.raised
    status, statuses, bound = highs.getModelStatus(), highspy.HighsModelStatus, highs.getInfo().mip_dual_bound
    if status == statuses.kInfeasible and cutoff == math.inf:
        return Outcome(math.inf, [], is_finished=True)
    if status == statuses.kOptimal:
        watch.keep(highs.getSolution().col_value)
    if status not in (statuses.kOptimal, statuses.kInterrupt, statuses.kTimeLimit) or not math.isfinite(bound):
        bound = -math.inf
    bound = min(bound / _SCALED_SIZE * size, cutoff) - TOLERANCE * size
    return Outcome(bound, watch.plans, is_finished=status == statuses.kOptimal)


class _Watch:
    """HiGHS calls it while it runs."""

    def __init__(self, programme: Programme, effort: Effort) -> None:
        self.plans: list[Ints] = []
        self.raised: BaseException | None = None
        self._sites, self._effort = programme.sites, effort
        # These weights were fitted to the times of some hundred programmes, and are mostly right to a factor of 2.
        self._work_between_calls = 2400 * len(programme.lower) + 60 * programme.matrix.nnz
        effort.work_done += 2e6 + 3000 * programme.matrix.nnz

    def keep(self, values: Any) -> None:
        plan = np.flatnonzero(np.asarray(values)[: self._sites] > 0.5)
        if len(plan) and not (self.plans and np.array_equal(plan, self.plans[-1])):
            self.plans.append(plan)

    def ask_to_stop(self, event: Any) -> None:
        self._effort.work_done += self._work_between_calls
        try:
            event.data_in.user_interrupt = bool(self.raised or self._effort.is_spent)
        except BaseException as error:  # Ctrl-C must not unwind through the solver.
            self.raised, event.data_in.user_interrupt = error, True


def _pass_model(highs: Any, programme: Programme, scale: float, *, has_cutoff: bool) -> None:
    """HiGHS has no dependable cutoff. So it gets a first solution at that price: a variable that meets every row."""
    import highspy
    from scipy.sparse import coo_array, hstack

    matrix, costs = programme.matrix, np.minimum(scale * programme.costs, _DEAREST * _SCALED_SIZE)
    is_whole = np.arange(len(costs)) < programme.sites
    if has_cutoff:
        matrix = hstack([matrix, coo_array(np.clip(0, programme.lower, programme.upper)[:, None])])
        costs, is_whole = np.append(costs, _SCALED_SIZE), np.append(is_whole, True)
    model, matrix, kinds = highspy.HighsLp(), matrix.tocsc(), highspy.HighsVarType
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = costs, np.zeros(len(costs)), np.ones(len(costs))
    model.row_lower_, model.row_upper_ = programme.lower, programme.upper
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    model.integrality_ = [kinds.kInteger if flag else kinds.kContinuous for flag in is_whole.tolist()]
    highs.passModel(model)
    if has_cutoff:
        start = highspy.HighsSolution()
        start.col_value = (np.arange(len(costs)) == len(costs) - 1).astype(float)
        highs.setSolution(start)
