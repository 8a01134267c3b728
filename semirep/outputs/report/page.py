"""`report.html`: the recommendation, the map, the shortlist and what they rest on, in one file."""

import base64
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import numpy as np

from semirep.analysis.decision.advice import Advice
from semirep.analysis.decision.decision import Decision
from semirep.analysis.decision.haulage import HOME_BESIDE_KM, THROUGH_KM
from semirep.analysis.decision.plans import Plan, plan_of
from semirep.analysis.decision.suitability import Suitability
from semirep.jit import Floats
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.outputs import palette
from semirep.outputs.html_page import page
from semirep.outputs.report.assumptions import assumptions, left_out, proof_and_advice, what_is_proved
from semirep.outputs.report.impact_pictures import picture_of
from semirep.outputs.report.land_maps import SHADE_LIMITS, shading, specks
from semirep.outputs.report.map_data import MOST_TOWNS, map_data
from semirep.outputs.report.plan_details import details_of, land_that_borders_on, towns_served
from semirep.outputs.report.route_lines import routes_on_the_map
from semirep.outputs.text.caveats import border_warning, caveats
from semirep.outputs.text.facilities import fewer_would_do, share_heading
from semirep.outputs.text.fallbacks import fallback_cells, fallback_header, label_of, lack_of_fallbacks
from semirep.outputs.text.lorries import access_faults, access_table, routes_table
from semirep.outputs.text.reasons import reasons_text
from semirep.outputs.text.recommendation import CLEAR_SAVING, doubt_in_short, recommendation
from semirep.outputs.text.surroundings import NearbyTable, rules_broken
from semirep.outputs.text.verdicts import comparison, permission
from semirep.outputs.text.wording import Wording
from semirep.solvers.reference import Reference, is_certified

# What a browser draws without lag, in a file of a few megabytes: plans, their sites, and lines to towns.
_PLANS, _SITES, _SPOKES = 400, 1500, 1000
# So many warnings stand open above the map, and all that question the result. The others are folded.
_OPEN_WARNINGS = 1


