"""One location problem, checked once when it is made."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from semirep import limits
from semirep.errors import SemirepError, brief, check_number, first_line
from semirep.jit import Flags, Floats
from semirep.model.city_arrays import city_arrays
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION, InstanceArrays, X, evaluate_rows, rows_at
from semirep.model.norms import Norm
from semirep.model.objectives import measure_cities
from semirep.model.zone_index import index_zones

Constraint = Callable[[float, float], float]
CITY_COLUMNS = ("x", "y", "weight", "alpha", "beta", "radius")
# β times the distance over which the share opposed falls from 90 % to 10 %.
BETA_TIMES_FADE = 2 * math.log(9)


class Cities:
    """The cities, as read-only columns. A single number stands for all of them."""

    x: Floats
    y: Floats
    weight: Floats
    alpha: Floats
    beta: Floats
    radius: Floats

    def __init__(
        self,
        *,
        x: ArrayLike,
        y: ArrayLike,
        weight: ArrayLike,
        alpha: ArrayLike,
        beta: ArrayLike,
        radius: ArrayLike = 0.0,
        names: Sequence[str] | None = None,
    ) -> None:
        count = np.size(x)
        check_number("the number of cities", count, 1, limits.CITIES)
        self.names = tuple(f"c{city + 1}" for city in range(count)) if names is None else tuple(names)
        if len(self.names) != count:
            raise SemirepError(f"there are {len(self.names)} names for {count} cities")
        for name, given in zip(CITY_COLUMNS, (x, y, weight, alpha, beta, radius), strict=True):
            try:
                column = np.broadcast_to(np.asarray(given, dtype=float), count).copy()
            except (ValueError, TypeError, OverflowError):
                raise SemirepError(f"{name} must be one number, or one for each of the {count} cities") from None
            column.flags.writeable = False
            setattr(self, name, column)
            self._require(np.abs(column) <= limits.MAGNITUDE, name, f"a number within ±{limits.MAGNITUDE:g}")
        self._require(self.weight >= 0, "weight", "at least 0")
        self._require(self.radius >= 0, "radius", "at least 0")
        self._require(self.beta > 0, "beta", "above 0")
        if self.weight.sum() < 1 / limits.MAGNITUDE:
            raise SemirepError("every city has weight 0, so all sites are equally good")

    def _require(self, holds: Flags, column: str, what: str) -> None:
        if not holds.all():
            city = int(np.argmin(holds))
            value = getattr(self, column)[city]
            raise SemirepError(f"city {brief(self.names[city])}: {column} must be {what}, not {value:g}")

    def __len__(self) -> int:
        return len(self.names)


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

    def __post_init__(self) -> None:
        object.__setattr__(self, "protected", tuple(self.protected))
        _check_polygon(self.region, "the region")
        if not all(isinstance(zone, Disc | Area) for zone in self.protected):
            raise SemirepError("each protected zone must be a Disc or an Area")
        vertices = int(shapely.get_num_coordinates([self.region, *self.areas]).sum())
        check_number("the number of polygon vertices", vertices, high=limits.VERTICES)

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
        columns = city_arrays((cities.x, cities.y, cities.weight, cities.alpha, cities.beta), self.norm.packed)
        zones = index_zones(self.land, np.vstack([self.city_discs, self.protected_discs]))
        left, bottom, right, top = self.land.bounds
        return InstanceArrays(columns, zones, (left, bottom), (right, top))

    @property
    def landscape(self) -> InstanceArrays:
        """Another name for `arrays`."""
        return self.arrays

    def evaluate(self, sites: ArrayLike) -> Floats:
        """Transport and repulsion, a row for each row (x, y) of `sites`."""
        return self.scored(_checked(sites))[:, TRANSPORT : REPULSION + 1]

    def allows(self, sites: ArrayLike) -> Flags:
        """Whether each site is feasible."""
        allowed: Flags = self.scored(_checked(sites))[:, VIOLATION] == 0
        return allowed

    def scored(self, sites: ArrayLike) -> Floats:
        """The sites as the rows of `evaluation`, the analytic constraints counted in their violation."""
        rows = rows_at(sites)
        evaluate_rows(self.arrays, rows)
        for name in self.constraints:
            rows[:, VIOLATION] += [self.excess(name, x, y) for x, y in rows[:, X:].tolist()]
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


def _checked(sites: ArrayLike) -> Floats:
    points = np.asarray(sites, dtype=float)
    if points.size and (points.ndim not in (1, 2) or points.shape[-1] != 2 or not np.isfinite(points).all()):
        raise SemirepError("sites must be pairs of finite coordinates (x, y)")
    return points


def _check_polygon(geometry: object, what: str) -> None:
    if not isinstance(geometry, shapely.Polygon | shapely.MultiPolygon) or geometry.is_empty:
        raise SemirepError(f"{what} must be a Polygon or a MultiPolygon, and not an empty one")
    if not np.abs(geometry.bounds).max() <= limits.MAGNITUDE:
        raise SemirepError(f"{what} must have coordinates within ±{limits.MAGNITUDE:g}")
    if not geometry.is_valid:
        raise SemirepError(f"{what} is not a valid polygon: {shapely.is_valid_reason(geometry)}")
    if geometry.area < limits.MAGNITUDE**-2:
        raise SemirepError(f"{what} is too small to compute with: its area is {geometry.area:g}")
