import math
from itertools import combinations

import numpy as np
import pytest

from semirep import Front
from semirep.analysis.repeats import Repeat, median_repeat, summary
from semirep.analysis.study.findings import evidence, too_few_repeats
from semirep.analysis.study.grouping import FinishedJob, study_of
from semirep.analysis.study.statistics import mann_whitney, pairwise_tests, ranking
from semirep.analysis.study.table import places_in


def job(name, hvs, first_seed=1, cities=10, digest=None, **settings):
    front = Front(np.zeros((1, 2)), np.ones((1, 2)))
    keys = ("gd", "spread", "hv", "igd_plus", "epsilon", "evaluations", "seconds")
    repeats = [Repeat(seed, front, dict.fromkeys(keys, hv), np.ones((1, 2))) for seed, hv in enumerate(hvs, first_seed)]
    settings = {"algorithm": "nsga2", "budget": "standard", "seed": first_seed} | {
        k.replace("__", "."): v for k, v in settings.items()
    }
    return FinishedJob({"name": name, "hash": digest or name, "cities": cities}, settings, True, repeats)


def test_mann_whitney_holm_and_a12_by_hand():
    """Five against five wholly apart: 2 of the 252 orders are as extreme. With one swap, 4 are."""
    low, high = np.array([1.0, 2, 3, 4, 6]), np.array([5.0, 7, 8, 9, 10])
    first, second, third = pairwise_tests({"a": low, "b": high, "c": high + 100})
    assert first[2:] == pytest.approx((24 / 25, 4 / 252, 6 / 252))
    assert second[2:] == third[2:] == pytest.approx((1, 2 / 252, 6 / 252))
    assert (first.winner, third.winner) == ("a", "b")


def test_few_repeats_and_equal_samples_give_no_winner():
    assert pairwise_tests({"a": np.arange(3.0), "b": np.arange(3.0) + 9})[0][2:] == (1, None, None)
    assert pairwise_tests({"a": np.ones(9), "b": np.ones(9)})[0][2:] == (0.5, 1, 1)


@pytest.mark.parametrize("seed", range(6))
def test_mann_whitney_with_ties_against_every_split(seed):
    values = np.random.default_rng(seed).integers(0, 5, 11).astype(float)

    def lead(chosen):
        return abs(np.sign(values[list(chosen), None] - np.delete(values, chosen)).sum())

    leads = np.array([lead(chosen) for chosen in combinations(range(11), 5)])
    assert mann_whitney(values[:5], values[5:]) == pytest.approx((leads >= lead(range(5))).mean())


@pytest.mark.parametrize(("settings", "repeats"), [(4, 5), (17, 8), (17, 9), (30, 21)])
def test_cleanly_separated_settings_with_a_tie_each_are_told_apart(settings, repeats):
    samples = {str(number): 100.0 * number + np.maximum(np.arange(repeats), 1) for number in range(settings)}
    assert all(test.winner == test.first for test in pairwise_tests(samples))


def test_too_few_repeats_says_how_many_are_needed():
    def said(*repeats):
        study = study_of([job("A", range(count), algorithm=f"a{number}") for number, count in enumerate(repeats)])
        return too_few_repeats(study, evidence(study, "hv"))

    assert said(*[7] * 17) == ["There are too few repeats for a test: each setting needs 8 (repeats=8)."]
    assert said(9, 9, 2) == ["There are too few repeats of a2 for a test: each setting needs 5 (repeats=5)."]
    assert said(*[8] * 17) == []


def test_a_value_from_a_range_shares_the_column_of_the_same_value_typed():
    jobs = [job("A", [1], seed, mutation__probability=rate) for seed, rate in enumerate([0.1 + 0.2, 0.3, 1 / 3])]
    assert study_of(jobs).columns == ["nsga2 mutation.probability=0.3", f"nsga2 mutation.probability={1 / 3}"]


def test_friedman_by_hand():
    """Rank sums 5, 7 and 12 over four instances: χ² = 12/48 · 218 − 48 = 6.5, and p = exp(−χ²/2)."""
    found = ranking(np.array([[1.0, 2, 3], [1, 2, 3], [1, 2, 3], [2, 1, 3]]))
    assert found.mean_ranks == [1.25, 1.75, 3]
    assert found.p == pytest.approx(math.exp(-3.25))
    assert found.critical_difference == pytest.approx(2.343 * math.sqrt(12 / 24), rel=1e-3)
    assert ranking(np.array([[1.0, 2]] * 7)).p == pytest.approx(2 / 128)
    assert ranking(np.array([[1.0, 2]] * 4)).p is None


