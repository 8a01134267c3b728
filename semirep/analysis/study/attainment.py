"""Attainment surfaces: the part of the objective plane that a given share of runs reaches."""

from collections.abc import Sequence

import numpy as np

from semirep.jit import Floats

LEVELS = (5, 15, 25, 35, 45, 50, 55, 65, 75, 85, 95)


def surfaces(fronts: Sequence[Floats]) -> dict[int, Floats]:
    """Return for each percentage in LEVELS the surface that at least that share of the fronts attains."""
    import moocore

    sets = np.repeat(np.arange(1, len(fronts) + 1), [len(front) for front in fronts])
    points = moocore.eaf(np.concatenate(fronts), sets, percentiles=list(LEVELS))
    found = {level: points[points[:, 2] == level, :2] for level in LEVELS}
    return {level: surface[np.argsort(surface[:, 0])] for level, surface in found.items()}


def depth(surface: Floats, positions: Floats) -> Floats:
    """Return (x + y) / 2 at the point where each diagonal x − y = position crosses the staircase of a surface.

    Fronts lie too close together to tell apart in a plot, but their depths behind a common front differ visibly.

    >>> depth(np.array([[0.0, 1], [1, 0]]), np.array([-2.0, -1, 0, 1])).tolist()
    [1.0, 0.5, 1.0, 0.5]
    """
    stairs = np.empty((2 * len(surface) - 1, 2))
    stairs[::2], stairs[1::2] = surface, np.column_stack([surface[1:, 0], surface[:-1, 1]])
    along = stairs[:, 0] - stairs[:, 1]
    beyond = np.abs(positions - np.clip(positions, along[0], along[-1])) / 2
    depths: Floats = np.interp(positions, along, stairs.mean(axis=1)) + beyond
    return depths


def share_attained(depths: dict[int, Floats], behind: Floats) -> Floats:
    """Return the share of runs, in steps of 0.1, that attain each distance behind (rows) at each position (columns)."""
    tenths = np.array([values for level, values in depths.items() if level != 50])
    shares: Floats = (tenths[:, None, :] <= behind[None, :, None]).mean(axis=0)
    return shares
