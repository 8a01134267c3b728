"""A bearing in words."""

import math


def direction(east: float, north: float) -> str:
    """Return the nearest of the eight compass points.

    >>> direction(1, -1.2)
    'SE'
    """
    return ("N", "NE", "E", "SE", "S", "SW", "W", "NW")[round(math.atan2(east, north) / (math.pi / 4)) % 8]
