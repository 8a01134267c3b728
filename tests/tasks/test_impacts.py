"""Whole jobs with an impact: what they say, and what their folders are good for afterwards."""

import re

import numpy as np
import pytest
import shapely

from tests.inputs.files import raster
from tests.jobs import job
from tests.support import cli, load, rows_of, write_geojson

PLACES = ["problem=places", "problem.towns=towns.csv", "problem.region=region.geojson", "problem.buffer_km=0.5"]
JOB = [*PLACES, "problem.spacing_km=0.4", "algorithm=exact", "tracking=none"]
OF_PEOPLE_OBJECTING = re.compile(r"\bobject(s|ions?|ing)?\b|oppos|who bears|most affected|\bcurve", re.IGNORECASE)
NOISE = """import numpy as np


def near(sites, instance, reach):
    return reach - np.hypot(*(sites - instance.cities.points[0]).T)
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "towns.csv").write_text("name,lon,lat,population\nWest,10.04,60.05,900\nEast,10.16,60.04,500\n")
    (tmp_path / "abroad.csv").write_text("name,lon,lat,population\nOver,10.2,60.05,300\nFar,15,60,100\n")
    (tmp_path / "proposed.csv").write_text("name,lon,lat\nQuarry,10.1234,60.0678\nMarsh,10.095,60.055\n")
    (tmp_path / "my_impacts.py").write_text(NOISE)
    write_geojson(tmp_path / "region.geojson", shapely.box(10.02, 60.02, 10.18, 60.08))
    values = np.tile(np.arange(20, dtype="float32") - 4, (10, 1))
    values[4, 9] = np.nan
    raster(tmp_path / "merit.tif", values, corner=(10, 60.1), cell=0.01)
    raster(tmp_path / "grid.tif", np.full((10, 20), 14, "float32"), corner=(10, 60.1), cell=0.01)
    return tmp_path


def words_of(report):
    """The text of a report, with the data that its script shows."""
    page = report.read_text("utf-8")
    data = re.search(r'id="data">(.*?)</script>', page, re.DOTALL)[1]
    return re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL) + data.replace("mostAffected", "")


def test_a_score_is_never_spoken_of_as_people_and_its_folder_needs_no_raster(folder):
    score = ["impact=score", "impact.path=merit.tif", "impact.higher_is_better=true", "impact.label='<b>soil'"]
    more = ["problem.neighbours=abroad.csv", "problem.population=grid.tif", "candidates.path=proposed.csv"]
    said = cli(folder, *JOB, *score, *more, "impact.unit=points", "hydra.run.dir=run").stdout
    assert not OF_PEOPLE_OBJECTING.findall(said + words_of(folder / "run" / "report.html"))
    assert "<b>soil" not in (folder / "run" / "report.html").read_text("utf-8")
    assert "Quarry: allowed; transport 6,400 person-km, <b>soil shortfall 5 points" in said  # 13 at best, and 8 there
    assert "proposals were not scored if they use a forbidden site: Marsh (protected: no data in merit.tif)" in said
    assert not (folder / "run" / "stability.csv").exists()
    assert (load(folder / "run" / "run.json")["format"], rows_of(folder / "run" / "front.csv")[-1]["repulsion"]) == (
        4,
        "0.0",
    )

    (folder / "merit.tif").unlink()
    again = cli(folder, "--config-path", "run/.hydra", "tracking=none", "hydra.run.dir=again")
    assert "merit.tif is not there, so the instance is the one saved in" in again.stdout + again.stderr
    for name in ("front.csv", "instance.json"):
        assert (folder / "again" / name).read_bytes() == (folder / "run" / name).read_bytes()
    assert rows_of(folder / "again" / "candidates.csv")[0]["repulsion"] == "5.0"

    (folder / "other.csv").write_text("name,lon,lat\nField,10.1301,60.0301\n")
    stored = ["problem=file", "problem.path=run/instance.json", "candidates.path=other.csv"]
    assert re.search(r"'Field' at .* cannot be valued: .* only at the sites", cli(folder, *stored, code=1).stderr)


def test_a_function_takes_settings_and_its_folder_needs_no_code(folder):
    function = ["impact=function", "impact.name=my_impacts.near", "+impact.reach=3", "shortlist.max_repulsion=-2"]
    said = cli(folder, *JOB, *function, "hydra.run.dir=run").stdout
    assert not OF_PEOPLE_OBJECTING.findall(said + words_of(folder / "run" / "report.html"))
    (west,) = (city for city in load(folder / "run" / "instance.json")["cities"] if city["name"] == "West")
    for row in rows_of(folder / "run" / "front.csv"):
        assert float(row["repulsion"]) == pytest.approx(
            3 - np.hypot(float(row["x"]) - west["x"], float(row["y"]) - west["y"])
        )
    (capped,) = (row for row in rows_of(folder / "run" / "shortlist.csv") if "under the cap" in row["reason"])
    assert -2.5 < float(capped["repulsion"]) <= -2

    (folder / "my_impacts.py").unlink()
    again = cli(folder, "--config-path", "run/.hydra", "tracking=none", "hydra.run.dir=again")
    assert "my_impacts.near cannot be loaded, so the instance is the one saved in" in again.stdout + again.stderr
    assert (folder / "again" / "front.csv").read_bytes() == (folder / "run" / "front.csv").read_bytes()


def test_the_report_draws_the_rose_and_the_reach_downwind(folder):
    said = cli(folder, *JOB, "impact=wind", "impact.rose=[0,0,1,3]", "hydra.run.dir=run").stdout
    assert "wind most often from the W; a grid of " in said
    assert "no other allowed site on a grid of 400 m is better" in said
    page = (folder / "run" / "report.html").read_text("utf-8")
    shapes = [
        np.array(re.split("[ ,]", each), float).reshape(-1, 2) for each in re.findall('<polygon points="(.*?)"', page)
    ]
    *petals, reach = (shape * (1, -1) for shape in shapes)  # y runs down a page
    assert np.array([petal[5] for petal in petals]) == pytest.approx(np.array([(0, 0), (0, 0), (0, -33.3), (-100, 0)]))
    assert reach[[0, 90, 180, 270]] == pytest.approx(np.array([(0, -25), (-25, 0), (0, 50), (100, 0)]))
    assert "The dashed ring is 75% of the time" in page
    assert "The wind multiplies these distances by 0.5 to 2" in page
    assert "Who bears it" in page
    assert len(rows_of(folder / "run" / "stability.csv")) > 3


def test_an_impact_makes_another_instance_but_proposals_and_paths_do_not(folder, monkeypatch):
    monkeypatch.chdir(folder)
    (folder / "copy").mkdir()
    (folder / "copy" / "merit.tif").write_bytes((folder / "merit.tif").read_bytes())
    usual, named = job(*PLACES), job(*PLACES, "impact=objections")
    assert (usual.key, usual.instance_text) == (named.key, named.instance_text)
    scored, moved = (job(*JOB, "impact=score", f"impact.path={path}") for path in ("merit.tif", "copy/merit.tif"))
    proposed = job(*JOB, "impact=score", "impact.path=merit.tif", "candidates.path=proposed.csv")
    assert scored.key == moved.key
    assert scored.instance_hash == proposed.instance_hash != usual.instance_hash


def test_a_saved_region_warns_of_a_wind_that_reaches_farther(folder, monkeypatch):
    monkeypatch.chdir(folder)
    (folder / "saved.json").write_text(job(*PLACES, "problem.neighbours=abroad.csv").instance_text, "utf-8")
    weak, strong = (
        job("problem=file", "problem.path=saved.json", "impact=wind", f"impact.rose={rose}")
        for rose in ("[2,1]", "[29,1,1,1]")
    )
    assert weak.notes == []
    assert "this impact reaches farther" in strong.notes[0]


@pytest.mark.slow
def test_a_sweep_of_impacts_is_tracked_and_compared_row_by_row(folder):
    sweep = ["-m", "name=winds", "problem.cities=10", "impact=wind", "impact.rose=[3,1,1]", "impact.strength=0.2,0.8"]
    cli(folder, *sweep, "algorithm=nsga2,random", "budget.evaluations=300", "problem.facilities=1,2")
    cli(folder, "task=compare", "name=winds")
    rows = rows_of(folder / "runs" / "winds" / "comparison" / "hv.csv")
    assert sum("impact.strength=0.8" in row["instance"] for row in rows) == 2


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("impact=wind", "impact.rose must be given"),
        ("impact=wind impact.rose=[1,null]", "impact.rose has no value for sector 2"),
        ("impact=wind impact.rose=[1,2] +impact.speed=3", "impact=wind has no key 'speed'; it has rose, strength"),
        ("impact.rose=[1,2]", "it has no impact"),
        ("impact=score", "a score needs one source"),
        ("impact=score impact.path=merit.tif stability.scales=[3]", "which a score or a function ignores"),
        ("impact=function impact.name=my_impacts.near", "missing a required argument: 'reach'"),
        ("impact=function impact.name=my_impacts.near +impact.reach=far", "my_impacts.py, line 5, in near"),
        ("impact=function impact.name=near", "impact.name must be a module and a function"),
    ],
)
def test_a_bad_impact_gets_a_line_and_leaves_no_folder(folder, keys, cause):
    (line,) = cli(folder, *JOB, *keys.split(), code=1).stderr.splitlines()
    assert cause in line
    assert not list(folder.rglob("instance.json"))
