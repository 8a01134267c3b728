"""Small jobs on a made-up county, each with the plain model of its inputs."""

import csv
import json
import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
import shapely

from tests.inputs.osm.extracts import MadeUp
from tests.outputs.values.plain import Model, Place, Town
from tests.support import cli, complete_folders, load, write_geojson

REGION = shapely.box(-1.7, 37.85, -1.3, 38.15)
PARK = shapely.box(-1.46, 38.02, -1.41, 38.06)
HALF_KM, FADE_KM, BUFFER_KM = 6.5, 9, 1.3
SCALES = (0.4, 1.7)
TOWNS = [
    Town("Alba", -1.63, 37.91, people=23_000, demand=3_700),
    Town("Brea", -1.52, 38.03, people=61_000, demand=8_300),
    Town("Cota", -1.37, 37.93, people=17_000, demand=5_900),
    Town("Duna", -1.36, 38.11, people=9_500, demand=1_300),
    Town("Era", -1.65, 38.09, people=31_000, demand=4_700),
    Town("Faró", -1.49, 37.88, people=4_300, demand=170),
]
NEIGHBOURS = [Town("Gata", -1.27, 38.01, people=37_000, demand=0), Town("Haya", -1.55, 38.18, people=13_000, demand=0)]
EXISTING = [Place("Old tip", -1.66, 37.87, capacity=3_100), Place("Far tip", -1.12, 38.31, capacity=450)]
SITES = [
    Place("Quarry", -1.55, 38.00, capacity=13_000, cost=41_000),
    Place("Ridge", -1.43, 37.97, capacity=11_500, cost=23_000),
    Place("Scrub", -1.59, 38.13, capacity=9_700, cost=37_000),
    Place("Tarn", -1.68, 38.00, capacity=None, cost=59_000),
    Place("Upland", -1.31, 37.86, capacity=12_300, cost=67_000),
    Place("Vale", -1.57, 37.86, capacity=10_900, cost=31_000),
]
ROADS = [
    [(-1.69, 37.92), (-1.5, 37.92), (-1.31, 37.92)],
    [(-1.69, 38.1), (-1.5, 38.1), (-1.31, 38.1)],
    [(-1.5, 37.92), (-1.5, 38.1)],
]
# Each site but Upland has a house and a pond nearby. Only Quarry's house is within the setback of 500 m.
_BESIDE = [(site, 0.003 + 0.004 * number) for number, site in enumerate(SITES) if site.name != "Upland"]
HOUSES = [shapely.box(s.lon + gap, s.lat + 0.001, s.lon + gap + 0.001, s.lat + 0.002) for s, gap in _BESIDE]
PONDS = [shapely.box(s.lon + 0.002, s.lat - gap - 0.003, s.lon + 0.005, s.lat - gap) for s, gap in _BESIDE]


@dataclass
class Job:
    folder: Path
    printed: str
    model: Model
    proposals: dict
    """The places of each proposed plan, by its name."""

    @property
    def tolerance(self):
        """Distances by road are kept in single precision."""
        return 1e-5 if self.model.roads else 1e-7

    def table(self, name):
        return read_table(self.folder / name)

    def plans(self, name):
        """The new sites of each plan in shortlist.csv or candidates.csv."""
        found = {}
        for row in self.table(name):
            if not row.get("existing"):
                found.setdefault(row.get("site", row.get("name")), []).append((row["x"], row["y"]))
        return found

    @cached_property
    def offers(self):
        return {letter: self.model.plan(sites) for letter, sites in self.plans("shortlist.csv").items()}

    @cached_property
    def knee(self):
        return next(row["site"] for row in self.table("shortlist.csv") if "knee" in row["reason"])

    @cached_property
    def proposed(self):
        return {name: self.model.plan(self.model.points(places)) for name, places in self.proposals.items()}

    @cached_property
    def better(self):
        """The plan that is said to beat each proposal, if there is one."""
        found = {}
        for row in self.table("candidates.csv"):
            if row["better_x"] is not None:
                found.setdefault(row["name"], []).append((row["better_x"], row["better_y"]))
        return {name: self.model.plan(sites) for name, sites in found.items()}

    @cached_property
    def page(self):
        return (self.folder / "report.html").read_text("utf-8")

    @cached_property
    def data(self):
        return data_of(self.page)


