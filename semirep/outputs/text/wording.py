"""Numbers and sites in words, the same on the terminal, in pictures and in pages."""

import math
from dataclasses import dataclass

import numpy as np

from semirep.analysis.decision.plans import Plan, PlannedFacility
from semirep.analysis.decision.shortlist import Reason, Reasons
from semirep.analysis.decision.sites import Site
from semirep.analysis.decision.verdicts import Verdict
from semirep.model.instance import Instance
from semirep.model.projection import Projection
from semirep.plural import count

# As they stand in the column `reason` of shortlist.csv.
_REASONS = {
    Reason.CHEAPEST: "cheapest",
    Reason.KNEE: "knee",
    Reason.LEAST_OPPOSED: "least opposed",
    Reason.BEST_OF_ANOTHER_AREA: "best of another area",
    Reason.IN_BETWEEN: "in between",
    Reason.CHEAPEST_UNDER_THE_CAP: "cheapest under the cap",
    Reason.LEAST_OPPOSED_UNDER_THE_CAP: "least opposed under the cap",
}


def reasons_in_files(reasons: Reasons) -> str:
    return ", ".join(_REASONS[reason] for reason in reasons)


def reasons_text(reasons: Reasons) -> str:
    """Return the same in the words that people read."""
    return (
        reasons_in_files(reasons)
        .replace("knee", "best compromise")
        .replace("under the cap", "within your limit")
        .replace("best of another area", "best in another area")
    )


def percent(share: float) -> str:
    """
    >>> percent(0.839), percent(0.0312), percent(0.0002), percent(0)
    ('84%', '3.1%', 'under 0.1%', '0%')
    """
    if 0 < share < 0.0005:
        return "under 0.1%"
    return f"{share:.1%}" if 0 < share < 0.095 else f"{share:,.0%}"


def rounded(value: float) -> str:
    """To three digits, which is more than the model can know.

    >>> [rounded(value) for value in (47_166_740, 999_700, 11_868, 637.4)]
    ['47.2 million', '1 million', '11,900', '637']
    """
    value = float(f"{value:.3g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if value >= size:
            return f"{value / size:,.6g} {word}"
    return f"{value:,.0f}"


def amount(value: float) -> str:
    """Write a load or a capacity in full.

    >>> amount(1_182_500.2), amount(12.3456)
    ('1,182,500', '12.35')
    """
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def _listed(names: list[str]) -> str:
    *others, last = names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} more"]
    return f"{', '.join(others)} and {last}" if others else last


