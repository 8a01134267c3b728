"""An instance's values and sites in words with their units, the same on the terminal, in pictures and in pages."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from semirep.analysis.decision.plans import Plan
from semirep.analysis.decision.sites import Site
from semirep.model.instance import Instance
from semirep.model.objectives import Objective, first_objective, journey_unit
from semirep.model.projection import Projection
from semirep.notices import doubts_in
from semirep.outputs.text.figures import rounded, some_named
from semirep.outputs.text.impact_words import ImpactWords, impact_words


@dataclass(frozen=True)
class Wording:
    """For places the units are kilometres and people; other instances have none."""

    projection: Projection | None
    decimals: int
    """Of a planar coordinate."""
    first: Objective
    second: ImpactWords
    several: bool
    """Whether there are several new facilities. Someone near two of them objects twice."""
    today: float | None
    covers: str
    """What a proof covers, if that is not the whole map: " on the 36 listed sites"."""
    travel_unit: str
    columns: set[str]
    """The columns of the files that only some kinds of sites have."""
    half_distance: float = math.nan
    """The usual distance at which half the people object. It is 0 or infinite for a curve that has none."""
    doubts: int = 0
    """How many doubts the checks raised about what was read."""

    @classmethod
    def of(cls, instance: Instance) -> "Wording":
        projection = Projection.parse(instance.crs) if instance.crs else None
        decimals = max(5 - math.floor(math.log10(instance.region.envelope.length)), 0)
        scope = instance.possible_sites.scope(lambda step: f"{1000 * step:g} m" if projection else f"{step:g}")
        return cls(
            projection=projection,
            decimals=decimals,
            first=first_objective(instance, partial(_length, projection)),
            second=impact_words(instance, partial(_length, projection)),
            several=instance.facilities > 1,
            today=instance.transport_today,
            covers=f" {scope}" if scope else "",
            half_distance=float(np.median(instance.residents.curve.distance_at(0.5))),
            travel_unit=journey_unit(instance),
            columns=instance.possible_sites.columns,
            doubts=len(doubts_in(instance.notes)),
        )

    @property
    def noun(self) -> str:
        return "plan" if self.several else "site"

    @property
    def objectives(self) -> tuple[str, str]:
        return self.first.title, self.second.objective.title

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
        return _length(self.projection, value)

    def transport(self, value: float) -> str:
        amount = rounded(value) if self.projection and (value >= 100 or self.first.unit) else f"{value:.6g}"
        return f"{amount} {self.first.unit}".strip()

    def journey(self, value: float) -> str:
        return f"{value:,.1f} {self.travel_unit}" if self.travel_unit else f"{value:.3g}"

    def cost_parts(self, plan: Plan) -> str:
        """Return the parts of the first objective, such as building and hauling. Most objectives have none."""
        return ", ".join(f"{part} {self.transport(plan.cost_parts[part])}" for part in self.first.parts)

    def whereabouts(self, site: Site) -> str:
        if self.distance(site.town_distance) == self.distance(0):
            return f"in {site.town}"
        return f"{self.distance(site.town_distance)} {site.direction} of {site.town}"

    def places(self, plan: Plan, *, before_names: str = "", as_coordinates: bool = False) -> str:
        if all(names := [facility.site.name for facility in plan.new]):
            return before_names + some_named(names)
        if len(plan.new) == 1:
            return self.position(*plan.sites[0]) if as_coordinates else self.whereabouts(plan.new[0].site)
        return "near " + some_named([facility.site.town for facility in plan.new])

    def extra_transport(self, plan: Plan, other: Plan) -> str:
        extra = plan.transport - other.transport
        return f"{extra / other.transport:+.1%}" if other.transport > 0 else f"{extra:+.4g}"

    def against(self, plan: Plan, other: Plan) -> str:
        """What a plan costs and gains against another."""
        change = self.second.change(plan.repulsion - other.repulsion)
        return f"{self.extra_transport(plan, other)} {self.first.name}, {change}"

    def saving(self, plan: Plan) -> str:
        """Against the existing facilities alone; empty if there are none."""
        if self.today is None:
            return ""
        return f"saves {1 - plan.transport / self.today:.1%}" if plan.transport < self.today else "saves nothing"

    def web_map(self, x: float, y: float) -> str:
        """An address that shows a site; empty if it is not on the globe."""
        if not (place := self.lonlat(x, y)):
            return ""
        lat, lon = f"{place['lat']:.5f}", f"{place['lon']:.5f}"
        return f"https://www.openstreetmap.org/?mlat={lat}&mlon={lon}#map=14/{lat}/{lon}"


def _length(projection: Projection | None, value: float) -> str:
    """Write a distance that the user set, whose digits all count."""
    return f"{float(f'{value:.4g}'):,g} km" if projection else f"{value:.4g}"
