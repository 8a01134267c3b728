"""The figures of a plain plan as a reader should see them. It shares no code with semirep."""

import math

import numpy as np

from tests.outputs.values.plain import distances


def three_digits(value):
    assert value < 999_500, "millions are written in words"
    return f"{round(value, 2 - math.floor(math.log10(value))):,.0f}"


def percent(share):
    if share == 0 or share >= 0.095:
        return f"{100 * share:.0f}%"
    return f"{100 * share:.1f}%" if share >= 0.0005 else "under 0.1%"


def counted(number, thing):
    return f"{number} {thing}{'' if number == 1 else 's'}"


def transport(model, value):
    return three_digits(value) + ("" if model.haul_rate else " demand-km")


def cost_name(model):
    return "cost" if model.haul_rate else "transport"


def cost_parts(plan):
    return f"building {three_digits(plan.building)}, hauling {three_digits(plan.hauling)}"


def repulsion(model, value):
    one, many = ("objection", "objections") if model.facilities > 1 else ("person", "people")
    return f"under 1 {one}" if value < 1 else f"{three_digits(value)} {one if value < 1.5 else many}"


def journey(model, value):
    return f"{value:.1f} {'km' if model.matrix is None else 'min'}"


def longest_journey(plan):
    length, town = plan.longest_journey()
    return f"{journey(plan.model, length)}, from {town.name}"


def position(model, point):
    lon, lat = model.degrees(point)
    return f"{lat:.5f}°N {-lon:.5f}°W"


def whereabouts(model, point):
    town, away = model.nearest_town(point)
    east, north = point - model.points([town])[0]
    bearing = (90 - math.degrees(math.atan2(north, east)) + 22.5) % 360
    return f"{away:.1f} km {'N NE E SE S SW W NW'.split()[int(bearing // 45)]} of {town.name}"


def where(plan):
    model = plan.model
    if model.sites:
        return " and ".join(place.name for place in plan.places[: plan.count])
    if plan.count == 1:
        return whereabouts(model, plan.sites[0])
    *others, last = [model.nearest_town(site)[0].name for site in plan.sites]
    return f"near {', '.join(others)} and {last}"


def extra_transport(plan, other):
    return f"{100 * (plan.transport - other.transport) / other.transport:+.1f}%"


def against(plan, other):
    more = plan.repulsion - other.repulsion
    change = "as many" if abs(more) < 1 else f"{three_digits(abs(more))} {'more' if more > 0 else 'fewer'}"
    opposed = "objections" if plan.model.facilities > 1 else "opposed"
    return f"{extra_transport(plan, other)} {cost_name(plan.model)}, {change} {opposed}"


def saving(plan):
    if (today := plan.model.today) is None:
        return ""
    saved = (today - plan.transport) / today
    return f"saves {100 * saved:.1f}%" if saved > 1e-12 else "saves nothing"


def affected_towns(plan):
    """The five that object most: each one's name, distance, objections, share of them, and share of the demand."""
    model, objections = plan.model, plan.objections_by_town()
    away = distances(plan.sites, model.town_points).min(axis=0)
    return [
        [
            model.towns[town].name,
            f"{away[town]:.1f} km",
            repulsion(model, objections[town]),
            percent(objections[town] / plan.repulsion),
            percent(model.towns[town].demand / model.demand.sum()) if model.towns[town].demand else "not served",
        ]
        for town in np.argsort(-objections)[:5]
    ]


def facility_cells(plan, facility):
    """Where it is, its towns, its share of the demand, its objections, and a remark."""
    model, place, load = plan.model, plan.places[facility], plan.loads[facility]
    share = f"{100 * load / model.demand.sum():.1f}%"
    if model.has_capacities:
        share = f"{load:,.0f}{f' of {place.capacity:,}' if place.capacity else ', no limit'} ({share})"
    cells = [whereabouts(model, plan.points[facility]), counted(plan.towns_served[facility], "town"), share]
    if facility >= plan.count:
        return [*cells, "not counted", "existing"]
    remark = "" if plan.needs(facility) else "hardly needed" if load else "serves nobody"
    if other := plan.on_the_spot_of(facility):
        remark = f"on the same spot as {other}"
    return [*cells, repulsion(model, plan.objections[facility]), remark]


def comparison(plan, better):
    """What is said of a proposal, and of the plan that beats it if there is one."""
    if better:
        return f"beaten by the {'site' if plan.count == 1 else 'plan'} {where(better)}: {against(better, plan)}"
    return f"no {'allowed site' if plan.count == 1 else 'plan that was found'} is both cheaper and less opposed"
