"""`report.html`: the map and the front, linked, with the shortlist and the verdicts, in one file."""

import base64
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import numpy as np

from semirep.analysis.decision.advice import Advice
from semirep.analysis.decision.decision import Decision
from semirep.analysis.decision.plans import Plan, main_facilities, plan_of
from semirep.analysis.decision.sites import most_affected, seen_by_cities
from semirep.jit import Floats, Ints
from semirep.model.allocation import allocation_of
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.outputs import palette
from semirep.outputs.html_page import page
from semirep.outputs.report.assumptions import assumptions, left_out
from semirep.outputs.report.map_data import MOST_DISCS, map_data
from semirep.outputs.text.surroundings import NearbyTable, how_to_apply_the_rules, rules_broken
from semirep.outputs.text.wording import NO_PROTECTED_LAND, Wording, reasons_text
from semirep.plural import count
from semirep.solvers.reference import Reference

# What a browser draws without lag, in a file of a few megabytes: plans, their sites, and lines to towns.
_PLANS, _SITES, _SPOKES = 400, 1500, 1000
_MOST_TOWNS_NAMED = 40


def report_page(instance: Instance, reference: Reference, advice: Advice, shortlist_csv: str) -> str:
    wording, decision, stability = Wording.of(instance), advice.decision, advice.stability
    notes = list(instance.notes)
    on_front, others = _titled_plans(instance, reference.front, decision, wording)
    # The entries are the front, then the proposals, then the plans that beat proposals of another size.
    titled = [*on_front, *((verdict.name, verdict.plan) for verdict in decision.verdicts), *others]
    first_with = {plan.sites.tobytes(): index for index, (_, plan) in reversed(list(enumerate(titled)))}
    spokes = np.argsort(-instance.cities.demand, kind="stable")[: _SPOKES if instance.shares_demand else 0]
    if len(titled) > 3 * _PLANS:
        spokes = spokes[: _SPOKES * 3 * _PLANS // len(titled)]
    plans = [_details(instance, wording, plan, title, decision.cheapest, spokes) for title, plan in titled]
    offers = [
        {"index": first_with[offer.plan.sites.tobytes()], "letter": offer.letter, "isKnee": offer.is_knee}
        | {"warnings": _warnings(instance, advice, offer.plan, wording)}
        for offer in decision.offers
    ]
    verdicts = [
        {
            "index": len(on_front) + number,
            "allowed": not verdict.forbidden_by,
            "permission": wording.permission(verdict),
            "would_break": rules_broken(instance, verdict.plan),
            "comparison": wording.comparison(verdict),
            "better": first_with[verdict.better.sites.tobytes()] if verdict.better else None,
        }
        for number, verdict in enumerate(decision.verdicts)
    ]
    colours = {name: value for name, value in vars(palette).items() if name.isupper()}
    values = [(plan.transport, plan.repulsion) for _, plan in titled]
    if wording.today is not None:
        values.append((wording.today, 0.0))
    data = {
        "plans": plans,
        "onFront": len(on_front),
        "several": wording.several,
        "offers": offers,
        "verdicts": verdicts,
        "colours": colours,
        "axes": {"map": wording.axes, "front": wording.objectives},
        "ranges": {"map": _padded(np.reshape(instance.bounds, (2, 2))), "front": _padded(np.array(values))},
        "spokes": instance.city_discs[spokes, :2].tolist(),
        "existing": {"points": instance.existing_sites.tolist(), "names": instance.existing_names},
        "today": wording.today,
        "knees": [
            {"label": f"×{each.scale:g}", "points": each.knee.sites.tolist()}
            for each in (stability.scenarios if stability else [])
            if each.knee
        ],
        **map_data(instance),
    }
    warnings = [note.removeprefix("warning: ") for note in notes if note.startswith("warning")]
    if advice.gaps.lacks_protected_land:
        warnings.append(NO_PROTECTED_LAND)
    warnings += filter(None, [how_to_apply_the_rules(instance)])
    if not decision.caps_met:
        warnings.append(f"No {wording.noun} that could be shortlisted is within the caps that were asked for.")
    named = [(offer.letter, offer.plan) for offer in decision.offers]
    named += [(verdict.name, verdict.plan) for verdict in decision.verdicts]
    what = f"{instance.facilities} facilities" if wording.several else "the facility"
    return page(
        "report/report.html",
        title=f"Where to put {what}: {instance.name}",
        wording=wording,
        shares_demand=instance.has_allocation,
        epsilon=reference.proved_epsilon and f"{reference.proved_epsilon:.2g}",
        unfinished=reference.unfinished,
        constrained=bool(instance.constraints),
        whole_front=count(len(reference.front), wording.noun),
        warnings=warnings,
        stability=stability,
        roads=instance.roads,
        has_grid=bool(instance.population),
        nearby=NearbyTable.of(instance, named, wording),
        # With a byte order mark, Excel reads it as UTF-8.
        download="data:text/csv;charset=utf-8;base64,"
        + base64.b64encode(shortlist_csv.encode("utf-8-sig", "replace")).decode(),
        fewer=decision.has_spare and wording.fewer_would_do(decision.cheapest, any_useful=bool(offers)),
        towns_shown=f" (the {MOST_DISCS:,} largest are drawn)" if len(instance.cities) > MOST_DISCS else "",
        served=[_towns_served(instance, offer.plan) for offer in decision.offers if instance.has_allocation],
        assumptions=assumptions(instance, wording),
        left_out=left_out(instance, wording),
        # Found without importing Plotly's Python package, which takes a second.
        plotly=Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js"))).read_text("utf-8"),
        data=data,
        plans=plans,
        offers=offers,
        verdicts=verdicts,
        on_front=len(on_front),
        colours=colours,
        notes=notes,
    )


def _warnings(instance: Instance, advice: Advice, plan: Plan, wording: Wording) -> list[str]:
    near = advice.gaps.near_the_border(instance, plan)
    return list(filter(None, [rules_broken(instance, plan), wording.border_warning(near) if near else ""]))


def _titled_plans(
    instance: Instance, front: Front, decision: Decision, wording: Wording
) -> tuple[list[tuple[str, Plan]], list[tuple[str, Plan]]]:
    """Plans along the front, by rising transport; and those of another size that beat a proposal."""
    most = max(min(_PLANS, _SITES // instance.facilities), 40)
    along = [*decision.useful.thinned(most).plans, *(front.thinned(most // 2).plans if decision.has_spare else ())]
    better = [verdict.better for verdict in decision.verdicts if verdict.better]
    found: dict[bytes, tuple[str, Plan]] = {}
    for plan in (*(plan_of(instance, sites) for sites in along), *better):
        found[plan.sites.tobytes()] = f"A {'plan' if len(plan.sites) > 1 else 'site'} on the front", plan
    for offer in decision.offers:
        found[offer.plan.sites.tobytes()] = f"{offer.letter}: {reasons_text(offer.reasons)}", offer.plan
    titled = sorted(found.values(), key=lambda entry: entry[1].transport)
    return (
        [(title, plan) for title, plan in titled if len(plan.sites) == instance.facilities],
        [(title, plan) for title, plan in titled if len(plan.sites) != instance.facilities],
    )


def _details(
    instance: Instance, wording: Wording, plan: Plan, title: str, cheapest: Plan, spokes: Ints
) -> dict[str, Any]:
    cities, positions = instance.cities, [wording.position(x, y) for x, y in plan.sites.tolist()]
    people = instance.residents.people_by_city
    distances, objections = seen_by_cities(instance, plan.sites)
    affected = [
        (cities.names[city], wording.distance(distance), wording.repulsion(opposed), f"{opposed / people[city]:.1%}")
        for city, distance, opposed in most_affected(distances, objections)
        if people[city] > 0
    ]
    is_cheapest = plan.sites.tobytes() == cheapest.sites.tobytes()
    details = {
        "title": title,
        "points": plan.sites.tolist(),
        "t": plan.transport,
        "r": plan.repulsion,
        "spare": not all(facility.needed for facility in plan.new),
        "where": wording.places(plan),
        "position": positions[0] if len(positions) == 1 else "in the table of facilities",
        "links": [wording.web_map(x, y) for x, y in plan.sites.tolist() if wording.projection],
        "transport": wording.transport(plan.transport),
        "mean": wording.journey(plan.mean_journey),
        "parts": f" ({wording.cost_parts(plan)})" if wording.is_money else "",
        "repulsion": wording.repulsion(plan.repulsion),
        "share": _share_opposed(instance, objections, plan.repulsion),
        "against": "it is the cheapest" if is_cheapest else wording.against(plan, cheapest),
        "saving": wording.saving(plan),
        "affected": affected,
    }
    if instance.has_allocation:
        details["servedBy"] = main_facilities(instance, plan)[spokes].tolist()
        details["facilities"] = [
            [*wording.facility_cells(each), wording.position(each.site.x, each.site.y)] for each in plan.shown
        ]
        for number, row in enumerate(details["facilities"][: len(plan.sites)] if instance.sites else [], 1):
            row[0] = f"{number}. {row[0]}"  # as on the map
    return details


def _share_opposed(instance: Instance, objections: Floats, total: float) -> str:
    """With neighbours, a share of all people would only say how far their table reaches."""
    is_neighbour = ~instance.cities.served
    if instance.population:
        abroad = max(1 - objections[~is_neighbour].sum() / total, 0) if total else 0
        return f"{abroad:.0%} of them beyond the border"
    if is_neighbour.any() and objections.any():
        return f"{objections[is_neighbour].sum() / objections.sum():.0%} of them among the neighbours"
    return f"{objections.sum() / instance.cities.weight.sum():.2%} of all"


def _towns_served(instance: Instance, plan: Plan) -> list[str]:
    """For each facility that is shown, its towns from the largest down."""
    allocation, lists = allocation_of(instance, plan.sites), []
    largest = np.argsort(-allocation.amount, kind="stable")
    for facility in plan.shown:
        own = allocation.city[largest][allocation.facility[largest] == plan.facilities.index(facility)]
        names = ", ".join(instance.cities.names[city] for city in own[:_MOST_TOWNS_NAMED])
        more = len(own) - _MOST_TOWNS_NAMED
        lists.append(f"{names}, and {more:,} more in assignments.csv" if more > 0 else names)
    return lists


def _padded(points: Floats) -> list[list[float]]:
    low, high = points.min(axis=0), points.max(axis=0)
    pad = 0.07 * np.where(high > low, high - low, np.abs(high) + 1e-9)
    padded: list[list[float]] = np.column_stack([low - pad, high + pad]).tolist()
    return padded
