"""The checks that an `Instance` passes once, when it is made."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import shapely

from semirep import limits
from semirep.errors import SemirepError, check_number, check_type
from semirep.model.checks import check_facilities, check_near_the_map, checked_sequence
from semirep.model.cities import Cities
from semirep.model.features import Area, Disc, Facility, check_polygon
from semirep.model.norms import Norm
from semirep.model.population import Population
from semirep.model.projection import own_crs
from semirep.model.roads.network import Roads
from semirep.model.site_list import SiteList
from semirep.model.sites.listing import check_list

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
    return {
        "name": str(given.name),
        "constraints": constraints,
        "crs": own_crs(given.crs),
        "facilities": int(given.facilities),
        "protected": checked_sequence("protected", given.protected, Disc | Area, "zone must be a Disc or an Area"),
        "existing": checked_sequence("existing", given.existing, Facility, "facility must be a Facility"),
    }


def check_parts_fit(instance: "Instance") -> None:
    """Check the limits on size, and what depends on several fields."""
    vertices = int(shapely.get_num_coordinates([instance.region, *instance.areas]).sum())
    check_number("the number of polygon vertices", vertices, high=limits.VERTICES)
    if instance.curve is None and not instance.cities.has_own_curves:
        raise SemirepError("nothing says who objects: give the cities alpha and beta, or the instance a curve")
    check_number("the number of existing facilities", len(instance.existing), high=limits.EXISTING)
    check_list(instance.sites, instance.cities, instance.existing)
    if instance.existing:
        in_km = instance.crs is not None
        check_near_the_map(instance.existing_names, instance.existing_sites, instance.map_points, in_km=in_km)
