"""The fallbacks in words."""

from semirep.analysis.decision.advice import Advice
from semirep.analysis.decision.fallbacks import Fallback, spread_of
from semirep.outputs.text.figures import some_named
from semirep.outputs.text.wording import Wording


def label_of(fallback: Fallback, wording: Wording) -> str:
    """Return its name on the map, such as F2, or 3-F2 for the third of several facilities."""
    return f"{fallback.facility + 1}-" * wording.several + f"F{fallback.rank}"


def fallback_header(letter: str, wording: Wording) -> list[str]:
    replaced = "the site it replaces" if wording.several else letter
    return ["fallback", "where", f"from {replaced}", wording.first.name, wording.second.name, f"against {letter}"]


def fallback_cells(fallback: Fallback, advice: Advice, wording: Wording) -> list[str]:
    assert advice.decision.best
    plan = fallback.plan
    site = plan.new[fallback.facility].site
    return [
        label_of(fallback, wording),
        site.name or wording.whereabouts(site),
        wording.distance(fallback.distance),
        wording.transport(plan.transport),
        wording.second.value(plan.repulsion),
        wording.against(plan, advice.decision.best.plan),
    ]


def lack_of_fallbacks(advice: Advice, wording: Wording) -> str:
    """Return a sentence on the sites that have no fallback, or nothing."""
    best, replaced = advice.decision.best, {each.facility for each in advice.fallbacks}
    if not best or not (lacking := [str(site + 1) for site in range(len(best.plan.sites)) if site not in replaced]):
        return ""
    which = f" for site{'s' * (len(lacking) > 1)} {some_named(lacking)}" if wording.several else ""
    return (
        f"There is no fallback{which}: no allowed site at least {_rounded(advice.apart, wording)} away would do in its "
        "place. To look nearer, lower shortlist.apart_km."
    )


def one_place(advice: Advice, wording: Wording) -> str:
    """Return a sentence if the shortlisted sites all lie together, or nothing."""
    offers = advice.decision.offers
    if not offers or (spread := spread_of([offer.plan for offer in offers])) >= advice.apart:
        return ""
    if len(offers) == 1:
        fact = f"The shortlist has only this {wording.noun}"
    elif wording.several:
        fact = (
            f"The shortlisted plans use the same places, as their sites differ by at most {_rounded(spread, wording)}"
        )
    else:
        fact = (
            f"The shortlisted sites lie within {_rounded(spread, wording)} of each other, so they are really one place"
        )
    if not advice.fallbacks:
        return f"{fact}, and there is no fallback elsewhere."
    return f"{fact}: if {'a site' if wording.several else 'it'} falls through, see the fallbacks below."


def _rounded(distance: float, wording: Wording) -> str:
    return wording.length(float(f"{distance:.3g}"))
