import shutil

import numpy as np
import pytest

from tests.support import cli, complete_folders, load, rows_of, tracked_runs

SWEEP = (
    "-m",
    "name=s",
    "algorithm=nsga2,abyss",
    "problem.seed=1,2",
    "repeats=6",
    "budget.evaluations=900",
    "engine=compiled",
)
AWKWARD = "=50%_& $x^2$ <i>é[1]"


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    root = tmp_path_factory.mktemp("sweep")
    done = cli(root, *SWEEP, f"problem.name='{AWKWARD}'", "tracking=none")
    assert "4 jobs: 4 done" in done.stdout
    return root


@pytest.fixture
def copy(swept, tmp_path):
    shutil.copytree(swept / "runs", tmp_path / "runs")
    return tmp_path


@pytest.fixture(scope="module")
def compared(swept, tmp_path_factory):
    shutil.copytree(swept / "runs", (root := tmp_path_factory.mktemp("compared")) / "runs")
    return root, cli(root, "task=compare", "name=s", "tracking=none", "task.pdf=true")


def test_compare(compared):
    copy, done = compared
    folder = copy / "runs" / "s" / "comparison"
    assert "24 runs of 2 settings on 2 instances" in done.stdout
    first, second, overall = rows_of(folder / "hv.csv")
    assert first["instance"] == f"'{AWKWARD} problem.seed=1"
    means = [load(each / "metrics.json")["hv"] for each in complete_folders(copy)]
    assert [float(row[f"{name} mean"]) for name in ("nsga2", "abyss") for row in (first, second)] == means
    assert float(overall["abyss mean"]) == pytest.approx(np.mean(means[2:]))
    assert len(rows_of(folder / "tests.csv")) == 12
    page = (folder / "index.html").read_text("utf-8")
    assert "&lt;i&gt;é" in page
    assert page.count('src="data:image/png') == page.count("src=") == len(list(folder.glob("figures/*.pdf"))) == 6


def test_the_tables_compile(compared, pdflatex):
    folder = compared[0] / "runs" / "s" / "comparison"
    pdflatex("-halt-on-error", "tables.tex", cwd=folder, check=True)
    assert (folder / "tables.pdf").stat().st_size > 10_000


@pytest.mark.slow
def test_damaged_and_missing_jobs_are_listed_and_resume_does_them(copy):
    folders = complete_folders(copy)
    before = (folders[1] / "fronts.csv").read_bytes()
    (folders[1] / "fronts.csv").write_bytes(before[:-2000])
    shutil.rmtree(folders[2])
    notes = copy / "runs" / "s" / "comparison-union" / "mine.txt"
    complaints = cli(copy, "task=compare", "name=s", "reference=union", "tracking=none").stderr
    assert f"{folders[1].relative_to(copy)} is damaged: fronts.csv" in complaints
    assert "missing: algorithm=abyss problem.seed=1" in complaints
    notes.write_text("mine")
    assert "2 skipped, 2 done" in cli(copy, *SWEEP, f"problem.name='{AWKWARD}'", "tracking=none", "resume=true").stdout
    assert before in [(each / "fronts.csv").read_bytes() for each in complete_folders(copy)]
    assert "missing" not in cli(copy, "task=compare", "name=s", "reference=union", "tracking=none").stderr
    assert notes.read_text() == "mine"
    assert all(0 < float(row["hv_short"]) < 0.05 for row in rows_of(notes.parent / "union.csv"))
    assert "the names there are: s" in cli(copy, "task=compare", "name=", code=1).stderr


@pytest.mark.slow
def test_many_workers_write_the_same_bytes(swept, tmp_path):
    cli(tmp_path, *SWEEP, "hydra/launcher=joblib", "hydra.launcher.n_jobs=3")
    for ours, theirs in zip(complete_folders(swept), complete_folders(tmp_path), strict=True):
        assert (ours / "fronts.csv").read_bytes() == (theirs / "fronts.csv").read_bytes()
    assert len({run.data.tags["sweep"] for run in tracked_runs(tmp_path)}) == 1
    cli(tmp_path, "task=compare", "name=s")
    assert len(tracked_runs(tmp_path)) == 5


@pytest.mark.slow
def test_sync_adds_each_folder_once(copy):
    shutil.copytree(complete_folders(copy)[0], copy / "runs" / "s" / "twin")
    assert "logged 4 folders; 0 were" in cli(copy, "task=sync").stdout
    assert "logged 0 folders; 4 were" in cli(copy, "task=sync").stdout
    assert len(tracked_runs(copy)) == 4
