"""Numbers and sites in words, the same on the terminal, in pictures and in pages."""

import math
from dataclasses import dataclass

import numpy as np

from semirep.analysis.decision.sites import Site
from semirep.analysis.decision.verdicts import Verdict
from semirep.inputs.maps.projection import Projection
from semirep.model.instance import Instance
from semirep.plural import count


@dataclass(frozen=True)
class Wording:
    """For places the units are kilometres and people; other instances have none."""

    projection: Projection | None
    total_weight: float
    decimals: int
    """Of a planar coordinate."""

    @classmethod
    def of(cls, instance: Instance) -> "Wording":
        projection = Projection.parse(instance.crs) if instance.crs else None
        decimals = max(5 - math.floor(math.log10(instance.region.envelope.length)), 0)
        return cls(projection, float(instance.cities.weight.sum()), decimals)

    @property
    def axes(self) -> tuple[str, str]:
        return ("km east of the map's centre", "km north of the map's centre") if self.projection else ("x", "y")

    @property
    def objectives(self) -> tuple[str, str]:
        if self.projection:
            return "transport (person-km)", "repulsion (people opposed)"
        return "transport (weight × distance)", "repulsion (weight opposed)"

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

    def transport(self, value: float) -> str:
        return f"{value:,.0f} person-km" if self.projection else f"{value:.6g}"

    def repulsion(self, value: float) -> str:
        if not self.projection:
            return f"{value:.4g}"
        return "under 1 person" if value < 1 else count(round(value), "person", "people")

    def whereabouts(self, site: Site) -> str:
        return f"{self.distance(site.town_distance)} {site.direction} of {site.town}"

    def against(self, site: Site, other: Site) -> str:
        """What a site costs and gains against another."""
        extra, change = site.transport - other.transport, site.repulsion - other.repulsion
        cost = f"{extra / other.transport:+.1%}" if other.transport > 0 else f"{extra:+.4g}"
        if not change or (self.projection and abs(change) < 1):
            return f"{cost} transport, as many opposed"
        amount, less = (f"{abs(change):,.0f}", "fewer") if self.projection else (f"{abs(change):.4g}", "less")
        return f"{cost} transport, {amount} {'more' if change > 0 else less} opposed"

    def permission(self, verdict: Verdict) -> str:
        return f"forbidden ({'; '.join(verdict.forbidden_by)})" if verdict.forbidden_by else "allowed"

    def comparison(self, verdict: Verdict) -> str:
        if verdict.better is None:
            return "no allowed site beats it on both"
        return f"beaten by the site {self.whereabouts(verdict.better)}: {self.against(verdict.better, verdict.site)}"
