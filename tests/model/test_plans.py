from dataclasses import replace

import numpy as np
import pytest

import semirep
from semirep import Cities, Facility, SemirepError
from tests.model.test_objectives import NORMS
from tests.support import PLAN_NAMES, plain_objectives, plans_case, square


def test_a_hand_worked_plan():
    """The cities are 1, 5 and 2 from their nearest facility. Only the first objects: by half, and a tenth."""
    instance = square(
        x=[0, 5, 10], y=[1, 4, 8], weight=[10, 0, 0], demand=[1, 2, 4], alpha=-np.log(9) / 7, beta=np.log(9) / 7,
        facilities=2, existing=[Facility(10, 10)],
    )  # fmt: skip
    assert instance.evaluate([[0, 0], [8, 1]])[0] == pytest.approx([1 + 2 * 18**0.5 + 4 * 2, 5 + 1])
    assert instance.transport_today == pytest.approx(181**0.5 + 2 * 61**0.5 + 4 * 2)


@pytest.mark.parametrize("norm", NORMS, ids=str)
@pytest.mark.parametrize(("cities", "facilities"), [(1, 2), (17, 1), (17, 3), (200, 50)])
def test_kernel_agrees_with_numpy(norm, cities, facilities):
    rng, base = np.random.default_rng(0), semirep.random_instance(cities, facilities=facilities)
    columns = {name: getattr(base.cities, name) for name in ("x", "y", "weight", "alpha", "beta", "radius")}
    instance = replace(base, norm=norm, cities=Cities(**columns, demand=rng.random(cities)), existing=[Facility(3, -1)])
    plans = rng.uniform(0, 10, (50, 2 * facilities))
    np.testing.assert_allclose(instance.evaluate(plans), plain_objectives(instance, plans), rtol=1e-12, atol=1e-200)


@pytest.mark.parametrize("name", PLAN_NAMES)
def test_known_plans_have_their_values(name):
    instance, known = plans_case(name)
    np.testing.assert_allclose(instance.evaluate(known[:, :-2]), known[:, -2:], rtol=1e-9)


def test_a_plan_is_allowed_if_each_site_is():
    instance, plans = square(facilities=2), np.array([[[0, 0], [5, 5]], [[0, 0], [2, 3]], [[11, 0], [5, 5]]])
    assert instance.allows(plans).tolist() == instance.allows(plans.reshape(3, 4)).tolist() == [True, False, False]
    assert instance.allows(plans[1]).tolist() == [True, False]
    with pytest.raises(SemirepError, match="2 for each plan"):
        instance.evaluate(plans[:, 0])
