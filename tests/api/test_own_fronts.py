"""Fronts that the user built, or that were found for another instance."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import semirep
from semirep import Front, SemirepError
from tests.support import case

INSTANCE = case("r025-1")
REFERENCE = pd.DataFrame({"transport": [0, 5, 10], "repulsion": [1, 0.5, 0]})


@pytest.fixture(scope="module")
def front():
    return semirep.solve(INSTANCE, "exact", epsilon=1e-3, points=30).front


def test_the_shortlist_does_not_depend_on_order_or_on_dominated_plans(front):
    samples = np.random.default_rng(0).uniform(front.sites.min(axis=0), front.sites.max(axis=0), (200, 2))
    is_dominated = (INSTANCE.evaluate(samples)[:, None] > front.values).all(axis=2).any(axis=1)
    assert is_dominated.any()
    sites = np.random.default_rng(1).permutation(np.vstack([front.sites, samples[is_dominated]]))
    own = Front(sites.tolist(), INSTANCE.evaluate(sites).tolist())
    pd.testing.assert_frame_equal(semirep.shortlist(INSTANCE, own), semirep.shortlist(INSTANCE, front))


def test_dominated_rows_are_not_measured():
    with_dominated = pd.DataFrame({"transport": [4, 2, 6], "repulsion": [0.9, 0.2, 0.8]})
    measures = semirep.measure(with_dominated, REFERENCE)
    assert measures["gd"] == pytest.approx(np.hypot(0.3, 0.3))
    assert measures["spread"] == 1


def test_the_columns_of_a_table_are_found_by_name():
    table = pd.DataFrame({"repulsion": [0.5], "transport": [2], "site": ["quarry"]})
    assert semirep.measure(table, REFERENCE)["hv"] == pytest.approx(0.8 * 0.5)
    assert semirep.measure(table[["repulsion", "transport"]], REFERENCE)["hv"] == pytest.approx(0.8 * 0.5)


@pytest.mark.parametrize(
    ("found", "cause"),
    [
        (Front([[1, 1]], [[np.nan, 1]]), "two finite values"),
        (Front([[1, 1]], [[1, 2, 3]]), "two finite values"),
        (Front([[1, 1]], [[1, 2], [2, 1]]), "a row for each plan"),
        (Front("here", [[1, 2]]), "a row for each plan"),
        (Front([], []), "at least one site"),
    ],
)
def test_a_malformed_front_is_refused(found, cause):
    with pytest.raises(SemirepError, match=cause):
        semirep.shortlist(INSTANCE, found)


def test_a_table_with_other_columns_is_told_which_it_needs():
    with pytest.raises(SemirepError, match="columns named transport and repulsion"):
        semirep.measure(pd.DataFrame({"cost": [2], "opposition": [0.2], "x": [1]}), REFERENCE)


def test_a_table_with_an_empty_cell_is_refused():
    with pytest.raises(SemirepError, match="two finite values"):
        semirep.measure(pd.DataFrame({"transport": [2, None], "repulsion": [0.2, 0.1]}), REFERENCE)


def test_the_front_of_another_instance_gets_a_warning(front):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        semirep.shortlist(INSTANCE, front)
    with pytest.warns(UserWarning, match="another transport or repulsion"):
        semirep.shortlist(INSTANCE.with_reach_scaled(2), front)
    with pytest.warns(UserWarning, match="not allowed here"):
        semirep.shortlist(replace(INSTANCE, protected=[semirep.Disc(*front.sites[0], 0.01)]), front)
