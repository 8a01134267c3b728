"""Listed sites: the published cases, against HiGHS and spopt."""

import csv
import importlib.util
import statistics
import tempfile
import time
import warnings

import numpy as np

import semirep
from tests.benchmarks.timing import SHARED, cost, proved_epsilon, verdict
from tests.listed_cases import capacitated, highs_front, p_median
from tests.solvers.test_longest_journey import friesland
from tests.support import rows_of

CASES = SHARED / "listed"


def portugal():
    folder = CASES / "portugal"
    files = {"towns": folder / "towns.csv", "sites": folder / "towns.csv", "matrix": folder / "km_collection.csv"}
    for facilities, capacity in ((3, 182_500), (5, 110_000)):
        instance = semirep.read_places(
            **files, columns={"demand": "tonnes"}, buffer_km=0, facilities=facilities, capacity=capacity
        )
        result = [semirep.solve(instance, "exact", points=None) for _ in range(2)][-1]
        with (folder / f"p{facilities}.front.csv").open() as stream:
            known = np.array([row[-2:] for row in list(csv.reader(stream))[1:]], dtype=float)
        same = known.shape == result.front.values.shape and np.allclose(known, result.front.values, rtol=1e-4)
        print(
            f"Portugal, {facilities}: {len(result.front)} plans of {len(known)} in {result.seconds:.2f} s",
            verdict(same),
        )
        started = time.perf_counter()
        points = highs_front(instance, instance.sites.matrix, instance.repulsion_at(instance.sites.points))
        seconds = time.perf_counter() - started
        print(f"  HiGHS: {len(points)} plans in {seconds:.0f} s", verdict(seconds >= 10 * result.seconds), flush=True)


def published(kind, instance_of, least):
    gaps, seconds, epsilons, proved = [], [], [], 0
    for case in rows_of(CASES / kind / "known.csv"):
        result = semirep.solve(instance_of(CASES / kind / f"{case['name']}.txt", case), "exact")
        gaps.append(result.front.transport[0] / float(case["optimum"]) - 1)
        seconds.append(result.seconds)
        epsilons.append(result.proved_epsilon)
        proved += result.end_gaps.transport == 0
        print(
            f"  {case['name']}: {gaps[-1]:+.1e} in {result.seconds:.1f} s, "
            f"ε {result.proved_epsilon}, gap {result.end_gaps.transport:.2g}",
            flush=True,
        )
    optimal = int((np.abs(gaps) < 1e-7).sum())
    print(
        f"{kind}: the optimum on {optimal} of {len(gaps)}, proved on {proved}, at worst {max(gaps):+.3%}; median "
        f"{statistics.median(seconds):.1f} s, at most {max(seconds):.1f} s; ε at most {max(epsilons)}",
        verdict(optimal >= least and max(gaps) <= 1e-3 and max(epsilons) <= 0.02 and max(seconds) <= 180),
    )
    return proved


def spopt(names=("pmed1", "pmed5", "pmed6", "pmed7", "pmed8", "pmed9", "pmed11", "pmed12", "pmed13", "pmed18")):
    """It finds the cheapest plan alone. It is no dependency: install spopt to compare."""
    import pulp
    from spopt.locate import PMedian

    for name in names:
        instance, started = p_median(CASES / "pmed" / f"{name}.txt"), time.perf_counter()
        model = PMedian.from_cost_matrix(instance.sites.matrix, instance.cities.demand, instance.facilities)
        optimum = model.solve(pulp.PULP_CBC_CMD(msg=False), results=False).problem.objective.value()
        seconds, ours = time.perf_counter() - started, semirep.solve(instance, "exact")
        print(
            f"{name}: spopt {optimum:g} in {seconds:.1f} s; "
            f"semirep {ours.front.transport[0]:g} in {ours.seconds:.1f} s",
            verdict(ours.end_gaps.transport == 0 and (seconds <= 5 or ours.seconds < seconds)),
            flush=True,
        )


def scotland():
    folder = SHARED / "places" / "scotland"
    capacity = sum(float(row["population"]) for row in rows_of(folder / "zones.csv")) / 8
    job = ["problem=places", f"problem.towns={folder / 'zones.csv'}", f"problem.sites={folder / 'facilities.csv'}"]
    job += ["problem.facilities=10", f"problem.capacity={capacity}", "problem.buffer_km=0", "algorithm=exact"]
    with tempfile.TemporaryDirectory() as scratch:
        spent = cost(scratch, *job, "hydra.run.dir=run")
        epsilon = proved_epsilon(scratch, "run")
    is_met = spent.seconds < 300 and spent.megabytes < 2000 and epsilon <= 0.03
    print(f"Scotland: {spent.seconds:.0f} s, {spent.megabytes:.0f} MB, ε {epsilon}", verdict(is_met), flush=True)


def longest_journeys():
    seconds, are_met = [], []
    for case in rows_of(CASES / "friesland_longest_journey.csv"):
        facilities, longest = int(case["facilities"]), float(case["max_journey_km"])
        result = semirep.solve(friesland(SHARED / "places" / "friesland", facilities, longest), "exact")
        is_optimal = abs(result.front.transport[0] - float(case["optimum"])) < 1 and result.end_gaps == (0, 0)
        seconds.append(result.seconds)
        are_met.append(is_optimal and result.proved_epsilon <= 0.02 and result.seconds <= 60)
        print(
            f"  {facilities} within {longest:g} km: {result.seconds:.1f} s, ε {result.proved_epsilon}",
            verdict(are_met[-1]),
            flush=True,
        )
    print(f"Friesland: median {statistics.median(seconds):.1f} s, at most {max(seconds):.1f} s", verdict(all(are_met)))


def required_epsilon(sites=60, facilities=8):
    """HiGHS is stopped once it has taken three times as long, as it would need far longer."""
    rng, towns = np.random.default_rng(0), friesland(SHARED / "places" / "friesland", facilities, None)
    x, y = towns.sites.points[np.sort(rng.choice(len(towns.sites), sites, replace=False))].T
    capacity = rng.uniform(0.9, 1.8, sites) * towns.cities.demand.sum() / facilities
    instance = towns.changed(
        sites=semirep.SiteList(x=x, y=y, capacity=capacity, cost=rng.uniform(1e5, 5e5, sites), haul_rate=1)
    )
    result = semirep.solve(instance, "exact", required_epsilon=0.002, points=None)
    print(
        f"{sites} sites with capacities: {len(result.front)} plans, "
        f"ε {result.proved_epsilon} in {result.seconds:.0f} s",
        verdict(result.seconds <= 300),
        flush=True,
    )
    started = time.perf_counter()
    points = highs_front(instance, instance.problem.journeys.T, instance.problem.impact, 3 * result.seconds)
    seconds = time.perf_counter() - started
    print(f"  HiGHS alone: {len(points)} plans in {seconds:.0f} s", verdict(seconds > result.seconds), flush=True)


def main():
    warnings.simplefilter("ignore")
    scotland()
    longest_journeys()
    proved = published("pmed", lambda path, _: p_median(path), 24)
    proved += published("cap", lambda path, case: capacitated(path, int(case["facilities"])), 34)
    print(f"the cheapest plan is proved optimal on {proved} of 63", verdict(proved >= 55))
    required_epsilon()
    portugal()
    if importlib.util.find_spec("spopt"):
        spopt()
