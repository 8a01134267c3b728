"""The cheapest way to send every city's demand to facilities of limited capacity: the transportation problem.

There are many cities and few facilities, so it is solved on the facilities. Each has a *price*, which a city adds to
its journey there, and every city always uses a facility for which that sum is least. Raising the price of an
overloaded facility drives demand away. Once none is overloaded, and only full ones have a price, the flow is the
cheapest, by the duality of linear programmes.
"""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Floats, Ints, inline, kernel, leaf

# A load may exceed a capacity by this share of the total demand, to allow for rounding.
ROUNDING = 1e-11
# With more cities than this, repeated rounds of raising prices are far quicker than moving one city at a time.
_MANY_CITIES = 200
# After this many rounds, any overload that remains is removed along shortest paths.
_MOST_ROUNDS = 30


class Flow(NamedTuple):
    amounts: Floats  # a row for each city, a column for each facility
    haul: float  # the sum of amounts times journeys; infinite if it was found to exceed the cutoff
    left_over: float  # the demand that no facility can take


class _Network(NamedTuple):
    journeys: Floats
    amounts: Floats
    prices: Floats
    spare: Floats  # each facility's capacity less its load
    users: Ints  # facility f is used by the cities users[f, : user_count[f]]
    user_count: Ints
    mover: Ints  # mover[f, g] is the user of f whose journey grows least by going to g instead, or −1
    detour: Floats  # detour[f, g] is how much that journey grows


@kernel
def cheapest_flow(journeys: Floats, demand: Floats, capacity: Floats, cutoff: float) -> Flow:
    """Return the cheapest flow, or one with an infinite haul if a lower bound shows that it exceeds `cutoff`.

    `journeys` has a row for each city and a column for each facility. It is infinite where there is no route.
    """
    cities, facilities = journeys.shape
    prices, spare, chosen = np.zeros(facilities), np.empty(facilities), np.empty(cities, np.int64)
    left_over = _choose_nearest(journeys, demand, capacity, chosen, spare)
    scratch, members = np.empty((3, cities)), np.empty((2, cities), np.int64)
    for _ in range(_MOST_ROUNDS if cities > _MANY_CITIES else 1):
        moved = 0
        for facility in range(facilities):
            if spare[facility] < 0:
                moved += _raise_price(facility, journeys, demand, prices, spare, chosen, scratch, members)
        if _lower_bound(journeys, demand, prices, spare, chosen) > cutoff:
            return Flow(np.zeros((0, facilities)), math.inf, 0.0)
        if moved < facilities:
            break

    pairs = (facilities, facilities)
    users, count = np.empty((facilities, cities), np.int64), np.zeros(facilities, np.int64)
    amounts, mover, detour = np.zeros(journeys.shape), np.full(pairs, -1), np.full(pairs, math.inf)
    network = _Network(journeys, amounts, prices, spare, users, count, mover, detour)
    rounding = 0.0
    for city in range(cities):
        rounding += ROUNDING * demand[city]
        if chosen[city] >= 0:
            _add(network, city, chosen[city], demand[city])
    distances, before, settled = np.empty(facilities), np.empty((2, facilities), np.int64), np.empty(facilities)
    for source in range(facilities):
        while spare[source] < -rounding:
            if not _relieve(network, source, distances, before, settled):
                left_over, spare[source] = left_over - spare[source], 0.0
    haul = 0.0
    for facility in range(facilities):
        for city in users[facility, : count[facility]]:
            haul += amounts[city, facility] * journeys[city, facility]
    return Flow(amounts, haul, left_over)


@leaf
def _choose_nearest(journeys: Floats, demand: Floats, capacity: Floats, chosen: Ints, spare: Floats) -> float:
    """Assign each city to its nearest facility, and return the demand of those that can reach none.

    Such cities, and those with no demand, get −1 in `chosen`.
    """
    for facility in range(len(spare)):
        spare[facility] = capacity[facility]
    unreached = 0.0
    for city in range(len(journeys)):
        nearest, least = -1, math.inf
        for facility in range(len(spare)):
            if journeys[city, facility] < least:
                nearest, least = facility, journeys[city, facility]
        chosen[city] = nearest if demand[city] > 0 else -1
        if nearest >= 0:
            spare[nearest] -= demand[city]
        else:
            unreached += demand[city]
    return unreached


