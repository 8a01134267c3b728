"""Sites all over the allowed land, at which a plan's site can be tried."""

from functools import cached_property

import numpy as np

from semirep.jit import Floats
from semirep.model.evaluation import X
from semirep.model.front import Front, ranges
from semirep.model.instance import Instance
from semirep.model.moves import values_beside
from semirep.model.sites.lattice import FINEST_USUAL_KM, USUAL_SITES, lattice_over, spacing_for
from semirep.model.sites.possible import SiteSet
from semirep.solvers.exact.feasible_sites import allowed_near
from semirep.solvers.exact.plans.corners import corners_of, pieces_without

# On the open map, the survey takes about this many distances for all facilities, but has at least this many points.
_DISTANCES, _FEWEST_POINTS = 2e8, 20_000
# A finer look around one point has this many points on each side.
_CLOSE_UP = 11


class LandSurvey:
    """It has the possible sites of a list or a lattice. On the open map it has a lattice of its own."""

    def __init__(self, instance: Instance, front: Front) -> None:
        self.instance, self.front = instance, front
        self.weights = 1 / ranges(front.values)
        """They scale each objective by its range on the front."""
        sites = instance.possible_sites
        self._is_open_map = not isinstance(sites, SiteSet)
        if isinstance(sites, SiteSet):
            self.spacing, self.points = sites.spacing, sites.index.sites
            self.cells = self.points if self.spacing else self.points[:0]
            """The first of the points, which lie on the lattice. A list has none."""
            return
        wanted = np.clip(_DISTANCES / (instance.arrays.effort * instance.facilities), _FEWEST_POINTS, USUAL_SITES)
        wanted = _FEWEST_POINTS if instance.constraints else wanted  # the user's own code is slow
        self.spacing = spacing_for(instance.land, wanted, FINEST_USUAL_KM if instance.crs else 0)
        self.cells = self._allowed(lattice_over(instance.map, self.spacing)[1])
        known = front.thinned(200).sites.reshape(-1, 2)
        # The lattice may miss specks of land. Each of those is a piece of the polygon, or has a corner.
        specks = np.vstack([corners_of(instance.map.zones), pieces_without(instance.land, known), known])
        self.points = np.vstack([self.cells, self._allowed(allowed_near(instance.arrays, specks)[:, X:])])

    def _allowed(self, points: Floats) -> Floats:
        allowed: Floats = points[self.instance.map.allows(points)]
        return allowed

    def values_beside(self, kept: Floats, points: Floats | None = None) -> Floats:
        """Return the values of the plan that has the kept sites and each point. By default those are the survey's."""
        if points is None and not len(kept):
            return self._values_alone
        return values_beside(self.instance, kept, self.points if points is None else points, self.weights)

    @cached_property
    def _values_alone(self) -> Floats:
        return self.values_beside(np.empty((0, 2)), self.points)

    def close_to(self, point: Floats) -> Floats:
        """Return the point, and on the open map also the allowed points of a finer lattice around it."""
        if not self._is_open_map:
            return point[None]
        steps = np.linspace(-self.spacing, self.spacing, _CLOSE_UP)
        return np.vstack([point, self._allowed(point + np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2))])
