"""Plans of the table's sites, improved by swapping one site for another.

One pass over the table prices every swap of a plan (Whitaker, INFOR 21(2), 1983).
"""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Flags, Floats, Ints, Singles, inline, kernel, leaf
from semirep.solvers.exact.plans.site_table import SiteTable


class Costs(NamedTuple):
    by_group: Singles  # the table's costs, transposed so that each group has a row
    unit: float
    repulsion: Floats  # measured from the least that a site can have, so that none is negative
    building: Floats
    opens_once: bool


def costs_of(table: SiteTable, least_impact: float = 0.0) -> Costs:
    building = np.zeros(len(table.sites)) + table.building
    return Costs(
        np.ascontiguousarray(table.cost.T), table.unit, table.repulsion - least_impact, building, table.opens_once
    )


class Bins(NamedTuple):
    """The best plan found so far in each strip across the front. Strips run diagonally in the scaled objectives."""

    plans: Ints
    depth: Floats  # the sum of the scaled objectives; infinite while a strip is empty
    values: Floats
    unexplored: Flags
    origin: tuple[float, float]
    scale: tuple[float, float]


def empty_bins(count: int, facilities: int, origin: Floats, ranges: Floats) -> Bins:
    plans, depth = np.zeros((count, facilities), np.int64), np.full(count, math.inf)
    scale = 1 / ranges
    return Bins(plans, depth, np.zeros((count, 2)), np.zeros(count, bool), tuple(origin), tuple(scale))


@kernel
def swap_until_no_gain(
    costs: Costs, plan: Ints, transport_weight: float, repulsion_weight: float
) -> tuple[float, float]:
    """Apply the best swap to `plan` until none lowers the weighted sum. Return its transport and repulsion."""
    transports = np.empty((len(plan) + 1, len(costs.repulsion)), np.float32)
    while True:
        _price_swaps(costs, plan, transports)
        transport, repulsion = costs.unit * transports[0, plan[0]], _repulsion_of(costs, plan)
        # A gain must exceed the rounding of single precision, or two plans could take turns for ever.
        least, leaving, entering = (transport_weight * transport + repulsion_weight * repulsion) * (1 - 1e-5), -1, -1
        for facility in range(len(plan)):
            others = max(repulsion - costs.repulsion[plan[facility]], 0.0)
            for site in range(len(costs.repulsion)):
                value = transport_weight * costs.unit * transports[facility, site]
                value += repulsion_weight * (others + costs.repulsion[site])
                if value < least:
                    least, leaving, entering = value, facility, site
        if leaving < 0 or plan[leaving] == entering:
            return transport, repulsion
        plan[leaving] = entering


def priced_swaps(costs: Costs, plan: Ints) -> Floats:
    """Return the plan's transport with each site in the place of each facility. It is infinite for a taken site."""
    transports = np.empty((len(plan) + 1, len(costs.repulsion)), np.float32)
    _price_swaps(costs, plan, transports)
    priced: Floats = costs.unit * transports[:-1].astype(float)
    return priced


@kernel
def offer_all_swaps(costs: Costs, plans: Ints, bins: Bins) -> None:
    """Offer every swap of each plan to the bins."""
    transports = np.empty((plans.shape[1] + 1, len(costs.repulsion)), np.float32)
    for number in range(len(plans)):
        plan = plans[number]
        _price_swaps(costs, plan, transports)
        for facility in range(len(plan)):
            _offer_swaps(costs, plan, facility, transports[facility], bins)


@leaf
def _offer_swaps(costs: Costs, plan: Ints, facility: int, transports: Singles, bins: Bins) -> None:
    others = max(_repulsion_of(costs, plan) - costs.repulsion[plan[facility]], 0.0)
    count = len(bins.depth)
    for site in range(len(transports)):
        transport, repulsion = costs.unit * transports[site], others + costs.repulsion[site]
        across, up = (transport - bins.origin[0]) * bins.scale[0], (repulsion - bins.origin[1]) * bins.scale[1]
        strip = int(min(max((across - up + 1.0) * 0.5 * count, 0.0), count - 1.0))
        if across + up < bins.depth[strip] - 1e-6:
            bins.depth[strip], bins.unexplored[strip] = across + up, True
            bins.values[strip, 0], bins.values[strip, 1] = transport, repulsion
            for place in range(len(plan)):
                bins.plans[strip, place] = site if place == facility else plan[place]


@inline
def _repulsion_of(costs: Costs, plan: Ints) -> float:
    repulsion = 0.0
    for site in plan:
        repulsion += costs.repulsion[site]
    return repulsion


@leaf
def _price_swaps(costs: Costs, plan: Ints, transports: Singles) -> None:
    """Fill transports[f, site] with the plan's transport after that site replaces facility f.

    The last row is filled with the transport when the site is added and no facility is removed. A group whose nearest
    facility is removed pays extra, as it falls back on its second nearest or on the new site.
    """
    added = transports[len(plan)]
    for row in range(len(transports)):
        for site in range(len(added)):
            transports[row, site] = 0
    for group in range(len(costs.by_group)):
        own = costs.by_group[group]
        nearest, first, second = 0, np.float32(math.inf), np.float32(math.inf)
        for facility in range(len(plan)):
            cost = own[plan[facility]]
            second = min(second, max(first, cost))
            if cost < first:
                nearest, first = facility, cost
        extra = transports[nearest]
        for site in range(len(own)):
            cost = own[site]
            kept = cost if cost < first else first
            added[site] += kept
            extra[site] += (cost if cost < second else second) - kept
    building = 0.0
    for site in plan:
        building += costs.building[site]
    for facility in range(len(plan)):
        row, others = transports[facility], building - costs.building[plan[facility]]
        for site in range(len(row)):
            row[site] += added[site] + np.float32(others + costs.building[site])
        for place in range(len(plan)):
            if costs.opens_once and place != facility:
                row[plan[place]] = math.inf
