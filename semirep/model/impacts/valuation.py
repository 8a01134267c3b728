"""An impact applied to the sites of a finite problem."""

from typing import TYPE_CHECKING

from semirep.jit import Floats

if TYPE_CHECKING:
    from semirep.model.instance import Instance


class Valuation:
    """The impact of each possible site, which is computed once; and a way to value any other point alike."""

    def __init__(self, instance: "Instance", sites: Floats) -> None:
        self._instance, self._impact = instance, instance.site_impact
        self.sites = sites
        self.scores = self._impact.at(sites, instance)
        """What the impact gave for each site, before a merit is turned into a shortfall."""
        self._best = float(self.scores.max()) if self._impact.is_higher_better else None
        self.of_sites = self._as_impact(self.scores)
        self.least = 0.0 if self._impact.counts_objections else float(self.of_sites.min())
        """No possible site has a smaller impact."""

    def at(self, points: Floats) -> Floats:
        return self._as_impact(self._impact.at(points, self._instance))

    def _as_impact(self, scores: Floats) -> Floats:
        return scores if self._best is None else self._best - scores
