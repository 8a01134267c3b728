"""The bounds for one facility, each against the formula in docs/model.md.

That a bound is valid is tested in `test_exact.py`. A bound that is needlessly weak would pass there, but not here.
"""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from semirep import Area, Disc, Facility, Population, PowerCurve, TableCurve
from semirep.model.curves.kinds import line_under
from semirep.model.curves.logistic import LogisticCurve
from semirep.solvers.exact.borders import outline
from semirep.solvers.exact.boxes import Boxes, bounded, promising, slice_size, split, whole_map
from semirep.solvers.exact.planes import Box, lower_planes
from tests.solvers.exact.test_exact import BASE, NORMS, with_cities
from tests.support import plain_allowed, square

CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def random_boxes(count, smallest=0.01, largest=3.0):
    rng = np.random.default_rng(0)
    sides = np.exp(rng.uniform(math.log(smallest), math.log(largest), (count, 1))) * rng.uniform(0.5, 1, (count, 2))
    return [Box(*shape) for shape in np.hstack([rng.uniform(0, 10, (count, 2)), sides]).tolist()]


def plain_line(curve, d, reach):
    """The level and the fall of the line under a curve, for distances within `reach` of d."""
    if curve.kind == "logistic":
        alpha, beta = curve.alpha[0], curve.beta[0]
        near, q, far = (1 / (1 + math.exp(alpha + beta * each)) for each in (d - reach, d, d + reach))
        bend = 0 if near <= 0.5 else min(q * (1 - q) * (1 + 2 * beta * reach), 0.0963)
        return (far, 0) if beta * reach > 1 else (q - (beta * reach) ** 2 * bend / 2, beta * q * (1 - q))
    if curve.kind == "power":
        if d - reach >= curve.within and (curve.exponent + 1) * reach < d:
            share = (curve.within / d) ** curve.exponent
            return share, curve.exponent * share / d
        far = min((curve.within / (d + reach)) ** curve.exponent, 1)
        fall = min(curve.exponent * far / (d + reach), (1 - far) / (2 * reach))
        return far + fall * reach, fall
    distances, shares = np.transpose(curve.points)
    near, far = np.interp([d - reach, d + reach], distances, shares)
    bends = np.diff([0, *(np.diff(shares) / np.diff(distances)), 0])
    level = (near + far) / 2 - reach / 2 * bends[(abs(distances - d) < reach) & (bends > 0)].sum()
    return (level, (near - far) / (2 * reach)) if level > far + 1e-14 else (far, 0)


@pytest.mark.parametrize(
    "curve",
    [
        LogisticCurve(np.array([-4.0]), np.array([1.7])),
        PowerCurve(within=1.3, exponent=0.7),
        PowerCurve(within=0.6, exponent=3.1),
        TableCurve([(0.4, 0.95), (1.5, 0.8), (2.2, 0.3), (4, 0.12), (7, 0.05)]),
    ],
    ids=lambda curve: curve.kind,
)
def test_the_line_under_a_curve_is_the_documented_one(curve):
    arrays = curve.arrays()
    for d, _, reach, _ in random_boxes(600):
        assert line_under(arrays, 0, d, reach) == pytest.approx(plain_line(curve, d, reach), abs=1e-12)


def plain_tangent(norm, step):
    """The norm of a step, and its gradient by differences."""
    differences = [norm.length(*step + h) - norm.length(*step - h) for h in 1e-7 * np.eye(2)]
    return norm.length(*step), np.array(differences) / 2e-7


def plain_planes(instance, box):
    norm, centre, half = instance.norm, np.array(box[:2]), np.array(box[2:])
    reach, transport, repulsion = norm.length(*half), np.zeros(3), np.zeros(3)
    for town, demand in zip(instance.cities.points, instance.cities.demand, strict=True):
        d, gradient = plain_tangent(norm, centre - town)
        ceiling = min((norm.length(*site - town) for site in instance.existing_sites), default=math.inf)
        near, far = min(d - reach, ceiling), min(d + reach, ceiling)
        transport += demand * np.array([(near + far) / 2, *gradient * (far - near) / (2 * reach)])
    residents = instance.residents
    for x, y, people, resident in zip(residents.x, residents.y, residents.people, range(99), strict=False):
        d, gradient = plain_tangent(norm, centre - (x, y))
        gap = max(norm.length(*centre + step - (x, y)) - d - gradient @ step for step in CORNERS * half)
        gap = min(2 * reach, reach**2 / (2 * d)) if norm.kind == "l2b" else gap
        level, fall = plain_line(residents.curve.of_residents([resident]), d, reach)
        repulsion += people * np.array([level - fall * gap, *-fall * gradient])
    return np.array([transport, repulsion])


def planes_of(instance, box):
    return np.array(lower_planes(instance.residents.arrays, instance.arrays.cities, box, bool(instance.existing)))


