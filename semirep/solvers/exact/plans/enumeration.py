"""Compiled code that goes through the plans of a list, and evaluates in full only those that could join the front."""

from typing import NamedTuple

from semirep.jit import Floats, Ints, inline, kernel
from semirep.model.city_arrays import CityArrays
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION
from semirep.model.sites.problem import FiniteProblem, value_of_plan


class StepsToBeat(NamedTuple):
    """The staircase's two objectives, followed by a sentinel (∞, −∞) at which every search ends."""

    transport: Floats
    repulsion: Floats


class Enumeration(NamedTuple):
    """The state of the enumeration of all plans, which goes in lexicographic order."""

    plan: Ints
    nearest: Floats  # row k has each town's journey to the nearest of the plan's first k sites
    changed_from: Ints  # the first place of the plan for which `nearest` is out of date; −1 at the end of the walk


@inline
def _transport_to_beat(steps: StepsToBeat, repulsion: float) -> float:
    """Return the transport of the cheapest plan on the staircase that has no more repulsion."""
    low, high = 0, len(steps.repulsion) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if steps.repulsion[middle] <= repulsion else (middle + 1, high)
    return float(steps.transport[low])


@kernel
def value_rows(problem: FiniteProblem, cities: CityArrays, plans: Ints, steps: StepsToBeat, rows: Floats) -> None:
    """Fill `rows` with the plans' scores. A plan that cannot join the staircase may get an infinite transport."""
    for row in range(len(plans)):
        repulsion = 0.0
        for site in plans[row]:
            repulsion += problem.impact[site]
        scores = value_of_plan(problem, cities, plans[row], _transport_to_beat(steps, repulsion))
        rows[row, VIOLATION], rows[row, TRANSPORT], rows[row, REPULSION] = scores


@kernel
def enumerate_more(
    problem: FiniteProblem, cities: CityArrays, steps: StepsToBeat, walk: Enumeration, found: Ints, most: int
) -> int:
    """Enumerate up to `most` more plans, and put in `found` those that could join the front. Return their number."""
    plan, nearest, count = walk.plan, walk.nearest, 0
    for _ in range(most):
        for place in range(walk.changed_from[0], len(plan)):
            journeys, before, after = problem.journeys[plan[place]], nearest[place], nearest[place + 1]
            for town in range(len(after)):
                after[town] = journeys[town] if journeys[town] < before[town] else before[town]
        haul = building = repulsion = 0.0
        for town in range(nearest.shape[1]):
            haul += cities.demand[town] * nearest[len(plan), town]
        for site in plan:
            building, repulsion = building + problem.cost[site], repulsion + problem.impact[site]
        if building + problem.haul_rate * haul < _transport_to_beat(steps, repulsion):
            for place in range(len(plan)):
                found[count, place] = plan[place]
            count += 1
        walk.changed_from[0] = _advance(plan, len(problem.cost))
        if walk.changed_from[0] < 0 or count == len(found):
            break
    return count


@inline
def _advance(plan: Ints, sites: int) -> int:
    """Change the plan to the next in lexicographic order. Return the first place that changed, or −1 at the end."""
    place = len(plan) - 1
    while place >= 0 and plan[place] == sites - len(plan) + place:
        place -= 1
    if place >= 0:
        plan[place] += 1
        for later in range(place + 1, len(plan)):
            plan[later] = plan[later - 1] + 1
    return place
