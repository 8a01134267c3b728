from dataclasses import replace

import numpy as np
import pytest
import shapely

from semirep import Area, Disc, Front
from semirep.analysis.decision.decision import decide
from semirep.analysis.decision.settings import ShortlistSettings
from semirep.analysis.decision.shortlist import Reason, shortlist
from semirep.analysis.decision.sites import describe, most_affected, seen_by_cities
from semirep.solvers.reference import reference_for
from tests.support import plain_objectives, square

# Three areas along a line; the last has a tail where under one person is opposed.
VALUES = np.array([[10, 1000], [11, 500], [12, 200], [20, 150], [21, 100], [30, 50], [40, 0.9], [90, 0.2], [200, 0.01]])
FRONT = Front(np.column_stack([[0, 0.5, 1, 20, 20.5, 50, 50.5, 51, 51.5], np.zeros(9)]), VALUES)


def test_shortlist_has_the_ends_the_knee_and_each_other_area():
    picks = shortlist(FRONT, ShortlistSettings(), resolution=1, apart=3)
    assert picks == {
        0: (Reason.CHEAPEST,),
        2: (Reason.KNEE,),
        4: (Reason.BEST_OF_ANOTHER_AREA,),
        6: (Reason.LEAST_OPPOSED,),
    }


def test_caps():
    assert shortlist(FRONT, ShortlistSettings(max_repulsion=160), resolution=1, apart=3)[3] == (
        Reason.CHEAPEST_UNDER_THE_CAP,
    )
    assert shortlist(FRONT, ShortlistSettings(max_transport=35), resolution=1, apart=3)[5] == (
        Reason.LEAST_OPPOSED_UNDER_THE_CAP,
    )
    assert max(shortlist(FRONT, ShortlistSettings(max_transport=500), resolution=1, apart=3)) == 6
    assert shortlist(FRONT, ShortlistSettings(max_transport=5), resolution=1, apart=3) == shortlist(
        FRONT, ShortlistSettings(), resolution=1, apart=3
    )


def test_a_front_with_no_noticeable_difference_is_one_offer():
    assert shortlist(FRONT.take(np.arange(6, 9)), ShortlistSettings(), resolution=1, apart=3) == {
        0: (Reason.CHEAPEST, Reason.KNEE, Reason.LEAST_OPPOSED)
    }


def test_verdicts():
    instance = square(names=["West", "East"], protected=[Disc(8, 2, 1), Area(shapely.box(0, 8, 2, 10), "Marsh")])
    front = reference_for(instance).front
    instance = replace(instance, constraints={"wall": lambda x, y: 0.1 - abs(x - 9.5)})
    sites = np.array([(2.1, 3), (8, 2), (1, 9), (11, 5), (9.5, 9), (0.5, 3), front.sites[len(front) // 2]])
    verdicts = decide(instance, front, ShortlistSettings(), list(zip("abcdefg", sites[:, None], strict=True))).verdicts
    assert ["; ".join(verdict.forbidden_by) for verdict in verdicts] == [
        "too near West", "protected: disc 1", "protected: Marsh", "outside the region", "constraint wall", "", ""
    ]  # fmt: skip
    poor, better = plain_objectives(instance, np.array([sites[5], verdicts[5].better.sites[0]]))
    assert (better < poor).all()
    assert verdicts[6].better is None


def test_a_site_is_described_by_its_towns():
    instance = square(names=["West", "East"], weight=[1, 3], alpha=-2, beta=1)
    site = describe(instance, 8, 4)
    assert (site.town, site.town_distance, site.direction) == ("East", 2, "S")
    assert most_affected(*seen_by_cities(instance, np.array([[8.0, 4]])))[0] == pytest.approx((1, 2, 1.5))
