import csv
import math
import shlex

import numpy as np
import pyproj
import pytest

import semirep
from semirep import SemirepError
from semirep.inputs.measurements import read_roads, read_survey
from semirep.inputs.tables.table import Hints
from tests.support import cli, complete_folders

ODD = "${oc.env:HOME} 50%"


def write(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows([header, *rows])
    return path


def test_the_written_config_carries_the_fit_into_a_solve(tmp_path):
    rng = np.random.default_rng(0)
    towns = {name: rng.uniform((-1.5, 37.7), (-0.9, 38.2)) for name in [ODD, *"bcdefgh"]}
    write(tmp_path / "t.csv", ["name", "lon", "lat", "pop"], [(name, *place, 5000) for name, place in towns.items()])
    answers = [
        (town, km, "sí" if rng.random() < 1 / (1 + 9 ** ((km - half) / 4)) else "No")
        for town, half, count in [(ODD, 5, 2000), ("b", 12, 2000), ("c", 9, 3)]
        for km in rng.uniform(0, 20, count)
    ]
    write(tmp_path / "s.csv", ["Municipio", "Distancia (km)", "Se opone"], answers)
    geod = pyproj.Geod(ellps="WGS84")
    roads = [(a, b, 1.3 * geod.inv(*towns[a], *towns[b])[2] / 1000) for a in towns for b in towns if a < b]
    write(tmp_path / "r.csv", ["from", "to", "km"], roads)
    done = cli(
        tmp_path,
        "task=calibrate",
        "task.survey=s.csv",
        "task.by_town=true",
        "task.roads=r.csv",
        "problem=places",
        "problem.towns=t.csv",
    )
    assert "c takes the overall fit" in done.stderr
    assert "euclidean" in done.stdout
    cli(
        tmp_path, *shlex.split(done.stdout.partition("python -m semirep")[2]), "budget.evaluations=300", "tracking=none"
    )
    instance = semirep.read_instance(complete_folders(tmp_path)[0] / "instance.json")
    cities = instance.cities
    assert (-cities.alpha / cities.beta)[:3] == pytest.approx([5, 12, 8.5], abs=0.5)
    assert 2 * math.log(9) / cities.beta[:2] == pytest.approx(8, rel=0.12)
    distances = instance.seen_from(cities.x[0] + 3, cities.y[0] + 4)[0]
    assert distances[0] == pytest.approx(6.5, rel=1e-3)


@pytest.mark.parametrize(
    "header", [("lon1", "lat1", "lon2", "lat2", "distance_m"), ("From Lon", "From Lat", "To Lon", "To Lat", "road (m)")]
)
def test_roads_by_coordinates(tmp_path, header):
    roads = read_roads(write(tmp_path / "r.csv", header, [(0, 0, 0.1, 0, 13000), (0, 0, 0, 0, 0)]), Hints(), None)
    assert (roads.legs[0], roads.distance.tolist()) == (pytest.approx([11.132, 0], abs=1e-3), [13])


def test_an_unreadable_first_row_is_not_taken_for_header(tmp_path):
    with pytest.raises(SemirepError, match="row 2, column distance: 'about 3' is not a number"):
        read_survey(write(tmp_path / "s.csv", ["distance", "objects"], [("about 3", "yes"), (2, "no")]), Hints())


def test_an_unclear_answer_is_named(tmp_path):
    with pytest.raises(SemirepError, match="row 3, column objects: 'maybe' is neither"):
        read_survey(write(tmp_path / "s.csv", ["distance", "objects"], [(1, "yes"), (2, "maybe")]), Hints())
