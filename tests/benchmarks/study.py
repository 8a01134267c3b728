"""The whole thesis: what it costs, and its means beside the published ones. It leaves its runs in runs/.study/."""

import statistics

import numpy as np

from tests.benchmarks.peers import pygmo_seconds
from tests.benchmarks.timing import cost, verdict
from tests.support import CASES, ROOT, rows_of

SWEEP = ["-m", "experiment=thesis", "hydra/launcher=joblib"]
ALGORITHMS = ("nsga2", "spea2", "abyss")
FORMATS = {"seconds": ".3g", "gd": ".1e", "spread": ".3f", "hv": ".3f"}


def main():
    folder = ROOT / "runs" / ".study"
    folder.mkdir()
    cost(folder, "-m", "algorithm=nsga2,spea2,abyss", "engine=compiled", "tracking=none")  # compiles
    peer = [pygmo_seconds(CASES / "r025-1.json", seed) for seed in range(10)]
    study = cost(folder, *SWEEP)
    peer = statistics.median(peer + [pygmo_seconds(CASES / "r025-1.json", seed) for seed in range(10)])
    each = study.cpu / 18_000
    print(f"study {study}, {study.cpu:.0f} s of CPU, {each * 1e3:.1f} ms a run")
    print(f"pygmo {peer * 1e3:.0f} ms, so {each / peer:.3f} of it: {verdict(each <= peer / 5)}")
    compared = cost(folder, "task=compare", "name=thesis")
    print(
        f"compare {compared}: {verdict(compared.seconds <= study.seconds / 5 and compared.megabytes < 2000)}",
        compared.output,
        sep="\n",
    )
    union = cost(folder, "task=compare", "name=thesis", "reference=union")
    print(f"compare against the union {union}\n{union.output}")
    cost(folder, *SWEEP, "name=normalised", "algorithm=spea2", "algorithm.normalise=true")
    cost(folder, "task=compare", "name=normalised")
    report(folder / "runs")


def group_means(path):
    return {row["cities"] or "all": row for row in rows_of(path) if row["instance"].startswith("mean")}


def report(runs):
    published = {(row["measure"], row["cities"]): row for row in rows_of(CASES / "thesis-means.csv")}
    for measure, form in FORMATS.items():
        print(f"\n{measure}: ours (the thesis's)")
        for size, row in group_means(
            runs / "thesis" / "comparison" / f"{measure.replace('seconds', 'time')}.csv"
        ).items():
            cells = (
                f"{float(row[f'{name} mean']):{form}} ({float(published[measure, size][name]):{form}})"
                for name in ALGORITHMS
            )
            print(f"| {size} | {' | '.join(cells)} |")
    print(
        "\nnormalised SPEA2's spread:",
        {
            size: round(float(row["spea2 mean"]), 3)
            for size, row in group_means(runs / "normalised" / "comparison" / "spread.csv").items()
        },
    )
    unions = rows_of(runs / "thesis" / "comparison-union" / "union.csv")
    for key in list(unions[0])[1:]:
        print(f"union's {key}: median and largest", np.quantile([float(row[key]) for row in unions], [0.5, 1]))
