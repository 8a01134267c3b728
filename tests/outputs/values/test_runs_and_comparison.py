"""The measures of a sweep, what MLflow is given, and the comparison's tables, from the plans that were tried."""

import itertools
import json
import math
import statistics
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pytest

from semirep import Front
from semirep.outputs.records.description import reference_facts
from semirep.outputs.records.run_folder import read_run
from semirep.outputs.tracking.run_data import run_data
from semirep.solvers.reference import Reference
from tests.outputs.values.jobs import SITES, assert_rows, bare, county, read_table, without_pictures, write_inputs
from tests.outputs.values.plain import Model, distances, indicators, knee_of, unbeaten
from tests.support import complete_folders, load

FACILITIES, TRIES, SEEDS = (1, 3), (3, 11), range(7, 12)
MEASURES = "seconds", "gd", "spread", "hv", "igd_plus", "epsilon"
SEARCH = """
import json


def search(problem, rng, tries):
    plans = rng.uniform(problem.lower, problem.upper, (tries, len(problem.lower)))
    for plan in plans:
        problem.evaluate(plan[None])
    with open("tried.jsonl", "a") as log:
        print(json.dumps(plans.tolist()), file=log)
    return plans
"""


@dataclass
class SweptJob:
    folder: Path
    model: Model
    tries: int
    tried: dict
    """For each seed, the plans in the order of their evaluation."""

    def measured(self, plans):
        return indicators([plan.values for plan in unbeaten(plans)], [plan.values for plan in self.model.front])

    @cached_property
    def repeats(self):
        """Only the seconds are taken from the file."""
        seconds = [row["seconds"] for row in read_table(self.folder / "repeats.csv")]
        return [
            {"seed": seed, **self.measured(self.tried[seed]), "evaluations": self.tries, "seconds": took}
            | {"points": len(unbeaten(self.tried[seed]))}
            for seed, took in zip(SEEDS, seconds, strict=True)
        ]

    def sample(self, measure):
        return [float(repeat[measure]) for repeat in self.repeats]

    @cached_property
    def median_front(self):
        return unbeaten(self.tried[sorted(self.repeats, key=lambda repeat: repeat["hv"])[2]["seed"]])

    @cached_property
    def metrics(self):
        metrics = {"hv_gap": self.measured(self.model.front)["hv"] - statistics.mean(self.sample("hv"))}
        for measure in (*MEASURES, "evaluations"):
            sample = self.sample(measure)
            metrics |= {measure: statistics.mean(sample), f"{measure}_std": statistics.stdev(sample)}
        return metrics | {"points": statistics.mean(self.sample("points")), "success_rate": 1}


def on_listed_sites(model, row):
    """Each point stands for the nearest site that the earlier ones have not taken."""
    free, taken = model.points(model.sites).tolist(), []
    for point in np.reshape(row, (-1, 2)):
        taken.append(free.pop(distances(point, free).argmin()))
    return model.plan(sorted(taken))


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return tmp_path_factory.mktemp("sweep")


@pytest.fixture(scope="module")
def sweep(root):
    """The jobs by their number of facilities and of tries."""
    (root / "guessing.py").write_text(SEARCH)
    model = county(sites=bare(SITES))
    swept = "-m", "problem.facilities=1,3", "algorithm=function", "+algorithm.tries=3,11"
    fixed = "algorithm._target_=guessing.search", "seed=7", "repeats=5", "report=false"
    without_pictures(root, *swept, *fixed, *write_inputs(root, model))
    lines, jobs = iter((root / "tried.jsonl").read_text().splitlines()), {}
    for folder, (facilities, tries) in zip(complete_folders(root), itertools.product(FACILITIES, TRIES), strict=True):
        own = replace(model, facilities=facilities, crs=load(folder / "instance.json")["crs"])
        tried = {seed: [on_listed_sites(own, row) for row in json.loads(next(lines))] for seed in SEEDS}
        jobs[facilities, tries] = SweptJob(folder, own, tries, tried)
    return jobs


