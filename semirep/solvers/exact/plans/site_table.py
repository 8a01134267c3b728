"""A table of a few thousand candidate sites, with each one's repulsion and transport cost for each group of cities."""

import heapq
import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from semirep.jit import Floats, Ints, Singles, leaf
from semirep.model.city_arrays import NO_CEILING, CityArrays, city_arrays
from semirep.model.evaluation import REPULSION, VIOLATION, X
from semirep.model.instance import Instance
from semirep.model.sites.base import SiteSpace
from semirep.model.sites.problem import FiniteProblem
from semirep.solvers.exact.boxes import slice_size
from semirep.solvers.exact.feasible_sites import allowed_near
from semirep.solvers.exact.plans.corners import corners_of, pieces_without
from semirep.solvers.meter import Meter

# With more cities than this, nearby ones are merged into groups, so that the table's size stays bounded.
_MOST_GROUPS = 800
# A journey that cannot be made counts as this many times the longest one that can.
_UNREACHABLE_FACTOR = 1e4
# Distances are computed in batches of about this many, to limit memory.
_JOURNEYS_AT_ONCE = 100_000
# The lattice is spaced so that about this many of its points fall on the land.
_LATTICE_SITES = 2000
# The sites from the lattice and the cities are thinned to at most this many, as pricing a swap reads them all.
_MOST_SITES = 4000
# The corners of the land may fill the table up to this many sites, or add a tenth to it.
_SITES_WITH_CORNERS = 2000
# At most this many more sites stand for pieces of the land that would have none, and as many for lonely corners.
_MOST_SPECKS = 2000
# Where the land fills little of its bounding box, the lattice is widened to about this many points in the box.
_MOST_LATTICE_POINTS = 200_000


@dataclass(frozen=True, eq=False)
class SiteTable:
    """The sites among which the swaps choose. Nearby cities may share a column, as a *group*."""

    sites: Floats
    repulsion: Floats
    cost: Singles
    """cost[site, group] is the group's demand times the distance that it would travel, in multiples of `unit`."""
    unit: float
    groups: CityArrays
    group_of: Ints
    """The index of each city's group. It means nothing for a city with no demand."""
    spacing: float
    """About how far apart the sites lie. It is 0 if there are no sites between them, so that nothing is polished."""
    space: SiteSpace
    cities: CityArrays
    building: Floats | float = 0.0
    """What it costs to open each site, in `unit`s."""
    opens_once: bool = False

    def extended(self, rows: Floats) -> "SiteTable":
        """Return a copy of the table with more sites, which are given as evaluated rows."""
        sites = np.ascontiguousarray(rows[:, X:])
        return replace(
            self,
            sites=np.concatenate([self.sites, sites]),
            repulsion=np.concatenate([self.repulsion, rows[:, REPULSION]]),
            cost=np.concatenate([self.cost, self.cost_at(sites)]),
        )

    def cost_at(self, sites: Floats) -> Singles:
        """Return the rows of `cost` for any sites."""
        cost = np.zeros((len(sites), len(self.groups.x)), np.float32)
        step = max(_JOURNEYS_AT_ONCE // len(self.group_of), 1)
        for start in range(0, len(sites), step):
            journeys = self.space.journeys(sites[start : start + step])
            _add_costs(self.cities, self.group_of, journeys, 1 / self.unit, cost[start : start + step])
        return cost


def site_table(instance: Instance, good_sites: Floats, meter: Meter) -> SiteTable:
    """Return a table of `good_sites`, the cities' locations and a lattice moved onto allowed land, and its corners."""
    groups, group_of = _grouped_cities(instance)
    lower, upper = np.array(instance.arrays.lower), np.array(instance.arrays.upper)
    size = upper - lower
    spacing = math.sqrt(max(instance.possible_sites.area / _LATTICE_SITES, size.prod() / _MOST_LATTICE_POINTS))
    spacing = max(spacing, size.max() / _LATTICE_SITES)
    # The lattice reaches beyond the map, so that the borders get sites too.
    axes = [np.arange(low - spacing / 2, high + spacing, spacing) for low, high in zip(lower, upper, strict=True)]
    points = np.vstack([np.column_stack([groups.x, groups.y]), np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)])
    others = allowed_near(instance.arrays, points)[:, X:]
    sites = np.vstack([good_sites, others[thin_to_cells(others, spacing / 4, _MOST_SITES)]])
    sites = np.vstack([sites, _corners_and_specks(instance, sites, spacing)])

    unit = float(groups.demand.sum()) * math.dist(lower, upper)
    no_sites, no_cost, cities = np.empty((0, 2)), np.empty((0, len(groups.x)), np.float32), instance.arrays.cities
    table = SiteTable(no_sites, np.empty(0), no_cost, unit, groups, group_of, spacing, instance.site_space, cities)
    step = slice_size(instance.arrays)
    for start in range(0, len(sites), step):
        if start and meter.spent:
            break
        rows = instance.scored(sites[start : start + min(step, max(meter.remaining, 1))], facilities=1)
        meter.evaluations += min(len(rows), max(meter.remaining, 0))
        table = table.extended(rows[rows[:, VIOLATION] == 0])
    return table