def test_settings_are_never_pooled_and_a_seed_counts_once():
    study = study_of(
        [
            job("A", [1, 2, 3], algorithm__population_size=50),
            job("A", [9, 4], first_seed=3, algorithm__population_size=50),
            job("A", [7], algorithm__population_size=100),
            job("A", [8], algorithm="spea2", algorithm__k=1),
            job("A", [8], digest="edited", algorithm="spea2", algorithm__k=1),
        ]
    )
    assert study.columns == ["nsga2 population_size=50", "nsga2 population_size=100", "spea2"]
    assert [row.label for row in study.rows] == ["A (1)", "A (2)"]
    assert study.rows[0].values("hv")[study.columns[0]].tolist() == [1, 2, 3, 4]
    assert study.repeated == 1


def test_labels_name_a_budget_or_operator_that_differs():
    jobs = [job("A", [1], budget__evaluations=100), job("A", [1], algorithm="abyss", budget__evaluations=200)]
    assert study_of(jobs).columns == ["nsga2 budget.evaluations=100", "abyss budget.evaluations=200"]
    jobs = [job("A", [1], mutation="uniform"), job("A", [1], mutation="polynomial", mutation__distribution_index=20)]
    assert study_of(jobs).columns == ["nsga2 mutation=uniform", "nsga2 mutation=polynomial"]


def test_table_has_group_and_overall_means_of_whole_rows():
    jobs = [
        job(name, [base + extra, base + extra + 2], cities=cities, algorithm=algorithm)
        for name, base, cities in [("A", 0, 10), ("B", 10, 10), ("C", 50, 25)]
        for algorithm, extra in [("x", 0), ("y", 2), ("z", 1)]
    ]
    lines = study_of([*jobs, job("D", [1000], cities=25, algorithm="x")]).table("hv")
    assert [line.label for line in lines] == ["A", "B", "mean, 10 cities", "C", "D", "mean, all"]
    assert lines[0].cells["x"] == pytest.approx((1, math.sqrt(2), 2))
    assert (lines[2].cells["x"][0], lines[-1].cells["x"][0]) == (6, 21)
    assert (places_in(lines[0], "hv"), places_in(lines[0], "gd")) == ({"y": 1, "z": 2}, {"x": 1, "z": 2})


def test_sentences_follow_the_data():
    def sentence(measure, shift, repeats, instances="A"):
        jobs = [
            job(name, np.arange(repeats) + by, algorithm=a) for name in instances for a, by in [("x", 0), ("y", shift)]
        ]
        return evidence(study_of(jobs), measure).sentence

    assert sentence("hv", 50, 9) == "HV: y has the best mean; it is clearly better than x."
    assert sentence("gd", 0.5, 9) == "GD: x has the best mean; there is no clear difference from y."
    assert sentence("hv", 50, 2) == "HV: y has the best mean."
    assert sentence("hv", 50, 2, "AB").startswith("HV: by their means, y ranks best")
    assert "y is clearly best on 8 of 8" in sentence("hv", 50, 9, "ABCDEFGH")
    assert "y ranks best across instances (p = 0.008), clearly ahead" in sentence("hv", 50, 9, "ABCDEFGH")


def test_summary_and_median_of_repeats():
    repeats = job("A", [0.9, 0.1, 0.5]).repeats
    assert median_repeat(repeats).seed == 3
    assert (summary(repeats)["hv"], summary(repeats)["hv_std"], summary(repeats[:1])["hv_std"]) == pytest.approx(
        (0.5, 0.4, 0)
    )


def test_a_mutation_of_one_in_n_is_one_column_and_a_fixed_one_another():
    def jobs(*settings):
        found = [
            job("A", [1], digest=f"A{p}", mutation__probability=rate, problem__facilities=p) for p, rate in settings
        ]
        return [
            each._replace(
                instance={**each.instance, "facilities": each.settings["problem.facilities"], "map_hash": "A"}
            )
            for each in found
        ]

    study = study_of(jobs((5, 0.1), (1, 0.5), (2, 0.25)))
    assert (study.columns, [row.label for row in study.rows]) == (
        ["nsga2"],
        [f"A problem.facilities={p}" for p in (1, 2, 5)],
    )
    assert study.facility_sweeps == [study.rows]
    swept = study_of(jobs((1, 0.25), (1, 0.5), (2, 0.25), (2, 0.5)))
    assert (swept.columns, len(swept.whole_rows)) == ([f"nsga2 mutation.probability={rate}" for rate in (0.25, 0.5)], 2)