def test_the_facts_of_the_instance_and_the_reference(job):
    about, model = load(job.folder / "run.json"), job.model
    instance = {key: value for key, value in about["instance"].items() if not key.endswith("hash")}
    assert instance == (
        {"name": "County", "cities": len(model.towns), "crs": model.crs}
        | {"facilities": model.facilities, "existing": len(model.existing)}
        | ({"format": 3} if model.sites or model.cells else {})
        | ({"lattice_km": 0.7} if model.roads and not model.sites else {})
    )
    assert about["format"] == instance.get("format", 2)
    assert model.degrees((0, 0)) == pytest.approx((-1.5, 38), abs=0.01)
    assert about["rows"] == {"sites": len(job.table("fronts.csv")), "snapshots": len(job.table("history.csv"))}
    assert about["reference"]["ideal"][0] == pytest.approx(job.offers["A"].transport)
    assert about["reference"]["nadir"][1] == pytest.approx(job.offers["A"].repulsion)


def test_the_facts_of_an_instance_of_the_first_format(tmp_path):
    without_pictures(tmp_path, "tracking=none", "algorithm=random", "budget.evaluations=30", "problem.cities=7")
    about = load(complete_folders(tmp_path)[0] / "run.json")
    del about["instance"]["hash"]
    assert (about["format"], about["instance"]) == (1, {"name": "random-7-1", "cities": 7, "crs": None})


def test_the_facts_of_the_reference_are_those_of_trying_every_plan(sweep):
    for job in sweep.values():
        cheapest, *_, quietest = job.model.front
        assert load(job.folder / "run.json")["reference"] == {
            "certified": True,
            "proved_epsilon": 1e-6,
            "transport_gap": 0,
            "repulsion_gap": 0,
            "sites": len(job.model.front),
            "hv": pytest.approx(job.measured(job.model.front)["hv"]),
            "ideal": pytest.approx([cheapest.transport, quietest.repulsion]),
            "nadir": pytest.approx([quietest.transport, cheapest.repulsion]),
        }


def test_the_facts_of_a_reference_that_is_unproved_and_unfinished():
    """The middle plan is at (1/4, 1/3) of the ranges, so it dominates 3/4 · 2/3."""
    front = Front(np.zeros((3, 2)), np.array([[30.0, 16], [35, 10], [50, 7]]))
    assert reference_facts(Reference(front, None, unfinished=True)) == (
        {"certified": False, "proved_epsilon": None, "unfinished": True}
        | {"sites": 3, "hv": pytest.approx(0.5), "ideal": [30, 7], "nadir": [50, 16]}
    )


def test_every_column_of_the_repeats_and_every_metric(sweep):
    for job in sweep.values():
        assert_rows(read_table(job.folder / "repeats.csv"), job.repeats)
        assert_rows([load(job.folder / "metrics.json")], [job.metrics])


def test_the_fronts_are_those_of_each_seed_and_of_the_median_one(sweep):
    for job in sweep.values():
        found = [(row["seed"], row["transport"], row["repulsion"]) for row in read_table(job.folder / "fronts.csv")]
        expected = [(seed, *plan.values) for seed, plans in job.tried.items() for plan in unbeaten(plans)]
        np.testing.assert_allclose(found, expected)
        found = [(row["transport"], row["repulsion"]) for row in read_table(job.folder / "front.csv")]
        np.testing.assert_allclose(found, [plan.values for plan in job.median_front])


def test_the_history_has_the_hypervolume_of_what_had_been_tried(sweep):
    for job in sweep.values():
        history = read_table(job.folder / "history.csv")
        moments = [(int(row["seed"]), int(row["evaluations"])) for row in history]
        assert [seed for seed, made in moments if made == job.tries] == list(SEEDS)
        expected = [
            {"seed": seed, "evaluations": made, "hv": job.measured(job.tried[seed][:made])["hv"]}
            for seed, made in moments
        ]
        assert_rows(history, expected)