def _corners_and_specks(instance: Instance, sites: Floats, spacing: float) -> Floats:
    """Return more sites. Where there are too many corners, those that lie far from every site come first."""
    specks = allowed_near(instance.arrays, pieces_without(instance.map.land, sites))[:, X:]
    specks = specks[thin_to_cells(specks, 1e-6 * spacing, _MOST_SPECKS)]
    corners = allowed_near(instance.arrays, corners_of(instance.map.zones))[:, X:]
    is_lonely = KDTree(np.vstack([sites, specks])).query(corners)[0] > spacing
    room = max(_SITES_WITH_CORNERS - len(sites), len(sites) // 10)
    lonely = thin_to_cells(corners[is_lonely], spacing / 4, _MOST_SPECKS)
    chosen = np.union1d(np.flatnonzero(is_lonely)[lonely], thin_to_cells(corners, 1e-6 * spacing, room))
    return np.vstack([specks, corners[chosen]])


def table_of_list(instance: Instance, problem: FiniteProblem) -> SiteTable:
    """Return a table of all listed sites, with a group for each town. An impossible journey gets a very high cost."""
    cities, towns, demand = instance.arrays.cities, len(problem.demand), problem.demand * problem.haul_rate
    longest = float(problem.journeys.max(where=np.isfinite(problem.journeys), initial=0)) or 1.0
    lengths = np.minimum(problem.journeys, cities.ceiling[:towns])
    lengths[lengths >= NO_CEILING] = _UNREACHABLE_FACTOR * longest
    unit = float(demand.sum() * longest + problem.cost.max())
    return SiteTable(
        problem.lookup.sites,
        problem.impact,
        (lengths * (demand / unit)).astype(np.float32),
        unit,
        groups=cities,
        group_of=np.arange(towns),
        spacing=0.0,
        space=instance.site_space,
        cities=cities,
        building=problem.cost / unit,
        opens_once=True,
    )


def thin_to_cells(sites: Floats, cell: float, most: int) -> Ints:
    """Thin the sites to the first in each square cell, and return their indices.

    The cells have the side `cell`, and are widened until at most `most` sites remain.
    """
    while True:
        columns_and_rows = np.floor((sites - sites.min(axis=0, initial=math.inf)) / cell)
        cell_keys = columns_and_rows @ [1, 1j]  # one complex number for each cell, which np.unique can sort
        _, first = np.unique(cell_keys, return_index=True)
        if len(first) <= most:
            return np.sort(first)
        cell *= 1.3


def _grouped_cities(instance: Instance) -> tuple[CityArrays, Ints]:
    """Return the groups, each placed at the centre of its demand, and the index of each city's group."""
    cities = instance.cities
    served = np.flatnonzero(cities.demand > 0)
    points, demand = np.column_stack([cities.x, cities.y])[served], cities.demand[served]
    group = np.arange(len(served)) if len(served) <= _MOST_GROUPS else _split_into_groups(points, demand)
    total = np.bincount(group, demand).astype(float)
    x, y, ceiling = (
        np.bincount(group, demand / total[group] * column).astype(float)
        for column in (*points.T, instance.arrays.cities.ceiling[served])
    )
    group_of = np.zeros(len(cities), np.int64)
    group_of[served] = group
    return city_arrays(x, y, total, ceiling), group_of


def _split_into_groups(points: Floats, demand: Floats) -> Ints:
    """Return each point's group. The most spread-out group is cut in two along its wider axis, repeatedly."""

    def entry(members: Ints) -> tuple[float, int, Ints, Ints]:
        offsets = points[members] - demand[members] @ points[members] / demand[members].sum()
        spread = demand[members] @ offsets**2
        beyond = offsets[:, np.argmax(spread)] > 0
        can_be_cut = beyond.any() and not beyond.all()
        return -float(spread.sum()) if can_be_cut else 0.0, int(members[0]), members[beyond], members[~beyond]

    heap = [entry(np.arange(len(points)))]
    while len(heap) < _MOST_GROUPS and heap[0][0] < 0:
        for half in heapq.heappop(heap)[2:]:
            heapq.heappush(heap, entry(half))
    group = np.empty(len(points), np.int64)
    for number, (_, _, one_half, other_half) in enumerate(heap):
        group[one_half] = group[other_half] = number
    return group


@leaf
def _add_costs(cities: CityArrays, group_of: Ints, journeys: Floats, scale: float, cost: Singles) -> None:
    for site in range(len(journeys)):
        for city in range(min(journeys.shape[1], len(group_of))):
            length = min(journeys[site, city], cities.ceiling[city])
            cost[site, group_of[city]] += cities.demand[city] * length * scale
