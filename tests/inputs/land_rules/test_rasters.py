"""The zones, the notes and the warnings that come from rasters."""

import numpy as np
import pytest
import shapely

from semirep import SemirepError
from semirep.inputs.files.source import RasterRule, Source
from semirep.inputs.places.protected import read_protected
from semirep.model.projection import Projection
from tests.inputs.files import raster
from tests.inputs.land_rules.plane import PROJECTION, assert_keeps_away, land_of

ALL_COVERED = "  it has data for all of the region"


def cells(row, column, rows=1, columns=1):
    """A block of cells on the map. A cell is 0.01° across, or 1.2309 km², and (10, 10) has a corner at the origin."""
    block = shapely.box(column - 10, 10 - row - rows, column + columns - 10, 10 - row).segmentize(1)
    return shapely.transform(block, lambda corners: PROJECTION.to_km(corners / 100))


REGION = cells(5, 4, rows=10, columns=12)


@pytest.fixture
def tile(tmp_path):
    def written(values, name="a", at=(0, 0), setback_km=0, nodata=None, **rule):
        corner = (at[1] - 10) / 100, (10 - at[0]) / 100
        path = raster(tmp_path / f"{name}.tif", values, corner=corner, cell=0.01, nodata=nodata)
        return Source(path, setback_km=setback_km, rule=RasterRule(**rule))

    return written


def read(*sources, region=REGION):
    notes = []
    return read_protected(sources, region, PROJECTION, notes), notes


def with_a_row_of(values, dtype=np.int16):
    """A raster that is full of the first value, and has all of them in row 8 from column 5 on."""
    grid = np.full((20, 20), values[0], dtype)
    grid[8, 5 : 5 + len(values)] = values
    return grid


def assert_forbids(zones, blocks, setback=0, region=REGION):
    assert_keeps_away(land_of(zones), blocks, setback, excess=0.003, region=region)


@pytest.mark.parametrize(
    ("rule", "forbidden"),
    [
        ({"above": 4}, [5, 6]),
        ({"below": 2}, [0, 1]),
        ({"below": 0}, []),
        ({"classes": [0, 4]}, [0, 4]),
        ({"above": 5, "below": 1, "classes": [0, 2, 6]}, [0, 2, 6]),
        ({"above": 4.5, "below": 1.5, "classes": [2.5]}, [0, 1, 5, 6]),
        ({"slope_above": 80, "above": 5}, [6]),
    ],
)
def test_a_cell_is_forbidden_if_it_breaks_any_part_of_the_rule(tile, rule, forbidden):
    values = [3, 0, 1, 2, 4, 5, 6]
    zones, _ = read(tile(with_a_row_of(values), **rule))
    if forbidden:
        assert_forbids(zones, [cells(8, 5 + values.index(value)) for value in forbidden])
    else:
        assert zones == []


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("rule", "values"),
    [({"above": 0.3}, [0.3, 0.300001]), ({"below": 0.7}, [0.7, 0.699999]), ({"classes": [0.3]}, [0.300001, 0.3])],
)
def test_a_limit_is_compared_at_the_precision_of_the_cells(tile, dtype, rule, values):
    zones, notes = read(tile(with_a_row_of(values, dtype), **rule))
    assert_forbids(zones, [cells(8, 6)])
    assert notes[1:] == [ALL_COVERED]


@pytest.mark.parametrize("setback", [0, 0.4, 1.2, 3.5])
def test_a_setback_holds_for_cells_inside_across_and_beyond_the_border(tile, setback):
    places = [(9, 9), (5, 15), (4, 6), (15, 3), (12, 17), (18, 12), (7, 0), (0, 19)]
    values, region = np.zeros((20, 20), np.uint8), REGION.union(cells(4.99, 5, columns=3))
    values[*np.transpose(places)] = 1
    zones, _ = read(tile(values, setback_km=setback, above=0), region=region)
    assert [zone.name for zone in zones] == ["above 0 in a.tif"]
    assert_forbids(zones, [cells(*place) for place in places], setback, region)


def test_every_cell_that_a_thin_or_round_region_touches_is_judged_and_hardly_any_other(tile):
    region = shapely.Point(-3, 1).buffer(4.3).union(shapely.LineString([(0, 0), (9, -8)]).buffer(0.001))
    (zone,), _ = read(tile(np.ones((20, 20), np.uint8), above=0), region=region)
    assert zone.geometry.contains(region)
    every = np.array([cells(*place) for place in np.ndindex(20, 20)])
    taken = every[shapely.contains(zone.geometry, every)]
    assert shapely.distance(taken, region).max() < 0.08


