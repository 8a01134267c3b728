"""The quality of an algorithm over many seeds, for the tests and the benchmarks."""

import numpy as np

import semirep
from semirep.analysis.indicators import Indicators
from semirep.solvers.reference import reference_for
from tests.support import CASES, case, rows_of


def measured(name, algorithm, seeds, **options):
    instance = case(name)
    indicators = Indicators(reference_for(instance).front.values)
    runs = [
        indicators.measure(semirep.solve(instance, algorithm, seed=seed, **options).front.values)
        for seed in range(seeds)
    ]
    return {measure: [run[measure] for run in runs] for measure in runs[0]}


def holds_against_jmetal(name, algorithm, engine, seeds):
    (theirs,) = (
        row for row in rows_of(CASES / "jmetal-2012.csv") if (row["case"], row["algorithm"]) == (name, algorithm)
    )
    ours = {measure: np.median(values) for measure, values in measured(name, algorithm, seeds, engine=engine).items()}
    return (
        ours["hv"] >= float(theirs["hv_q25"]) - 0.002
        and ours["spread"] <= float(theirs["spread_q75"]) + 0.05
        and ours["gd"] <= 3 * float(theirs["gd_q75"])
    )


OURS = ["nsga2", "spea2", "abyss"]
