"""What the terminal and the report recommend, who bears it, and that pictures keep their labels apart."""

import itertools

import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import semirep
from semirep.analysis.decision.advice import advise
from semirep.analysis.decision.fairness import fairness_of
from semirep.analysis.decision.plans import plan_of
from semirep.analysis.decision.settings import ShortlistSettings, StabilitySettings
from semirep.outputs.text.recommendation import recommendation, who_bears_it
from semirep.outputs.text.wording import Wording
from semirep.solvers.reference import reference_for
from tests.jobs import job
from tests.support import cli


def on_a_line(sites):
    """One town of 100 people, of whom 60 object at a distance of 1, 20 at 2, and 10 at 6."""
    return semirep.Instance(
        cities=semirep.Cities(x=[0], y=[0], weight=100),
        curve=semirep.TableCurve([(0, 1), (2, 0.2), (10, 0)]),
        region=shapely.box(0, -1, 10, 1),
        sites=semirep.SiteList(x=sites, y=np.zeros(len(sites)), names=[f"plot {x}" for x in sites]),
    )


@pytest.mark.parametrize(
    ("sites", "sentences"),
    [
        (
            [1, 2, 6],
            [
                "The best compromise is site B, at plot 2.",
                "It needs 100% more transport than the cheapest site (A), but has a repulsion of 20 instead of 60; "
                "the least opposed site (C) lowers that to 10, but needs 200% more transport than B.",
            ],
        ),
        (
            [2],
            [
                "The best compromise is site A, at plot 2.",
                "It is both the cheapest site and the least opposed.",
                "The shortlist has only this site, and there is no fallback elsewhere.",
            ],
        ),
    ],
)
def test_the_recommendation_by_hand(sites, sentences):
    instance = on_a_line(sites)
    advice = advise(instance, reference_for(instance), ShortlistSettings(), StabilitySettings([]))
    assert recommendation(advice, Wording.of(instance)) == sentences


def test_who_bears_a_plan_by_hand():
    cities = semirep.Cities(
        x=[1, 5, -9], y=[0, 0, 0], weight=[100, 200, 100], demand=[10, 90, 0], names=["Near", "Far", "Abroad"]
    )
    instance = semirep.Instance(
        cities=cities, region=shapely.box(-1, -1, 6, 1), curve=semirep.TableCurve([(0, 1), (10, 0)])
    )
    plan = plan_of(instance, np.zeros((1, 2)))
    fairness = fairness_of(instance, plan)
    shares = [(town.name, town.share_of_objections, town.share_of_demand) for town in fairness.most_affected]
    assert shares == [("Far", 0.5, 0.9), ("Near", 0.45, 0.1), ("Abroad", pytest.approx(0.05), 0)]
    assert who_bears_it(plan, fairness, Wording.of(instance)).endswith("The longest journey is 5, from Far.")


def test_the_terminal_sums_up_many_existing_facilities_and_warns_last(tmp_path):
    rng = np.random.default_rng(0)
    for name, rows in (("towns", 80), ("tips", 39)):
        lines = [f"{name} {row},{lon},{lat},900" for row, (lon, lat) in enumerate(rng.uniform(40, 42, (rows, 2)))]
        (tmp_path / f"{name}.csv").write_text("\n".join(["name,lon,lat,population", *lines, "lost,0,0,900"]))
    keys = ["problem=places", "problem.towns=towns.csv", "problem.existing=tips.csv", "stability.scales=[]"]
    lines = cli(tmp_path, *keys, "algorithm=exact", "tracking=none").stdout.splitlines()
    assert len(lines) <= 45
    assert any(line.startswith("  39 existing") for line in lines)
    is_warning = [line.startswith("warning") for line in lines]
    assert is_warning == sorted(is_warning)
    assert any("tips.csv" in line for line in lines if line.startswith("warning"))


def test_no_labels_of_a_map_overlap():
    instance = job("problem=murcia").instance
    figure = semirep.plot_map(instance, semirep.solve(instance, "exact"))
    FigureCanvasAgg(figure).draw()
    texts = [text for text in figure.axes[0].texts if text.get_text()]
    assert {"cheapest", "best compromise", "least opposed", "N", "20 km", "Murcia"} <= {
        text.get_text() for text in texts
    }
    boxes = [Text.get_window_extent(text) for text in texts]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
