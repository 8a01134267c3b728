"""AbYSS on standard Platypus problems, and its parts."""

import math
import random

import numpy as np
import platypus
import pytest

import semirep
from semirep.solvers.evolutionary.archives import CrowdingArchive, Member
from semirep.solvers.evolutionary.reference_set import ReferenceSet


def abyss_values(problem, evaluations, seed=1):
    random.seed(seed)
    algorithm = semirep.AbYSS(problem)
    algorithm.run(evaluations)
    assert algorithm.nfe == evaluations
    assert all(solution.feasible for solution in algorithm.result)
    return np.array([solution.objectives[:] for solution in algorithm.result])


def test_abyss_converges_on_zdt1():
    first, second = abyss_values(platypus.ZDT1(), 60_000).T
    assert np.median(second - (1 - np.sqrt(first))) < 0.005
    assert np.diff(np.sort([0, 1, *first])).max() < 0.03


@pytest.mark.slow
def test_abyss_converges_on_zdt3_and_mostly_keeps_all_five_pieces():
    pieces = []
    for seed in range(5):
        first, second = abyss_values(platypus.ZDT3(), 60_000, seed).T
        assert np.median(second - (1 - np.sqrt(first) - first * np.sin(10 * np.pi * first))) < 0.005
        pieces.append((np.histogram(first, [0, 0.1, 0.3, 0.5, 0.7, 0.9])[0] > 5).sum())
    assert np.median(pieces) == 5


def test_abyss_converges_on_constr_with_a_maximised_objective():
    """Deb's CONSTR: the front is (7 − 9f) / f up to f = 2/3, and 1 / f beyond."""
    problem = platypus.Problem(
        2, 2, 2, lambda v: ([v[0], -(1 + v[1]) / v[0]], [v[1] + 9 * v[0] - 6, 9 * v[0] - v[1] - 1])
    )
    problem.types[:] = [platypus.Real(0.1, 1), platypus.Real(0, 5)]
    problem.constraints[:] = ">=0"
    problem.directions[1] = platypus.Direction.MAXIMIZE
    first, second = abyss_values(problem, 10_000).T
    assert np.median(-second - np.maximum(7 - 9 * first, 1) / first) < 0.05
    assert (first.min(), first.max()) == pytest.approx((7 / 18, 1), abs=0.02)


def test_abyss_takes_three_objectives():
    assert np.median(np.linalg.norm(abyss_values(platypus.DTLZ2(3, 5), 2000), axis=1)) < 1.05


def test_reference_set_pairs_once_and_prefers_the_distant():
    def member(first, second, x):
        return Member(0.0, (first, second), (x,), None)

    population = [member(i, 9 - i, i / 10) for i in range(10)] + [member(20 + i, 20, 2 + i) for i in range(10)]
    reference_set = ReferenceSet(population, (10, 10), archive := CrowdingArchive(100))
    assert len(archive.members) == 10
    assert [len(reference_set.new_pairs()) for _ in range(2)] == [90, 0]
    reference_set.update(member(50, 50, 5.5))
    assert not reference_set.new_pairs()
    reference_set.update(far := member(50, 50, 99))
    reference_set.update(better := member(2.5, 5, 0))
    assert far in reference_set.diverse
    assert better in reference_set.best
    assert len(reference_set.new_pairs()) == 9 + 8  # it displaced (3, 6) and (4, 5)


def test_diversification_remembers_the_subranges():
    random.seed(0)
    algorithm = semirep.AbYSS(platypus.ZDT1())
    algorithm.frequency[0] = [10**6, 10**6, 0, 10**6]
    assert all(0.5 <= algorithm.diversify().variables[0] <= 0.75 for _ in range(20))


def objectives_of(algorithm):
    return sorted(tuple(solution.objectives) for solution in algorithm.result)


@pytest.mark.parametrize("piece", [1, 50, 333])
def test_a_run_in_pieces_is_the_whole_run(piece):
    whole = abyss_values(platypus.ZDT1(), 6000)
    random.seed(1)
    algorithm = semirep.AbYSS(platypus.ZDT1())
    while algorithm.nfe < 6000:
        algorithm.run(min(piece, 6000 - algorithm.nfe))
    assert objectives_of(algorithm) == sorted(map(tuple, whole))


def test_a_saved_state_goes_on_as_the_original_does(tmp_path):
    random.seed(3)
    original = semirep.AbYSS(platypus.ZDT1())
    original.run(1234)
    platypus.save_state(tmp_path / "state", original)
    original.run(2000)
    loaded = platypus.load_state(tmp_path / "state")
    loaded.run(2000)
    assert objectives_of(loaded) == objectives_of(original)


def test_nan_never_reaches_the_result():
    problem = platypus.Problem(2, 2, function=lambda v: [v[0], math.nan if v[1] > 0.4 else 1 - v[0] + v[1]])
    problem.types[:] = platypus.Real(0, 1)
    values = abyss_values(problem, 3000)
    assert len(values) > 50
    assert np.isfinite(values).all()
    assert np.median(values.sum(axis=1)) < 1.01
