"""One location problem, checked once when it is made."""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from semirep import limits
from semirep.errors import SemirepError, brief, check_number, first_line
from semirep.jit import Flags, Floats, Ints
from semirep.model.cities import Cities
from semirep.model.city_arrays import NO_CEILING, city_arrays
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION, InstanceArrays, X, evaluate_rows, rows_at
from semirep.model.norms import Norm
from semirep.model.objectives import measure_cities, open_site
from semirep.model.service import service_of
from semirep.model.zone_index import index_zones

Constraint = Callable[[float, float], float]
# An existing facility beyond both is a slip in its coordinates: diagonals of the map, and for places kilometres.
_FARTHEST_DIAGONALS, _FARTHEST_KM = 2, 100


@dataclass(frozen=True)
class Disc:
    """A protected disc. It is Euclidean whatever the norm."""

    x: float
    y: float
    radius: float
    name: str = ""

    def __post_init__(self) -> None:
        for name, low in (("x", -limits.MAGNITUDE), ("y", -limits.MAGNITUDE), ("radius", 0)):
            check_number(f"a protected disc's {name}", getattr(self, name), low, limits.MAGNITUDE)


@dataclass(frozen=True)
class Area:
    """A protected Shapely polygon or multipolygon."""

    geometry: shapely.Geometry
    name: str = ""

    def __post_init__(self) -> None:
        _check_polygon(self.geometry, f"protected area {self.name}".strip())


@dataclass(frozen=True)
class Facility:
    """A facility that is there already. It may stand anywhere near the map, and meets no new objections."""

    x: float
    y: float
    name: str = ""

    def __post_init__(self) -> None:
        for name in ("x", "y"):
            check_number(f"an existing facility's {name}", getattr(self, name), -limits.MAGNITUDE, limits.MAGNITUDE)


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """Cities in a region, with the land that is protected. Coordinates are planar."""

    cities: Cities
    region: shapely.Geometry
    protected: Sequence[Disc | Area] = ()
    norm: Norm = field(default_factory=Norm)
    name: str = "instance"
    crs: str | None = None
    """For places, the projection whose kilometres the coordinates are in."""
    constraints: Mapping[str, Constraint] = field(default_factory=dict)
    """Named functions g(x, y); a site is allowed only where each is at most 0."""
    facilities: int = 1
    """How many to place."""
    existing: Sequence[Facility] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "protected", tuple(self.protected))
        _check_polygon(self.region, "the region")
        if not all(isinstance(zone, Disc | Area) for zone in self.protected):
            raise SemirepError("each protected zone must be a Disc or an Area")
        vertices = int(shapely.get_num_coordinates([self.region, *self.areas]).sum())
        check_number("the number of polygon vertices", vertices, high=limits.VERTICES)
        check_facilities(self.facilities)
        object.__setattr__(self, "facilities", int(self.facilities))
        object.__setattr__(self, "existing", tuple(self.existing))
        self._check_existing()

    def _check_existing(self) -> None:
        if not all(isinstance(facility, Facility) for facility in self.existing):
            raise SemirepError("each existing facility must be a Facility")
        check_number("the number of existing facilities", len(self.existing), high=limits.EXISTING)
        if not self.existing:
            return
        points = np.vstack([np.reshape(self.region.bounds, (2, 2)), self.city_discs[:, :2]])
        lower, upper = points.min(axis=0), points.max(axis=0)
        farthest = max(_FARTHEST_DIAGONALS * math.dist(lower, upper), _FARTHEST_KM if self.crs else 0)
        for name, site in zip(self.existing_names, self.existing_sites, strict=True):
            if (away := math.dist(site, np.clip(site, lower, upper))) > farthest:
                distance = f"{away:,.0f} km" if self.crs else f"{away:.3g}"
                raise SemirepError(
                    f"the existing facility {brief(name)} lies {distance} off the map: check its coordinates"
                )

    @property
    def existing_sites(self) -> Floats:
        return np.array([(facility.x, facility.y) for facility in self.existing], dtype=float).reshape(-1, 2)

    @property
    def existing_names(self) -> list[str]:
        return [facility.name or f"existing {number}" for number, facility in enumerate(self.existing, 1)]

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top of the region, and of the existing facilities that some city uses."""
        used = np.unique(self.nearest_existing[self.cities.demand > 0]) if self.existing else np.empty(0, int)
        points = np.vstack([np.reshape(self.region.bounds, (2, 2)), self.existing_sites[used]])
        (left, bottom), (right, top) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
        return left, bottom, right, top

    @property
    def shares_demand(self) -> bool:
        """Whether there is more than one facility, new or existing, for the cities to choose from."""
        return self.facilities + len(self.existing) > 1

    @property
    def areas(self) -> list[shapely.Geometry]:
        return [zone.geometry for zone in self.protected if isinstance(zone, Area)]

    @property
    def protected_discs(self) -> Floats:
        discs = [(zone.x, zone.y, zone.radius) for zone in self.protected if isinstance(zone, Disc)]
        return np.array(discs, dtype=float).reshape(-1, 3)

    @property
    def city_discs(self) -> Floats:
        return np.column_stack([self.cities.x, self.cities.y, self.cities.radius])

    @cached_property
    def land(self) -> shapely.Geometry:
        """The region less the protected polygons."""
        return self.region.difference(shapely.union_all(self.areas)) if self.areas else self.region

    @cached_property
    def arrays(self) -> InstanceArrays:
        """The instance as the kernels read it."""
        if self.land.is_empty:
            raise SemirepError(f"{self.name} has no feasible site: protected areas cover the whole region")
        cities = self.cities
        given = (cities.x, cities.y, cities.weight, cities.alpha, cities.beta, cities.demand)
        columns = city_arrays((*given, np.full(len(cities), NO_CEILING)), self.norm.packed)
        for x, y in self.existing_sites.tolist():
            open_site(columns, columns.ceiling, x, y, columns.ceiling)
        zones = index_zones(self.land, np.vstack([self.city_discs, self.protected_discs]))
        left, bottom, right, top = self.land.bounds
        return InstanceArrays(columns, zones, (left, bottom), (right, top))

    @property
    def landscape(self) -> InstanceArrays:
        """Another name for `arrays`."""
        return self.arrays

    @cached_property
    def nearest_existing(self) -> Ints:
        """For each city, the index of its nearest existing facility; −1 if there is none."""
        cities = self.arrays.cities
        unserved = cities._replace(ceiling=np.full(len(cities.x), NO_CEILING))
        return service_of(unserved, self.existing_sites).nearest[: len(self.cities)]

    def with_facilities(self, facilities: int) -> "Instance":
        """The same map with another number of facilities to place."""
        twin = copy.copy(self)  # keeps the index, if it is built
        check_facilities(facilities)
        object.__setattr__(twin, "facilities", int(facilities))
        return twin

    @property
    def transport_today(self) -> float | None:
        """With the existing facilities alone; None if there are none."""
        cities = self.arrays.cities
        return float(cities.demand @ cities.ceiling) if self.existing else None

    def evaluate(self, sites: ArrayLike) -> Floats:
        """Transport and repulsion, a row for each plan.

        `sites` is one plan or several, in the shape of `Front.plans` or of `Front.sites`.
        """
        plans = _checked_plans(sites, self.facilities)
        return self.scored(plans, plans.shape[1])[:, TRANSPORT : REPULSION + 1]

    def allows(self, sites: ArrayLike) -> Flags:
        """For rows (x, y), whether each site is feasible; for plans, whether all of a plan's sites are."""
        plans = _checked_plans(sites, 1 if np.shape(sites)[-1:] == (2,) else self.facilities)
        allowed: Flags = self.scored(plans, plans.shape[1])[:, VIOLATION] == 0
        return allowed

    def scored(self, sites: ArrayLike, facilities: int | None = None) -> Floats:
        """Plans of so many sites as the rows of `evaluation`, the analytic constraints counted in their violation."""
        rows = rows_at(sites, facilities or self.facilities)
        evaluate_rows(self.arrays, rows)
        for name in self.constraints:
            excesses = [self.excess(name, x, y) for x, y in rows[:, X:].reshape(-1, 2).tolist()]
            rows[:, VIOLATION] += np.reshape(excesses, (-1, facilities or self.facilities)).sum(axis=1)
        return rows

    def excess(self, constraint: str, x: float, y: float) -> float:
        """By how much a site breaks an analytic constraint."""
        try:
            value = self.constraints[constraint](x, y)
            if isinstance(value, bool | np.bool_) or np.isnan(value := float(value)):
                raise ValueError(f"it returned {value}, not a number that is at most 0 where sites are allowed")
        except Exception as error:
            raise SemirepError(f"constraint {constraint} failed at ({x:g}, {y:g}): {first_line(error)}") from error
        return min(max(value, 0.0), limits.MAGNITUDE)

    def seen_from(self, x: float, y: float) -> tuple[Floats, Floats]:
        """Each city's distance from a site, and how much of its weight objects to it."""
        distances, shares = np.empty((2, len(self.cities)))
        measure_cities(self.arrays.cities, float(x), float(y), distances, shares)
        return distances, shares * self.cities.weight


