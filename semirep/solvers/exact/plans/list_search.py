"""The search for plans over a list of sites. It evaluates every swap of the front's plans, or even every plan.

The site table ignores capacities, which can only make a plan look cheaper. So a plan is skipped if even its cost on the
table is too high for the front, and the transportation problem is solved only for the others.
"""

import math

import numpy as np

from semirep.jit import Floats, Ints
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION, X, rows_at
from semirep.model.front import ranges
from semirep.model.instance import Instance
from semirep.model.sites.nearest_site import nearest_sites
from semirep.model.sites.problem import FiniteProblem
from semirep.solvers.exact.plans.enumeration import Enumeration, StepsToBeat, enumerate_more, value_rows
from semirep.solvers.exact.plans.list_proof import prove_line
from semirep.solvers.exact.plans.search import Search
from semirep.solvers.exact.plans.site_table import table_of_list
from semirep.solvers.exact.plans.swaps import priced_swaps
from semirep.solvers.meter import Meter
from semirep.solvers.programmes.feasibility import likeliest_plan
from semirep.solvers.programmes.hauling import hauling_of

# Work is counted in site-to-town distances read, and not in seconds, so that every machine gets the same front.
# The search by swaps stops after this much work.
_WORK_FOR_SWAPS = 2e10
# The enumeration of all plans gives up after this much work.
_WORK_FOR_ALL_PLANS = 1e10
# One call of a kernel does about this much work, so that the time limit is checked often.
_WORK_PER_BATCH = 5e7
# The swaps of at most this many plans are evaluated.
_MOST_EXPLORED = 3000
# With at most this many possible plans, they are enumerated at once, without a local search first.
_FEW_PLANS = 10_000
# The Lagrangian relaxation is solved at these prices of repulsion, in units of transport range / repulsion range.
_RELAXED_PRICES = (0, 0.1, 0.3, 1, 3)
# At each price, at most this many of the plans that the relaxation chose are evaluated.
_RELAXED_PLANS_PER_PRICE = 100
# The table's sums are in single precision, so a swap that misses the front by this relative error is still evaluated.
_TABLE_ERROR = 1e-4


