"""How the lorries get to each site, in words and as columns: the access road, and the homes and places on the way."""

import math
from typing import Any, NamedTuple

from semirep.analysis.decision.decision import Offer
from semirep.analysis.decision.haulage import Haulage
from semirep.analysis.decision.plans import Plan
from semirep.model.instance import Instance
from semirep.outputs.text.figures import percent, rounded, some_named
from semirep.outputs.text.surroundings import facility_title, short_distance
from semirep.outputs.text.wording import Wording

NO_HEIGHTS = (
    "The terrain was not checked, so a site may lie far above or below its road. Add a GeoTIFF of heights as "
    "problem.heights: the Copernicus DEM and SRTM are free, for example from OpenTopography. "
    "If the land is flat, set problem.access_gradient=null."
)
# A number of homes is far more than another if it is this many times as large, and larger by this many.
_FAR_MORE_TIMES, _FAR_MORE_HOMES = 1.5, 20


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def access_table(instance: Instance, plans: list[tuple[str, Plan]], wording: Wording) -> Table | None:
    """Return a row for each new facility of the plans, or None without roads."""
    rows = [
        [
            facility_title(title, plan, facility),
            short_distance(road.length, wording),
            _rise(road.rise),
            "" if math.isnan(road.slope) else f"{road.slope:.0f}°",
            road.road_class.replace("_", " "),
        ]
        for title, plan in plans
        for facility in plan.new
        if (road := instance.access.road_to(facility.site.x, facility.site.y))
    ]
    return _without_empty_columns(
        ["Site", "Access road, with bends", "Height against the road", "Slope of the ground", "Road that it joins"],
        rows,
    )


def _rise(metres: float) -> str:
    if math.isnan(metres):
        return "not known"
    return f"{abs(metres):,.0f} m {'above' if metres > 0 else 'below'}" if round(metres) else "level"


def routes_table(offers: list[Offer], wording: Wording) -> Table | None:
    rows = [
        [offer.letter, "" if own.homes_passed is None else rounded(own.homes_passed), ", ".join(_places(own)) or "none"]
        for offer in offers
        if (own := offer.haulage)
    ]
    return _without_empty_columns([wording.noun.capitalize(), "Homes passed", "Busiest places on the routes"], rows)


def _without_empty_columns(header: list[str], rows: list[list[str]]) -> Table | None:
    kept = [column for column in range(len(header)) if any(row[column] for row in rows)]
    return (
        Table([header[column] for column in kept], [[row[column] for column in kept] for row in rows]) if rows else None
    )


def _places(haulage: Haulage, unit: str = "") -> list[str]:
    """The `unit` follows only the first share."""
    return [f"{name} ({percent(share)}{unit * (rank == 0)})" for rank, (name, share) in enumerate(haulage.places)]


def on_the_way(haulage: Haulage | None, title: str) -> str:
    """Return a sentence on one plan's routes, or nothing."""
    facts = []
    if haulage and haulage.homes_passed is not None:
        facts.append(f"a load passes {_homes(haulage.homes_passed)} on average")
    if haulage and haulage.places:
        facts.append(f"the busiest places on the routes are {some_named(_places(haulage, ' of all loads')[:3])}")
    return f"With {title}, {', and '.join(facts)}." if facts else ""


def _homes(number: float) -> str:
    return f"{rounded(number)} home{'s' * (rounded(number) != '1')}"


def quieter_but_past_more_homes(offers: list[Offer], wording: Wording) -> str:
    """Return a sentence if some offer's lorries pass far more homes than a cheaper, and so noisier, offer's."""
    passed = [(offer.letter, offer.haulage.homes_passed) for offer in offers if offer.haulage]
    known = [(letter, homes) for letter, homes in passed if homes is not None]
    for place in sorted(range(len(known)), key=lambda each: known[each][1]):
        letter, fewest = known[place]
        far_more = max(_FAR_MORE_TIMES * fewest, fewest + _FAR_MORE_HOMES)
        if worse := [(other, homes) for other, homes in known[place + 1 :] if homes >= far_more]:
            one = len(worse) == 1
            return (
                f"{some_named([other for other, _ in worse])} {'is' if one else 'are'} {wording.second.less} than "
                f"{letter}, but {'its' if one else 'their'} lorries pass far more homes: {'' if one else 'up to '}"
                f"{rounded(max(homes for _, homes in worse))} for an average load, against {rounded(fewest)}."
            )
    return ""


def access_faults(instance: Instance, plan: Plan) -> str:
    """Return why the access roads of a user's own sites cannot be built. It is empty if they can."""
    parts = []
    for facility, can_be_built in zip(plan.new, instance.access.can_be_built(plan.sites), strict=True):
        if not can_be_built and (road := instance.access.road_to(facility.site.x, facility.site.y)):
            which = f"facility {facility.label} " if len(plan.new) > 1 else ""
            parts.append(f"{which}may be out of a lorry's reach: {', and '.join(road.faults)}")
    return "; ".join(parts)


def access_columns(instance: Instance, x: float, y: float) -> dict[str, Any]:
    """Return those that the data allow, for the files of sites."""
    if not (wanted := instance.access.columns) or not (road := instance.access.road_to(x, y)):
        return {}
    numbers = {"access_rise": road.rise, "slope": road.slope}
    columns = {name: None if math.isnan(value) else value for name, value in numbers.items()}
    return {
        name: value for name, value in (columns | {"access_warning": "; ".join(road.faults)}).items() if name in wanted
    }