def check_facilities(facilities: object) -> None:
    check_number("problem.facilities", facilities, 1, limits.FACILITIES, whole=True)


def _checked_plans(sites: ArrayLike, facilities: int) -> Floats:
    """In the shape (plans, sites, 2). Given in that shape, a plan may have any number of sites."""
    points = np.asarray(sites, dtype=float)
    if np.isfinite(points).all():
        if points.ndim == 3 and points.shape[1] > 0 and points.shape[2] == 2:
            return points
        flat = points.ndim in (1, 2) and points.shape[-1] == 2 * facilities
        if flat or points.shape == (facilities, 2) or not points.size:
            return points.reshape(-1, facilities, 2)
    each = f", {facilities} for each plan" if facilities > 1 else ""
    raise SemirepError(f"sites must be pairs of finite coordinates (x, y){each}")


def _check_polygon(geometry: object, what: str) -> None:
    if not isinstance(geometry, shapely.Polygon | shapely.MultiPolygon) or geometry.is_empty:
        raise SemirepError(f"{what} must be a Polygon or a MultiPolygon, and not an empty one")
    if not np.abs(geometry.bounds).max() <= limits.MAGNITUDE:
        raise SemirepError(f"{what} must have coordinates within ±{limits.MAGNITUDE:g}")
    if not geometry.is_valid:
        raise SemirepError(f"{what} is not a valid polygon: {shapely.is_valid_reason(geometry)}")
    if geometry.area < limits.MAGNITUDE**-2:
        raise SemirepError(f"{what} is too small to compute with: its area is {geometry.area:g}")
