"""Horn's slope, on cells of any shape."""

import math

import numpy as np
import pytest
from rasterio import Affine

from semirep import SemirepError
from semirep.inputs.maps import slope
from semirep.inputs.maps.crs import System
from semirep.inputs.maps.raster_windows import Window
from semirep.inputs.maps.slope import slope_degrees, unit_notes

# Near their origin, these two are true to scale.
METRES, FEET = (System(f"+proj=tmerc +datum=WGS84 +units={unit}") for unit in ("m", "ft"))
DEGREES = System(None)


def window(heights, column_step=(10, 0), row_step=(0, -10), corner=(0, 0), system=METRES, unit=""):
    transform = Affine(*np.column_stack([column_step, row_step, corner]).ravel())
    return Window(np.array(heights, dtype=float), transform, system, np.dtype(float), unit, {})


def plain_slope(heights, column_step, row_step):
    """Beyond the edge, the ground goes on as it does between the last two cells."""
    for _ in range(2):
        heights = np.vstack([2 * heights[0] - heights[1], heights, 2 * heights[-1] - heights[-2]]).T
    slopes = np.empty(np.subtract(heights.shape, 2))
    for row, column in np.ndindex(slopes.shape):
        (a, b, c), (d, _, f), (g, h, i) = heights[row : row + 3, column : column + 3]
        rises = (c + 2 * f + i - a - 2 * d - g) / 8, (g + 2 * h + i - a - 2 * b - c) / 8
        slopes[row, column] = math.degrees(math.atan(math.hypot(*np.linalg.solve([column_step, row_step], rises))))
    return slopes


@pytest.mark.parametrize(
    ("column_step", "row_step", "gradient"),
    [
        ((10, 0), (0, -10), (0.6, 0.8)),
        ((20, 0), (0, -5), (0.3, 1.6)),
        ((16, 12), (3, -4), (0.3, 1.6)),  # the same cells, turned
        ((10, 0), (10, -10), (0.6, 0.2)),  # sheared, so a step down also gains the 6 m of a step to the right
    ],
)
def test_a_hand_worked_cell(column_step, row_step, gradient):
    """The rise is ((9 + 2 · 20 + 31) − (1 + 2 · 7 + 17)) / 8 = 6 a column, and (76 − 12) / 8 = 8 a row."""
    heights = [[1, 1, 9], [7, 99, 20], [17, 14, 31]]
    found = slope_degrees(window(heights, column_step, row_step))[1, 1]
    assert math.tan(math.radians(found)) == pytest.approx(math.hypot(*gradient))


@pytest.mark.parametrize("shape", [(2, 2), (7, 5), (3, 40)])
@pytest.mark.parametrize("steps", [((30, 0), (0, -12)), ((0, 30), (-12, 0)), ((24, 18), (5, -11)), ((-9, 4), (3, 20))])
def test_rough_ground_agrees_with_a_plain_version_up_to_the_edges(shape, steps):
    heights = np.random.default_rng(0).uniform(0, 30, shape)
    assert slope_degrees(window(heights, *steps)) == pytest.approx(plain_slope(heights, *steps), rel=1e-5)


@pytest.mark.parametrize("heights", [[[0, 10, 20]], [[0], [10], [20]]])
def test_a_single_row_or_column_has_the_slope_along_it(heights):
    assert slope_degrees(window(heights)).ravel() == pytest.approx([45] * 3)


@pytest.mark.parametrize("cells_at_once", [1, 6, 10**6])
@pytest.mark.parametrize(("count", "step"), [(2, 2), (5, 2), (100, 0.5)])
@pytest.mark.parametrize("is_transposed", [False, True])
def test_cells_in_degrees_narrow_towards_the_pole(monkeypatch, cells_at_once, count, step, is_transposed):
    """The ground rises by 100 m with each 0.01° of longitude."""
    monkeypatch.setattr(slope, "_CELLS_AT_ONCE", cells_at_once)
    heights, steps = np.tile([0, 100, 200], (count, 1)), ((0.01, 0), (0, -step))
    if is_transposed:
        found = slope_degrees(window(heights.T, *steps[::-1], corner=(10, 70), system=DEGREES)).T
    else:
        found = slope_degrees(window(heights, *steps, corner=(10, 70), system=DEGREES))
    latitude = np.radians(70 - step * (np.arange(count) + 0.5))
    width = math.radians(0.01) * 6_378_137 * np.cos(latitude) / np.sqrt(1 - 0.00669438 * np.sin(latitude) ** 2)
    assert np.tan(np.radians(found)) == pytest.approx(np.tile(100 / width, (3, 1)).T, rel=2e-4)


@pytest.mark.parametrize(
    ("unit", "metres"),
    [
        ("", 1),
        (" Metres above sea level", 1),
        ("m (a.s.l.)", 1),
        ("m ü. M.", 1),
        ("ft", 0.3048),
        ("feet_NAVD88", 0.3048),
        ("US survey foot", 0.30480061),
        ("dm", 0.1),
        ("cm", 0.01),
        ("mm", 0.001),
        ("km", 1000),
    ],
)
def test_heights_are_in_the_unit_that_the_file_declares(unit, metres):
    ramp = window(np.array([[0, 10, 20]]) / metres, unit=unit)
    assert slope_degrees(ramp)[0] == pytest.approx([45] * 3, rel=1e-7)
    assert unit_notes(ramp) == ([] if metres == 1 else [f"its heights are in {unit}, as it declares"])


def test_values_that_are_no_heights_are_refused():
    with pytest.raises(SemirepError, match="it must hold heights, and its values are in 'degrees'"):
        slope_degrees(window([[0, 1]], unit="degrees"))


def test_heights_without_a_unit_are_metres_with_a_warning_if_the_coordinates_are_not():
    ramp = window([[0, 3.048, 6.096]], system=FEET)
    assert slope_degrees(ramp)[0] == pytest.approx([45] * 3)
    for doubtful in (ramp, window([[0]], system=System("+proj=tmerc +datum=WGS84 +units=km"))):
        assert unit_notes(doubtful)[0].startswith("warning: its coordinates are not in metres")
    assert unit_notes(window([[0]], system=FEET, unit="m")) == unit_notes(window([[0]], system=DEGREES)) == []
