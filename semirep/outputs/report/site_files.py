"""The sites for other programs: the shortlist, the verdicts and each town's facility as CSV, and points for a GIS.

A plan has a row for each of its facilities, and each row repeats the plan's transport and repulsion.
"""

import json
import math
from collections.abc import Iterator
from typing import Any

from semirep.analysis.decision.advice import Advice
from semirep.analysis.decision.decision import Decision, Offer
from semirep.analysis.decision.fallbacks import Fallback
from semirep.analysis.decision.plans import Plan, PlannedFacility
from semirep.analysis.decision.sites import Site, describe
from semirep.analysis.decision.stability import Stability
from semirep.analysis.decision.verdicts import Verdict
from semirep.model.allocation import allocation_of
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.model.roads.network import Roads
from semirep.outputs.records.writing import csv_text, geojson_text
from semirep.outputs.report.route_lines import routes_geojson
from semirep.outputs.text.lorries import access_columns
from semirep.outputs.text.reasons import reasons_in_files
from semirep.outputs.text.surroundings import nearby_columns
from semirep.outputs.text.wording import Wording

Row = dict[str, Any]
# These columns are written only if the instance's sites have them.
_OPTIONAL = {"site_name", "amount", "load", "capacity", "site_cost", "building_cost", "hauling_cost"}
_ASSIGNMENT_COLUMNS = ("site", "town", "demand", "facility", "existing", "distance", "amount")


def site_files(instance: Instance, front: Front, advice: Advice) -> dict[str, str]:
    decision = advice.decision
    wording, cheapest = Wording.of(instance), decision.cheapest
    as_plans = instance.has_allocation or any(len(verdict.plan.sites) > 1 for verdict in decision.verdicts)
    header, offers = shortlist_table(instance, decision)
    verdicts = [row for verdict in decision.verdicts for row in _verdict_rows(verdict, wording, as_plans)]
    verdicts = [_with_nearby(instance, row) for row in verdicts]
    files = {"shortlist.csv": csv_text(header, [list(row.values()) for row in offers])}
    header, fallbacks = fallback_table(instance, advice.fallbacks)
    files["fallbacks.csv"] = csv_text(header, [list(row.values()) for row in fallbacks])
    if verdicts:
        files["candidates.csv"] = csv_text(list(verdicts[0]), [list(row.values()) for row in verdicts])
    if instance.has_allocation:
        columns = list(_known(dict.fromkeys(_ASSIGNMENT_COLUMNS), wording))
        files["assignments.csv"] = csv_text(columns, (row[: len(columns)] for row in _assignments(instance, decision)))
    if advice.stability:
        columns = ["site", "scale", "transport", "repulsion", "equally_quiet_transport", "saving", "knee_moved"]
        files["stability.csv"] = csv_text(columns, _stability_rows(advice.stability))
    if wording.projection:
        existing = [{"name": each.label, **wording.lonlat(each.site.x, each.site.y)} for each in cheapest.existing]
        layers = {
            "shortlist": [row for row in offers if not row.get("existing")],
            "candidate": verdicts,
            "existing": existing,
            "front": list(_front_rows(instance, front, wording)),
        }
        features = [_feature(kind, row) for kind, rows in layers.items() for row in rows]
        files["sites.geojson"] = geojson_text(features)
        if routes := routes_geojson(decision.offers, wording.projection):
            files["routes.geojson"] = routes
    return files


def shortlist_table(instance: Instance, decision: Decision) -> tuple[list[str], list[Row]]:
    """Return the header and the rows of shortlist.csv."""
    wording, cheapest = Wording.of(instance), decision.cheapest

    def rows_of(offer: Offer) -> list[Row]:
        rows = _offer_rows(offer, cheapest, wording, instance.has_allocation)
        return [_with_nearby(instance, row) | _homes_column(instance, offer) for row in rows]

    return list(rows_of(Offer("", (), cheapest))[0]), [row for offer in decision.offers for row in rows_of(offer)]


def fallback_table(instance: Instance, fallbacks: list[Fallback]) -> tuple[list[str], list[Row]]:
    """Return the header and the rows of fallbacks.csv."""
    wording = Wording.of(instance)

    def row(facility: int, site: Site, transport: float, repulsion: float) -> Row:
        place = {"facility": facility + 1, "x": site.x, "y": site.y, **wording.lonlat(site.x, site.y)}
        return _known(place | {"transport": transport, "repulsion": repulsion, "site_name": site.name}, wording)

    rows = [
        row(each.facility, each.plan.new[each.facility].site, each.plan.transport, each.plan.repulsion)
        for each in fallbacks
    ]
    return list(row(0, describe(instance, 0, 0), 0, 0)), rows


def _homes_column(instance: Instance, offer: Offer) -> Row:
    is_counted = instance.context.mapped_land and isinstance(instance.travel, Roads)
    return {"homes_passed": offer.haulage and offer.haulage.homes_passed} if is_counted else {}


