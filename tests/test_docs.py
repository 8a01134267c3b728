"""Every command and example in the README and the docs runs, at a small size."""

import re
import shlex
import shutil
import subprocess
import sys
from itertools import pairwise

import numpy as np
import osmium
import pyproj
import pytest
import shapely

import semirep
from semirep import limits
from tests import shells
from tests.examples import TUTORIALS, commands_in, lines_lacking, steps_of
from tests.inputs.files import raster, write_layer
from tests.inputs.osm.extracts import shire
from tests.support import ROOT, cli, environment, rows_of, started, write_geojson

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
SMALLER = {"repeats": "repeats=2", "problem.seed": "problem.seed=1", "problem.cities": "problem.cities=10"}


def planners_files(folder):
    for name in ("towns.csv", "region.geojson"):
        shutil.copy(ROOT / "semirep" / "examples" / "murcia" / name, folder)
    shutil.copy(ROOT / "semirep" / "examples" / "murcia" / "neighbours.csv", folder / "country.csv")
    crossings = np.stack(np.meshgrid(np.linspace(-2.2, -0.7, 6), np.linspace(37.4, 38.7, 6)), axis=-1)
    write_layer(folder / "roads.gpkg", list(shapely.linestrings([*crossings, *crossings.swapaxes(0, 1)])))
    raster(folder / "heights.tif", np.eye(50, dtype="float32") * 9000, corner=(-2.5, 39), cell=0.04)
    raster(folder / "grid.tif", np.full((50, 50), 300, "float32"), corner=(-2.5, 39), cell=0.04)
    raster(folder / "suitability.tif", np.indices((50, 50), "float32").sum(axis=0), corner=(-2.5, 39), cell=0.04)
    raster(folder / "liechtenstein.tif", 9 * np.indices((50, 50), "float32")[0], corner=(-0.1, 0.3), cell=0.01)
    made_up = shire()
    made_up.relations[0][1]["name"] = "Liechtenstein"
    with osmium.SimpleWriter(str(folder / "liechtenstein.osm.pbf")) as writer:
        osmium.apply(str(made_up.write(folder / "made-up.osm")), writer)
    write_geojson(folder / "protected.geojson", shapely.box(-1.6, 37.8, -1.5, 37.9))
    write_layer(folder / "rivers.gpkg", [shapely.LineString([(-1.7, 38.2), (-1.1, 38)])])
    with (folder / "census.csv").open("w", encoding="utf-8") as census:
        census.writelines(["name,population\n", *(f"{row['name']},1000\n" for row in rows_of(folder / "towns.csv"))])
    (folder / "landfills.csv").write_text("name,lon,lat\nOld tip,-1.3,37.96\n")
    (folder / "proposed.csv").write_text("name,lon,lat\nQuarry,-1.4,38.1\n")
    (folder / "plots.csv").write_text("name,lon,lat\nP,-1.22,38.2\nQ,-1.62,37.88\nR,-1.08,37.8\n")
    minutes = [f"{row['name']},10,20,30\n" for row in rows_of(folder / "towns.csv")]
    (folder / "minutes.csv").write_text("".join(["town,P,Q,R\n", *minutes]), "utf-8")
    (folder / "points.tsp").write_text("DIMENSION: 3\nNODE_COORD_SECTION\n1 0 0\n2 30 0\n3 9 40\nEOF\n")
    (folder / "results").mkdir()
    np.savetxt(
        folder / "results" / "VAR.0", semirep.solve(semirep.random_instance(), "random", evaluations=99).front.sites
    )
    rng, towns, geod = np.random.default_rng(0), rows_of(folder / "towns.csv")[:8], pyproj.Geod(ellps="WGS84")
    answers = (f"{km:.1f},{'yes' if rng.logistic(8, 3) > km else 'no'}\n" for km in rng.uniform(0, 20, 200))
    (folder / "survey.csv").write_text("distance,objects\n" + "".join(answers))
    with (folder / "roads.csv").open("w", encoding="utf-8") as roads:
        for a, b in ((a, b) for a in towns for b in towns):
            metres = geod.inv(*(float(town[key]) for town in (a, b) for key in ("lon", "lat")))[2]
            roads.write("from,to,km\n" * (roads.tell() == 0) + f"{a['name']},{b['name']},{metres / 800:.1f}\n")


