"""Valhalla as the judge of journeys. It runs by itself, on a Python that has pyvalhalla and need not have semirep.

The arguments are an extract and a scratch folder. Standard input has two lists of points as JSON. Standard output gets
a row for each of the first and a column for each of the second: the mean minutes there and back, or null for no way.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import valhalla

LORRY = {"weight": 26, "height": 3.6, "ferry_cost": 0}


def actor_for(extract, folder):
    tiles, file = Path(folder, "tiles"), Path(folder, "valhalla.json")
    if not file.exists():
        tiles.mkdir(parents=True)
        config = valhalla.get_config(tile_extract="", tile_dir=tiles)
        config["mjolnir"] |= {"concurrency": 1, "admin": "", "timezone": "", "traffic_extract": ""}
        config["thor"]["source_to_target_algorithm"] = "timedistancematrix"  # the exact one
        config["service_limits"]["truck"]["max_matrix_location_pairs"] = 10**7
        config["logging"] = {"type": ""}
        file.write_text(json.dumps(config))
        path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
        subprocess.run(
            ["valhalla_build_tiles", "-c", file, extract], check=True, capture_output=True, env=os.environ | path
        )
    return valhalla.Actor(str(file))


def seconds(actor, starts, ends):
    sources, targets = ([{"lon": lon, "lat": lat} for lon, lat in points] for points in (starts, ends))
    request = {"sources": sources, "targets": targets, "costing": "truck", "costing_options": {"truck": LORRY}}
    return [[cell["time"] for cell in row] for row in actor.matrix(request)["sources_to_targets"]]


if __name__ == "__main__":
    actor, (towns, sites) = actor_for(*sys.argv[1:]), json.load(sys.stdin)
    there, back = seconds(actor, towns, sites), zip(*seconds(actor, sites, towns), strict=True)
    rows = (zip(*ways, strict=True) for ways in zip(there, back, strict=True))
    json.dump([[None if None in ways else sum(ways) / 120 for ways in row] for row in rows], sys.stdout)
