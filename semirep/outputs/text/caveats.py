"""The warnings about a result, which are the same on the terminal and in the report."""

from semirep.analysis.decision.decision import Decision
from semirep.analysis.decision.gaps import Gaps
from semirep.analysis.decision.plans import Plan
from semirep.model.instance import Instance
from semirep.notices import Level, warnings_in
from semirep.outputs.text.figures import some_named
from semirep.outputs.text.lorries import NO_HEIGHTS, access_faults
from semirep.outputs.text.scarcity import scarcity_warning
from semirep.outputs.text.surroundings import how_to_apply_the_rules, rules_broken
from semirep.outputs.text.wording import Wording

_NO_PROTECTED_LAND = (
    "No protected land was given, so a site may lie in a park or a reserve. Add it as problem.protected."
)
# If half the people object nearer than this, it matters where in a municipality they live.
_SHORT_KM = 3


def caveats(
    instance: Instance, wording: Wording, gaps: Gaps, named: list[tuple[str, Plan]], decision: Decision | None
) -> list[str]:
    """`named` are the plans to check against the rules that only warn, each with its title."""
    doubts_first = sorted(warnings_in(instance.notes), key=lambda notice: notice.level is not Level.DOUBT)
    warnings = [notice.message for notice in doubts_first]
    if gaps.scarcity:
        warnings.insert(wording.doubts, scarcity_warning(gaps.scarcity, instance))
    warnings += [f"{title} {broken}" for title, plan in named if (broken := rules_broken(instance, plan))]
    warnings += [f"{title} {faults}" for title, plan in named if (faults := access_faults(instance, plan))]
    if instance.crs and instance.access.lacks_heights:
        warnings.append(NO_HEIGHTS)
    warnings += filter(None, [how_to_apply_the_rules(instance)])
    if gaps.lacks_protected_land:
        warnings.append(_NO_PROTECTED_LAND)
    counts_towns = instance.site_impact.counts_objections and not instance.residents.is_fine_grained
    if instance.crs and counts_towns and 0 < wording.half_distance < _SHORT_KM:
        warnings.append(
            "People object only nearby, but each town counts as one point, so opposition may be much higher than "
            "stated. Add a population grid as problem.population."
        )
    offers = decision.offers if decision else []
    if near := [offer.letter for offer in offers if gaps.near_the_border(instance, offer.plan)]:
        lie = ("have" if len(near) > 1 else "has") + " a site" if wording.several else "lie" + "s" * (len(near) == 1)
        remedy = "Add the towns there as problem.neighbours."
        if instance.residents.is_fine_grained:
            remedy = "If people live on the other side, use a population grid that covers it too."
        warnings.append(
            f"{wording.noun.capitalize()}{'s' * (len(near) > 1)} {', '.join(near)} {lie} near the border, and "
            f"{_who_is_missing(gaps)}. {remedy}"
        )
    if decision and not decision.caps_met:
        what = "plan that needs all its facilities" if decision.has_spare else wording.noun
        warnings.append(f"No {what} is within the limits of shortlist.max_transport and shortlist.max_repulsion.")
    return warnings


def _who_is_missing(gaps: Gaps) -> str:
    return "only your own towns beyond it are counted" if gaps.has_towns_beyond else "nobody beyond it is counted"


def border_warning(near: dict[str, float], gaps: Gaps, wording: Wording) -> str:
    """For the facilities of one plan that are near the border, where no neighbours were given."""
    distance = min(near.values())
    where = "on the border" if distance < 0.05 else f"{wording.distance(distance)} from the border"
    if wording.several:
        sites, are = ("sites", "are") if len(near) > 1 else ("site", "is")
        where = f"{sites} {some_named(list(near))} {are} near the border"
    return f"{where}, and {_who_is_missing(gaps)}"
