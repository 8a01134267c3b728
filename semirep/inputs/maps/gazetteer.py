"""Where on Earth a point is, in words. The cities of the time zone database serve as landmarks."""

import math
import re
from functools import cache
from importlib.resources import files

import numpy as np

from semirep.jit import Floats
from semirep.model.compass import direction
from semirep.model.projection import Projection


def in_words(lon: float, lat: float) -> str:
    """
    >>> in_words(19.5, 52)
    '52.0°N 19.5°E, 110 km W of Warsaw (Poland)'
    """
    lon = (lon + 180) % 360 - 180
    names, places = _landmarks()
    offsets = Projection(round(lon, 4), round(lat, 4)).to_km(places)
    nearest = int(np.argmin(np.hypot(*offsets.T)))
    east, north = -offsets[nearest]
    km = math.hypot(east, north)
    way = "near" if km < 20 else f"{round(km, -1):,.0f} km {direction(east, north)} of"
    return f"{abs(lat):.1f}°{'S' if lat < 0 else 'N'} {abs(lon):.1f}°{'W' if lon < 0 else 'E'}, {way} {names[nearest]}"


@cache
def _landmarks() -> tuple[list[str], Floats]:
    countries = dict(row[:2] for row in _rows("iso3166.tab"))
    zones = _rows("zone.tab")
    names = [
        f"{zone.rpartition('/')[2].replace('_', ' ')} ({countries.get(code, code)})" for code, _, zone, *_ in zones
    ]
    return names, np.array([_position(row[1]) for row in zones])


def _rows(name: str) -> list[list[str]]:
    lines = files("tzdata").joinpath("zoneinfo", name).read_text("utf-8").splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]


def _position(text: str) -> list[float]:
    """Return the longitude and latitude from ±DDMM±DDDMM, ignoring any seconds."""
    lat, lon = re.findall(r"[+-]\d+", text)
    return [
        math.copysign(int(part[1:end]) + int(part[end : end + 2]) / 60, int(f"{part[0]}1"))
        for part, end in ((lon, 4), (lat, 3))
    ]
