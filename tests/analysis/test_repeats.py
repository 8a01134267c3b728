"""The measured repeats of a job, and their summary."""

import math
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

from semirep.analysis.indicators import Indicators
from semirep.analysis.repeats import Repeat, aligned_histories, mean_and_deviation, median_repeat, seconds_at, summary
from semirep.model.front import Front
from semirep.solvers.results import Result, Snapshot

FRONT = Front(np.zeros((1, 2)), np.array([[2.0, 2]]))
# Scaled by these references, the front is the point (½, ½), or (¼, ¼).
REFERENCE, WIDER = (Indicators(np.array([[0.0, end], [end, 0]])) for end in (4, 8))
MEASURES = {"gd": math.sqrt(0.5), "spread": 1, "hv": 0.25, "igd_plus": 0.5, "epsilon": 0.5}
WIDER_MEASURES = {"gd": math.sqrt(0.625), "spread": 1, "hv": 0.5625, "igd_plus": 0.25, "epsilon": 0.25}
RESULT = Result(
    FRONT,
    evaluations=300,
    seconds=1.5,
    history=(Snapshot(100, np.empty((0, 2))), Snapshot(200, np.array([[3.0, 2]])), Snapshot(300, FRONT.values)),
    history_seconds=(0.25, 0.5, 1.5),
)


def repeat(seed=0, history=((100, 0.5),), history_seconds=None, **measures):
    measures = MEASURES | {"evaluations": 300, "seconds": 1.5} | measures
    return Repeat(seed, FRONT, measures, np.array(history, dtype=float), history_seconds)


def test_a_result_is_measured_with_its_history():
    found = Repeat.measured(7, RESULT, REFERENCE)
    assert (found.seed, found.front) == (7, FRONT)
    assert found.measures == pytest.approx(MEASURES | {"evaluations": 300, "seconds": 1.5})
    assert found.history.tolist() == [[100, 0], [200, 0.125], [300, 0.25]]
    assert found.history_seconds.tolist() == [0.25, 0.5, 1.5]


@pytest.mark.parametrize("epsilon", [0, 0.01])
def test_a_proved_epsilon_is_kept_even_if_it_is_0(epsilon):
    assert Repeat.measured(7, replace(RESULT, proved_epsilon=epsilon), REFERENCE).measures["proved_epsilon"] == epsilon


def test_no_evaluations_means_that_their_number_is_unknown():
    assert math.isnan(Repeat.measured(7, replace(RESULT, evaluations=0), REFERENCE).measures["evaluations"])


def test_another_reference_changes_the_indicators_and_keeps_the_other_measures():
    first = Repeat.measured(7, replace(RESULT, proved_epsilon=0.01), REFERENCE)
    again, against = first.measured_again(WIDER), first.against(WIDER)
    for each in (again, against):
        assert (each.seed, each.front) == (7, FRONT)
        assert each.measures == pytest.approx(
            WIDER_MEASURES | {"evaluations": 300, "seconds": 1.5, "proved_epsilon": 0.01}
        )
    assert (again.history.tolist(), again.history_seconds.tolist()) == (first.history.tolist(), [0.25, 0.5, 1.5])
    assert (against.history.tolist(), against.history_seconds) == ([[300, 0.5625]], None)
    assert first.measures["hv"] == 0.25


def test_a_repeat_cannot_be_changed_and_equals_only_itself():
    one = repeat()
    assert len({one, one, repeat()}) == 2
    with pytest.raises(FrozenInstanceError):
        one.seed = 1


def test_the_summary_has_the_mean_and_the_sample_deviation_of_each_measure():
    found = summary([repeat(hv=0.1, seconds=1), repeat(hv=0.2, seconds=1), repeat(hv=0.6, seconds=7)])
    means = MEASURES | {"evaluations": 300, "hv": 0.3, "seconds": 3}
    deviations = {f"{name}_std": 0 for name in means} | {
        "hv_std": math.sqrt(0.14 / 2),
        "seconds_std": math.sqrt(24 / 2),
    }
    assert found == pytest.approx(means | deviations | {"points": len(repeat().front), "success_rate": 1})


@pytest.mark.parametrize("values", [[0.1], [0.1] * 3])
def test_equal_values_have_a_deviation_of_exactly_0(values):
    assert mean_and_deviation(values) == (pytest.approx(0.1), 0)


def test_a_measure_that_some_repeat_lacks_is_left_out_of_the_summary():
    found = summary([repeat(proved_epsilon=0.1), repeat(evaluations=math.nan)])
    assert found.keys() == {name + end for name in (*MEASURES, "seconds") for end in ("", "_std")} | {
        "points",
        "success_rate",
    }


def test_the_summary_has_the_weakest_proof():
    assert summary([repeat(proved_epsilon=each) for each in (0.1, 0.4, 0.2)])["proved_epsilon"] == 0.4


@pytest.mark.parametrize(("count", "median"), [(1, 5), (2, 1), (3, 5), (4, 3), (5, 5), (6, 3), (7, 5), (8, 4)])
def test_the_median_repeat_is_the_middle_one_by_hypervolume_or_the_lower_of_two(count, median):
    repeats = [repeat(seed, hv=seed / 10) for seed in (5, 1, 8, 3, 7, 2, 6, 4)]
    assert median_repeat(repeats[:count]).seed == median


def test_histories_are_interpolated_at_the_steps_of_the_run_that_went_furthest():
    short = repeat(history=[(150, 0.1), (250, 0.3), (320, 0.5), (350, 0.9)])
    long = repeat(history=[(100, 0.2), (200, 0.4), (400, 0.6)])
    steps, hypervolumes = aligned_histories([short, long, short])
    assert steps.tolist() == [100, 200, 400]
    np.testing.assert_allclose(hypervolumes, [[0.1, 0.2, 0.9], [0.2, 0.4, 0.6], [0.1, 0.2, 0.9]])


def test_times_are_those_recorded_or_else_at_an_even_pace():
    history, steps = [(100, 0.1), (200, 0.2), (400, 0.3)], np.array([100, 300, 400, 900])
    timed, untimed = repeat(0, history, np.array([1, 5, 7]), seconds=7), repeat(1, history, seconds=6)
    assert seconds_at([timed], steps) == pytest.approx([1, 6, 7, 7])
    assert seconds_at([untimed], steps) == pytest.approx([1.5, 4.5, 6, 6])
    assert seconds_at([timed, untimed], steps) == pytest.approx([1.25, 5.25, 6.5, 6.5])


@pytest.mark.parametrize(("evaluations", "seconds"), [(0, 0), (1, 6)])
def test_a_run_of_hardly_any_evaluations_still_has_a_time(evaluations, seconds):
    assert seconds_at([repeat(history=[(evaluations, 0.5)], seconds=6)], np.array([1])).tolist() == [seconds]


def test_a_final_value_is_not_drawn_back_to_the_start_of_its_run():
    whole, final_only = repeat(history=[(100, 0.1), (300, 0.5)]), repeat(history=[(300, 0.6)])
    assert [each.tolist() for each in aligned_histories([whole, final_only])] == [[300], [[0.5], [0.6]]]
    assert aligned_histories([whole, Repeat.failed(2, 300, 1.0, 2)])[1].tolist() == [[0.1, 0.5], [0, 0]]