def report_page(
    instance: Instance, reference: Reference, advice: Advice, suitability: Suitability | None, shortlist_csv: str
) -> str:
    wording, decision, stability = Wording.of(instance), advice.decision, advice.stability
    on_front, others = _titled_plans(instance, reference.front, decision, wording)
    # The entries are the front, then the proposals, then the plans that beat proposals of another size.
    titled = [*on_front, *((verdict.name, verdict.plan) for verdict in decision.verdicts), *others]
    first_with = {plan.sites.tobytes(): index for index, (_, plan) in reversed(list(enumerate(titled)))}
    spokes = np.argsort(-instance.cities.demand, kind="stable")[: _SPOKES if instance.shares_demand else 0]
    if len(titled) > 3 * _PLANS:
        spokes = spokes[: _SPOKES * 3 * _PLANS // len(titled)]
    plans = [
        details_of(instance, wording, plan, decision.cheapest, spokes) | {"title": title} for title, plan in titled
    ]
    for offer in decision.offers:
        details = plans[first_with[offer.plan.sites.tobytes()]]
        details["held"] = land_that_borders_on(instance, offer.plan)
        details["routes"] = routes_on_the_map(instance, offer, len(decision.offers))
    offers = [
        {"index": first_with[offer.plan.sites.tobytes()], "letter": offer.letter, "isKnee": offer.is_knee}
        | {"warnings": _warnings(instance, advice, offer.plan, wording)}
        for offer in decision.offers
    ]
    verdicts = [
        {
            "index": len(on_front) + number,
            "allowed": not verdict.forbidden_by,
            "permission": permission(verdict),
            "would_break": "; ".join(_rules_not_applied(instance, verdict.plan)),
            "comparison": comparison(verdict, wording),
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
        "axes": wording.objectives,
        "ranges": _padded(np.array(values)),
        "spokes": instance.city_discs[spokes, :2].tolist(),
        "today": wording.today,
        "moved": [
            {"label": f"{each.scale:g} times as far", "points": each.knee.sites.tolist()}
            for each in (stability.scenarios if stability else [])
            if each.knee
        ],
        "fallbacks": [
            {"label": label_of(each, wording), "point": each.plan.sites[each.facility].tolist()}
            for each in advice.fallbacks
        ],
        "map": map_data(instance),
        "shading": shading(suitability) if suitability else None,
        "specks": specks(advice.survey) if advice.gaps.scarcity else [],
    }
    proof = what_is_proved(instance, reference, wording)
    warnings = caveats(instance, wording, advice.gaps, [], decision)
    if reference.unfinished or reference.proved_epsilon is None:
        warnings.insert(
            wording.doubts,
            "The search was stopped early, so better answers may exist." if reference.unfinished else proof,
        )
    elif not is_certified(reference.proved_epsilon):
        warnings.insert(wording.doubts, proof_and_advice(reference, wording))
    named = [(offer.letter, offer.plan) for offer in decision.offers]
    named += [(verdict.name, verdict.plan) for verdict in decision.verdicts]
    what = f"{instance.facilities} facilities" if wording.several else "the facility"
    return page(
        "report/report.html",
        title=f"Where to put {what}: {instance.name}",
        wording=wording,
        has_allocation=instance.has_allocation,
        doubt=doubt_in_short(wording),
        recommendation=recommendation(advice, wording),
        definitions=f"{wording.first.definition} {wording.second.objective.definition}",
        has_residents=instance.site_impact.counts_objections,
        impact_picture=picture_of(instance.site_impact),
        proof=proof,
        clear_saving=CLEAR_SAVING,
        map=data["map"],
        warnings=warnings,
        open_warnings=max(
            wording.doubts
            + bool(advice.gaps.scarcity)
            + (not is_certified(reference.proved_epsilon) or reference.unfinished),
            _OPEN_WARNINGS,
        ),
        shade_limits=SHADE_LIMITS,
        fallbacks=_fallback_rows(instance, advice, wording),
        fallback_header=fallback_header(decision.best.letter, wording) if decision.best else [],
        lack_of_fallbacks=lack_of_fallbacks(advice, wording),
        apart=wording.length(float(f"{advice.apart:.3g}")),
        stability=stability,
        roads_credit=instance.access.credit,
        share_heading=share_heading(wording),
        has_grid=instance.residents.is_fine_grained,
        nearby=NearbyTable.of(instance, named, wording),
        access=access_table(instance, named, wording),
        routes=routes_table(decision.offers, wording),
        home_beside_m=round(1000 * HOME_BESIDE_KM),
        through_m=round(1000 * THROUGH_KM),
        # With a byte order mark, Excel reads it as UTF-8.
        download="data:text/csv;charset=utf-8;base64,"
        + base64.b64encode(shortlist_csv.encode("utf-8-sig", "replace")).decode(),
        fewer=decision.has_spare and fewer_would_do(decision.cheapest, wording, any_useful=bool(offers)),
        towns_shown=f" (the {MOST_TOWNS:,} largest are drawn)" if len(instance.cities) > MOST_TOWNS else "",
        served=[towns_served(instance, offer.plan, wording) for offer in decision.offers if instance.has_allocation],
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
        notes=instance.notes,
    )


def _fallback_rows(instance: Instance, advice: Advice, wording: Wording) -> list[dict[str, Any]]:
    return [
        {
            "cells": fallback_cells(each, advice, wording),
            "rank": each.rank,
            "link": wording.web_map(*each.plan.sites[each.facility]),
            "warnings": _warnings(instance, advice, each.plan.only(each.facility), wording),
        }
        for each in advice.fallbacks
    ]


def _warnings(instance: Instance, advice: Advice, plan: Plan, wording: Wording) -> list[str]:
    near = advice.gaps.near_the_border(instance, plan)
    return _rules_not_applied(instance, plan) + ([border_warning(near, advice.gaps, wording)] if near else [])


def _rules_not_applied(instance: Instance, plan: Plan) -> list[str]:
    return list(filter(None, [rules_broken(instance, plan), access_faults(instance, plan)]))


def _titled_plans(
    instance: Instance, front: Front, decision: Decision, wording: Wording
) -> tuple[list[tuple[str, Plan]], list[tuple[str, Plan]]]:
    """Plans along the front, by rising transport; and those of another size that beat a proposal."""
    most = max(min(_PLANS, _SITES // instance.facilities), 40)
    along = [*decision.useful.thinned(most).plans, *(front.thinned(most // 2).plans if decision.has_spare else ())]
    better = [verdict.better for verdict in decision.verdicts if verdict.better]
    found: dict[bytes, tuple[str, Plan]] = {}
    for plan in (*(plan_of(instance, sites) for sites in along), *better):
        found[plan.sites.tobytes()] = f"another {'plan' if len(plan.sites) > 1 else 'site'} on the front", plan
    for offer in decision.offers:
        found[offer.plan.sites.tobytes()] = f"{offer.letter}: {reasons_text(offer.reasons, wording)}", offer.plan
    titled = sorted(found.values(), key=lambda entry: entry[1].transport)
    return (
        [(title, plan) for title, plan in titled if len(plan.sites) == instance.facilities],
        [(title, plan) for title, plan in titled if len(plan.sites) != instance.facilities],
    )


def _padded(points: Floats) -> list[list[float]]:
    low, high = points.min(axis=0), points.max(axis=0)
    pad = 0.07 * np.where(high > low, high - low, np.abs(high) + 1e-9)
    padded: list[list[float]] = np.column_stack([low - pad, high + pad]).tolist()
    return padded
