"""Whole jobs with an impact, against the same jobs without one."""

import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.survey import GRID, median_seconds
from tests.benchmarks.timing import SHARED, verdict
from tests.inputs.files import raster

WIND = ["impact=wind", "impact.rose=[3,1,1,2,4,12,9,3]"]
_FUNCTION = """import numpy as np


def nearness(sites, instance):
    return 1 / (1 + np.hypot(*(sites - instance.cities.points[0]).T))
"""


def compare(job, seconds, without, most):
    ratio = seconds / without
    print(f"{job}: {seconds:.1f} s against {without:.1f} s, {ratio:.2f} ×: {verdict(ratio <= most)}")


def murcia(folder):
    """At a spacing of 230 m its lattice has 200,000 sites. The raster has cells of about 100 m."""
    Path(folder, "own.py").write_text(_FUNCTION)
    rows, columns = np.mgrid[:1600, :2000]
    raster(
        Path(folder, "score.tif"),
        (np.sin(rows / 90) * np.cos(columns / 70)).astype("float32"),
        corner=(-2.5, 38.9),
        cell=0.001,
    )
    usual = ["problem=murcia", "algorithm=exact"]
    impacts = [WIND, ["impact=score", "impact.path=score.tif"], ["impact=function", "impact.name=own.nearness"]]
    without, *times = median_seconds(folder, usual, *([*usual, "problem.spacing_km=0.23", *each] for each in impacts))
    for (name, *_), seconds in zip(impacts, times, strict=True):
        compare(f"Murcia, {name}", seconds, without, most=2)


def detmold(folder):
    files = SHARED / "places" / "detmold"
    usual = ["problem=places", f"problem.towns={files}/towns.csv", f"problem.region={files}/region.geojson"]
    usual += [
        f"problem.population={GRID}",
        "problem.repulsion.half_km=2",
        "problem.repulsion.fade_km=4",
        "algorithm=exact",
    ]
    without, seconds = median_seconds(folder, usual, [*usual, *WIND])
    compare("Detmold's grid in wind", seconds, without, most=5)


def main():
    with tempfile.TemporaryDirectory() as folder:
        murcia(folder)
        detmold(folder)
