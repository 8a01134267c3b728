"""The checks that an `Instance` passes when it is made, and before it is solved."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from semirep import limits
from semirep.errors import SemirepError, check_number, check_type
from semirep.jit import Ints
from semirep.model.checks import check_facilities, check_near_the_map, checked_sequence
from semirep.model.cities import Cities
from semirep.model.features import Area, Disc, Facility, check_polygon
from semirep.model.flows import ROUNDING
from semirep.model.impacts.kinds import as_impact
from semirep.model.norms import Norm
from semirep.model.objectives import longest_allowed
from semirep.model.population import Population
from semirep.model.projection import own_crs
from semirep.model.roads.network import Roads
from semirep.model.site_list import NEEDS_A_LIST, SiteList, some_of
from semirep.model.sites.problem import FiniteProblem
from semirep.plural import count

if TYPE_CHECKING:
    from semirep.model.instance import Instance


def checked_fields(given: "Instance") -> dict[str, Any]:
    """Check each field by itself. Return those that are stored in another form than they may be given in."""
    check_type("cities", given.cities, Cities)
    check_type("norm", given.norm, Norm, 'as in Norm("euclidean")')
    constraints = {} if isinstance(given.constraints, list | tuple) and not given.constraints else given.constraints
    check_type("constraints", constraints, Mapping, "of names and functions")
    if not all(map(callable, constraints.values())):
        raise SemirepError("each constraint must be a function of x and y")
    if given.sites is not None:
        check_type("sites", given.sites, SiteList)
    if given.population is not None:
        check_type("population", given.population, Population)
    if given.roads is not None:
        check_type("roads", given.roads, Roads, "which read_places makes from a file")
    check_polygon(given.region, "the region")
    check_facilities(given.facilities)
    if given.spacing is not None:
        check_number("spacing", given.spacing, 0, limits.MAGNITUDE, above=True)
    return {
        "name": str(given.name),
        "constraints": constraints,
        "impact": as_impact(given.impact),
        "crs": own_crs(given.crs),
        "facilities": int(given.facilities),
        "protected": checked_sequence("protected", given.protected, Disc | Area, "zone must be a Disc or an Area"),
        "existing": checked_sequence("existing", given.existing, Facility, "facility must be a Facility"),
    }


def check_parts_fit(instance: "Instance") -> None:
    """Check the limits on size, and what depends on several fields."""
    vertices = int(shapely.get_num_coordinates([instance.region, *instance.areas]).sum())
    check_number("the number of polygon vertices", vertices, high=limits.VERTICES)
    check_someone_objects(instance)
    check_number("the number of existing facilities", len(instance.existing), high=limits.EXISTING)
    _check_list(instance.sites, instance.cities, instance.existing)
    if instance.existing:
        in_km = instance.crs is not None
        check_near_the_map(instance.existing_names, instance.existing_sites, instance.map_points, in_km=in_km)


def check_someone_objects(instance: "Instance") -> None:
    if instance.site_impact.counts_objections and instance.curve is None and not instance.cities.has_own_curves:
        raise SemirepError("nothing says who objects: give the cities alpha and beta, or the instance a curve")


def _check_list(sites: SiteList | None, cities: Cities, existing: Sequence[Facility]) -> None:
    if sites is None:
        if any(facility.capacity is not None for facility in existing):
            raise SemirepError(f"capacities {NEEDS_A_LIST}")
        return
    shape = (int(cities.served.sum()), len(sites) + len(existing))
    check_number("the listed sites times the towns served", shape[0] * shape[1], high=limits.LISTED_JOURNEYS)
    if sites.matrix is not None and sites.matrix.shape != shape:
        raise SemirepError(
            f"the matrix must have a row for each of the {shape[0]:,} served cities, and a column for each of the "
            f"{shape[1]:,} sites and existing facilities, but it is {sites.matrix.shape[0]:,} by "
            f"{sites.matrix.shape[1]:,}"
        )


def check_enough_sites(instance: "Instance", problem: FiniteProblem) -> None:
    """Refuse a number of different sites with which no plan can serve everyone."""
    facilities = instance.facilities
    sites, wanted = len(problem.cost), count(facilities, "facility", "facilities")
    if sites < facilities:
        raise SemirepError(
            f"{wanted} need as many different sites, and the list has only {sites} that are allowed: "
            "lower problem.facilities, or list more sites"
        )
    reached = np.isfinite(problem.journeys).any(axis=0) | np.isfinite(problem.existing_journeys).any(axis=0)
    if len(stranded := np.flatnonzero(~reached & (problem.demand > 0))):
        raise _out_of_reach(instance, problem, stranded)
    demand = float(problem.demand.sum())
    most = float(np.sort(problem.capacity)[-facilities:].sum() + problem.existing_capacity.sum())
    if demand - most > ROUNDING * demand:
        with_existing = " with the existing ones" if len(problem.existing_capacity) else ""
        raise SemirepError(
            f"there is too little capacity: the demand is {demand:,.10g}, and {wanted}{with_existing} can take at "
            f"most {most:,.10g}, so {demand - most:,.10g} is missing. Raise the capacities, or problem.facilities"
            + _on_forbidden_sites(instance, problem)
        )


def _on_forbidden_sites(instance: "Instance", problem: FiniteProblem) -> str:
    """Return a sentence to end an error with, if the rules have removed some of the listed sites."""
    assert instance.sites
    allowed = set(instance.possible_sites.names_of(problem.lookup.sites) or ())
    removed = [name for name in instance.sites.names if name not in allowed]
    return (
        f". The rules on land and access have removed {count(len(removed), 'site')}: {some_of(removed)}"
        if removed
        else ""
    )


def _out_of_reach(instance: "Instance", problem: FiniteProblem, stranded: Ints) -> SemirepError:
    """Return the error for towns that can reach no facility at all."""
    towns, travel = instance.cities.up_to_the_last_served, instance.travel
    unlimited = [travel.between(problem.lookup.sites, towns), travel.to_existing(instance.existing_sites, towns)]
    shortest, names = np.vstack(unlimited)[:, stranded].min(axis=0), [instance.cities.names[town] for town in stranded]
    if unconnected := list(compress(names, np.isinf(shortest))):
        cause = f"{count(len(unconnected), 'town')} can reach no allowed site: {some_of(unconnected)}"
        return SemirepError(f"{cause}. Fill in their rows of the matrix")
    farthest_first = [f"{names[town]} ({shortest[town]:.4g})" for town in np.argsort(-shortest)]
    return SemirepError(
        f"{count(len(names), 'town')} can reach no allowed site within {longest_allowed(instance)}, so no number of "
        f"facilities would do: {some_of(farthest_first)}. Raise problem.max_journey above those "
        "journeys, or list nearer sites"
    )
