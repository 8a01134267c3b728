"""Which towns are named on the picture of the map."""

import numpy as np
import shapely

from semirep import Cities, Instance
from semirep.analysis.decision.sites import largest_towns


def labelled(points, weights, count=12, apart=7):
    x, y = np.transpose(points)
    cities = Cities(x=x, y=y, weight=weights, alpha=-3, beta=1, radius=0)
    return largest_towns(Instance(cities=cities, region=shapely.box(0, 0, 100, 80)), count, apart)


def test_the_largest_towns_are_named_first():
    points = [(10, 10), (30, 70), (50, 30), (90, 50)]
    assert labelled(points, [5, 9, 3, 7]) == [1, 3, 0, 2]
    assert labelled(points, [5, 9, 3, 7], count=3) == [1, 3, 0]


def test_a_town_too_near_a_larger_named_one_is_not_named():
    points = [(40, 30), (44, 35), (33, 30), (40, 22.9), (49, 39)]
    assert labelled(points, [9, 8, 7, 6, 5]) == [0, 3, 4]


def test_only_five_times_as_many_towns_as_names_are_tried():
    crowd = [(40 + each / 10, 30) for each in range(15)]
    assert labelled([*crowd[:14], (90, 70)], np.arange(15, 0, -1), count=3) == [0, 14]
    assert labelled([*crowd, (90, 70)], np.arange(16, 0, -1), count=3) == [0]


def test_neighbours_off_the_map_are_not_named():
    inside, outside = [(0, 40), (100, 40), (50, 0), (50, 80)], [(-90, 40), (190, 40), (50, -90), (50, 170)]
    x, y = np.transpose(inside + outside)
    cities = Cities(x=x, y=y, weight=np.arange(8, 0, -1), demand=[3] * 4 + [0] * 4, alpha=-3, beta=1, radius=0)
    assert largest_towns(Instance(cities=cities, region=shapely.box(0, 0, 100, 80)), 12, 7) == [0, 1, 2, 3]
