"""What the reader of each layer format returns."""

from typing import Any, NamedTuple

import shapely

from semirep import limits
from semirep.errors import SemirepError


class Features(NamedTuple):
    layer: str
    geometries: list[shapely.Geometry | None]
    attributes: list[dict[str, Any]]
    crs: str | None
    notes: tuple[str, ...] = ()


# A vertex takes at most 32 bytes, and a small polygon as much again for its record.
_MOST_GEOMETRY_BYTES = 40 * limits.VERTICES


def check_geometry_bytes(size: int) -> None:
    if size > _MOST_GEOMETRY_BYTES:
        raise SemirepError(f"it has more vertices than the limit of {limits.VERTICES:,}: clip or simplify it")
