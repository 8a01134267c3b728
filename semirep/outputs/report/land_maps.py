"""The map of how good the land is: as `suitability.tif` for a GIS, and as the report's shading."""

import base64
import io
import math
from importlib.util import find_spec
from typing import Any

import numpy as np

from semirep.analysis.decision.land_survey import LandSurvey
from semirep.analysis.decision.suitability import Suitability
from semirep.outputs import palette
from semirep.outputs.text.wording import Wording
from semirep.solvers.exact.plans.site_table import thin_to_cells

NEEDS_THE_EXTRA = 'suitability.tif needs the extra "terrain": install semirep with pip install ".[terrain]"'
SHADE_LIMITS = (0.01, 0.025, 0.05, 0.1, 0.2)
"""Each shade is for land that lies up to this share of the ranges behind the front."""
# The report's picture has at most this many pixels on a side, and its map marks at most this many specks of land.
_MOST_PIXELS, _MOST_SPECKS = 1200, 600


def can_write_geotiff() -> bool:
    return find_spec("rasterio") is not None


def geotiff(suitability: Suitability, wording: Wording) -> bytes:
    """The coordinates are in metres, as some programs ignore any other unit."""
    import rasterio

    assert wording.projection
    bands = {
        "transport": (suitability.transport, wording.first.unit),
        "repulsion": (suitability.repulsion, wording.second.objective.unit),
        "behind": (suitability.behind, "share of the front's ranges"),
    }
    height, width = int(suitability.rows.max()) + 1, int(suitability.columns.max()) + 1
    side, (left, top) = 1000 * suitability.spacing, suitability.top_left
    profile = {
        "driver": "GTiff",
        "crs": wording.projection.definition.replace("+units=km", "+units=m"),
        "transform": rasterio.Affine(side, 0, 1000 * left, 0, -side, 1000 * top),
        "nodata": math.nan,
        "compress": "deflate",
        "zlevel": 1,
        "predictor": 3,
        "interleave": "band",
    }
    with rasterio.MemoryFile() as file:
        with file.open(height=height, width=width, count=len(bands), dtype="float32", **profile) as raster:
            for number, (name, (values, unit)) in enumerate(bands.items(), 1):
                cells = np.full((height, width), np.nan, np.float32)
                cells[suitability.rows, suitability.columns] = np.clip(values, -3e38, 3e38)
                raster.write(cells, number)
                raster.set_band_description(number, name)
                raster.set_band_unit(number, unit)
        return bytes(file.read())


def shading(suitability: Suitability) -> dict[str, Any]:
    """Return a picture of the shades, and where it lies. If cells must share a pixel, the best one shows."""
    from matplotlib.colors import to_rgba_array
    from matplotlib.image import imsave

    merged = int(max(suitability.rows.max(), suitability.columns.max())) // _MOST_PIXELS + 1
    rows, columns = suitability.rows // merged, suitability.columns // merged
    shades = np.full((rows.max() + 1, columns.max() + 1), len(SHADE_LIMITS))
    np.minimum.at(shades, (rows, columns), np.searchsorted(SHADE_LIMITS, suitability.behind))
    colours, stream = (255 * to_rgba_array([*palette.SHADES, "none"])).round().astype(np.uint8), io.BytesIO()
    imsave(stream, colours[shades], format="png")
    return {
        "picture": "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode(),
        "topLeft": suitability.top_left,
        "side": merged * suitability.spacing,
    }


def specks(survey: LandSurvey) -> list[list[float]]:
    """Return points that mark where the allowed land is, for a map on which it would be too small to see."""
    size = math.dist(*np.reshape(survey.instance.region.bounds, (2, 2)))
    marks: list[list[float]] = survey.points[thin_to_cells(survey.points, size / 120, _MOST_SPECKS)].round(4).tolist()
    return marks
