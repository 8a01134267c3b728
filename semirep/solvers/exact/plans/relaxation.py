"""The Lagrangian lower bound over a list of sites, maximised by subgradient ascent. docs/model.md has the proof.

Each city has a multiplier, its *radius*: a distance that it may pay for instead of travelling. A site's reduced cost is
its building cost plus its priced repulsion, less what the cities within their radii would save there, up to its
capacity. Every plan's weighted sum is at least those payments plus the p least reduced costs of different sites.
"""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, Ints, kernel, leaf
from semirep.model.flows import threshold
from semirep.model.sites.problem import FiniteProblem

# For the knapsack, a cap on repulsion is divided into this many parts. Each site's repulsion is rounded down to whole
# parts, which keeps the bound valid.
_PARTS_OF_A_CAP = 1000
# The step is halved after this many steps in a row that do not raise the bound.
_PATIENCE = 20
# Each direction is the subgradient plus this share of the previous direction, which damps zigzagging.
_MOMENTUM = 0.8
# The ascent stops once the step, which starts at 1, has been halved to less than this.
_SMALLEST_STEP = 2e-3


class Goal(NamedTuple):
    """The problem to bound: minimise transport + price · repulsion over the plans with repulsion at most `cap`."""

    facilities: int
    price: float
    cap: float
    best_known: float  # the weighted sum of the best plan known: an upper bound, which scales the steps
    enough: float  # the ascent stops once the bound has reached this
    patience: int = _PATIENCE


@kernel
def maximise_bound(problem: FiniteProblem, goal: Goal, radii: Floats, pace: Floats, plans: Ints) -> tuple[float, int]:
    """Improve `radii` in place by subgradient steps. Return the best bound and the number of steps made.

    There is at most one step for each row of `plans`. The row is filled with the sites that the relaxation chose at
    that step, which often make a very good plan. Each town's steps are multiplied by its `pace`.
    """
    towns = len(radii)
    current, direction, served, scratch = radii.copy(), np.zeros(towns), np.empty(towns), np.empty((2, towns))
    best, step, failures = -math.inf, 1.0, 0
    for made in range(len(plans)):
        bound = _bound_for(problem, goal, current, scratch, plans[made])
        if bound > best:
            best, failures = bound, 0
            for town in range(towns):
                radii[town] = current[town]
        elif (failures := failures + 1) == goal.patience:
            step, failures = step / 2, 0
        if best >= goal.enough or step < _SMALLEST_STEP:
            return best, made + 1

        # A town that the relaxation serves less than once gets a larger radius, and one served more a smaller.
        _fill_served(problem, plans[made], current, scratch, served)
        length = 1e-300
        for town in range(towns):
            direction[town] = 1.0 - served[town] + _MOMENTUM * direction[town]
            length += problem.demand[town] * pace[town] * direction[town] ** 2
        if length < 1e-200:  # every town is served exactly once, so no radii are better
            return best, made + 1
        stride = step * (goal.best_known - best) / problem.haul_rate / length
        for town in range(towns):
            current[town] = max(current[town] + stride * pace[town] * direction[town], 0.0)
    return best, len(plans)


@kernel
def _bound_for(problem: FiniteProblem, goal: Goal, radii: Floats, scratch: Floats, plan: Ints) -> float:
    """Return the bound that these radii give, and fill `plan` with the sites that the relaxation chooses."""
    reduced_costs = np.empty(len(problem.cost))
    payments = fill_reduced_costs(problem, goal.price, radii, scratch, reduced_costs)
    if goal.cap == math.inf:
        return payments + _least_of_all(reduced_costs, plan)
    return payments + _least_reduced_costs(reduced_costs, problem.impact, goal.cap, plan)


@kernel
def fill_reduced_costs(
    problem: FiniteProblem, price: float, radii: Floats, scratch: Floats, reduced_costs: Floats
) -> float:
    """Return the part of the bound that is the same for all plans: the towns' payments, less the existing savings."""
    demand, haul = problem.demand, 0.0
    for town in range(len(radii)):
        haul += demand[town] * radii[town]
    for facility in range(len(problem.existing_capacity)):
        haul += _savings(
            problem.existing_journeys[facility], problem.existing_capacity[facility], demand, radii, scratch
        )
    for site in range(len(reduced_costs)):
        savings = _savings(problem.journeys[site], problem.capacity[site], demand, radii, scratch)
        reduced_costs[site] = problem.cost[site] + price * problem.impact[site] + problem.haul_rate * savings
    return problem.haul_rate * haul