def test_steep_cells_are_forbidden_and_those_beside_a_gap_are_unknown(tile):
    """A peak of 800 m gives the cells at its sides a slope of 10.2°, and those at its corners one of 7.3°."""
    heights = with_a_row_of([0, 0, 800])
    heights[12, 12] = -1
    zones, notes = read(tile(heights, nodata=-1, slope_above=9))
    assert_forbids(zones, [cells(7, 7), cells(9, 7), cells(8, 6), cells(8, 8)])
    assert notes == [
        "a.tif: slope above 9°, which removes 4.9 km² (3.3% of the region)",
        "warning: a.tif: it has no data for 11.08 km² of the region, where sites remain allowed",
    ]
    heights[12, 13] = -5  # it is too low, whatever its slope
    assert "no data for 9.85 km²" in read(tile(heights, nodata=-1, slope_above=9, below=0))[1][1]


def test_flat_ground_is_not_above_a_slope_of_0(tile):
    assert read(tile(with_a_row_of([7]), slope_above=0))[0] == []


@pytest.mark.parametrize(("rule", "is_said"), [({"slope_above": 9}, True), ({"above": 9}, False)])
def test_the_unit_of_the_heights_is_said_only_for_a_slope(tile, tmp_path, rule, is_said):
    (tmp_path / "a.tif.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><UnitType>ft</UnitType></PAMRasterBand></PAMDataset>'
    )
    assert ("  its heights are in ft, as it declares" in read(tile(with_a_row_of([7]), **rule))[1]) == is_said


def test_files_with_the_same_rule_and_setback_are_tiles_of_one_raster(tile):
    half = np.zeros((20, 10), np.uint8)
    half[8, 5] = 1
    zones, notes = read(
        tile(half, "west", above=0),
        tile(with_a_row_of([0, 0, 0, 1]), "other", classes=[1]),
        tile(half, "far", at=(0, 90), above=0),
        tile(with_a_row_of([0, 0, 0, 1]), "wider", setback_km=1, above=0),
        tile(half, "east", at=(0, 10), above=0),
    )
    names = ["above 0 in west.tif and 2 more tiles", "classes [1] in other.tif", "above 0 in wider.tif"]
    assert [zone.name for zone in zones] == names
    assert_forbids(zones[:1], [cells(8, 5), cells(8, 15)])
    assert_forbids(zones[2:], [cells(8, 8)], 1)
    assert notes[:3] == [
        "west.tif and 2 more tiles: above 0, which removes 2.5 km² (1.7% of the region)",
        "  far.tif lies outside the region, and is not used",
        ALL_COVERED,
    ]


def test_two_tiles_are_judged_together_and_a_far_one_is_named(tile):
    west, east = np.zeros((20, 10), np.uint8), np.zeros((20, 10), np.uint8)
    east[8, 2] = 7
    zones, notes = read(tile(west, classes=[7]), tile(east, "b", at=(0, 10), classes=[7]))
    assert_forbids(zones, [cells(8, 12)])
    assert notes == ["a.tif and 1 more tile: classes [7], which removes 1.2 km² (0.8% of the region)", ALL_COVERED]
    far = tile(east, "b", at=(0, 90), classes=[7])
    assert "  b.tif lies outside the region, and is not used" in read(tile(west, classes=[7]), far)[1]
    with pytest.raises(SemirepError, match=r"b\.tif: it does not cover the region"):
        read(far, tile(west, at=(90, 0), classes=[7]))


def test_both_ends_of_a_raster_of_the_world_count_at_longitude_180(tmp_path):
    values, notes = np.zeros((4, 3600), np.uint8), []
    values[1, 0], values[2, -1] = 7, 8  # north-east and south-west of the map's centre
    path = raster(tmp_path / "world.tif", values, corner=(-180, 0.2), cell=0.1)
    (zone,) = read_protected([Source(path, rule=RasterRule(classes=[7, 8]))], REGION, Projection(180, 0), notes)
    assert shapely.contains_xy(zone.geometry, [(3, 3), (-3, -3), (3, -3), (-3, 3)]).tolist() == [True] * 2 + [False] * 2
    assert notes[1:] == [ALL_COVERED]


