"""What a list of sites adds to the search for plans: every swap of the front's plans, or even every plan, is valued.

Swaps on the table ignore the capacities. That can only make a plan look cheaper, so a plan whose cost there cannot join
the front is skipped, and only the others get their transportation problem solved.
"""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, Ints, inline, kernel
from semirep.model.city_arrays import CityArrays
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION, X, rows_at
from semirep.model.front import ranges
from semirep.model.instance import Instance
from semirep.model.sites.listed import ListedArrays, value_of_plan
from semirep.model.sites.nearest_site import nearest_sites
from semirep.solvers.base import Meter
from semirep.solvers.exact.plans.list_bounds import bound_of
from semirep.solvers.exact.plans.search import Search
from semirep.solvers.exact.plans.site_table import table_of_list
from semirep.solvers.exact.plans.swaps import priced_swaps
from semirep.solvers.exact.staircase import Staircase

# Work is counted in journeys that are looked at, so that every machine gets the same front.
# Solving the transportation problem takes about so many looks at each of a plan's journeys.
_LOOKS_FOR_A_FLOW = 10
_WORK_FOR_SWAPS, _WORK_FOR_ALL_PLANS, _WORK_AT_ONCE = 2e10, 1e10, 5e7
_MOST_EXPLORED = 3000
# Up to so many plans, no search is needed before all are gone through.
_FEW_PLANS = 10_000
_RELAXED_PRICES, _RELAXED_PLANS = (0, 0.1, 0.3, 1, 3), 100
# The table's sums are in single precision, so a swap is valued if they come within this part of joining the front.
_TABLE_ERROR = 1e-4


def search_list(instance: Instance, meter: Meter) -> tuple[Staircase, bool]:
    """Return the best plans, and whether every plan was gone through."""
    search = _ListSearch(instance, meter)
    plans = math.comb(len(search.table.sites), instance.facilities)
    if plans > _FEW_PLANS:
        search.swap_along_front(search.best_for_weighted_sums(search.cheapest_plan()))
        search.find_a_feasible_plan()
        search.add_relaxed_plans()
        search.value_all_swaps()
    is_whole = plans * (search.towns + instance.facilities) <= _WORK_FOR_ALL_PLANS / 5 and search.value_all_plans()
    staircase = search.settled()
    staircase.drop_ties()
    return staircase, is_whole


