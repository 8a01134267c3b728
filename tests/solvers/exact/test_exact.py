from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import semirep
from semirep import Area, Disc, Facility, Norm, SemirepError
from semirep.model.front import nondominated
from semirep.solvers.exact.planes import Box, lower_planes
from tests.support import CASE_NAMES, CASES, assert_sound, case, plain_allowed, plain_objectives, square

NORMS = [Norm("l2b", 1.1, 2.4), Norm("euclidean"), Norm("rectangular"), Norm("lp", k=1.2, p=1.4), Norm("lp", p=6)]


def uncovered(instance, front, values, epsilon):
    """How many of the values no site of the front matches within ε, or within rounding."""
    floor = (0, 1e-18 * instance.cities.weight.sum())
    reach = values + np.maximum(epsilon * np.ptp(front.values, axis=0), 2e-7 * values * (0.01, 1) + floor)
    last = np.searchsorted(front.transport, reach[:, 0], "right") - 1
    return int(((last < 0) | (front.repulsion[last] > reach[:, 1])).sum())


def sampled_values(instance, rng, hints):
    """Of feasible sites: uniform, on every border, and then jittered about the best, and about the hints."""
    left, bottom, right, top = instance.region.bounds
    size = np.array([right - left, top - bottom])
    discs = np.repeat(np.vstack([instance.city_discs, instance.protected_discs]), 300, axis=0)
    angles = rng.uniform(0, 2 * np.pi, len(discs))
    rims = discs[:, :2] + discs[:, 2:] * (1 + 1e-9) * np.column_stack([np.cos(angles), np.sin(angles)])
    edges = shapely.get_coordinates(instance.land.boundary.segmentize(size.max() / 500))
    sites = np.vstack([(left, bottom) + size * rng.random((10_000, 2)), rims, edges, hints])
    for scale in (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 0):
        sites = sites[plain_allowed(instance, sites)]
        values = plain_objectives(instance, sites)
        best = nondominated(values)
        around = sites[np.concatenate([rng.choice(best, 3000), [best[0], best[-1]] * 200])]
        sites = np.vstack([sites[best], around + scale * size * rng.normal(size=around.shape)])
    return values[best]


def assert_certified(instance, epsilon=1e-4):
    result = semirep.solve(instance, "exact", points=None, epsilon=epsilon)
    assert result.proved_epsilon == epsilon
    assert_sound(instance, result.front)
    values = sampled_values(instance, np.random.default_rng(0), result.front.thinned(50).sites)
    assert uncovered(instance, result.front, values, epsilon) == 0
    return result.front


@pytest.mark.parametrize("name", CASE_NAMES)
def test_known_fronts_are_covered_densely_with_tight_ends(name):
    instance, known = case(name), np.loadtxt(CASES / f"{name}.front.csv", delimiter=",", skiprows=1)[:, 2:]
    front = semirep.solve(instance, "exact", points=None).front
    assert_sound(instance, front.thinned(2000))
    assert uncovered(instance, front, known, 1e-4) == 0
    assert (front.values.min(axis=0) <= known.min(axis=0) * (1 + 1e-9)).all()
    spans = np.ptp(front.values, axis=0)
    assert spans == pytest.approx(np.ptp(known, axis=0), rel=1e-3)
    distances = [np.hypot(*((front.values - row) / spans).T).min() for row in known]
    assert np.quantile(distances, 0.95) < 1.5e-4


def with_cities(instance, **changes):
    columns = {name: getattr(instance.cities, name) for name in ("x", "y", "weight", "alpha", "beta", "radius")}
    return replace(instance, cities=semirep.Cities(**columns | changes))


def in_metres(instance):
    c, origin = instance.cities, np.array([6e5, 4.2e6])
    moved = with_cities(
        instance, x=origin[0] + 1e3 * c.x, y=origin[1] + 1e3 * c.y, beta=c.beta / 1e3, radius=c.radius * 1e3
    )
    return replace(moved, region=shapely.box(*origin, *(origin + 1e4)), protected=())


