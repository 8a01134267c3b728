"""The few sentences with which the report opens: what is recommended, why, and what would change it."""

import math

from semirep.analysis.decision.advice import Advice
from semirep.analysis.decision.decision import Offer
from semirep.analysis.decision.fairness import Fairness
from semirep.analysis.decision.plans import Plan
from semirep.analysis.decision.shortlist import Reason
from semirep.analysis.decision.stability import Stability
from semirep.outputs.text.facilities import fewer_would_do
from semirep.outputs.text.fallbacks import one_place
from semirep.outputs.text.figures import percent
from semirep.outputs.text.lorries import quieter_but_past_more_homes
from semirep.outputs.text.wording import Wording

# A saving under this share is not worth a mention.
CLEAR_SAVING = 0.005


def recommendation(advice: Advice, wording: Wording) -> list[str]:
    decision = advice.decision
    if not (best := decision.best):
        return [fewer_would_do(decision.cheapest, wording, any_useful=False)]
    where = wording.places(best.plan, before_names="at ")
    sentences = [f"The best compromise is {wording.noun} {best.letter}, {where}{_against_today(best.plan, wording)}."]
    sentences.append(_against_the_ends(best, decision.offers, wording))
    sentences += filter(None, [one_place(advice, wording), quieter_but_past_more_homes(decision.offers, wording)])
    under_a_cap = {Reason.CHEAPEST_UNDER_THE_CAP: "cheapest", Reason.LEAST_OPPOSED_UNDER_THE_CAP: wording.second.least}
    for offer in decision.offers:
        if kinds := [under_a_cap[reason] for reason in offer.reasons if reason in under_a_cap]:
            sentences.append(f"The {' and '.join(kinds)} {wording.noun} within your limits is {offer.letter}.")
    return sentences + ([what_would_change_it(advice.stability, wording)] if advice.stability else [])


def _against_today(plan: Plan, wording: Wording) -> str:
    if wording.today is None or plan.transport >= wording.today:
        return ""
    return f", which cuts today's {wording.first.name} by {percent(1 - plan.transport / wording.today)}"


def _against_the_ends(best: Offer, offers: list[Offer], wording: Wording) -> str:
    cheapest, quietest = offers[0], next(offer for offer in offers if Reason.LEAST_OPPOSED in offer.reasons)
    if best is cheapest and best is quietest:
        return f"It is both the cheapest {wording.noun} and the {wording.second.least}."
    if best is cheapest:
        first = f"It is also the cheapest, and {wording.second.of_a_plan(best.plan.repulsion)}"
    else:
        first = (
            f"It {_costs_more(best.plan, cheapest.plan, wording)} than the cheapest {wording.noun} "
            f"({cheapest.letter}), "
            f"but {wording.second.of_a_plan(best.plan.repulsion)} instead of "
            f"{wording.second.bare(cheapest.plan.repulsion)}"
        )
    if best is quietest:
        return f"{first}, which is the least of all."
    return (
        f"{first}; the {wording.second.least} {wording.noun} ({quietest.letter}) lowers that to "
        f"{wording.second.bare(quietest.plan.repulsion)}, but {_costs_more(quietest.plan, best.plan, wording)} "
        f"than {best.letter}."
    )


def _costs_more(plan: Plan, other: Plan, wording: Wording) -> str:
    extra = percent(plan.transport / other.transport - 1) if other.transport > 0 else wording.transport(plan.transport)
    return wording.first.more.format(extra)


def what_would_change_it(stability: Stability, wording: Wording) -> str:
    scales = [scenario.scale for scenario in stability.scenarios]
    tried = f"{min(scales):g} to {max(scales):g}" if len(scales) > 1 else f"{scales[0]:g}"
    distance = wording.distance(stability.largest_move.moved)
    mover = "a site of the best compromise" if wording.several else "the best compromise"
    move = (
        "the best compromise stays where it is"
        if distance == wording.distance(0)
        else f"{mover} moves by up to {distance}"
    )
    if stability.largest_saving > CLEAR_SAVING:
        saving = f"{stability.largest_saving:.0%} less {wording.first.name}"
        move += f", and another {wording.noun} could have up to {saving} with no more opposition"
    verdict, assumed = "depends" if stability.depends else "hardly depends", "the assumed distances"
    if 0 < wording.half_distance < math.inf:
        assumed = f"the assumed {wording.length(wording.half_distance)} (where half object)"
    return f"The choice {verdict} on how far away people object: at {tried} times {assumed}, {move}."


def who_bears_it(plan: Plan, fairness: Fairness, wording: Wording) -> str:
    journey = f"The longest journey is {wording.journey(plan.longest_journey)}, from {plan.farthest_town}."
    if not fairness.most_affected:
        return journey
    town = fairness.most_affected[0]
    sends = "is not served" if town.is_neighbour else f"sends {percent(town.share_of_demand)} of the demand"
    share = percent(town.share_of_objections)
    return f"{town.name} is most affected: it has {share} of the objections, and {sends}. {journey}"


def doubt_in_short(wording: Wording) -> str:
    """Return the sentence that stands above a result whose data are in doubt, or else nothing."""
    if not wording.doubts:
        return ""
    which = "warning below questions" if wording.doubts == 1 else f"{wording.doubts} warnings below question"
    return f"This result is in doubt: the first {which} the data on which it rests."
