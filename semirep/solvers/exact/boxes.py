"""Arrays of boxes: split them, bound their objectives from below, and test those bounds against the staircase."""

import math
from typing import NamedTuple

import numpy as np

from semirep.jit import Flags, Floats, Ints, inline, leaf
from semirep.model.city_arrays import NO_CEILING, CityArrays
from semirep.model.evaluation import InstanceArrays
from semirep.model.sites.continuous import MapArrays
from semirep.solvers.exact.borders import MOST_CORNERS, outline
from semirep.solvers.exact.planes import Box, lower_planes


class Boxes(NamedTuple):
    """Boxes with their lower bounds. A box's *chain* is a convex polyline in objective space below all its sites."""

    shape: Floats  # the fields of a Box
    border: Floats  # a point on a border that cuts the box, or NaN
    links: Ints  # how many points the chain has; 0 for a box with no allowed site
    chain: Floats  # (transport, repulsion) by rising transport: no site of the box is below this line

    def take(self, chosen: Flags | slice) -> "Boxes":
        if isinstance(chosen, slice):
            return Boxes(self.shape[chosen], self.border[chosen], self.links[chosen], self.chain[chosen])
        rows = np.flatnonzero(chosen)  # `take` is quicker than indexing
        return Boxes(self.shape.take(rows, 0), self.border.take(rows, 0), self.links[rows], self.chain.take(rows, 0))


def whole_map(arrays: InstanceArrays) -> Floats:
    """Return the shape of the box around the whole map, with which a search begins."""
    lower, upper = np.array(arrays.lower), np.array(arrays.upper)
    return np.concatenate([(lower + upper) / 2, (upper - lower) / 2])[None]


def slice_size(arrays: InstanceArrays) -> int:
    """Return how many sites or boxes a kernel handles in about 0.1 s. Time limits are checked between calls."""
    return min(max(50_000_000 // arrays.effort, 16), 100_000)


def joined(groups: list[Boxes]) -> Boxes:
    return groups[0] if len(groups) == 1 else Boxes(*map(np.concatenate, zip(*groups, strict=True)))


def split(shapes: Floats) -> Floats:
    """Return the quarters of each box, or its halves if it is long and thin."""
    width, height = shapes[0, 2:]
    if (shapes[:, 2:] != (width, height)).any():
        same = (shapes[:, 2:] == (width, height)).all(axis=1)
        return np.concatenate([split(shapes[same]), split(shapes[~same])])
    across, up = (-1, 1) if 2 * width > height else (0,), (-1, 1) if 2 * height > width else (0,)
    moves = np.array([(i * width, j * height, -abs(i) * width, -abs(j) * height) for i in across for j in up])
    children: Floats = (shapes[:, None, :] + moves / 2).reshape(-1, 4)
    return children


def bounded(arrays: InstanceArrays, shapes: Floats) -> Boxes:
    count = len(shapes)
    boxes = Boxes(shapes, np.empty((count, 2)), np.empty(count, np.int64), np.empty((count, MOST_CORNERS, 2)))
    has_ceilings = bool(arrays.cities.ceiling.min() < NO_CEILING)
    _bound_all(arrays.sites, arrays.cities, has_ceilings, boxes, *np.empty((2, 2 * MOST_CORNERS, 2)))
    return boxes


@leaf
def _bound_all(
    space: MapArrays, cities: CityArrays, has_ceilings: bool, boxes: Boxes, polygon: Floats, spare: Floats
) -> None:
    # Centres are rounded when boxes are split, so each box is enlarged a little to leave no gap between them.
    overlap = 8 * space.zones.rounding
    for index in range(len(boxes.shape)):
        shape = boxes.shape[index]
        box = Box(shape[0], shape[1], shape[2] + overlap, shape[3] + overlap)
        corners, boxes.border[index, 0], boxes.border[index, 1] = outline(space.zones, box, polygon, spare)
        boxes.links[index] = 0
        if corners > 0:
            transport, repulsion = lower_planes(space.residents, cities, box, has_ceilings)
            for corner in range(corners):
                dx, dy = polygon[corner, 0], polygon[corner, 1]
                polygon[corner, 0] = transport.level + transport.along_x * dx + transport.along_y * dy
                polygon[corner, 1] = repulsion.level + repulsion.along_x * dx + repulsion.along_y * dy
            boxes.links[index] = _lower_left_hull(polygon, corners, boxes.chain[index])


@inline
def _lower_left_hull(points: Floats, count: int, chain: Floats) -> int:
    """Fill `chain` with the convex hull from the leftmost point down to the lowest. Return its number of points."""
    at = 0
    for point in range(1, count):
        if (points[point, 0], points[point, 1]) < (points[at, 0], points[at, 1]):
            at = point
    links = 0
    while at >= 0:
        x, y = points[at, 0], points[at, 1]
        chain[links, 0], chain[links, 1] = x, y
        links += 1
        at, steepest = -1, 0.0
        for point in range(count):
            if points[point, 1] < y:
                descent = (y - points[point, 1]) / max(points[point, 0] - x, 1e-300)
                if descent > steepest:
                    at, steepest = point, descent
    return links


def promising(boxes: Boxes, corners: Floats) -> Flags:
    """Return which boxes may hold a site below and left of one of the staircase's corners."""
    found = np.empty(len(boxes.links), dtype=bool)
    _test_all(boxes, corners[0], corners[1], found)
    return found


@leaf
def _test_all(boxes: Boxes, transport: Floats, repulsion: Floats, found: Flags) -> None:
    for index in range(len(found)):
        links = boxes.links[index]
        found[index] = links > 0 and _passes_below(boxes.chain[index], links, transport, repulsion)


@inline
def _passes_below(chain: Floats, links: int, transport: Floats, repulsion: Floats) -> bool:
    """Return whether the chain passes below any corner.

    The corners' transport rises to infinity and their repulsion falls, so one pass along both decides.
    """
    corner, beyond = 0, len(transport) - 1
    while corner < beyond:
        middle = (corner + beyond) // 2
        corner, beyond = (corner, middle) if transport[middle] > chain[0, 0] else (middle + 1, beyond)
    lowest = chain[links - 1, 1]
    for link in range(links - 1):
        x, y, end = chain[link, 0], chain[link, 1], chain[link + 1, 0]
        gradient = (chain[link + 1, 1] - y) / max(end - x, 1e-300)
        while transport[corner] < end:
            if repulsion[corner] <= lowest:
                return False
            if repulsion[corner] > y + gradient * (transport[corner] - x):
                return True
            corner += 1
    return bool(repulsion[corner] > lowest) or math.isnan(lowest)
