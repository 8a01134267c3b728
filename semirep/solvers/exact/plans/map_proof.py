"""The lines of the proof on the map or a lattice, where a site can open more than once."""

import math

import numpy as np

from semirep.jit import Floats
from semirep.model.evaluation import X
from semirep.model.instance import Instance
from semirep.solvers.exact.planes import ROUNDING
from semirep.solvers.exact.plans.lines import Line
from semirep.solvers.exact.plans.lower_bounds import LowerBound, WeightedSum, lower_bound_of
from semirep.solvers.exact.plans.multipliers import Multipliers, SiteRepulsionCap, optimise_multipliers
from semirep.solvers.exact.plans.proof import Proof
from semirep.solvers.exact.plans.site_table import SiteTable, thin_to_cells
from semirep.solvers.exact.staircase import Staircase
from semirep.solvers.meter import Meter


class ProofOnMap(Proof):
    """The proof where a site can open more than once: on the continuous map, or the lattice beside the roads."""

    def __init__(self, instance: Instance, staircase: Staircase, table: SiteTable, meter: Meter) -> None:
        super().__init__(instance, staircase, meter)
        self.table = table
        self.least_repulsion = instance.arrays.least_impact
        """A lower bound on the repulsion of any single site."""

    def least_repulsion_of_a_plan(self) -> float:
        tolerance = 1e-6 * self.ranges[1] / self.instance.facilities
        self.least_repulsion = lower_bound_of(
            self.instance.arrays, WeightedSum(0.0, 1.0), math.inf, tolerance, self.meter
        ).value
        return self.instance.facilities * self.least_repulsion

    def site_caps(self, cap: float) -> list[SiteRepulsionCap]:
        """Return the caps on single sites that follow from a cap on the whole plan's repulsion.

        Every site causes at least `least_repulsion`. So the most opposed site has at most the cap less that much for
        each other site. The two most opposed sites share the cap less that much for each of the rest, so the second,
        and every later one, has at most half of this.
        """
        facilities = self.instance.facilities
        if cap == math.inf:
            return [SiteRepulsionCap(facilities, cap)]
        cap += ROUNDING * (abs(cap) + facilities * max(-self.least_repulsion, 0))
        return [
            SiteRepulsionCap(1, cap - (facilities - 1) * self.least_repulsion),
            SiteRepulsionCap(facilities - 1, (cap - (facilities - 2) * self.least_repulsion) / 2),
        ]

    def tune_line(self, price: float, cap: float, accuracy: float) -> None:
        """Tune the multipliers on the table, then prove their bound on the whole map.

        If the map has sites that are much better than the table's, tune again with those sites in the table.
        """
        slack = accuracy * float(self.ranges @ (1, price))
        site_caps, multipliers = self.site_caps(cap), Multipliers(self.first_radii(price), price)
        smoothings = [3 * slack, slack, slack / 3]
        for _ in range(3):
            if self.meter.spent:
                break
            multipliers = optimise_multipliers(self.table, multipliers, site_caps, cap, smoothings)
            line, table_error = self.proved_line(multipliers, site_caps, cap, slack)
            self.add(line)
            if table_error < slack:
                break
            smoothings = [slack / 3]

    def first_radii(self, price: float) -> Floats:
        """Return starting radii a little beyond each group's nearest facility in the best plan at this price."""
        plan, demand = self.front.plans[np.argmin(self.front.values @ (1, price))], self.table.groups.demand
        lengths = self.table.cost_at(plan).astype(float) * self.table.unit / np.where(demand > 0, demand, 1)
        nearest, second = np.sort(lengths, axis=0)[:2]
        radii: Floats = (nearest + np.minimum(second, nearest + nearest.mean())) / 2
        return radii

    def proved_line(
        self, multipliers: Multipliers, site_caps: list[SiteRepulsionCap], cap: float, slack: float
    ) -> tuple[Line, float]:
        """Return the line proved on the map, and by how much the table overestimated it for lack of good sites.

        In the relaxation a city pays its multiplier rather than travel beyond its radius, just as if an existing
        facility stood at that distance. So the subproblem is that of one new facility, with the radii as the cities'
        ceilings.
        """
        arrays = self.instance.arrays
        cities, weights = arrays.cities, WeightedSum(1.0, multipliers.price)
        radii = self.radii_of_cities(multipliers)
        relaxed, unserved = arrays._replace(cities=cities._replace(ceiling=radii)), float(cities.demand @ radii)
        bound, table_error = unserved, 0.0
        for count, own_cap in site_caps:
            subproblem = lower_bound_of(relaxed, weights, own_cap, slack / 2 / self.instance.facilities, self.meter)
            bound += count * (subproblem.value - unserved)
            table_error += count * self.extend_table(subproblem, multipliers, own_cap)
        return Line(weights, bound, cap), table_error

    def radii_of_cities(self, multipliers: Multipliers) -> Floats:
        """Return each city's radius: that of its group, but no more than its own ceiling.

        A group's ceiling is the mean of its cities'. If its radius has reached that, each city gets its own ceiling.
        """
        table, radii = self.table, self.instance.arrays.cities.ceiling.copy()
        is_at_ceiling = multipliers.radii >= 0.999 * table.groups.ceiling
        of_groups, cities = np.where(is_at_ceiling, math.inf, multipliers.radii), len(table.group_of)
        radii[:cities] = np.minimum(radii[:cities], of_groups[table.group_of])
        return radii

    def extend_table(self, subproblem: LowerBound, multipliers: Multipliers, cap: float) -> float:
        """Add the subproblem's best sites to the table, spaced apart. Return how far the table's least sum falls."""
        known, rows = len(self.table.sites), subproblem.best_sites
        chosen = thin_to_cells(rows[:, X:], self.table.spacing, len(rows))[: 20 + 2 * self.instance.facilities]
        self.table = table = self.table.extended(rows[chosen])
        penalties = (multipliers.radii * table.groups.demand / table.unit).astype(np.float32)
        transport = np.minimum(table.cost, penalties).sum(axis=1, dtype=float) * table.unit
        sums = transport + multipliers.price * table.repulsion
        sums[table.repulsion > cap] = math.inf
        return float(sums[:known].min() - sums.min()) if sums.min() < math.inf else 0.0
