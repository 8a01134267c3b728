"""The slope of the ground in each cell of an elevation model."""

import re

import numpy as np

from semirep.errors import SemirepError, brief
from semirep.inputs.maps.raster_windows import Window
from semirep.jit import Floats
from semirep.notices import Notice

_METRES = {
    **dict.fromkeys(("", "m", "metre", "metres", "meter", "meters", "masl", "elevation"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "international foot", "foot_intl"), 0.3048),
    **dict.fromkeys(("us survey foot", "us survey feet", "us-ft", "ftus", "foot_us", "us_survey_foot"), 1200 / 3937),
    **dict.fromkeys(("dm", "decimetre", "decimeter", "decimetres", "decimeters"), 0.1),
    **dict.fromkeys(("cm", "centimetre", "centimeter", "centimetres", "centimeters"), 0.01),
    **dict.fromkeys(("mm", "millimetre", "millimeter", "millimetres", "millimeters"), 0.001),
    **dict.fromkeys(("km", "kilometre", "kilometer", "kilometres", "kilometers"), 1000.0),
}
# A cell's shape on the ground is measured at this many places across the window, and interpolated between them.
_SAMPLES = 33
_CELLS_AT_ONCE = 1_000_000


def unit_notes(window: Window) -> list[str]:
    """Return notes on the unit of the heights."""
    if metres_per_unit(window) != 1:
        return [f"its heights are in {window.unit}, as it declares"]
    if not window.unit and window.system.projected and window.system.metres_per_unit != 1:
        cause = (
            "its coordinates are not in metres, but it declares no unit for its heights, so they are taken for metres"
        )
        return [Notice.doubt(cause, "If they are feet, set the band's unit to ft")]
    return []


def metres_per_unit(window: Window) -> float:
    unit = re.sub(r"[ _(]+(above|a\.?m?\.?s\.?l|msl|navd|ü).*", "", window.unit.strip().lower())
    if unit not in _METRES:
        raise SemirepError(
            f"it must hold heights, and its values are in {brief(window.unit)}. "
            "If they are slopes already, give it under problem.protected with `above` for `slope_above`"
        )
    return _METRES[unit]


def slope_degrees(window: Window) -> Floats:
    """Return the slope of each cell in degrees, by Horn's method.

    On the ground a cell need not be square or aligned with north, and its shape changes across the map.
    """
    rows, columns = window.values.shape
    (down_samples, by_row), (across_samples, by_column) = _interpolation(rows), _interpolation(columns)
    middles = window.coordinates(np.stack(np.meshgrid(across_samples, down_samples), axis=-1).reshape(-1, 2) + 0.5)
    sides = [
        metres.reshape(_SAMPLES, _SAMPLES) @ by_column.T
        for step in window.cell_sides
        for metres in window.system.ground_steps(middles, step)
    ]
    padded = np.pad(window.values, 1, "reflect", reflect_type="odd") * metres_per_unit(window)
    slope, step = np.empty((rows, columns)), max(_CELLS_AT_ONCE // columns, 1)
    for start in range(0, rows, step):
        block = padded[start : start + step + 2]
        across, down = block[:, 2:] - block[:, :-2], block[2:] - block[:-2]
        per_column = (across[:-2] + 2 * across[1:-1] + across[2:]) / 8
        per_row = (down[:, :-2] + 2 * down[:, 1:-1] + down[:, 2:]) / 8
        # Each rise is the gradient times that side of the cell: two equations for the gradient.
        column_east, column_north, row_east, row_north = (by_row[start : start + step] @ side for side in sides)
        east, north = per_column * row_north - per_row * column_north, per_row * column_east - per_column * row_east
        area = np.abs(column_east * row_north - column_north * row_east)
        slope[start : start + step] = np.degrees(np.arctan2(np.hypot(east, north), area))
    return slope


def _interpolation(count: int) -> tuple[Floats, Floats]:
    """Return the places of the samples, and a matrix with each cell's weight for each of them."""
    samples = np.linspace(0, max(count - 1, 1), _SAMPLES)
    return samples, np.column_stack([np.interp(np.arange(count), samples, one) for one in np.eye(_SAMPLES)])
