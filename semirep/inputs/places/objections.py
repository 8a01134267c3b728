"""How far the people of real places object: by `problem.repulsion` and the towns' own columns, or by another curve."""

import numpy as np

from semirep.errors import SemirepError, brief, check_number
from semirep.inputs.places.settings import Repulsion
from semirep.inputs.places.towns import Towns
from semirep.jit import Floats
from semirep.model.curves.base import Curve
from semirep.model.curves.logistic import BETA_TIMES_FADE
from semirep.model.instance import Instance
from semirep.notices import Notice

# People beyond the border are left out where fewer than this share would object, even if the distances were doubled.
_NEGLIGIBLE_SHARE, _LARGEST_USUAL_SCALE = 2e-6, 2
# The logistic curve falls to that share at this many times `fade_km` beyond `half_km`.
_FADES_TO_NEGLIGIBLE = 3


def check_repulsion(repulsion: Repulsion) -> None:
    entries = repulsion.by_town if isinstance(repulsion.by_town, list) else [None]
    if not all(isinstance(town, dict) and town.keys() == {"name", "half_km", "fade_km"} for town in entries):
        raise SemirepError("each entry of problem.repulsion.by_town must have name, half_km and fade_km")
    for half_km, fade_km in _all_distances(repulsion):
        check_number("problem.repulsion.half_km", half_km, -1e6, 1e6)
        check_number("problem.repulsion.fade_km", fade_km, 1e-9, 1e6)


def reach_km(repulsion: Repulsion, curve: Curve | None, towns: Towns | None = None) -> float:
    """Return how far beyond the region people must still be counted. The `towns`' own distances count too."""
    if curve:
        return _LARGEST_USUAL_SCALE * float(np.max(curve.distance_at(_NEGLIGIBLE_SHARE)))
    distances = _all_distances(repulsion)
    if towns:
        distances.append(
            (towns.own_or("half_km", repulsion.half_km).max(), towns.own_or("fade_km", repulsion.fade_km).max())
        )
    reaches = (max(half_km, 0) + _FADES_TO_NEGLIGIBLE * fade_km for half_km, fade_km in distances)
    return _LARGEST_USUAL_SCALE * max(reaches)


def steepness_of(repulsion: Repulsion, curve: Curve | None, towns: Towns | None) -> float:
    """Return the steepness of the curve that the instance will have."""
    if curve:
        return curve.steepness
    fades = [fade_km for _, fade_km in _all_distances(repulsion)]
    return BETA_TIMES_FADE / min(fades + (towns.own_or("fade_km", repulsion.fade_km).tolist() if towns else []))


def doubts_on_a_new_reach(saved: Instance, changed: Instance) -> list[str]:
    """Warn if people beyond the border may be missing, as a saved region holds only those who were in reach."""

    def reach(instance: Instance) -> float:
        return instance.site_impact.reach[1] * float(np.max(instance.residents.curve.distance_at(_NEGLIGIBLE_SHARE)))

    if not saved.crs or (not saved.population and saved.cities.served.all()):
        return []
    read_to = reach(saved)
    if not saved.population and saved.cities.has_own_curves:
        read_to = max(read_to, reach(saved.changed(curve=None)))
    if reach(changed) <= _LARGEST_USUAL_SCALE * read_to:
        return []
    what = "impact" if changed.site_impact.reach[1] > saved.site_impact.reach[1] else "curve"
    cause = (
        f"this {what} reaches farther than the one with which the instance was saved, "
        "so people beyond the border may be missing"
    )
    return [Notice.doubt(cause, "To count them, read the region again with problem=places")]


def alpha_and_beta(towns: Towns, repulsion: Repulsion, curve: Curve | None, notes: list[str]) -> tuple[Floats, Floats]:
    """Return the parameters of each town's logistic curve.

    They are stored even if another curve is in use, so that `curve=logistic` can switch back to them.
    """
    by_town = {str(town["name"]): (town["half_km"], town["fade_km"]) for town in repulsion.by_town}
    if unknown := sorted(set(by_town) - set(towns.names)):
        notes.append(
            Notice.doubt(f"problem.repulsion.by_town names places that are not among the towns: {brief(unknown)}")
        )
    usual = repulsion.half_km, repulsion.fade_km
    half_km, fade_km = np.array([by_town.get(name, usual) for name in towns.names], dtype=float).T
    half_km, fade_km = towns.own_or("half_km", half_km), towns.own_or("fade_km", fade_km)
    is_default = (half_km == Repulsion.half_km).all() and (fade_km == Repulsion.fade_km).all()
    if is_default and not curve:
        notes.append(
            f"assumed that half the people object to a site {usual[0]:g} km away. This is an illustration, "
            "not a survey result: set your own in problem.repulsion"
        )
    if curve and not is_default:
        notes.append(Notice.warning("half_km and fade_km are ignored, because the chosen curve decides who objects"))
    beta = BETA_TIMES_FADE / fade_km
    return -beta * half_km, beta


def _all_distances(repulsion: Repulsion) -> list[tuple[float, float]]:
    return [(repulsion.half_km, repulsion.fade_km), *((each["half_km"], each["fade_km"]) for each in repulsion.by_town)]