def _with_nearby(instance: Instance, row: Row) -> Row:
    """An existing facility's cells stay empty."""
    columns = nearby_columns(instance, row["x"], row["y"]) | access_columns(instance, row["x"], row["y"])
    return row | (dict.fromkeys(columns) if row.get("existing") else columns)


def _known(row: Row, wording: Wording) -> Row:
    return {column: value for column, value in row.items() if column in wording.columns or column not in _OPTIONAL}


def _site_columns(plan: Plan, facility: PlannedFacility, wording: Wording) -> Row:
    site = facility.site
    values: Row = {"x": site.x, "y": site.y, "transport": plan.transport, "repulsion": plan.repulsion}
    values |= wording.lonlat(site.x, site.y) | {"nearest_town": site.town, "town_distance": site.town_distance}
    return _known(values | {"site_name": facility.label}, wording)


def _service_columns(plan: Plan, facility: PlannedFacility, wording: Wording) -> Row:
    row = {
        "facility": facility.label,
        "existing": facility.existing,
        "towns_served": facility.towns,
        "demand_share": facility.share,
        "objections": facility.repulsion,
        "transport_saved": None if wording.today is None else max(wording.today - plan.transport, 0.0),
        "load": facility.load,
        "capacity": facility.capacity,
        "site_cost": facility.building_cost,
    }
    return _known(row | {f"{part}_cost": cost for part, cost in plan.cost_parts.items()}, wording)


def _offer_rows(offer: Offer, cheapest: Plan, wording: Wording, as_plans: bool) -> Iterator[Row]:
    plan = offer.plan
    for facility in plan.shown:
        row = {
            "site": offer.letter,
            "reason": reasons_in_files(offer.reasons),
            **_site_columns(plan, facility, wording),
        }
        row["extra_transport"] = plan.transport - cheapest.transport
        row["less_repulsion"] = cheapest.repulsion - plan.repulsion
        yield row | _service_columns(plan, facility, wording) if as_plans else row


def _verdict_rows(verdict: Verdict, wording: Wording, as_plans: bool) -> Iterator[Row]:
    plan, better = verdict.plan, verdict.better
    for place, (facility, rules) in enumerate(zip(plan.new, verdict.rules_broken, strict=True)):
        own = _site_columns(plan, facility, wording)
        theirs = _site_columns(better, better.new[place], wording) if better else dict.fromkeys(own)
        broken = rules + verdict.unserved
        row = {"name": verdict.name, "allowed": not broken, "forbidden_by": "; ".join(broken), **own}
        row |= {f"better_{key}": value for key, value in theirs.items()}
        yield row | _service_columns(plan, facility, wording) if as_plans else row


def _assignments(instance: Instance, decision: Decision) -> Iterator[list[Any]]:
    names, demands = instance.cities.names, instance.cities.demand.tolist()
    for offer in decision.offers:
        for city, place, amount, journey in zip(
            *(column.tolist() for column in allocation_of(instance, offer.plan.sites)), strict=True
        ):
            facility = offer.plan.facilities[place]
            yield [offer.letter, names[city], demands[city], facility.label, facility.existing, journey, amount]


def _stability_rows(stability: Stability) -> Iterator[list[Any]]:
    for scenario in stability.scenarios:
        for each in scenario.outcomes:
            values = [each.offer.plan.transport, each.repulsion, each.equally_quiet_transport, each.saving]
            yield [each.offer.letter, scenario.scale, *values, scenario.moved]


def _front_rows(instance: Instance, front: Front, wording: Wording) -> Iterator[Row]:
    """Each row has its site's capacity and cost, so that the file can serve as `problem.sites` again."""
    assert wording.projection
    points, facilities = front.sites.reshape(-1, 2), front.plans.shape[1]
    degrees, values = wording.projection.to_degrees(points).tolist(), front.values.tolist()
    capacities, costs = (column.tolist() for column in instance.possible_sites.capacities_and_costs(points))
    names = instance.possible_sites.names_of(points) or [""] * len(points)
    for index, (lon, lat) in enumerate(degrees):
        plan, facility = divmod(index, facilities)
        row = {"lon": lon, "lat": lat, "transport": values[plan][0], "repulsion": values[plan][1]}
        capacity = capacities[index] if math.isfinite(capacities[index]) else None
        row = _known(row | {"site_name": names[index], "capacity": capacity, "site_cost": costs[index]}, wording)
        yield row | {"plan": plan + 1, "facility": str(facility + 1)} if facilities > 1 else row


def _feature(kind: str, row: dict[str, Any]) -> str:
    properties = {"kind": kind} | {key: value for key, value in row.items() if key not in ("x", "y", "lon", "lat")}
    geometry = {"type": "Point", "coordinates": [row["lon"], row["lat"]]}
    return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}, ensure_ascii=False)
