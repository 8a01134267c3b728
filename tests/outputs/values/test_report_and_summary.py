"""Every figure of the report's data and of the terminal's summary, against the plain model."""

import html
import re

import numpy as np
import pytest

from tests.outputs.values import words
from tests.outputs.values.jobs import HALF_KM, SCALES
from tests.support import load


def share_opposed(plan):
    model, by_town = plan.model, plan.objections_by_town()
    elsewhere = max(plan.repulsion - by_town[: len(model.served)].sum(), 0) / plan.repulsion
    if model.cells:
        return f"{100 * elsewhere:.0f}% of them beyond the border"
    if len(model.served) < len(model.towns):
        return f"{100 * elsewhere:.0f}% of them among the neighbours"
    return f"or {float(f'{100 * plan.repulsion / model.people.sum():.2g}'):g} for every 100 residents"


def numbered(plan, facility):
    name = plan.places[facility].name
    return f"{facility + 1}. {name}" if plan.model.sites and facility < plan.count else name


def details(plan, cheapest):
    model = plan.model
    degrees = [[f"{each:.5f}" for each in model.degrees(site)] for site in plan.sites]
    expected = {
        "points": plan.sites.tolist(),
        "names": [place.name if model.sites else "" for place in plan.places[: plan.count]],
        "t": pytest.approx(plan.transport),
        "r": pytest.approx(plan.repulsion),
        "spare": not plan.needs_all(),
        "where": words.where(plan),
        "position": words.position(model, plan.sites[0]),
        "links": [f"https://www.openstreetmap.org/?mlat={lat}&mlon={lon}#map=14/{lat}/{lon}" for lon, lat in degrees],
        "transport": words.transport(model, plan.transport),
        "parts": words.cost_parts(plan) if model.haul_rate else "",
        "mean": words.journey(model, plan.haul / model.demand.sum()),
        "longest": words.longest_journey(plan),
        "repulsion": words.repulsion(model, plan.repulsion),
        "share": share_opposed(plan),
        "against": "it is the cheapest" if plan.values == cheapest.values else words.against(plan, cheapest),
        "saving": words.saving(plan),
        "mostAffected": [pytest.approx(model.town_points[plan.objections_by_town().argmax()].tolist())],
        "affected": words.affected_towns(plan),
    }
    if model.has_assignments:
        expected["servedBy"] = plan.amounts.argmax(axis=1)[np.argsort(-model.demand)].tolist()
        expected["facilities"] = [
            [numbered(plan, facility), *words.facility_cells(plan, facility), words.position(model, point)]
            for facility, point in enumerate(plan.points)
        ]
    return expected


