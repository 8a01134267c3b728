"""The compiled engine against jMetal and against its Platypus twin."""

import pytest
from scipy import stats

from tests.solvers.quality import OURS, holds_against_jmetal, measured
from tests.support import CASE_NAMES


@pytest.mark.parametrize("algorithm", OURS)
def test_quality_holds_against_jmetal(algorithm):
    assert sum(holds_against_jmetal(name, algorithm, "compiled", 11) for name in CASE_NAMES) >= 10


@pytest.mark.parametrize("algorithm", OURS)
def test_the_engines_agree_in_distribution(algorithm):
    one, other = (
        measured("r025-1", algorithm, 30, engine=engine, evaluations=2500) for engine in ("platypus", "compiled")
    )
    for measure in ("hv", "spread"):
        assert stats.mannwhitneyu(one[measure], other[measure]).pvalue > 0.002
