"""Time by road against a lorry router, whether the fronts' sites can be reached, and what both add to a job.

The router is Valhalla. Set VALHALLA_PYTHON to a Python that has the package pyvalhalla, such as Python 3.13.
"""

import json
import os
import re
import statistics
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import semirep
from semirep.model.projection import Projection
from semirep.model.roads.network import ACCESS_SPEED
from tests.benchmarks.timing import SHARED, cost, verdict
from tests.inputs.roads.plain_access import plain_faults

PLACES = ("andorra", "liechtenstein", "malta")
NEAR = {"half_km": 1.5, "fade_km": 3}
MOST_RIVALS = 500


def read(place, travel="time", extract="osm"):
    """With `extract="roads"`, no land rule applies, so there are far more sites."""
    folder = SHARED / "places" / place
    settings = {extract: folder / "roads.osm.pbf", "travel": travel, "repulsion": NEAR, "buffer_km": 0.5}
    heights = folder / "elevation.tif" if place == "andorra" else None
    with warnings.catch_warnings(action="ignore"):
        return semirep.read_places(folder / "towns.csv", folder / "region.geojson", heights=heights, **settings)


def median_error(place, instance):
    known = pd.read_csv(SHARED / "roads" / "lorry_times.csv").query("place == @place")
    starts, ends = (
        Projection.parse(instance.crs).to_km(known[[f"{end}_lon", f"{end}_lat"]].to_numpy()) for end in ("from", "to")
    )
    ours = np.diag(instance.travel.to_existing(starts, ends))
    return float(np.median(np.abs(2 * ours / (known.minutes_out + known.minutes_back) - 1)))


def on_the_road(instance, points):
    return Projection.parse(instance.crs).to_degrees(instance.roads.points_of(instance.roads.joins(points)))


def judged_transport(place, instance, sites, folder):
    """Valhalla gives the times on the roads, and the ways to them are ours. It is NaN if some town finds no way."""
    towns = instance.cities.points[instance.cities.served]
    command = [
        os.environ["VALHALLA_PYTHON"],
        "-P",
        Path(__file__).with_name("router.py"),
        SHARED / "places" / place / "roads.osm.pbf",
        Path(folder, place),
    ]
    points = json.dumps([on_the_road(instance, each).tolist() for each in (towns, sites)])
    answer = subprocess.run(command, input=points, capture_output=True, text=True, check=True).stdout
    legs = instance.roads.joins(towns).distance[:, None] + [instance.access.road_to(*site).length for site in sites]
    return instance.cities.demand[instance.cities.served] @ (
        np.array(json.loads(answer), float) + 60 * legs / ACCESS_SPEED
    )


def rivals_of(instance, front):
    """From each square of 500 m, the cheapest and the quietest of the sites within a third of the front's cost."""
    sites = instance.problem.lookup.sites
    table = pd.DataFrame(instance.evaluate(sites), columns=["transport", "repulsion"])
    on_front = front.transport[
        np.searchsorted(-front.repulsion, -table.repulsion * (1 + 1e-9)).clip(max=len(front) - 1)
    ]
    squares = table[table.transport <= 4 / 3 * on_front].groupby(pd.Series(np.floor(sites / 0.5) @ [1e6, 1]))
    chosen = np.unique(squares.idxmin().to_numpy())
    return sites[np.random.default_rng(0).permutation(chosen)[:MOST_RIVALS]]


def judge(place, instance, extract, folder):
    front = semirep.solve(instance, "exact").front
    by_length = semirep.solve(read(place, "length", extract), "exact").front.sites
    by_length = by_length[instance.allows(by_length)]
    sites = np.vstack([front.sites, by_length, rivals_of(instance, front)])
    transport, repulsion = judged_transport(place, instance, sites, folder), instance.repulsion_at(sites)
    quickest = np.array([np.nanmin(transport[repulsion <= own], initial=np.inf) for own in repulsion])
    is_slow, ours = transport > 1.05 * quickest, len(front)
    print(
        f"  with problem.{extract}: over 5 % slower than one of {len(sites)} sites that is as quiet: "
        f"{is_slow[:ours].sum()} of {ours} by time, {verdict(is_slow[:ours].mean() <= 0.1)}; "
        f"{is_slow[ours : ours + len(by_length)].sum()} of {len(by_length)} by length; "
        f"the router finds no way to {np.isnan(transport[:ours]).sum()}"
    )


def check_access(place, instance):
    folder, sites = SHARED / "places" / place, semirep.solve(instance, "exact", points=None).front.sites
    lonlat, heights = Projection.parse(instance.crs).to_degrees(sites), place == "andorra" and folder / "elevation.tif"
    faults = plain_faults(folder / "roads.osm.pbf", lonlat, on_the_road(instance, sites), heights)
    print(f"  of the whole front's {len(sites)} sites: {faults}, {verdict(not any(faults.values()))}")


def whole_jobs(folder):
    malta = SHARED / "places" / "malta"
    job = [
        "problem=places",
        f"problem.osm={malta}/roads.osm.pbf",
        f"problem.towns={malta}/towns.csv",
        f"problem.region={malta}/region.geojson",
    ]
    job += ["problem.repulsion.half_km=1.5", "problem.repulsion.fade_km=3", "algorithm=exact"]
    cost(folder, *job, "problem.travel=time", "problem.facilities=3", "hydra.run.dir=three")
    cost(folder, *job, "problem.travel=time", "hydra.run.dir=one")
    rounds = [
        [cost(folder, *job, f"problem.travel={travel}").seconds for travel in ("length", "time")] for _ in range(3)
    ]
    by_length, by_time = map(statistics.median, zip(*rounds, strict=True))
    print(f"Malta by time: {by_time:.1f} s against {by_length:.1f} s by length, {verdict(by_time <= 1.5 * by_length)}")
    for run in ("one", "three"):
        page = Path(folder, run, "report.html").read_text("utf-8")
        plans = json.loads(re.search(r'id="data">(.*?)</script>', page, re.DOTALL)[1])["plans"]
        size = len(json.dumps([plan["routes"] for plan in plans if "routes" in plan])) / 1e6
        print(f"  the routes of {run} in the report: {size:.2f} MB, {verdict(size <= 1)}")


def main():
    with tempfile.TemporaryDirectory() as folder:
        for place in PLACES:
            instance = read(place)
            error = median_error(place, instance)
            print(f"{place}: median error of the times {error:.1%}, {verdict(error <= 0.07)}")
            check_access(place, instance)
            if "VALHALLA_PYTHON" in os.environ:
                judge(place, instance, "osm", folder)
                judge(place, read(place, extract="roads"), "roads", folder)
            else:
                print("  the front is not judged, as VALHALLA_PYTHON is not set")
        whole_jobs(folder)