def data_of(page):
    return json.loads(re.search(r'<script [^>]*id="data"[^>]*>(.*?)</script>', page, re.DOTALL)[1])


def read_table(path):
    """Rows whose cells are numbers, truth values, text, or None where they are empty."""

    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return {"": None, "True": True, "False": False}.get(cell, cell)

    with path.open(encoding="utf-8-sig", newline="") as stream:
        return [{key: value(cell) for key, cell in row.items()} for row in csv.DictReader(stream)]


def assert_rows(found, expected, tolerance=1e-6):
    """The same rows with the same columns, so a column that no test works out is a failure."""
    assert len(found) == len(expected) > 0
    for row, wanted in zip(found, expected, strict=True):
        assert row == {
            column: pytest.approx(value, rel=tolerance, abs=tolerance) if isinstance(value, float) else value
            for column, value in wanted.items()
        }


def write_table(path, header, rows):
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([header.split(","), *rows])
    return path.name


def write_extract(path):
    made = MadeUp()
    for road in ROADS:
        made.way(*((100 * lon, 100 * lat) for lon, lat in road), highway="primary")
    for house, pond in zip(HOUSES, PONDS, strict=True):
        made.box(*(100 * side for side in house.bounds), building="house")
        made.box(*(100 * side for side in pond.bounds), natural="water")
    return made.write(path).name


def write_inputs(root, model):
    """Write the model's files as a planner would have them, and return the arguments that name them."""
    settings = {
        "name": "County",
        "towns": write_table(root / "towns.csv", "name,lon,lat,population,waste", model.served),
        "columns.demand": "waste",
        "region": write_geojson(root / "region.geojson", REGION).name,
        "protected": write_geojson(root / "park.geojson", PARK).name,
        "buffer_km": BUFFER_KM,
        "repulsion.half_km": HALF_KM,
        "repulsion.fade_km": FADE_KM,
    }
    if neighbours := [town[:4] for town in model.towns if not town.demand]:
        settings["neighbours"] = write_table(root / "neighbours.csv", "name,lon,lat,population", neighbours)
    if model.existing:
        settings["existing"] = write_table(root / "existing.csv", "name,lon,lat,room,price", model.existing)
    if model.sites:
        settings["sites"] = write_table(root / "sites.csv", "name,lon,lat,room,price", model.sites)
    if model.has_capacities:
        settings |= {"tables.sites.columns.capacity": "room", "tables.existing.columns.capacity": "room"}
    if model.haul_rate:
        settings |= {"tables.sites.columns.cost": "price", "haul_rate": model.haul_rate}
    if model.cells:
        settings["population"] = write_table(root / "grid.csv", "lon,lat,population", [c[1:4] for c in model.cells])
    if model.matrix is not None:
        header = ",".join(["town", *(place.name for place in model.sites + model.existing)])
        rows = [[town.name, *row] for town, row in zip(model.served, model.matrix.tolist(), strict=True)]
        settings |= {"matrix": write_table(root / "matrix.csv", header, rows), "matrix_unit": "min"}
    if model.landmarks:
        settings["roads"] = write_extract(root / "county.osm")
    elif model.roads:
        settings["roads"] = write_geojson(root / "roads.geojson", *map(shapely.LineString, model.roads)).name
    return ["tracking=none", "problem=places", *(f"problem.{key}={value}" for key, value in settings.items())]


def without_pictures(root, *arguments):
    """Run the command, but leave its pictures empty: drawing them would take half of the time."""
    with patch("matplotlib.figure.Figure.savefig", autospec=True):
        return cli(root, *arguments)


