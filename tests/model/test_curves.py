"""Other curves than the logistic: their values, the bound that the proof rests on, and their way through a job."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import semirep
from semirep import Facility, Norm, PowerCurve, SemirepError, TableCurve
from semirep.config.setup import example_file
from semirep.model.curves.kinds import line_under
from semirep.model.curves.sampling import sampled
from semirep.solvers.exact.planes import Box, lower_planes
from tests.inputs.roads.networks import valley
from tests.inputs.roads.test_roads import plain_values
from tests.jobs import job
from tests.solvers.exact.plans.test_plans import best_of_all_pairs, epsilon_against
from tests.solvers.exact.test_exact import BASE, assert_certified
from tests.solvers.test_algorithms import SOLVERS
from tests.support import assert_sound, cli, load, plain_objectives, plain_shares, rows_of, square

SURVEY = TableCurve([[0, 1], [1, 0.6], [4, 0]])
CURVES = {
    "power": PowerCurve(0.5, 2),
    "slow power": PowerCurve(2, 0.3),
    "steep power": PowerCurve(1, 100),
    "table": SURVEY,
    "step": TableCurve([[1.5, 1], [1.5 + 1e-9, 0]]),
    "terraces": TableCurve([[0.5, 0.9], [0.6, 0.5], [2, 0.5], [2.1, 0.2], [30, 0.1]]),
    "constant": TableCurve([[0, 0.4]]),
    "function": lambda d: math.exp(-d * d),
}


@st.composite
def curves(draw, narrowest=-9):
    """A table's pieces are at least ten to the power `narrowest` wide."""
    if draw(st.booleans()):
        return PowerCurve(10 ** draw(st.floats(-2, 1)), 10 ** draw(st.floats(-1, 2)))
    rng, size = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(1, 40))
    distances = np.cumsum(10 ** rng.uniform(draw(st.sampled_from([narrowest, -2])), 0.5, size))
    shares = np.sort(np.clip(rng.uniform(-0.2, 1.2, size), 0, 1) ** draw(st.sampled_from([1, 9])))[::-1]
    return TableCurve(np.column_stack([distances - draw(st.booleans()) * distances[0], shares]))


def test_values_worked_by_hand():
    def repulsion(curve, distances):
        instance = replace(square(x=[0], y=[0], weight=1000), curve=curve)
        return instance.evaluate([[d, 0] for d in distances])[:, 1].tolist()

    assert repulsion(SURVEY, [0, 0.5, 1, 2.5, 4, 9, 1e200]) == pytest.approx([1000, 800, 600, 300, 0, 0, 0])
    assert repulsion(TableCurve([[2, 0.5], [3, 0.1]]), [0, 2, 2.5, 7]) == pytest.approx([500, 500, 300, 100])
    assert repulsion(PowerCurve(0.5, 2), [0, 0.5, 1, 5]) == pytest.approx([1000, 1000, 250, 10])


@settings(max_examples=1500)
@given(curves(), st.floats(-3, 1.3), st.floats(-6, 1))
def test_the_line_lies_under_the_curve(curve, log_distance, log_reach):
    d, reach = 10**log_distance, 10**log_reach
    level, fall = line_under(curve.arrays(), 0, d, reach)
    bends = [curve.within] if curve.kind == "power" else [point[0] for point in curve.points]
    distances = np.clip([*np.linspace(d - reach, d + reach, 41), *bends], max(d - reach, 0), d + reach)
    shares = plain_shares(replace(BASE, curve=curve), distances)
    assert fall >= 0
    assert (level - fall * (distances - d) <= shares + 1e-12 * level + 4e-16 * fall * (d + reach) + 1e-250).all()
    assert level >= shares.min() * (1 - 1e-6) - 1e-16  # never worse than the share at the far end


@settings(max_examples=300)
@given(curves(), st.sampled_from([Norm("l2b", 1.1, 2.4), Norm("lp", k=1.2, p=1.4)]), st.integers(0, 10**6))
def test_planes_lie_below_the_objectives(curve, norm, seed):
    rng = np.random.default_rng(seed)
    instance = replace(semirep.random_instance(3, seed), curve=curve, norm=norm, protected=())
    centre, half = rng.uniform(0, 10, 2), 10 ** rng.uniform(-4, 0.7) * np.array([1, 0.6])
    steps = np.vstack([rng.uniform(-1, 1, (200, 2)), [(1, 1), (1, -1), (-1, 1), (-1, -1), (0, 0)]]) * half
    box = Box(*centre.tolist(), *half.tolist())
    planes = np.array(lower_planes(instance.residents.arrays, instance.arrays.cities, box, False))
    assert (planes[:, 0] + steps @ planes[:, 1:].T <= plain_objectives(instance, centre + steps) + 1e-13).all()


