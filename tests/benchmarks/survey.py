"""Land rules from an extract, population grids, and roads with bends."""

import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import dijkstra

import semirep
from semirep.model.projection import Projection
from semirep.model.roads.network import Roads
from semirep.model.roads.searches import graph_of
from tests.benchmarks.ground import NEAR
from tests.benchmarks.timing import SHARED, cost, place, verdict
from tests.inputs.osm.extracts import SETBACKS_M, plain_breaches, shire

EXTRACTS = {"liechtenstein": "Liechtenstein", "andorra": "Andorra", "malta": "Malta:2"}
GRID = SHARED / "grids" / "germany_zensus_1km.tif"
# In another process, as a child's peak memory starts from its parent's.
_GERMANY = """
import sys, semirep
from semirep.model.projection import Projection
columns = dict(name="Gemeindename", x="Längengrad", y="Breitengrad", population="insgesamt")
instance = semirep.read_places(sys.argv[1], columns=columns)
lon, lat = Projection.parse(instance.crs).to_degrees(instance.cities.points).T
rows = zip(lon, lat, instance.cities.weight)
open("germany.csv", "w").write("lon,lat,pop\\n" + "".join(f"{x},{y},{w}\\n" for x, y, w in rows))
"""


def median_seconds(folder, *jobs):
    rounds = [[cost(folder, *job).seconds for job in jobs] for _ in range(4)]
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


def rules_hold():
    for name, area in EXTRACTS.items():
        path, lonlat = SHARED / "places" / name / "roads.osm.pbf", []
        by_road = semirep.read_places(osm=path, area=area, buffer_km=0, repulsion={"half_km": 2, "fade_km": 4})
        for instance in (by_road, by_road.with_facilities(3), replace(by_road, roads=None)):
            for algorithm in ("exact", "nsga2"):
                result = semirep.solve(instance, algorithm)
                lonlat.append(
                    Projection.parse(instance.crs).to_degrees((result.whole_front or result.front).plans.reshape(-1, 2))
                )
        breaches = plain_breaches(path, np.vstack(lonlat))
        print(
            f"{name}: {sum(map(len, lonlat)):,} sites of six fronts, {breaches}: "
            f"{verdict(breaches == dict.fromkeys(SETBACKS_M, 0))}"
        )


def malta(folder):
    path = SHARED / "places" / "malta" / "roads.osm.pbf"
    by_road = [*place("malta"), *NEAR, f"problem.roads={path}"]
    ruled = ["problem=places", *NEAR, f"problem.osm={path}", "problem.area=Malta:2"]
    road, rules = median_seconds(folder, by_road, ruled)
    print(f"Malta with all rules {rules:.1f} s, by road alone {road:.1f} s: {verdict(rules <= 2 * road)}")


def more_buildings(folder):
    jobs = []
    for count in (15_000, 150_000):
        rng, made = np.random.default_rng(0), shire()
        villages = rng.uniform(0, 20, (40, 2))
        for x, y in (villages[rng.integers(40, size=count)] + rng.normal(0, 0.3, (count, 2))).tolist():
            made.box(x, y, x + 0.01, y + 0.01, building="yes")
        made.write(Path(folder, f"{count}.osm"))
        jobs.append(["problem=places", *NEAR, f"problem.osm={count}.osm", "problem.area=Shire"])
    few, many = median_seconds(folder, *jobs)
    print(f"15,000 buildings {few:.1f} s, 150,000 {many:.1f} s, {many / few:.1f} ×: {verdict(many <= 12 * few)}")


def germany(folder):
    workbook = SHARED / "tables" / "de_AuszugGV2QAktuell.xlsx"
    subprocess.run([sys.executable, "-W", "ignore", "-c", _GERMANY, workbook], cwd=folder, check=True)
    near = ["problem.repulsion.half_km=1.5", "problem.repulsion.fade_km=3", "problem.buffer_km=1", "algorithm=exact"]
    whole = cost(folder, "problem=places", "problem.towns=germany.csv", *near, f"problem.population={GRID}")
    settings = {"repulsion": {"half_km": 1.5, "fade_km": 3}, "buffer_km": 1}
    with_grid = semirep.read_places(Path(folder, "germany.csv"), population=GRID, **settings)
    alone, grid = (
        statistics.median(semirep.solve(instance, "exact").seconds for _ in range(3))
        for instance in (replace(with_grid, population=None), with_grid)
    )
    print(
        f"Germany, {len(with_grid.cities):,} towns and {len(with_grid.population):,} cells: exact {grid:.2f} s against "
        f"{alone:.2f} s, {grid / alone:.1f} ×; whole job {whole}: "
        f"{verdict(grid <= 3 * alone and whole.megabytes < 2000)}"
    )


def bends():
    """A grid of 448 by 448 junctions, with two bends on each street."""
    rng, side = np.random.default_rng(0), 448
    number = np.arange(side * side).reshape(side, side)
    streets = np.vstack([np.column_stack([grid[:-1].ravel(), grid[1:].ravel()]) for grid in (number, number.T)])
    junctions = np.indices((side, side)).reshape(2, -1).T * 0.2
    start, end = junctions[streets[:, 0]], junctions[streets[:, 1]]
    nodes = np.vstack([junctions, np.stack([(2 * start + end) / 3, (start + 2 * end) / 3], axis=1).reshape(-1, 2)])
    first = side * side + 2 * np.arange(len(streets))
    segments = np.column_stack([streets[:, 0], first, first, first + 1, first + 1, streets[:, 1]]).reshape(-1, 2)
    nodes += rng.uniform(-0.02, 0.02, nodes.shape)
    towns, sites = rng.uniform(0, 89, (200, 2)), rng.uniform(0, 89, (200_000, 2))
    Roads(nodes[:4], np.array([[0, 1]]), np.ones(1, bool), 1, 1).between(sites[:2], towns[:2])  # compiles
    roads = Roads(nodes, segments, np.ones(len(segments), bool), 1, 1)
    at_towns = roads.joins(towns)
    started = time.perf_counter()
    roads.between(sites, towns, np.float32)
    ours, started = time.perf_counter() - started, time.perf_counter()
    graph = graph_of(len(nodes), np.vstack([segments, segments[:, ::-1]]), roads.costs.T.ravel())
    for batch in np.array_split(segments[at_towns.segment, 0], 13):
        dijkstra(graph, indices=batch)
    bare = time.perf_counter() - started
    print(f"{len(nodes):,} nodes: distances {ours:.1f} s, bare searches {bare:.1f} s: {verdict(3 * ours <= bare)}")


def main():
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        germany(folder)
        malta(folder)
        more_buildings(folder)
    rules_hold()
    bends()
