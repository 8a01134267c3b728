"""Tests between settings: on one instance, and across instances (Demšar, JMLR 7, 2006)."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

from semirep.jit import Floats

LEVEL = 0.05
_FEWEST_REPEATS = 5


class PairwiseTest(NamedTuple):
    first: str
    second: str
    a12: float
    """The chance that a run of the first is better than a run of the second, a tie counting half."""
    p: float | None
    """Two-sided Mann–Whitney; None with too few repeats."""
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
    """Friedman's; the sign test's for two settings, to which it reduces; None with too few instances."""
    critical_difference: float
    """Nemenyi's: mean ranks that differ by less are not told apart."""


def holm(p_values: Sequence[float]) -> list[float]:
    """
    >>> [round(p, 6) for p in holm([0.01, 0.04, 0.03])]  # 3 · 0.01; then 2 · 0.03; and 0.04 may not fall below that
    [0.03, 0.06, 0.06]
    """
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return list(map(float, np.minimum(adjusted, 1)))


def pairwise_tests(samples: Mapping[str, Floats]) -> list[PairwiseTest]:
    """Every pair of settings on one instance, less being better. Holm's correction spans these pairs."""
    pairs, found = list(combinations(samples, 2)), []
    for first, second in pairs:
        ours, theirs = samples[first], samples[second]
        result = stats.mannwhitneyu(theirs, ours)
        # Enough repeats are so many that a clean separation would stay significant after the correction.
        clearest = 2 / math.comb(len(ours) + len(theirs), len(ours))
        enough = min(len(ours), len(theirs)) >= _FEWEST_REPEATS and clearest * len(pairs) < LEVEL
        p = float(np.nan_to_num(result.pvalue, nan=1.0)) if enough else None
        found.append(PairwiseTest(first, second, float(result.statistic) / (len(ours) * len(theirs)), p, None))
    adjusted = iter(holm([test.p for test in found if test.p is not None]))
    return [test if test.p is None else test._replace(holm=next(adjusted)) for test in found]


def ranking(means: Floats) -> Ranking:
    """From a row for each instance and a column for each setting, less being better."""
    instances, settings = means.shape
    ranks = stats.rankdata(means, axis=1)
    # If all instances agreeing could still be chance, a p-value would say nothing.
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
