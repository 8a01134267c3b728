"""Several facilities: the exact front against known answers, and both it and our NSGA-II against pymoo."""

import statistics
import tempfile
from pathlib import Path

import numpy as np
import shapely

import semirep
from tests.benchmarks.peers import pymoo_run
from tests.benchmarks.timing import SHARED, cost, place, proved_epsilon, verdict
from tests.solvers.exact.plans.test_corners import nearly_covered
from tests.support import PLAN_NAMES, plans_case, rows_of

WEBER = {3: 551_062.8811, 5: 209_068.7935, 8: 147_050.7904}


def pockets():
    points, excesses = np.loadtxt(SHARED / "pockets" / "points.csv", delimiter=",", skiprows=1), []
    for case in rows_of(SHARED / "pockets" / "known.csv"):
        instance = nearly_covered(points[: int(case["points"])], float(case["radius"]), int(case["facilities"]))
        excesses.append(semirep.solve(instance, "exact").front.transport[0] / float(case["best_known"]) - 1)
    print(
        f"specks of land: from {min(excesses):+.4%} to {max(excesses):+.4%} of the best known",
        verdict(max(excesses) <= 5e-4),
    )


def main():
    pockets()
    with tempfile.TemporaryDirectory() as folder:
        for name in PLAN_NAMES:
            against_pymoo(name, Path(folder, "instance.json"))
        weber()
        for facilities in (3, 10):
            small, large = (exact_seconds(semirep.random_instance(cities, 1, facilities)) for cities in (500, 5000))
            print(f"{facilities}: {small:.1f} s at 500 cities, {large:.1f} s at 5,000: {verdict(large <= 12 * small)}")
        for facilities in (10, 50):
            run = f"occitanie-{facilities}"
            overrides = [f"problem.facilities={facilities}", "algorithm=exact", f"hydra.run.dir={run}"]
            job = cost(folder, *place("occitanie"), *overrides)
            met = verdict(job.megabytes < 1500)
            print(f"Occitanie with {facilities}, whole job {job}: {met}; proved {proved_epsilon(folder, run)}")


def exact_seconds(instance, rounds=1):
    return statistics.median(semirep.solve(instance, "exact").seconds for _ in range(rounds))


def against_pymoo(name, path, seeds=21):
    instance, known = plans_case(name)
    semirep.write_instance(instance, path)
    exact, facilities = semirep.solve(instance, "exact", points=None), instance.facilities
    runs = {"pymoo": [], "platypus": [], "compiled": [], "exact": []}
    for seed in range(seeds):
        seconds, plans = pymoo_run(path, "nsga2", seed, facilities)
        runs["pymoo"].append((seconds, semirep.Front.of_rows(instance.scored(plans))))
        for engine in ("platypus", "compiled"):
            result = semirep.solve(instance, "nsga2", engine=engine, seed=seed)
            runs[engine].append((result.seconds, result.front))
        if seed % 5 == 0:
            runs["exact"].append((exact_seconds(instance), exact.front))
    seconds = {who: statistics.median(run[0] for run in own) for who, own in runs.items()}
    hv = {
        who: statistics.median(semirep.measure(run[1], exact.front)["hv"] for run in own) for who, own in runs.items()
    }

    behind = semirep.measure(exact.front, semirep.Front(known[:, :-2], known[:, -2:]))["epsilon"]
    goal = 0.05 if name.startswith("three") else 0.01 if facilities >= 5 else 0.03
    ratio = seconds["exact"] / seconds["pymoo"]
    print(
        f"{name}: pymoo {seconds['pymoo']:.2f} s, HV {hv['pymoo']:.4f}\n"
        f"  exact     behind the known front by {behind:.4f}: {verdict(behind <= 0.003)}; "
        f"proved {exact.proved_epsilon}: {verdict(exact.proved_epsilon <= goal)}; "
        f"{seconds['exact']:.2f} s, {ratio:.2f} of pymoo: {verdict(ratio <= (1 if facilities <= 5 else 3))}"
    )
    for engine, target in (("platypus", 2), ("compiled", 20)):
        faster, lead = seconds["pymoo"] / seconds[engine], hv[engine] - hv["pymoo"]
        print(f"  {engine:9} {faster:.1f} ×: {verdict(faster >= target)}; HV {lead:+.4f}: {verdict(lead >= -0.003)}")


def weber():
    x, y = np.loadtxt(SHARED / "weber" / "p654.csv", delimiter=",", skiprows=1).T
    cities = semirep.Cities(x=x, y=y, weight=1, alpha=-2, beta=0.005)
    region = shapely.box(x.min(), y.min(), x.max(), y.max())
    for facilities, best in WEBER.items():
        result = semirep.solve(semirep.Instance(cities=cities, region=region, facilities=facilities), "exact")
        above = result.front.transport[0] / best - 1
        print(f"p654 with {facilities}: {above:+.1e} against the best known: {verdict(above <= 1e-4)}")
