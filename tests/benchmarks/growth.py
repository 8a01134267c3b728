"""Time against the number of towns, and what polygons add."""

import statistics
import tempfile
from dataclasses import replace

import semirep
from semirep.inputs.files.source import Source
from tests.benchmarks.timing import SHARED, cost, verdict
from tests.inputs.files import read_places

SOLVERS = [(name, engine) for engine in ("platypus", "compiled") for name in ("nsga2", "spea2", "abyss")]
SOLVERS += [(name, "platypus") for name in ("exact", "random", "grid")]


def medians(instances, algorithm, engine, rounds):
    times = [
        [semirep.solve(each, algorithm, engine=engine, seed=seed).seconds for each in instances]
        for seed in range(rounds)
    ]
    return map(statistics.median, zip(*times, strict=True))


def main():
    instances = [semirep.random_instance(cities) for cities in (5000, 50_000)]
    print("solver's seconds at 5,000 and 50,000 cities; and the whole job at 50,000")
    for algorithm, engine in SOLVERS:
        small, large = medians(instances, algorithm, engine, 3)
        with tempfile.TemporaryDirectory() as folder:
            job = cost(folder, f"algorithm={algorithm}", f"engine={engine}", "problem.cities=50000")
        met = verdict(large <= 12 * small and job.megabytes < 1000)
        print(f"  {algorithm:7}{engine:9}{small:6.2f} {large:6.2f} {large / small:5.1f} ×  {job}: {met}")

    files = [
        Source(SHARED / "places" / "occitanie" / name) for name in ("towns.csv", "region.geojson", "protected.geojson")
    ]
    real = read_places(files[0], files[1], files[2:])[0]
    print("Occitanie in a rectangle, and with its polygons")
    for algorithm, engine in SOLVERS:
        plain, shaped = medians([replace(real, region=real.region.envelope, protected=()), real], algorithm, engine, 5)
        print(
            f"  {algorithm:7}{engine:9}{plain:6.2f} {shaped:6.2f} "
            f"{shaped / plain - 1:+5.0%}: {verdict(shaped <= 1.5 * plain)}"
        )
