"""Awkward but valid input goes through every output, and leaves no NaN or infinity in a file."""

import re
from dataclasses import replace

import pytest

import semirep
from tests.solvers.exact.test_exact import ODD
from tests.support import cli, complete_folders, square

pytestmark = pytest.mark.slow
AWKWARD = ODD | {
    "a front of one point": square(x=[4, 4, 9], y=[4, 4, 9], alpha=900, radius=0),
    "no transport at all": square(x=[5], y=[5], radius=0, alpha=900),
    "huge numbers": square(alpha=[1e30, -1e30], beta=1e30, weight=1e30),
}


def assert_finite(root):
    for path in root.rglob("*"):
        if path.suffix in (".csv", ".json", ".geojson", ".tex"):
            assert not re.search(r"\b(nan|inf|infinity)\b", path.read_text("utf-8"), re.IGNORECASE), path


def test_awkward_instances(tmp_path):
    names = [name for name in AWKWARD if "=" not in name]
    for number, name in enumerate(names):
        semirep.write_instance(replace(AWKWARD[name], name=name), tmp_path / f"{number}.json")
    files = ",".join(f"{number}.json" for number in range(len(names)))
    done = cli(
        tmp_path, "-m", "problem=file", f"problem.path={files}", "algorithm=exact", "report=true", "tracking=none"
    )
    assert (done.stderr, len(complete_folders(tmp_path))) == ("", len(names))
    assert cli(tmp_path, "task=compare", "tracking=none").stderr == ""
    assert_finite(tmp_path / "runs")


def test_one_town_and_a_budget_below_one_population(tmp_path):
    (tmp_path / "t.csv").write_text("name,lon,lat,pop\nAlone,10,50,3\n")
    problem = ["problem=places", "problem.towns=t.csv", "repeats=5", "tracking=none"]
    assert cli(tmp_path, "-m", *problem, "algorithm=nsga2,spea2,abyss", "budget.evaluations=7").stderr == ""
    assert cli(tmp_path, "task=compare", "tracking=none").stderr == ""
    assert_finite(tmp_path / "runs")