def test_the_timing_rises_to_each_repeats_seconds_at_the_moments_of_the_history(sweep):
    for job in sweep.values():
        timing, history = (read_table(job.folder / name) for name in ("timing.csv", "history.csv"))
        assert list(timing[0]) == ["seed", "evaluations", "seconds"]
        assert [[*row.values()][:2] for row in timing] == [[*row.values()][:2] for row in history]
        about = load(job.folder / "run.json")
        assert sum(job.sample("seconds")) < about["finished"] - about["started"]
        for repeat in job.repeats:
            seconds = [row["seconds"] for row in timing if row["seed"] == repeat["seed"]]
            assert 0 < seconds[0] <= seconds[-1] == pytest.approx(repeat["seconds"])
            assert seconds == sorted(seconds)


def test_every_value_that_mlflow_is_given(sweep):
    for job in sweep.values():
        given = run_data(read_run(job.folder), "county").metrics
        single = {each.name: each.value for each in given if each.name not in ("hv_history", "front", "front_scaled")}
        scaled = {
            "gd_millionths": 1e6 * job.metrics["gd"],
            "hv_percent": 100 * job.metrics["hv"],
            "hv_gap_millionths": 1e6 * job.metrics["hv_gap"],
            "milliseconds": 1000 * job.metrics["seconds"],
        }
        assert_rows([single], [job.metrics | scaled])

        cheapest, dearest = job.model.front[0].transport, job.model.front[-1].transport
        assert {each.step: each.value for each in given if each.name == "front"} == pytest.approx(
            {round(1000 * (p.transport - cheapest) / (dearest - cheapest)): p.repulsion for p in job.median_front}
        )

        most, least = job.model.front[0].repulsion, job.model.front[-1].repulsion
        assert [each.value for each in given if each.name == "front_scaled"] == pytest.approx(
            [1000 * (each.value - least) / (most - least) for each in given if each.name == "front"], abs=1e-6
        )

        history, timing = [each for each in given if each.name == "hv_history"], read_table(job.folder / "timing.csv")
        assert [each.step for each in history] == [row["evaluations"] for row in timing if row["seed"] == SEEDS[0]]
        for each in history:
            hv = statistics.mean(job.measured(plans[: each.step])["hv"] for plans in job.tried.values())
            seconds = statistics.mean(row["seconds"] for row in timing if row["evaluations"] == each.step)
            assert each.value == pytest.approx(hv)
            assert each.time - load(job.folder / "run.json")["started"] == pytest.approx(seconds, abs=1e-6)


@pytest.fixture(scope="module")
def comparison(root, sweep):
    """`comparison(name)` is one of its tables."""
    without_pictures(root, "task=compare", "tracking=none")
    return lambda name: read_table(root / "runs" / "semirep" / "comparison" / f"{name}.csv")


def setting(tries):
    return f"guessing.search tries={tries}"


def instance_label(facilities):
    return f"County problem.facilities={facilities}"


def badness(job, measure):
    """Its sample, such that less is better. It is rounded, so that the same front gives the same value."""
    return np.round(job.sample(measure), 12) * (-1 if measure == "hv" else 1)


@pytest.mark.parametrize("measure", MEASURES)
def test_every_column_of_the_table_of_a_measure(sweep, comparison, measure):
    rows = [{"instance": instance_label(facilities), "cities": 6} for facilities in FACILITIES]
    overall = {"instance": "mean, all", "cities": None}
    for tries in TRIES:
        columns = [f"{setting(tries)} {part}" for part in ("mean", "std", "runs")]
        samples = [sweep[facilities, tries].sample(measure) for facilities in FACILITIES]
        for row, sample in zip(rows, samples, strict=True):
            row |= zip(columns, (statistics.mean(sample), statistics.stdev(sample), 5), strict=True)
        overall |= zip(columns, (np.mean(samples), None, None), strict=True)
    assert_rows(comparison("time" if measure == "seconds" else measure), [*rows, overall], 1e-9)


def chance_of_being_better(first, second):
    return float(np.mean(np.sign(np.subtract.outer(second, first)) + 1) / 2)