@leaf
def _raise_price(
    facility: int,
    journeys: Floats,
    demand: Floats,
    prices: Floats,
    spare: Floats,
    chosen: Ints,
    scratch: Floats,
    members: Ints,
) -> int:
    """Raise a facility's price as far as it can go while the facility stays full. Return how many cities leave."""
    regrets, keys, weights, count = scratch[0], scratch[1], scratch[2], 0
    for city in range(len(journeys)):
        if chosen[city] == facility:
            other, least = -1, math.inf
            for rival in range(len(prices)):
                if rival != facility and journeys[city, rival] + prices[rival] < least:
                    other, least = rival, journeys[city, rival] + prices[rival]
            regrets[count] = keys[count] = least - journeys[city, facility] - prices[facility]
            weights[count], members[0, count], members[1, count] = demand[city], city, other
            count += 1
    rise, moved = threshold(keys[:count], weights, -spare[facility]), 0
    if 0 < rise < math.inf:
        prices[facility] += rise
        for member in range(count):
            if regrets[member] < rise:
                city, other = members[0, member], members[1, member]
                chosen[city] = other
                spare[facility] += demand[city]
                spare[other] -= demand[city]
                moved += 1
    return moved


@leaf
def _lower_bound(journeys: Floats, demand: Floats, prices: Floats, spare: Floats, chosen: Ints) -> float:
    """Return the Lagrangian lower bound on the haul: the current haul, with each overload charged at its price."""
    bound = 0.0
    for city in range(len(journeys)):
        if chosen[city] >= 0:
            bound += demand[city] * journeys[city, chosen[city]]
    for facility in range(len(prices)):
        if prices[facility] > 0:
            bound -= prices[facility] * spare[facility]
    return bound


@leaf
def threshold(keys: Floats, weights: Floats, amount: float) -> float:
    """Return the largest key such that the smaller keys weigh at most `amount`; or infinity, if all together do.

    It is quickselect, and reorders both arrays.
    """
    low, high = 0, len(keys)
    while low < high:
        pivot, smaller, equal, larger = keys[(low + high) // 2], low, low, high
        below = same = 0.0
        while equal < larger:
            key, weight = keys[equal], weights[equal]
            if key > pivot:
                larger -= 1
                keys[equal], weights[equal], keys[larger], weights[larger] = keys[larger], weights[larger], key, weight
                continue
            if key < pivot:
                keys[equal], weights[equal], keys[smaller], weights[smaller] = (
                    keys[smaller],
                    weights[smaller],
                    key,
                    weight,
                )
                smaller, below = smaller + 1, below + weight
            else:
                same += weight
            equal += 1
        if below > amount:
            high = smaller
        elif below + same > amount:
            return float(pivot)
        else:
            low, amount = larger, amount - below - same
    return float(keys[high]) if high < len(keys) else math.inf


@leaf
def _relieve(network: _Network, source: int, distances: Floats, before: Ints, settled: Floats) -> bool:
    """Pass some overload along the cheapest chain of moves to a facility with room. Returns False if there is none.

    Dijkstra's method finds the chain. With the prices added, no move has a negative cost.
    """
    prices, spare, previous, moving = network.prices, network.spare, before[0], before[1]
    for facility in range(len(prices)):
        distances[facility], settled[facility] = math.inf, False
    distances[source], at = 0.0, source
    while spare[at] <= 0:
        settled[at], nearest, least = True, -1, math.inf
        for other in range(len(prices)):
            if not settled[other]:
                through = distances[at] + network.detour[at, other] + prices[other] - prices[at]
                if through < distances[other]:
                    distances[other], previous[other], moving[other] = through, at, network.mover[at, other]
                if distances[other] < least:
                    nearest, least = other, distances[other]
        if nearest < 0:
            return False
        at = nearest
    for facility in range(len(prices)):
        if settled[facility]:
            prices[facility] += distances[at] - distances[facility]
    sink, amount = at, min(-spare[source], spare[at])
    while at != source:
        amount, at = min(amount, network.amounts[moving[at], previous[at]]), previous[at]
    spare[source] += amount
    spare[sink] -= amount
    at = sink
    while at != source:
        _add(network, moving[at], at, amount)
        _remove(network, moving[at], previous[at], amount)
        at = previous[at]
    return True


@inline
def _add(network: _Network, city: int, facility: int, amount: float) -> None:
    if network.amounts[city, facility] == 0:
        network.users[facility, network.user_count[facility]] = city
        network.user_count[facility] += 1
        for other in range(len(network.prices)):
            _offer_as_mover(network, city, facility, other)
    network.amounts[city, facility] += amount


@leaf
def _remove(network: _Network, city: int, facility: int, amount: float) -> None:
    network.amounts[city, facility] -= amount
    if network.amounts[city, facility] > 0:
        return
    network.user_count[facility] -= 1
    users, count = network.users[facility], network.user_count[facility]
    for place in range(count):
        if users[place] == city:
            users[place] = users[count]
    for other in range(len(network.prices)):
        if network.mover[facility, other] == city:
            network.mover[facility, other], network.detour[facility, other] = -1, math.inf
            for user in users[:count]:
                _offer_as_mover(network, user, facility, other)


@inline
def _offer_as_mover(network: _Network, city: int, facility: int, other: int) -> None:
    detour = network.journeys[city, other] - network.journeys[city, facility]
    if detour < network.detour[facility, other] and other != facility:
        network.mover[facility, other], network.detour[facility, other] = city, detour
