"""Local search for the Pareto front of plans: swap sites on a table of candidates, then polish their positions."""

import numpy as np
from scipy.spatial import KDTree

from semirep.jit import Floats, Ints
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION, X
from semirep.model.front import Front, nondominated, ranges
from semirep.model.instance import Instance
from semirep.solvers.exact.boxes import slice_size
from semirep.solvers.exact.feasible_sites import plans_moved_to_feasible
from semirep.solvers.exact.plans.polish import Steps, polish
from semirep.solvers.exact.plans.site_table import SiteTable, site_table, thin_to_cells
from semirep.solvers.exact.plans.swaps import costs_of, empty_bins, offer_all_swaps, swap_until_no_gain
from semirep.solvers.exact.staircase import Staircase
from semirep.solvers.meter import Meter

# The search by swaps cuts the front into this many strips and keeps the best plan of each.
_BINS = 1000
# One pass along the front stops once it has tried the swaps of this many plans.
_MOST_EXPLORED = 1200
# The cheapest plan sets the scale of the objectives, so its local search gets many starts.
_CHEAPEST_STARTS = 100
# This many weighted sums, from the cheap end to the quiet end, give the first plans along the front.
_PRICES = 20
# Each weighted sum needs few starts, as it begins from the best plan of the sum before.
_STARTS_PER_PRICE = 5
# The front is polished in this many rounds, each with shorter steps.
_POLISH_ROUNDS = 6
# Each round polishes at most this many of the front's plans, drawn at random.
_POLISH_PARENTS = 400
# In a round, each site of a plan tries this many random steps.
_TRIES_PER_SITE = 8


def search_plans(instance: Instance, site_front: Floats, meter: Meter) -> tuple[Staircase, SiteTable]:
    """Return the best plans found, and the table of candidate sites that was searched.

    `site_front` holds good sites for one facility, from the cheapest to the least opposed.
    """
    evenly = np.unique(np.linspace(0, len(site_front) - 1, 150).round().astype(int))
    search = Search(instance, site_table(instance, site_front[evenly[::-1]], meter), meter)
    cheapest = search.cheapest_plan()
    search.swap_along_front(search.best_for_weighted_sums(cheapest))
    search.polish_front(longest=0.7, shortest=0.1)
    # Polish finds good places that the lattice lacks, and swaps bring them into other plans.
    search.swap_along_front(search.add_front_to_table())
    search.polish_front(longest=0.4, shortest=0.03)
    search.fill_gaps()
    return search.with_sites_sorted(), search.table


