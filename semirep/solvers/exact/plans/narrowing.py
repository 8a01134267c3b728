"""Rule out the sites and journeys that no plan below a line can use, so that the programme for that line is small."""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Flags, Floats
from semirep.model.sites.problem import FiniteProblem
from semirep.solvers.exact.plans.list_proof import MARGIN
from semirep.solvers.exact.plans.relaxation import Goal, fill_reduced_costs, maximise_bound
from semirep.solvers.programmes.formulation import has_gaps
from semirep.solvers.programmes.hauling import hauling_of
from semirep.solvers.programmes.highs import Effort

# The radii are tuned by at most this many steps for all the sites, and this many for each site that is tried as open.
_STEPS, _STEPS_FOR_A_SITE = 1000, 40
# In those two ascents, the step is halved after this many that do not raise the bound.
_PATIENCE, _PATIENCE_FOR_A_SITE = 30, 5
# The steps aim this share beyond the limit, as steps that aimed at the limit itself would only creep up on it.
_AIM_BEYOND = 0.003
# Sites are tried as open until this many in a row could not be ruled out.
_MOST_FAILURES = 10
# All of it is repeated while it rules out at least this share of the sites.
_WORTH_REPEATING = 0.2
# With more sites times facilities than this, the knapsack for a cap costs more than it saves.
_MOST_PAIRS_FOR_THE_KNAPSACK = 500
# One ascent reads at most this many journeys, so that a request to stop is soon heard.
_MOST_READS = 1e9


class Wanted(NamedTuple):
    """The plans whose transport + price · impact is at most `limit`, and whose impact is at most `cap`."""

    price: float
    limit: float
    cap: float


class Narrowing:
    """The sites that a wanted plan may still use. No impact of the problem may be negative."""

    def __init__(self, problem: FiniteProblem, facilities: int, radii: Floats, effort: Effort) -> None:
        self.problem, self.sites = problem, np.arange(len(problem.cost))
        """The problem with only the sites that are left, and their indices in the whole one."""
        self.radii, self._facilities, self._effort = radii, facilities, effort
        # If few sites can reach a small town, its radius must grow far beyond any journey. So small towns step faster.
        demand = np.where(problem.demand > 0, problem.demand, problem.demand.mean())
        self._pace = np.sqrt(demand.mean() / demand) if has_gaps(problem) else np.ones(len(demand))

    @property
    def is_empty(self) -> bool:
        """Whether it is proved that no plan is wanted."""
        return len(self.sites) < self._facilities

    def keep_within(self, cap: float) -> None:
        """Rule out each site that would exceed the cap even beside the quietest others."""
        impact = self.problem.impact
        others = np.sort(impact)[: self._facilities - 1].sum()
        self._keep(impact + others <= cap * (1 + MARGIN))

    def narrow(self, wanted: Wanted) -> None:
        """Rule out sites by the Lagrangian bound."""
        while not (self.is_empty or self._effort.is_spent):
            before = len(self.sites)
            self._tune(wanted)
            self._try_each_site(wanted)
            if len(self.sites) > (1 - _WORTH_REPEATING) * before:
                break
        if not (self.is_empty or self._effort.is_spent):
            self._tune(wanted)

    def can_use_the_knapsack(self) -> bool:
        return self._facilities * len(self.sites) <= _MOST_PAIRS_FOR_THE_KNAPSACK

    def _tune(self, wanted: Wanted) -> None:
        if self._ascend(self.problem, wanted, self.radii, _STEPS, _PATIENCE):
            self._keep(np.zeros(len(self.sites), dtype=bool))
        else:
            self._keep(self._room_if_open(wanted, self.radii) >= 0)

    def _try_each_site(self, wanted: Wanted) -> None:
        """Tune the radii for the plans that have one site, which bounds those far better. The worst comes first."""
        failures = 0
        for site in [] if self.is_empty else self.sites[np.argsort(self._room_if_open(wanted, self.radii))]:
            if self.is_empty or self._effort.is_spent or failures > _MOST_FAILURES:
                return
            if site not in self.sites:
                continue
            # With this refund the relaxation opens the site, and only the plans that have it stay under the limit.
            is_site, radii = self.sites == site, self.radii.copy()
            refund = wanted.limit * is_site
            refunded = self.problem._replace(cost=self.problem.cost - refund)
            is_out = self._ascend(refunded, wanted, radii, _STEPS_FOR_A_SITE, _PATIENCE_FOR_A_SITE, refund=wanted.limit)
            failures = 0 if is_out else failures + 1
            self._keep((self._room_if_open(wanted, radii) >= 0) & ~(is_site & is_out))

    def _ascend(
        self, problem: FiniteProblem, wanted: Wanted, radii: Floats, steps: int, patience: int, refund: float = 0.0
    ) -> bool:
        """Tune the radii in place. Return whether the bound has passed the limit."""
        reads = problem.journeys.size * hauling_of(problem).reads_per_step
        steps = int(min(steps, _MOST_READS / reads + 1))
        limit, plans = wanted.limit - refund, np.zeros((steps, self._facilities), np.int64)
        enough = limit + 2 * self._margin(wanted, radii)
        goal = Goal(self._facilities, wanted.price, wanted.cap, limit + _AIM_BEYOND * wanted.limit, enough, patience)
        bound, made = maximise_bound(problem, goal, radii, self._pace, plans)
        knapsack = 400 * self._facilities * len(self.sites) if wanted.cap < math.inf else 0
        self._effort.work_done += 2e5 + 2 * made * (reads + knapsack)
        return bool(bound > limit + self._margin(wanted, radii))

    def _margin(self, wanted: Wanted, radii: Floats) -> float:
        return MARGIN * (self.problem.haul_rate * float(self.problem.demand @ radii) + wanted.limit)

    def _room_if_open(self, wanted: Wanted, radii: Floats) -> Floats:
        """Return for each site how far below the limit a plan that has it can be, at most."""
        reduced = np.empty(len(self.sites))
        payments = fill_reduced_costs(self.problem, wanted.price, radii, np.empty((2, len(radii))), reduced)
        chosen = np.sort(reduced)[: self._facilities]
        bounds: Floats = payments + chosen.sum() + np.maximum(reduced - chosen[-1], 0)
        return wanted.limit + self._margin(wanted, radii) - bounds

    def _keep(self, is_kept: Flags) -> None:
        if not is_kept.all():
            columns = {
                name: getattr(self.problem, name)[is_kept] for name in ("journeys", "impact", "cost", "capacity")
            }
            self.problem, self.sites = self.problem._replace(**columns), self.sites[is_kept]

    def drop_journeys(self, wanted: Wanted) -> None:
        """Rule out each journey that would take up more than the room that is left with its site open.

        With capacities a town may send only a little that way, so none can be ruled out.
        """
        problem = self.problem
        if not hauling_of(problem).splits_demand:
            has_demand = problem.demand > 0
            detour = self._room_if_open(wanted, self.radii)[:, None] / (problem.haul_rate * problem.demand[has_demand])
            journeys = problem.journeys[:, has_demand]
            kept = problem.journeys.copy()
            kept[:, has_demand] = np.where(journeys <= self.radii[has_demand] + detour, journeys, math.inf)
            self.problem = problem._replace(journeys=kept)
