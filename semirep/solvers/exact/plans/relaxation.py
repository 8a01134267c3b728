"""The Lagrangian bound over a list of sites, and the ascent that tunes it. docs/model.md has the proof.

Each city may pay for a *radius* in the place of its journey. A site's *balance* is its cost and its priced repulsion,
less what the cities within their radii would save there, as far as its capacity goes. No plan's weighted sum is under
the payments plus the least balances of p different sites.
"""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, Ints, kernel, leaf
from semirep.model.flows import threshold
from semirep.model.sites.listed import ListedArrays

# Under a cap on the repulsion, each site's is rounded down to a whole number of so many parts of the cap.
_PARTS_OF_A_CAP = 1000
# The step is halved after so many tries that gain nothing. Each direction keeps this much of the one before.
_PATIENCE, _MOMENTUM, _SMALLEST_STEP = 20, 0.8, 2e-3


class Question(NamedTuple):
    """How small can transport + price · repulsion be, among the plans whose repulsion is at most the cap?"""

    facilities: int
    price: float
    cap: float
    best_known: float


@kernel
def ascend(space: ListedArrays, demand: Floats, question: Question, radii: Floats, plans: Ints) -> tuple[float, int]:
    """Improve the radii by subgradient steps, at most one for each row of `plans`.
    Returns the best bound, and the steps.

    Each row gets the sites that were best at that step. They often make very good plans.
    """
    towns, sites = len(radii), len(space.cost)
    current, direction, served, scratch = radii.copy(), np.zeros(towns), np.empty(towns), np.empty((2, towns))
    balances, best, step, failures = np.empty(sites), -math.inf, 1.0, 0
    for made in range(len(plans)):
        haul = 0.0
        for town in range(towns):
            haul += demand[town] * current[town]
            served[town] = 0.0
        for facility in range(len(space.existing_capacity)):
            haul += _savings(
                space.existing_journeys[facility], space.existing_capacity[facility], demand, current, scratch
            )
            _serve(
                space.existing_journeys[facility], space.existing_capacity[facility], demand, current, scratch, served
            )
        for site in range(sites):
            savings = _savings(space.journeys[site], space.capacity[site], demand, current, scratch)
            balances[site] = space.cost[site] + question.price * space.repulsion[site] + space.haul_rate * savings
        bound = space.haul_rate * haul + _least_balances(balances, space.repulsion, question.cap, plans[made])
        if bound > best:
            best, failures = bound, 0
            for town in range(towns):
                radii[town] = current[town]
        elif (failures := failures + 1) == _PATIENCE:
            step, failures = step / 2, 0
        if best >= question.best_known * (1 - 1e-7) or step < _SMALLEST_STEP:
            return best, made + 1
        for site in plans[made]:
            _serve(space.journeys[site], space.capacity[site], demand, current, scratch, served)
        length = 1e-300
        for town in range(towns):
            direction[town] = 1.0 - served[town] + _MOMENTUM * direction[town]
            length += demand[town] * direction[town] ** 2
        if length < 1e-200:  # every town is served exactly once, so no radii are better
            return best, made + 1
        stride = step * (question.best_known - best) / space.haul_rate / length
        for town in range(towns):
            current[town] = max(current[town] + stride * direction[town], 0.0)
    return best, len(plans)


@leaf
def _capacity_price(journeys: Floats, capacity: float, demand: Floats, radii: Floats, scratch: Floats) -> float:
    """Return the saving, as a negative number, that a unit of demand must beat to get into a full facility; or 0."""
    count, wanting = 0, 0.0
    for town in range(len(radii) if capacity < math.inf else 0):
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
    for town in range(len(radii) if price < 0 else 0):
        if journeys[town] - radii[town] == price and demand[town] > 0 and room > 0:
            served[town] += min(room / demand[town], 1.0)
            room -= demand[town]


@kernel
def _least_balances(balances: Floats, repulsion: Floats, cap: float, plan: Ints) -> float:
    """Fill `plan` with the different sites of least balance whose repulsion may be within the cap, and return their
    sum.

    That is a knapsack with a fixed number of items.
    least[j, k, r] is the best sum of k of the first j sites in r parts.
    """
    parts = _PARTS_OF_A_CAP if cap < math.inf else 0
    least = np.empty((len(balances) + 1, len(plan) + 1, parts + 1))
    for taken in range(len(plan) + 1):
        for room in range(parts + 1):
            least[0, taken, room] = math.inf if taken else 0.0
    for site in range(len(balances)):
        size = int(min(repulsion[site] / cap, 2.0) * parts)
        for taken in range(len(plan) + 1):
            without, chosen = least[site, taken], least[site + 1, taken]
            for room in range(parts + 1):
                chosen[room] = without[room]
            if taken and size <= parts:
                one_fewer, fitting = least[site, taken - 1], chosen[size:]
                for room in range(len(fitting)):
                    with_it = one_fewer[room] + balances[site]
                    fitting[room] = with_it if with_it < fitting[room] else fitting[room]
    taken, room = len(plan), parts
    for site in range(len(balances) - 1, -1, -1):
        if taken and (least[site + 1, taken, room] < least[site, taken, room] or site < taken):
            taken, room = taken - 1, max(room - int(min(repulsion[site] / cap, 2.0) * parts), 0)
            plan[taken] = site
    return float(least[len(balances), len(plan), parts])