def test_every_figure_of_the_plans_in_the_report(job):
    """Of a long front it takes some thirty plans. `held` and `routes` have tests of their own."""
    plans, on_front = job.data["plans"], job.data["onFront"]
    offered = [plans[offer["index"]] for offer in job.data["offers"]]
    for shown in offered + plans[: on_front : 1 + on_front // 30] + plans[on_front:]:
        figures = {key: value for key, value in shown.items() if key not in ("title", "held", "routes")}
        assert figures == details(job.model.plan(shown["points"]), job.offers["A"])


def test_the_report_points_at_the_right_plans(job):
    data, plans = job.data, job.data["plans"]
    assert [(offer["letter"], offer["isKnee"], plans[offer["index"]]["points"]) for offer in data["offers"]] == [
        (letter, letter == job.knee, plan.sites.tolist()) for letter, plan in job.offers.items()
    ]
    for verdict, (name, plan) in zip(data["verdicts"], job.proposed.items(), strict=True):
        better = job.better.get(name)
        assert plans[verdict["index"]]["title"] == name
        np.testing.assert_allclose(plans[verdict["index"]]["points"], plan.sites, atol=1e-7)
        assert verdict["allowed"] == all(row["allowed"] for row in job.table("candidates.csv") if row["name"] == name)
        assert verdict["comparison"] == words.comparison(plan, better)
        assert plans[verdict["better"]]["points"] == better.sites.tolist() if better else verdict["better"] is None


def test_the_axes_of_the_report_hold_every_plan_and_today(job):
    data, model = job.data, job.model
    values = [(plan["t"], plan["r"]) for plan in data["plans"]] + ([(model.today, 0)] if model.today else [])
    low, high = np.min(values, axis=0), np.max(values, axis=0)
    assert data["today"] == pytest.approx(model.today)
    np.testing.assert_allclose(data["ranges"], np.transpose([low - 0.07 * (high - low), high + 0.07 * (high - low)]))
    if model.has_assignments:
        np.testing.assert_allclose(data["spokes"], model.town_points[np.argsort(-model.demand)], atol=1e-7)
    checked_elsewhere = {"plans", "onFront", "offers", "verdicts", "moved", "fallbacks", "shading", "specks"}
    without_figures = {"several", "colours", "axes", "map"}
    assert data.keys() == {"today", "ranges", "spokes"} | checked_elsewhere | without_figures


def test_the_report_lists_the_towns_of_each_facility_from_the_largest_amount_down(job):
    found = re.findall(r'<tr><th>([^<]*)</th><td class="aside">([^<]*)</td></tr>', html.unescape(job.page))
    assert found == [
        (
            numbered(plan, facility),
            ", ".join(job.model.served[t].name for t in np.argsort(-sent) if sent[t]) or "nobody",
        )
        for plan in job.offers.values()
        for facility, sent in enumerate(plan.amounts.T)
        if job.model.has_assignments
    ]


def table_under(heading, printed):
    """The cells of each row, without the row of headings."""
    lines = printed.split(f"{heading}\n")[1].split("\n\n")[0].splitlines()
    return [re.split(r" {2,}", line.strip()) for line in lines[1:]]


def sentences(job):
    return " ".join(job.printed.split())


def test_the_shortlist_on_the_terminal(job):
    model, expected = job.model, []
    for letter, plan in job.offers.items():
        cells = [letter, words.where(plan), words.transport(model, plan.transport)]
        cells += [words.repulsion(model, plan.repulsion), model.haul_rate and words.cost_parts(plan)]
        cells += [words.saving(plan), letter != "A" and words.extra_transport(plan, job.offers["A"])]
        expected.append([cell for cell in cells if cell])
    assert [[title[0], *cells] for title, *cells in table_under("Shortlist:", job.printed)] == expected
    today = re.findall(r"Today, with the existing facilities alone, transport is (.*)\.", job.printed)
    assert today == ([words.transport(model, model.today)] if model.today else [])


@pytest.mark.parametrize("name", ["listed_plans", "open_plans", "extract"])
def test_the_facilities_of_the_best_compromise_on_the_terminal(finished, name):
    job = finished(name)
    plan = job.offers[job.knee]
    assert table_under(f" {job.knee}, the facilities are:", job.printed) == [
        [place.name, *filter(None, words.facility_cells(plan, facility))] for facility, place in enumerate(plan.places)
    ]


@pytest.mark.parametrize("name", ["listed_plans", "one_site", "open_plans", "grid_and_roads"])
def test_the_recommendation_sets_the_best_compromise_against_both_ends(finished, name):
    job = finished(name)
    model, cheapest, best, quietest = job.model, job.offers["A"], job.offers[job.knee], job.offers["E"]
    paragraph = sentences(job).split("The best compromise is ")[1].split(f"than {job.knee}.")[0]
    assert re.findall(r"\d[\d,.]*[\d%]", paragraph.split(words.where(best))[1]) == [
        *([words.percent((model.today - best.transport) / model.today)] if model.today else []),
        words.percent((best.transport - cheapest.transport) / cheapest.transport),
        *(words.three_digits(plan.repulsion) for plan in (best, cheapest, quietest)),
        words.percent((quietest.transport - best.transport) / best.transport),
    ]


def test_the_terminal_says_who_bears_the_best_compromise(job):
    plan = job.offers[job.knee]
    name, _, _, objections, demand = words.affected_towns(plan)[0]
    assert (
        f"{name} is most affected: it has {objections} of the objections, and sends {demand} of the demand. "
        f"The longest journey is {words.longest_journey(plan)}."
    ) in sentences(job)


def test_the_terminal_gives_the_largest_move_and_saving_of_the_stability_table(finished):
    job = finished("one_site")
    rows = [row for row in job.table("stability.csv") if row["site"] == job.knee]
    move, saving = (max(row[column] for row in rows) for column in ("knee_moved", "saving"))
    assert (
        f"at {SCALES[0]} to {SCALES[1]} times the assumed {HALF_KM} km (where half object), the best compromise moves "
        f"by up to {move:.1f} km, and another site could have up to {100 * saving:.0f}% less transport"
    ) in sentences(job)


def test_the_proposals_on_the_terminal(job):
    model, expected = job.model, []
    for name, plan in job.proposed.items():
        rules = [row["forbidden_by"] for row in job.table("candidates.csv") if row["name"] == name]
        broken = [f"site {number}: " * (plan.count > 1) + rule for number, rule in enumerate(rules, 1) if rule]
        expected += [
            f"{name}: {'forbidden (' + '; '.join(broken) + ')' if broken else 'allowed'}; "
            f"{words.cost_name(model)} {words.transport(model, plan.transport)}, "
            f"repulsion {words.repulsion(model, plan.repulsion)}"
            + (f"; {words.saving(plan)} against today" if model.today else ""),
            f"  {words.comparison(plan, job.better.get(name))}",
        ]
        spots = {number + 1: plan.on_the_spot_of(number) for number in range(plan.count)}
        expected += [f"  site {number} is on the same spot as {other}" for number, other in spots.items() if other]
    assert job.printed.split("Your proposals:\n")[1].split("\nfiles:")[0].splitlines() == expected


def test_sites_are_on_the_same_spot_within_a_thousandth_of_the_diagonal(finished):
    job = finished("open_plans")
    assert job.model.diagonal == pytest.approx(48.5, abs=0.2)
    assert re.findall(r"site (\d) is on the same spot as (.*)", job.printed) == [("3", "1"), ("3", "Old tip")]


def test_the_terminal_repeats_the_counts_and_the_measures_of_the_files(job):
    model, metrics, about = job.model, load(job.folder / "metrics.json"), load(job.folder / "run.json")
    neighbours = len(model.towns) - len(model.served)
    assert f"County: 6 towns{f' and {neighbours} neighbours' if neighbours else ''}, 1 protected zone" in job.printed
    assert re.search(r"front of (\d+) \w+ from ([\d,]+) evaluations in (\S+) s", job.printed).groups() == (
        str(len(job.table("front.csv"))),
        f"{metrics['evaluations']:,.0f}",
        f"{metrics['seconds']:.2g}",
    )
    assert f"GD {metrics['gd']:.2e}, spread Δ {metrics['spread']:.3f}, HV {metrics['hv']:.4f};" in job.printed
    assert f"has HV {about['reference']['hv']:.4f}\n" in job.printed
    if "proved_epsilon" in metrics:
        percent, epsilon = re.search(r"more than (\S+)% of the front's range \(ε = (\S+)\)", job.printed).groups()
        assert [float(percent) / 100, float(epsilon)] == pytest.approx([metrics["proved_epsilon"]] * 2)
