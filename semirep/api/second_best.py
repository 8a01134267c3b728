"""What else there is besides the front: fallbacks, and the map of how good all the land is."""

import os
from typing import Any

from semirep.analysis.decision.settings import ShortlistSettings
from semirep.api.checks import check_instance, fronts_in
from semirep.errors import SemirepError
from semirep.inputs.files.limited_reading import checked_path
from semirep.model.front import Front
from semirep.model.instance import Instance
from semirep.solvers.reference import reference_for
from semirep.solvers.results import Result


def fallbacks(instance: Instance, found: Result | Front, *, apart_km: float | None = None) -> Any:
    """A pandas DataFrame with the columns of `fallbacks.csv`: replacements for the sites of the best compromise.

    Args:
        instance: The problem.
        found: A result or a front of it. From `exact`, the whole front is used.
        apart_km: How far a fallback lies from the site that it replaces, and from that site's other fallbacks. By
            default it is 5 % of the map's diagonal. For a planar instance it is in the instance's own unit.

    >>> import semirep
    >>> instance = semirep.random_instance(cities=10)
    >>> fallbacks(instance, semirep.solve(instance, "exact")).facility.tolist()
    [1, 1, 1]
    """
    import pandas as pd

    from semirep.analysis.decision.decision import shortlisted
    from semirep.analysis.decision.fallbacks import distance_apart, fallbacks_of
    from semirep.analysis.decision.land_survey import LandSurvey
    from semirep.outputs.report.site_files import fallback_table

    settings, front = ShortlistSettings(apart_km=apart_km), fronts_in(instance, found)[1].front
    best = [offer.plan for offer in shortlisted(instance, front, settings)[0] if offer.is_knee]
    own = fallbacks_of(LandSurvey(instance, front), best[0], distance_apart(instance, apart_km)) if best else []
    header, rows = fallback_table(instance, own)
    return pd.DataFrame(rows, columns=header)


def write_suitability(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Find the front as `exact` does, and write `suitability.tif` to `path`. It needs the extra `terrain`.

    The instance must be of real places, with one new facility and no list of sites. The bands are `transport`,
    `repulsion`, and `behind`, which is the share of the front's ranges by which the best sites beat a cell.
    """
    from semirep.analysis.decision.land_survey import LandSurvey
    from semirep.analysis.decision.suitability import suitability_of
    from semirep.outputs.records.writing import write_whole
    from semirep.outputs.report.land_maps import NEEDS_THE_EXTRA, can_write_geotiff, geotiff
    from semirep.outputs.text.wording import Wording

    check_instance(instance)
    file = checked_path(path)
    if not can_write_geotiff():
        raise SemirepError(NEEDS_THE_EXTRA)
    if instance.crs is None:
        raise SemirepError("a map of suitability needs real places, from read_places")
    if instance.facilities > 1:
        raise SemirepError(f"a map of suitability is for one new facility, and the instance has {instance.facilities}")
    survey = LandSurvey(instance, reference_for(instance).front)
    if not (suitability := suitability_of(survey)):
        cause = (
            "the allowed land is too small to hold the middle of a cell" if survey.spacing else "the sites are a list"
        )
        raise SemirepError(f"there is no land to map, as {cause}")
    write_whole(file, geotiff(suitability, Wording.of(instance)))
