"""The rules that are named for a forbidden site."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from semirep import Area, Disc
from semirep.model.broken_rules import forbidden_by, land_rules_broken
from tests.support import square


@pytest.fixture(scope="module")
def instance():
    zones = [
        Disc(12, 5, 2.5, "well"),
        Area(shapely.box(11, 11, 23, 14), "park"),
        Disc(5, 15, 1.25),
        Area(shapely.box(13, 6, 16, 12)),
        Area(shapely.box(18, 12, 19, 16), "park"),
    ]
    towns = {"x": [3, 8], "y": [7, 4], "radius": [1.25, 2.5], "names": ["Ash", "Elm"]}
    return replace(square(20, protected=zones, **towns), constraints={"south": lambda x, y: y - 18})


@pytest.mark.parametrize(
    ("site", "rules"),
    [
        ((1, 1), []),
        ((11, 13), []),
        ((-0.01, 9), ["outside the region"]),
        ((3.75, 7.99), ["too near Ash"]),
        ((3.75, 8.01), []),
        ((6.5, 2.01), ["too near Elm"]),
        ((13.5, 3.01), ["protected: well"]),
        ((13.5, 2.99), []),
        ((4.25, 14.01), ["protected: disc 3"]),
        ((15, 9), ["protected: area 4"]),
        ((18.5, 13), ["protected: park"]),
        ((1, 18.01), ["constraint south"]),
        ((10, 4.5), ["too near Elm", "protected: well"]),
        ((14, 11.5), ["protected: park", "protected: area 4"]),
        ((21, 13), ["outside the region", "protected: park"]),
        ((21, 19), ["outside the region", "constraint south"]),
    ],
)
def test_every_rule_that_a_site_breaks_is_named_once(instance, site, rules):
    assert land_rules_broken(instance, *site) == forbidden_by(instance, *site) == rules


@pytest.mark.parametrize(
    ("site", "rule"),
    [((10.5, 4), "protected: well"), ((9.5, 5), "too near Elm"), ((21, 18), "outside the region")],
    ids=["a town's rim", "a disc's rim", "a constraint's limit"],
)
def test_a_rule_that_a_forbidden_site_only_just_meets_is_not_named(instance, site, rule):
    assert land_rules_broken(instance, *site) == [rule]


def test_at_most_five_towns_are_named():
    crowded = square(x=np.linspace(4, 5, 7), y=[5] * 7, radius=2)
    assert land_rules_broken(crowded, 5, 5) == [f"too near c{number}" for number in range(1, 6)]


def test_a_site_that_is_forbidden_only_by_rounding_still_has_a_reason(instance):
    turns = np.linspace(2, 4, 200)
    rim = (3, 7) + 1.25 * np.column_stack([np.cos(turns), np.sin(turns)])
    for site, is_allowed in zip(rim, instance.allows(rim), strict=True):
        expected = [[]] if is_allowed else [["too near Ash"], ["just across a border"]]
        assert land_rules_broken(instance, *site) in expected
