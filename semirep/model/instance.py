"""One location problem: it builds the parts of the model, and evaluates plans with them."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from semirep.errors import SemirepError, brief, check_number
from semirep.jit import Flags, Floats, Ints
from semirep.model.access import Access
from semirep.model.checks import check_facilities, checked_plans
from semirep.model.cities import Cities
from semirep.model.city_arrays import NO_CEILING, city_arrays
from semirep.model.constraints import Constraints, excess, total_excess
from semirep.model.context import Context
from semirep.model.curves.base import Curve
from semirep.model.curves.kinds import as_curve
from semirep.model.curves.logistic import LogisticCurve
from semirep.model.evaluation import (
    REPULSION,
    TRANSPORT,
    VIOLATION,
    InstanceArrays,
    SearchBox,
    X,
    evaluate_rows,
    rows_at,
)
from semirep.model.exclusions import land_left, what_removes_most
from semirep.model.features import Area, Disc, Facility, Unscored
from semirep.model.impacts.base import Impact, Objections
from semirep.model.impacts.valuation import Valuation
from semirep.model.instance_checks import check_enough_sites, check_parts_fit, check_someone_objects, checked_fields
from semirep.model.norms import Norm
from semirep.model.population import Population
from semirep.model.residents.base import Residents
from semirep.model.residents.kinds import residents_of
from semirep.model.roads.network import Roads
from semirep.model.roads.road_access import RoadAccess
from semirep.model.service import Service, service_by_existing
from semirep.model.site_list import SiteList
from semirep.model.sites.base import SiteSpace
from semirep.model.sites.continuous import ContinuousMap
from semirep.model.sites.finite import FiniteSites
from semirep.model.sites.lattice import FINEST_USUAL_KM, lattice_on, usual_spacing
from semirep.model.sites.listed import allowed_of
from semirep.model.sites.possible import NoSite, OutOfReach, PossibleSites, SiteSet
from semirep.model.sites.problem import FiniteProblem
from semirep.model.travel import Matrix, StraightLines, Travel
from semirep.model.zone_index import index_zones
from semirep.plural import count

# Plans are evaluated in batches of about this many distances, as a site space may have to hold them all in memory.
_JOURNEYS_AT_ONCE = 20_000_000
# On the continuous map, a site borders on the forbidden land within this share of the map's diagonal.
_BORDERING = 1e-3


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
    curve: Curve | None = None
    """The share that objects at each distance: a `PowerCurve`, a `TableCurve`, or a function, which is sampled into a
    table. By default each city has the logistic curve of its own `alpha` and `beta`."""
    population: Population | None = None
    """If given, its cells object, and the cities' own weights do not."""
    impact: Impact | None = None
    """What a site adds to the second objective: a `Wind`, a `Score`, or a function of `sites` and `instance`. By
    default it is the objections. With any other, the sites are the list, or else a lattice."""
    spacing: float | None = None
    """The step of that lattice, unless `roads` bring their own. By default it gives up to 200,000 sites."""
    name: str = "instance"
    crs: str | None = None
    """For places, the projection whose kilometres the coordinates are in."""
    constraints: Constraints = field(default_factory=dict)
    """Named functions g(x, y); a site is allowed only where each is at most 0."""
    facilities: int = 1
    """The number of new facilities to place."""
    existing: Sequence[Facility] = ()
    roads: Roads | None = None
    """If given, transport follows them, and the sites are a lattice beside them."""
    sites: SiteList | None = None
    """If given, a facility may stand only on these, and no lattice is made."""
    notes: Sequence[str] = ()
    """From `read_places`: what was read and assumed. They are shown in the report, and not saved."""
    context: Context = field(default_factory=Context)

    def __repr__(self) -> str:
        parts = [count(len(self.cities), "city", "cities"), count(len(self.protected), "protected zone")]
        parts.append(f"{count(self.facilities, 'facility', 'facilities')} to place")
        parts += [f"{len(self.existing):,} existing"] * bool(self.existing) + ["by road"] * bool(self.roads)
        parts += [count(len(self.sites), "listed site")] if self.sites else []
        return f"<Instance {brief(self.name)}: {', '.join(parts)}>"

    def __post_init__(self) -> None:
        self._set(**checked_fields(self))
        if self.curve is not None:
            self._set(curve=as_curve(self.curve, self.norm.length(*np.ptp(self.map_points, axis=0))))
        impact = self.impact and self.impact.prepared_for(self)
        zones = [zone for zone in self.protected if not isinstance(zone, Unscored)]  # those were an earlier impact's
        self._set(impact=impact, protected=(*zones, *(impact.unknown_land if impact else ())))
        check_parts_fit(self)

    def _set(self, **values: Any) -> None:
        """Set fields, or values that are otherwise computed when first asked for."""
        vars(self).update(values)

    @property
    def map_points(self) -> Floats:
        """The cities, and two corners of the box around the region."""
        return np.vstack([np.reshape(self.region.bounds, (2, 2)), self.cities.points])

    @property
    def existing_sites(self) -> Floats:
        return np.array([(facility.x, facility.y) for facility in self.existing], dtype=float).reshape(-1, 2)

    @property
    def existing_names(self) -> list[str]:
        return [facility.name or f"existing {number}" for number, facility in enumerate(self.existing, 1)]

    @property
    def shares_demand(self) -> bool:
        """Whether there is more than one facility, new or existing, for the cities to choose from."""
        return self.facilities + len(self.existing) > 1

    @property
    def has_allocation(self) -> bool:
        """Whether outputs say what each facility serves: they do if there are several, or if sites are listed."""
        return self.shares_demand or self.sites is not None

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
        return land_left(self.region, self.areas)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top of the region, and of the existing facilities that some city uses."""
        used = np.unique(self.nearest_existing[self.cities.demand > 0]) if self.existing else np.empty(0, int)
        points = np.vstack([np.reshape(self.region.bounds, (2, 2)), self.existing_sites[used]])
        (left, bottom), (right, top) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
        return left, bottom, right, top

    @cached_property
    def residents(self) -> Residents:
        """Who objects, and by which curve."""
        curve = self.curve or LogisticCurve(self.cities.alpha, self.cities.beta)
        return residents_of(self.cities, self.population, self.region, curve, self.norm)

    @cached_property
    def map(self) -> ContinuousMap:
        """All allowed land, with journeys by the norm."""
        if self.land.is_empty:
            raise self.no_site("protected areas cover the whole region")
        cities, zones = self.cities, index_zones(self.land, np.vstack([self.city_discs, self.protected_discs]))
        unserved = city_arrays(cities.x, cities.y, cities.demand, np.full(len(cities), NO_CEILING))
        return ContinuousMap(
            self.land, zones, self.constraints, unserved, self.residents, np.asfortranarray(cities.points)
        )

    @property
    def access(self) -> Access:
        return RoadAccess(self.roads) if self.roads else Access()

    @cached_property
    def possible_sites(self) -> PossibleSites:
        """Where a facility may stand."""
        try:
            if self.sites:
                return allowed_of(self.sites, self.map, self.access, self.existing)
            if self.roads or self.impact:
                on_map, towns = self.map, len(self.cities.up_to_the_last_served)
                usual = usual_spacing(on_map.land, towns, FINEST_USUAL_KM if self.crs else 0)
                return lattice_on(
                    on_map, self.access, self.roads.spacing if self.roads else self.spacing or usual, towns
                )
        except OutOfReach as error:
            raise SemirepError(f"{self.name} has no feasible site: {error}") from None
        except NoSite as error:
            raise self.no_site(str(error)) from None
        return PossibleSites(self.land.area, _BORDERING * math.dist(*np.reshape(self.map.land.bounds, (2, 2))))

    @cached_property
    def travel(self) -> Travel:
        """How the cities get to a site."""
        if self.sites and self.sites.matrix is not None:
            return Matrix(self.sites, self.sites.matrix, self.cities.served)
        return self.roads or StraightLines(self.norm)

    @property
    def site_impact(self) -> Impact:
        """What a site adds to the second objective."""
        return self.impact or Objections()

    @cached_property
    def valuation(self) -> Valuation:
        """The impact of each site of a finite problem."""
        assert isinstance(self.possible_sites, SiteSet)
        return Valuation(self, self.possible_sites.index.sites)

    @property
    def haul_rate(self) -> float | None:
        """The price of moving one unit of demand over one unit of distance, if the first objective is money."""
        return self.sites.haul_rate if self.sites else None

    @cached_property
    def site_space(self) -> SiteSpace:
        """The sites among which a solver chooses, with their values."""
        if not isinstance(sites := self.possible_sites, SiteSet):
            return self.map
        rate = self.haul_rate or 1.0
        return FiniteSites.of(sites, self.travel, self.valuation, self.cities, self.existing, rate)

    @property
    def problem(self) -> FiniteProblem | None:
        """The finite problem as plain numbers, or None on the continuous map."""
        return self.site_space.problem if isinstance(self.site_space, FiniteSites) else None

    def check_plans_can_exist(self) -> None:
        """Refuse too few sites, too little capacity, and a town that reaches no site."""
        if self.problem and self.problem.opens_once:
            check_enough_sites(self, self.problem)

    @cached_property
    def arrays(self) -> InstanceArrays:
        """The instance as the kernels read it."""
        cities, space, (left, bottom, right, top) = self.cities, self.site_space, self.land.bounds
        customers = city_arrays(cities.x, cities.y, cities.demand, self._existing_service.distance)
        effort = len(customers.x) + (0 if self.problem else self.residents.points_in_reach)
        least_impact = self.problem.least_impact if self.problem else 0.0
        return InstanceArrays(customers, space.arrays, SearchBox((left, bottom), (right, top)), effort, least_impact)

    def no_site(self, cause: str) -> SemirepError:
        """Return the error for a map with no feasible site. It names the rules that remove the most."""
        most = what_removes_most(self.region, self.city_discs, self.protected, is_real=self.crs is not None)
        land = self.context.mapped_land
        remedy = " Lower a buffer, or a setback in problem.setbacks_km." if land and land.is_applied else ""
        return SemirepError(f"{self.name} has no feasible site: {cause}.{most}{remedy}")

    @property
    def landscape(self) -> InstanceArrays:
        """Another name for `arrays`."""
        return self.arrays

    @cached_property
    def _existing_service(self) -> Service:
        return service_by_existing(self.site_space.journeys_to_existing(self.existing_sites), len(self.cities))

    @property
    def nearest_existing(self) -> Ints:
        """For each city, the index of its nearest existing facility; −1 if there is none."""
        return self._existing_service.nearest

    @property
    def transport_today(self) -> float | None:
        """The transport with the existing facilities alone, or None if there are none or they cannot serve everyone."""
        if not self.existing:
            return None
        cities = self.arrays.cities
        haul, left_over = float(cities.demand @ cities.ceiling), cities.demand[cities.ceiling >= NO_CEILING].sum()
        if self.problem and self.problem.has_capacities:
            _, haul, left_over = self.problem.flow_to(np.empty((0, 2)))
        return None if left_over else (self.haul_rate or 1) * haul

    def changed(self, **fields: Any) -> "Instance":
        """Return a copy as `dataclasses.replace` does, but reuse the land if it stays the same."""
        twin = replace(self, **fields)
        if "land" in vars(self) and not fields.keys() & {"region", "protected", "impact"}:
            twin._set(land=self.land)
        return twin

    def with_reach_scaled(self, factor: float) -> "Instance":
        """Return the same instance with people objecting `factor` times as far. Zones and journeys are reused."""
        check_number("the factor", factor, 0, above=True)
        arrays, twin = self.arrays, copy.copy(self)
        if self.curve:
            twin._set(curve=self.curve.scaled(factor))
        else:
            own_curves = LogisticCurve(self.cities.alpha, self.cities.beta)
            twin._set(cities=self.cities.changed(beta=own_curves.scaled(factor).beta))
        residents = replace(self.residents, curve=self.residents.curve.scaled(factor))
        twin._set(residents=residents, map=replace(self.map, residents=residents))
        space: SiteSpace = twin.map
        if isinstance(self.site_space, FiniteSites):
            twin._set(valuation=Valuation(twin, self.valuation.sites))
            space = self.site_space.with_impact(twin.valuation)
        twin._set(site_space=space, arrays=arrays._replace(sites=space.arrays))
        return twin

    @cached_property
    def without_impact(self) -> "Instance":
        """The same instance with the usual objections. A user's function gets this, so it may build on them."""
        twin = copy.copy(self)
        for part in ("possible_sites", "valuation", "site_space", "arrays", "_existing_service", "without_impact"):
            vars(twin).pop(part, None)
        twin._set(impact=None)
        return twin

    def with_facilities(self, facilities: int) -> "Instance":
        """Return the same instance with another number of facilities to place."""
        check_facilities(facilities)
        arrays, twin = self.arrays, copy.copy(self)  # build the arrays before copying, so that both share them
        twin._set(facilities=int(facilities), arrays=arrays)
        return twin

    def journeys(self, sites: Floats) -> Floats:
        """Return each city's distance to each site, with a row for each site. A neighbour's may be given as 0."""
        table, known = np.zeros((len(sites), len(self.cities))), self.site_space.journeys(sites)
        table[:, : known.shape[1]] = known
        return table

    def repulsion_at(self, sites: Floats) -> Floats:
        """Return the repulsion, or other impact, that each site would cause on its own."""
        check_someone_objects(self)
        return self.site_space.repulsion_at(np.asarray(sites, dtype=float).reshape(-1, 2))

    def snapped(self, sites: Floats) -> Floats:
        """Return the sites that a solver's points stand for, in the same shape."""
        return self.site_space.snapped(sites)

    def evaluate(self, sites: ArrayLike) -> Floats:
        """Return a row of transport and repulsion for each plan. Each site is evaluated where it is, allowed or not.

        `sites` is one plan or several, in the shape of `Front.plans` or of `Front.sites`.
        """
        return self._scored_as_given(checked_plans(sites, self.facilities))[:, TRANSPORT : REPULSION + 1]

    def _scored_as_given(self, plans: Floats) -> Floats:
        rows = rows_at(plans, plans.shape[1])
        step = max(_JOURNEYS_AT_ONCE // (plans.shape[1] * len(self.cities)), 1)
        for start in range(0, len(plans), step):
            sites = self.site_space.arrays_for(plans[start : start + step].reshape(-1, 2))
            evaluate_rows(self.arrays._replace(sites=sites), rows[start : start + step])
        return rows

    def outcome_of(self, plan: Floats) -> tuple[float, float, float]:
        """Return a plan's transport, its repulsion, and the demand that it cannot take for lack of room or of a way."""
        row = self._scored_as_given(plan[None])[0].tolist()
        return row[TRANSPORT], row[REPULSION], row[VIOLATION] if self.sites else 0.0

    def allows(self, sites: ArrayLike) -> Flags:
        """Return whether each site is feasible, given rows (x, y); or whether each plan is, given plans."""
        plans = checked_plans(sites, self.facilities, lone_sites=True)
        points = plans.reshape(-1, 2)
        each = self.map.allows(points) & self.access.reaches(points) & self.possible_sites.admits(points)
        if not self.sites:  # A listed site is kept even if its access road cannot be built.
            each &= self.access.can_be_built(points)
        allowed = np.asarray(each.reshape(plans.shape[:2]).all(axis=1))
        if self.sites and plans.shape[1] == self.facilities:  # a whole plan must also serve all the demand
            are_different = np.array([len(np.unique(plan, axis=0)) == len(plan) for plan in plans[allowed]], dtype=bool)
            allowed[allowed] = are_different & (self._scored_as_given(plans[allowed])[:, VIOLATION] == 0)
        return allowed

    def scored(self, sites: ArrayLike, facilities: int | None = None) -> Floats:
        """Return the plans as evaluated rows (see `evaluation`). The violation includes the analytic constraints."""
        facilities = facilities or self.facilities
        rows = rows_at(sites, facilities)
        evaluate_rows(self.arrays, rows)
        if self.constraints and not self.problem:  # Every site of a finite problem meets them.
            more = total_excess(self.constraints, rows[:, X:].reshape(-1, 2))
            rows[:, VIOLATION] += more.reshape(-1, facilities).sum(axis=1)
        return rows

    def excess(self, constraint: str, x: float, y: float) -> float:
        """Return by how much a site breaks an analytic constraint."""
        return excess(self.constraints, constraint, x, y)

    def seen_from(self, x: float, y: float) -> tuple[Floats, Floats]:
        """Return each city's distance from a site, and how many of its people object to it."""
        distances = self.map.journeys(np.array([[x, y]]))[0]
        return distances, self.residents.by_city(self.site_impact.objections_to(float(x), float(y), self))
