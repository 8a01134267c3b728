"""Labels that overlap neither each other nor the marks that matter."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

from semirep.jit import Floats

HALO = [withStroke(linewidth=3, foreground="white")]
_DIRECTIONS = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0)])
# How far from its mark a label that must be drawn is tried, in points. A line joins the two.
_DISTANCES = (12, 26, 42, 60, 85)


class Labels:
    """Make it once the limits of the axes are final. Lengths are in typographic points."""

    def __init__(self, axes: Axes) -> None:
        axes.apply_aspect()
        self._axes, self._scale = axes, 72 / axes.figure.dpi
        self._frame = np.array(axes.bbox.extents) * self._scale
        self._taken = np.empty((0, 4))

    def keep_clear(self, points: Floats, radius: float) -> None:
        at = self._axes.transData.transform(np.reshape(points, (-1, 2))) * self._scale
        self._taken = np.vstack([self._taken, np.hstack([at - radius, at + radius])])

    def keep_corner_clear(self, left: float, bottom: float, right: float, top: float) -> None:
        """The box is given in shares of the axes."""
        box = self._axes.transAxes.transform([(left, bottom), (right, top)]) * self._scale
        self._taken = np.vstack([self._taken, box.ravel()])

    def add(self, text: str, point: Floats, *, needed: bool = False, gap: float = 4, **style: Any) -> bool:
        """Draw a label beside a point if there is room. One that is `needed` may stand farther off, on a line."""
        style = {"size": 8, "weight": "normal", **style}
        font = FontProperties(size=style["size"], weight=style["weight"])
        half = np.array([text_to_path.get_text_width_height_descent(text, font, False)[0] + 4, style["size"] + 4]) / 2
        at = self._axes.transData.transform(point) * self._scale
        for distance in _DISTANCES if needed else (gap,):
            for direction in _DIRECTIONS if needed else _DIRECTIONS[::-1]:
                offset = direction * (half + distance / max(np.hypot(*direction), 1))
                box = np.concatenate([at + offset - half, at + offset + half])
                if self._has_room(box):
                    self._taken = np.vstack([self._taken, box])
                    line = {"arrowstyle": "-", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 4} if needed else None
                    style |= {"ha": "center", "va": "center", "path_effects": HALO, "zorder": 6, "arrowprops": line}
                    self._axes.annotate(text, tuple(point), tuple(offset), textcoords="offset points", **style)
                    return True
        return False

    def _has_room(self, box: Floats) -> bool:
        is_inside = (box[:2] >= self._frame[:2]).all() and (box[2:] <= self._frame[2:]).all()
        overlaps = ((box[:2] < self._taken[:, 2:]) & (box[2:] > self._taken[:, :2])).all(axis=1)
        return bool(is_inside and not overlaps.any())
