import numpy as np
import pytest

from semirep import Facility
from semirep.analysis.decision.decision import decide
from semirep.analysis.decision.plans import main_facilities, plan_of
from semirep.analysis.decision.settings import ShortlistSettings
from semirep.outputs.text.facilities import fewer_would_do
from semirep.outputs.text.wording import Wording
from semirep.solvers.reference import reference_for
from tests.support import plain_distances, plans_case, square


def test_who_is_served_where_by_hand():
    instance = square(
        x=[1, 2, 9, 5], y=[1, 1, 9, 5], demand=[1, 3, 4, 0], existing=[Facility(9, 8, "Tip")], facilities=3
    )
    plan = plan_of(instance, np.array([[1.5, 3], [1.5, 3], [9, 8]]))
    assert [(each.label, each.towns, each.share, each.needed, each.same_spot_as) for each in plan.facilities] == [
        ("1", 2, 0.5, False, None), ("2", 0, 0, False, "1"), ("3", 0, 0, False, "Tip"), ("Tip", 1, 0.5, True, None)
    ]  # fmt: skip
    assert sum(each.repulsion for each in plan.facilities) == pytest.approx(plan.repulsion)
    assert main_facilities(instance, plan).tolist() == [0, 0, 3, -1]


def test_two_facilities_side_by_side_are_not_both_needed():
    apart, together = (plan_of(square(), np.array([[5 - gap, 5], [5 + gap, 5]])) for gap in (2, 0.02))
    assert [each.share for each in together.new] == [0.5, 0.5]
    assert [[each.needed for each in plan.new] for plan in (apart, together)] == [[True, True], [False, False]]


def test_only_plans_with_fair_shares_are_shortlisted():
    instance, _ = plans_case("three-more-beside-neighbours.p3")
    decision = decide(instance, reference_for(instance).front, ShortlistSettings())
    assert (len(decision.offers), decision.has_spare) == (5, True)
    for offer in decision.offers:
        nearest = plain_distances(instance, np.vstack([offer.plan.sites, instance.existing_sites])).argmin(axis=0)
        shares = np.bincount(nearest, instance.cities.demand, 4) / instance.cities.demand.sum()
        assert [each.share for each in offer.plan.facilities] == pytest.approx(shares)
        assert shares[:3].min() >= 0.1 / 4


@pytest.mark.parametrize(
    ("keys", "sentence"),
    [
        ({"facilities": 3}, "more facilities than the 2 towns"),
        ({"existing": [Facility(2, 3), Facility(8, 6)]}, "already serve everybody best"),
        ({"existing": [Facility(2, 3), Facility(8, 6)], "facilities": 2}, "already serve everybody best"),
    ],
)
def test_where_no_plan_needs_all_its_facilities_that_is_said(keys, sentence):
    instance = square(**keys)
    decision = decide(instance, reference_for(instance).front, ShortlistSettings())
    assert (decision.offers, decision.has_spare) == ([], True)
    assert sentence in fewer_would_do(decision.cheapest, Wording.of(instance), any_useful=False)
