"""What is near each shortlisted or proposed site, in words and as columns."""

from dataclasses import dataclass
from typing import Any

from semirep.analysis.decision.plans import Plan, PlannedFacility
from semirep.analysis.decision.surroundings import Surroundings, surroundings_of
from semirep.model.instance import Instance
from semirep.outputs.text.figures import rounded
from semirep.outputs.text.wording import Wording
from semirep.overrides import override


@dataclass(frozen=True)
class NearbyTable:
    """It has a row for each new facility of some plans. The first cell names the facility."""

    header: list[str]
    rows: list[list[str]]

    @classmethod
    def of(cls, instance: Instance, plans: list[tuple[str, Plan]], wording: Wording) -> "NearbyTable | None":
        rows, header = [], []
        for title, plan in plans:
            for facility in plan.new:
                near = surroundings_of(instance, facility.site.x, facility.site.y)
                header = [f"people within {km:g} km" for km in near.people] + [
                    f"nearest {each}" for each in near.distances
                ]
                cells = [
                    *map(rounded, near.people.values()),
                    *(short_distance(each, wording) for each in near.distances.values()),
                ]
                rows.append([facility_title(title, plan, facility), *cells])
        return cls(header, rows) if header else None


def facility_title(title: str, plan: Plan, facility: PlannedFacility) -> str:
    return f"{title}, facility {facility.label}" if len(plan.new) > 1 else title


def short_distance(value: float | None, wording: Wording) -> str:
    if value is None:
        return "none nearby"
    return f"{round(1000 * value, -1):,.0f} m" if wording.projection and value < 0.995 else wording.distance(value)


def nearby_columns(instance: Instance, x: float, y: float) -> dict[str, Any]:
    """Return those that the data allow, for the files of sites."""
    near = surroundings_of(instance, x, y)
    columns: dict[str, Any] = {f"people_within_{km:g}km": people for km, people in near.people.items()}
    columns |= {f"{thing}_distance": distance for thing, distance in near.distances.items()}
    return columns if near.would_break is None else columns | {"would_break": "; ".join(_broken(near))}


def rules_broken(instance: Instance, plan: Plan) -> str:
    """Return the rules of an extract that were not applied, and that a plan's sites break. It is empty if none."""
    land, parts = instance.context.mapped_land, []
    for facility in plan.new if land and not land.is_applied else ():
        if broken := _broken(surroundings_of(instance, facility.site.x, facility.site.y)):
            parts.append((f"facility {facility.label} " if len(plan.new) > 1 else "") + "lies " + " and ".join(broken))
    return "; ".join(parts)


def _broken(near: Surroundings) -> list[str]:
    return [
        f"{1000 * distance:,.0f} m from {rule.thing} (setback {1000 * (rule.setback_km or 0):,.0f} m)"
        if distance
        else rule.inside
        for rule, distance in near.would_break or []
    ]


def how_to_apply_the_rules(instance: Instance) -> str:
    """Return the advice for an extract that was given only for its roads, or nothing."""
    land = instance.context.mapped_land
    if land is None or land.is_applied:
        return ""
    setting = override("problem.osm", land.path) + " problem.region=none" * (not land.has_given_region)
    return (
        "The extract was read only for its roads, so sites may lie near homes, water or airports. "
        f"To keep them away from those, add {setting}"
    )
