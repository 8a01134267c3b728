"""Each fast kernel against its definition."""

import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from semirep.solvers.compiled import archive as compiled
from semirep.solvers.evolutionary.archives import CrowdingArchive, Member, SortedArchive
from semirep.solvers.evolutionary.operators import SBX, PolynomialMutation
from semirep.solvers.genetics.density import add_density
from semirep.solvers.genetics.ranking import nsga2_survivors, order_by, rank_and_crowding
from semirep.solvers.genetics.sbx_and_mutation import (
    compiled_polynomial_step,
    compiled_sbx_children,
    polynomial_step,
    sbx_children,
)
from semirep.solvers.genetics.strength import spea2_survivors, truncate

# Few distinct values, so that ties and duplicates abound.
populations = st.lists(
    st.tuples(st.sampled_from([0, 0, 0, 0, 1e-30, 0.5, 2]), st.integers(-3, 8), st.integers(0, 8)),
    min_size=1,
    max_size=45,
).map(lambda rows: np.array(rows, dtype=float))
seeds = st.integers(0, 10**6)


def beats(a, b):
    return a[0] < b[0] or (a[0] == b[0] and (a[1:] <= b[1:]).all() and (a[1:] < b[1:]).any())


@given(seeds, st.sampled_from([0, 1, 7, 512, 513, 1500]))
def test_order_by_is_a_stable_argsort(seed, count):
    keys = np.random.default_rng(seed).integers(0, 300, count).astype(float)
    assert order_by(keys).tolist() == np.argsort(keys, kind="stable").tolist()


@given(populations)
def test_ranks_and_crowding(rows):
    rank, crowding = rank_and_crowding(rows)
    left, level = set(range(len(rows))), 0
    while left:
        front = {i for i in left if not any(beats(rows[j], rows[i]) for j in left)}
        assert {int(rank[i]) for i in front} == {level}
        points = np.unique(rows[list(front), 1:], axis=0)
        for place, point in enumerate(points):
            inner = 0 < place < len(points) - 1
            expected = (
                np.abs((points[place + 1] - points[place - 1]) / np.ptp(points, axis=0)).sum() if inner else math.inf
            )
            twins = sorted(crowding[i] for i in front if (rows[i, 1:] == point).all())
            assert twins == pytest.approx([0] * (len(twins) - 1) + [expected])
        left, level = left - front, level + 1
    survivors = nsga2_survivors(rows, 10)[0]
    np.testing.assert_allclose(
        np.column_stack([rank, -crowding])[survivors], sorted(zip(rank, -crowding, strict=True))[:10]
    )


@given(populations, st.integers(1, 50), st.integers(2, 40))
def test_spea2_fitness(rows, k, size):
    wins = np.array([[beats(a, b) for b in rows] for a in rows])
    raw = wins.sum(axis=1) @ wins
    distances = np.sort(np.linalg.norm(rows[:, None, 1:] - rows[:, 1:], axis=2), axis=1)
    expected = raw + 1 / (2 + distances[:, min(k, len(rows) - 1)])
    survivors, fitness = spea2_survivors(rows, size, k, False)
    assert len(set(survivors)) == min(size, len(rows))
    assert fitness[survivors] == pytest.approx(expected[survivors])
    assert sorted(raw[survivors]) == sorted(raw)[:size]


@given(seeds, st.integers(1, 60))
def test_density_in_a_large_population(seed, k):
    rng = np.random.default_rng(seed)
    first = rng.random(200)
    second = (1 - first) ** 4 + rng.exponential(1, 200) * (rng.random(200) < 0.2)
    add_density(first, second, np.arange(200), k, fitness := np.zeros(200))
    distances = np.sort(np.hypot(first[:, None] - first, second[:, None] - second), axis=1)
    assert fitness == pytest.approx(1 / (2 + distances[:, k]))


@given(st.lists(st.integers(0, 25), min_size=3, max_size=30), st.integers(2, 20))
def test_truncation_removes_the_lexicographically_most_crowded(steps, size):
    first = np.sort(np.array(steps, dtype=float))
    second = (25 - first) ** 2
    kept = list(range(len(first)))
    while len(kept) > size:
        kept.remove(min(kept, key=lambda i: sorted((first[i] - first[kept]) ** 2 + (second[i] - second[kept]) ** 2)))
    assert first[truncate(first, second, np.arange(len(first)), size)].tolist() == first[kept].tolist()


@given(seeds)
def test_normalised_spea2_ignores_units(seed):
    rng = np.random.default_rng(seed)
    first = rng.random(60)
    rows = np.column_stack([np.zeros(60), first, (1 - first) ** 3 + 0.01 * rng.random(60)])
    ours, scaled = (spea2_survivors(rows * units, 15, 5, True)[0] for units in ((1, 1, 1), (1, 1024, 2**-9)))
    assert ours.tolist() == scaled.tolist()


@given(seeds, st.integers(2, 15))
def test_the_three_archives_agree(seed, capacity):
    rng = np.random.default_rng(seed)
    plain, quick, arrays = CrowdingArchive(capacity), SortedArchive(capacity), compiled.empty_archive(capacity, 5)
    first = rng.random(60)
    offers = np.column_stack([rng.random(60) < 0.1, first, (1 - first) ** 2 + 0.1 * rng.random(60), first, first])
    for row in rng.integers(0, 60, 120).tolist():
        member = Member(offers[row, 0], tuple(offers[row, 1:3]), (), None)
        assert plain.dominates(member) == quick.dominates(member) == compiled.archive_dominates(arrays, offers, row)
        plain.offer(member)
        quick.offer(member)
        compiled.offer(arrays, offers, row)
        expected = sorted(kept.values for kept in plain.members)
        assert [kept.values for kept in quick.members] == expected
        assert list(map(tuple, arrays.rows[: arrays.size[0], 1:3])) == expected


@given(st.floats(0, 4.9), st.floats(5, 10), st.floats(0, 50), st.floats(0, 0.999999))
def test_compiled_operators_equal_the_plain_ones(low, high, index, u):
    arguments = (low, high, 0.0, 10.0, index, u)
    assert compiled_sbx_children(*arguments) == pytest.approx(sbx_children(*arguments), abs=1e-9)
    assert compiled_polynomial_step(*arguments[1:]) == pytest.approx(polynomial_step(*arguments[1:]), abs=1e-9)


@pytest.mark.parametrize("parents", [(0.4, 0.6), (0.6, 0.4)])
def test_sbx_has_the_papers_spread_whichever_parent_is_larger(parents):
    random.seed(0)
    children = np.array([SBX(distribution_index=2).sbx_crossover(*parents, -1e6, 1e6) for _ in range(4000)])
    spreads = np.abs(children[:, 0] - children[:, 1]) / 0.2
    assert children.sum(axis=1) == pytest.approx(1)
    assert [(spreads < limit).mean() for limit in (0.5, 1, 2)] == pytest.approx([1 / 16, 1 / 2, 15 / 16], abs=0.02)


def test_a_mutation_probability_of_one_means_every_variable():
    import platypus

    parent = platypus.RandomGenerator().generate(platypus.ZDT1())
    child = PolynomialMutation(1).mutate(parent)
    assert all(ours != theirs for ours, theirs in zip(child.variables, parent.variables, strict=True))