@dataclass(frozen=True)
class Wording:
    """For places the units are kilometres and people; other instances have none."""

    projection: Projection | None
    decimals: int
    """Of a planar coordinate."""
    carries_people: bool
    """Whether each town that is served has its weight for its demand."""
    several: bool
    """Whether there are several new facilities. Someone near two of them objects twice."""
    today: float | None
    covers: str
    """What a proof covers, if that is not the whole map: " on the 36 listed sites"."""
    journey_unit: str = ""
    """The unit of the user's own matrix, if there is one."""
    is_listed: bool = False
    is_money: bool = False
    has_capacities: bool = False
    half_distance: float = math.nan
    """The usual distance at which half the people object. It is 0 or infinite for a curve that has none."""

    @classmethod
    def of(cls, instance: Instance) -> "Wording":
        projection = Projection.parse(instance.crs) if instance.crs else None
        decimals = max(5 - math.floor(math.log10(instance.region.envelope.length)), 0)
        covers, listed = "", instance.listed_sites
        if listed:
            covers = f" on the {count(len(listed.listed), 'listed site')}"
        elif instance.roads:
            step = f"{1000 * instance.roads.spacing:g} m" if projection else f"{instance.roads.spacing:g}"
            covers = f" on a grid of {step} beside the roads"
        weight, demand = instance.cities.weight, instance.cities.demand
        return cls(
            projection=projection,
            decimals=decimals,
            carries_people=bool(((demand == weight) | (demand == 0)).all()),
            several=instance.facilities > 1,
            today=instance.transport_today,
            covers=covers,
            half_distance=float(np.median(instance.residents.curve.distance_at(0.5))),
            journey_unit=listed.listed.unit if listed and listed.listed.matrix is not None else "",
            is_listed=bool(listed),
            is_money=bool(listed and listed.listed.haul_rate),
            has_capacities=bool(listed and listed.has_capacities),
        )

    @property
    def noun(self) -> str:
        return "plan" if self.several else "site"

    @property
    def transport_unit(self) -> str:
        return f"{'person' if self.carries_people else 'demand'}-{self.journey_unit or 'km'}"

    @property
    def cost_name(self) -> str:
        """What the first objective is called."""
        return "cost" if self.is_money else "transport"

    @property
    def objectives(self) -> tuple[str, str]:
        if self.is_money:
            first = "cost of building and hauling"
        elif self.projection or self.journey_unit:
            first = f"transport ({self.transport_unit})"
        else:
            first = f"transport ({'weight' if self.carries_people else 'demand'} × distance)"
        counted = "objections" if self.several else "people opposed"
        return first, f"repulsion ({counted if self.projection else 'weight opposed'})"

    def lonlat(self, x: float, y: float) -> dict[str, float]:
        if not self.projection:
            return {}
        return dict(zip(("lon", "lat"), self.projection.to_degrees(np.array([[x, y]]))[0].tolist(), strict=True))

    def position(self, x: float, y: float) -> str:
        if not (place := self.lonlat(x, y)):
            return f"x {x:.{self.decimals}f}, y {y:.{self.decimals}f}"
        lon, lat = place["lon"], place["lat"]
        return f"{abs(lat):.5f}°{'S' if lat < 0 else 'N'} {abs(lon):.5f}°{'W' if lon < 0 else 'E'}"

    def distance(self, value: float) -> str:
        return f"{value:,.1f} km" if self.projection else f"{value:.3g}"

    def length(self, value: float) -> str:
        """For a distance that the user set, whose digits all count."""
        return f"{float(f'{value:.4g}'):,g} km" if self.projection else f"{value:.4g}"

    def transport(self, value: float) -> str:
        amount = rounded(value) if self.projection and (value >= 100 or not self.is_money) else f"{value:.6g}"
        has_unit = (self.projection or self.journey_unit) and not self.is_money
        return f"{amount} {self.transport_unit}" if has_unit else amount

    def journey(self, value: float) -> str:
        return f"{value:,.1f} {self.journey_unit}" if self.journey_unit else self.distance(value)

    def cost_parts(self, plan: Plan) -> str:
        """Return building and hauling apart, or nothing if transport is not money."""
        parts = f"building {self.transport(plan.building_cost)}, hauling {self.transport(plan.hauling_cost)}"
        return parts if self.is_money else ""

    def repulsion(self, value: float) -> str:
        if not self.projection:
            return f"{value:.4g}"
        one, many = ("objection", "objections") if self.several else ("person", "people")
        return f"under 1 {one}" if value < 1 else f"{rounded(value)} {one if round(value) == 1 else many}"

    def bare_repulsion(self, value: float) -> str:
        """Return it without its unit."""
        return f"{value:.4g}" if not self.projection else "almost none" if value < 1 else rounded(value)

    def opposition(self, value: float) -> str:
        """Return the words that complete a sentence about a plan, such as "is opposed by 500 people"."""
        if not self.projection:
            return f"has a repulsion of {value:.4g}"
        return f"{'draws' if self.several else 'is opposed by'} {self.repulsion(value)}"

    def whereabouts(self, site: Site) -> str:
        if self.distance(site.town_distance) == self.distance(0):
            return f"in {site.town}"
        return f"{self.distance(site.town_distance)} {site.direction} of {site.town}"

    def places(self, plan: Plan) -> str:
        if all(names := [facility.site.name for facility in plan.new]):
            return _listed(names)
        if len(plan.new) == 1:
            return self.whereabouts(plan.new[0].site)
        return "near " + _listed([facility.site.town for facility in plan.new])

    def extra_transport(self, plan: Plan, other: Plan) -> str:
        extra = plan.transport - other.transport
        return f"{extra / other.transport:+.1%}" if other.transport > 0 else f"{extra:+.4g}"

    def against(self, plan: Plan, other: Plan) -> str:
        """What a plan costs and gains against another."""
        cost, change = self.extra_transport(plan, other), plan.repulsion - other.repulsion
        opposed = "objections" if self.several and self.projection else "opposed"
        if not change or (self.projection and abs(change) < 1):
            return f"{cost} {self.cost_name}, as many {opposed}"
        amount, less = (rounded(abs(change)), "fewer") if self.projection else (f"{abs(change):.4g}", "less")
        return f"{cost} {self.cost_name}, {amount} {'more' if change > 0 else less} {opposed}"

    def saving(self, plan: Plan) -> str:
        """Against the existing facilities alone; empty if there are none."""
        if self.today is None:
            return ""
        return f"saves {1 - plan.transport / self.today:.1%}" if plan.transport < self.today else "saves nothing"

    def facility_cells(self, facility: PlannedFacility) -> list[str]:
        """Its label, where it is, its towns, its share, its objections, and a remark."""
        remark = "existing" * facility.existing
        if facility.same_spot_as:
            remark = f"on the same spot as {facility.same_spot_as}"
        elif not facility.needed:
            remark = "hardly needed" if facility.towns else "serves nobody"
        share = f"{facility.share:.1%}"
        if self.has_capacities:
            limit = ", no limit" if facility.capacity is None else f" of {amount(facility.capacity)}"
            share = f"{amount(facility.load)}{limit} ({share})"
        return [
            facility.label,
            self.whereabouts(facility.site),
            count(facility.towns, "town") if self.projection else count(facility.towns, "city", "cities"),
            share,
            "not counted" if facility.existing else self.repulsion(facility.repulsion),
            remark,
        ]

    def summed_cells(self, label: str, facilities: list[PlannedFacility]) -> list[str]:
        """Return the same cells for several facilities together."""
        towns, repulsion = (sum(getattr(each, name) for each in facilities) for name in ("towns", "repulsion"))
        share = f"{sum(each.share for each in facilities):.1%}"
        if self.has_capacities:  # a town may then use several, and would count twice
            return [label, "", "", f"{amount(sum(each.load for each in facilities))} ({share})", "", ""]
        served = count(towns, "town") if self.projection else count(towns, "city", "cities")
        return [label, "", served, share, "" if facilities[0].existing else self.repulsion(repulsion), ""]

    @property
    def share_heading(self) -> str:
        return "load and capacity (share of demand)" if self.has_capacities else "share of demand"

    def fewer_would_do(self, cheapest: Plan, *, any_useful: bool) -> str:
        """Why some plans of the front are not offered, or none is."""
        if any_useful:
            if self.several:
                return "Plans in which some facility would serve hardly anyone are not offered: fewer would do."
            return "Sites where the new facility would serve hardly anyone are not offered: the existing would do."
        if not any(facility.towns for facility in cheapest.new):
            return "The existing facilities already serve everybody best: no new one would shorten any journey."
        needed, towns = (
            sum(facility.needed for facility in cheapest.new),
            sum(each.towns for each in cheapest.facilities),
        )
        if not self.several:
            return "At no good site would a new facility serve a fair share of the demand: the existing would do."
        reason = (
            f"There are more facilities than the {count(towns, 'town')} to serve. " if towns < len(cheapest.new) else ""
        )
        return (
            f"{reason}No good plan gives each of its {len(cheapest.new)} facilities a fair share of the demand, "
            f"so fewer would do: even the cheapest clearly needs only {needed}."
        )

    def border_warning(self, near: dict[str, float]) -> str:
        """For the facilities of one plan that are near the border, where no neighbours were given."""
        distance = min(near.values())
        where = "on the border" if distance < 0.05 else f"{self.distance(distance)} from the border"
        if self.several:
            where = f"{_listed(list(near))} {'are' if len(near) > 1 else 'is'} near the border"
            where = where if self.is_listed else f"site{'s' * (len(near) > 1)} {where}"
        return f"{where}, and nobody beyond it is counted"

    def web_map(self, x: float, y: float) -> str:
        """An address that shows a site; empty if it is not on the globe."""
        if not (place := self.lonlat(x, y)):
            return ""
        lat, lon = f"{place['lat']:.5f}", f"{place['lon']:.5f}"
        return f"https://www.openstreetmap.org/?mlat={lat}&mlon={lon}#map=14/{lat}/{lon}"

    def permission(self, verdict: Verdict) -> str:
        return f"forbidden ({'; '.join(verdict.forbidden_by)})" if verdict.forbidden_by else "allowed"

    def comparison(self, verdict: Verdict) -> str:
        is_site = len(verdict.plan.sites) == 1
        if verdict.plan.left_over:
            return "it is not compared with plans that serve everybody"
        if verdict.better is None:
            return (
                "no allowed site is both cheaper and less opposed"
                if is_site
                else "no plan that was found is both cheaper and less opposed"
            )
        rival = f"the {'site' if is_site else 'plan'} {self.places(verdict.better)}"
        return f"beaten by {rival}: {self.against(verdict.better, verdict.plan)}"
