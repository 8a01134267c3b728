"""Several facilities and existing ones, from the command line."""

import shutil

import numpy as np
import pytest

import semirep
from semirep.outputs.records.run_folder import read_run
from tests.support import ROOT, cli, complete_folders, load, plain_distances, rows_of, spawned

STORED = ROOT / "tests" / "stored" / "format-2"
JOB = ["problem=places", "problem.towns=towns.csv", "problem.columns.demand=tonnes", "problem.existing=existing.csv"]


@pytest.fixture
def work(tmp_path):
    for path in STORED.glob("*.csv"):
        shutil.copy(path, tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    root = tmp_path_factory.mktemp("plans")
    for path in STORED.glob("*.csv"):
        shutil.copy(path, root)
    options = ["problem.facilities=2", "candidates.path=proposed.csv", "algorithm=exact", "tracking=none"]
    return root / "out", cli(root, *JOB, *options, "hydra.run.dir=out").stdout


def test_the_files_hold_whole_plans(planned):
    folder, said = planned
    instance, front = semirep.read_instance(folder / "instance.json"), rows_of(folder / "front.csv")
    assert ",".join(front[0]) == "x1,y1,x2,y2,transport,repulsion,lon1,lat1,lon2,lat2"
    assert read_run(folder).repeats[0].front.plans.shape == (100, 2, 2)
    assert all(
        words in said for words in ("2 facilities to place beside 1 existing", "demand-km", "saves", "=Old <b>tip")
    )

    first = [row for row in rows_of(folder / "shortlist.csv") if row["site"] == "A"]
    assert [(row["facility"], row["existing"]) for row in first] == [
        ("1", "False"),
        ("2", "False"),
        ("'=Old <b>tip", "True"),
    ]
    distances = plain_distances(instance, np.array([(float(row["x"]), float(row["y"])) for row in first]))
    tonnes = [float(row["tonnes"]) for row in rows_of(STORED / "towns.csv")]
    assert float(first[0]["transport"]) == pytest.approx(distances.min(axis=0) @ tonnes)
    assert float(first[0]["transport_saved"]) == pytest.approx((distances[2] - distances.min(axis=0)) @ tonnes)
    served = [row["facility"] for row in rows_of(folder / "assignments.csv") if row["site"] == "A"]
    assert served == [first[place]["facility"] for place in distances.argmin(axis=0)]
    kinds = [feature["properties"]["kind"] for feature in load(folder / "sites.geojson")["features"]]
    assert [kinds.count(kind) for kind in ("candidate", "existing", "front")] == [3, 1, 200]


def test_proposals_are_judged_against_plans_of_their_own_size(planned):
    one, other, alone = rows_of(planned[0] / "candidates.csv")
    assert [(row["name"], row["forbidden_by"]) for row in (one, other, alone)] == [
        ("Council", ""), ("Council", "too near Eastfield"), ("Quarry alone", "")
    ]  # fmt: skip
    assert one["transport"] == other["transport"] != alone["transport"]
    instance = semirep.read_instance(planned[0] / "instance.json")
    better = instance.evaluate([[[float(alone["better_x"]), float(alone["better_y"])]]])[0]
    assert better == pytest.approx([float(alone[f"better_{key}"]) for key in ("transport", "repulsion")])
    assert (better < [float(alone[key]) for key in ("transport", "repulsion")]).all()


@pytest.mark.slow
def test_the_report_shows_a_whole_plan(planned, page):
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto((planned[0] / "report.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    assert page.locator("#facilities td:first-child").all_text_contents() == ["1", "2", "=Old <b>tip"]
    assert "saves" in page.text_content("[data-field=saving]")
    drawn = page.evaluate("document.querySelectorAll('#map canvas')[1].toDataURL()")
    page.locator("#proposed button", has_text="Quarry alone").click()
    assert page.locator("#facilities tr").count() == 2
    assert page.evaluate("document.querySelectorAll('#map canvas')[1].toDataURL()") != drawn
    assert errors == []


@pytest.mark.parametrize(
    ("file", "content", "cause"),
    [
        ("existing.csv", "name,lat,lon\nTip,-1.3,38.1\n", "seem to be swapped"),
        ("existing.csv", "name,lon,lat\n", "no row has coordinates"),
        ("existing.csv", "name,a,b\nTip,1,2\n", "problem.tables.existing.columns.x"),
        ("towns.csv", "lon,lat,pop,tonnes\n-1.3,38.1,5,0\n", "nobody to serve"),
        ("towns.csv", "lon,lat,pop,tonnes\n-1.3,38.1,5,\n", "row 2, column tonnes"),
    ],
)
def test_bad_input_gets_one_line(work, file, content, cause):
    (work / file).write_text(content)
    (line,) = cli(work, *JOB, code=1).stderr.splitlines()
    assert cause in line


@pytest.mark.slow
def test_a_sweep_of_facilities_shares_its_references_and_is_compared(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "from semirep.solvers.exact.search import Exact\n"
        "search = Exact.search\n"
        "Exact.search = lambda *given: print(given[1].facilities, file=open('searches', 'a')) or search(*given)\n"
    )
    sweep = ["-m", "problem.cities=10", "problem.facilities=1,2", "budget.evaluations=500", "tracking=none"]
    spawned(tmp_path, *sweep, "algorithm=nsga2,abyss", env={"PYTHONPATH": str(tmp_path)})
    assert (tmp_path / "searches").read_text().split() == ["1", "2"]
    cli(tmp_path, "problem.cities=10", "problem.facilities=2", "algorithm=exact", "seed=5", "tracking=none")
    references = [load(folder / "run.json")["reference"] for folder in complete_folders(tmp_path)]
    assert references[2] == references[3] == references[4] != references[0] == references[1]

    cli(
        tmp_path, "problem.cities=10", "problem.facilities=2", "algorithm=exact", "budget.seconds=1e-6", "tracking=none"
    )
    assert load(complete_folders(tmp_path)[-1] / "run.json")["reference"]["unfinished"]
    cli(tmp_path, "task=compare", "tracking=none")
    folder = tmp_path / "runs" / "semirep" / "comparison"
    one, two = rows_of(folder / "facilities.csv")
    assert float(two["cheapest_transport"]) == pytest.approx(references[2]["ideal"][0])
    assert float(two["cheapest_transport"]) < float(one["cheapest_transport"])
    assert len(list(folder.glob("figures/facilities-*.png"))) == 1
    means = rows_of(folder / "spread.csv")[1]
    assert [key for key in means if key.endswith(" mean")][:2] == ["nsga2 mean", "abyss mean"]