BASE = semirep.random_instance(12, seed=3)
ISLANDS = shapely.union_all(
    [shapely.Point(x, y).buffer(r, 3) for x, y, r in [(1, 1, 0.9), (5, 9, 1), (9, 4, 0.02), (6, 5, 2)]]
)
ODD = {
    "steep": with_cities(BASE, beta=200, alpha=-300),
    "a step": with_cities(BASE, beta=1e9, alpha=-2e9),
    "nobody objects": with_cities(BASE, alpha=1e6),
    "everybody objects": with_cities(BASE, alpha=-1e6),
    "some weights zero": with_cities(BASE, weight=np.arange(12) % 3),
    "no discs": replace(with_cities(BASE, radius=0), protected=()),
    "one city": square(x=[4], y=[4], radius=1),
    "one city, l2b": square(x=[4], y=[4], radius=1, norm=NORMS[0]),
    "cities at one point": square(x=[4] * 5, y=[4] * 5, beta=[1, 2, 3, 4, 5], radius=0),
    "islands": replace(BASE, region=ISLANDS),
    "a tiny island": square(region=shapely.box(7, 7, 7 + 1e-6, 7 + 1e-6)),
    "a sliver": square(region=shapely.Polygon([(0, 0), (10, 10), (10, 10 - 1e-6)])),
    "a narrow gap": square(x=[3, 7], y=[5, 5], radius=2 - 1e-6),
    "a pocket between discs": square(x=[0, 10, 0, 10], y=[0, 0, 10, 10], radius=50**0.5 - 1e-4, weight=[1, 2, 3, 4]),
    "polygons": replace(BASE, protected=[Area(ISLANDS), Area(shapely.box(-1, 6, 4, 6.5)), Disc(3, 3, 1)]),
    "beside existing ones": replace(BASE, existing=[Facility(2, 2), Facility(12, 7)], norm=NORMS[2]),
    "demand apart from weight": replace(with_cities(BASE, demand=np.arange(12) % 4), existing=[Facility(5, 5)]),
    "all served already": square(existing=[Facility(2, 3), Facility(8, 6)]),
    "metres": in_metres(BASE),
    **{str(norm): replace(BASE, norm=norm) for norm in NORMS},
}


@pytest.mark.parametrize("name", ODD)
def test_no_sampled_site_beats_the_front(name):
    assert_certified(ODD[name])


@pytest.mark.slow
@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 15), st.sampled_from(NORMS), st.floats(0.1, 30), st.booleans())
def test_certificate_holds_on_generated_instances(seed, cities, norm, steepness, polygons):
    rng, instance = np.random.default_rng(seed), semirep.random_instance(cities, seed)
    instance = with_cities(instance, beta=instance.cities.beta * steepness, radius=rng.uniform(0, 0.7, cities))
    hull, hole = (shapely.multipoints(rng.uniform(low, 10 - low, (12, 2))).convex_hull for low in (0, 4))
    region = hull.union(shapely.box(0, 0, 3, 3)) if polygons else instance.region
    assert_certified(replace(instance, norm=norm, region=region, protected=[Area(hole)] * polygons), 1e-3)


@settings(max_examples=600)
@given(st.sampled_from(NORMS), st.floats(0, 10), st.floats(0, 10), st.floats(-4, 0.7), st.integers(0, 99))
def test_planes_lie_below_the_objectives(norm, x, y, size, seed):
    instance, rng = (
        replace(semirep.random_instance(seed % 4 + 1, seed), norm=norm, protected=()),
        np.random.default_rng(0),
    )
    if seed % 3:
        instance = replace(instance, existing=[Facility(*np.random.default_rng(seed).uniform(0, 10, 2))])
    half = 10**size * np.array([1, 0.6])
    steps = np.vstack([rng.uniform(-1, 1, (200, 2)), [(1, 1), (1, -1), (-1, 1), (-1, -1), (0, 0)]]) * half
    planes = np.array(
        lower_planes(
            instance.residents.arrays, instance.arrays.cities, Box(x, y, *half.tolist()), bool(instance.existing)
        )
    )
    values = plain_objectives(instance, np.array([x, y]) + steps)
    assert (planes[:, 0] + steps @ planes[:, 1:].T <= values + 1e-13).all()


def test_a_front_of_one_point():
    front = assert_certified(square(x=[4, 4, 9], y=[4, 4, 9], alpha=[900, 900, 900], radius=0))
    assert front.sites == pytest.approx(np.array([[4, 4]]), abs=1e-6)


@pytest.mark.parametrize("evaluations", [1, 60, 700, 5000])
def test_a_stopped_search_reports_what_it_proved(evaluations):
    instance = square(x=[2, 8, 4], y=[3, 6, 9])
    result = semirep.solve(instance, "exact", points=None, evaluations=evaluations)
    assert result.evaluations <= evaluations
    assert (result.proved_epsilon is None) == (evaluations == 1)
    if result.proved_epsilon:
        assert result.proved_epsilon > 1e-4
        values = sampled_values(instance, np.random.default_rng(0), result.front.sites)
        assert uncovered(instance, result.front, values, result.proved_epsilon) == 0


@pytest.mark.parametrize(
    "instance",
    [
        square(radius=20),
        square(x=[0, 10, 0, 10], y=[0, 0, 10, 10], radius=50**0.5 + 1e-6),
        square(protected=[Area(shapely.box(-1, -1, 11, 11))]),
    ],
)
def test_no_feasible_site_is_proved(instance):
    with pytest.raises(SemirepError, match="has no feasible site: "):
        semirep.solve(instance, "exact")
