"""The picture with which the report shows an impact, for the kinds that have one."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from semirep.jit import Floats
from semirep.model.impacts.base import Impact
from semirep.model.impacts.wind import Wind
from semirep.outputs import palette

# Each drawing is a square of this half-width, in pixels, and its largest value is drawn at the smaller radius.
_HALF_WIDTH, _RADIUS = 130, 100


class Picture(NamedTuple):
    title: str
    drawings: list[tuple[str, str]]
    """Each is SVG with its caption. The SVG goes into the page as it is, so it must hold no text of the user's."""


def picture_of(impact: Impact) -> Picture | None:
    draw = _PICTURES.get(type(impact))
    return draw(impact) if draw else None


def _wind(wind: Wind) -> Picture:
    sectors, (least, most) = len(wind.rose), wind.reach
    middles, half = np.arange(sectors) / sectors, 0.45 / sectors
    petals = [
        _polygon(np.vstack([(0, 0), _points(np.linspace(middle - half, middle + half, 9), share / wind.shares.max())]))
        for middle, share in zip(middles, wind.shares, strict=True)
    ]
    rose = _compass("".join(petals), ring=1.0)
    turns = np.linspace(0, 1, 360 // sectors * sectors, endpoint=False)
    downwind = _points(turns + 0.5, np.interp(turns, middles, wind.stretches, period=1) / most)
    reach = _compass(f'{_polygon(downwind)}<circle r="4" fill="{palette.PLAN}"/>', ring=1 / most)
    how_often = f"How often the wind blows from each direction. The dashed ring is {wind.shares.max():.0%} of the time."
    how_far = f"Around a site (the dot), people object {least:.2g} to {most:.2g} times as far as with no wind"
    return Picture("The wind", [(rose, how_often), (reach, f"{how_far} (the dashed ring).")])


def _points(turns: Floats, lengths: Floats | float) -> Floats:
    """Return points on the page, at bearings given as shares of a full turn. A length of 1 is the full radius."""
    angles = 2 * np.pi * turns
    points: Floats = _RADIUS * np.column_stack([lengths * np.sin(angles), -lengths * np.cos(angles)])
    return points


def _polygon(points: Floats) -> str:
    corners = " ".join(f"{x:.1f},{y:.1f}" for x, y in points.tolist())
    return f'<polygon points="{corners}" fill="{palette.RAMP[2]}" fill-opacity=".55" stroke="{palette.RAMP[1]}"/>'


def _compass(shapes: str, ring: float) -> str:
    """Return the shapes as SVG, with the four points of the compass and a dashed ring."""
    ends = _points(np.arange(4) / 4, 1.16).tolist()
    letters = "".join(
        f'<text x="{x:.0f}" y="{y:.0f}">{letter}</text>' for letter, (x, y) in zip("NESW", ends, strict=True)
    )
    return (
        f'<svg viewBox="{-_HALF_WIDTH} {-_HALF_WIDTH} {2 * _HALF_WIDTH} {2 * _HALF_WIDTH}" role="img">'
        f'<path d="M{-_RADIUS} 0H{_RADIUS}M0 {-_RADIUS}V{_RADIUS}" stroke="#ccc"/>{shapes}'
        f'<circle r="{ring * _RADIUS:.1f}" fill="none" stroke="{palette.BORDER}" stroke-dasharray="4 3"/>'
        f"{letters}</svg>"
    )


_PICTURES: dict[type, Callable[[Any], Picture]] = {Wind: _wind}
