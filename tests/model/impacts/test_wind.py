"""Objections with wind, against values worked by hand and a plain sum."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import semirep
from semirep import Norm, Population, PowerCurve, SemirepError, TableCurve, Wind
from semirep.analysis.decision.fairness import fairness_of
from semirep.analysis.decision.plans import plan_of
from tests.inputs.files import raster
from tests.support import load, plain_distances, plain_objectives, plain_shares, square

ROSE = [3, 1, 1, 2, 4, 12, 9, 3]


def plain_wind(instance, sites):
    """Return the objections of each resident to each site."""
    wind, residents, cities = instance.impact, instance.population or instance.cities, instance.cities
    degrees = np.degrees(np.arctan2(sites[:, :1] - residents.x, sites[:, 1:] - residents.y))
    middles = np.arange(len(wind.rose)) * 360 / len(wind.rose)
    frequency = np.interp(degrees, middles, np.array(wind.rose) / np.mean(wind.rose), period=360)
    distances = plain_distances(instance, sites, residents) / (1 - wind.strength + wind.strength * frequency)
    nearest = np.hypot(residents.x[:, None] - cities.x, residents.y[:, None] - cities.y).argmin(axis=1)
    return plain_shares(instance, distances, nearest) * (residents.people if instance.population else cities.weight)


def test_a_north_wind_carries_the_nuisance_to_the_town_in_the_south():
    instance = replace(square(x=[5], y=[5], weight=100, alpha=-3, beta=1), impact=Wind([3, 1, 0, 0]), spacing=1)
    # Half the people object at 3 times the stretch: 2 from the north, 1 from the east, 1.5 between them, and else 0.5.
    sites = 5 + np.array([(0, 6), (3, 0), (4.5 / 2**0.5, 4.5 / 2**0.5), (0, -1.5), (-1.5, 0)])
    assert instance.repulsion_at(sites) == pytest.approx([50] * 5)


def windy_map(rose, strength=0.5, **fields):
    rng = np.random.default_rng(0)
    x, y = rng.uniform(-3, 13, (2, 30))
    instance = square(x=x, y=y, weight=rng.uniform(1, 9, 30), alpha=rng.uniform(-4, 0, 30), beta=rng.uniform(1, 9, 30))
    return replace(instance, impact=Wind(rose, strength), spacing=0.5, **fields)


CELLS = Population(**dict(zip(["x", "y", "people"], np.random.default_rng(1).uniform(0, 14, (3, 900)), strict=True)))
SHORT = TableCurve([(0, 1), (1, 0.6), (2, 0)])


@pytest.mark.parametrize(
    "instance",
    [
        windy_map(ROSE),
        windy_map([1, 0], 0.99, population=CELLS),
        windy_map(np.random.default_rng(2).random(36) ** 4, 0.9, curve=SHORT, population=CELLS),
        pytest.param(windy_map(ROSE, curve=TableCurve([(0, 1), (2, 0.1)])), marks=pytest.mark.slow),
        pytest.param(windy_map(ROSE, curve=PowerCurve(1, 2), norm=Norm("lp", p=3)), marks=pytest.mark.slow),
    ],
)
def test_the_total_and_who_bears_it_agree_with_a_plain_sum(instance):
    sites = np.vstack([instance.problem.lookup.sites, (1.23, 4.56), instance.cities.points[0]])
    expected = plain_wind(instance, sites)
    assert instance.evaluate(sites)[:, 1] == pytest.approx(expected.sum(axis=1), rel=1e-9, abs=1e-12)
    assert instance.impact.objections_to(1.23, 4.56, instance) == pytest.approx(expected[-2], rel=1e-9, abs=1e-15)
    if not instance.population:
        plan = plan_of(instance, sites[-2:])
        assert fairness_of(instance, plan).objections_by_town == pytest.approx(expected[-2:].sum(axis=0))
        assert instance.seen_from(1.23, 4.56)[1] == pytest.approx(expected[-2])


@pytest.mark.parametrize("wind", [Wind([7] * 5), Wind(ROSE, strength=0)])
def test_an_even_rose_or_no_strength_changes_nothing(wind):
    instance = replace(windy_map(ROSE), impact=wind)
    sites = instance.problem.lookup.sites
    assert instance.evaluate(sites) == pytest.approx(plain_objectives(instance, sites), rel=1e-6)
    assert wind.in_short == "wind that makes no difference"


def test_a_stability_scale_stretches_the_distances_in_the_wind_too():
    instance, sites = windy_map(ROSE), np.array([(0.0, 0.0), (1.23, 4.56)])
    farther = replace(instance, cities=instance.cities.changed(beta=instance.cities.beta / 3))
    assert instance.with_reach_scaled(3).repulsion_at(sites) == pytest.approx(plain_wind(farther, sites).sum(axis=1))
    assert instance.repulsion_at(sites) == pytest.approx(plain_wind(instance, sites).sum(axis=1))


def test_people_beyond_the_border_are_read_as_much_farther_as_the_wind_reaches(tmp_path):
    """The curve ends at 5 km, people are read to twice that, and this wind doubles it again."""
    (tmp_path / "towns.csv").write_text("name,lon,lat,population\nHome,0.05,0.05,900\n")
    rows = (f"At {km},0.05,{-km / 110.574},100\n" for km in (9, 19, 21))
    (tmp_path / "abroad.csv").write_text("name,lon,lat,population\n" + "".join(rows))
    people = np.zeros((33, 1), "float32")
    people[[5, 19, 28, 31]] = [[900], [100], [100], [100]]  # at home, and 9, 18 and 21 km south of the border
    raster(tmp_path / "grid.tif", people, corner=(0.045, 10.5 / 110.574), cell=1 / 110.574)
    keys = {"curve": TableCurve([(0, 1), (5, 0)]), "buffer_km": 0, "repulsion": {"half_km": 0.1, "fade_km": 0.1}}

    def read(impact, **files):
        return semirep.read_places(tmp_path / "towns.csv", shapely.box(0, 0, 0.1, 0.1), impact=impact, **keys, **files)

    with pytest.warns(UserWarning, match="half_km and fade_km are ignored"):
        calm, windy = (read(each, neighbours=tmp_path / "abroad.csv") for each in (None, Wind([3, 1, 0, 0])))
    assert (calm.cities.names, windy.cities.names) == (("Home", "At 9"), ("Home", "At 9", "At 19"))
    with pytest.warns(UserWarning, match="half_km|covers only"):
        calm, windy = (read(each, population=tmp_path / "grid.tif") for each in (None, Wind([3, 1, 0, 0])))
    assert (calm.population.people.sum(), windy.population.people.sum()) == (1000, 1100)


def test_the_instance_file_holds_the_rose(tmp_path):
    semirep.write_instance(windy_map(ROSE, 0.25), tmp_path / "wind.json")
    stored, again = load(tmp_path / "wind.json"), semirep.read_instance(tmp_path / "wind.json")
    assert (stored["format"], stored["impact"]) == (4, {"kind": "wind", "rose": ROSE, "strength": 0.25})
    assert (again.impact, again.spacing) == (Wind(ROSE, 0.25), 0.5)


@pytest.mark.parametrize(
    ("rose", "strength", "cause"),
    [
        ([0, 0, 0], 0.5, "impact.rose is all zeros"),
        ([1, -2, 3], 0.5, "sector 2 of impact.rose must be at least 0, not -2"),
        ([1, 2, None], 0.5, "impact.rose has no value for sector 3"),
        (np.array([np.nan, 2]), 0.5, "impact.rose has no value for sector 1"),
        ([1, "NW"], 0.5, "sector 2 of impact.rose must be a number, not 'NW'"),
        (np.ones((8, 3)), 0.5, "sector 1 of impact.rose must be a number"),
        ([1], 0.5, "the number of sectors in impact.rose must be at least 2"),
        ([1] * 361, 0.5, "the number of sectors in impact.rose must be at most 360"),
        (5, 0.5, "impact.rose must be a list of numbers"),
        ("3,1", 0.5, "impact.rose must be a list of numbers"),
        (ROSE, 1, "impact.strength must be under 1"),
        (ROSE, -0.1, "impact.strength must be at least 0"),
    ],
)
def test_a_bad_wind_gets_a_line(rose, strength, cause):
    with pytest.raises(SemirepError, match=cause):
        Wind(rose, strength)
