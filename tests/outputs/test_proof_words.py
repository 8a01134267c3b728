"""What a job says of its proof, and the reference against which a comparison measures it."""

import pytest

import semirep
from semirep.outputs.text.proof_words import ends_in_short, how_to_prove_more, proof_in_short
from semirep.outputs.text.wording import Wording
from semirep.solvers.reference import Reference
from semirep.solvers.results import EndGaps
from tests.solvers.test_listed import listed, plain_front
from tests.solvers.test_longest_journey import poor_search  # noqa: F401
from tests.support import cli, load, rows_of

WORDING = Wording.of(listed("cost"))


@pytest.mark.parametrize(("epsilon", "is_proved"), [(0.05, True), (0.051, False), (2.3, False)])
def test_only_a_small_epsilon_is_called_proved_or_certified(epsilon, is_proved):
    sentence = proof_in_short(epsilon, WORDING)
    assert sentence.startswith("Proved: " if is_proved else "These are the best plans that were found.")
    assert f"ε = {epsilon}" in sentence
    assert ("certified" in Reference(None, epsilon).label) == is_proved
    assert ("required_epsilon" in how_to_prove_more(epsilon, is_list=True, was_stopped=False)) != is_proved


def test_a_gap_is_a_share_of_the_cost_and_is_rounded_up():
    assert ends_in_short(EndGaps(0.00431, 0), WORDING) == (
        "The cheapest plan may be up to 0.44% of its cost above the optimum, and the least opposed is proved optimal."
    )
    assert ends_in_short(EndGaps(0, 0), WORDING) == "The cheapest plan and the least opposed are both proved optimal."


@pytest.mark.usefixtures("poor_search")
def test_a_loose_reference_is_not_called_proved_and_a_comparison_uses_the_tight_one(tmp_path):
    instance = listed("straight", sites=9, facilities=4)
    semirep.write_instance(instance, tmp_path / "list.json")
    job = ["problem=file", "problem.path=list.json", "tracking=none", "name=both"]
    loose = cli(
        tmp_path, *job, "algorithm=random", "report=true", "budget.evaluations=3000", "hydra.run.dir=runs/both/a"
    ).stdout
    page = (tmp_path / "runs/both/a/report.html").read_text("utf-8").partition("<script>")[0]
    for text in (loose, page):
        assert "Proved" not in text
        assert "certified" not in text
        assert "These are the best plans that were found" in text
        assert "algorithm.required_epsilon" in text
    tight = cli(
        tmp_path, *job, "algorithm=exact", "algorithm.required_epsilon=1e-5", "hydra.run.dir=runs/both/b"
    ).stdout
    assert "Proved: " in tight
    assert "are both proved optimal" in tight
    assert "going on to 1e-05" in tight
    assert load(tmp_path / "runs/both/b/run.json")["reference"]["transport_gap"] == 0

    # Random search has tried nearly all of the 126 plans, so against the true front it is as good as `exact`.
    assert "against the certified front" in cli(tmp_path, "task=compare", "name=both", "tracking=none").stdout
    runs = rows_of(tmp_path / "runs/both/comparison/runs.csv")
    assert len(rows_of(tmp_path / "runs/both/a/front.csv")) == len(plain_front(instance))
    assert (
        float(runs[0]["hv"]) == pytest.approx(float(runs[1]["hv"])) != load(tmp_path / "runs/both/a/metrics.json")["hv"]
    )
