"""Quality at the full budget: against jMetal's quartiles, and one engine against the other."""

from scipy import stats

from semirep.analysis.study.statistics import holm
from tests.solvers.quality import holds_against_jmetal, measured
from tests.support import CASE_NAMES


def main():
    p_values = {}
    for algorithm in ("nsga2", "spea2", "abyss"):
        for engine, seeds in (("compiled", 31), ("platypus", 11)):
            passed = sum(holds_against_jmetal(name, algorithm, engine, seeds) for name in CASE_NAMES)
            print(f"{algorithm} on {engine}, {seeds} seeds: holds on {passed} of {len(CASE_NAMES)} cases")
        for name in ("r010-1", "r050-2", "r200-1"):
            one, other = (measured(name, algorithm, 30, engine=engine) for engine in ("platypus", "compiled"))
            for measure in ("hv", "spread"):
                p_values[algorithm, name, measure] = stats.mannwhitneyu(one[measure], other[measure]).pvalue
    least, corrected = min(p_values.values()), min(holm(list(p_values.values())))
    print(f"between the engines, {len(p_values)} tests: least p {least:.3f}, after Holm {corrected:.2f}")