class ListSearch(Search):
    def __init__(self, instance: Instance, meter: Meter) -> None:
        self.problem: FiniteProblem = instance.arrays.sites
        self.cities = instance.arrays.cities
        super().__init__(instance, table_of_list(instance, self.problem), meter)
        self.towns = self.problem.journeys.shape[1]
        journeys = self.towns * (instance.facilities + len(instance.existing))
        self.work_per_plan = journeys * hauling_of(self.problem).reads_per_plan
        self.valued: set[bytes] = set()
        self.explored: set[bytes] = set()

    def run(self, known_plans: Floats | None = None) -> bool:
        """Fill the staircase. Return whether every plan was valued, so that there are no better ones."""
        plans = math.comb(len(self.table.sites), self.instance.facilities)
        if plans > _FEW_PLANS:
            self.swap_along_front(self.best_for_weighted_sums(self.cheapest_plan()))
            if known_plans is not None:
                self.add(known_plans)
            self.find_a_feasible_plan()
            self.add_relaxed_plans()
            self.value_all_swaps(_WORK_FOR_SWAPS)
        can_be_enumerated = plans * (self.towns + self.instance.facilities) <= _WORK_FOR_ALL_PLANS / 5
        is_whole = can_be_enumerated and self.value_all_plans()
        self.staircase.drop_ties()
        return is_whole

    def go_on_from(self, plans: Ints) -> None:
        """Take up plans that were found elsewhere, and search around those that join the front."""
        self.staircase.add(self.instance.scored(self.table.sites[np.sort(plans, axis=1)]))
        self.value_all_swaps(_WORK_FOR_SWAPS / 50)
        self.staircase.drop_ties()

    def quietest_plan(self) -> Ints:
        return np.argsort(self.table.repulsion, kind="stable")[: self.instance.facilities]

    def polish_along(self, rows: Floats, chosen: Ints, length: float) -> None:
        """A list has nothing between its sites, so no plan can be polished."""

    def polish_by_shrinking_steps(self, rows: Floats, weights: Floats, lengths: Floats) -> Floats:
        return rows

    def add_new(self, plans: Ints) -> int:
        """Evaluate the plans not seen before and offer them to the staircase. Return how many were new."""
        fresh = [plan for plan in np.sort(plans, axis=1) if plan.tobytes() not in self.valued]
        self.valued.update(plan.tobytes() for plan in fresh)
        step = max(int(_WORK_PER_BATCH // self.work_per_plan), 1)
        for start in range(0, len(fresh), step):
            batch = np.array(fresh[start : start + step])
            batch = batch[: self.charge_evaluations(len(batch))]
            rows = rows_at(self.table.sites[batch], self.instance.facilities)
            value_rows(self.problem, self.cities, batch, self.steps(), rows)
            self.staircase.add(rows)
        return len(fresh)

    def steps(self) -> StepsToBeat:
        """Return the staircase as the kernels read it."""
        rows = self.staircase.rows
        return StepsToBeat(np.append(rows[:, TRANSPORT], math.inf), np.append(rows[:, REPULSION], -math.inf))

    def find_a_feasible_plan(self) -> None:
        """If no plan so far can serve all the demand, start from one that reaches every town and swap to serve more."""
        if len(self.staircase.rows) or self.meter.spent:
            return
        trials, left_over = likeliest_plan(self.instance, self.meter.seconds_left)[None], math.inf
        while not len(self.staircase.rows) and len(rows := self.add(self.table.sites[trials])):
            best = int(np.argmin(rows[:, VIOLATION]))
            if rows[best, VIOLATION] >= left_over:
                return
            plan, left_over = trials[best], rows[best, VIOLATION]
            most_trials = int(_WORK_FOR_SWAPS / 100 / self.work_per_plan) + 1
            trials = self.rng.permutation(self.swaps_of(plan, math.inf))[:most_trials]

    def add_relaxed_plans(self) -> None:
        """Evaluate the plans that the Lagrangian relaxation picks. They reflect capacities, and are often best."""
        for share in _RELAXED_PRICES:
            if len(self.staircase.rows) and not self.meter.spent:
                transport, repulsion = ranges(self.front.values)
                plans = prove_line(self.problem, self.front, share * transport / repulsion, math.inf, self.meter)[1]
                self.add_new(self.rng.permutation(plans)[:_RELAXED_PLANS_PER_PRICE])

    def swaps_of(self, plan: Ints, slack: float) -> Ints:
        """Return the plans one swap away that could join the front if their table cost fell by the share `slack`."""
        transport = priced_swaps(self.costs, plan)
        own, steps = self.table.repulsion[plan], self.steps()
        repulsion = (own.sum() - own)[:, None] + self.table.repulsion
        to_beat = steps.transport[np.searchsorted(-steps.repulsion, -repulsion)]
        is_wanted = np.isfinite(transport)
        if slack < 1:
            is_wanted &= transport * (1 - slack) < to_beat
        leaving, entering = np.nonzero(is_wanted)
        plans = np.tile(plan, (len(leaving), 1))
        plans[np.arange(len(plans)), leaving] = entering
        return plans

    def value_all_swaps(self, most_work: float) -> None:
        """Evaluate the swaps of the front's plans until none joins the front, or a limit is reached.

        The cheapest plans come first, because they set the scale of the objectives.
        """
        explored, work, most_explored = self.explored, 0.0, len(self.explored) + _MOST_EXPLORED
        while work < most_work and len(explored) < most_explored and self.charge_evaluations(1):
            rows = self.staircase.rows
            order = (*range(min(len(rows), 3)), *self.rng.permutation(len(rows)))
            sites = next((rows[row, X:] for row in order if rows[row, X:].tobytes() not in explored), None)
            if sites is None:
                return
            explored.add(sites.tobytes())
            swaps = self.swaps_of(nearest_sites(self.problem.lookup, sites), _TABLE_ERROR)
            work += self.problem.journeys.size + self.add_new(swaps) * self.work_per_plan

    def value_all_plans(self) -> bool:
        """Enumerate all plans. Return False if the budget or `_WORK_FOR_ALL_PLANS` ran out first."""
        facilities, work = self.instance.facilities, 0.0
        walk = Enumeration(np.arange(facilities), np.empty((facilities + 1, self.towns)), np.zeros(1, np.int64))
        walk.nearest[0] = self.cities.ceiling[: self.towns]
        room = np.empty((int(np.clip(_WORK_PER_BATCH // self.work_per_plan, 1, 2000)), facilities), np.int64)
        plans_per_batch = int(_WORK_PER_BATCH // self.towns) + 1
        while walk.changed_from[0] >= 0:
            if work > _WORK_FOR_ALL_PLANS or not self.charge_evaluations(1):
                return False
            found = room[: enumerate_more(self.problem, self.cities, self.steps(), walk, room, plans_per_batch)]
            if self.charge_evaluations(len(found)) < len(found):
                return False
            rows = rows_at(self.table.sites[found], facilities)
            value_rows(self.problem, self.cities, found, self.steps(), rows)
            self.staircase.add(rows)
            work += len(found) * self.work_per_plan
        return True
