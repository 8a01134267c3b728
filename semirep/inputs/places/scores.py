"""The user's own score for each site: from a column of the list of sites, or from the cells of a raster."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from semirep.errors import SemirepError, brief
from semirep.inputs.files.limited_reading import reading
from semirep.inputs.files.source import Source
from semirep.inputs.maps.raster_values import RasterValues, read_raster_values
from semirep.inputs.maps.raster_windows import is_raster
from semirep.inputs.places.sources import source_of
from semirep.jit import Flags, Floats
from semirep.model.checks import numbers_or_nan
from semirep.model.features import Area, Unscored
from semirep.model.impacts.base import Impact
from semirep.model.impacts.scores import KnownScores, Scores
from semirep.model.instance import Instance
from semirep.model.projection import Projection


@dataclass(frozen=True, eq=False, kw_only=True)
class Score(Scores):
    """Your own number for each site, such as a noise level or a suitability. Give one of the first three arguments.

    Args:
        path: A GeoTIFF, for real places. The cell under a site is its score, and land with no data is not allowed.
        column: For `read_places`: the heading of a column of `sites`.
        values: For an `Instance`: a number for each of its `sites`.
        higher_is_better: If true, a site's impact is the best score of any allowed site less its own.
        label, unit: What the outputs call the score, and what it is measured in.

    >>> Score(path="suitability.tif", higher_is_better=True, label="suitability").in_short
    'suitability from suitability.tif'
    """

    path: Any = None
    column: str | None = None
    values: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if sum(each is not None for each in (self.path, self.column, self.values)) != 1:
            raise SemirepError(
                "a score needs one source: either a GeoTIFF as impact.path, or a column of the sites as impact.column"
            )

    @property
    def origin(self) -> str:
        if self.path is not None:
            return source_of("impact.path", self.path).path.name
        return "the list of sites" if self.column is None else f"the column {self.column}"

    def prepared_for(self, instance: Instance) -> Impact:
        if self.path is not None:
            return _read(source_of("impact.path", self.path), instance, self.naming)
        if self.column is not None:
            raise SemirepError(
                "impact.column names a column of problem.sites, so it needs problem=places with that list. "
                "For an Instance, give Score(values=...)"
            )
        values = numbers_or_nan(self.values)
        if instance.sites is None or values.shape != (len(instance.sites),):
            raise SemirepError(
                f"the values of a Score must be one number for each listed site, not {brief(self.values)}"
            )
        return self.with_scores(instance.sites.points, values.copy())

    def with_scores(self, sites: Floats, scores: Floats) -> KnownScores:
        return KnownScores(points=sites, scores=scores, source=self.origin, **self.naming)

    def at(self, sites: Floats, instance: Instance) -> Floats:
        return self.prepared_for(instance).at(sites, instance)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class RasterScores(Scores):
    """The cells of a raster under one region."""

    source: Source
    region: shapely.Geometry
    raster: RasterValues

    @property
    def origin(self) -> str:
        return self.source.path.name

    @property
    def unknown_land(self) -> list[Area]:
        return [] if self.raster.no_data.is_empty else [Unscored(self.raster.no_data, f"no data in {self.origin}")]

    @property
    def notes(self) -> list[str]:
        return self.raster.notes

    def prepared_for(self, instance: Instance) -> Impact:
        is_same_map = instance.region is self.region and instance.crs == self.raster.projection.definition
        return self if is_same_map else _read(self.source, instance, self.naming)

    def can_value(self, sites: Floats) -> Flags:
        return ~np.isnan(self.raster.under(sites))

    def at(self, sites: Floats, instance: Instance) -> Floats:
        scores = self.raster.under(sites)
        if (is_unknown := np.isnan(scores)).any():
            x, y = sites[np.argmax(is_unknown)]
            raise SemirepError(
                f"({x:g}, {y:g}) cannot be valued: it is off the region, or {self.origin} has no data there"
            )
        return scores


def _read(source: Source, instance: Instance, naming: dict[str, Any]) -> RasterScores:
    with reading(source.path):
        if not is_raster(source):
            raise SemirepError("impact.path must be a GeoTIFF. For a score in a table of sites, use impact.column")
        if instance.crs is None:
            raise SemirepError("a raster needs real places, and this instance has none: use problem=places")
        raster = read_raster_values(source, instance.region, Projection.parse(instance.crs))
    return RasterScores(source=source, region=instance.region, raster=raster, **naming)