@pytest.mark.parametrize("name", CURVES)
def test_no_sampled_site_beats_the_front(name):
    assert_certified(replace(BASE, curve=CURVES[name]))


@settings(max_examples=20)
@given(curves(narrowest=-4), st.integers(0, 10**6))  # on a steeper piece, a distance's last digit shows in the share
def test_the_certificate_holds_for_generated_curves(curve, seed):
    instance = replace(semirep.random_instance(8 + seed % 9, seed), curve=curve, protected=())
    assert_certified(replace(instance, existing=[Facility(3, 3)] * (seed % 2)), 1e-3)


@pytest.mark.parametrize("name", ["table", pytest.param("power", marks=pytest.mark.slow)])
def test_no_pair_beats_the_front_by_more_than_was_proved(name):
    instance = replace(BASE, curve=CURVES[name], facilities=2)
    result = semirep.solve(instance, "exact", points=None)
    assert_sound(instance, result.front)
    assert epsilon_against(instance, result.front, best_of_all_pairs(instance)) <= result.proved_epsilon < 0.1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["power", "table", "function"])
@pytest.mark.parametrize(("algorithm", "engine"), [*SOLVERS, ("exact", "platypus")])
def test_every_algorithm_takes_every_curve_on_the_map_and_by_road(tmp_path, algorithm, engine, name):
    by_road = replace(job(*valley(tmp_path)).instance, curve=CURVES[name])
    for facilities in (1,) if algorithm == "grid" else (1, 2):
        options = {"engine": engine, "evaluations": None if algorithm == "exact" else 600}
        on_map = replace(BASE, curve=CURVES[name], facilities=facilities)
        assert_sound(on_map, semirep.solve(on_map, algorithm, **options).front)
        front = semirep.solve(by_road.with_facilities(facilities), algorithm, **options).front.thinned(4)
        np.testing.assert_allclose(front.values, plain_values(by_road, front.plans), rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("name", ["power", "table"])
def test_a_stability_scale_stretches_the_distances(name):
    instance, sites = replace(square(x=[0], y=[0]), curve=CURVES[name]), np.array([[0.3, 0], [2, 0], [7, 0]])
    assert instance.with_reach_scaled(2).evaluate(sites)[:, 1] == pytest.approx(instance.evaluate(sites / 2)[:, 1])


@pytest.mark.parametrize(
    "function",
    [
        lambda d: 1 / (1 + math.exp(20 * (d - 2))),  # it overflows from 37 on
        lambda d: 1 / (1 + d * d),
        lambda d: d < math.pi,
        lambda d: 1 - d / 120,  # it is negative only beyond the map
    ],
)
def test_a_sampled_function_is_near_its_table(function):
    distances = np.random.default_rng(0).uniform(0, 30, 3000)
    table = np.interp(distances, *np.transpose(sampled(function, 100).points))
    assert table == pytest.approx([float(function(d)) for d in distances], abs=2e-5)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda d: min(d, 1), "rises from 0 at the distance 0"),
        (lambda d: 1 - d / 2, r"leaves \[0, 1\]: it is -"),
        (lambda d: 100 / (1 + d), r"leaves \[0, 1\]: it is 100 at the distance 0"),
        (lambda d: min(1, 1 / float(d)), "failed at the distance 0: ZeroDivisionError"),
        (lambda d: 1 / d, r"leaves \[0, 1\]: it is inf at the distance 0"),
        (lambda d: None, "returned None, not a share"),
        (lambda d: math.nan, "returned nan, not a share"),
        (lambda d, more: 1, "missing 1 required"),
    ],
)
def test_a_bad_function_gets_a_line(function, cause):
    with pytest.raises(SemirepError, match=cause):
        replace(BASE, curve=function)


@pytest.mark.parametrize("name", ["power", "table", "function"])
def test_the_instance_file_holds_the_curve(tmp_path, name):
    cities = semirep.Cities(x=[2, 8], y=[3, 6], weight=[1, 2])
    instance = replace(BASE, cities=cities, curve=CURVES[name])
    semirep.write_instance(instance, tmp_path / "a.json")
    assert semirep.read_instance(tmp_path / "a.json").curve == instance.curve
    assert load(tmp_path / "a.json")["format"] == 3
    assert "alpha" not in load(tmp_path / "a.json")["cities"][0]
    with pytest.raises(SemirepError, match="nothing says who objects"):
        job("problem=file", f"problem.path={tmp_path}/a.json", "curve=logistic")