def run_line(folder, words, program):
    if words[0] == "make":  # .ci/run and this suite run the targets themselves
        program("make")(*words[1:], "--dry-run", cwd=ROOT, check=True)
    elif words[:3] == ["python", "-m", "venv"]:
        assert words[3:] == [".venv"]
    elif words[0].endswith("pip") and words[1] == "install":  # .ci/run does this from the wheel and from git
        assert re.fullmatch(r"\.(\[\w+\])?", words[2])
    else:
        assert words[:3] == ["python", "-m", "semirep"]
        # `make test-slurm` runs the Slurm launcher on a real cluster.
        arguments = [
            SMALLER.get(word.partition("=")[0], word) for word in words[3:] if not re.search("slurm|partition", word)
        ]
        if "task=ui" in arguments:
            with started(folder, *arguments) as server:
                assert "http://127.0.0.1:" in server.stdout.readline()
        else:
            solves = not any(word.startswith("task=") or word == "algorithm=exact" for word in arguments)
            flags = arguments.index("--cfg") if "--cfg" in arguments else len(arguments)
            done = cli(folder, *arguments[:flags], *["budget.evaluations=500"] * solves, *arguments[flags:])
            assert done.stdout
            assert ", seed " not in done.stderr  # no warning about an example's algorithm


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "```" in page.read_text("utf-8") and page not in TUTORIALS],
    ids=lambda page: page.name,
)
def test_examples_run(page, tmp_path, program):
    planners_files(tmp_path)
    for language, text in steps_of(page, tmp_path):
        if language == "text":  # what the user will see
            continue
        if language == "python":
            subprocess.run([sys.executable, "-c", text], cwd=tmp_path, env=environment(), check=True)
        elif language == "json":
            (tmp_path / "example.json").write_text(text, "utf-8")
            assert len(semirep.solve(semirep.read_instance(tmp_path / "example.json"), "exact").front) == 100
        else:
            assert language == "sh"
            for words in commands_in(text):
                run_line(tmp_path, words, program)


@pytest.mark.slow
@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.name)
def test_the_tutorials_show_what_their_commands_print(page, tmp_path, program):
    """They start from an empty folder. Only the commands that a sample follows are run at their full size."""
    said, samples = "", 0
    for (language, text), (following, _) in pairwise([*steps_of(page, tmp_path), ("", "")]):
        if language == "text":
            assert lines_lacking(text, said) == [], said
            samples += 1
        elif language == "python":
            said = subprocess.check_output([sys.executable, "-c", text], cwd=tmp_path, env=environment(), text=True)
        elif following == "text":
            done = [cli(tmp_path, *words[3:]) for words in commands_in(text)][-1]
            said = done.stdout + done.stderr
        else:
            for words in commands_in(text):
                run_line(tmp_path, words, program)
    assert samples


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


def test_the_table_of_limits_is_the_codes():
    table = (ROOT / "docs" / "formats.md").read_text("utf-8").partition("## Limits")[2]
    stated = sorted(float(value.replace(",", "")) for value in re.findall(r"\| ([\d,.e+-]+\d) \|", table))
    assert stated == sorted(value for name, value in vars(limits).items() if name.isupper() and name != "SEED")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_mean_the_same_in_bash_cmd_and_powershell(page):
    text = page.read_text("utf-8")
    lines = [line.partition("  #")[0] for line in text.splitlines() if line.startswith("python -m semirep")]
    for line in lines + re.findall(r"`(\S*(?:problem|candidates|algorithm)\.\S+=[^`]+)`", text):
        assert shlex.split(line) == shells.cmd(line) == shells.powershell(line)
        assert not line.endswith("\\")


def test_the_api_reference_has_every_public_name():
    text = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in semirep.__all__ if not re.search(rf"`(semirep\.)?{name}\b", text)] == ["__version__"]
