"""Check the keys of `problem=places` before any file is read."""

from semirep import limits
from semirep.errors import SemirepError, brief, check_number, whole
from semirep.inputs.osm.lorry import Lorry, check_lorry
from semirep.inputs.places.land_rules import check_setbacks
from semirep.inputs.places.objections import check_repulsion
from semirep.inputs.places.settings import PlacesSettings, Setbacks, is_set, is_switched_off
from semirep.model.checks import check_facilities
from semirep.model.roads.gradient import check_gradient
from semirep.model.site_list import NEEDS_A_LIST


def check_settings(settings: PlacesSettings, *, has_impact: bool = False) -> None:
    if settings.facilities is not None:
        check_facilities(whole(settings.facilities))
    check_number("problem.buffer_km", settings.buffer_km, 0, 1e4)
    check_number("problem.site_hectares", settings.site_hectares, 0, 1e9)
    check_number("problem.access_km", settings.access_km, 0, 1e4, above=True)
    if settings.spacing_km is not None:
        check_number("problem.spacing_km", settings.spacing_km, 0.001, 1e4)
    check_repulsion(settings.repulsion)
    check_setbacks(settings.setbacks_km)
    _check_list(settings)

    has_extract = is_set(settings.osm)
    has_roads = is_set(settings.roads) or settings.takes_roads_from_the_extract
    _check_driving(settings, has_roads=has_roads)
    if settings.spacing_km and not (has_roads or has_impact):
        raise SemirepError("problem.spacing_km applies only with problem.roads, or with an impact")
    if not has_extract and (settings.area or settings.setbacks_km != Setbacks()):
        raise SemirepError("problem.area and problem.setbacks_km apply only with problem.osm, an OpenStreetMap extract")
    if settings.area and (is_set(settings.region) or is_switched_off(settings.region)):
        raise SemirepError("problem.area and problem.region both set the region: leave out one of them")
    has_towns = is_set(settings.towns) or (has_extract and not is_switched_off(settings.towns))
    if not has_towns and not is_set(settings.population):
        raise SemirepError(
            "problem.towns must be given, unless problem.osm or problem.population says where people live"
        )


def _check_driving(settings: PlacesSettings, *, has_roads: bool) -> None:
    if settings.travel not in ("length", "time"):
        raise SemirepError(f"problem.travel must be length or time, not {brief(settings.travel)}")
    if not isinstance(settings.check_crossings, bool):
        raise SemirepError(f"problem.check_crossings must be true or false, not {brief(settings.check_crossings)}")
    check_lorry(settings.lorry)
    check_gradient(settings.access_gradient)
    if has_roads:
        return
    if settings.travel == "time":
        remedy = "give problem.osm or problem.roads"
        if is_set(settings.matrix):
            remedy = "your matrix gives the journeys, so leave it out. If those are times, set problem.matrix_unit"
        raise SemirepError(f"problem.travel=time needs roads, and there are none: {remedy}")
    # A rule may be turned off whether or not it would apply.
    is_given = {
        "access_km": settings.access_km != PlacesSettings.access_km,
        "heights": is_set(settings.heights),
        "access_gradient": settings.access_gradient not in (None, PlacesSettings.access_gradient),
        "lorry.tonnes": settings.lorry.tonnes not in (None, Lorry.tonnes),
        "lorry.height_m": settings.lorry.height_m not in (None, Lorry.height_m),
    }
    for key in filter(is_given.get, is_given):
        raise SemirepError(f"problem.{key} applies only with problem.roads")


def _check_list(settings: PlacesSettings) -> None:
    columns, has_list = settings.tables.sites.columns, is_set(settings.sites)
    if settings.capacity is not None:
        check_number("problem.capacity", settings.capacity, 0, limits.MAGNITUDE, above=True)
        if columns.capacity:
            raise SemirepError("problem.capacity and problem.tables.sites.columns.capacity both set it: leave one out")
    if not has_list and (settings.capacity or columns.capacity or settings.tables.existing.columns.capacity):
        raise SemirepError(f"capacities {NEEDS_A_LIST}")
    if not has_list and (is_set(settings.matrix) or settings.haul_rate is not None):
        raise SemirepError(f"problem.matrix and problem.haul_rate {NEEDS_A_LIST}")
    if settings.max_journey is not None:
        check_number("problem.max_journey", settings.max_journey, 0, limits.MAGNITUDE, above=True)
        if not has_list:
            raise SemirepError(f"limits on a journey, as in problem.max_journey, {NEEDS_A_LIST}")
    if not is_set(settings.matrix) and settings.matrix_unit not in (None, "km"):
        raise SemirepError("problem.matrix_unit applies only with problem.matrix")
    if is_set(settings.matrix) and is_set(settings.roads):
        raise SemirepError("problem.matrix and problem.roads both give the journeys: leave one out")
    if has_list and settings.spacing_km:
        raise SemirepError(
            "problem.spacing_km sets the spacing of a grid of possible sites, which is not used with problem.sites"
        )
