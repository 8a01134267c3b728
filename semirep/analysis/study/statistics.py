"""Tests between settings: on one instance, and across instances (Demšar, JMLR 7, 2006)."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations, count
from typing import NamedTuple

import numpy as np
from scipy import stats

from semirep.jit import Floats

LEVEL = 0.05
_MIN_REPEATS = 5
# The Mann–Whitney p-value is exact for up to this many runs in a pair. With more, the normal approximation is close.
_MAX_RUNS_FOR_EXACT_TEST = 40


class PairwiseTest(NamedTuple):
    first: str
    second: str
    a12: float
    """The chance that a run of the first is better than a run of the second, a tie counting half."""
    p: float | None
    """The two-sided Mann–Whitney p-value, or None if there are too few repeats."""
    holm: float | None

    @property
    def winner(self) -> str | None:
        if self.holm is None or self.holm >= LEVEL:
            return None
        return self.first if self.a12 > 0.5 else self.second


class Ranking(NamedTuple):
    mean_ranks: list[float]
    instances: int
    p: float | None
    """The p-value of the Friedman test (the sign test for two settings), or None if there are too few instances."""
    critical_difference: float
    """Nemenyi's critical difference. Mean ranks that are closer than this do not differ significantly."""


def holm(p_values: Sequence[float]) -> list[float]:
    """Return the p-values adjusted by Holm's correction for multiple comparisons.

    >>> [round(p, 6) for p in holm([0.01, 0.04, 0.03])]  # 3 · 0.01; then 2 · 0.03; and 0.04 may not fall below that
    [0.03, 0.06, 0.06]
    """
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return list(map(float, np.minimum(adjusted, 1)))


def pairwise_tests(samples: Mapping[str, Floats]) -> list[PairwiseTest]:
    """Test every pair of settings on one instance, where less is better. Holm's correction spans these pairs."""
    pairs, found = list(combinations(samples, 2)), []
    for first, second in pairs:
        ours, theirs = samples[first], samples[second]
        their_ranks = stats.rankdata(np.concatenate([theirs, ours]))[: len(theirs)]
        wins = float(their_ranks.sum()) - math.comb(len(theirs) + 1, 2)  # Mann–Whitney's U
        a12 = wins / (len(ours) * len(theirs))
        p = mann_whitney(ours, theirs) if _are_enough(len(ours), len(theirs), len(pairs)) else None
        found.append(PairwiseTest(first, second, a12, p, None))
    adjusted = iter(holm([test.p for test in found if test.p is not None]))
    return [test if test.p is None else test._replace(holm=next(adjusted)) for test in found]


def mann_whitney(ours: Floats, theirs: Floats) -> float:
    """Return the two-sided p-value. SciPy's exact method ignores ties, so the splits of the ranks are counted here."""
    size, total = len(ours), len(ours) + len(theirs)
    if total > _MAX_RUNS_FOR_EXACT_TEST:
        return float(np.nan_to_num(stats.mannwhitneyu(ours, theirs, method="asymptotic").pvalue, nan=1.0))
    # The ranks are doubled to make them whole numbers, because a tied rank can end in a half.
    ranks = (2 * stats.rankdata(np.concatenate([ours, theirs]))).astype(int)
    # ways[k, s] counts the ways to choose k of the ranks so that they add up to s.
    ways = np.zeros((size + 1, ranks.sum() + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] = ways[1:, rank:] + ways[:-1, :-rank]
    from_middle = np.abs(np.arange(ways.shape[1]) - size * (total + 1))
    return float(ways[size, from_middle >= from_middle[ranks[:size].sum()]].sum() / ways[size].sum())


@cache
def _are_enough(ours: int, theirs: int, pairs: int) -> bool:
    """Return whether samples of these sizes are large enough to differ significantly after Holm's correction."""
    apart = np.split(np.arange(ours + theirs, dtype=float), [ours])
    return min(ours, theirs) >= _MIN_REPEATS and mann_whitney(*apart) * pairs < LEVEL


def repeats_needed(settings: int) -> int:
    """Return the number of repeats that each of this many settings needs for the pairwise tests.

    >>> [repeats_needed(settings) for settings in (2, 4, 5, 17)]
    [5, 5, 6, 8]
    """
    return next(repeats for repeats in count(1) if _are_enough(repeats, repeats, math.comb(settings, 2)))


def ranking(means: Floats) -> Ranking:
    """Rank the settings across instances. `means` has a row per instance and a column per setting; less is better."""
    instances, settings = means.shape
    ranks = stats.rankdata(means, axis=1)
    # No p-value is given if even full agreement between the instances would not be significant.
    if instances < 3 or (instances - 1) * math.lgamma(settings + 1) < -math.log(LEVEL):
        p = None
    elif (ranks == ranks[:, :1]).all():
        p = 1.0
    elif settings == 2:
        p = float(stats.binomtest(int((ranks[:, 0] == 1).sum()), int((ranks[:, 0] != 1.5).sum())).pvalue)
    else:
        p = float(stats.friedmanchisquare(*means.T).pvalue)
    quantile = stats.studentized_range.ppf(1 - LEVEL, settings, np.inf) / math.sqrt(2)
    difference = float(quantile) * math.sqrt(settings * (settings + 1) / (6 * instances))
    return Ranking(ranks.mean(axis=0).tolist(), instances, p, difference)
