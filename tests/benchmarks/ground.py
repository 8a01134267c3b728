"""Roads and terrain: what they add to a whole job, and a network of a million nodes."""

import statistics
import subprocess
import sys
import tempfile
import time

import semirep
from tests.benchmarks.timing import SHARED, cost, place, proved_epsilon, verdict

NEAR = ["problem.repulsion.half_km=2", "problem.repulsion.fade_km=4", "problem.buffer_km=0.5", "algorithm=exact"]
# In other processes, as a child's peak memory starts from its parent's.
_FILES = """
import numpy as np, pyogrio.raw, rasterio, shapely, sys
rng, shared = np.random.default_rng(0), sys.argv[1]
lonlat = np.stack(np.meshgrid(*[np.linspace(5, 5.9, 1000)] * 2), axis=-1) + rng.uniform(-3e-4, 3e-4, (1000, 1000, 2))
lines = shapely.linestrings(np.concatenate([lonlat, lonlat.transpose(1, 0, 2)[::2]]))
pyogrio.raw.write("roads.gpkg", shapely.to_wkb(lines), [], [], geometry_type="LineString", crs="EPSG:4326")
np.savetxt("towns.csv", np.column_stack([rng.uniform(5, 5.9, (500, 2)), rng.integers(100, 9999, 500)]), "%.6f", ",",
           header="lon,lat,pop", comments="")
open("azores.csv", "w").write("name,lon,lat,pop\\nA,-25.67,37.75,46000\\nB,-25.52,37.82,13000\\nC,-25.24,37.75,2000\\n")
with rasterio.open(shared + "/places/andorra/elevation.tif") as small:
    values, wide = small.read(1), small.transform * small.transform.translation(-10_000, -10_000)
    profile = small.profile | dict(width=25_000, height=25_000, transform=wide, tiled=True, sparse_ok=True)
    with rasterio.open("country.tif", "w", **profile | dict(blockxsize=256, blockysize=256)) as large:
        large.write(values, 1, window=((10_000, 10_000 + small.height), (10_000, 10_000 + small.width)))
"""
_BARE = """
import numpy as np, semirep, time
from scipy.sparse.csgraph import dijkstra
from semirep.model.roads.searches import graph_of
instance = semirep.read_instance("million/instance.json")
roads = instance.roads
graph = graph_of(len(roads.nodes), np.vstack([roads.segments, roads.segments[:, ::-1]]), roads.costs.T.ravel())
nodes, started = roads.segments[roads.joins(instance.city_discs[:, :2]).segment, 0], time.perf_counter()
for batch in np.array_split(nodes, 32):
    dijkstra(graph, indices=batch)
print(time.perf_counter() - started, len(roads.nodes))
"""


def compare(folder, title, plain, more, most=2):
    cost(folder, *plain, *more)
    pairs = [[cost(folder, *plain, *extra).seconds for extra in ([], more)] for _ in range(3)]
    before, after = map(statistics.median, zip(*pairs, strict=True))
    print(f"{title}: {after:.1f} s against {before:.1f} s, {after / before:.2f} ×: {verdict(after <= most * before)}")


def speckled_land_cover():
    folder, seconds = SHARED / "awkward" / "registers", []
    rule = {"path": folder / "speckled.tif", "classes": [42]}
    for _ in range(5):
        started = time.process_time()
        semirep.read_places(folder / "towns.csv", folder / "region.geojson", rule)
        seconds.append(time.process_time() - started)
    print(f"reading speckled land cover of a million cells: {statistics.median(seconds):.1f} s of CPU")


def main():
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-c", _FILES, SHARED], cwd=folder, check=True)
        places, andorra = SHARED / "places", [*place("andorra"), *NEAR]
        compare(folder, "Malta by road", [*place("malta"), *NEAR], [f"problem.roads={places}/malta/roads.osm.pbf"])
        slope = f"problem.protected={{path:{places}/andorra/elevation.tif,slope_above:15}}"
        compare(folder, "Andorra with a slope rule", andorra, [slope])
        compare(
            folder, "the same from a country's raster", [*andorra, slope], ["problem.protected.path=country.tif"], 1.2
        )
        azores = [
            "problem=places",
            "problem.towns=azores.csv",
            f"problem.region={places}/sao_miguel/municipalities.gpkg",
        ]
        classes = f"problem.protected={{path:{places}/sao_miguel/land_cover.tif,classes:[1,2,23,24,25,41]}}"
        compare(folder, "São Miguel with a class rule", [*azores, *NEAR], [classes])

        million = ["problem=places", "problem.towns=towns.csv", "problem.roads=roads.gpkg", "algorithm=exact"]
        job = cost(folder, *million, "hydra.run.dir=million")
        bare = subprocess.run([sys.executable, "-c", _BARE], cwd=folder, check=True, capture_output=True, text=True)
        seconds, nodes = map(float, bare.stdout.split())
        met = verdict(job.seconds <= 1.5 * seconds and job.megabytes < 2000)
        print(
            f"{nodes:,.0f} nodes: whole job {job}, bare searches {seconds:.0f} s, {job.seconds / seconds:.2f} ×: {met}"
        )
        five = ["problem.facilities=5", "problem.spacing_km=0.145", "report=false", "hydra.run.dir=five"]
        largest = cost(folder, *million, *five)
        print(f"five facilities near the limit on distances: {largest}; proved {proved_epsilon(folder, 'five')}")
    speckled_land_cover()  # last, as it raises the memory that later jobs would start from