def test_every_column_of_the_pairwise_tests(sweep, comparison):
    """The p-value is the share of the 252 ways to split the ten runs that are as lopsided."""
    splits = [np.isin(range(10), chosen) for chosen in itertools.combinations(range(10), 5)]
    expected = []
    for measure, facilities in itertools.product(MEASURES, FACILITIES):
        first, second = (badness(sweep[facilities, tries], measure) for tries in TRIES)
        a12, both = chance_of_being_better(first, second), np.concatenate([first, second])
        by_chance = np.array([chance_of_being_better(both[split], both[~split]) for split in splits])
        p = np.mean(abs(by_chance - 0.5) >= abs(a12 - 0.5) - 1e-9)
        expected.append(
            {"measure": measure, "instance": instance_label(facilities), "first": setting(3), "second": setting(11)}
            | {"a12": a12, "p": p, "p_holm": p}
            | {"better": setting(3 if a12 > 0.5 else 11) if p < 0.05 else "no clear difference"}
        )
    assert_rows(comparison("tests"), expected)


def test_every_column_of_the_ranks(sweep, comparison):
    """With two settings on two instances there is no test, and the critical difference is 1.96 / √2."""
    expected = []
    for measure, (tries, other) in itertools.product(MEASURES, (TRIES, TRIES[::-1])):
        means = {key: badness(job, measure).mean() for key, job in sweep.items()}
        ranks = [1.5 + np.sign(means[each, tries] - means[each, other]) / 2 for each in FACILITIES]
        expected.append(
            {"measure": measure, "setting": setting(tries), "mean_rank": np.mean(ranks), "instances": 2}
            | {"friedman_p": None, "critical_difference": 1.959964 / math.sqrt(2)}
        )
    assert_rows(comparison("ranks"), expected)


def test_every_column_of_the_curves(sweep, comparison):
    def row(key, value, line, measure, jobs):
        sample = [each for job in jobs for each in job.sample(measure)]
        lower, _, upper = statistics.quantiles(sample, method="inclusive")
        figures = {"mean": statistics.mean(sample), "lower_quartile": lower, "upper_quartile": upper}
        return {"key": key, "value": value, "setting": line, "measure": measure, **figures, "runs": len(sample)}

    expected = [
        row("algorithm.tries", tries, "guessing.search", measure, [sweep[each, tries] for each in FACILITIES])
        for measure, tries in itertools.product(MEASURES, TRIES)
    ] + [
        row("problem.facilities", facilities, setting(tries), measure, [sweep[facilities, tries]])
        for tries, measure, facilities in itertools.product(TRIES, MEASURES, FACILITIES)
    ]
    assert_rows(comparison("curves"), expected, 1e-9)


def test_every_column_of_the_facility_counts(sweep, comparison):
    expected = []
    for facilities in FACILITIES:
        front = unbeaten([plan for tries in TRIES for own in sweep[facilities, tries].tried.values() for plan in own])
        row = {"instance": "County", "facilities": facilities}
        for name, plan in ("cheapest", front[0]), ("knee", knee_of(front)):
            row |= {f"{name}_transport": plan.transport, f"{name}_repulsion": plan.repulsion}
        expected.append(row)
    assert_rows(comparison("facilities"), expected)


def test_every_column_of_the_table_of_all_runs(root, sweep, comparison):
    """Its settings are those that run.json records."""
    expected = []
    for (facilities, tries), job in sweep.items():
        settings = load(job.folder / "run.json")["settings"]
        cells = {key: json.dumps(value) if isinstance(value, list) else value for key, value in settings.items()}
        cells |= {"problem.facilities": facilities, "algorithm.tries": tries}
        folder = job.folder.relative_to(root).as_posix()
        expected += [{"instance": "County"} | cells | repeat | {"folder": folder} for repeat in job.repeats]
    assert_rows(comparison("runs"), expected)


def test_every_column_of_the_points(sweep, comparison):
    expected = [
        {"instance": instance_label(facilities), "setting": setting(tries), "points": job.metrics["points"]}
        | {"runs": 5, "success_rate": 1}
        for (facilities, tries), job in sweep.items()
    ]
    assert_rows(comparison("points"), expected)


def test_the_comparison_has_no_other_tables(root, comparison):
    checked = {"time", *MEASURES[1:], "tests", "ranks", "curves", "facilities", "runs", "points"}
    assert {path.stem for path in (root / "runs" / "semirep" / "comparison").glob("*.csv")} == checked