def test_the_curve_decides_how_far_neighbours_count_and_overrules_half_km():
    def made(*overrides):
        return job("problem=murcia", *overrides)

    short = made("curve=table", "curve.points=[[0,1],[4,0]]")
    near = ["problem.repulsion.half_km=1", "problem.repulsion.fade_km=1"]
    assert 68 < len(made(*near).instance.cities) < len(made(*near, "curve=power").instance.cities) == 68 + 194
    assert not any("illustration" in note or "warning" in note for note in short.notes)
    assert any("the chosen curve decides" in note for note in made("curve=power", "problem.repulsion.half_km=2").notes)
    assert made("curve=logistic").instance_text == made().instance_text


@pytest.mark.slow
def test_a_users_function_is_reported_stored_and_run_again_without_its_module(tmp_path):
    (tmp_path / "mine.py").write_text("def share(km):\n    return max(1 - km / 8, 0)\n")
    keys = ["problem=murcia", "algorithm=exact", "curve=function", "curve.name=mine.share", "tracking=none"]
    cli(tmp_path, *keys, "stability.scales=[2]", "hydra.run.dir=one")
    page = (tmp_path / "one" / "report.html").read_text("utf-8")
    assert "follows the function mine.share, sampled at" in page
    assert "50 % at 4 km" in page
    assert load(tmp_path / "one" / "run.json")["format"] == 3
    (tmp_path / "mine.py").unlink()
    assert "the table saved in" in cli(tmp_path, "--config-path", "one/.hydra", "hydra.run.dir=two").stdout
    assert rows_of(tmp_path / "one" / "front.csv") == rows_of(tmp_path / "two" / "front.csv")


@pytest.mark.slow
def test_a_sweep_of_curves_is_compared_row_by_row(tmp_path):
    sweep = ["-m", "curve=power", "curve.within=0.5", "curve.exponent=1,2", "algorithm=abyss,exact", "tracking=none"]
    cli(tmp_path, *sweep, "problem.cities=10", "budget.evaluations=300")
    assert "2 settings on 2 instances" in cli(tmp_path, "task=compare", "tracking=none").stdout
    labels = [row["instance"] for row in rows_of(tmp_path / "runs" / "semirep" / "comparison" / "hv.csv")]
    assert labels[:2] == ["random-10-1 curve.exponent=1", "random-10-1 curve.exponent=2"]


def test_a_saved_region_keeps_the_neighbours_of_its_logistic_curve_and_warns_of_a_longer_one(tmp_path):
    saved = job("problem=murcia", "curve=table", "curve.points=[[0,1],[4,0]]").instance
    semirep.write_instance(saved, tmp_path / "a.json")
    again = ["problem=file", f"problem.path={tmp_path}/a.json"]
    logistic = job(*again, "curve=logistic")
    assert (logistic.instance_text, logistic.notes) == (job("problem=murcia").instance_text, [])
    assert "people beyond the border may be missing" in job(*again, "curve=power").notes[0]


def test_a_function_must_hold_as_far_as_the_neighbours():
    murcia = {key: example_file(name) for key, name in [("towns", "towns.csv"), ("region", "region.geojson")]}
    assert semirep.read_places(**murcia, curve=lambda d: 1 - d / 215).curve
    with pytest.raises(SemirepError, match=r"leaves \[0, 1\]"):
        semirep.read_places(**murcia, neighbours=example_file("neighbours.csv"), curve=lambda d: 1 - d / 215)


@pytest.mark.parametrize("function", [lambda d: np.minimum(1, 1 / d**2), lambda d: np.array([min(1, d**-2)])])
def test_an_inverse_power_may_be_written_with_numpy(function):
    assert sampled(function, 10).distance_at(0.25) == pytest.approx(2, abs=1e-3)


def test_a_table_that_ends_above_zero_needs_no_more_work_than_one_that_ends_at_zero():
    instance = job("problem=murcia").instance
    to_zero, above = (
        semirep.solve(instance.changed(curve=TableCurve([[0, 1], [1, 0.6], [4, last]])), "exact") for last in (0, 0.05)
    )
    assert above.evaluations < 2 * to_zero.evaluations
    assert above.front.repulsion[-1] == pytest.approx(0.05 * instance.cities.weight.sum(), rel=1e-9)
