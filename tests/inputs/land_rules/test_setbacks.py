"""The land near very many features."""

import numpy as np
import pytest
import shapely

from semirep.inputs.maps.setbacks import land_near
from tests.inputs.land_rules.plane import REGION, around_the_border, assert_keeps_away, feature_at


def assert_right(features, setback, region=REGION):
    forbidden = land_near(np.array(features), setback, region)
    assert_keeps_away(forbidden, features, setback, excess=0.03, region=region)


@pytest.mark.parametrize("relative_size", [0.05, 0.39, 0.41, 2])
@pytest.mark.parametrize("setback", [0.02, 0.5, 3])
def test_a_setback_holds_for_features_inside_across_and_beyond_the_border(setback, relative_size):
    assert_right(around_the_border(setback, relative_size * setback), setback)


def test_without_a_setback_only_the_features_themselves_are_forbidden():
    assert_right(around_the_border(1, 2), 0)


@pytest.mark.parametrize("kind", ["point", "line", "polygon"])
@pytest.mark.parametrize("place", [(20.3, 18.3), (0.1, 0), (-9, -18.6)], ids=["corner", "enclave", "south"])
def test_a_setback_reaches_in_from_every_side(kind, place):
    assert_right([feature_at(kind, *place, 0.3)], 0.5, REGION.difference(shapely.box(-0.2, -0.4, 0.6, 0.4)))


@pytest.mark.parametrize("setback", [0, 0.004, 0.5, 3, 12])
def test_features_far_larger_than_the_region_keep_their_setback_and_are_cut_short(setback):
    beside = 18 + 0.99 * setback
    features = [
        shapely.LineString([(-900, beside), (900, beside)]),
        shapely.Polygon([(19, 0), (900, -500), (900, 500)]),
        shapely.LineString([(-15, -900), (-18, 900)]),
    ]
    assert_right(features, setback)
    assert np.abs(land_near(np.array(features), setback, REGION).bounds).max() < 20.02 + 2.15 * setback


@pytest.mark.parametrize("setback", [0.05, 0.5, 4])
@pytest.mark.parametrize("spacing", [0.25, 0.6, 1.5])
def test_merging_small_features_neither_loses_one_nor_fills_the_space_between_them(setback, spacing):
    rng = np.random.default_rng(0)
    corners = rng.uniform(-3, 3, (40, 2)) * spacing * setback
    kinds, sizes = rng.choice(["point", "line", "polygon"], 40), rng.uniform(0.01, 0.35, 40) * setback
    assert_right([feature_at(kind, *at, size) for kind, at, size in zip(kinds, corners, sizes, strict=True)], setback)


@pytest.mark.parametrize("setback", [0.05, 0.5, 4])
def test_simplifying_a_winding_river_brings_no_site_nearer_to_it(setback):
    along = np.linspace(-2, 2, 600)
    ripples = 0.05 * along**2 * np.sin(9 * along) + 0.0019 * (np.arange(600) % 2)
    assert_right([shapely.LineString(setback * np.column_stack([along, ripples]))], setback)


@pytest.mark.parametrize("setback", [0.05, 0.5, 4])
def test_a_short_wall_keeps_its_setback_wherever_it_lies(setback):
    starts = np.random.default_rng(0).uniform(0, 0.2, (9, 2)) + 2.6 * (np.argwhere(np.ones((3, 3))) - 1)
    assert_right(shapely.linestrings(setback * np.stack([starts, starts + np.array([0.39, 0.3])], axis=1)), setback)


@pytest.mark.parametrize("setback", [0, 0.05, 0.5])
def test_a_lake_is_forbidden_to_its_middle_and_its_island_is_not(setback):
    lake = shapely.box(-9, -9, 9, 9).difference(shapely.box(2, 2, 6, 6))
    assert_right([lake, shapely.box(12, 0, 12 + 2.2 * setback + 0.01, 2.2 * setback + 0.01)], setback)


@pytest.mark.parametrize("setback", [0, 0.5])
@pytest.mark.parametrize("features", [[], [shapely.Point(20.51, 0), shapely.box(30, 0, 31, 1)]])
def test_nothing_is_forbidden_if_no_feature_is_in_reach(features, setback):
    assert land_near(np.array(features, dtype=object), setback, REGION).is_empty


def test_the_features_are_left_as_they_were():
    features = np.array([river := shapely.LineString([(-900, 0), (900, 0)])])
    land_near(features, 0.5, REGION)
    assert features[0] == river
