"""What the report says of one plan, as the data that its script shows."""

from typing import Any

import numpy as np

from semirep.analysis.decision.fairness import fairness_of
from semirep.analysis.decision.plans import Plan, PlannedFacility, main_facilities
from semirep.jit import Floats, Ints
from semirep.model.allocation import allocation_of
from semirep.model.broken_rules import land_rules_broken
from semirep.model.instance import Instance
from semirep.model.site_list import some_of
from semirep.outputs.text.facilities import facility_cells, split_existing
from semirep.outputs.text.figures import percent
from semirep.outputs.text.wording import Wording

_MOST_TOWNS_NAMED = 40
# More existing facilities than this are summed up in one row.
_MOST_EXISTING = 10


def details_of(instance: Instance, wording: Wording, plan: Plan, cheapest: Plan, spokes: Ints) -> dict[str, Any]:
    """`spokes` are the towns from which the map draws a line to their facility."""
    fairness = fairness_of(instance, plan)
    is_cheapest = plan.sites.tobytes() == cheapest.sites.tobytes()
    details = {
        "points": plan.sites.tolist(),
        "names": [facility.site.name for facility in plan.new],
        "t": plan.transport,
        "r": plan.repulsion,
        "spare": not all(facility.needed for facility in plan.new),
        "where": wording.places(plan),
        "position": wording.position(*plan.sites[0]),
        "links": [wording.web_map(x, y) for x, y in plan.sites.tolist() if wording.projection],
        "transport": wording.transport(plan.transport),
        "parts": wording.cost_parts(plan),
        "mean": wording.journey(plan.mean_journey),
        "longest": f"{wording.journey(plan.longest_journey)}, from {plan.farthest_town}",
        "repulsion": wording.second.value(plan.repulsion),
        "share": _share_opposed(instance, fairness.objections_by_town, plan.repulsion),
        "against": "it is the cheapest" if is_cheapest else wording.against(plan, cheapest),
        "saving": wording.saving(plan),
        "held": "",
        "mostAffected": [instance.cities.points[town.index].tolist() for town in fairness.most_affected[:1]],
        "affected": [
            (
                town.name,
                wording.distance(town.distance),
                wording.second.value(town.objections),
                percent(town.share_of_objections),
                "not served" if town.is_neighbour else percent(town.share_of_demand),
            )
            for town in fairness.most_affected
        ],
    }
    if instance.has_allocation:
        details["servedBy"] = main_facilities(instance, plan)[spokes].tolist()
        existing, summed = split_existing(plan, _MOST_EXISTING, wording)
        details["facilities"] = [
            [label, *facility_cells(each, wording)[1:], wording.position(each.site.x, each.site.y)]
            for label, each in _labelled(plan, existing)
        ] + [[*cells, ""] for cells in summed]
    return details


def _labelled(plan: Plan, existing: list[PlannedFacility]) -> list[tuple[str, PlannedFacility]]:
    """Return the new facilities and these existing ones. A listed site's name follows its number on the map."""
    new = [
        (f"{number}. {each.label}" if each.site.name else each.label, each) for number, each in enumerate(plan.new, 1)
    ]
    return new + [(each.label, each) for each in existing]


def land_that_borders_on(instance: Instance, plan: Plan) -> str:
    """Name the forbidden land beside each site, which is often the reason for its exact place."""
    step = instance.possible_sites.step
    angles, parts = np.linspace(0, 2 * np.pi, 12, endpoint=False), []
    for facility, site in zip(plan.new, plan.sites, strict=True):
        around = site + step * np.column_stack([np.cos(angles), np.sin(angles)])
        rules = [rule for x, y in around.tolist() for rule in land_rules_broken(instance, x, y)]
        if kinds := list(
            dict.fromkeys(rule.removeprefix("protected: ") for rule in rules if rule != "just across a border")
        ):
            parts.append(f"site {facility.label}: " * (len(plan.new) > 1) + f"forbidden land ({some_of(kinds, 3)})")
    return "; ".join(parts)


def _share_opposed(instance: Instance, objections: Floats, total: float) -> str:
    """With neighbours, a share of all people would only say how far their table reaches."""
    if not instance.site_impact.counts_objections:
        return ""
    is_neighbour = ~instance.cities.served
    if instance.residents.is_fine_grained:
        abroad = max(1 - objections[~is_neighbour].sum() / total, 0) if total else 0
        return f"{abroad:.0%} of them beyond the border"
    if is_neighbour.any() and objections.any():
        return f"{objections[is_neighbour].sum() / objections.sum():.0%} of them among the neighbours"
    rate = float(f"{100 * objections.sum() / instance.cities.weight.sum():.2g}")
    return f"or {rate:g} for every 100 residents" if rate >= 0.01 else "a tiny share of the residents"


def towns_served(instance: Instance, plan: Plan, wording: Wording) -> list[tuple[str, str]]:
    """Return each facility's label with its towns, from the largest down."""
    allocation, lists = allocation_of(instance, plan.sites), []
    largest = np.argsort(-allocation.amount, kind="stable")
    for label, facility in _labelled(plan, split_existing(plan, _MOST_EXISTING, wording)[0]):
        own = allocation.city[largest][allocation.facility[largest] == plan.facilities.index(facility)]
        names = ", ".join(instance.cities.names[city] for city in own[:_MOST_TOWNS_NAMED])
        more = len(own) - _MOST_TOWNS_NAMED
        lists.append((label, f"{names}, and {more:,} more in assignments.csv" if more > 0 else names or "nobody"))
    return lists