FOUR_TOWNS = square(x=[2, 8, 4, 7], y=[3, 6, 9, 1], weight=[3, 5, 7, 4], demand=[9, 3, 6, 13], beta=[0.7, 1.3, 3, 5])
CELLS = Population(x=[1, 3.3, 5, 9, 6], y=[8, 2.7, 5, 4, 60], people=[30, 50, 70, 11, 23])


@pytest.mark.parametrize("existing", [[], [Facility(4, 4)]], ids=len)
@pytest.mark.parametrize(("norm", "population"), [*((norm, None) for norm in NORMS), (NORMS[0], CELLS)], ids=str)
def test_the_planes_are_the_documented_ones(norm, population, existing):
    instance = replace(FOUR_TOWNS, norm=norm, population=population, existing=existing)
    for box in [*random_boxes(25), Box(2.01, 3.02, 0.3, 0.2), Box(3.31, 2.68, 0.3, 0.2)]:
        assert planes_of(instance, box) == pytest.approx(plain_planes(instance, box), rel=1e-6, abs=1e-6)


def test_the_planes_over_a_point_are_lowered_for_rounding():
    levels = planes_of(FOUR_TOWNS, Box(5.0, 4.0, 0.0, 0.0))[:, 0]
    assert 1 - levels / FOUR_TOWNS.evaluate([5, 4])[0] == pytest.approx([1e-12, 1e-12], rel=0.01, abs=0)


LAND = replace(
    with_cities(BASE, radius=np.linspace(0, 1.6, 12)),
    region=shapely.Polygon([(0.5, 0), (10, 1), (9, 10), (5, 7.7), (0, 9)]),
    protected=[Area(shapely.Polygon([(3, 2), (6, 2), (3, 4.5)])), Disc(7, 4, 0.9)],
)


def outline_of(instance, box):
    polygon = np.empty((16, 2))
    corners, *border = outline(instance.map.zones, box, polygon, np.empty((16, 2)))
    return polygon[:corners] + box[:2], border


def plain_outline(instance, box):
    """Return the box, cut by its one edge and by a chord of each disc; and the nearest point of each that cuts it."""
    centre, half = np.array(box[:2]), np.array(box[2:])
    whole = left = shapely.Polygon(centre + CORNERS * half)
    rings = map(shapely.get_coordinates, shapely.get_rings(instance.land))
    edges = [edge for ring in rings for edge in shapely.linestrings(np.stack([ring[:-1], ring[1:]], axis=1))]
    edges = [edge for edge in edges if edge.intersects(whole)]
    nearest = [edge.interpolate(edge.project(shapely.Point(centre))).coords[0] for edge in edges if len(edges) == 1]
    if len(edges) < 2:
        left = whole.intersection(instance.land)
    for *middle, radius in np.vstack([instance.city_discs, instance.protected_discs]):
        outwards = (centre - middle) / math.dist(centre, middle)
        sideways = outwards[::-1] * (-1, 1)
        corners = centre + CORNERS * half - middle
        chord = math.sqrt(max(radius**2 - (corners @ sideways).max() ** 2, 0))
        if np.hypot(*corners.T).max() < radius:
            left = shapely.Polygon()
        elif radius > half.min() and -chord < (corners @ outwards).min() < chord:
            beyond = [(chord, -99), (99, -99), (99, 99), (chord, 99)] @ np.array([outwards, sideways]) + middle
            left = left.intersection(shapely.Polygon(beyond))
            nearest.append(middle + radius * outwards)
    return left, nearest


def test_the_outline_holds_every_allowed_site_and_is_the_documented_one():
    rng = np.random.default_rng(0)
    for box in random_boxes(700, 0.05, 1.5):
        (corners, border), (expected, nearest) = outline_of(LAND, box), plain_outline(LAND, box)
        found = shapely.Polygon(corners)
        sites = box[:2] + rng.uniform(-1, 1, (40, 2)) * box[2:]
        assert shapely.intersects_xy(found, sites[plain_allowed(LAND, sites)]).all()
        assert found.area == pytest.approx(expected.area, abs=1e-9)
        if expected.area:
            assert found.hausdorff_distance(expected) < 1e-6
            assert min(math.dist(border, each) for each in nearest) < 1e-6 if nearest else np.isnan(border).all()


def test_the_outline_errs_to_the_safe_side_by_a_little():
    instance = square(x=[5], y=[5], radius=2)
    rounding = instance.map.zones.rounding
    at_the_edge, _ = outline_of(instance, Box(0.0, 5.0, 1.0, 1.0))
    assert at_the_edge[:, 0].min() == pytest.approx(-2 * rounding, rel=0.1, abs=0)
    at_the_rim, _ = outline_of(instance, Box(7.0, 5.0, 1e-3, 1e-9))
    assert 7 - at_the_rim[:, 0].min() == pytest.approx(rounding + 2e-15, rel=0.15, abs=0)
    for x, y in [(-1, 5), (11, 5), (5, -1), (5, 11)]:  # each only touches the land
        assert len(outline_of(instance, Box(float(x), float(y), 1.0, 1.0))[0])


