"""A district out of a country's extract, and population grids that are very even or very fine."""

import sys
import tempfile
from pathlib import Path

from tests.benchmarks.ground import NEAR
from tests.benchmarks.survey import GRID
from tests.benchmarks.timing import SHARED, cost, verdict
from tests.inputs.osm.country import write_country
from tests.support import CASES

# The villages along each edge of the countries, which then take about 250, 400 and 2,450 MB.
SIDES = {250: 366, 400: 463, 2450: 1144}
_BARE_PASS = """
import osmium, time
started = time.perf_counter()
for _ in osmium.FileProcessor("country.osm.pbf").with_locations().with_filter(osmium.filter.KeyFilter("none")):
    pass
print(time.perf_counter() - started)
"""
_READING = """
import semirep, time, osmium, scipy.spatial, scipy.sparse.csgraph
started = time.perf_counter()
semirep.read_places(osm="country.osm.pbf", area="District", repulsion={"half_km": 2, "fade_km": 4}, buffer_km=0)
print(time.perf_counter() - started)
"""


def python(folder, script, cache):
    done = cost(folder, "-W", "ignore", "-c", script, command=[sys.executable], env={"XDG_CACHE_HOME": cache})
    return done._replace(seconds=float(done.output.split()[-1]))


def district(folder, file, cache):
    job = ["problem=places", *NEAR, f"problem.osm={file}", "problem.area=District"]
    return cost(folder, *job, env={"XDG_CACHE_HOME": cache})


def countries(folder):
    reading = {}
    for size, side in SIDES.items():
        megabytes = write_country(Path(folder, "country.osm.pbf"), side).stat().st_size / 1e6
        cache = str(Path(folder, f"cache-{size}"))
        read = python(folder, _READING, cache)
        reading[size] = read.seconds / megabytes
        print(f"reading a district out of {megabytes:,.0f} MB: {read}: {verdict(read.megabytes < 4000)}", flush=True)
        if size == 400:
            bare = python(folder, _BARE_PASS, cache)
            passes = read.seconds / bare.seconds
            print(f"  a bare pass: {bare}, so {passes:.1f} of them: {verdict(passes <= 4)}")
            jobs(folder, side)
    rates = ", ".join(f"{1000 * each:.1f}" for each in reading.values())
    print(f"seconds for each GB: {rates}: {verdict(reading[2450] <= reading[250])}")


def jobs(folder, side):
    cache = str(Path(folder, "cache-jobs"))
    write_country(Path(folder, "district.osm.pbf"), side, only_the_district=True)
    district(folder, "district.osm.pbf", cache)  # compiles
    first = district(folder, "country.osm.pbf", cache)
    second, own = district(folder, "country.osm.pbf", cache), district(folder, "district.osm.pbf", cache)
    print(f"  the first job: {first}: {verdict(first.megabytes < 2000)}")
    print(
        f"  the second: {second}, on the district's own extract: {own}: {verdict(second.seconds <= 1.5 * own.seconds)}"
    )


def grids(folder):
    def job(towns, region, grid):
        files = [f"problem.towns={towns}", f"problem.region={region}", f"problem.population={grid}"]
        return cost(folder, "problem=places", *files, "algorithm=exact")

    detmold = [SHARED / "places/detmold/towns.csv", SHARED / "places/detmold/region.geojson", GRID]
    usual = min(job(*detmold).seconds for _ in range(2))
    for grid in ("uniform.tif", "fine_cells.tif"):
        own = job(*(CASES / "checks" / file for file in ("two_towns.csv", "region.geojson", grid)))
        print(f"{grid}: {own}, against {usual:.1f} s for Detmold: {verdict(own.seconds <= 5 * usual)}", flush=True)


def main():
    with tempfile.TemporaryDirectory() as folder:
        grids(folder)
        countries(folder)
