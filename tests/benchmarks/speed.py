"""Our solvers against pymoo and pygmo, in turn, so that a busy moment hits all of them alike."""

import statistics
from collections import defaultdict

import semirep
from tests.benchmarks.peers import pygmo_seconds, pymoo_seconds
from tests.benchmarks.timing import verdict
from tests.support import CASES

TARGETS = {
    ("platypus", "nsga2"): ("pymoo nsga2", 2),
    ("platypus", "abyss"): ("pymoo nsga2", 2),
    ("platypus", "spea2"): ("pymoo spea2", 3),
    ("compiled", "nsga2"): ("pygmo nsga2", 12),
    ("compiled", "abyss"): ("pygmo nsga2", 12),
    ("compiled", "spea2"): ("pygmo nsga2", 5),
    ("platypus", "exact"): ("pygmo nsga2", 4),
}


def main(rounds=7):
    for case in ("r025-1", "r500-1"):
        path = CASES / f"{case}.json"
        instance, seconds = semirep.read_instance(path), defaultdict(list)
        for seed in range(rounds + 1):
            for algorithm in ("nsga2", "spea2"):
                seconds[f"pymoo {algorithm}"].append(pymoo_seconds(path, algorithm, seed))
            seconds["pygmo nsga2"].append(pygmo_seconds(path, seed))
            for engine, algorithm in TARGETS:
                seconds[engine, algorithm].append(semirep.solve(instance, algorithm, engine=engine, seed=seed).seconds)
        median = {name: statistics.median(times[1:]) for name, times in seconds.items()}
        print(f"\n{case}: median seconds of {rounds} runs, after one to warm up")
        for peer in ("pymoo nsga2", "pymoo spea2", "pygmo nsga2"):
            print(f"  {peer:16}{median[peer]:8.4f}")
        for ours, (peer, target) in TARGETS.items():
            ratio, name = median[peer] / median[ours], "exact" if "exact" in ours else " ".join(ours)
            print(f"  {name:16}{median[ours]:8.4f} {ratio:6.1f} × {peer}; target {target}: {verdict(ratio >= target)}")
