"""Prove one line on a list by mixed-integer programmes, or find the plans that pass below it."""

import math
from collections.abc import Callable

import numpy as np

from semirep.jit import Floats, Ints
from semirep.model.sites.nearest_site import nearest_sites
from semirep.model.sites.problem import value_of_plan
from semirep.solvers.exact.planes import ROUNDING
from semirep.solvers.exact.plans.lines import Line
from semirep.solvers.exact.plans.list_proof import MARGIN, ProofOverList, first_radii
from semirep.solvers.exact.plans.lower_bounds import WeightedSum
from semirep.solvers.exact.plans.narrowing import Narrowing, Wanted
from semirep.solvers.programmes.formulation import Formulation, is_too_large, serving_everyone
from semirep.solvers.programmes.highs import TOLERANCE, Effort, solve_programme

BY_TRANSPORT, BY_REPULSION = WeightedSum(1.0, 0.0), WeightedSum(0.0, 1.0)
# At first, a programme has each town's journeys only as far as this many of the best known plan's facilities.
_FACILITIES_IN_SIGHT = 3


class LineProgrammes:
    """It adds lines to a proof. The plans that it finds on the way go to `offer`, which may change the staircase."""

    def __init__(self, proof: ProofOverList, offer: Callable[[Ints], None]) -> None:
        self.proof, self._offer, self._facilities = proof, offer, proof.instance.facilities
        self.takes_any_size = False
        # No impact may be negative in a bound or a programme, so each is measured from the least.
        least = float(proof.problem.impact.min())
        self._problem, self._least = (
            proof.problem._replace(impact=proof.problem.impact - least),
            self._facilities * least,
        )
        # Neighbouring lines have similar radii, so each goes on from those of the one before.
        self._radii = first_radii(self._problem, self.best_known(BY_TRANSPORT, math.inf)[1])

    def best_known(self, weights: WeightedSum, cap: float) -> tuple[float, Ints]:
        """Return the front's least weighted sum under the cap, and its plan. The quietest plan always counts."""
        front = self.proof.front
        sums = np.where(front.repulsion <= max(cap, front.repulsion[-1]), front.values @ weights, math.inf)
        return float(sums.min()), nearest_sites(self._problem.lookup, front.plans[np.argmin(sums)])

    def prove(self, weights: WeightedSum, cap: float, slack: float, effort: Effort, most: float = math.inf) -> bool:
        """Prove that no plan under the cap has a sum more than `slack` below the best one known, or below `most`.

        Return whether that was done. If the effort ran out, a lower line may still have been added.
        """
        if effort.is_spent:
            return False
        best, start = self.best_known(weights, cap)
        level, shift = min(best - slack, most), weights.repulsion * self._least
        narrowing = self._narrowed(weights, self._limit_for(level, shift), cap, effort)
        horizons, valued = self._journeys_in(start, _FACILITIES_IN_SIGHT), list[Ints]()
        bound = math.inf
        while not narrowing.is_empty and (limit := self._limit_for(level, shift)) > 0:
            formulation = self._formulation(narrowing, weights, cap, horizons, start, valued)
            if formulation is None or effort.is_spent:
                return False
            outcome = solve_programme(formulation.programme(), effort, limit)
            bound = outcome.bound + shift - ROUNDING * abs(shift)
            # A plan may be dearer than the programme took it for. It is valued in full, and left out from now on.
            if found := [narrowing.sites[plan] for plan in outcome.plans if len(plan) == self._facilities]:
                valued += found
                self._offer(np.array(found))
                self.proof.follow_the_front()
                sums = [self.best_known(weights, cap)[0], *(self._value(plan, weights, cap) for plan in found)]
                level = min(level, min(sums) - slack)
                horizons = np.max([horizons, *(self._journeys_in(plan, 2) for plan in found)], axis=0)
            if bound >= level or not (outcome.is_finished and found):
                break
        self.proof.add(Line(weights, min(bound, level), cap))
        return bound >= level

    def only_the_quietest_is_under(self, cap: float, effort: Effort) -> bool:
        """Return whether that can be proved. It is usually so, and far quicker to prove than anything on transport."""
        room, quietest = self._room_under(cap), self.best_known(BY_REPULSION, cap)[1]
        narrowing = self._narrowed(BY_REPULSION, room, cap, effort)
        if len(narrowing.sites) <= self._facilities:
            return True
        if room <= 0 or not (
            formulation := self._formulation(narrowing, BY_REPULSION, math.inf, self._radii, quietest, [quietest])
        ):
            return False
        return solve_programme(formulation.programme(), effort, self._limit_for(room, 0.0)).bound > room

    def _limit_for(self, level: float, shift: float) -> float:
        """Return what a programme must reach, so that the level is proved once the solver's tolerance is taken off."""
        return (level - shift + 2 * ROUNDING * abs(shift)) * (1 + 2 * TOLERANCE)

    def _room_under(self, cap: float) -> float:
        """Return the cap for the impacts as they are measured here, with a margin for rounding."""
        return (cap - self._least) * (1 + MARGIN) + ROUNDING * abs(self._least)

    def _narrowed(self, weights: WeightedSum, limit: float, cap: float, effort: Effort) -> Narrowing:
        narrowing, room = Narrowing(self._problem, self._facilities, self._radii, effort), self._room_under(cap)
        own_price = weights.repulsion
        narrowing.keep_within(min(room, limit / own_price) if own_price else room)
        if not weights.transport or limit <= 0:
            return narrowing
        wanted = Wanted(own_price, limit, math.inf)
        if cap < math.inf:  # A wanted plan is also below a steeper line, which can follow the front more closely.
            price = max(self.proof.hull_edge_near(np.array([limit - own_price * room, cap]))[0], own_price)
            wanted = Wanted(price, limit + (price - own_price) * room, math.inf)
        narrowing.narrow(wanted)
        if 0 < room < math.inf and narrowing.can_use_the_knapsack():
            narrowing.narrow(Wanted(own_price, limit, room))
        if not narrowing.is_empty:
            narrowing.drop_journeys(wanted)
        return narrowing

    def _formulation(
        self, narrowing: Narrowing, weights: WeightedSum, cap: float, horizons: Floats, start: Ints, valued: list[Ints]
    ) -> Formulation | None:
        """Return None if the programme would be too large."""
        problem = narrowing.problem
        if not self.takes_any_size and is_too_large(problem, horizons if weights.transport else None):
            return None
        site_costs = weights.transport * problem.cost + weights.repulsion * problem.impact
        if weights.transport:
            formulation = Formulation(problem, site_costs)
            marks = [narrowing.radii, *(self._journeys_in(plan, 1) for plan in (start, *valued))]
            formulation.add_hauling(problem.haul_rate, horizons, np.array(marks))
        else:
            formulation = serving_everyone(problem, site_costs)
        formulation.open_exactly(self._facilities)
        if cap < math.inf:
            formulation.limit(problem.impact, self._room_under(cap))
        for plan in valued:
            formulation.exclude(np.searchsorted(narrowing.sites, plan))
        return formulation

    def _journeys_in(self, plan: Ints, rank: int) -> Floats:
        """Return each town's journey to its nearest facility for a rank of 1, to the next for 2, and so on."""
        journeys = np.sort(np.vstack([self._problem.journeys[plan], self._problem.existing_journeys]), axis=0)
        of_that_rank: Floats = journeys[min(rank, len(journeys)) - 1]
        return of_that_rank

    def _value(self, plan: Ints, weights: WeightedSum, cap: float) -> float:
        """Return a plan's weighted sum, or infinity if it is infeasible or over the cap."""
        proof = self.proof
        left_over, transport, repulsion = value_of_plan(proof.problem, proof.instance.arrays.cities, plan, math.inf)
        return math.inf if left_over or repulsion > cap else float(np.dot(weights, (transport, repulsion)))
