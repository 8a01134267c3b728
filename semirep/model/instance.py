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
from semirep.model.checks import check_facilities, check_near_the_map, checked_plans
from semirep.model.cities import CITY_COLUMNS, Cities
from semirep.model.city_arrays import NO_CEILING, CityArrays, city_arrays
from semirep.model.evaluation import REPULSION, TRANSPORT, VIOLATION, InstanceArrays, X, evaluate_rows, rows_at
from semirep.model.features import Area, Disc, Facility, check_polygon
from semirep.model.norms import Norm
from semirep.model.objectives import measure_cities
from semirep.model.projection import own_crs
from semirep.model.roads.lattice import Lattice, lattice_nodes, lattice_of, no_lattice, sites_near
from semirep.model.roads.network import Roads
from semirep.model.service import Service
from semirep.model.zone_index import index_zones
from semirep.plural import count

Constraint = Callable[[float, float], float]


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """Cities in a region, with the land that is protected. Coordinates are planar, in any one unit of length.

    Sites may lie in the Shapely polygon `region`, outside the `protected` zones. `norm` measures distances. Transport
    is in demand times length, and repulsion in weight. For longitudes and latitudes, use `read_places`.

    >>> cities = Cities(x=[0], y=[0], weight=100, alpha=-5, beta=1)
    >>> Instance(cities=cities, region=shapely.box(0, 0, 9, 9)).evaluate([3, 4]).round().tolist()
    [[500.0, 50.0]]
    """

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
    roads: Roads | None = None
    """If given, transport follows them, and the sites are a lattice beside them."""
    notes: Sequence[str] = ()
    """From `read_places`: what was read and assumed. They are shown in the report, and not saved."""

    def __repr__(self) -> str:
        parts = [count(len(self.cities), "city", "cities"), count(len(self.protected), "protected zone")]
        parts.append(f"{count(self.facilities, 'facility', 'facilities')} to place")
        parts += [f"{len(self.existing):,} existing"] * bool(self.existing) + ["by road"] * bool(self.roads)
        return f"<Instance {brief(self.name)}: {', '.join(parts)}>"

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", str(self.name))
        object.__setattr__(self, "crs", own_crs(self.crs))
        object.__setattr__(self, "protected", tuple(self.protected))
        check_polygon(self.region, "the region")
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
        check_near_the_map(self.existing_names, self.existing_sites, points, in_km=self.crs is not None)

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
        straight = self._straight_arrays
        lattice = self._lattice(straight) if self.roads else straight.lattice
        cities = self._city_arrays(self._existing_service.distance)
        return straight._replace(cities=cities, lattice=lattice)

    @cached_property
    def _straight_arrays(self) -> InstanceArrays:
        """With neither roads nor existing facilities."""
        if self.land.is_empty:
            raise SemirepError(f"{self.name} has no feasible site: protected areas cover the whole region")
        zones = index_zones(self.land, np.vstack([self.city_discs, self.protected_discs]))
        left, bottom, right, top = self.land.bounds
        cities = self._city_arrays(np.full(len(self.cities), NO_CEILING))
        return InstanceArrays(cities, zones, (left, bottom), (right, top), no_lattice())

    def _city_arrays(self, ceiling: Floats) -> CityArrays:
        cities = self.cities
        given = (cities.x, cities.y, cities.weight, cities.alpha, cities.beta, cities.demand, ceiling)
        return city_arrays(given, self.norm.packed)

    def _lattice(self, straight: InstanceArrays) -> Lattice:
        assert self.roads
        grid, nodes, allowed = lattice_nodes(
            self.roads, straight.zones, np.array(straight.lower), np.array(straight.upper)
        )
        for name in self.constraints:
            allowed[allowed] = [self.excess(name, x, y) == 0 for x, y in nodes[allowed].tolist()]
        lattice = lattice_of(self.roads, grid, nodes, allowed, self._road_users)
        return lattice._replace(repulsion=self.repulsion_at(lattice.sites))

    @property
    def _road_users(self) -> Floats:
        """The cities up to the last with a demand. Neighbours come after them, and need no search."""
        return self.city_discs[: np.flatnonzero(self.cities.demand)[-1] + 1, :2]

    def journeys(self, sites: Floats) -> Floats:
        """How far each city travels to each site: a row a site. By road, the trailing cities with no demand get 0."""
        table = np.zeros((len(sites), len(self.cities)))
        if self.roads is None:
            for (x, y), row in zip(sites.tolist(), table, strict=True):
                measure_cities(self._straight_arrays.cities, x, y, row, np.empty(len(row)))
            return table
        lattice = self.arrays.lattice
        near, towns = sites_near(lattice, sites), lattice.distances.shape[1]
        table[:, :towns] = lattice.distances[near]
        if (off_lattice := (lattice.sites[near] != sites).any(axis=1)).any():
            table[off_lattice, :towns] = self.roads.between(sites[off_lattice], self._road_users)
        return table

    def repulsion_at(self, sites: Floats) -> Floats:
        """Of each site by itself."""
        evaluate_rows(self._straight_arrays, rows := rows_at(sites, 1))
        return rows[:, REPULSION].copy()

    def snapped(self, sites: Floats) -> Floats:
        """The sites that these points stand for, in the same shape: by road, the nearest of the lattice."""
        if self.roads is None:
            return sites
        return self.arrays.lattice.sites[sites_near(self.arrays.lattice, sites)].reshape(sites.shape)

    @property
    def landscape(self) -> InstanceArrays:
        """Another name for `arrays`."""
        return self.arrays

    @cached_property
    def _existing_service(self) -> Service:
        nearest, least = np.full(len(self.cities), -1), np.full(len(self.cities), NO_CEILING)
        by_road = self.roads.between(self.existing_sites, self._road_users) if self.roads and self.existing else None
        for number, site in enumerate(self.existing_sites):
            lengths = self.journeys(site[None])[0] if by_road is None else by_road[number]
            nearer = np.flatnonzero(lengths < least[: len(lengths)])
            nearest[nearer], least[nearer] = number, lengths[nearer]
        return Service(nearest, least, least)

    @property
    def nearest_existing(self) -> Ints:
        """For each city, the index of its nearest existing facility; −1 if there is none."""
        return self._existing_service.nearest

    def with_reach_scaled(self, factor: float) -> "Instance":
        """The same map, where people object so many times as far. The zones and the distances are not built again."""
        cities, arrays, twin = self.cities, self.arrays, copy.copy(self)
        beta = np.clip(cities.beta / factor, math.ulp(0), limits.MAGNITUDE)
        columns = {name: getattr(cities, name) for name in (*CITY_COLUMNS, "demand")} | {"beta": beta}
        object.__setattr__(twin, "cities", Cities(names=cities.names, **columns))
        unserved = twin._city_arrays(np.full(len(cities), NO_CEILING))
        vars(twin)["_straight_arrays"] = self._straight_arrays._replace(cities=unserved)
        lattice = arrays.lattice._replace(repulsion=twin.repulsion_at(arrays.lattice.sites))
        vars(twin)["arrays"] = arrays._replace(
            cities=twin._city_arrays(self._existing_service.distance), lattice=lattice
        )
        return twin

    def with_facilities(self, facilities: int) -> "Instance":
        """The same map with another number of facilities to place."""
        check_facilities(facilities)
        twin = copy.copy(self)
        vars(twin).update(arrays=self.arrays, _straight_arrays=self._straight_arrays)  # built once for both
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
        plans = checked_plans(sites, self.facilities)
        if self.roads is None:
            return self.scored(plans, plans.shape[1])[:, TRANSPORT : REPULSION + 1]
        # Each site is valued where it stands, on the lattice or off it.
        values, ceiling = np.empty((len(plans), 2)), self._existing_service.distance
        step = max(20_000_000 // (plans.shape[1] * len(self.cities)), 1)
        for start in range(0, len(plans), step):
            batch = plans[start : start + step]
            journeys = self.journeys(batch.reshape(-1, 2)).reshape(*batch.shape[:2], -1)
            values[start : start + step, 0] = np.minimum(journeys.min(axis=1), ceiling) @ self.cities.demand
        values[:, 1] = self.repulsion_at(plans).reshape(plans.shape[:2]).sum(axis=1)
        return values

    def allows(self, sites: ArrayLike) -> Flags:
        """For rows (x, y), whether each site is feasible; for plans, whether all of a plan's sites are."""
        plans = checked_plans(sites, 1 if np.shape(sites)[-1:] == (2,) else self.facilities)
        allowed: Flags = self._scored(self._straight_arrays, plans, plans.shape[1])[:, VIOLATION] == 0
        if self.roads:
            near = self.roads.joins(plans.reshape(-1, 2), self.roads.access).segment >= 0
            allowed &= near.reshape(plans.shape[:2]).all(axis=1)
        return allowed

    def scored(self, sites: ArrayLike, facilities: int | None = None) -> Floats:
        """Plans of so many sites as the rows of `evaluation`, the analytic constraints counted in their violation."""
        return self._scored(self.arrays, sites, facilities or self.facilities)

    def _scored(self, arrays: InstanceArrays, sites: ArrayLike, facilities: int) -> Floats:
        rows = rows_at(sites, facilities)
        evaluate_rows(arrays, rows)
        for name in () if arrays.by_road else self.constraints:  # the lattice holds only sites that meet them
            excesses = [self.excess(name, x, y) for x, y in rows[:, X:].reshape(-1, 2).tolist()]
            rows[:, VIOLATION] += np.reshape(excesses, (-1, facilities)).sum(axis=1)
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
        measure_cities(self._straight_arrays.cities, float(x), float(y), distances, shares)
        return distances, shares * self.cities.weight
