"""How soon input past a limit is refused, and what large input below it costs."""

import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from semirep import limits
from tests.benchmarks.timing import cost, verdict

# Written by another process: a child's peak memory starts from its parent's.
_RING = """
import numpy as np, pyogrio.raw, shapely
for name, count in (("many", {many}), ("large", 100_000)):
    turn = np.linspace(0, 2 * np.pi, count)
    radius = 0.9 + 0.01 * np.sin(500 * turn)
    ring = shapely.Polygon(np.column_stack([-1.4 + radius * np.cos(turn), 38 + radius * np.sin(turn)]).round(7))
    open(name + ".geojson", "w").write(shapely.to_geojson(ring))
    for kind in ("shp", "gpkg"):
        wkb = np.array([ring.wkb], object)
        pyogrio.raw.write(f"{{name}}.{{kind}}", wkb, [], [], geometry_type="Polygon", crs="EPSG:4326")
"""


def repeated(path, head, line, times, tail=""):
    with path.open("w") as stream:
        stream.write(head)
        stream.writelines(line for _ in range(times))
        stream.write(tail)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder, city = Path(scratch), '{"x":1,"y":1,"weight":1,"alpha":1,"beta":1,"radius":0}'
        repeated(folder / "cities.json", '{"format":1,"cities":[', city + ",", limits.CITIES, city + "]}")
        repeated(folder / "towns.csv", "name,lon,lat,pop\n", "Town,1.25,2.25,300\n", limits.CITIES + 1000)
        repeated(folder / "deep.json", "", "[" * 1000, 1000)
        with (folder / "huge.csv").open("wb") as stream:
            stream.truncate(limits.FILE_BYTES + 1)
        with (
            zipfile.ZipFile(folder / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive,
            archive.open("a", "w") as member,
        ):
            member.writelines(bytes(10**6) for _ in range(limits.FILE_BYTES // 10**6 + 1))
        subprocess.run([sys.executable, "-c", _RING.format(many=limits.VERTICES + 50_000)], cwd=folder, check=True)
        past = [f"problem.cities={limits.CITIES + 1}", "algorithm=exact algorithm.epsilon=1e-7", "repeats=10001"]
        past += [f"problem=file problem.path={name}.json" for name in ("cities", "deep")]
        past += [f"problem=places problem.towns={name}" for name in ("towns.csv", "huge.csv", "bomb.xlsx")]
        past += [f"problem=murcia problem.region=many.{kind}" for kind in ("geojson", "shp", "gpkg")]
        for overrides in past:
            refusal = cost(folder, *overrides.split(), code=1)
            print(f"{refusal} {verdict(refusal.seconds < 2 and refusal.megabytes < 500)}: {refusal.output.strip()}")

        cost(folder)
        below = ["problem.cities=50000", "algorithm=exact algorithm.epsilon=1e-5", "algorithm.population_size=1000"]
        below += ["engine=compiled repeats=1000", "problem=murcia problem.region=large.geojson"]
        below += ["problem.cities=1e6", "algorithm=exact algorithm.epsilon=1e-6"]
        for overrides in below:
            print(f"{cost(folder, *overrides.split())}: {overrides}")