@leaf
def _fill_served(problem: FiniteProblem, plan: Ints, radii: Floats, scratch: Floats, served: Floats) -> None:
    """Fill `served` with how many times over the relaxation serves each town, by the existing and the chosen sites."""
    for town in range(len(served)):
        served[town] = 0.0
    for facility in range(len(problem.existing_capacity)):
        capacity = problem.existing_capacity[facility]
        _serve(problem.existing_journeys[facility], capacity, problem.demand, radii, scratch, served)
    for site in plan:
        _serve(problem.journeys[site], problem.capacity[site], problem.demand, radii, scratch, served)


@leaf
def _capacity_price(journeys: Floats, capacity: float, demand: Floats, radii: Floats, scratch: Floats) -> float:
    """Return the dual price of a facility's capacity, as a negative number, or 0 if the capacity does not bind.

    It is the saving that a unit of demand must beat to get into the full facility.
    """
    if capacity == math.inf:
        return 0.0
    count, wanting = 0, 0.0
    for town in range(len(radii)):
        # Each town is written to the next free place, which it keeps only if it gains. That needs no branch.
        scratch[0, count], scratch[1, count] = journeys[town] - radii[town], demand[town]
        gains = journeys[town] < radii[town]
        wanting += gains * demand[town]
        count += gains
    return min(threshold(scratch[0, :count], scratch[1], capacity), 0.0) if wanting > capacity else 0.0


@leaf
def _savings(journeys: Floats, capacity: float, demand: Floats, radii: Floats, scratch: Floats) -> float:
    """Return the most that the towns can save at one facility, as a negative number: a continuous knapsack.

    It is written as its dual, so it is a valid bound whatever the price.
    """
    price = _capacity_price(journeys, capacity, demand, radii, scratch)
    savings = price * capacity if price < 0 else 0.0
    for town in range(len(radii)):
        gain = journeys[town] - radii[town] - price
        savings += demand[town] * (gain if gain < 0 else 0.0)
    return savings


@leaf
def _serve(journeys: Floats, capacity: float, demand: Floats, radii: Floats, scratch: Floats, served: Floats) -> None:
    """Add the share of each town's demand that the knapsack takes."""
    price, room = _capacity_price(journeys, capacity, demand, radii, scratch), capacity
    for town in range(len(radii)):
        if journeys[town] - radii[town] < price:
            served[town] += 1.0
            room -= demand[town]
    if price == 0:
        return
    for town in range(len(radii)):  # The towns that save just the price share the room that is left.
        if journeys[town] - radii[town] == price and demand[town] > 0 and room > 0:
            served[town] += min(room / demand[town], 1.0)
            room -= demand[town]


@leaf
def _least_of_all(reduced_costs: Floats, plan: Ints) -> float:
    """Fill `plan` with the sites of least reduced cost, in the order of the list. Return their total."""
    for site in range(len(reduced_costs)):
        place = min(site, len(plan))
        while place > 0 and reduced_costs[site] < reduced_costs[plan[place - 1]]:
            if place < len(plan):
                plan[place] = plan[place - 1]
            place -= 1
        if place < len(plan):
            plan[place] = site
    total = 0.0
    for place in range(len(plan)):
        for later in range(place + 1, len(plan)):
            plan[place], plan[later] = min(plan[place], plan[later]), max(plan[place], plan[later])
        total += reduced_costs[plan[place]]
    return total


@kernel
def _least_reduced_costs(reduced_costs: Floats, repulsion: Floats, cap: float, plan: Ints) -> float:
    """Fill `plan` with the different sites of least total reduced cost that fit under the cap. Return that total.

    This is a knapsack with a fixed number of items, solved by dynamic programming: least[j, k, r] is the least total of
    k of the first j sites that take at most r parts of the cap.
    """
    parts = _PARTS_OF_A_CAP
    least = np.empty((len(reduced_costs) + 1, len(plan) + 1, parts + 1))
    for taken in range(len(plan) + 1):
        for room in range(parts + 1):
            least[0, taken, room] = math.inf if taken else 0.0
    for site in range(len(reduced_costs)):
        size = int(min(repulsion[site] / cap, 2.0) * parts)
        for taken in range(len(plan) + 1):
            without, chosen = least[site, taken], least[site + 1, taken]
            for room in range(parts + 1):
                chosen[room] = without[room]
            if taken and size <= parts:
                one_fewer, fitting = least[site, taken - 1], chosen[size:]
                for room in range(len(fitting)):
                    with_it = one_fewer[room] + reduced_costs[site]
                    fitting[room] = with_it if with_it < fitting[room] else fitting[room]
    taken, room = len(plan), parts  # Walk back through the table to find the sites that were taken.
    for site in range(len(reduced_costs) - 1, -1, -1):
        if taken and (least[site + 1, taken, room] < least[site, taken, room] or site < taken):
            taken, room = taken - 1, max(room - int(min(repulsion[site] / cap, 2.0) * parts), 0)
            plan[taken] = site
    return float(least[len(reduced_costs), len(plan), parts])
