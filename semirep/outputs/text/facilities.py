"""The facilities of a plan in words: the cells of their table, and why fewer would do."""

from semirep.analysis.decision.plans import Plan, PlannedFacility
from semirep.outputs.text.figures import amount
from semirep.outputs.text.wording import Wording
from semirep.plural import count


def facility_cells(facility: PlannedFacility, wording: Wording) -> list[str]:
    """Its label, where it is, its towns, its share, its objections, and a remark."""
    remark = "existing" * facility.existing
    if facility.same_spot_as:
        remark = f"on the same spot as {facility.same_spot_as}"
    elif not facility.needed:
        remark = "hardly needed" if facility.towns else "serves nobody"
    limit = ", no limit" if facility.capacity is None else f" of {amount(facility.capacity)}"
    return [
        facility.label,
        wording.whereabouts(facility.site),
        count(facility.towns, "town") if wording.projection else count(facility.towns, "city", "cities"),
        _load_format(wording).format(load=amount(facility.load) + limit, share=f"{facility.share:.1%}"),
        "not counted" if facility.existing else wording.second.value(facility.repulsion),
        remark,
    ]


def share_heading(wording: Wording) -> str:
    return _load_format(wording).format(load="load and capacity", share="share of demand")


def _load_format(wording: Wording) -> str:
    return "{load} ({share})" if "load" in wording.columns else "{share}"


def summed_cells(label: str, facilities: list[PlannedFacility], wording: Wording) -> list[str]:
    """Return the same cells for several facilities together."""
    towns, repulsion = (sum(getattr(each, name) for each in facilities) for name in ("towns", "repulsion"))
    share = f"{sum(each.share for each in facilities):.1%}"
    if "load" in wording.columns:  # a town may then use several, and would count twice
        return [label, "", "", f"{amount(sum(each.load for each in facilities))} ({share})", "", ""]
    served = count(towns, "town") if wording.projection else count(towns, "city", "cities")
    return [label, "", served, share, "" if facilities[0].existing else wording.second.value(repulsion), ""]


def split_existing(plan: Plan, most: int, wording: Wording) -> tuple[list[PlannedFacility], list[list[str]]]:
    """Return the existing facilities that get a row each, and the row that sums them up if there are over `most`."""
    if len(plan.existing) <= most:
        return plan.existing, []
    return [], [summed_cells(f"{len(plan.existing):,} existing", plan.existing, wording)]


def fewer_would_do(cheapest: Plan, wording: Wording, *, any_useful: bool) -> str:
    """Why some plans of the front are not offered, or none is."""
    if any_useful:
        if wording.several:
            return "Plans in which some facility would serve hardly anyone are not offered: fewer would do."
        return "Sites where the new facility would serve hardly anyone are not offered: the existing would do."
    if not any(facility.towns for facility in cheapest.new):
        return "The existing facilities already serve everybody best: no new one would shorten any journey."
    needed, towns = (sum(facility.needed for facility in cheapest.new), sum(each.towns for each in cheapest.facilities))
    if not wording.several:
        return "At no good site would a new facility serve a fair share of the demand: the existing would do."
    reason = (
        f"There are more facilities than the {count(towns, 'town')} to serve. " if towns < len(cheapest.new) else ""
    )
    return (
        f"{reason}No good plan gives each of its {len(cheapest.new)} facilities a fair share of the demand, "
        f"so fewer would do: even the cheapest clearly needs only {needed}."
    )