def test_an_outline_that_would_get_too_many_corners_is_left_larger():
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False) + 0.1
    ring = square(x=5 + 4.9 * np.cos(angles), y=5 + 4.9 * np.sin(angles), radius=4.85)
    corners, _ = outline_of(ring, Box(5.0, 5.0, 0.1, 0.1))
    assert len(corners) == 8
    assert shapely.Polygon(corners).contains(shapely.Point(5, 5).buffer(0.05))


@pytest.mark.parametrize("instance", [LAND, replace(LAND, existing=[Facility(4, 4)])], ids=["alone", "beside one"])
def test_a_chain_is_the_lower_left_hull_of_the_outline_under_the_planes(instance):
    shapes = random_boxes(200, 0.05, 1.0)
    boxes = bounded(instance.arrays, np.array(shapes))
    for box, links, chain, border in zip(shapes, boxes.links, boxes.chain, boxes.border, strict=True):
        (corners, expected_border), planes = outline_of(instance, box), planes_of(instance, box)
        assert bool(links) == bool(len(corners))
        if links:
            images = planes[:, 0] + (corners - box[:2]) @ planes[:, 1:].T
            weights = np.array([np.ones(60), np.geomspace(1e-4, 1e9, 60)])
            assert (chain[:links] @ weights).min(axis=0) == pytest.approx((images @ weights).min(axis=0), rel=1e-8)
            steps = np.diff(chain[:links], axis=0)
            assert (steps * (1, -1) >= 0).all()
            assert (np.diff(np.arctan2(steps[:, 1], steps[:, 0])) >= -1e-6).all()
            assert border == pytest.approx(expected_border, nan_ok=True)


def test_boxes_overlap_a_little_so_that_rounding_leaves_no_gap():
    instance = square()
    for gap, is_reached in [(6, True), (14, False)]:
        beyond = 1 + gap * instance.map.zones.rounding
        boxes = bounded(instance.arrays, np.array([(-beyond, 5, 1, 1), (5, -beyond, 1, 1)]))
        assert (boxes.links > 0).tolist() == [is_reached] * 2


def test_a_box_is_promising_if_its_chain_passes_below_a_corner():
    rng, count = np.random.default_rng(0), 2000
    steps = np.sort(rng.uniform(0.1, 1.4, (count, 8)))[:, ::-1]  # ever flatter, so that each chain is convex
    moves = rng.uniform(0.1, 1.5, (count, 8, 1)) * np.stack([np.cos(steps), -np.sin(steps)], axis=2)
    chains, links = rng.uniform(0, 12, (count, 1, 2)) + moves.cumsum(axis=1), rng.integers(0, 9, count)
    for plans in (1, 2, 5, 30):
        transport, repulsion = np.sort(rng.uniform(2, 10, (2, plans)))
        corners = np.array([[*transport, math.inf], [math.inf, *repulsion[::-1]]])
        expected = [
            bool(size) and (np.interp(corners[0], *chain[:size].T, left=math.inf) < corners[1]).any()
            for chain, size in zip(chains, links, strict=True)
        ]
        assert promising(Boxes(np.empty((count, 4)), np.empty((count, 2)), links, chains), corners).tolist() == expected


def test_boxes_are_split_into_quarters_or_if_long_into_halves():
    def sorted_split(*shapes):
        return sorted(map(tuple, split(np.array(shapes, dtype=float)).tolist()))

    quarters = [(x, y, 2.5, 1.5) for x in (4.5, 9.5) for y in (9.5, 12.5)]
    wide, tall = [(x, 11, 3, 3) for x in (4, 10)], [(7, y, 3, 3) for y in (8, 14)]
    assert sorted_split((7, 11, 5, 3)) == quarters
    assert sorted_split((7, 11, 6, 3)) == wide
    assert sorted_split((7, 11, 3, 6)) == tall
    assert (len(sorted_split((7, 11, 1, 9))), len(sorted_split((7, 11, 9, 1))), len(sorted_split((7, 11, 3, 5)))) == (
        2,
        2,
        4,
    )
    assert sorted_split((7, 11, 6, 3), (7, 11, 5, 3), (7, 11, 3, 6)) == sorted(quarters + wide + tall)
    assert whole_map(square(region=shapely.box(3, 5, 10, 8)).arrays).tolist() == [[6.5, 6.5, 3.5, 1.5]]


def test_a_slice_is_smaller_the_more_cities_there_are():
    sizes = [slice_size(BASE.arrays._replace(effort=effort)) for effort in (1, 3000, 10**9)]
    assert sizes == [100_000, 16_666, 16]
