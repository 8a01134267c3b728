"""What the fallbacks and the map of the land add to a job, and how good the fallbacks are."""

import json
import re
import statistics
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import semirep
from tests.analysis.decision.test_fallbacks import best_compromise
from tests.benchmarks.timing import SHARED, cost, place, verdict

# The same command, with no survey of the land.
_WITHOUT = """
import sys
from semirep.analysis.decision import advice, gaps
from semirep.outputs.report import files
advice.LandSurvey = lambda *_: None
advice.fallbacks_of, gaps.scarcity_of, files.suitability_of = lambda *_: [], lambda _: None, lambda _: None
from semirep.__main__ import main
sys.exit(main())
"""


def jobs():
    for name in ("malta", "liechtenstein"):
        yield name, [*place(name), f"problem.osm={SHARED}/places/{name}/roads.osm.pbf", "problem.travel=time"]
    yield "friesland", place("friesland")
    yield "murcia", ["problem=murcia"]


def added(folder, name, job, facilities):
    job, run = [*job, "algorithm=exact", f"problem.facilities={facilities}"], f"{name}{facilities}"
    cost(folder, *job, f"hydra.run.dir={run}")
    rounds = [
        (cost(folder, *job).seconds, cost(folder, *job, command=[sys.executable, "-c", _WITHOUT]).seconds)
        for _ in range(3)
    ]
    whole, without = map(statistics.median, zip(*rounds, strict=True))
    page = Path(folder, run, "report.html").read_text("utf-8")
    data = json.loads(re.search(r'id="data">(.*?)</script>', page, re.DOTALL)[1])
    size = len(json.dumps([data[key] for key in ("fallbacks", "shading", "specks")])) / 1e6
    print(
        f"{name}, {facilities}: {whole:.1f} s against {without:.1f} s, and {size:.2f} MB",
        verdict(whole <= 1.2 * without and size <= 1),
        flush=True,
    )


def against_a_fine_grid(facilities):
    folder = SHARED / "places" / "friesland"
    with warnings.catch_warnings(action="ignore"):
        instance = semirep.read_places(
            *(folder / name for name in ("towns.csv", "region.geojson", "protected.geojson")), facilities=facilities
        )
    result, (lower, upper) = semirep.solve(instance, "exact"), np.reshape(instance.region.bounds, (2, 2))
    grid = np.stack(np.meshgrid(*np.linspace(lower, upper, 1200).T), axis=-1).reshape(-1, 2)
    grid, plan = grid[instance.allows(grid)], best_compromise(instance, result)
    weights, found = 1 / np.ptp(result.whole_front.values, axis=0), semirep.fallbacks(instance, result)
    for facility, site in enumerate(plan):
        points = grid[np.hypot(*(grid - site).T) >= 0.05 * np.hypot(*(upper - lower))]
        kept = np.tile(np.delete(plan, facility, axis=0).ravel(), (len(points), 1))
        ours = found[found.facility == facility + 1][["transport", "repulsion"]].to_numpy()[0]
        excess = ours @ weights - (instance.evaluate(np.hstack([kept, points])) @ weights).min()
        print(
            f"Friesland, site {facility + 1} of {facilities}: {excess:+.5f} against {len(points):,} points",
            verdict(excess <= 0.005),
        )


def main():
    for facilities in (1, 3):
        against_a_fine_grid(facilities)
    with tempfile.TemporaryDirectory() as folder:
        for name, job in jobs():
            for facilities in (1, 3):
                added(folder, name, job, facilities)
