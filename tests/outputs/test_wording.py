"""The sentence on stability, from hand-made outcomes."""

from types import SimpleNamespace

import pytest

from semirep.analysis.decision.stability import Outcome, Scenario, Stability
from semirep.outputs.text.recommendation import what_would_change_it
from semirep.outputs.text.wording import Wording
from tests.jobs import job

ANOTHER = "and another site could have up to {}% less transport with no more opposition"


@pytest.mark.parametrize(
    ("moved", "transport", "verdict", "facts"),
    [
        (0.0, 100, "hardly depends", "stays where it is"),
        (12.0, 99.9, "depends", "moves by up to 12.0 km"),
        (0.5, 97, "hardly depends", f"moves by up to 0.5 km, {ANOTHER.format(3)}"),
        (0.01, 80, "depends", f"stays where it is, {ANOTHER.format(20)}"),
    ],
)
def test_stability_in_one_sentence(moved, transport, verdict, facts):
    offer = SimpleNamespace(plan=SimpleNamespace(transport=100.0))
    scenarios = [Scenario(scale, [Outcome(offer, 1.0, transport)], offer.plan, moved) for scale in (0.5, 2)]
    sentence = what_would_change_it(Stability(scenarios, knee=0, far=10.0), Wording.of(job("problem=murcia").instance))
    assert sentence == (
        f"The choice {verdict} on how far away people object: at 0.5 to 2 times the assumed 10 km (where half object), "
        f"the best compromise {facts}."
    )