class _ListSearch(Search):
    def __init__(self, instance: Instance, meter: Meter) -> None:
        super().__init__(instance, table_of_list(instance), meter)
        assert isinstance(instance.arrays.sites, ListedArrays)
        self.space, self.cities = instance.arrays.sites, instance.arrays.cities
        self.towns = self.space.journeys.shape[1]
        journeys = self.towns * (instance.facilities + len(instance.existing))
        self.work_a_plan = journeys * (_LOOKS_FOR_A_FLOW if self.space.has_capacities else 1)
        self.valued: set[bytes] = set()

    def add_new(self, plans: Ints) -> int:
        """Value those of the plans that were not valued before, and offer them to the staircase. Returns how many."""
        fresh = [plan for plan in np.sort(plans, axis=1) if plan.tobytes() not in self.valued]
        self.valued.update(plan.tobytes() for plan in fresh)
        step = max(int(_WORK_AT_ONCE // self.work_a_plan), 1)
        for start in range(0, len(fresh), step):
            batch = np.array(fresh[start : start + step])
            batch = batch[: self.affordable(len(batch))]
            rows = rows_at(self.table.sites[batch], self.instance.facilities)
            _value_rows(self.space, self.cities, batch, self.steps(), rows)
            self.staircase.add(rows)
        return len(fresh)

    def steps(self) -> "_Steps":
        rows = self.staircase.rows
        return _Steps(np.append(rows[:, TRANSPORT], math.inf), np.append(rows[:, REPULSION], -math.inf))

    def find_a_feasible_plan(self) -> None:
        """If every plan so far leaves demand over, start from the largest sites, and swap while that leaves less."""
        plan, left_over = np.argsort(-self.space.capacity, kind="stable")[: self.instance.facilities], math.inf
        trials = plan[None]
        while not len(self.staircase.rows) and len(rows := self.add(self.table.sites[trials])):
            best = int(np.argmin(rows[:, VIOLATION]))
            if rows[best, VIOLATION] >= left_over:
                return
            plan, left_over = trials[best], rows[best, VIOLATION]
            trials = self.rng.permutation(self.swaps_of(plan, math.inf))[
                : int(_WORK_FOR_SWAPS / 100 / self.work_a_plan) + 1
            ]

    def add_relaxed_plans(self) -> None:
        """The plans that the Lagrangian bound picks know of the capacities, and are often the best of all."""
        for share in _RELAXED_PRICES:
            if len(self.staircase.rows) and not self.meter.spent:
                transport, repulsion = ranges(self.front.values)
                plans = bound_of(self.instance, self.front, share * transport / repulsion, math.inf, self.meter)[1]
                self.add_new(self.rng.permutation(plans)[:_RELAXED_PLANS])

    def swaps_of(self, plan: Ints, slack: float) -> Ints:
        """Return the plans one swap away whose cost on the table, less this part of it, could join the front."""
        transport = priced_swaps(self.costs, plan)
        own, steps = self.table.repulsion[plan], self.steps()
        repulsion = (own.sum() - own)[:, None] + self.table.repulsion
        to_beat = steps.transport[np.searchsorted(-steps.repulsion, -repulsion)]
        leaving, entering = np.nonzero(
            np.isfinite(transport) & ((transport * (1 - slack) < to_beat) if slack < 1 else True)
        )
        plans = np.tile(plan, (len(leaving), 1))
        plans[np.arange(len(plans)), leaving] = entering
        return plans

    def value_all_swaps(self) -> None:
        """Go on until no swap of any plan of the front can join it.

        The cheap end, which sets the scale, comes first.
        """
        explored, work = set[bytes](), 0.0
        while work < _WORK_FOR_SWAPS and len(explored) < _MOST_EXPLORED and self.affordable(1):
            rows = self.staircase.rows
            waiting = (
                row
                for row in (*range(min(len(rows), 3)), *self.rng.permutation(len(rows)))
                if rows[row, X:].tobytes() not in explored
            )
            if (row := next(waiting, None)) is None:
                return
            explored.add(rows[row, X:].tobytes())
            swaps = self.swaps_of(nearest_sites(self.space.lookup, rows[row, X:]), _TABLE_ERROR)
            work += self.space.journeys.size + self.add_new(swaps) * self.work_a_plan

    def value_all_plans(self) -> bool:
        """Returns False if the budget, or the work that is allowed for this, ran out first."""
        facilities, work = self.instance.facilities, 0.0
        walk = _Walk(np.arange(facilities), np.empty((facilities + 1, self.towns)), np.zeros(1, np.int64))
        walk.nearest[0] = self.cities.ceiling[: self.towns]
        room = np.empty((int(np.clip(_WORK_AT_ONCE // self.work_a_plan, 1, 2000)), facilities), np.int64)
        while walk.changed_from[0] >= 0:
            if work > _WORK_FOR_ALL_PLANS or not self.affordable(1):
                return False
            found = room[
                : _walk_on(self.space, self.cities, self.steps(), walk, room, int(_WORK_AT_ONCE // self.towns) + 1)
            ]
            if self.affordable(len(found)) < len(found):
                return False
            rows = rows_at(self.table.sites[found], facilities)
            _value_rows(self.space, self.cities, found, self.steps(), rows)
            self.staircase.add(rows)
            work += len(found) * self.work_a_plan
        return True


class _Steps(NamedTuple):
    """The staircase, with a last step that no plan reaches."""

    transport: Floats
    repulsion: Floats


class _Walk(NamedTuple):
    """A place in the walk through all plans, in the order of a dictionary."""

    plan: Ints
    nearest: Floats  # row k has each town's journey to the nearest of the plan's first k sites
    changed_from: Ints  # the first place of the plan for which `nearest` is out of date; −1 at the end of the walk


@inline
def _transport_to_beat(steps: _Steps, repulsion: float) -> float:
    """Return the transport of the cheapest plan on the staircase that has no more repulsion."""
    low, high = 0, len(steps.repulsion) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if steps.repulsion[middle] <= repulsion else (middle + 1, high)
    return float(steps.transport[low])


@kernel
def _value_rows(space: ListedArrays, cities: CityArrays, plans: Ints, steps: _Steps, rows: Floats) -> None:
    """A plan that is seen not to join the staircase is not solved to its end, and gets an infinite transport."""
    for row in range(len(plans)):
        repulsion = 0.0
        for site in plans[row]:
            repulsion += space.repulsion[site]
        scores = value_of_plan(space, cities, plans[row], _transport_to_beat(steps, repulsion))
        rows[row, VIOLATION], rows[row, TRANSPORT], rows[row, REPULSION] = scores


@kernel
def _walk_on(space: ListedArrays, cities: CityArrays, steps: _Steps, walk: _Walk, found: Ints, most: int) -> int:
    """Go through at most so many more plans, and note in `found` those that could join. Returns how many could."""
    plan, nearest, count = walk.plan, walk.nearest, 0
    for _ in range(most):
        for place in range(walk.changed_from[0], len(plan)):
            journeys, before, after = space.journeys[plan[place]], nearest[place], nearest[place + 1]
            for town in range(len(after)):
                after[town] = journeys[town] if journeys[town] < before[town] else before[town]
        haul = building = repulsion = 0.0
        for town in range(nearest.shape[1]):
            haul += cities.demand[town] * nearest[len(plan), town]
        for site in plan:
            building, repulsion = building + space.cost[site], repulsion + space.repulsion[site]
        if building + space.haul_rate * haul < _transport_to_beat(steps, repulsion):
            for place in range(len(plan)):
                found[count, place] = plan[place]
            count += 1
        place = len(plan) - 1
        while place >= 0 and plan[place] == len(space.cost) - len(plan) + place:
            place -= 1
        walk.changed_from[0] = place
        if place < 0:
            break
        plan[place] += 1
        for later in range(place + 1, len(plan)):
            plan[later] = plan[later - 1] + 1
        if count == len(found):
            break
    return count