class Search:
    """The state and the steps of the local search. The staircase holds the non-dominated plans found so far."""

    def __init__(self, instance: Instance, table: SiteTable, meter: Meter) -> None:
        self.instance, self.table, self.meter = instance, table, meter
        self.costs = costs_of(table, instance.arrays.least_impact)
        self.rng = np.random.default_rng(0)
        self.staircase = Staircase(instance)
        self.share_done = 0.0
        self.quietest = self.quietest_plan()[None]
        self.staircase.add(instance.scored(table.sites[self.quietest]))

    @property
    def front(self) -> Front:
        return Front.of_sorted_rows(self.staircase.rows)

    @property
    def known_values(self) -> Floats:
        """The front's values, which set the scale. While no plan is feasible, they are the quietest plan's."""
        if len(self.staircase.rows):
            return self.front.values
        return self.instance.scored(self.table.sites[self.quietest])[:, TRANSPORT : REPULSION + 1]

    def charge_evaluations(self, count: int, evaluations_each: int = 1) -> int:
        """Return how many of `count` steps the budget pays for, and charge the meter for them."""
        self.meter.observe(lambda: self.staircase.rows, self.share_done)
        count = 0 if self.meter.spent else min(count, self.meter.remaining // evaluations_each)
        self.meter.evaluations += count * evaluations_each
        return count

    def add(self, plans: Floats) -> Floats:
        """Evaluate as many plans as the budget pays for, offer them to the staircase, and return their rows."""
        step = max(slice_size(self.instance.arrays) // self.instance.facilities, 1)
        batches = [self.staircase.rows[:0]]
        for start in range(0, len(plans), step):
            batch = plans[start : start + step]
            count = self.charge_evaluations(len(batch))
            if not count and start == 0 and self.meter.out_of_time:
                count = len(batch)  # When time is up, one more batch keeps some of what the swaps have found.
            batches.append(self.instance.scored(batch[:count]))
        rows = np.concatenate(batches)
        self.staircase.add(rows)
        return rows

    def random_plan(self) -> Ints:
        return self.rng.choice(len(self.table.sites), self.instance.facilities, replace=not self.table.opens_once)

    def quietest_plan(self) -> Ints:
        return np.full(self.instance.facilities, np.argmin(self.table.repulsion))

    def with_random_changes(self, plan: Ints) -> Ints:
        """Return the plan with two or three of its sites, on average, replaced at random."""
        moved = self.rng.random(len(plan)) < 2.5 / len(plan)
        others = self.random_plan()
        would_repeat = np.isin(others, plan) & self.table.opens_once
        return np.where(moved & ~would_repeat, others, plan)

    def local_optima(self, start: Ints, weights: Floats, starts: int) -> Ints:
        """Return local optima of a weighted sum, the best first.

        The first descent begins at `start`. Each later one begins at a random plan, or at the best plan so far with
        some of its sites replaced at random.
        """
        found = {tuple(np.sort(start)): np.inf}
        for number in range(starts):
            if not self.charge_evaluations(1):
                break
            plan = np.array(min(found, key=lambda plan: found[plan]))
            if number:
                plan = self.random_plan() if number % 3 == 1 else self.with_random_changes(plan)
            value = float(weights @ swap_until_no_gain(self.costs, plan, *weights))
            found[tuple(np.sort(plan))] = value
        return np.array(sorted(found, key=lambda plan: found[plan]))

    def polish_by_shrinking_steps(self, rows: Floats, weights: Floats, lengths: Floats) -> Floats:
        """Return the plans after polishing each for the weighted sum, once for each step length in `lengths`."""
        if not len(rows):
            return rows
        for length in self.table.spacing * lengths:
            moves = [self.polish_plans(row[None], weights[None], Steps(3 * _TRIES_PER_SITE, length)) for row in rows]
            rows = np.array([own[-1] if len(own) else row for own, row in zip(moves, rows, strict=True)])
        return rows

    def cheapest_plan(self) -> Ints:
        """Return the table's plan of least transport, and add polished versions of the best few to the staircase.

        This end sets the scale, so it is solved accurately. Several plans are polished because the lattice may rank
        them wrongly.
        """
        transport_alone = np.array([1.0, 0.0])
        plans = self.local_optima(self.quietest[0], transport_alone, _CHEAPEST_STARTS)[:20]
        rows = self.polish_by_shrinking_steps(
            self.add(self.table.sites[plans]), transport_alone, np.geomspace(1, 0.05, 4)
        )
        self.polish_by_shrinking_steps(
            rows[np.argsort(rows[:, TRANSPORT])[:2]], transport_alone, np.geomspace(0.1, 1e-6, 12)
        )
        self.share_done = 0.05
        best: Ints = plans[0]
        return best

    def best_for_weighted_sums(self, plan: Ints) -> Ints:
        """Return good plans for a series of weighted sums. Each sum starts from the best plan of the one before."""
        found, scale = [plan[None], self.quietest], 1 / ranges(self.known_values)
        for price in np.geomspace(0.02, 50, _PRICES):
            if self.meter.spent:
                break
            weights = scale * (1, price)
            found.append(self.local_optima(plan, weights, _STARTS_PER_PRICE)[:4])
            self.polish_by_shrinking_steps(self.add(self.table.sites[found[-1]]), weights, np.array([1, 0.3]))
            plan = found[-1][0]
        self.share_done += 0.1
        return np.concatenate(found)

    def add_front_to_table(self) -> Ints:
        """Add the front's sites to the table. Return plans along the front, as indices of the nearest table sites."""
        plans = self.front.thinned(200).plans
        sites = plans.reshape(-1, 2)
        sites = sites[thin_to_cells(sites, self.table.spacing / 8, 800)]
        self.table = self.table.extended(
            self.instance.scored(sites[: self.charge_evaluations(len(sites))], facilities=1)
        )
        self.costs = costs_of(self.table, self.instance.arrays.least_impact)
        nearest: Ints = KDTree(self.table.sites).query(plans)[1]
        return nearest

    def swap_along_front(self, plans: Ints) -> None:
        """Run a Pareto local search: try every swap of these plans, then of the non-dominated plans that result."""
        values = self.known_values
        origin = values.min(axis=0) - (0, self.instance.facilities * self.instance.arrays.least_impact)  # as in `costs`
        bins, explored = empty_bins(_BINS, self.instance.facilities, origin, ranges(values)), 0
        while len(plans) and explored < _MOST_EXPLORED and (count := self.charge_evaluations(len(plans))):
            offer_all_swaps(self.costs, plans[:count], bins)
            explored += count
            filled = np.flatnonzero(np.isfinite(bins.depth))
            best = filled[nondominated(bins.values[filled])]
            waiting = best[bins.unexplored[best]]
            # Explore a few plans at a time, because their swaps often replace the neighbours that are still waiting.
            chosen = waiting[:: len(waiting) // 40 + 1]
            plans, bins.unexplored[chosen] = bins.plans[chosen], False
        found = self.add(self.table.sites[bins.plans[np.isfinite(bins.depth)]])
        self.share_done += 0.1
        # Polish the dominated plans too: off the lattice, one may overtake the plans that dominate it.
        self.polish_along(found, np.arange(len(found)), self.table.spacing)

    def polish_front(self, longest: float, shortest: float) -> None:
        """Polish some of the front's plans in each round. The steps shrink from `longest` to `shortest` spacings."""
        for length in self.table.spacing * np.geomspace(longest, shortest, _POLISH_ROUNDS):
            front = self.front.thinned(4 * _POLISH_PARENTS)
            rows = np.column_stack([np.zeros(len(front)), front.values, front.sites])
            self.polish_along(rows, np.unique(self.rng.integers(len(rows), size=_POLISH_PARENTS)), length)
            self.share_done += 0.1 / _POLISH_ROUNDS

    def polish_along(self, rows: Floats, chosen: Ints, length: float) -> None:
        """Polish each chosen row for a weighted sum that follows the front's local slope, with some noise."""
        reach = self.rng.integers(2, 20, len(chosen))
        before, after = np.maximum(chosen - reach, 0), np.minimum(chosen + reach, len(rows) - 1)
        spans = np.abs(rows[after] - rows[before])
        weights = np.column_stack([spans[:, REPULSION], spans[:, TRANSPORT]])
        self.polish_plans(
            rows[chosen], weights * np.exp(self.rng.normal(0, 0.1, weights.shape)), Steps(_TRIES_PER_SITE, length)
        )

    def polish_plans(self, parents: Floats, weights: Floats, steps: Steps) -> Floats:
        """Polish the parents, offer the improved plans to the staircase, and return their rows."""
        each = self.instance.facilities * steps.tries
        step, moves = max(slice_size(self.instance.arrays) // each, 1), [parents[:0]]
        for start in range(0, len(parents), step):
            batch = slice(start, start + self.charge_evaluations(len(parents[start : start + step]), each))
            moves.append(polish(self.instance.arrays, parents[batch], weights[batch], steps, self.rng))
        rows = np.concatenate(moves)
        if self.instance.constraints:  # compiled code cannot call analytic constraints, so check them here
            rows = self.instance.scored(rows[:, X:])
            rows = rows[rows[:, VIOLATION] == 0]
        self.staircase.add(rows)
        return rows

    def fill_gaps(self) -> None:
        """Between neighbours on the front that lie far apart, try the plan halfway."""
        for _ in range(6):
            if self.meter.spent:
                break
            front = self.front
            gaps = np.abs(np.diff(front.values, axis=0) / ranges(front.values)).max(axis=1)
            wide = np.flatnonzero(gaps > 5e-4)
            ours, theirs = front.plans[wide], front.plans[wide + 1]
            nearest = np.linalg.norm(ours[:, :, None] - theirs[:, None], axis=3).argmin(axis=2)
            halfway = (ours + np.take_along_axis(theirs, nearest[:, :, None], axis=1)) / 2
            self.add(plans_moved_to_feasible(self.instance.arrays, halfway))

    def with_sites_sorted(self) -> Staircase:
        """Return the final staircase, with each plan's sites sorted from west to east."""
        if not len(self.staircase.rows):
            return self.staircase
        plans = self.front.plans
        order = np.argsort(plans[:, :, 0], axis=1, kind="stable")
        rows = self.staircase.rows.copy()
        rows[:, X:] = np.take_along_axis(plans, order[:, :, None], axis=1).reshape(len(plans), -1)
        staircase = Staircase(self.instance)
        staircase.add(rows)
        return staircase