def run(root, model, proposals, *arguments, scales=()):
    rows = [[name, place.lon, place.lat] for name, places in proposals.items() for place in places]
    done = without_pictures(
        root,
        *write_inputs(root, model),
        f"problem.facilities={model.facilities}",
        f"candidates.path={write_table(root / 'proposals.csv', 'plan,lon,lat', rows)}",
        "candidates.columns.plan=plan",
        f"stability.scales={list(scales)}",
        *arguments,
    )
    (folder,) = complete_folders(root)
    return Job(folder, done.stdout, replace(model, crs=load(folder / "instance.json")["crs"]), proposals)


def at(*positions):
    return [Place("", lon, lat) for lon, lat in positions]


def county(towns=TOWNS, **parts):
    return Model(towns, REGION, HALF_KM, FADE_KM, **parts)


def bare(places):
    """Without their capacities and costs."""
    return [Place(*place[:3]) for place in places]


def listed_plans(root):
    """Two of six sites, with capacities, costs and journeys in minutes, beside two existing facilities."""
    km = np.array([[np.hypot(88 * (t.lon - p.lon), 111 * (t.lat - p.lat)) for p in SITES + EXISTING] for t in TOWNS])
    minutes = np.round(km * np.random.default_rng(3).uniform(1.1, 1.7, km.shape), 2)
    model = county(facilities=2, sites=SITES, existing=EXISTING, matrix=minutes, haul_rate=0.35)
    proposals = {"Dear": [SITES[2], SITES[3]], "Thrifty": [SITES[0], SITES[1]]}
    return run(root, model, proposals, "algorithm=exact", scales=SCALES)


def one_site(root):
    """One facility on the open map, with neighbours."""
    proposals = {"Field": at((-1.6, 37.94)), "In the park": at((-1.43, 38.04)), "By Brea": at((-1.521, 38.024))}
    return run(root, county(TOWNS + NEIGHBOURS), proposals, "algorithm=exact", scales=SCALES)


def open_plans(root):
    """Three facilities on the open map, beside two existing ones. Sites within 48 m are on the same spot."""
    proposals = {
        "Spread": at((-1.6, 38.06), (-1.43, 38.04), (-1.39, 37.96)),
        "46 m apart": at((-1.55, 37.98), (-1.4, 38.09), (-1.55, 37.980414)),
        "51 m apart": at((-1.55, 37.98), (-1.55, 37.98046), (-1.6601, 37.8701)),
        "Alone": at((-1.58, 38.05)),
    }
    model = county(facilities=3, existing=bare(EXISTING))
    return run(root, model, proposals, "algorithm=random", "budget.evaluations=300")


def grid_and_roads(root):
    """One facility beside a layer of roads, opposed by the cells of a grid that reaches across the border."""
    random = np.random.default_rng(5)
    cells = [
        Town("", round(lon, 3), round(lat, 3), people=int(random.integers(30, 600)))
        for lon in np.arange(-1.743, -1.25, 0.02)
        for lat in np.arange(37.813, 38.19, 0.015)
    ]
    arguments = "algorithm=exact", "problem.spacing_km=0.7", "problem.access_km=1.9"
    return run(root, county(cells=cells, roads=ROADS), {"Field": at((-1.6, 37.933))}, *arguments)


def extract(root):
    """One of six sites beside an existing facility, by the roads of an extract whose land rules are not applied."""
    landmarks = {"home": shapely.MultiPolygon(HOUSES), "water": shapely.MultiPolygon(PONDS)}
    model = county(sites=bare(SITES), existing=bare(EXISTING[:1]), roads=ROADS, landmarks=landmarks)
    return run(
        root,
        model,
        {"Quarry": SITES[:1], "Upland": SITES[4:5], "Vale": SITES[5:]},
        "algorithm=exact",
        "problem.access_km=15",
    )