@pytest.mark.parametrize(("columns", "are_judged_apart"), [(5, False), (7, True)])
def test_files_that_overlap_by_over_a_half_are_each_checked_for_the_classes(tile, columns, are_judged_apart):
    whole, part = np.full((10, 12), 7, np.uint8), np.ones((10, columns), np.uint8)
    files = {"a": whole, "b": part, "empty": 0 * whole}
    _, notes = read(*(tile(values, name, at=(5, 4), nodata=0, classes=[7]) for name, values in files.items()))
    doubt = "none of the classes [7] occurs in the region. Its values there are 1 (in b.tif)"
    assert notes[2:] == [f"warning: a.tif and 2 more tiles: {doubt}"] * are_judged_apart


@pytest.mark.parametrize(
    ("share", "start"),
    [
        (0, "  it has data for all"),
        (1e-5, "  it has no data for 0.00 km²"),
        (0.049, "  it has no data for 3.92 km²"),
        (0.051, "warning: a.tif: it has no data for 4.08 km²"),
        (0.9985, "warning: a.tif: it has no data for 79.88 km²"),
        (0.9995, None),
    ],
)
def test_missing_data_is_noted_then_warned_of_then_refused(tile, share, start):
    """The raster ends at x = 0, and this share of the region's 80 km² lies east of that."""
    source, region = tile(np.zeros((20, 10), np.uint8), above=0), shapely.box(10 * share - 10, -4, 10 * share, 4)
    if start:
        assert read(source, region=region)[1][1].startswith(start)
    else:
        with pytest.raises(SemirepError, match="it has no data in the region"):
            read(source, region=region)


@pytest.mark.parametrize(
    ("values", "rule", "suspects"),
    [
        ([1, 2, 203, 255], {"above": 1}, [255]),
        ([1, 2, 204, 255], {"above": 1}, []),
        ([1, 2, 250, 255], {"above": 1}, []),
        ([-99, -79, 5, 6], {"above": 1}, [-99]),
        ([-99, -80, 5, 6], {"above": 1}, []),
        ([-999, 5, 9999], {"above": 1}, [-999, 9999]),
        ([0, 255], {"above": 1}, [255]),
        ([255], {"above": 1}, []),
        ([1, 255, 900], {"above": 1}, []),
        ([1, 255], {"classes": [1]}, []),
        ([1, 255], {"classes": [1], "above": 1}, [255]),
    ],
)
def test_a_usual_code_for_no_data_is_warned_of_if_it_lies_far_beyond_the_other_values(tile, values, rule, suspects):
    notes = read(tile(with_a_row_of(values), **rule))[1]
    assert [note.split(" looks like a code")[0] for note in notes[2:]] == [
        f"warning: a.tif: the value {value}" for value in suspects
    ]


@pytest.mark.parametrize(
    ("rule", "doubt"),
    [
        ({"classes": [0, 1000]}, None),
        ({"classes": [0, 3, 1000.1]}, "  the classes [3, 1000.1] do not occur in the region"),
        (
            {"classes": [9]},
            "warning: a.tif: none of the classes [9] occurs in the region. Its values there are 0, 1000",
        ),
        ({"above": 1000}, "  no cell in the region breaks the rule. Its values there are 0, 1000"),
    ],
)
def test_a_rule_that_finds_nothing_in_the_region_is_pointed_out(tile, rule, doubt):
    values = with_a_row_of([0, 1000])
    values[3, 8], values[8, 17] = 9, 2000  # a cell's width beyond the border
    assert read(tile(values, **rule))[1][2:] == ([doubt] if doubt else [])


@pytest.mark.parametrize(("count", "listed"), [(20, ", ".join(map(str, range(1, 21)))), (21, "from 1 to 21")])
def test_up_to_20_values_are_listed_and_cells_without_data_are_not_among_them(tile, count, listed):
    values = with_a_row_of([1])
    values[6:9, 5:13] = np.minimum(np.arange(24), count).reshape(3, 8)
    assert read(tile(values, nodata=0, above=99))[1][-1].endswith(f"Its values there are {listed}")


@pytest.mark.parametrize("setback_km", [0, 1, 5])
def test_a_setback_does_not_make_the_land_beyond_the_region_count_as_uncovered(tile, setback_km):
    _, notes = read(tile(np.eye(10, 12, dtype=np.int16), at=(5, 4), setback_km=setback_km, above=0))
    assert ALL_COVERED in notes
