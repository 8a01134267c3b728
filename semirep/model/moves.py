"""The values of a plan when one of its sites is moved. Fallbacks and the map of the land both rest on this."""

import numpy as np

from semirep.jit import Floats
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION, evaluate_rows, rows_at
from semirep.model.instance import Instance

# With capacities each plan needs a transportation problem. All may have this many journeys, if enough plans fit.
_MOST_JOURNEYS, _FEWEST_PLANS = 2e8, 200


def values_beside(instance: Instance, kept: Floats, points: Floats, weights: Floats) -> Floats:
    """Return the transport and repulsion of the kept sites together with each point, which must be a possible site.

    Both are infinite for a plan that cannot serve everyone. With capacities and very many points, they are also
    infinite for those whose sum by these `weights` is worst even without the capacities.
    """
    arrays, problem = instance.arrays, instance.problem
    has_capacities = problem is not None and problem.has_capacities
    ceiling, towns = arrays.cities.ceiling.copy(), len(instance.cities)
    if len(kept):  # The kept sites act like existing facilities.
        ceiling[:towns] = np.minimum(ceiling[:towns], instance.journeys(kept).min(axis=0))
    space = arrays.sites._replace(has_capacities=False) if has_capacities else arrays.sites
    rows = rows_at(points, 1)
    evaluate_rows(arrays._replace(cities=arrays.cities._replace(ceiling=ceiling), sites=space), rows)
    values = _feasible_values(rows)
    if len(kept):
        values += instance.possible_sites.capacities_and_costs(kept)[1].sum(), instance.repulsion_at(kept).sum()
    if has_capacities:
        most = max(int(_MOST_JOURNEYS / (towns * (len(kept) + 1 + len(instance.existing)))), _FEWEST_PLANS)
        chosen = np.argsort(values @ weights, kind="stable")[:most]
        plans = np.hstack([np.tile(kept.ravel(), (len(chosen), 1)), points[chosen]])
        values = np.full(values.shape, np.inf)
        values[chosen] = _feasible_values(instance.scored(plans, len(kept) + 1))
    return values


def _feasible_values(rows: Floats) -> Floats:
    return np.where(rows[:, [VIOLATION]] == 0, rows[:, TRANSPORT : REPULSION + 1], np.inf)
