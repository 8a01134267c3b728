"""The sentence on stability, from hand-made outcomes."""

from types import SimpleNamespace

import pytest

from semirep.analysis.decision.stability import Outcome, Scenario, Stability
from semirep.outputs.text.wording import Wording
from tests.jobs import job


@pytest.mark.parametrize(
    ("moved", "transport", "verdict", "facts"),
    [
        (0.0, 100, "hardly depends", "the knee stays where it is, and no equally quiet site would be clearly cheaper"),
        (12.0, 99.9, "depends", "the knee moves by up to 12.0 km, and no equally quiet site would be clearly cheaper"),
        (
            0.5,
            97,
            "hardly depends",
            "the knee moves by up to 0.5 km, and an equally quiet site would be up to 3% cheaper",
        ),
        (0.01, 80, "depends", "the knee stays where it is, and an equally quiet site would be up to 20% cheaper"),
    ],
)
def test_stability_in_one_sentence(moved, transport, verdict, facts):
    offer = SimpleNamespace(plan=SimpleNamespace(transport=100.0))
    scenarios = [Scenario(scale, [Outcome(offer, 1.0, transport)], offer.plan, moved) for scale in (0.5, 2)]
    sentence = Wording.of(job("problem=murcia").instance).stability(Stability(scenarios, knee=0, far=10.0))
    assert (
        sentence == f"The choice {verdict} on how far people object: at 0.5 to 2 times the assumed distances {facts}."
    )
