"""What the two objectives are called and measured in. Outputs print this, and need not ask how they came about."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from semirep.model.travel import Length

if TYPE_CHECKING:
    from semirep.model.instance import Instance


@dataclass(frozen=True)
class Objective:
    name: str
    unit: str
    """It is empty if a value is written without one."""
    title: str
    """The label of an axis."""
    definition: str
    """One sentence for a reader of the shortlist."""
    assumption: str
    """How it is computed, for the report's list of assumptions."""
    more: str = "has {} more"
    """The words for a plan that has more of it, as in "needs {} more transport"."""
    parts: tuple[str, ...] = ()
    """The names of the parts that add up to it, if they are shown."""


def journey_unit(instance: "Instance") -> str:
    return instance.travel.unit or ("km" if instance.crs else "")


def longest_allowed(instance: "Instance") -> str:
    """Return the limit on a journey with its unit, or nothing if there is none."""
    longest = instance.sites and instance.sites.max_journey
    return f"{longest:g} {journey_unit(instance)}".rstrip() if longest else ""


def first_objective(instance: "Instance", length: Length) -> Objective:
    """Return the description of transport, or of the cost if the instance has a haul rate."""
    weight, demand = instance.cities.weight, instance.cities.demand
    if ((demand == weight) | (demand == 0)).all():
        load, unitless, carried = "person", "weight", "the journeys of all people"
    else:
        load, unitless, carried = "demand", "demand", "each town's demand times its journey"
    unit = f"{load}-{journey_unit(instance)}" if journey_unit(instance) else ""
    destination = "the nearest facility, new or existing" if instance.shares_demand else "the site"
    assumption = f"Transport is the sum of {carried} to {destination}."
    if instance.problem and instance.problem.has_capacities:
        assumption = (
            "Transport is the sum of each amount sent times its journey. Towns send their demand in the cheapest way "
            "that overloads no facility, so a town may use several, or one that is not its nearest."
        )
    if longest := longest_allowed(instance):
        assumption += f" No town travels more than {longest}."
    title, definition = f"transport ({unit or f'{unitless} × distance'})", f"Transport adds up {carried}."
    transport = Objective("transport", unit, title, definition, assumption, more="needs {} more transport")
    if not instance.haul_rate:
        return transport
    per = (
        f"times its journey in {instance.travel.unit}"
        if instance.travel.unit
        else f"for each {length(1)} of its journey"
    )
    return Objective(
        name="cost",
        unit="",
        title="cost of building and hauling",
        definition="Cost is that of building the new facilities, plus that of hauling the demand to them.",
        assumption=f"{assumption} The cost is that of building on the chosen sites, plus hauling: each unit of "
        f"demand costs {instance.haul_rate:g} {per}.",
        more="costs {} more",
        parts=("building", "hauling"),
    )
