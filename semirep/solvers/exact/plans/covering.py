"""A plan in which every town can reach some site, for a matrix with many gaps. HiGHS solves this covering problem."""

import numpy as np

from semirep.jit import Ints
from semirep.model.sites.problem import FiniteProblem

# The effort is limited by size and by nodes, and not by seconds, so that every machine gets the same plan.
_MOST_PAIRS, _MOST_NODES = 300_000, 500
_INFEASIBLE = 2


class NoCover(Exception):
    """It is proved that no plan reaches every town with enough capacity."""


def covering_plan(problem: FiniteProblem, facilities: int, seconds: float) -> Ints | None:
    """Return a plan that reaches every town and has enough capacity in total, or None if none was found."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    demand, sites = problem.demand, len(problem.capacity)
    depends_on_new = (demand > 0) & ~np.isfinite(problem.existing_journeys).any(axis=0)
    reach = np.unique(np.isfinite(problem.journeys[:, depends_on_new]).T, axis=0)
    if reach.sum() > _MOST_PAIRS:
        return None
    rules = [LinearConstraint(np.ones(sites), facilities, facilities)]
    if len(reach):
        rules.append(LinearConstraint(csr_array(reach.astype(float)), 1))
    if (lacking := demand.sum() - problem.existing_capacity.sum()) > 0:
        rules.append(LinearConstraint(np.minimum(problem.capacity / lacking, 1), 1 - 1e-6))
    options = {"node_limit": _MOST_NODES, "time_limit": seconds}
    found = milp(np.zeros(sites), constraints=rules, integrality=np.ones(sites), bounds=Bounds(0, 1), options=options)
    if found.status == _INFEASIBLE:
        raise NoCover
    return None if found.x is None else np.flatnonzero(found.x > 0.5)
